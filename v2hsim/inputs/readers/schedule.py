"""Read a schedule of set-points. Unlike a measured series, it is never resampled and its gaps stay open."""

import re
from dataclasses import dataclass, replace
from difflib import get_close_matches

import numpy as np

from v2hsim.core.schedule import BATTERY_COLUMN, WALLBOX_COLUMN, Schedule, vehicle_column
from v2hsim.core.timeline import HOUR_S, Floats, Seconds, to_time
from v2hsim.inputs.readers.channels import Channel, find_channels
from v2hsim.inputs.readers.choices import column_values
from v2hsim.inputs.readers.column_selection import channels_by_setting, list_channels, resolve_unit
from v2hsim.inputs.readers.file_formats import open_table
from v2hsim.inputs.readers.number_parsing import read_numbers, unit_suffix
from v2hsim.inputs.readers.raw_series import in_utc
from v2hsim.inputs.readers.request import Request, Source, duration_text, pluralize
from v2hsim.inputs.readers.rows import Rows, drop_empty_rows, sort_and_deduplicate
from v2hsim.inputs.readers.table import Table
from v2hsim.inputs.readers.timestamps import NO_TIME
from v2hsim.inputs.readers.units import find_unit
from v2hsim.scenario.input_file import FileSettings

_LARGEST_W = 1e9
_SMALLEST_PEAK_W = 50
# `export` writes an apostrophe before a name that a spreadsheet would take for a formula.
_SET_POINT = re.compile(
    r"(?:(?:'(?=[-=+@]))?(?P<vehicle>.+)\.(?=wallbox))?(?P<store>wallbox|battery)"
    r"(?:[ _\[(]+(?P<unit>[km]?w)(?:[ \[(]+(?P=unit))?[\])]?)?",
    re.IGNORECASE,
)
_EMHASS_BATTERY = "P_batt"
"""EMHASS's name for the battery's power in W, which is positive when it discharges."""
_WANTED = (
    f"Name a column {WALLBOX_COLUMN}, {BATTERY_COLUMN} or, for one vehicle of a fleet, "
    f"{vehicle_column('NAME')}; _kw and _mw are read too. Positive means charging"
)


@dataclass(frozen=True, eq=False)
class ScheduleReading:
    schedule: Schedule
    notes: tuple[str, ...] = ()
    """Each assumption and warning, as a sentence for the user."""


def read_schedule(source: Source, settings: FileSettings, timezone: str) -> ScheduleReading:
    """Read set-points in W, with NaN for empty cells and missing rows. `timezone` is the site's."""
    request = Request(source, "schedule", settings, timezone)
    return ScheduleReading(examine_schedule(request), request.named_notes())


def examine_schedule(request: Request) -> Schedule:
    """Return the schedule, and leave the notes in `request`."""
    request.note_unused("cumulative", "set-points are powers")
    if request.settings.max_gap_share != FileSettings().max_gap_share:
        request.note_unused("max_gap_share", "the gaps of a schedule are left to the strategy")
    table = open_table(request)
    channels = _set_point_channels(table)
    first = next(iter(channels.values()))
    with table.all_rows([*first.axis.columns, *(channel.column for channel in channels.values())]):
        powers_w = np.column_stack([_read_power_w(table, channel) for channel in channels.values()])
        stamps, length_ms = first.axis.read(table, len(powers_w))
    if length_ms is not None or first.axis.main is None:
        request.note_unused("label", "it is clear where each interval starts")

    # The clock is judged once for all columns and whatever they hold, so each row's value is its number.
    is_blank = (stamps.ms == NO_TIME) & np.isnan(powers_w).all(axis=1)
    numbers = np.where(is_blank, np.nan, np.arange(len(powers_w)) + 1)
    numbered = Rows(stamps.ms, numbers, table.line_numbers(len(numbers)), length_ms)
    numbered, base = in_utc(table, first, drop_empty_rows(request, numbered), stamps)
    columns = [
        sort_and_deduplicate(request, replace(numbered, values=values), last_wins=False)
        for values in powers_w[numbered.values.astype(int) - 1].T
    ]
    request.interpretation["label"] = base.label
    if base.is_label_assumed:
        request.assumed.add("label")
    start_s, length_s = _intervals_s(request, columns[0], ends=base.label == "end")
    values = np.column_stack([rows.values for rows in columns])
    if np.isnan(values).all():
        request.note("Warning: all of its set-points are empty, so everything is left to the strategy.")
    return _on_even_step(request, start_s, length_s, tuple(channels), values)


def _set_point_channels(table: Table) -> dict[str, Channel]:
    """Return the channels to read, each with the unit in its name, by their names in a `Schedule`."""
    request, channels = table.request, find_channels(table)
    names = {channel: name for channel in channels if (name := _schedule_column(request, channel))}
    if not names:
        found = f"It has {list_channels(channels)}. " if channels else ""
        lacks_unit = any(_SET_POINT.fullmatch(each.name.strip()) for each in channels if not each.category)
        raise request.error(
            f"no column holds set-points. {found}{_WANTED}, so reverse the sign of a dispatch that is "
            "positive when discharging, such as PyPSA's.",
            setting="unit" if lacks_unit else None,
            candidates=["W", "kW", "MW"] * lacks_unit,
        )
    for channel in channels:
        if channel not in names and _resembles_set_point(channel.name):
            request.note(f"Warning: {channel} was not read. If it holds set-points, rename it. {_WANTED}.")
    chosen: dict[str, Channel] = {}
    for channel in names if request.settings.column is None else channels_by_setting(request, list(names)):
        if rival := chosen.get(names[channel]):
            advice = f"Remove one, or choose by {request.setting('column')}."
            problem = f"both {list_channels([rival, channel])} give {names[channel]}. {advice}"
            # Each candidate has one of the rivals, and a column for each of the other set-points.
            others = {name: each for each, name in reversed(names.items()) if name != names[channel]}
            groups = [[each, *others.values()] for each in names if names[each] == names[channel]]
            raise request.error(problem, setting="column", candidates=column_values(groups, list(names)))
        named = _SET_POINT.fullmatch(channel.name.strip())
        chosen[names[channel]] = replace(channel, unit=find_unit((named["unit"] or "") if named else "W"))
    if len({channel.axis for channel in chosen.values()}) > 1:
        raise request.error("its set-points have separate columns of times. Give them one in common.")
    request.interpretation["column"] = ", ".join(channel.name for channel in chosen.values())
    groups = [list(chosen.values()), *([channel] for channel in names)]
    request.offer("column", column_values(groups, list(names)))
    return chosen


def _schedule_column(request: Request, channel: Channel) -> str | None:
    if channel.name.strip() == _EMHASS_BATTERY:
        return BATTERY_COLUMN
    found = _SET_POINT.fullmatch(channel.name.strip())
    if not found or channel.category or not (found["unit"] or request.settings.unit):
        return None
    if found["vehicle"]:
        return vehicle_column(found["vehicle"])
    return WALLBOX_COLUMN if found["store"].lower() == "wallbox" else BATTERY_COLUMN


def _resembles_set_point(name: str) -> bool:
    """Return whether `name` may be a misspelt set-point, or EMHASS's for a load such as a car."""
    name = name.lower().rpartition(".")[2]
    is_close = get_close_matches(name, [WALLBOX_COLUMN, BATTERY_COLUMN], cutoff=0.7)
    return bool(is_close or re.search("wallbox|batt|p_deferrable", name)) and "soc" not in name


def _read_power_w(table: Table, channel: Channel) -> Floats:
    request, column, unit = table.request, channel.column, resolve_unit(table, channel)
    if (in_cells := find_unit(unit_suffix(column))) and in_cells != unit:
        problem = f"the cells of {column} are in {in_cells.symbol}, not in {unit.symbol}."
        advice = f"Rename it, or set {request.setting('unit')}."
        raise request.error(f"{problem} {advice}", setting="unit", candidates=[in_cells.symbol])
    power_w = read_numbers(table, column) * unit.factor
    if (is_absurd := np.abs(power_w) > _LARGEST_W).any():
        problem = f"is more than {_LARGEST_W / 1e9:g} GW. Correct it, or the unit, which is {unit.symbol}."
        raise table.cell_error(column, int(is_absurd.argmax()), problem)
    if request.settings.unit is None and 1 < np.nanmax(np.abs(power_w), initial=0) < _SMALLEST_PEAK_W:
        request.note(f"Warning: {channel} stays below {_SMALLEST_PEAK_W} W. Check that it is not in kW.")
    if channel.name.strip() != _EMHASS_BATTERY:
        return power_w
    request.note(f"Read {channel} as {BATTERY_COLUMN} with EMHASS's sign: positive means discharging.")
    return 0 - power_w  # which, unlike -power_w, makes no -0.0


def _intervals_s(request: Request, rows: Rows, *, ends: bool) -> tuple[Seconds, Seconds]:
    """Return the start and the length of each row's interval. Without end times, all have the usual step."""
    length_ms = 0 if rows.length_ms is None else rows.length_ms
    if (is_fraction := (rows.time_ms % 1000 != 0) | (length_ms % 1000 != 0)).any():
        raise request.error("its time is no whole second. Round the times.", rows.lines[is_fraction][0])
    time_s = rows.time_ms // 1000
    if rows.length_ms is not None:
        if len(early := np.flatnonzero(np.diff(rows.time_ms) < rows.length_ms[:-1])):
            problem = "its interval begins before the one before it ends. Correct their times."
            raise request.error(problem, rows.lines[early[0] + 1], rows.lines[early[0]])
        return time_s, rows.length_ms // 1000
    advice = "Give a row for every step, or each row's end in a column named end."
    if len(rows) < 2:
        raise request.error(f"it has a single row, which tells no step. {advice}")
    step_s = _commonest(np.diff(time_s))
    step = duration_text(step_s)
    if step_s > HOUR_S:
        raise request.error(f"its step is {step}, and the longest is one hour. {advice}")
    if (is_off := time_s % step_s != _commonest(time_s % step_s)).any():
        problem = f"its time is off the step of {step} that the other rows have."
        raise request.error(f"{problem} Correct it. {advice}", rows.lines[is_off][0])
    return time_s - step_s * ends, np.full(len(rows), step_s)


def _commonest(values: Seconds) -> int:
    """Return the most frequent value, and of several the smallest."""
    distinct, counts = np.unique(values, return_counts=True)
    return int(distinct[counts.argmax()])


def _on_even_step(
    request: Request, start_s: Seconds, length_s: Seconds, columns: tuple[str, ...], values: Floats
) -> Schedule:
    """Return the intervals at the longest step that divides them all, with NaN between them."""
    gap_s = np.r_[np.diff(start_s) - length_s[:-1], 0]
    step_s = int(np.gcd.reduce(np.r_[length_s, gap_s]))
    step_s = step_s if step_s <= HOUR_S else int(np.gcd(step_s, HOUR_S))
    counts = np.column_stack([length_s, gap_s]).ravel() // step_s
    request.check_rows(int(counts.sum()) * len(columns))
    even = np.full((counts.sum(), len(columns)), np.nan)
    is_given = np.repeat(np.tile([True, False], len(values)), counts)
    even[is_given] = np.repeat(values, counts[::2], axis=0)
    if len(gaps := np.flatnonzero(gap_s)):
        first = to_time(int(start_s[gaps[0]] + length_s[gaps[0]]), request.site_timezone)
        request.note(
            f"Rows are missing for {duration_text(gap_s.sum())} in {pluralize(len(gaps), 'gap')}, first at "
            f"{first:%Y-%m-%d %H:%M}. That time is left to the strategy: a set-point is not held through it."
        )
    return Schedule(int(start_s[0]), step_s, columns, even)
