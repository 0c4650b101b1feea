"""Clean the rows of one series: convert times to UTC, sort them and remove duplicates."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from v2hsim.core.timeline import Floats
from v2hsim.inputs.readers import timezones
from v2hsim.inputs.readers.dates import DAY_MS, HOUR_MS, NO_TIME, Millis
from v2hsim.inputs.readers.request import MAX_YEARS, Request, pluralize
from v2hsim.inputs.readers.table import Mask

_EARLIEST_MS = -70 * 365 * DAY_MS
_LATEST_MS = 230 * 365 * DAY_MS


@dataclass(frozen=True, eq=False)
class Rows:
    """The time, the value and the source line number of each row."""

    time_ms: Millis
    values: Floats
    lines: NDArray[np.int32]
    length_ms: Millis | None = None
    """The interval lengths, if the table gives both start and end times."""

    def __len__(self) -> int:
        return len(self.time_ms)

    def __getitem__(self, which: Any) -> "Rows":
        length_ms = None if self.length_ms is None else self.length_ms[which]
        return Rows(self.time_ms[which], self.values[which], self.lines[which], length_ms)


def time_text(ms: int) -> str:
    return str(np.datetime64(int(ms) // 1000, "s")).replace("T", " ").removesuffix(":00")


def drop_empty_rows(request: Request, rows: Rows) -> Rows:
    """Drop rows with neither time nor value. Raise for a value without a time, or too long a period."""
    if (is_blank := rows.time_ms == NO_TIME).any():
        if (is_orphan := is_blank & ~np.isnan(rows.values)).any():
            raise request.error("this value has no time. Add it or remove the row.", rows.lines[is_orphan][0])
        rows = rows[~is_blank]
    if np.isnan(rows.values).all():
        raise request.error(
            f"the column that was read is empty. Export it again, or set {request.setting('column')}."
        )
    check_period(request, rows.time_ms, rows.lines)
    return rows


def check_period(request: Request, time_ms: Millis, lines: NDArray[np.int32]) -> None:
    first, last = int(time_ms.argmin()), int(time_ms.argmax())
    for row in (first, last):
        if not _EARLIEST_MS < time_ms[row] < _LATEST_MS:
            raise request.error(
                f"{time_text(time_ms[row])} is not between 1900 and 2199. Correct it.", lines[row]
            )
    if time_ms[last] - time_ms[first] > MAX_YEARS * 366 * DAY_MS:
        word = request.row_word
        raise request.error(
            f"it runs from {time_text(time_ms[first])} ({word} {lines[first]}) to {time_text(time_ms[last])} "
            f"({word} {lines[last]}), which is past the limit of {MAX_YEARS} years. Correct or shorten it."
        )


def rows_to_utc(request: Request, rows: Rows, zone: str) -> Rows:
    """Return `rows` with their local times in `zone` converted to UTC."""
    if 2 * np.count_nonzero(rows.time_ms[1:] < rows.time_ms[:-1]) > len(rows):
        rows = rows[::-1]  # newest first
    is_skipped = timezones.skipped(rows.time_ms, zone)
    if is_skipped.any():
        if not np.nan_to_num(rows.values[is_skipped]).any() and _is_padding(rows, is_skipped):
            rows = rows[~is_skipped]
        else:
            return _in_standard_time(request, rows, zone, int(is_skipped.argmax()))
    return replace(rows, time_ms=timezones.to_utc(rows.time_ms, zone))


def _is_padding(rows: Rows, is_skipped: Mask) -> bool:
    """Return whether the rows in spring's skipped hour are filler: blank or zero, unlike the row before."""
    before = max(int(is_skipped.argmax()) - 1, 0)
    return bool(np.isnan(rows.values[is_skipped]).all() and not np.isnan(rows.values[before])) or bool(
        np.nan_to_num(rows.values[before])
    )


def _in_standard_time(request: Request, rows: Rows, zone: str, row: int) -> Rows:
    """Read times as standard time if they run evenly through the hour skipped in spring, or else raise."""
    steps_ms = np.diff(np.unique(rows.time_ms[np.abs(rows.time_ms - rows.time_ms[row]) <= DAY_MS // 8]))
    if request.settings.timezone or (len(steps_ms) and steps_ms.max() > 1.5 * np.median(steps_ms)):
        raise request.error(
            f"{_skipped_message(rows.time_ms[row], zone)}. Correct it, or set "
            f"{request.setting('timezone')} to a zone without summer time: UTC, or Etc/GMT-1 for UTC+1.",
            rows.lines[row],
        )
    return replace(rows, time_ms=rows.time_ms - standard_time_ms(request, int(rows.time_ms[row]), zone))


def standard_time_ms(request: Request, skipped_ms: int, zone: str) -> int:
    """Return the standard-time UTC offset for a file with a nonexistent local time, and note its use."""
    offset_ms = timezones.standard_offset_ms(zone, skipped_ms)
    request.interpretation["timezone"] = name = f"UTC{offset_ms / HOUR_MS:+g}"
    request.note(
        f"{_skipped_message(skipped_ms, zone)}. So all times were read as {name}, without summer time. "
        f"If they are UTC, set {request.setting('timezone')}."
    )
    return offset_ms


def _skipped_message(wall_ms: int, zone: str) -> str:
    return f"{time_text(wall_ms)} does not exist in {zone}, where the clocks skip that hour"


def sort_and_deduplicate(request: Request, rows: Rows, *, last_wins: bool) -> Rows:
    """Sort by time and drop duplicates. Conflicting values raise an error, unless `last_wins`."""
    if (rows.time_ms[1:] > rows.time_ms[:-1]).all():
        return rows
    if (rows.time_ms[1:] < rows.time_ms[:-1]).any():
        request.note("The rows were out of order, and were sorted by time.")
    is_missing = np.isnan(rows.values)
    # Among rows of one time, those with a value come last, and the last is kept.
    rows = rows[
        np.lexsort((~is_missing, rows.time_ms)) if is_missing.any() else rows.time_ms.argsort(kind="stable")
    ]
    repeated = np.flatnonzero(rows.time_ms[1:] == rows.time_ms[:-1])
    if not len(repeated):
        return rows
    clashes = repeated[np.abs(rows.values[repeated] - rows.values[repeated + 1]) > 0]
    if len(clashes) and not last_wins:
        row = clashes[0]
        raise request.error(
            f"it has the same time as {request.row_word} {rows.lines[row]}, but another value "
            f"({rows.values[row + 1]:g}, not {rows.values[row]:g}). Remove one of them, or if the clocks "
            f"changed then, set {request.setting('timezone')}.",
            rows.lines[row + 1],
        )
    request.note(f"Left out {pluralize(len(repeated), 'repeated row')}.")
    is_kept = np.ones(len(rows), bool)
    is_kept[repeated] = False
    return rows[is_kept]
