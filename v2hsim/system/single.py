"""The case of a house with one car, or none."""

import math
from typing import NamedTuple

from v2hsim.battery import BatterySettings
from v2hsim.core.errors import InputError
from v2hsim.core.timeline import HOUR_S, WS_PER_KWH
from v2hsim.engine.case import Case, Foresight
from v2hsim.engine.gains import car_gain_w
from v2hsim.engine.mode import Rules
from v2hsim.engine.state import Hardware
from v2hsim.engine.supply import Supply
from v2hsim.inputs.bundle import Inputs
from v2hsim.mobility import NO_CAR, Driver, stays
from v2hsim.scenario.schema import Scenario
from v2hsim.tariff import varying_prices
from v2hsim.vehicle import VehicleLevels

_SLEEP_AFTER_S = {"solar": 60.0, "smart": 60.0}


class Crowd(NamedTuple):
    """Those with whom a car shares the site."""

    cars: int
    point_share: float
    limit_w: float
    place: int = 0
    """The car's own among them."""


_ALONE = Crowd(1, 1.0, math.inf)
NO_BATTERY = BatterySettings()


def single_case(scenario: Scenario, inputs: Inputs, crowd: Crowd = _ALONE) -> Case:
    control, car, tariff = scenario.control, scenario.vehicle, scenario.tariff
    hardware = build_hardware(scenario)
    levels = _vehicle_levels(scenario, inputs, hardware, crowd)
    rules = Rules(
        vehicle=levels,
        battery=scenario.battery.levels(),
        on_arrival=control.strategy == "on-arrival",
        car_discharges=control.strategy != "solar" and scenario.wallbox.discharge_w > 0,
        protects_trips=control.protect_trip_energy,
        planned=control.strategy == "smart",
        sells=control.strategy == "smart" and control.discharge_to_grid,
    )
    if (levels.reserve_ws or rules.battery.reserve_ws) and hardware.grid.peak_limit_w == math.inf:
        raise InputError("A reserve_kwh is kept for peaks above a limit. Set grid.peak_limit_w too.")
    foresight = None
    if control.strategy in ("smart", "optimum"):
        flat = (
            tariff.import_eur_per_kwh,
            tariff.export_eur_per_kwh,
            tariff.public_eur_per_kwh,
            tariff.demand_eur_per_kw,
        )
        notice_s = round(control.notice_h * HOUR_S)
        foresight = Foresight(control.strategy == "optimum", *flat, inputs.prices is not None, notice_s)
    if inputs.trips is None:
        return Case(_supply(scenario, inputs), hardware, rules, NO_CAR, 0.0, foresight)
    for key in ("points", "limit_w") if not scenario.vehicles else ():
        if getattr(scenario.charging, key) is not None:
            raise InputError(
                f"charging.{key} is for [[vehicles]]. List the car as one, or limit it by wallbox.charge_w."
            )
    driver = Driver(car.plug_in_share, car.early_departure_s, scenario.inputs.seed, crowd.place)
    consumption = car.consumption_kwh_per_100km
    return Case(
        supply=_supply(scenario, inputs),
        hardware=hardware,
        rules=rules,
        stays=stays(inputs.trips, consumption, inputs.period, levels.return_ws, levels.full_ws, driver),
        vehicle_start_ws=levels.full_ws if rules.on_arrival else levels.safety_ws + levels.band_ws,
        foresight=foresight,
    )


def build_hardware(scenario: Scenario) -> Hardware:
    on, control = scenario.losses, scenario.control
    battery = scenario.battery
    # Keys that make no difference get their defaults, so that runs which differ only in them become one.
    if not battery.capacity_kwh:
        battery = NO_BATTERY
    if not battery.capacity_kwh or control.strategy == "solar":
        control = control.model_copy(update={"discharge_first": "battery"})
    store, grid = on.battery(battery.battery()), scenario.grid.grid()
    if store.present and grid.peak_limit_w < math.inf:
        converter = store.converter
        grid = grid._replace(set_aside_w=max(converter.standby_w, converter.idle_w * (converter.idle_s > 0)))
    return Hardware(
        wallbox=on.wallbox(scenario.wallbox.wallbox()),
        vehicle=on.vehicle(scenario.vehicle.vehicle(_SLEEP_AFTER_S.get(control.strategy))),
        battery=store,
        controller=on.controller(control.controller(scenario.wallbox, battery)),
        grid=grid,
    )


def _supply(scenario: Scenario, inputs: Inputs) -> Supply:
    size_kwp, source_kwp = scenario.pv.size_kwp, scenario.pv.source_peak_power_kwp
    pv = inputs.pv if size_kwp > 0 else None
    has_inverter = pv is not None and inputs.pv_quantity != "pv_ac_w"
    per_kwp = inputs.pv_quantity == "pv_dc_w_per_kwp"
    return Supply(
        period=inputs.period,
        load=inputs.load,
        peripherals_w=scenario.control.peripherals_w * scenario.losses.standby,
        pv=pv,
        pv_scale=size_kwp if per_kwp else size_kwp / source_kwp if source_kwp else 1.0,
        inverter=scenario.losses.inverter(scenario.inverter.inverter(size_kwp)) if has_inverter else None,
        prices=varying_prices(scenario.tariff, inputs.prices, inputs.period),
    )


def _vehicle_levels(scenario: Scenario, inputs: Inputs, hardware: Hardware, crowd: Crowd) -> VehicleLevels:
    car, trips = scenario.vehicle, inputs.trips
    kwh_per_km = trips.consumption_kwh_per_km(car.consumption_kwh_per_100km) if trips is not None else 0.0
    for key, range_km, room in (
        ("safety_range_km", car.safety_range_km, car.max_soc - car.band),
        ("return_range_km", car.return_range_km, car.max_soc),
    ):
        if range_km * kwh_per_km > car.capacity_kwh * room:
            raise InputError(
                f"vehicle.{key} = {range_km:g} is beyond the battery: "
                f"at {kwh_per_km * 100:.1f} kWh/100 km "
                f"it takes {range_km * kwh_per_km:.1f} kWh of vehicle.capacity_kwh = {car.capacity_kwh:g}. "
                f"Set it to at most {math.floor(car.capacity_kwh * room / kwh_per_km)}."
            )
    rating_w = scenario.wallbox.charge_w
    room_w = min(max(hardware.grid.import_limit_w - scenario.grid.expected_load_w, 0.0), crowd.limit_w)
    counted_on_w = min(rating_w * crowd.point_share, room_w / crowd.cars)
    fastest_w = max(car_gain_w(hardware, counted_on_w), 0.0)
    slowest_w = car_gain_w(hardware, min(counted_on_w, rating_w * car.taper_end_share))
    if car.taper_soc < 1 and slowest_w <= 0 < fastest_w:
        raise InputError(
            "vehicle.taper_end_share leaves less than the losses, so the car never fills. Raise it."
        )
    capacity_ws = car.capacity_kwh * WS_PER_KWH
    return VehicleLevels(
        capacity_ws=capacity_ws,
        full_ws=capacity_ws * car.max_soc,
        recharge_ws=capacity_ws * car.max_soc * car.recharge_soc,
        safety_ws=car.safety_range_km * kwh_per_km * WS_PER_KWH,
        return_ws=car.return_range_km * kwh_per_km * WS_PER_KWH,
        band_ws=capacity_ws * car.band,
        public_efficiency=car.public_efficiency if scenario.losses.conversion else 1.0,
        fastest_gain_w=fastest_w,
        taper_from_ws=capacity_ws * car.taper_soc,
        taper_end_share=car.taper_end_share,
        slowest_gain_w=max(slowest_w, 0.0),
        reserve_ws=car.reserve_kwh * WS_PER_KWH,
    )
