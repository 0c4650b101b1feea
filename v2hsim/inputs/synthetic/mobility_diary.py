"""Draw one calendar year of a synthetic household's trips from its habits.

Times are local wall-clock seconds, so that people leave at the same hour in summer and in winter.
"""

from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from v2hsim.core.timeline import HOUR_S, Floats, Seconds
from v2hsim.inputs.absences import overlapping
from v2hsim.inputs.synthetic.mobility_habits import Habits, Outing, OvernightTrip

_SUNDAY = 6
_SHORTEST_STOP_S = 20 * 60
_SHORTEST_OUTING_H = 0.25
_LONGEST_OUTING_H = 14
# Averaged over the whole absence, including the time at the destination.
_TOP_MEAN_SPEED_KM_H = 70
# Germany's nationwide holidays, and the days between Christmas and New Year.
_DAYS_OFF = ((1, 1), (5, 1), (10, 3), *((12, day) for day in range(24, 32)))
_DAYS_OFF_AFTER_EASTER = (-2, 1, 39, 50)


class TravelDiary(NamedTuple):
    """Trips as rows of departure and arrival in wall-clock seconds, and the distance of each."""

    wall_s: Seconds
    distance_km: Floats


class _Calendar(NamedTuple):
    """Each day's start, month (from 0) and weekday. Public holidays count as Sundays."""

    midnight_s: Seconds
    month: NDArray[np.int64]
    weekday: NDArray[np.int64]


def draw_year(habits: Habits, year: int, random: np.random.Generator) -> TravelDiary:
    """Return the trips that begin in `year`, in order. Their distances sum to the annual distance."""
    days = _calendar(year)
    diary = _draw_overnight_trips(habits, days, random)
    for outing in filter(None, (habits.commute, *habits.outings)):
        diary = _add_if_free(diary, _draw_outings(outing, days, random))
    order = np.argsort(diary.wall_s[:, 0])
    return TravelDiary(diary.wall_s[order], _distances_km(diary, habits.annual_km)[order])


def _calendar(year: int) -> _Calendar:
    days = pd.date_range(date(year, 1, 1), date(year, 12, 31))
    easter = days[0] + pd.offsets.Easter()
    days_off = [date(year, month, day).timetuple().tm_yday - 1 for month, day in _DAYS_OFF]
    days_off += [easter.day_of_year - 1 + offset for offset in _DAYS_OFF_AFTER_EASTER]
    weekday = np.array(days.day_of_week)
    weekday[days_off] = _SUNDAY
    return _Calendar(np.asarray(days, "datetime64[s]").astype(np.int64), np.asarray(days.month) - 1, weekday)


def _draw_overnight_trips(habits: Habits, days: _Calendar, random: np.random.Generator) -> TravelDiary:
    """Draw holidays and visits until the household's nights away are used up."""
    at_home = np.ones(len(days.midnight_s), bool)
    firsts, lasts, distances_km = [], [], []
    nights_left = 0.0
    for stay in habits.stays:
        nights_left += stay.share * habits.nights_away
        while nights_left >= stay.nights[0]:
            nights = min(int(random.integers(*stay.nights, endpoint=True)), int(nights_left))
            nights_left -= nights
            if (first := _free_start(stay, nights, days, at_home, random)) is not None:
                at_home[first : first + nights + 1] = False
                firsts.append(first)
                lasts.append(first + nights)
                distances_km.append(stay.distance_km * random.lognormal(0, 0.4))
    departure_s = days.midnight_s[firsts] + _whole_minutes_s(random.triangular(6, 9.5, 17, len(firsts)))
    arrival_s = days.midnight_s[lasts] + _whole_minutes_s(random.triangular(11, 17, 22, len(lasts)))
    return TravelDiary(np.column_stack([departure_s, arrival_s]), np.array(distances_km))


def _free_start(
    stay: OvernightTrip, nights: int, days: _Calendar, at_home: NDArray[np.bool_], random: np.random.Generator
) -> int | None:
    """Draw a first day on which `stay` overlaps no other trip and ends within the year, if there is one."""
    free = np.convolve(at_home, np.ones(nights + 1))[nights:] == nights + 1
    weights = free * np.array(stay.weekdays)[days.weekday] * np.array(stay.months)[days.month]
    return int(random.choice(len(weights), p=weights / weights.sum())) if weights.any() else None


def _draw_outings(outing: Outing, days: _Calendar, random: np.random.Generator) -> TravelDiary:
    midnight_s = days.midnight_s[random.random(len(days.weekday)) < np.array(outing.chance)[days.weekday]]
    count = len(midnight_s)
    departure_h = random.normal(outing.departure_h, outing.departure_spread_h, count)
    departure_s = midnight_s + _whole_minutes_s(departure_h)
    # The longer the absence, the farther it leads.
    size = random.lognormal(-(outing.variation**2) / 2, outing.variation, count)
    duration_h = np.clip(outing.duration_h * size, _SHORTEST_OUTING_H, _LONGEST_OUTING_H)
    distance_km = outing.distance_km * size * random.lognormal(0, outing.variation, count)
    arrival_s = departure_s + _whole_minutes_s(duration_h)
    return TravelDiary(np.column_stack([departure_s, arrival_s]), distance_km)


def _add_if_free(diary: TravelDiary, plans: TravelDiary) -> TravelDiary:
    """Return the diary plus those of the trips in `plans` for which the car is available."""
    free = ~overlapping(plans.wall_s + np.array([-_SHORTEST_STOP_S, _SHORTEST_STOP_S]), diary.wall_s)
    free[1:] &= plans.wall_s[1:, 0] >= plans.wall_s[:-1, 1] + _SHORTEST_STOP_S
    wall_s = np.vstack([diary.wall_s, plans.wall_s[free]])
    return TravelDiary(wall_s, np.append(diary.distance_km, plans.distance_km[free]))


def _distances_km(diary: TravelDiary, annual_km: float) -> Floats:
    """Return the distances scaled to `annual_km`, each capped by what its trip's duration allows."""
    limit_km = _TOP_MEAN_SPEED_KM_H * np.diff(diary.wall_s).ravel() / HOUR_S
    # A stay-at-home household that is set to drive very far has to drive faster.
    limit_km *= max(1, 1.2 * annual_km / limit_km.sum())
    distance_km = diary.distance_km.copy()
    capped = np.zeros(len(distance_km), bool)
    while True:
        distance_km[~capped] *= (annual_km - limit_km[capped].sum()) / distance_km[~capped].sum()
        if not (too_far := distance_km > limit_km).any():
            return distance_km
        capped |= too_far
        distance_km[capped] = limit_km[capped]


def _whole_minutes_s(hours: Floats) -> Seconds:
    return 60 * np.round(60 * hours).astype(np.int64)
