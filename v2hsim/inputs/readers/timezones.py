"""Convert local (wall-clock) times to UTC across daylight saving time changes."""

import re
from bisect import bisect_left
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from v2hsim.core.timeline import DAY_S
from v2hsim.inputs.readers.request import Request, time_text
from v2hsim.inputs.readers.table import Mask
from v2hsim.inputs.readers.timestamps import DAY_MS, HOUR_MS, NO_TIME, Millis

_EPOCH = datetime.fromtimestamp(0, UTC)  # on Windows, that function takes no earlier time


@dataclass(frozen=True)
class ClockChange:
    """A change of UTC offset. Local times from `from_ms` to `to_ms` are skipped or repeated."""

    from_ms: int
    to_ms: int
    shift_ms: int
    """The new UTC offset minus the old one: positive in spring."""


def fixed_zone(offset_ms: float) -> str:
    """Return the name, such as "UTC+9.5", under which this module knows a clock without summer time."""
    return f"UTC{offset_ms / HOUR_MS:+g}" if offset_ms else "UTC"


def as_setting(zone: str) -> str:
    """Return a zone's name as the setting `timezone` takes it, in which UTC+1 is Etc/GMT-1."""
    return f"Etc/GMT{-int(hours[1]):+d}" if (hours := re.fullmatch(r"UTC([+-]\d+)", zone)) else zone


def is_setting(zone: str) -> bool:
    """Return whether `as_setting` found a name for the zone. There is none for UTC+9.5."""
    return not zone.startswith(("UTC+", "UTC-"))


@lru_cache(maxsize=4096)
def offset_ms(zone: str, utc_ms: int) -> int:
    if zone.startswith(("UTC+", "UTC-")):
        return round(float(zone.removeprefix("UTC")) * HOUR_MS)
    offset = (_EPOCH + timedelta(milliseconds=utc_ms)).astimezone(ZoneInfo(zone)).utcoffset()
    return round(offset.total_seconds() * 1000) if offset else 0


def to_wall_ms(zone: str, utc_ms: int) -> int:
    return utc_ms + offset_ms(zone, utc_ms)


def standard_time(zone: str, utc_ms: int) -> str:
    """Return the `fixed_zone` that `zone` is without daylight saving time."""
    return fixed_zone(min(offset_ms(zone, utc_ms + months * 30 * DAY_MS) for months in (0, 4, 8)))


def noted_standard_time(request: Request, zone: str, wall_ms: int, finding: str) -> str:
    """Return the `standard_time` of `zone`, and note that `finding` led to it."""
    standard = standard_time(zone, wall_ms)
    request.note(
        f"{finding}. So all times were read as {standard}, without summer time. "
        f"If they are UTC or local time after all, set {request.setting('timezone')}."
    )
    return standard


def skipped_message(wall_ms: int, zone: str) -> str:
    return f"{time_text(wall_ms)} does not exist in {zone}, where the clocks skip that hour"


def skipped(wall_ms: Millis, zone: str) -> Mask:
    """Return the mask of local times that do not exist in `zone`, because the clocks were put forward."""
    found = np.zeros(len(wall_ms), bool)
    for change in clock_changes(wall_ms, zone):
        if change.shift_ms > 0:
            inside = (wall_ms >= change.from_ms) & (wall_ms < change.to_ms)
            # Some meters end the last winter interval at 02:00, and then have no 03:00.
            if (wall_ms[inside] != change.from_ms).any() or (wall_ms == change.to_ms).any():
                found |= inside
    return found


def to_utc(wall_ms: Millis, zone: str, *, is_series: bool = True) -> Millis:
    """Convert local times to UTC. With `is_series`, the row order resolves the hour repeated in autumn."""
    utc_ms = wall_ms - offset_ms(zone, int(wall_ms.min()) - 2 * DAY_MS)
    for change in clock_changes(wall_ms, zone):
        is_after = wall_ms >= change.to_ms
        if change.shift_ms < 0 and is_series:
            rows = np.flatnonzero((wall_ms >= change.from_ms) & (wall_ms <= change.to_ms))
            is_after[rows] = _is_second_pass(wall_ms[rows], change)
        np.subtract(utc_ms, change.shift_ms, out=utc_ms, where=is_after)
    return utc_ms


def periods_to_clock(day_ms: Millis, clock_ms: Millis, zone: str) -> Millis:
    """Return times of day, also for exports that number the periods of a day of 23 or 25 hours through."""
    is_known = (day_ms != NO_TIME) & (clock_ms != NO_TIME)
    for change in clock_changes(day_ms[is_known], zone) if is_known.any() else []:
        midnight_ms = change.from_ms // DAY_MS * DAY_MS
        rows = np.flatnonzero(is_known & (day_ms == midnight_ms))
        steps_ms = np.diff(np.unique(clock_ms[rows]))
        if len(set(steps_ms.tolist())) == 1 and steps_ms.sum() + steps_ms[0] == DAY_MS - change.shift_ms:
            start_ms = int(to_utc(np.array([midnight_ms]), zone, is_series=False)[0])
            clock_ms = clock_ms.copy()
            clock_ms[rows] = [to_wall_ms(zone, start_ms + ms) - midnight_ms for ms in clock_ms[rows].tolist()]
    return clock_ms


def _is_second_pass(wall_ms: Millis, change: ClockChange) -> Mask:
    steps = np.diff(wall_ms)
    for turns in (np.flatnonzero(steps < 0), np.flatnonzero(steps <= 0)):
        if len(turns) == 1 and wall_ms[turns[0] + 1] - change.from_ms <= -change.shift_ms // 2:
            return np.arange(len(wall_ms)) > turns[0]
    # Sorted or shuffled rows: of two that have the same time, the first is the earlier.
    rows = pd.Series(wall_ms).groupby(wall_ms)
    is_second = rows.cumcount().to_numpy() % 2 == 1
    ends_twice = (wall_ms == change.to_ms).sum() == 2 and (wall_ms == change.from_ms).sum() == 1
    return is_second if ends_twice else is_second | (wall_ms == change.to_ms)


def clock_changes(wall_ms: Millis, zone: str) -> list[ClockChange]:
    return _changes_between(int(wall_ms.min()) // DAY_MS - 2, int(wall_ms.max()) // DAY_MS + 2, zone)


@lru_cache(maxsize=64)
def _changes_between(first_day: int, last_day: int, zone: str) -> list[ClockChange]:
    changes = []
    for day in range(first_day, last_day, 7):
        week = range(day * DAY_S, (day + 7) * DAY_S + 1)
        before, after = offset_ms(zone, week[0] * 1000), offset_ms(zone, week[-1] * 1000)
        if before != after:
            second = week[bisect_left(week, True, key=lambda second: offset_ms(zone, second * 1000) == after)]
            from_ms, to_ms = sorted((second * 1000 + before, second * 1000 + after))
            changes.append(ClockChange(from_ms, to_ms, after - before))
    return changes
