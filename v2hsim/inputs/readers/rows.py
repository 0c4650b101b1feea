"""Clean the rows of one series: drop empty rows and sums, sort by time and remove duplicates."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from v2hsim.core.timeline import Floats
from v2hsim.inputs.readers.request import MAX_YEARS, Request, pluralize, time_text
from v2hsim.inputs.readers.table import Lines
from v2hsim.inputs.readers.timestamps import DAY_MS, NO_TIME, TYPICAL_YEAR, Millis

_EARLIEST_MS = -70 * 365 * DAY_MS
_LATEST_MS = 230 * 365 * DAY_MS


@dataclass(frozen=True, eq=False)
class Rows:
    """The time, the value and the source line number of each row."""

    time_ms: Millis
    values: Floats
    lines: Lines
    length_ms: Millis | None = None
    """The interval lengths, if the table gives both start and end times."""

    def __len__(self) -> int:
        return len(self.time_ms)

    def __getitem__(self, which: Any) -> "Rows":
        length_ms = None if self.length_ms is None else self.length_ms[which]
        return Rows(self.time_ms[which], self.values[which], self.lines[which], length_ms)


def drop_empty_rows(request: Request, rows: Rows) -> Rows:
    """Drop rows with neither time nor value. Raise for a value without a time."""
    if (is_blank := rows.time_ms == NO_TIME).any():
        if (is_orphan := is_blank & ~np.isnan(rows.values)).any():
            raise request.error("this value has no time. Add it or remove the row.", rows.lines[is_orphan][0])
        rows = rows[~is_blank]
    if np.isnan(rows.values).all():
        setting = request.setting("column")
        raise request.column_error(f"the column that was read is empty. Export it again, or set {setting}.")
    return rows


def check_period(request: Request, time_ms: Millis, lines: Lines) -> None:
    first, last = int(time_ms.argmin()), int(time_ms.argmax())
    for row in (first, last):
        if not _EARLIEST_MS < time_ms[row] < _LATEST_MS:
            time = time_text(time_ms[row])
            raise request.error(f"{time} is not between 1900 and 2199. Correct it.", lines[row])
    if time_ms[last] - time_ms[first] > MAX_YEARS * 366 * DAY_MS:
        start, end = (f"{time_text(time_ms[row])} ({request.line_name(lines[row])})" for row in (first, last))
        problem = f"it runs from {start} to {end}, which is past the limit of {MAX_YEARS} years."
        raise request.error(f"{problem} Correct or shorten it.")


def on_typical_year(request: Request, rows: Rows, *, is_known: bool) -> Rows | None:
    """Return rows whose months follow each other, but come from various years, on one year. Else None."""
    if not 2 < len(rows) < 10**6:
        return None
    if not is_known and np.count_nonzero(np.abs(np.diff(rows.time_ms)) > 300 * DAY_MS) < 2:
        return None
    ends_day = int(rows.time_ms[0] % DAY_MS != 0)  # then 24:00 belongs to the month that it ends
    months = (rows.time_ms - ends_day).astype("datetime64[ms]").astype("datetime64[M]")
    new_months = np.datetime64(f"{TYPICAL_YEAR}-01") + months.astype(np.int64) % 12
    time_ms = rows.time_ms + (new_months.astype("datetime64[ms]") - months).astype(np.int64)
    is_kept = (time_ms - ends_day).astype("datetime64[ms]").astype("datetime64[M]") == new_months
    steps_ms = np.diff(time_ms[is_kept])
    if not (steps_ms > 0).all() or (steps_ms.max(initial=0) > DAY_MS and not is_known):
        return None
    if not is_kept.all():
        request.note(f"Left out {pluralize((~is_kept).sum(), 'row')} of 29 February.")
    return replace(rows, time_ms=time_ms)[is_kept]


def drop_sums(request: Request, rows: Rows) -> Rows:
    """Drop rows that cover the time of shorter ones, such as a day's sum among its quarter hours."""
    if rows.length_ms is None or not (is_long := rows.length_ms > 1.5 * np.median(rows.length_ms)).any():
        return rows
    short_ms = np.sort(rows.time_ms[~is_long & ~np.isnan(rows.values)])
    first, after = (np.searchsorted(short_ms, ms) for ms in (rows.time_ms, rows.time_ms + rows.length_ms))
    if not (is_sum := is_long & (after > first)).any():
        return rows
    count, where = pluralize(is_sum.sum(), "row"), request.line_name(rows.lines[is_sum][0])
    request.note(f"Left out {count}, first {where}, whose time is also given in shorter intervals.")
    return rows[~is_sum]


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
        advice = "Remove one of them."
        if len(clashes) > max(10, len(rows) / 10):
            advice = (
                f"So have {len(clashes) - 1:,} more rows. If it holds several series, keep one of them. If "
                'the time of day has a column of its own, name that "hour" or write it as 13:45.'
            )
        raise request.error(
            f"it has the same time as {request.line_name(rows.lines[row])}, but another value "
            f"({rows.values[row + 1]:g}, not {rows.values[row]:g}). {advice}",
            rows.lines[row + 1],
            rows.lines[row],
        )
    request.note(f"Left out {pluralize(len(repeated), 'repeated row')}.")
    return rows[np.r_[rows.time_ms[1:] != rows.time_ms[:-1], True]]
