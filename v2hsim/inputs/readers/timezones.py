"""Convert local (wall-clock) times to UTC across daylight saving time changes."""

from bisect import bisect_left
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from v2hsim.core.timeline import DAY_S
from v2hsim.inputs.readers.request import Request, time_text
from v2hsim.inputs.readers.table import Mask
from v2hsim.inputs.readers.timestamps import DAY_MS, HOUR_MS, Millis


@dataclass(frozen=True)
class _ClockChange:
    """A change of UTC offset. Local times from `from_ms` to `to_ms` are skipped or repeated."""

    from_ms: int
    to_ms: int
    shift_ms: int
    """The new UTC offset minus the old one: positive in spring."""


def offset_ms(zone: str, utc_ms: int) -> int:
    offset = datetime.fromtimestamp(utc_ms // 1000, ZoneInfo(zone)).utcoffset()
    return round(offset.total_seconds() * 1000) if offset else 0


def to_wall_ms(zone: str, utc_ms: int) -> int:
    return utc_ms + offset_ms(zone, utc_ms)


def standard_offset_ms(zone: str, utc_ms: int) -> int:
    """Return the zone's UTC offset without daylight saving time."""
    return min(offset_ms(zone, utc_ms + months * 30 * DAY_MS) for months in (0, 4, 8))


def standard_time_ms(request: Request, skipped_ms: int, zone: str) -> int:
    """Return the standard-time UTC offset for a file with a nonexistent local time, and note its use."""
    standard_ms = standard_offset_ms(zone, skipped_ms)
    request.interpretation["timezone"] = name = f"UTC{standard_ms / HOUR_MS:+g}"
    request.note(
        f"{skipped_message(skipped_ms, zone)}. So all times were read as {name}, without summer time. "
        f"If they are UTC, set {request.setting('timezone')}."
    )
    return standard_ms


def skipped_message(wall_ms: int, zone: str) -> str:
    return f"{time_text(wall_ms)} does not exist in {zone}, where the clocks skip that hour"


def skipped(wall_ms: Millis, zone: str) -> Mask:
    """Return the mask of local times that do not exist in `zone`, because the clocks were put forward."""
    found = np.zeros(len(wall_ms), bool)
    for change in _changes(wall_ms, zone):
        if change.shift_ms > 0:
            inside = (wall_ms >= change.from_ms) & (wall_ms < change.to_ms)
            # Some meters end the last winter interval at 02:00, and then have no 03:00.
            if (wall_ms[inside] != change.from_ms).any() or (wall_ms == change.to_ms).any():
                found |= inside
    return found


def to_utc(wall_ms: Millis, zone: str, *, is_series: bool = True) -> Millis:
    """Convert local times to UTC. With `is_series`, the row order resolves the hour repeated in autumn."""
    utc_ms = wall_ms - offset_ms(zone, int(wall_ms.min()) - 2 * DAY_MS)
    for change in _changes(wall_ms, zone):
        is_after = wall_ms >= change.to_ms
        if change.shift_ms < 0 and is_series:
            rows = np.flatnonzero((wall_ms >= change.from_ms) & (wall_ms <= change.to_ms))
            is_after[rows] = _is_second_pass(wall_ms[rows], change)
        np.subtract(utc_ms, change.shift_ms, out=utc_ms, where=is_after)
    return utc_ms


def _is_second_pass(wall_ms: Millis, change: _ClockChange) -> Mask:
    steps = np.diff(wall_ms)
    for turns in (np.flatnonzero(steps < 0), np.flatnonzero(steps <= 0)):
        if len(turns) == 1 and wall_ms[turns[0] + 1] - change.from_ms <= -change.shift_ms // 2:
            return np.arange(len(wall_ms)) > turns[0]
    # Sorted or shuffled rows: of two that have the same time, the first is the earlier.
    rows = pd.Series(wall_ms).groupby(wall_ms)
    is_second = rows.cumcount().to_numpy() % 2 == 1
    ends_twice = (wall_ms == change.to_ms).sum() == 2 and (wall_ms == change.from_ms).sum() == 1
    return is_second if ends_twice else is_second | (wall_ms == change.to_ms)


def _changes(wall_ms: Millis, zone: str) -> list[_ClockChange]:
    return _changes_between(int(wall_ms.min()) // DAY_MS - 2, int(wall_ms.max()) // DAY_MS + 2, zone)


@lru_cache(maxsize=64)
def _changes_between(first_day: int, last_day: int, zone: str) -> list[_ClockChange]:
    changes = []
    for day in range(first_day, last_day, 7):
        week = range(day * DAY_S, (day + 7) * DAY_S + 1)
        before, after = offset_ms(zone, week[0] * 1000), offset_ms(zone, week[-1] * 1000)
        if before != after:
            second = week[bisect_left(week, True, key=lambda second: offset_ms(zone, second * 1000) == after)]
            from_ms, to_ms = sorted((second * 1000 + before, second * 1000 + after))
            changes.append(_ClockChange(from_ms, to_ms, after - before))
    return changes
