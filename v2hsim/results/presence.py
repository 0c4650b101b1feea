"""When the vehicles are at home, and how they spend that time (Salehi 2024, table 2.2 and chapter 4)."""

from functools import lru_cache

import numpy as np

from v2hsim.core.timeline import DAY_S, HOUR_S, Floats, Period
from v2hsim.engine.account import Account
from v2hsim.engine.case import Case
from v2hsim.inputs.readers.sun import after_noon_s, day_length_s
from v2hsim.inputs.zones import Location


def presence_kpis(case: Case, account: Account, location: Location) -> dict[str, float | None]:
    """Return the vehicles' mean presence by day and by night, and the mean hours of the site's own ones."""
    period = case.supply.period
    times_s, daylight_s = _daylight(period, location)
    home_s = home_by_day_s = 0.0
    for vehicle in case.vehicles:
        edges_s = np.array([vehicle.stays["arrival_s"], vehicle.stays["departure_s"]], float)
        edges_s = edges_s.clip(period.start_s, period.end_s)
        home_s += float(np.diff(edges_s, axis=0).sum()) / len(case.vehicles)
        home_by_day_s += float(np.diff(np.interp(edges_s, times_s, daylight_s), axis=0).sum()) / len(
            case.vehicles
        )
    day_s = float(np.ptp(np.interp([period.start_s, period.end_s], times_s, daylight_s)))
    night_s = period.end_s - period.start_s - day_s

    own = [vehicle.name for vehicle in case.vehicles if not vehicle.for_visitors]
    has_visitors = len(own) < len(case.vehicles)
    totals = account.by_vehicle.loc[own].sum() if has_visitors else account.totals
    awake_h, outside_h = (
        float(totals[name]) / HOUR_S / len(own) if own else None for name in ("awake_s", "outside_20_80_s")
    )
    return {
        "home_by_day_share": _share(home_by_day_s, day_s),
        "home_by_night_share": _share(home_s - home_by_day_s, night_s),
        # The linear programme does not know when a car sleeps.
        "vehicle_awake_h": None if case.is_solved else awake_h,
        "vehicle_outside_20_80_h": outside_h,
    }


def _share(part_s: float, whole_s: float) -> float | None:
    return min(max(part_s / whole_s, 0.0), 1.0) if whole_s >= HOUR_S else None


@lru_cache(maxsize=8)
def _daylight(period: Period, location: Location) -> tuple[Floats, Floats]:
    """Return each sunrise and sunset, and for how long the sun has been up in all by then."""
    days_s = np.arange(period.start_s - 2 * DAY_S, period.end_s + 2 * DAY_S, DAY_S, dtype=float)
    days_s -= after_noon_s(days_s[:1], location)
    noons_s = days_s - after_noon_s(days_s, location)
    half_s = day_length_s(noons_s, location) / 2
    # Under the midnight sun, a day can overlap the next by some seconds.
    times_s = np.maximum.accumulate(np.column_stack([noons_s - half_s, noons_s + half_s]).ravel())
    is_day = np.arange(len(times_s) - 1) % 2 == 0
    return times_s, np.append(0.0, np.cumsum(np.diff(times_s) * is_day))
