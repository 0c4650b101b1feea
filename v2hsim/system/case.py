"""The engine's case for a site with any number of vehicles."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from v2hsim.battery import battery_of
from v2hsim.core.device import DeviceSetup
from v2hsim.core.errors import InputError
from v2hsim.core.timeline import HOUR_S, Period, Signal
from v2hsim.devices import DEVICES
from v2hsim.engine.case import Case, Controlled, Foresight, VehicleCase
from v2hsim.engine.control.strategy import Strategy
from v2hsim.engine.given_load import GivenLoad
from v2hsim.engine.site import POLICIES, Sharing
from v2hsim.engine.supply import Supply
from v2hsim.engine.window import Controller
from v2hsim.inputs.bundle import Inputs
from v2hsim.scenario.schema import Scenario
from v2hsim.system.vehicles import vehicle_cases
from v2hsim.tariff import varying_prices
from v2hsim.wallbox import Points

MOST_VEHICLE_DAYS = 4 * 366


def build_case(scenario: Scenario, inputs: Inputs) -> Case:
    """Return the case of a scenario, as it was gathered with `inputs`."""
    devices = {d.name: setup for d in DEVICES if d.setup and (setup := d.setup(scenario, inputs))}
    battery, grid = devices["battery"], scenario.grid.grid()
    loads = tuple((d.name, devices[d.name]) for d in DEVICES if d.is_load and d.name in devices)
    given_load = _given_load(inputs.period, loads) if loads else None
    vehicles, points = vehicle_cases(scenario, inputs, given_load)
    strategies = scenario.strategies() if inputs.vehicles else [scenario.strategy_of(scenario.own_vehicle())]
    if grid.peak_limit_w == math.inf:
        if battery.thresholds.reserve_ws or any(vehicle.thresholds.reserve_ws for vehicle in vehicles):
            raise InputError("A reserve_kwh is kept for peaks above a limit. Set grid.peak_limit_w too.")
    elif battery.hardware.present:
        converter = battery.hardware.converter
        resting_w = max(converter.standby_w, converter.idle_w * (converter.idle_s > 0))
        grid = grid._replace(set_aside_w=0.0 if battery.hardware.dc_coupled else resting_w)
    supply = _supply(scenario, inputs, tuple(series for setup in devices.values() for series in setup.series))
    if (
        grid.curtails_at_negative_price
        and not supply.prices.exported
        and scenario.tariff.export_eur_per_kwh < 0
    ):
        grid = grid._replace(export_limit_w=0.0)

    # Where the order makes no difference it is the default, so that runs which differ only in it become one.
    has_order = battery.hardware.present and any(strategy.discharges for strategy in strategies)
    usual: dict[str, Any] = {"use_schedule": True} | ({} if has_order else {"discharge_first": "battery"})
    control = scenario.control.model_copy(update=usual)
    controller = Controller(
        wallbox_dead_time_s=control.response(scenario.wallbox, scenario.losses).dead_time_s,
        battery_dead_time_s=battery.hardware.response.dead_time_s,
        offset_w=control.offset_w * scenario.losses.control,
        vehicles_discharge_first=control.discharge_first == "vehicle",
        battery_feeds_cars=control.battery_feeds_car or not battery.hardware.present,
    )
    planning = _planning_strategy(strategies)
    if planning and planning.solver:
        known = "battery", "hybrid_battery", *dict(loads)
        _check_fleet(planning, inputs)
        _check_bound(planning, scenario, [name for name in devices if name not in known])
    sharing = _sharing(scenario, vehicles, points)
    is_listed = bool(scenario.vehicles and inputs.vehicles) or points.in_all < len(vehicles)
    day_ahead, expected_w = inputs.prices is not None, scenario.grid.expected_load_w
    schedule, own = (inputs.schedule, inputs.controller) if "scheduling" in devices else (None, None)
    return Case(
        supply,
        grid,
        controller,
        sharing,
        devices,
        vehicles,
        Foresight(planning, control, scenario.tariff, day_ahead, expected_w) if planning else None,
        logs_stays=is_listed,
        given_load=given_load,
        battery_wear_eur_per_kwh=scenario.battery.wear_eur_per_kwh * battery.hardware.present,
        schedule=schedule,
        controlled=Controlled(own, scenario.tariff, day_ahead, control.notice_h * HOUR_S) if own else None,
    )


@lru_cache(maxsize=8)
def _given_load(period: Period, loads: tuple[tuple[str, DeviceSetup], ...]) -> GivenLoad:
    """Return the devices alone on an empty site. All cases with the same devices share it."""
    nothing = Signal(period.start_s, HOUR_S, np.zeros(math.ceil((period.end_s - period.start_s) / HOUR_S)))
    empty = build_case(Scenario(), Inputs(period, nothing, None, "pv_ac_w", None, (), ()))
    series = tuple(series for _, setup in loads for series in setup.series)
    supply = replace(empty.supply, peripherals_w=0.0, device_inputs=series)
    return GivenLoad(replace(empty, supply=supply, devices=empty.devices | dict(loads)))


def _planning_strategy(strategies: list[Strategy]) -> Strategy | None:
    """Return the strategy that plans or solves for the site, if any."""
    found = [strategy for strategy in strategies if strategy.planner or strategy.solver]
    if len(found) > 1:
        raise InputError(f"{found[0].name} and {found[1].name} would both plan for one site. Keep one.")
    return found[0] if found else None


def _check_fleet(strategy: Strategy, inputs: Inputs) -> None:
    """A solver decides for all vehicles at once, and its time grows faster than their number."""
    if inputs.has_visitors:
        raise InputError(
            f"{strategy.name} is for the site's own vehicles, as it would give visitors nothing. Set their "
            "count to 0, or choose smart."
        )
    count, days = len(inputs.vehicles), inputs.period.days
    if count > 1 and count * days > MOST_VEHICLE_DAYS:
        raise InputError(
            f"{strategy.name} takes at most {MOST_VEHICLE_DAYS} vehicle-days, and these are {count} vehicles "
            f"for {days:.0f} days. Give a load file of at most {MOST_VEHICLE_DAYS // count} days, or choose "
            "smart."
        )


def _check_bound(strategy: Strategy, scenario: Scenario, others: list[str]) -> None:
    """A solver knows the vehicles, the battery and given loads. `others` are the site's further devices."""
    if scenario.raises_stores or scenario.has_hydrogen:
        raise InputError(
            f"{strategy.name} takes heating as a given load, so with a raise or hydrogen it is no bound. Set "
            "both raise_k and the ratings of electrolyser and fuel cell to 0, or choose another strategy."
        )
    if "scheduling" in others:
        raise InputError(
            f"{strategy.name} finds its own set-points, so it cannot follow a schedule or a controller. "
            "Choose another control.strategy."
        )
    if others:
        raise InputError(f"{strategy.name} has no model of [{others[0]}]. Choose another control.strategy.")


def _sharing(scenario: Scenario, vehicles: tuple[VehicleCase, ...], points: Points) -> Sharing:
    charging = scenario.charging
    minimums_w = [each.wallbox.converter.min_charge_w for each in vehicles]
    minimums_w += [each.wallbox.converter.min_discharge_w for each in vehicles if each.rules.discharges]
    return Sharing(
        policy=POLICIES[scenario.control.sharing],
        points=points,
        limit_w=charging.cap_w,
        turn_s=charging.turn_s,
        least_share_w=charging.least_share_w,
        least_power_w=min(minimums_w),
        car_to_car=charging.car_to_car,
        unbroken=charging.unbroken,
        perfect_forecast=charging.forecast == "perfect",
    )


def _supply(scenario: Scenario, inputs: Inputs, device_inputs: tuple) -> Supply:
    size_kwp, source_kwp = scenario.pv.size_kwp, scenario.pv.source_peak_power_kwp
    pv = inputs.pv if size_kwp > 0 else None
    has_inverter = pv is not None and inputs.pv_quantity != "pv_ac_w"
    per_kwp = inputs.pv_quantity == "pv_dc_w_per_kwp"
    battery = battery_of(scenario)
    if battery.dc_coupled and pv is not None and not has_inverter:
        raise InputError(
            "A DC-coupled battery needs the PV's DC power, but the PV series is AC power. Give DC power or "
            '--weather, or set battery.coupling = "ac".'
        )
    inverter = battery.bridge if battery.dc_coupled else scenario.pv_inverter() if has_inverter else None
    return Supply(
        period=inputs.period,
        load=inputs.load,
        peripherals_w=scenario.control.peripherals_w * scenario.losses.standby,
        pv=pv,
        pv_scale=size_kwp if per_kwp else size_kwp / source_kwp if source_kwp else 1.0,
        inverter=inverter,
        prices=varying_prices(scenario.tariff, inputs.prices, inputs.period),
        device_inputs=device_inputs,
        with_dc=battery.dc_coupled,
    )
