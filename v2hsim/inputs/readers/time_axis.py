"""The time axis of a table: its columns, its time zone, and whether times label interval starts or ends."""

import re
from dataclasses import dataclass, replace
from difflib import get_close_matches
from zoneinfo import available_timezones

import numpy as np
import pandas as pd

from v2hsim.inputs.readers import timezones, vocabulary
from v2hsim.inputs.readers.known_source import SOLAR_ZONE, STANDARD_TIME, Label, plain, search
from v2hsim.inputs.readers.place import stated_location
from v2hsim.inputs.readers.request import duration_text, quoted
from v2hsim.inputs.readers.rows import Rows
from v2hsim.inputs.readers.table import Column, Table
from v2hsim.inputs.readers.time_columns import TimeColumns, find_time_columns
from v2hsim.inputs.readers.timestamps import DAY_MS, HOUR_MS, NO_TIME, Millis, Timestamps, has_field
from v2hsim.inputs.zones import zone_at, zone_with

_ZONE_REMARK = re.compile(r"(?i)time ?zone|zeitzone|tijdzone|times? (?:are )?in|zeit(?:en|angaben) in")
_STANDARD_TIME = vocabulary.Words(whole="mez|cet")
_OFFSET = re.compile(r"([+-])(\d\d?):?(\d\d)?$")
_SUMMER_TIME = vocabulary.Words(whole="mesz|cest|europe")
_RECENT_MS = 55 * 365 * DAY_MS


@dataclass(frozen=True, eq=False)
class TimeAxis:
    """The columns that label the rows (`main`, None without times) and those of a separate end time."""

    main: TimeColumns | None
    end: TimeColumns | None = None

    @property
    def columns(self) -> list[Column]:
        return [column for time in (self.main, self.end) if time for column in time.parts.values()]

    def read(self, table: Table, count: int) -> tuple[Timestamps, Millis | None]:
        """Return the time of each of `count` rows, and the interval lengths if there are end times."""
        if self.main is None:
            return _generate_times(table, count), None
        if table.request.settings.start or table.request.settings.step_s:
            table.request.note("It has times of its own, so the settings start and step_s were not used.")
        # The hour of a from and a to column is what the clock showed.
        has_periods = len(self.main.parts) > 1 and not self.end and not self.main.lacks_year
        stamps = self.main.read(table, resolve_timezone(table, self.main) if has_periods else None)
        if self.end:
            return stamps, _interval_lengths_ms(table, stamps, self.end.read(table))
        return _fix_midnight_dates(stamps), None


def find_time_axis(columns: list[Column], preferred: str = "") -> TimeAxis:
    """Return the time axis among `columns`. `preferred` is a known source's pattern for its column."""
    candidates = find_time_columns(columns)
    if named := [time for time in candidates if preferred and search(preferred, plain(time.own_name))]:
        return TimeAxis(named[0])
    candidates = [time for time in candidates if time.varies] or candidates  # skip a constant export time
    # If the time is given twice, prefer the column with a UTC offset, which is unambiguous.
    candidates.sort(key=lambda time: not (time.has_field("zone", "sign") or "utc" in time.name.lower()))
    ends = [m for m in candidates if m.own_name in vocabulary.END and m.own_name not in vocabulary.START]
    others = [time for time in candidates if time not in ends]
    starts = [time for time in others if time.own_name in vocabulary.START] or others
    end = ends[0] if ends else None
    return TimeAxis(starts[0], end) if starts else TimeAxis(end)


def resolve_timezone(table: Table, time: TimeColumns | None) -> str:
    """Return the zone of times without a UTC offset: the `given_timezone`, or else the site's."""
    return given_timezone(table, time) or table.request.site_timezone


def given_timezone(table: Table, time: TimeColumns | None) -> str | None:
    """Return the zone from the setting, the columns, the source's rules or the title, in that order."""
    if table.request.settings.timezone:
        return table.request.settings.timezone
    in_columns = _zone_in(table, [time.name if time else ""]) or _zone_in(
        table, [_timezone_column_text(table)]
    )
    # In "time in UTC, local_time in Europe/Berlin", each column has its own zone.
    own = time and table.stated(rf"(?<!\w)({re.escape(time.own_name)} in (?:UTC|GMT|\w+/\w+)\S*)")
    remarks = [own] if own else [line for line in reversed(table.title) if _ZONE_REMARK.search(line)]
    return in_columns or _zone_of_source(table) or _zone_in(table, remarks)


def _zone_in(table: Table, texts: list[str]) -> str | None:
    request = table.request
    for text in texts:
        if zone := vocabulary.stated_zone(text):
            if text in _STANDARD_TIME and text not in _SUMMER_TIME and not table.source.name:
                advice = f"For UTC+1 all year, set {request.setting('timezone')} to Etc/GMT-1."
                request.note(f"{quoted(text)} was taken to include summer time. {advice}")
            if zone not in ("UTC", "Europe/Berlin") and zone not in available_timezones():
                problem = f"its time zone {zone} is unknown. Set {request.setting('timezone')}."
                near = get_close_matches(zone, sorted(available_timezones()), cutoff=0.8)
                raise request.error(problem, setting="timezone", candidates=near + request.usual_zones)
            return zone
    return None


def _zone_of_source(table: Table) -> str | None:
    source, site_zone = table.source, table.request.site_timezone
    if source.utc_offset and (offset := table.stated_number(source.utc_offset)) is not None:
        return timezones.fixed_zone(offset * (1000 if abs(offset) > 24 else HOUR_MS))
    if source.timezone in (STANDARD_TIME, SOLAR_ZONE):
        if (location := stated_location(table)) and source.timezone == SOLAR_ZONE:
            return timezones.fixed_zone(round(location[1] / 15) * HOUR_MS)
        return timezones.standard_time(zone_at(location) if location else site_zone, _RECENT_MS)
    zones = (source.timezone,) if isinstance(source.timezone, str) else source.timezone
    return site_zone if site_zone in zones else next(iter(zones), None)


def stated_timezone(table: Table) -> str | None:
    """Return the zone that the table's times are in, or one with their offsets, or else the site's."""
    axis = find_time_axis(table.columns, table.source.time)
    stamped = [
        c for c in axis.columns if (has_field(c, "sign") if c.is_text else getattr(c.cells.type, "tz", None))
    ]
    if not stamped:
        zone = timezones.as_setting(resolve_timezone(table, axis.main))
        return zone if timezones.is_setting(zone) else None
    if (named := getattr(stamped[0].cells.type, "tz", None)) in available_timezones():
        return named
    offsets = (found.groups("0") for cell in stamped[0].sample if (found := _OFFSET.search(cell)))
    return zone_with(
        {int(sign + hours) * 3600 + int(sign + minutes) * 60 for sign, hours, minutes in offsets}
    )


def _timezone_column_text(table: Table) -> str:
    columns = [c for c in table.columns if c.name in vocabulary.ZONE and c.content == "text"]
    texts = sorted({text.strip() for column in columns for text in column.filled.unique().to_pylist()})
    found = set(map(vocabulary.stated_zone, texts))
    if len(found) > 1 or None in found:
        listed, setting = ", ".join(map(quoted, texts[:4])), table.request.setting("timezone")
        problem = f"{columns[0]} names no single time zone, but {listed}. Set {setting}."
        named = sorted(available_timezones() & found)
        raise table.request.error(problem, setting="timezone", candidates=named + table.request.usual_zones)
    return " ".join(texts)


def given_label(table: Table, axis: TimeAxis, *, has_plain_names: bool) -> Label | None:
    """Return what each row's time marks, if the table's form, the setting or the source's rules tell it."""
    if axis.main is None or axis.end or axis.main.has_field("until"):
        return "start"
    if label := table.request.settings.label or table.source.label:
        return label
    name = axis.main.own_name
    if has_plain_names or name in vocabulary.START:
        return "start"
    return "end" if name in vocabulary.END or axis.main.counts_hours_from_one else None


def assumed_label(table: Table, rows: Rows, zone: str) -> Label:
    """Return "end" for whole days that begin one step after midnight, or else "start", with a note."""
    request = table.request
    if request.is_pandas:
        return "start"
    setting = request.setting("label")
    if any(_looks_end_labelled(rows, candidate) for candidate in {zone, request.site_timezone}):
        request.note(
            f"Times were taken as the end of their interval, since the first is one step after midnight. "
            f"If they mark its start, set {setting}."
        )
        return "end"
    request.note(f"Times were taken as the start of their interval. If they mark its end, set {setting}.")
    return "start"


def _looks_end_labelled(rows: Rows, zone: str) -> bool:
    """Return whether the times run like 00:15 to 00:00, as whole days with end labels do."""
    if len(rows) < 2:
        return False
    step_ms = int(np.median(np.diff(rows.time_ms[:10])))
    first_value = int(np.isnan(rows.values[:2]).argmin())
    first, last = (timezones.to_wall_ms(zone, ms) % DAY_MS for ms in rows.time_ms[[first_value, -1]].tolist())
    # A start at 01:00 may be midnight in another zone, so hourly data must also end at 00:00.
    may_end_anywhere = step_ms < HOUR_MS and first_value == 0 and last != DAY_MS - step_ms
    return first == step_ms and (last == 0 or may_end_anywhere)


def _fix_midnight_dates(stamps: Timestamps) -> Timestamps:
    """Move 00:00 to the next day where an export writes it for 24:00, with the old date."""
    ms = stamps.ms
    rows = np.flatnonzero(ms[1:] < ms[:-1]) + 1
    back_ms = ms[rows - 1] - ms[rows]
    rows = rows[(ms[rows] % DAY_MS == 0) & (back_ms >= 23 * HOUR_MS) & (back_ms < DAY_MS)]
    if not len(rows) or np.count_nonzero(np.isin(ms, ms[rows])) > len(rows):  # or duplicate rows
        return stamps
    ms = ms.copy()
    ms[rows] += DAY_MS
    return replace(stamps, ms=ms)


def _interval_lengths_ms(table: Table, start: Timestamps, end: Timestamps) -> Millis:
    is_known = (start.ms != NO_TIME) & (end.ms != NO_TIME)
    length_ms = end.ms - start.ms
    length_ms[length_ms < -2 * HOUR_MS] += DAY_MS  # 23:45 to 00:00, with one date for both
    length_ms[length_ms % 60_000 == 59_999] += 1
    usual_ms = int(np.median(length_ms[is_known][:1000])) if is_known.any() else 0
    # The end may be the last second or minute that belongs to the interval, as in 00:00 to 00:14:59.
    spare_ms = 1000 if usual_ms % 60_000 == 59_000 else 60_000 if usual_ms % 300_000 == 240_000 else 0
    if spare_ms and np.median(np.abs(np.diff(start.ms[is_known][:1000], prepend=0))) == usual_ms:
        spare_ms = 0
    is_clock_change = (np.abs(length_ms - usual_ms) == HOUR_MS) & (not start.is_utc)
    length_ms[is_clock_change | ~is_known] = usual_ms
    length_ms += spare_ms
    backwards = np.flatnonzero(is_known & (length_ms <= 0))
    table.refuse_rows(backwards, "the interval does not end after it starts. Correct its times.")
    return length_ms


def _generate_times(table: Table, count: int) -> Timestamps:
    """Return times for a table without a time column, from the settings `start` and `step_s`."""
    request = table.request
    start, step_s = request.settings.start, request.settings.step_s
    year_step_s = next((days * 86_400 // count for days in (365, 366) if days * 86_400 % count == 0), None)
    if table.source.start and year_step_s in (1, 60) and not start:
        start, step_s = table.source.start, step_s or year_step_s
        request.note(f"It was taken to begin at {start}, with a value every {duration_text(step_s or 0)}.")
    if not start or not step_s:
        advice = f"Add one, or set {request.setting('start')} and {request.setting('step_s')}."
        steps_s = [900, 3600, 60, 1]
        if year_step_s and count >= 8760:
            advice += f" A year of {count:,} rows has a step of {year_step_s} s."
            steps_s = [year_step_s] * (year_step_s <= 3600) + steps_s
        problem = f"it has no column of times. {advice}"
        raise request.error(problem, setting="step_s" if start else "start", candidates=steps_s * bool(start))
    try:
        if not re.match(r"\d{4}-\d\d-\d\d", start):
            raise ValueError(start)
        first = pd.Timestamp(start)
        zone = timezones.as_setting(resolve_timezone(table, None))
        first = first if first.tz else first.tz_localize(zone, ambiguous=True)
    except ValueError:
        problem = f"{request.setting('start')} is {quoted(start)}, which is no time."
        raise request.error(f"{problem} Write it as 2024-01-01 00:00.", setting="start") from None
    return Timestamps(int(first.timestamp()) * 1000 + np.arange(count) * (step_s * 1000), is_utc=True)
