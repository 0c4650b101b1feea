"""What one more kWh in a store is worth.

Energy is worth the less, the more of it there is. So a store's prospects can be written as a falling curve:
for each of a ladder of values, the level below which a kWh is worth more than that. Going back one step in
time moves each level by what the store would do in that step if its energy had that value. This is dynamic
programming over values instead of levels, and needs neither a grid of levels nor the present one.
"""

from typing import Any, NamedTuple

from v2hsim.core.compiling import compiled, kernel
from v2hsim.core.timeline import Floats
from v2hsim.engine.gains import battery_gain_w, car_gain_w
from v2hsim.engine.smart.outlook import DAY, FUTURES, HORIZON, PLAN_EVERY, Guess, diary_index, guess
from v2hsim.engine.stepping import Run
from v2hsim.grid import QUARTER_S

VALUES = 64
NEAR = 3 * DAY // 2
"""Further ahead than this, every fourth quarter stands for its hour."""
BATTERY_HORIZON = 2 * DAY
_WORST_EFFICIENCY = 0.85


class Store(NamedTuple):
    """Car or battery, as the planner sees it."""

    is_car: bool
    least_ws: float
    full_ws: float
    buy_w: float
    discharge_w: float
    min_charge_w: float
    min_discharge_w: float
    sells: bool


@compiled
def store_of(run: Run, is_car: bool) -> Store:
    rules, hardware = run.rules, run.hardware
    converter = hardware.wallbox.converter if is_car else hardware.battery.converter
    return Store(
        is_car,
        rules.vehicle.safety_ws if is_car else 0.0,
        rules.vehicle.full_ws if is_car else rules.battery.full_ws,
        min(converter.charge_rating_w, hardware.grid.peak_limit_w),
        converter.discharge_rating_w,
        converter.min_charge_w,
        converter.min_discharge_w,
        rules.sells,
    )


@compiled
def gain_w(run: Run, store: Store, ac_w: float) -> float:
    return car_gain_w(run.hardware, ac_w) if store.is_car else battery_gain_w(run.hardware, ac_w)


@compiled
def bill(run: Run, then: Guess, ac_w: float) -> float:
    """The house's cost per second, in W·€/kWh, if the store takes `ac_w`."""
    grid_w = max(ac_w - then.residual_w, -run.hardware.grid.export_limit_w)
    return grid_w * (then.import_eur_per_kwh if grid_w > 0 else then.export_eur_per_kwh)


@compiled
def choose_values(quarters: Any, now: int, values: Floats) -> None:
    """An even ladder over the prices from yesterday to the last that is known."""
    low, high = 0.0, 0.01
    for quarter in quarters[max(now - DAY, 0) : min(quarters[now].published, now + NEAR)]:
        low = min(low, quarter.import_eur_per_kwh, quarter.export_eur_per_kwh)
        high = max(high, quarter.import_eur_per_kwh, quarter.export_eur_per_kwh)
    for rung in range(VALUES):
        values[rung] = (low + (high - low) * rung / (VALUES - 1)) / _WORST_EFFICIENCY


@kernel
def plan(
    run: Run, is_car: bool, quarters: Any, now: int, notice: int, values: Floats, levels_ws: Floats
) -> None:
    """Fill `levels_ws[future, quarter, value]` for the ends of the quarters up to the next plan."""
    store = store_of(run, is_car)
    for future in range(FUTURES):
        curve = levels_ws[future, PLAN_EVERY]
        for rung in range(VALUES):
            curve[rung] = store.full_ws * (1.0 - rung / (VALUES - 1))
        ahead = HORIZON if is_car else BATTERY_HORIZON
        while ahead > 0:
            length = 1 if ahead <= NEAR else 4
            if is_car:
                for border in range(ahead, ahead - length, -1):
                    _before_trips(curve, store, quarters[diary_index(now, border, future, notice)])
            ahead -= length
            if ahead < PLAN_EVERY:
                for rung in range(VALUES):
                    levels_ws[future, ahead, rung] = curve[rung]
            if not is_car or quarters[diary_index(now, ahead, future, notice)].at_home:
                _before_step(curve, values, run, store, guess(quarters, now, ahead, future, is_car), length)


@compiled
def _before_trips(curve: Floats, store: Store, quarter: Any) -> None:
    if quarter.trip_ws > 0 or quarter.target_ws > 0:
        for rung in range(VALUES):
            curve[rung] = min(max(curve[rung] + quarter.trip_ws, quarter.target_ws), store.full_ws)


@compiled
def _before_step(curve: Floats, values: Floats, run: Run, store: Store, then: Guess, quarters: int) -> None:
    """The store rests, follows the residual power, buys or sells: whichever pays most at each value."""
    follow_w = min(max(then.residual_w, -store.discharge_w), store.buy_w)
    if -store.min_discharge_w <= follow_w <= store.min_charge_w:
        follow_w = 0.0
    sell_w = -store.discharge_w if store.sells else 0.0
    rest, rest_bill = gain_w(run, store, 0.0), bill(run, then, 0.0)
    follow, follow_bill = gain_w(run, store, follow_w), bill(run, then, follow_w)
    sell, sell_bill = gain_w(run, store, sell_w), bill(run, then, sell_w)
    buy, buy_bill = gain_w(run, store, store.buy_w), bill(run, then, store.buy_w)
    for rung in range(VALUES):
        value = values[rung]
        best = (value * rest - rest_bill, rest)
        best = _better(best, (value * follow - follow_bill, follow))
        best = _better(best, (value * sell - sell_bill, sell))
        best = _better(best, (value * buy - buy_bill, buy))
        # Below its safety energy the car buys, whatever the price.
        least_ws = store.least_ws if value * buy < then.import_eur_per_kwh * store.buy_w else 0.0
        curve[rung] = min(max(curve[rung] - best[1] * quarters * QUARTER_S, least_ws), store.full_ws)


@compiled
def _better(one: tuple[float, float], other: tuple[float, float]) -> tuple[float, float]:
    return other if other[0] > one[0] else one


@compiled
def worth_eur_per_kwh(values: Floats, levels_ws: Floats, ahead: int, energy_ws: float) -> float:
    """The value of a kWh at `energy_ws`, as the mean over the futures."""
    total = 0.0
    for future in range(FUTURES):
        rungs_above = 0
        for rung in range(1, VALUES):
            rungs_above += levels_ws[future, ahead, rung] > energy_ws
        total += values[rungs_above]
    return total / FUTURES
