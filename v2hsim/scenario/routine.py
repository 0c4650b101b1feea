"""A weekly routine, read from lines such as "Mon-Fri 07:30-17:00, 40 km"."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from v2hsim.core.errors import InputError
from v2hsim.core.language import tr
from v2hsim.core.timeline import DAY_S
from v2hsim.core.week import day_name, day_of, days_of, plain, time_of_day_s

KM_PER_MILE = 1.609344
_WEEK_S = 7 * DAY_S
_TOP_SPEED_KM_H = 200
_LINE = re.compile(
    r"(?P<days>[a-z][a-z ,-]*?)[ ,]+(?P<departure>\d\d?:\d\d)-"
    r"(?:(?P<return_day>[a-z]+) )?(?P<arrival>\d\d?:\d\d)[ ,]+"
    r"(?P<distance>\d+(?:\.\d+)?) ?(?P<unit>km|mi|miles?)"
)


class WeeklyTrip(NamedTuple):
    """One absence in every week. Times count from Monday 00:00 by the clock."""

    departure_s: int
    arrival_s: int
    distance_km: float
    line: str


def parse_routine(lines: Iterable[str]) -> list[WeeklyTrip]:
    """The trips of one week in order. The last may arrive in the following week."""
    week: list[WeeklyTrip] = []
    for line in lines:
        try:
            week += _parse_line(line)
        except ValueError as error:
            raise InputError(f'"{line}": {error}') from None
    week.sort()
    _refuse_overlap(week)
    return week


def _parse_line(line: str) -> list[WeeklyTrip]:
    if not (match := _LINE.fullmatch(plain(line))):
        raise ValueError(tr('write days, times and distance as in "Mon-Fri 07:30-17:00, 40 km", or with mi'))
    days = days_of(match["days"])
    departure_s = time_of_day_s(match["departure"])
    duration_s = time_of_day_s(match["arrival"]) - departure_s
    if match["return_day"] and len(days) > 1:
        raise ValueError(
            tr('a day of return needs one day of departure, as in "Fri 16:00-Sun 20:00, 300 km"')
        )
    if match["return_day"]:
        duration_s = (duration_s + (day_of(match["return_day"]) - days[0]) * DAY_S) % _WEEK_S
    elif duration_s < 0:
        duration_s += DAY_S
    if duration_s == 0:
        raise ValueError(
            tr("the car returns at the moment that it leaves. Give a later time or a day of return")
        )
    distance_km = float(match["distance"]) * (1 if match["unit"] == "km" else KM_PER_MILE)
    if distance_km > _TOP_SPEED_KM_H * duration_s / 3600:
        raise ValueError(
            tr("that is faster than {speed} km/h. Check the times and the distance", speed=_TOP_SPEED_KM_H)
        )
    starts_s = ((day * DAY_S + departure_s) % _WEEK_S for day in days)
    return [WeeklyTrip(start_s, start_s + duration_s, distance_km, line) for start_s in starts_s]


def _refuse_overlap(week: list[WeeklyTrip]) -> None:
    for number, trip in enumerate(week, start=1):
        weeks_later, position = divmod(number, len(week))
        following = week[position]
        if trip.arrival_s > following.departure_s + weeks_later * _WEEK_S:
            raise InputError(
                tr(
                    '"{first}" and "{second}" overlap on {day}. The car must be home before it leaves again',
                    first=trip.line,
                    second=following.line,
                    day=day_name(following.departure_s // DAY_S),
                )
            )
