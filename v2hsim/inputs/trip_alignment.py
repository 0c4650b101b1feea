"""Align trips and visitors' stays from other years with the load's calendar, by weekday and clock time.

The whole log is copied once for each year that the period needs, shifted by whole weeks. Where two copies
meet, the better one keeps its days. Times here are wall-clock seconds unless they are called real.

A log of 334 days or more wraps round, so what falls off one end of the period comes back at the other. As a
year is longer than 52 weeks, the trips of a day or two may be lost or doubled. Where copies meet, a trip that
would overlap another is dropped. A time in the hour that the clocks skip moves to that hour's end.
"""

from dataclasses import replace
from math import ceil, floor

import numpy as np
from numpy.typing import NDArray

from v2hsim.core.errors import InputError
from v2hsim.core.timeline import DAY_S, Period, Seconds
from v2hsim.inputs.absences import overlapping, touching, untangled
from v2hsim.inputs.wall_clock import from_wall_s, same_date, to_wall_s, wall_window_s
from v2hsim.mobility import Trips, Visits

_WEEK_S = 7 * DAY_S
_YEAR_S = 365 * DAY_S
# A leap year, and a day for logs that were cut at midnight in another zone.
_LONGEST_YEAR_S = 367 * DAY_S
# A log may lack this much of a year and still be one: its first or last weeks may hold no departure.
_QUIET_S = 31 * DAY_S
# The share of the period that may lie outside the log before a note says so.
_NOTABLE_SHARE = 0.1


def align_trips(trips: Trips, period: Period, what: str) -> tuple[Trips, list[str]]:
    """Return the trips that overlap `period`, and notes on what was moved.

    Trips of the period's own dates stay as they are. Others move by whole weeks to the nearest date and
    keep their clock time. Where there are none, the car is at home.
    """
    if not len(trips):
        return trips, []
    real_s = np.column_stack([trips.departure_s, trips.arrival_s])
    wall_s = to_wall_s(real_s, period.timezone)
    rows, moved_s, outside = _copies(wall_s, wall_s[:, 1], period)
    laid_s = real_s[rows]
    if (moved := moved_s != 0).any():
        laid_s[moved] = from_wall_s(wall_s[rows[moved]] + moved_s[moved, None], period.timezone)
        laid_s = untangled(laid_s)
    kept = _counted(laid_s, rows, moved, period)

    log = f"{what} ({_date(wall_s[0, 0])} to {_date(wall_s[-1, 1])})"
    if outside == 1 and not kept.any() and not _is_a_year_or_more(_span_s(wall_s)):
        raise InputError(
            f"{log} has no date in common with the simulated period ({period}), whatever the year. "
            "Give trips for the same weeks of the year as the load, or state a mobility.routine."
        )
    notes = _notes(log, moved_s[kept], outside, "trips", "the car is then at home")
    if kept.sum() == len(trips) and not moved[kept].any():
        return trips, notes
    laid = replace(trips, departure_s=laid_s[kept, 0], arrival_s=laid_s[kept, 1])
    energy_kwh = None if trips.energy_kwh is None else trips.energy_kwh[rows[kept]]
    distance_km = None if trips.distance_km is None else trips.distance_km[rows[kept]]
    return replace(laid, energy_kwh=energy_kwh, distance_km=distance_km), notes


def align_visits(visits: Visits, period: Period, what: str) -> tuple[Visits, list[str]]:
    """Return the stays that overlap `period`, moved as trips are, and notes. Each keeps its length."""
    wall_s = to_wall_s(visits.arrival_s, period.timezone)
    # Stays may overlap, so only their arrivals claim a place.
    arrivals_s = np.column_stack([wall_s, wall_s + 1])
    rows, moved_s, outside = _copies(arrivals_s, to_wall_s(visits.departure_s, period.timezone), period)
    moved_arrival_s = from_wall_s(wall_s[rows] + moved_s, period.timezone)
    arrival_s = np.where(moved_s, moved_arrival_s, visits.arrival_s[rows])
    laid_s = np.column_stack([arrival_s, arrival_s + (visits.departure_s - visits.arrival_s)[rows]])
    order = arrival_s.argsort(kind="stable")
    kept = order[_counted(laid_s[order], rows[order], moved_s[order] != 0, period)]

    log = f"{what} ({_date(wall_s[0])} to {_date(wall_s[-1])})"
    if outside == 1 and not len(kept) and not _is_a_year_or_more(_span_s(arrivals_s)):
        raise InputError(
            f"{log} has no date in common with the simulated period ({period}), whatever the year. "
            "Give stays for the same weeks of the year as the load, or set visitors.per_day in its place."
        )
    laid = Visits(laid_s[kept, 0], laid_s[kept, 1], visits.wanted_kwh[rows[kept]])
    return laid, _notes(log, moved_s[kept], outside, "stays", "nobody comes then")


def _counted(laid_s: Seconds, rows: Seconds, moved: NDArray[np.bool_], period: Period) -> NDArray[np.bool_]:
    """Return the mask of the placed trips that overlap `period`, without spare copies of one that it cuts.

    A year is longer than 52 weeks, so a trip that is under way at one end may fit in whole at the other.
    """
    kept = touching(laid_s, period)
    is_cut = (laid_s[:, 0] < period.start_s) | (laid_s[:, 1] > period.end_s)
    years = ceil((period.end_s - period.start_s) / _LONGEST_YEAR_S)
    for cut in np.flatnonzero(kept & is_cut):
        whole = np.flatnonzero(kept & ~is_cut & (rows == rows[cut]))
        if len(whole) >= years:
            # A trip on its own dates is never the spare one.
            kept[cut if moved[cut] else whole[-1]] = False
    return kept


def _span_s(wall_s: Seconds) -> Seconds:
    """Return the start and end of the days that the log covers: the calendar year, if it nearly fills one."""
    days = wall_s[[0, -1], 0] // DAY_S
    span_s = (days + np.array([0, 1])) * DAY_S
    first_year, last_year = days.astype("datetime64[D]").astype("datetime64[Y]")
    if first_year == last_year and _is_a_year_or_more(span_s):
        return (first_year + np.array([0, 1], "timedelta64[Y]")).astype("datetime64[s]").astype(np.int64)
    return span_s


def _is_a_year_or_more(span_s: Seconds) -> bool:
    return bool(span_s[1] - span_s[0] >= _YEAR_S - _QUIET_S)


def _is_of_the_period(span_s: Seconds, window_s: Seconds) -> bool:
    """Return whether the log dates from the period, so that its days without trips need no filling."""
    length_s = span_s[1] - span_s[0]
    together_s = max(span_s[1], window_s[1]) - min(span_s[0], window_s[0])
    whole_years_s = ceil(length_s / _LONGEST_YEAR_S) * _LONGEST_YEAR_S
    longest_s = max(_LONGEST_YEAR_S, min(whole_years_s, length_s + _QUIET_S))
    if _is_a_year_or_more(window_s):
        # A log of several years may be quiet for half a year, and one within the period for nearly a whole.
        is_within = together_s == window_s[1] - window_s[0]
        years = ceil((length_s - _QUIET_S) / _YEAR_S) if is_within else round(length_s / _YEAR_S)
        longest_s = max(longest_s, years * _LONGEST_YEAR_S)
    return bool(span_s[0] < window_s[1] and window_s[0] < span_s[1] and together_s <= longest_s)


def _shifts_s(span_s: Seconds, window_s: Seconds) -> list[int]:
    """Return the shift of each copy of the log. The best copy comes first."""
    middle_day = np.array([span_s.sum() // 2 // DAY_S])
    # A year more on either side, for a trip that is still under way when the period begins.
    first, last = floor((window_s[0] - span_s[1]) / _YEAR_S), ceil((window_s[1] - span_s[0]) / _YEAR_S)
    years = range(first - 1, last + 1)
    nearest = [round(int((same_date(middle_day, year) - middle_day)[0]) / 7) * _WEEK_S for year in years]

    def rank(shift_s: int) -> tuple[bool, int, int]:
        covered_s = int(min(span_s[1] + shift_s, window_s[1]) - max(span_s[0] + shift_s, window_s[0]))
        return not (shift_s == 0 and covered_s > 0), -covered_s, abs(shift_s)

    nearest.sort(key=rank)
    if not _is_a_year_or_more(span_s):
        return nearest
    # The nearest dates lie 52 or 53 weeks apart, and 53 leave a gap. A copy 52 weeks on closes it.
    wrapped = [shift_s + weeks * _WEEK_S for shift_s in nearest for weeks in (52, -52)]
    if window_s[1] - window_s[0] <= _LONGEST_YEAR_S:
        # What falls off one end of the period then comes back at the other.
        return [nearest[0], *wrapped[:2]]
    return list(dict.fromkeys(nearest + wrapped))


def _copies(wall_s: Seconds, ends_s: Seconds, period: Period) -> tuple[Seconds, Seconds, float]:
    """Return the row and shift of each placed trip by new departure, and the period's uncovered share."""
    span_s, window_s = _span_s(wall_s), wall_window_s(period)
    # A log may open with what is under way when the period begins. That does not make it any longer.
    opens_under_way = (ends_s[wall_s[:, 0] < window_s[0]] >= window_s[0]).all()
    own_s = _span_s(wall_s.clip(min=window_s[0])) if opens_under_way else span_s
    if _is_of_the_period(own_s, window_s):
        return np.arange(len(wall_s)), np.zeros(len(wall_s), np.int64), _share_outside(window_s, own_s[None])
    rows = moved_s = np.empty(0, np.int64)
    claimed_s = np.empty((0, 2), np.int64)
    for shift_s in _shifts_s(span_s, window_s):
        copy_s = wall_s + shift_s
        departures_s = copy_s[:, :1] + np.array([0, 1])
        free = ~overlapping(departures_s, claimed_s) & ~overlapping(copy_s, wall_s[rows] + moved_s[:, None])
        rows = np.append(rows, np.flatnonzero(free))
        moved_s = np.append(moved_s, np.full(free.sum(), shift_s))
        claimed_s = np.vstack([claimed_s, span_s + shift_s])
    # In the repeated hour the clock runs backwards, which must not reorder the log.
    order = np.argsort(np.maximum.accumulate(wall_s[:, 0])[rows] + moved_s, kind="stable")
    return rows[order], moved_s[order], _share_outside(window_s, claimed_s)


def _share_outside(window_s: Seconds, spans_s: Seconds) -> float:
    """Return the share of the window that none of the equally long spans covers."""
    starts_s, ends_s = np.sort(spans_s, axis=0).clip(*window_s).T
    gaps_s = np.append(starts_s, window_s[1]) - np.append(window_s[0], ends_s)
    return float(gaps_s.clip(min=0).sum() / max(window_s[1] - window_s[0], 1))


def _notes(log: str, moved_s: Seconds, outside: float, rows: str, otherwise: str) -> list[str]:
    notes = []
    if moved_s.all() and moved_s.any():
        notes.append(f"{log} was laid on the period by weekday and clock time.")
    elif moved_s.any():
        notes.append(
            f"{log} does not cover the period, so {np.count_nonzero(moved_s)} {rows} were repeated from "
            "the same weeks of another year, by weekday and clock time."
        )
    if outside > _NOTABLE_SHARE:
        notes.append(f"{log} leaves {100 * outside:.0f} % of the period uncovered; {otherwise}.")
    return notes


def _date(wall_s: int) -> str:
    return str(np.datetime64(int(wall_s) // DAY_S, "D"))
