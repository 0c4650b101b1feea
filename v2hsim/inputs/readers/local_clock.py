"""Convert a series' local times to UTC, after checking that its clock changes when that of its zone does."""

from dataclasses import replace

import numpy as np

from v2hsim.inputs.readers import timezones
from v2hsim.inputs.readers.request import Request, pluralize, time_text
from v2hsim.inputs.readers.rows import Rows
from v2hsim.inputs.readers.table import Indices, Mask
from v2hsim.inputs.readers.timestamps import HOUR_MS, Millis
from v2hsim.inputs.readers.timezones import ClockChange
from v2hsim.inputs.zones import LARGE_ZONES


def rows_to_utc(request: Request, rows: Rows, zone: str, *, is_assumed: bool) -> tuple[Rows, str]:
    """Return `rows` in UTC, and their zone: `zone`, or its standard time if the clock never changes."""
    if 2 * np.count_nonzero(rows.time_ms[1:] < rows.time_ms[:-1]) > len(rows):
        rows = rows[::-1]  # newest first
    changes = timezones.clock_changes(rows.time_ms, zone)
    springs = [change for change in changes if change.shift_ms > 0 and _spans(rows.time_ms, change)]
    autumns = [change for change in changes if change.shift_ms < 0 and _spans(rows.time_ms, change)]
    is_forced = request.settings.timezone and not autumns and not springs
    if request.kind != "mobility" and not is_forced:
        _refuse_other_clock(request, rows, zone, changes)
    for change in springs:
        if len(valued := _values_in_skipped_hour(rows, change)):
            time_ms = int(rows.time_ms[valued[0]])
            finding = timezones.skipped_message(time_ms, zone)
            if _changes_with(rows.time_ms, autumns):  # so the clock does have summer time
                if request.kind != "prices":
                    advice = "Remove the rows of that hour, or leave their values empty."
                    raise request.error(f"{finding}. {advice}", rows.lines[valued[0]])
                rows = rows[(rows.time_ms < change.from_ms) | (rows.time_ms >= change.to_ms)]
                request.note(f"{finding}. So the prices of that hour were left out.")
                continue
            if request.settings.timezone or not _runs_through(rows.time_ms, change, evenly=False):
                standard = timezones.as_setting(timezones.standard_time(zone, time_ms))
                advice = f"set {request.setting('timezone')} to {standard}, which has no summer time"
                problem, zones = f"{finding}. Correct it, or {advice}.", [standard, "UTC"]
                zones = [zone for zone in zones if timezones.is_setting(zone)]
                raise request.error(problem, rows.lines[valued[0]], setting="timezone", candidates=zones)
            return _in_zone(rows, timezones.noted_standard_time(request, zone, time_ms, finding))
    never_repeats = autumns and all(_runs_through(rows.time_ms, change, evenly=True) for change in autumns)
    if is_assumed and never_repeats and all(_is_zero_throughout(rows, change) for change in springs):
        time_ms = autumns[0].from_ms
        finding = f"The clocks of {zone} repeat {time_text(time_ms)}, but those of the file do not"
        if springs:
            return _in_zone(rows, timezones.noted_standard_time(request, zone, time_ms, finding))
        # Many loggers keep local time, but only one of the two hours. Without a spring, nothing tells which.
        standard = timezones.as_setting(timezones.standard_time(zone, time_ms))
        advice = f"If it has no summer time, set {request.setting('timezone')} to {standard} or UTC."
        request.note(f"Warning: {finding[0].lower()}{finding[1:]}, which leaves a gap. {advice}")
    for change in springs:
        if (is_filler := _filler(rows, change)).any():
            count = pluralize(is_filler.sum(), "blank or zero row")
            request.note(f"Left out {count} in the hour that the clocks skip in spring.")
            rows = rows[~is_filler]
    return _in_zone(rows, zone)


def _in_zone(rows: Rows, zone: str) -> tuple[Rows, str]:
    return replace(rows, time_ms=timezones.to_utc(rows.time_ms, zone)), zone


def _spans(time_ms: Millis, change: ClockChange) -> bool:
    return bool(time_ms.min() < change.to_ms and time_ms.max() > change.from_ms)


def _around(time_ms: Millis, change: ClockChange, margin_ms: int) -> Indices:
    return np.flatnonzero((time_ms >= change.from_ms - margin_ms) & (time_ms <= change.to_ms + margin_ms))


def _runs_through(time_ms: Millis, change: ClockChange, *, evenly: bool) -> bool:
    """Return whether times pass a clock change without a gap, and with `evenly` also without a repeat."""
    near_ms = np.sort(time_ms[_around(time_ms, change, 2 * HOUR_MS)])
    steps_ms = np.diff(near_ms if evenly else np.unique(near_ms))
    if not evenly:
        return not len(steps_ms) or bool(steps_ms.max() <= 1.5 * np.median(steps_ms))
    return len(steps_ms) > 2 and near_ms[0] < change.from_ms and 0 < steps_ms.min() == steps_ms.max()


def _values_in_skipped_hour(rows: Rows, change: ClockChange) -> Indices:
    """Return the rows that show a running clock in the hour that spring skips.

    Its two edges are one moment. A meter that labels ends may use either, and fill in the rows between.
    """
    window = _around(rows.time_ms, change, 0)
    valued = window[np.nan_to_num(rows.values[window]) != 0]
    is_inner = (rows.time_ms > change.from_ms) & (rows.time_ms < change.to_ms)
    has_both_edges = len(set(rows.time_ms[valued].tolist())) > 1 and not is_inner.any()
    return valued if has_both_edges or is_inner[valued].any() else valued[:0]


def _filler(rows: Rows, change: ClockChange) -> Mask:
    """Return the mask of the rows without a value in the skipped hour, but for one at its edge."""
    window = _around(rows.time_ms, change, 0)
    is_filler = np.zeros(len(rows), bool)
    is_filler[window] = np.nan_to_num(rows.values[window]) == 0
    edges = window[np.isin(rows.time_ms[window], (change.from_ms, change.to_ms))]
    if len(edges) and is_filler[edges].all():
        is_filler[edges[np.lexsort((rows.time_ms[edges], ~np.isnan(rows.values[edges])))[-1]]] = False
    return is_filler


def _is_zero_throughout(rows: Rows, change: ClockChange) -> bool:
    """Return whether the skipped hour has rows like the night's around it, which then tell nothing."""
    values = rows.values[_around(rows.time_ms, change, HOUR_MS)]
    is_alike = (values == 0).all() or np.isnan(values).all()
    return bool(is_alike) and _runs_through(rows.time_ms, change, evenly=True)


def _refuse_other_clock(request: Request, rows: Rows, zone: str, own: list[ClockChange]) -> None:
    """Raise if the clock skips or repeats exactly the hour that another zone does, and `zone` does not."""
    if len(rows) < 24 or (step_ms := np.median(np.diff(rows.time_ms[:1000]))) <= 0:
        return
    uneven = np.flatnonzero(np.diff(rows.time_ms) != int(step_ms))
    jumps_ms = np.abs(rows.time_ms[uneven + 1] - rows.time_ms[uneven] - step_ms)
    by_an_hour = uneven[np.abs(jumps_ms - HOUR_MS) < step_ms / 2][:1000]
    breaks = [row for row in by_an_hour if not any(_is_at(rows.time_ms, row, change) for change in own)]
    for other in LARGE_ZONES if breaks else ():
        changes = [c for c in timezones.clock_changes(rows.time_ms, other) if _spans(rows.time_ms, c)]
        found = [[row for row in breaks if _is_at(rows.time_ms, row, change)] for change in changes]
        contradicts = any(_runs_through(rows.time_ms, change, evenly=True) for change in changes)
        if any(found) and not contradicts and not _changes_with(rows.time_ms, own):
            row = next(filter(None, found))[0]
            raise request.error(
                f"its clock changes at {time_text(rows.time_ms[row + 1])}, as in {other} but not in {zone}. "
                f"Set {request.setting('timezone')} to {other}, or to the zone that it is from.",
                *rows.lines[[row + 1, row]],
                setting="timezone",
                candidates=[other, *_zones_changing_as(other, rows.time_ms, changes)],
            )


def _zones_changing_as(zone: str, time_ms: Millis, changes: list[ClockChange]) -> list[str]:
    """Return the other large zones whose clocks change at the same local times."""
    others = (other for other in LARGE_ZONES if other != zone)
    return [other for other in others if set(changes) <= set(timezones.clock_changes(time_ms, other))]


def _is_at(time_ms: Millis, row: int, change: ClockChange) -> bool:
    """Return whether the step after `row` is the jump of `change`."""
    before_ms, after_ms = time_ms[row : row + 2]
    if change.shift_ms > 0:
        is_across = before_ms <= change.from_ms and after_ms >= change.to_ms
        return bool(is_across and after_ms - before_ms > change.shift_ms)
    return bool(change.from_ms <= after_ms <= before_ms <= change.to_ms)


def _changes_with(time_ms: Millis, changes: list[ClockChange]) -> bool:
    near = ((change, _around(time_ms, change, HOUR_MS)[:-1]) for change in changes)
    return any(_is_at(time_ms, row, change) for change, rows in near for row in rows)
