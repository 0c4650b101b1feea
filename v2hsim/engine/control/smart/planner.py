"""From the marginal value of stored energy and the present prices to each store's `ControlPlan`."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from v2hsim.core.compiling import compiled, subroutine
from v2hsim.core.records import as_records
from v2hsim.core.stores import BUYS, SELLS, ControlPlan
from v2hsim.core.timeline import HOUR_S, Floats
from v2hsim.engine.case import Case
from v2hsim.engine.control.smart import forecast
from v2hsim.engine.control.smart import marginal_value as valuation
from v2hsim.engine.control.smart.marginal_value import PlannedStore, fill_value_curves, gain_w, marginal_value
from v2hsim.engine.control.strategy import Strategy
from v2hsim.engine.window import Window
from v2hsim.grid import QUARTER_S
from v2hsim.tariff import TariffSettings

WAKING_SHARE = 0.3
"""Waking up and falling asleep are counted as this share on top of the car's draw while it works."""
DOUBT = 0.03
"""The share by which the battery's marginal value must exceed the import price before it holds back."""
_POWER_LADDER = 1.1
_BISECTIONS = 12
_RENEWALS_KEPT = 12
"""As many as a window has."""


class SmartPlanner(NamedTuple):
    """What the energy manager knows, and room for its value curves."""

    start_s: int
    notice: int
    """How many quarters of an hour ahead trips are announced."""
    planned: Any
    """The indices of the vehicles that follow the strategy."""
    quarters: Any
    calendars: Any
    """For each planned vehicle."""
    values: Floats
    stores: Any
    """For each planned vehicle, and last for the battery, as are the next."""
    curves_ws: Floats
    makes: Any
    """Each store's place in `choices`."""
    choices: Any

    def update(self, site: Any, vehicles: Any, window: Window, now_s: int) -> None:
        """Renew the value curves and the plans, as far as either is due."""
        quarters, values, calendars, battery = self.quarters, self.values, self.calendars, site.battery
        now, begins = now_s // QUARTER_S - self.start_s // QUARTER_S, now_s % QUARTER_S == 0
        if begins and now > 0:
            forecast.record_quarter(quarters, now - 1, site, window, now_s)
        planned_in, of_battery, batterys_ws = quarters[now].planned_in, self.stores[-1], self.curves_ws[-1]
        renews = now_s == window.start_s or (begins and planned_in == now)
        if renews:
            valuation.choose_values(quarters, planned_in, values)
            if battery.hardware.present:
                choices = self.choices[self.makes[-1]]
                fill_value_curves(
                    of_battery, quarters, calendars[0], planned_in, 0, values, choices, batterys_ws
                )

        ahead, prices, instructed = now - planned_in, quarters[now], False
        for place, index in enumerate(self.planned):
            car, store, own_ws = vehicles[index], self.stores[place], self.curves_ws[place]
            if renews:
                calendar, choices = calendars[place], self.choices[self.makes[place]]
                fill_value_curves(store, quarters, calendar, planned_in, self.notice, values, choices, own_ws)
            if begins or car.has_moved or now_s == self.start_s:
                car.flags &= ~(BUYS | SELLS)
                car.has_moved, instructed = False, True
                if car.at_home:
                    car.flags |= _instruct(store, car.plan, car.store.level_ws, values, own_ws, ahead, prices)
                if battery.hardware.present:
                    car.first_from.power_w = _first_above_w(car, battery, values, own_ws, batterys_ws, ahead)
        if instructed and battery.hardware.present:
            level_ws = battery.store.level_ws
            trade = _instruct(of_battery, battery.plan, level_ws, values, batterys_ws, ahead, prices)
            # The battery counts on the surplus to refill it, so it sells none that a vehicle values more.
            for place, index in enumerate(self.planned):
                if trade == SELLS and not self.stores[place].is_absent:
                    own_ws, held_ws = self.curves_ws[place], vehicles[index].store.level_ws
                    if marginal_value(values, own_ws, ahead, held_ws) > prices.export_eur_per_kwh:
                        trade = 0
            battery.flags = battery.flags & ~(BUYS | SELLS) | trade


def _new_planners(cases: Sequence[Case]) -> list[SmartPlanner]:
    """The planners of a family record the same quarters, and weigh the same choices in each window."""
    first = _new_planner(cases[0], forecast.quarters_of(cases[0]), _RENEWALS_KEPT if len(cases) > 1 else 1)
    return [
        first,
        *(_new_planner(case, first.quarters, 0)._replace(choices=first.choices) for case in cases[1:]),
    ]


def _lone_planner(case: Case) -> SmartPlanner:
    return _new_planners([case])[0]


def _new_planner(case: Case, quarters: Any, renewals_kept: int) -> SmartPlanner:
    assert case.foresight
    control, period = case.foresight.control, case.supply.period
    planned = [index for index, vehicle in enumerate(case.vehicles) if vehicle.rules.planned]
    stores = [valuation.planned_store(case, case.vehicles[index], True) for index in planned]
    stores.append(valuation.planned_store(case, case.vehicles[0], False))
    calendars = [forecast.trip_calendar(case.vehicles[each].stays, period, len(quarters)) for each in planned]
    numbers: dict[PlannedStore, int] = {}
    makes = [numbers.setdefault(store._replace(least_ws=0.0, full_ws=0.0), len(numbers)) for store in stores]
    return SmartPlanner(
        start_s=period.start_s,
        notice=round(control.notice_h * HOUR_S) // QUARTER_S,
        stores=as_records(stores, PlannedStore),
        planned=np.array(planned),
        quarters=quarters,
        calendars=np.array(calendars),
        values=np.zeros(valuation.VALUES),
        curves_ws=np.zeros((len(planned) + 1, forecast.FORECASTS, forecast.PLAN_EVERY + 1, valuation.VALUES)),
        makes=np.array(makes),
        choices=valuation.Choice.zeros(len(numbers), renewals_kept, valuation.STEPS, forecast.FORECASTS),
    )


def _tariff_caveats(tariff: TariffSettings, prices_vary: bool) -> Iterator[str]:
    if tariff.demand_eur_per_kw or tariff.demand_eur_per_kw_month:
        yield (
            "smart does not plan for the demand charge, and what it buys can raise the peak. It keeps to "
            "grid.peak_limit_w."
        )
    if tariff.net_metering != "none" and prices_vary:
        yield (
            "smart cannot tell how much import the export will offset. It plans with the full import prices, "
            "and takes export to be worth their daily mean."
        )


SMART = Strategy(
    "smart",
    "charging and discharging are planned from forecasts and prices.",
    sleep_after_s=60.0,
    keys=("control.discharge_to_grid", "control.notice_h"),
    planner=_lone_planner,
    planners=_new_planners,
    tariff_caveats=_tariff_caveats,
)


@compiled
def _first_above_w(
    vehicle: Any, battery: Any, values: Floats, own_ws: Floats, batterys_ws: Floats, ahead: int
) -> float:
    """Return the surplus from which on a vehicle's higher marginal value makes up for its own draw."""
    value = marginal_value(values, own_ws, ahead, vehicle.store.level_ws)
    lead = value - marginal_value(values, batterys_ws, ahead, battery.store.level_ws)
    return value * vehicle.hardware.awake_w / lead if lead > 0 else np.inf


@subroutine
def _instruct(
    store: PlannedStore,
    plan: ControlPlan,
    level_ws: float,
    values: Floats,
    curves_ws: Floats,
    ahead: int,
    prices: Any,
) -> int:
    """Write a store's plan. Return BUYS, SELLS or 0."""
    value = plan.value_eur_per_kwh = marginal_value(values, curves_ws, ahead, level_ws)
    imported, exported, buy_w = prices.import_eur_per_kwh, prices.export_eur_per_kwh, store.charge_w
    # A surplus that is refused may have to be bought later, and one that is taken may cause curtailment.
    at_stake = _if_short(value, prices) - value * prices.missed_share * (prices.curtails_for > 0)
    plan.least_surplus.power_w = _least_paying_w(store, at_stake, exported + store.levy_eur_per_kwh, buy_w)
    plan.least_deficit.power_w = _least_paying_w(store, value, imported, -store.discharge_w)
    if not store.is_vehicle:
        # The battery leaves the plain rule only for a better price. A forecast cannot be trusted to find
        # a power at which it would run more efficiently.
        if prices.curtails_for <= 0 and plan.least_surplus.power_w < np.inf:
            plan.least_surplus.power_w = 0.0
        if _least_paying_w(store, value * (1 - DOUBT), imported, -store.discharge_w) < np.inf:
            plan.least_deficit.power_w = 0.0

    if _trade_pays(store, value, prices, BUYS):
        trade, bound_ws = BUYS, store.full_ws
    elif store.sells and prices.has_past and _trade_pays(store, value, prices, SELLS):
        trade, bound_ws = SELLS, 0.0
    else:
        return 0
    for _ in range(_BISECTIONS):
        middle_ws = (level_ws + bound_ws) / 2
        if _trade_pays(store, marginal_value(values, curves_ws, ahead, middle_ws), prices, trade):
            level_ws = middle_ws
        else:
            bound_ws = middle_ws
    plan.trade_until_ws = level_ws
    return trade


@compiled
def _if_short(value: float, prices: Any) -> float:
    """Return a marginal value that allows for less sun, or longer trips, than any of the forecasts has."""
    return value + max(prices.cheapest_eur_per_kwh - value, 0.0) * prices.missed_share


@compiled
def _trade_pays(store: PlannedStore, value: float, prices: Any, trade: int) -> bool:
    imported, exported = prices.import_eur_per_kwh, prices.export_eur_per_kwh
    if trade == SELLS:
        sell_w = -min(store.discharge_w, store.export_limit_w)
        return _profit(store, _if_short(value, prices), exported, sell_w) > 0
    # The sun may yet fill the battery. A vehicle keeps what it has bought for a later trip.
    if not store.is_vehicle:
        value -= max(value - exported, 0.0) * prices.missed_share
    return _profit(store, value, imported, store.charge_w) > 0


@compiled
def _profit(store: PlannedStore, value: float, price: float, ac_w: float, surplus_w: float = 0.0) -> float:
    """Return the profit of running at `ac_w` instead of resting, per second, in W·€/kWh."""
    car = store.vehicle
    waking_w = WAKING_SHARE * car.awake_w if store.is_vehicle and car.sleeps and ac_w != 0 else 0.0
    wear = -store.wear_eur_per_kwh * min(ac_w, 0.0)
    return value * (gain_w(store, ac_w, surplus_w) - waking_w - gain_w(store, 0.0)) - price * ac_w - wear


@compiled
def _least_paying_w(store: PlannedStore, value: float, price: float, rating_w: float) -> float:
    """Return the smallest surplus or deficit, by the sign of `rating_w`, that it pays to follow."""
    power_w = max(store.min_charge_w if rating_w > 0 else store.min_discharge_w, 1.0)
    while power_w <= abs(rating_w):
        ac_w = power_w if rating_w > 0 else -power_w
        if _profit(store, value, price, ac_w, ac_w) > 0:
            return power_w
        power_w *= _POWER_LADDER
    return np.inf
