"""Times with a price of their own, written as in "Jun-Sep Mon-Fri 16:00-21:00, 0.45"."""

import re
from datetime import datetime
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from v2hsim.core import week
from v2hsim.core.language import date_text, tr, translatable
from v2hsim.core.timeline import DAY_S, Floats, Seconds, to_times

_MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
_MINUTES_PER_DAY = DAY_S // 60
_MINUTES_PER_WEEK = 7 * _MINUTES_PER_DAY
# Only a dash that touches the number is a minus: in "06:00 - 0.25" it may be meant as a separator.
_PRICED = re.compile(r"(?P<when>.+?)(?P<gap>[ ,]+)(?P<minus>[-–−])?(?P<price>\d*\.?\d+)")
_WHEN = re.compile(
    r"(?:(?P<names>[a-z][a-z ,-]*?)(?:[ ,]+|$))?(?:(?P<start>\d\d?:\d\d)-(?P<end>\d\d?:\d\d))?"
)
_FORM = translatable(
    'write days, times and the price as in "Mon-Fri 22:00-06:00, 0.25", or with months "Nov-Feb, 0.3"'
)


class PriceWindow(NamedTuple):
    months: list[int]
    """January is 0."""
    minutes: Seconds
    """Of the week, from Monday 00:00 by the clock."""
    price: float


def prices_at(lines: tuple[str, ...], times_s: Seconds, timezone: str) -> Floats:
    """Return the price of the window that each time lies in, and NaN outside the windows."""
    clock = to_times(times_s, timezone)
    minute_of_week = clock.day_of_week * _MINUTES_PER_DAY + clock.hour * 60 + clock.minute
    return price_table(lines)[clock.month - 1, minute_of_week]


def cover_all_times(lines: tuple[str, ...]) -> bool:
    return bool(lines) and not np.isnan(price_table(lines)).any()


@lru_cache(maxsize=16)
def price_table(lines: tuple[str, ...]) -> Floats:
    """Return the prices by month and minute of the week, with NaN outside the windows. Refuses overlaps."""
    owners, prices = np.full((len(_MONTHS), _MINUTES_PER_WEEK), -1), []
    for number, line in enumerate(lines):
        try:
            window = _read(line)
        except ValueError as error:
            raise ValueError(f'"{line}": {error}') from None
        cells = np.ix_(np.array(window.months), window.minutes)
        if len(taken := np.argwhere(owners[cells] >= 0)):
            month, minute = window.months[taken[0, 0]], window.minutes[taken[0, 1]]
            day, hour = divmod(minute // 60, 24)
            clock = f"{hour:02}:{minute % 60:02}"
            raise ValueError(
                tr(
                    '"{first}" overlaps "{second}" on a {day} in {month} at {time}. Shorten one of them',
                    first=line,
                    second=lines[owners[month, minute]],
                    day=week.day_name(day),
                    month=date_text(datetime(2024, month + 1, 1), "LLLL"),
                    time=clock,
                )
            )
        owners[cells] = number
        prices.append(window.price)
    return np.array([*prices, np.nan])[owners]


def _read(line: str) -> PriceWindow:
    """Days are those on which the window opens. Its months begin and end at midnight."""
    priced = _PRICED.fullmatch(" ".join(line.split()))
    when = priced and _WHEN.fullmatch(week.plain(priced["when"]))
    # Without times or a comma, the number in "Jun 1" may be meant as a date.
    if not (priced and when and (when["start"] or "," in priced["gap"])):
        raise ValueError(tr(_FORM))
    price = float(priced["price"])
    months, days = _months_and_days(when["names"] or "daily")
    start, end = (week.time_of_day_s(when[edge] or "00:00") // 60 for edge in ("start", "end"))
    of_day = start + np.arange((end - start) % _MINUTES_PER_DAY or _MINUTES_PER_DAY)
    minutes = np.add.outer(np.array(days) * _MINUTES_PER_DAY, of_day).ravel() % _MINUTES_PER_WEEK
    return PriceWindow(months, minutes, -price if priced["minus"] else price)


def _months_and_days(names: str) -> tuple[list[int], list[int]]:
    """Read a list such as "nov-feb,jul mon-fri". Where it names no month or no day, all count."""
    items = re.split("[ ,]+", names)
    ranges = list(takewhile(bool, map(_month_range, items)))
    try:
        days = week.days_of(",".join(items[len(ranges) :]) or "daily")
    except ValueError as error:
        order = tr(
            "Months come first, as in Jan,Jun-Sep. Otherwise write days, times and the price as in "
            '"Mon-Fri 22:00-06:00, 0.25", or with months "Nov-Feb, 0.3"'
        )
        raise ValueError(f"{error}. {order}") from None
    return sorted(set().union(*ranges) or range(len(_MONTHS))), days


def _month_range(item: str) -> list[int]:
    """Return the months of an item such as "jul" or "nov-feb", or none if it is something else."""
    ends = [_month_of(name) for name in item.split("-", 1)]
    if -1 in ends:
        return []
    return [(ends[0] + offset) % 12 for offset in range((ends[-1] - ends[0]) % 12 + 1)]


def _month_of(name: str) -> int:
    """It takes three letters, since two do not tell March from May. Return -1 if it is no month."""
    return next(
        (n for n, known in enumerate(_MONTHS) if len(name) >= 3 and known.lower().startswith(name)), -1
    )
