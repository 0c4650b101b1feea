"""From a scenario and its inputs to a case for the engine."""

import math

from v2hsim.battery import BatteryLevels, BatterySettings
from v2hsim.converter import convert
from v2hsim.engine.case import Case
from v2hsim.engine.mode import Rules
from v2hsim.engine.step import Hardware
from v2hsim.engine.supply import Supply
from v2hsim.errors import InputError
from v2hsim.inputs.bundle import Inputs
from v2hsim.mobility import NO_CAR, stays
from v2hsim.scenario import Scenario
from v2hsim.timeline import WS_PER_KWH
from v2hsim.vehicle import VehicleLevels, supply


def build_case(scenario: Scenario, inputs: Inputs) -> Case:
    hardware = build_hardware(scenario)
    battery_ws = scenario.battery.capacity_kwh * WS_PER_KWH
    levels = _vehicle_levels(scenario, inputs, hardware)
    rules = Rules(
        vehicle=levels,
        battery=BatteryLevels(battery_ws, battery_ws * scenario.battery.recharge_soc),
        on_arrival=scenario.control.strategy == "on-arrival",
    )
    if inputs.trips is None:
        return Case(_supply(scenario, inputs), hardware, rules, NO_CAR, 0.0)
    consumption = scenario.vehicle.consumption_kwh_per_100km
    return Case(
        supply=_supply(scenario, inputs),
        hardware=hardware,
        rules=rules,
        stays=stays(inputs.trips, consumption, inputs.period, levels.return_ws, levels.full_ws),
        vehicle_start_ws=levels.full_ws if rules.on_arrival else levels.safety_ws + levels.band_ws,
    )


def build_hardware(scenario: Scenario) -> Hardware:
    on = scenario.losses
    controller = on.controller(scenario.control.controller())
    if not scenario.battery.capacity_kwh:
        # The order of the stores then makes no difference, so runs that differ only in it become one.
        controller = controller._replace(vehicle_discharges_first=False)
    return Hardware(
        wallbox=on.wallbox(scenario.wallbox.wallbox()),
        vehicle=on.vehicle(scenario.vehicle.vehicle()),
        battery=on.battery(scenario.battery.battery()),
        controller=controller,
    )


def on_arrival_baseline(scenario: Scenario) -> Scenario:
    """What `saving_eur` refers to: the same PV, wallbox and trips, charged on arrival, with no battery."""
    # With no store to control, the other control keys have no effect, so more runs can share the baseline.
    control = _ON_ARRIVAL.model_copy(update={"peripherals_w": scenario.control.peripherals_w})
    return scenario.model_copy(update={"control": control, "battery": _NO_BATTERY})


BASELINES = {"saving_eur": on_arrival_baseline}
"""For each saving, the scenario that it refers to."""

_ON_ARRIVAL = Scenario().with_settings({"control.strategy": "on-arrival"}).control
_NO_BATTERY = BatterySettings()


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
    )


def _vehicle_levels(scenario: Scenario, inputs: Inputs, hardware: Hardware) -> VehicleLevels:
    car, trips = scenario.vehicle, inputs.trips
    kwh_per_km = trips.consumption_kwh_per_km(car.consumption_kwh_per_100km) if trips is not None else 0.0
    for key, range_km, room in (
        ("safety_range_km", car.safety_range_km, 1 - car.band),
        ("return_range_km", car.return_range_km, 1),
    ):
        if range_km * kwh_per_km > car.capacity_kwh * room:
            raise InputError(
                f"vehicle.{key} = {range_km:g} is beyond the battery: "
                f"at {kwh_per_km * 100:.1f} kWh/100 km "
                f"it takes {range_km * kwh_per_km:.1f} kWh of vehicle.capacity_kwh = {car.capacity_kwh:g}. "
                f"Set it to at most {math.floor(car.capacity_kwh * room / kwh_per_km)}."
            )
    ac_w, loss_w = convert(hardware.wallbox.converter, hardware.wallbox.full_power_w)
    fastest = supply(hardware.vehicle, ac_w - loss_w, 0.0, False)
    full_ws = car.capacity_kwh * WS_PER_KWH
    return VehicleLevels(
        full_ws=full_ws,
        recharge_ws=full_ws * car.recharge_soc,
        safety_ws=car.safety_range_km * kwh_per_km * WS_PER_KWH,
        return_ws=car.return_range_km * kwh_per_km * WS_PER_KWH,
        band_ws=full_ws * car.band,
        public_efficiency=car.public_efficiency if scenario.losses.conversion else 1.0,
        fastest_gain_w=max(fastest.stored_w, 0.0),
    )
