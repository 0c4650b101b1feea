"""The time axis of a table: its columns, its time zone, and whether times label interval starts or ends."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from zoneinfo import available_timezones

import numpy as np
import pandas as pd

from v2hsim.inputs.readers import timezones, vocabulary
from v2hsim.inputs.readers.request import Request, duration_text, quoted
from v2hsim.inputs.readers.rows import Rows, rows_to_utc
from v2hsim.inputs.readers.table import Column, Table
from v2hsim.inputs.readers.time_columns import TimeColumns, find_time_columns
from v2hsim.inputs.readers.timestamps import DAY_MS, HOUR_MS, NO_TIME, Millis, Timestamps, has_field
from v2hsim.inputs.zones import zone_with

_ZONE_REMARK = re.compile(r"(?i)time ?zone|zeitzone|tijdzone|times? (?:are )?in|zeit(?:en|angaben) in")
_STANDARD_TIME = vocabulary.Words(whole="mez|cet")
_OFFSET = re.compile(r"([+-])(\d\d?):?(\d\d)?$")
_SUMMER_TIME = vocabulary.Words(whole="mesz|cest|europe")


@dataclass(frozen=True, eq=False)
class TimeAxis:
    """The columns that label the rows (`main`, None without times) and those of a separate end time."""

    main: TimeColumns | None
    end: TimeColumns | None = None

    @property
    def columns(self) -> list[Column]:
        return [column for time in (self.main, self.end) if time for column in time.parts.values()]

    @property
    def logs_changes(self) -> bool:
        """Whether a row is logged only on a change, so that a long step is not a gap."""
        return self.main is not None and self.main.name in vocabulary.ON_CHANGE

    @property
    def lacks_year(self) -> bool:
        return self.main is not None and self.main.lacks_year

    @property
    def is_pvgis(self) -> bool:
        """Whether times look like 20200101:0010 (PVGIS: UTC, with the minute of the satellite image)."""
        first_cells = [cell for column in self.columns for cell in column.sample[:1]]
        return any(re.fullmatch(r"\d{8}:\d{4}", cell) for cell in first_cells)

    def read(self, table: Table, count: int) -> tuple[Timestamps, Millis | None]:
        """Return the time of each of `count` rows, and the interval lengths if there are end times."""
        if self.main is None:
            return _generate_times(table, count), None
        if table.request.settings.start or table.request.settings.step_s:
            table.request.note("It has times of its own, so the settings start and step_s were not used.")
        stamps = self.main.read(table)
        if self.is_pvgis:
            full_hours_ms = np.where(stamps.ms == NO_TIME, NO_TIME, stamps.ms // HOUR_MS * HOUR_MS)
            return Timestamps(full_hours_ms, is_utc=True), None
        if self.end:
            return stamps, _interval_lengths_ms(table, stamps, self.end.read(table))
        return _fix_midnight_dates(stamps), None


def find_time_axis(columns: list[Column]) -> TimeAxis:
    candidates = find_time_columns(columns)
    candidates = [time for time in candidates if time.varies] or candidates  # skip a constant export time
    # If the time is given twice, prefer the column with a UTC offset, which is unambiguous.
    candidates.sort(key=lambda time: not (time.has_field("zone", "sign") or "utc" in time.name.lower()))
    ends = [m for m in candidates if m.own_name in vocabulary.END and m.own_name not in vocabulary.START]
    others = [time for time in candidates if time not in ends]
    starts = [time for time in others if time.own_name in vocabulary.START] or others
    end = ends[0] if ends else None
    return TimeAxis(starts[0], end) if starts else TimeAxis(end)


def resolve_timezone(table: Table, time: TimeColumns | None) -> str:
    """Return the zone of times without a UTC offset: from the setting, the file, or else the site."""
    request = table.request
    if request.settings.timezone:
        return request.settings.timezone
    remarks = [line for line in table.title if _ZONE_REMARK.search(line)]
    if time:  # "time in UTC, local_time in Europe/Berlin"
        own = rf"(?i)(?<!\w){re.escape(time.own_name)} in (?:UTC|GMT|\w+/\w+)\S*"
        remarks = [found[0] if (found := re.search(own, line)) else line for line in remarks]
    for text in (time.name if time else "", _timezone_column_text(table), *reversed(remarks)):
        if zone := vocabulary.stated_zone(text):
            if text in _STANDARD_TIME and text not in _SUMMER_TIME:
                advice = f"For UTC+1 all year, set {request.setting('timezone')} to Etc/GMT-1."
                request.note(f"{quoted(text)} was taken to include summer time. {advice}")
            if zone not in ("UTC", "Europe/Berlin") and zone not in available_timezones():
                raise request.error(f"its time zone {zone} is unknown. Set {request.setting('timezone')}.")
            return zone
    return request.site_timezone


def stated_timezone(table: Table) -> str | None:
    """Return the zone that the table's times are in, or one with their offsets, or else the site's."""
    axis = find_time_axis(table.columns)
    stamped = [
        c for c in axis.columns if (has_field(c, "sign") if c.is_text else getattr(c.cells.type, "tz", None))
    ]
    if not stamped:
        return resolve_timezone(table, axis.main)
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
        raise table.request.error(f"{columns[0]} names no single time zone, but {listed}. Set {setting}.")
    return " ".join(texts)


def localize(request: Request, rows: Rows, zone: str, axis: TimeAxis) -> Rows:
    """Return `rows` with their local times in `zone` converted to UTC."""
    request.interpretation["timezone"] = zone
    if axis.lacks_year and not request.settings.timezone:  # a typical year has no summer time
        offset_ms = timezones.standard_offset_ms(zone, int(rows.time_ms[0]))
        request.interpretation["timezone"] = f"UTC{offset_ms / HOUR_MS:+g}"
        return replace(rows, time_ms=rows.time_ms - offset_ms)
    return rows_to_utc(request, rows, zone)


def interval_label(request: Request, axis: TimeAxis, rows: Rows, zone: str, *, has_plain_names: bool) -> str:
    """Return "start" or "end": the end of its interval that each row's time marks."""
    if axis.main is None or axis.end:
        return "start"
    if request.settings.label:
        return request.settings.label
    name = axis.main.own_name
    if has_plain_names or axis.logs_changes or name in vocabulary.START or axis.main.has_field("until"):
        return "start"
    if name in vocabulary.END or axis.main.counts_hours_from_one:
        return "end"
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
    if is_htw_profile(table) and year_step_s in (1, 60) and not start:
        start, step_s = "2010-01-01 00:00+01:00", step_s or year_step_s
        step = duration_text(step_s or 0)
        request.note(f"Taken as one of HTW Berlin's profiles: 2010 at UTC+1, every {step}.")
    if not start or not step_s:
        advice = f"Add one, or set {request.setting('start')} and {request.setting('step_s')}."
        if year_step_s and count >= 8760:
            advice += f" A year of {count:,} rows has a step of {year_step_s} s."
        raise request.error(f"it has no column of times. {advice}")
    try:
        if not re.match(r"\d{4}-\d\d-\d\d", start):
            raise ValueError(start)
        first = pd.Timestamp(start)
        first = first if first.tz else first.tz_localize(resolve_timezone(table, None), ambiguous=True)
    except ValueError:
        problem = f"{request.setting('start')} is {quoted(start)}, which is no time."
        raise request.error(f"{problem} Write it as 2024-01-01 00:00.") from None
    return Timestamps(int(first.timestamp()) * 1000 + np.arange(count) * (step_s * 1000), is_utc=True)


def is_htw_profile(table: Table) -> bool:
    """Return whether this is HTW Berlin's load data: PL1, PL2 and PL3, without times or a unit."""
    names = [Path(table.request.name).name, *(column.name for column in table.columns)]
    return table.request.kind == "load" and any(re.match(r"PL[123](?: #|\.|$)", name) for name in names)
