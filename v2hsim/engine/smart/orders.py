"""From the worth of stored energy and the present prices to what the stores are told."""

from typing import Any, NamedTuple

import numpy as np

from v2hsim.core.compiling import compiled, kernel
from v2hsim.core.timeline import Floats
from v2hsim.engine.case import Case
from v2hsim.engine.ledger import Ledger
from v2hsim.engine.mode import BATTERY_SHIFT, BUYS, SELLS, StoreOrders, move
from v2hsim.engine.smart.outlook import FUTURES, PLAN_EVERY, quarters_of, remember
from v2hsim.engine.smart.worth import VALUES, Store, choose_values, gain_w, plan, store_of, worth_eur_per_kwh
from v2hsim.engine.state import Window
from v2hsim.engine.stepping import Run, step_through
from v2hsim.grid import QUARTER_S

WAKING_SHARE = 0.3
"""Waking up and dozing off are counted as this share on top of the car's draw while it works."""
_POWER_LADDER = 1.1
_BISECTIONS = 12


class Planner(NamedTuple):
    """What the manager knows, and room for its plan. A plan is worked out anew in each window."""

    start_s: int
    notice: int
    share: float
    """Of the site's residual power that the car counts on."""
    quarters: Any
    values: Floats
    car_levels_ws: Floats
    battery_levels_ws: Floats

    @classmethod
    def of(cls, case: Case, share: float = 1.0) -> "Planner":
        assert case.foresight
        car, battery = np.zeros((2, FUTURES, PLAN_EVERY + 1, VALUES))
        notice = case.foresight.notice_s // QUARTER_S
        return cls(
            case.supply.period.start_s, notice, share, quarters_of(case), np.zeros(VALUES), car, battery
        )


@kernel
def step_by_plan(
    run: Run, stays: Any, planner: Planner, window: Window, ledger: Ledger, samples: Any
) -> None:
    """Step through the window, with new orders at each quarter of an hour and each arrival."""
    now_s, planned_in = window.start_s, -1
    while now_s < window.end_s:
        moves = now_s >= run.at.next_move_s
        move(run.rules, stays, run.at, now_s, ledger)
        planned_in = brief(run, planner, window, now_s, planned_in, moves)
        end_s = min((now_s // QUARTER_S + 1) * QUARTER_S, run.at.next_move_s, window.end_s)
        step_through(run, stays, window, now_s, end_s, ledger, samples)
        now_s = end_s


@kernel
def brief(run: Run, planner: Planner, window: Window, now_s: int, planned_in: int, moved: bool) -> int:
    """Plan and give orders, as far as either is due. Returns the quarter of the plan that is at hand."""
    quarters, values, notice = planner.quarters, planner.values, planner.notice
    now, begins = now_s // QUARTER_S - planner.start_s // QUARTER_S, now_s % QUARTER_S == 0
    if begins and now > 0:
        remember(quarters, now - 1, run, window, now_s, planner.share)
    if quarters[now].planned_in != planned_in:
        planned_in = quarters[now].planned_in
        choose_values(quarters, planned_in, values)
        plan(run, True, quarters, planned_in, notice, values, planner.car_levels_ws)
        if run.hardware.battery.present:
            plan(run, False, quarters, planned_in, notice, values, planner.battery_levels_ws)
    if begins or moved or now_s == planner.start_s:
        _give_orders(run, planner, quarters[now], now - planned_in)
    return planned_in


@compiled
def _give_orders(run: Run, planner: Planner, prices: Any, ahead: int) -> None:
    at, values = run.at, planner.values
    at.mode &= ~((BUYS | SELLS) * (1 + (1 << BATTERY_SHIFT)))
    car_worth = worth_eur_per_kwh(values, planner.car_levels_ws, ahead, at.vehicle_ws)
    if at.at_home:
        at.mode |= _instruct(run, True, at.orders.car, values, planner.car_levels_ws, ahead, prices)
    if run.hardware.battery.present:
        trade = _instruct(run, False, at.orders.battery, values, planner.battery_levels_ws, ahead, prices)
        at.mode |= trade << BATTERY_SHIFT
        # The car is first for a surplus that is large enough for its higher worth to make up for its draw.
        lead = car_worth - worth_eur_per_kwh(values, planner.battery_levels_ws, ahead, at.battery_ws)
        at.orders.car_first_above_w = car_worth * run.hardware.vehicle.awake_w / lead if lead > 0 else np.inf


@kernel
def _instruct(
    run: Run, is_car: bool, orders: StoreOrders, values: Floats, levels_ws: Floats, ahead: int, prices: Any
) -> int:
    """Write a store's orders. Returns BUYS, SELLS or 0."""
    store = store_of(run, is_car)
    energy_ws = run.at.vehicle_ws if is_car else run.at.battery_ws
    worth = worth_eur_per_kwh(values, levels_ws, ahead, energy_ws)
    orders.charge_above_w = _least_paying_w(run, store, worth, prices.export_eur_per_kwh, store.buy_w)
    orders.discharge_above_w = _least_paying_w(
        run, store, worth, prices.import_eur_per_kwh, -store.discharge_w
    )

    if _profit(run, store, worth, prices.import_eur_per_kwh, store.buy_w) > 0:
        trade, price, power_w, bound_ws = BUYS, prices.import_eur_per_kwh, store.buy_w, store.full_ws
    elif store.sells and _profit(run, store, worth, prices.export_eur_per_kwh, -store.discharge_w) > 0:
        trade, price, power_w, bound_ws = SELLS, prices.export_eur_per_kwh, -store.discharge_w, 0.0
    else:
        return 0
    for _ in range(_BISECTIONS):
        middle_ws = (energy_ws + bound_ws) / 2
        if _profit(run, store, worth_eur_per_kwh(values, levels_ws, ahead, middle_ws), price, power_w) > 0:
            energy_ws = middle_ws
        else:
            bound_ws = middle_ws
    orders.trade_until_ws = energy_ws
    return trade


@compiled
def _profit(run: Run, store: Store, worth: float, price: float, ac_w: float) -> float:
    """Of running at `ac_w` instead of resting, per second, in W·€/kWh."""
    vehicle = run.hardware.vehicle
    waking_w = WAKING_SHARE * vehicle.awake_w if store.is_car and vehicle.sleeps and ac_w != 0 else 0.0
    return worth * (gain_w(run, store, ac_w) - waking_w - gain_w(run, store, 0.0)) - price * ac_w


@compiled
def _least_paying_w(run: Run, store: Store, worth: float, price: float, rating_w: float) -> float:
    """The smallest power in the direction of `rating_w` that makes a profit."""
    power_w = max(store.min_charge_w if rating_w > 0 else store.min_discharge_w, 1.0)
    while power_w <= abs(rating_w):
        if _profit(run, store, worth, price, power_w if rating_w > 0 else -power_w) > 0:
            return power_w
        power_w *= _POWER_LADDER
    return np.inf
