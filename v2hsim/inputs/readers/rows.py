"""Clean the rows of one series: convert times to UTC, sort them and remove duplicates."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from v2hsim.core.timeline import Floats
from v2hsim.inputs.readers import timezones
from v2hsim.inputs.readers.request import MAX_YEARS, Request, pluralize, time_text
from v2hsim.inputs.readers.table import Mask
from v2hsim.inputs.readers.timestamps import DAY_MS, NO_TIME, Millis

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


def drop_empty_rows(request: Request, rows: Rows) -> Rows:
    """Drop rows with neither time nor value. Raise for a value without a time, or too long a period."""
    if (is_blank := rows.time_ms == NO_TIME).any():
        if (is_orphan := is_blank & ~np.isnan(rows.values)).any():
            raise request.error("this value has no time. Add it or remove the row.", rows.lines[is_orphan][0])
        rows = rows[~is_blank]
    if np.isnan(rows.values).all():
        setting = request.setting("column")
        raise request.error(f"the column that was read is empty. Export it again, or set {setting}.")
    check_period(request, rows.time_ms, rows.lines)
    return rows


def check_period(request: Request, time_ms: Millis, lines: NDArray[np.int32]) -> None:
    first, last = int(time_ms.argmin()), int(time_ms.argmax())
    for row in (first, last):
        if not _EARLIEST_MS < time_ms[row] < _LATEST_MS:
            time = time_text(time_ms[row])
            raise request.error(f"{time} is not between 1900 and 2199. Correct it.", lines[row])
    if time_ms[last] - time_ms[first] > MAX_YEARS * 366 * DAY_MS:
        start, end = (f"{time_text(time_ms[row])} ({request.row_word} {lines[row]})" for row in (first, last))
        problem = f"it runs from {start} to {end}, which is past the limit of {MAX_YEARS} years."
        raise request.error(f"{problem} Correct or shorten it.")


def rows_to_utc(request: Request, rows: Rows, zone: str) -> Rows:
    """Return `rows` with their local times in `zone` converted to UTC."""
    if 2 * np.count_nonzero(rows.time_ms[1:] < rows.time_ms[:-1]) > len(rows):
        rows = rows[::-1]  # newest first
    if (is_skipped := timezones.skipped(rows.time_ms, zone)).any():
        if not _is_padding(rows, is_skipped):
            return _in_standard_time(request, rows, zone, int(is_skipped.argmax()))
        rows = rows[~is_skipped]
    return replace(rows, time_ms=timezones.to_utc(rows.time_ms, zone))


def _is_padding(rows: Rows, is_skipped: Mask) -> bool:
    """Return whether the rows in spring's skipped hour are filler: blank or zero, unlike the row before."""
    before, skipped = rows.values[max(int(is_skipped.argmax()) - 1, 0)], rows.values[is_skipped]
    if np.isnan(before) or np.nan_to_num(skipped).any():
        return False
    return bool(before != 0 or np.isnan(skipped).all())


def _in_standard_time(request: Request, rows: Rows, zone: str, row: int) -> Rows:
    """Read times as standard time if they run evenly through the hour skipped in spring, or else raise."""
    steps_ms = np.diff(np.unique(rows.time_ms[np.abs(rows.time_ms - rows.time_ms[row]) <= DAY_MS // 8]))
    if request.settings.timezone or (len(steps_ms) and steps_ms.max() > 1.5 * np.median(steps_ms)):
        raise request.error(
            f"{timezones.skipped_message(rows.time_ms[row], zone)}. Correct it, or set "
            f"{request.setting('timezone')} to a zone without summer time: UTC, or Etc/GMT-1 for UTC+1.",
            rows.lines[row],
        )
    offset_ms = timezones.standard_time_ms(request, int(rows.time_ms[row]), zone)
    return replace(rows, time_ms=rows.time_ms - offset_ms)


def sort_and_deduplicate(request: Request, rows: Rows, *, last_wins: bool) -> Rows:
    """Sort by time and drop duplicates. Conflicting values raise an error, unless `last_wins`."""
    if (rows.time_ms[1:] > rows.time_ms[:-1]).all():
        return rows
    if (rows.time_ms[1:] < rows.time_ms[:-1]).any():
        request.note("The rows were out of order, and were sorted by time.")
    # Among rows of one time, those with a value come last, and the last is kept.
    if (is_missing := np.isnan(rows.values)).any():
        rows = rows[np.lexsort((~is_missing, rows.time_ms))]
    else:
        rows = rows[rows.time_ms.argsort(kind="stable")]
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
    return rows[np.r_[rows.time_ms[1:] != rows.time_ms[:-1], True]]
