"""What the energy manager knows, by quarter of an hour, and the forecast ensemble that it makes from that."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from v2hsim.battery import battery_gain_w
from v2hsim.core.compiling import compiled
from v2hsim.core.records import Record
from v2hsim.core.timeline import DAY_S, Floats, Period, Seconds
from v2hsim.engine.case import Case
from v2hsim.engine.control.prices import mean_prices, published_until
from v2hsim.engine.window import Window, residual_w, row_at
from v2hsim.grid import QUARTER_S

DAY = DAY_S // QUARTER_S
HORIZON = 10 * DAY
PLAN_EVERY = DAY // 4

FORECASTS = 7
TRIP_FORECASTS = 3
"""The forecasts take turns in repeating the trips of this many past weeks."""
WEATHER_DAYS = 4
"""Each forecast repeats the PV and load of this many past days in a row, so some are bright, some dull."""
DAYS_APART = 2
"""How much further back the days of each forecast lie than those of the one before."""
_MEMORY = ((FORECASTS - 1) * DAYS_APART + WEATHER_DAYS) * DAY


class Quarter(Record):
    """One quarter of an hour of the site."""

    # Filled in once the quarter is over.
    is_recorded: bool
    residual_w: float
    after_battery_w: float
    """What a plainly run battery would have left of the residual power, for the car."""
    battery_ws: float

    # Filled in as the quarter begins.
    curtails_for: int
    """For how many more quarters the forecasts may hold a surplus above the export limit."""

    # To be read only up to `published`.
    import_eur_per_kwh: float
    export_eur_per_kwh: float
    cheapest_eur_per_kwh: float
    """The lowest import price of the last 24 hours."""
    has_past: bool
    """Whether a whole day has been recorded. Until then, nothing is sold."""
    missed_share: float
    """The chance that the coming days are worse than all distinct forecasts, if as likely as any of them."""
    published: int
    """The first quarter whose prices are not yet known in this one."""
    planned_in: int
    """The quarter in which the value curves for this one are worked out."""
    renewal: int
    """The number of that renewal, from 1."""


class TripQuarter(Record):
    """One quarter of an hour of a vehicle, to be read only as far ahead as trips are announced.

    Energies fall due at the quarter's start.
    """

    at_home: bool
    trip_ws: float
    target_ws: float


class Forecast(NamedTuple):
    """One quarter of an hour of one forecast."""

    residual_w: float
    import_eur_per_kwh: float
    export_eur_per_kwh: float


def quarters_of(case: Case) -> Any:
    """Return a row for each quarter of the period and of the horizon after it."""
    assert case.foresight
    period = case.supply.period
    first = period.start_s // QUARTER_S
    numbers = np.arange(period.end_s // QUARTER_S - first + HORIZON + 2)
    times_s = (first + numbers) * QUARTER_S
    quarters = Quarter.zeros(len(numbers))
    quarters["import_eur_per_kwh"], quarters["export_eur_per_kwh"] = _planning_prices(case, times_s)
    quarters["cheapest_eur_per_kwh"] = pd.Series(quarters["import_eur_per_kwh"]).rolling(DAY, 1).min()
    quarters["missed_share"] = 1 / (np.clip(numbers // DAY, 1, FORECASTS) + 1)
    quarters["has_past"] = numbers >= DAY
    quarters["published"] = published_until(times_s, period, case.foresight.day_ahead)
    anew = (numbers % PLAN_EVERY == 0) | (np.diff(quarters["published"], prepend=0) != 0)
    quarters["planned_in"] = np.maximum.accumulate(numbers * anew)
    quarters["renewal"] = np.cumsum(anew)
    return quarters


def _planning_prices(case: Case, starts_s: Seconds) -> tuple[Floats, Floats]:
    """Return what a further kWh of import costs in each quarter, and what one of export earns."""
    assert case.foresight
    imported, exported = mean_prices(case.supply.prices, case.foresight.tariff, starts_s, QUARTER_S)
    curtails = case.grid.curtails_at_negative_price & (exported < 0)
    if case.foresight.tariff.net_metering != "none":
        # Export offsets import at its mean price. Where there is more export than that, both are worth the
        # export price instead, which at flat prices leads to the same plan.
        exported = pd.Series(imported).rolling(DAY, 1).mean().to_numpy()
    return imported, np.where(curtails, 0.0, exported)


def trip_calendar(stays: Any, period: Period, count: int) -> Any:
    """Return a vehicle's stays as `count` quarters from the start of the period on."""
    times_s, quarters = (period.start_s // QUARTER_S + np.arange(count)) * QUARTER_S, TripQuarter.zeros(count)
    arrivals_s, departures_s = stays["arrival_s"] - times_s[0], stays["announced_s"] - times_s[0]
    since = np.searchsorted(stays["arrival_s"], times_s, side="right") - 1
    quarters["at_home"] = (since >= 0) & (stays["announced_s"][since] >= times_s + QUARTER_S)
    left = -(-departures_s // QUARTER_S)
    back = np.maximum(arrivals_s // QUARTER_S, np.append(0, left[:-1]))
    np.maximum.at(quarters["target_ws"], left[left < count], stays["aim_ws"][left < count])
    np.add.at(quarters["trip_ws"], back[back < count], stays["trip_ws"][back < count])
    return quarters


@compiled
def record_quarter(quarters: Any, ended: int, site: Any, window: Window, now_s: int) -> None:
    """Record the residual power of the quarter that ends at `now_s`. Heating is part of the load."""
    mean_w, site.meter.added_load_ws = 0.0 - site.meter.added_load_ws / QUARTER_S, 0.0
    if quarters[ended].is_recorded:
        return
    quarters[ended].is_recorded = True
    # The lead of the window always reaches back to the start of the quarter.
    for row in range(row_at(window, now_s - QUARTER_S), row_at(window, now_s)):
        part_w = residual_w(window, row) / QUARTER_S
        for _ in range(window.step_s):  # the sum must not depend on the window's step
            mean_w += part_w
    quarter, following, battery = quarters[ended], quarters[ended + 1], site.battery
    converter = battery.hardware.converter
    is_over = max(mean_w, residual_w(window, row_at(window, now_s))) > site.grid.export_limit_w
    following.curtails_for = _MEMORY if is_over else quarter.curtails_for - 1
    quarter.residual_w = quarter.after_battery_w = mean_w
    if battery.hardware.present:
        before_ws = quarters[ended - 1].battery_ws if ended else 0.0
        battery_w = min(max(mean_w, -converter.discharge_rating_w), converter.charge_rating_w)
        gain_ws = battery_gain_w(battery.hardware, battery_w) * QUARTER_S
        quarter.battery_ws = min(max(before_ws + gain_ws, 0.0), battery.thresholds.full_ws)
        quarter.after_battery_w -= battery_w * (quarter.battery_ws - before_ws) / gain_ws if gain_ws else 0.0


@compiled
def forecast(quarters: Any, now: int, ahead: int, member: int, for_vehicle: bool) -> Forecast:
    """Return a coming quarter as one member of the ensemble has it: like the same time on a past day."""
    days_known = now // DAY
    if not days_known:
        priced = quarters[now + ahead if now + ahead < quarters[now].published else now]
        return Forecast(0.0, priced.import_eur_per_kwh, priced.export_eur_per_kwh)
    days_back = (member * DAYS_APART + ahead // DAY % WEATHER_DAYS) % days_known + 1
    past = quarters[now + ahead % DAY - days_back * DAY]
    priced = quarters[now + ahead] if now + ahead < quarters[now].published else past
    expected_w = past.after_battery_w if for_vehicle else past.residual_w
    return Forecast(expected_w, priced.import_eur_per_kwh, priced.export_eur_per_kwh)


@compiled
def calendar_index(now: int, ahead: int, member: int, notice: int) -> int:
    """Return the quarter whose trips a coming one is expected to have: itself, or its like weeks ago."""
    if ahead <= notice:
        return now + ahead
    earlier = now + ahead - (2 + member % TRIP_FORECASTS) * 7 * DAY
    return earlier if earlier >= 0 else now
