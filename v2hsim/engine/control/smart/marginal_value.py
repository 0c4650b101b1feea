"""The marginal value of stored energy: what one more kWh in a store is worth, in €/kWh.

Energy is worth the less, the more of it there is. So a store's prospects can be written as a falling curve:
for each of a ladder of values, the level below which a kWh is worth more than that. Going back one step in
time moves each level by what the store would do in that step if its energy had that value. This is dynamic
programming over values instead of levels, and needs neither a grid of levels nor the present one.
"""

from typing import Any, NamedTuple

import numpy as np

from v2hsim.battery import Battery, battery_gain_w
from v2hsim.core.compiling import compiled, subroutine
from v2hsim.core.converter import input_w
from v2hsim.core.records import Record
from v2hsim.core.timeline import Floats
from v2hsim.engine.case import Case, VehicleCase
from v2hsim.engine.control.smart import forecast
from v2hsim.engine.control.smart.forecast import (
    DAY,
    FORECASTS,
    HORIZON,
    PLAN_EVERY,
    TRIP_FORECASTS,
    Forecast,
    calendar_index,
)
from v2hsim.grid import QUARTER_S
from v2hsim.mobility import NEVER
from v2hsim.vehicle import Vehicle, vehicle_gain_w
from v2hsim.wallbox import Wallbox

VALUES = 64
NEAR = 3 * DAY // 2
"""Further ahead than this, every fourth quarter stands for its hour."""
BATTERY_HORIZON = 2 * DAY
_WORST_EFFICIENCY = 0.85
_IN_TURNS = 0.95
"""What is left of a shared power when stores take turns: at each change, one must wake up and settle."""
STEPS = NEAR + (HORIZON - NEAR) // 4
"""From the horizon back to the present."""


class Choice(Record):
    """What a store does in one step of one forecast, by the value of its energy.

    It does not depend on the store's size or on trips, so the vehicles of a batch or a fleet share it.
    """

    renewal: int
    """The renewal for which it has been worked out."""
    first_ws: float
    second_ws: float
    third_ws: float
    fourth_ws: float
    """The gains of its four options, in ascending order."""
    second_from: float
    third_from: float
    fourth_from: float
    """The values from which on it takes them."""
    buy_gain_w: float
    buy_cost: float


class PlannedStore(NamedTuple):
    """A vehicle or the battery, as the planner sees it."""

    is_vehicle: bool
    is_absent: bool
    """Whether it only stands in for the vehicle that a site lacks."""
    wallbox: Wallbox
    vehicle: Vehicle
    battery: Battery
    least_ws: float
    full_ws: float
    charge_w: float
    """The power at which it buys when it is its turn."""
    buy_w: float
    """Its part of the charge points and of the limit on all charging."""
    discharge_w: float
    min_charge_w: float
    min_discharge_w: float
    sells: bool
    residual_share: float
    connection_share: float
    import_limit_w: float
    expected_load_w: float
    export_limit_w: float
    wear_eur_per_kwh: float
    levy_eur_per_kwh: float
    """What PV energy costs on top of the lost export if it is used on site."""


def planned_store(case: Case, vehicle: VehicleCase, is_vehicle: bool) -> PlannedStore:
    """Return a vehicle of the case as the planner sees it, or else the battery."""
    assert case.foresight
    battery = case.devices["battery"]
    converter = vehicle.wallbox.converter if is_vehicle else battery.hardware.converter
    count, sharing = len(case.vehicles), case.sharing
    cap_w = min(converter.charge_rating_w, sharing.limit_w if is_vehicle else np.inf)
    points, users = sharing.points.scarcest(vehicle.wallbox.is_ac)
    part_w = min(cap_w * points / users, sharing.limit_w / count) if is_vehicle else cap_w
    part_w *= _IN_TURNS if part_w < cap_w else 1.0
    buyers = sum(each.stays["arrival_s"][0] < NEVER for each in case.vehicles) + battery.hardware.present
    least_w = min(cap_w, case.grid.peak_limit_w / 2)
    return PlannedStore(
        is_vehicle,
        vehicle.stays["arrival_s"][0] == NEVER,
        vehicle.wallbox,
        vehicle.hardware,
        battery.hardware,
        least_ws=vehicle.thresholds.safety_ws if is_vehicle else 0.0,
        full_ws=(vehicle if is_vehicle else battery).thresholds.full_ws,
        charge_w=max(min(cap_w, case.grid.peak_limit_w - case.foresight.expected_load_w), least_w),
        buy_w=part_w,
        discharge_w=converter.discharge_rating_w,
        min_charge_w=converter.min_charge_w,
        min_discharge_w=converter.min_discharge_w,
        sells=case.foresight.control.discharge_to_grid and case.grid.export_limit_w > 0,
        # Each vehicle counts on an equal part of the residual power, and each store on one of the connection.
        residual_share=1 / count if is_vehicle else 1.0,
        connection_share=_IN_TURNS / buyers if buyers > 1 else 1.0,
        import_limit_w=case.grid.peak_limit_w,
        expected_load_w=case.foresight.expected_load_w,
        export_limit_w=case.grid.export_limit_w,
        wear_eur_per_kwh=vehicle.wear_eur_per_kwh if is_vehicle else case.battery_wear_eur_per_kwh,
        levy_eur_per_kwh=case.foresight.tariff.self_consumption_eur_per_kwh,
    )


@compiled
def gain_w(store: PlannedStore, ac_w: float, surplus_w: float = 0.0) -> float:
    """A DC-coupled battery charges more efficiently from a PV surplus than from the grid."""
    if store.is_vehicle:
        return vehicle_gain_w(store.wallbox, store.vehicle, ac_w)
    has_dc = store.battery.dc_coupled and surplus_w > 0
    return battery_gain_w(
        store.battery, ac_w, input_w(store.battery.bridge.curve, surplus_w) if has_dc else 0.0
    )


@compiled
def _bill(store: PlannedStore, then: Forecast, ac_w: float) -> float:
    """Return the site's cost per second, in W·€/kWh, if the store takes `ac_w`."""
    residual_w = then.residual_w * store.residual_share
    grid_w = max(ac_w - residual_w, -store.export_limit_w * store.residual_share)
    own = store.levy_eur_per_kwh * max(min(ac_w, residual_w), 0.0) - store.wear_eur_per_kwh * min(ac_w, 0.0)
    return grid_w * (then.import_eur_per_kwh if grid_w > 0 else then.export_eur_per_kwh) + own


@compiled
def choose_values(quarters: Any, now: int, values: Floats) -> None:
    """Fill `values` with an even ladder over the prices from yesterday to the last that is known."""
    low, high = 0.0, 0.01
    for quarter in quarters[max(now - DAY, 0) : min(quarters[now].published, now + NEAR)]:
        low = min(low, quarter.import_eur_per_kwh, quarter.export_eur_per_kwh)
        high = max(high, quarter.import_eur_per_kwh, quarter.export_eur_per_kwh)
    for rung in range(VALUES):
        values[rung] = (low + (high - low) * rung / (VALUES - 1)) / _WORST_EFFICIENCY


@subroutine
def fill_value_curves(
    store: PlannedStore,
    quarters: Any,
    calendar: Any,
    now: int,
    notice: int,
    values: Floats,
    choices: Any,
    curves_ws: Floats,
) -> None:
    """Fill `curves_ws[forecast, quarter, value]` with the levels at each quarter's end until the renewal.

    `choices` has room for those of some renewals, by step and forecast.
    """
    renewal = quarters[now].renewal
    choices = choices[renewal % len(choices)]
    for member in range(FORECASTS):
        for rung in range(VALUES):
            curves_ws[member, PLAN_EVERY, rung] = store.full_ws * (1.0 - rung / (VALUES - 1))
    # The forecasts that expect the same trips go together.
    for first in range(TRIP_FORECASTS):
        members = range(first, FORECASTS, TRIP_FORECASTS)
        ahead = HORIZON if store.is_vehicle else BATTERY_HORIZON
        for step in range(STEPS):
            if ahead == 0:
                break
            length = 1 if ahead <= NEAR else 4
            if store.is_vehicle:
                for border in range(ahead, ahead - length, -1):
                    quarter = calendar[np.uint64(calendar_index(now, border, first, notice))]
                    _before_trips(curves_ws, members, store, quarter)
            ahead -= length
            if ahead < PLAN_EVERY:
                _keep_curves(curves_ws, members, ahead)
            place = np.uint64(calendar_index(now, ahead, first, notice))
            if store.is_vehicle and not calendar[place].at_home:
                continue
            for member in members:
                choice = choices[np.uint64(step), np.uint64(member)]
                if choice.renewal != renewal:
                    then = forecast.forecast(quarters, now, ahead, member, store.is_vehicle)
                    _choose(choice, values, store, then, length)
                    choice.renewal = renewal
                _before_step(curves_ws[np.uint64(member), PLAN_EVERY], values, store, choice)


@compiled
def _keep_curves(curves_ws: Floats, members: range, ahead: int) -> None:
    for member in members:
        curve, kept = curves_ws[member, PLAN_EVERY], curves_ws[member, ahead]
        for rung in range(VALUES):
            kept[rung] = curve[rung]


@compiled
def _before_trips(curves_ws: Floats, members: range, store: PlannedStore, quarter: Any) -> None:
    trip_ws, target_ws, full_ws = quarter.trip_ws, quarter.target_ws, store.full_ws
    if trip_ws > 0 or target_ws > 0:
        for member in members:
            curve = curves_ws[member, PLAN_EVERY]
            for rung in range(VALUES):
                curve[rung] = min(max(curve[rung] + trip_ws, target_ws), full_ws)


@compiled
def _choose(choice: Choice, values: Floats, store: PlannedStore, then: Forecast, quarters: int) -> None:
    """The store rests, follows the residual power, buys or sells: whichever pays most at each value."""
    residual_w = then.residual_w * store.residual_share
    follow_w = min(max(residual_w, -store.discharge_w), store.buy_w)
    if -store.min_discharge_w <= follow_w <= store.min_charge_w:
        follow_w = 0.0
    # At rest, and when it is to sell, a store takes what would be curtailed.
    beyond_w = min(residual_w - store.export_limit_w * store.residual_share, store.buy_w)
    rest_w = beyond_w if beyond_w > store.min_charge_w else 0.0
    sell_w = max(beyond_w, -store.discharge_w) if store.sells and beyond_w < 0 else rest_w
    room_w = store.import_limit_w + (then.residual_w or -store.expected_load_w)
    buy_w = max(min(store.buy_w, store.charge_w, room_w * store.connection_share), 0.0)
    rest, rest_bill = gain_w(store, rest_w, rest_w), _bill(store, then, rest_w)
    follow, follow_bill = gain_w(store, follow_w, follow_w), _bill(store, then, follow_w)
    sell, sell_bill = gain_w(store, sell_w, sell_w), _bill(store, then, sell_w)
    turns = buy_w / store.charge_w if buy_w else 0.0
    buy = turns * gain_w(store, store.charge_w) + (1 - turns) * gain_w(store, 0.0)
    buy_bill = _bill(store, then, buy_w)
    first, second, third, fourth = _ascending(rest, follow, sell, buy)
    below_second = below_third = below_fourth = 0
    for rung in range(VALUES):
        value = values[rung]
        best = (value * rest - rest_bill, rest)
        best = _better(best, (value * follow - follow_bill, follow))
        best = _better(best, (value * sell - sell_bill, sell))
        best = _better(best, (value * buy - buy_bill, buy))
        below_second += best[1] < second
        below_third += best[1] < third
        below_fourth += best[1] < fourth
    choice.first_ws, choice.second_ws = first * quarters * QUARTER_S, second * quarters * QUARTER_S
    choice.third_ws, choice.fourth_ws = third * quarters * QUARTER_S, fourth * quarters * QUARTER_S
    choice.second_from, choice.third_from = _rung(values, below_second), _rung(values, below_third)
    choice.fourth_from = _rung(values, below_fourth)
    choice.buy_gain_w, choice.buy_cost = buy, then.import_eur_per_kwh * buy_w


@compiled
def _ascending(a: float, b: float, c: float, d: float) -> tuple[float, float, float, float]:
    a, b, c, d = min(a, b), max(a, b), min(c, d), max(c, d)
    inner = max(a, c), min(b, d)
    return min(a, c), min(inner[0], inner[1]), max(inner[0], inner[1]), max(b, d)


@compiled
def _rung(values: Floats, number: int) -> float:
    return values[number] if number < VALUES else np.inf


@compiled
def _before_step(curve: Floats, values: Floats, store: PlannedStore, choice: Choice) -> None:
    # The loop is vectorised only if it reads no record.
    safety_ws, full_ws, buy_gain_w, buy_cost = (
        store.least_ws,
        store.full_ws,
        choice.buy_gain_w,
        choice.buy_cost,
    )
    first_ws, second_ws, third_ws, fourth_ws = (
        choice.first_ws,
        choice.second_ws,
        choice.third_ws,
        choice.fourth_ws,
    )
    second_from, third_from, fourth_from = choice.second_from, choice.third_from, choice.fourth_from
    for rung in range(VALUES):
        value = values[rung]
        gain_ws = second_ws if value >= second_from else first_ws
        gain_ws = third_ws if value >= third_from else gain_ws
        gain_ws = fourth_ws if value >= fourth_from else gain_ws
        # Below its safety energy the car buys, whatever the price.
        least_ws = safety_ws if value * buy_gain_w < buy_cost else 0.0
        curve[rung] = min(max(curve[rung] - gain_ws, least_ws), full_ws)


@compiled
def _better(one: tuple[float, float], other: tuple[float, float]) -> tuple[float, float]:
    return other if other[0] > one[0] else one


@compiled
def marginal_value(values: Floats, curves_ws: Floats, ahead: int, level_ws: float) -> float:
    """Return the value of a kWh at `level_ws`, as the mean over the forecasts."""
    # An empty store lies up to one second's energy below 0, and so below every curve.
    total, level_ws = 0.0, max(level_ws, 0.0)
    for member in range(FORECASTS):
        rungs_above = 0
        for rung in range(1, VALUES):
            rungs_above += curves_ws[member, ahead, rung] > level_ws
        total += values[rungs_above]
    return total / FORECASTS
