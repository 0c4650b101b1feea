"""Convert a channel's cells to an evenly spaced signal in the simulator's units, without filling gaps."""

from dataclasses import dataclass, replace
from itertools import compress
from typing import Literal

import numpy as np

from v2hsim.core.timeline import Signal
from v2hsim.inputs.readers import meter_readings, timezones, vocabulary
from v2hsim.inputs.readers.channels import Channel
from v2hsim.inputs.readers.known_source import Label
from v2hsim.inputs.readers.local_clock import rows_to_utc
from v2hsim.inputs.readers.request import Request, pluralize
from v2hsim.inputs.readers.resampling import intervals_from_rows, resample_signal, to_even_step
from v2hsim.inputs.readers.rows import (
    Rows,
    check_period,
    drop_empty_rows,
    drop_sums,
    on_typical_year,
    sort_and_deduplicate,
)
from v2hsim.inputs.readers.table import Table
from v2hsim.inputs.readers.time_axis import TimeAxis, assumed_label, given_label, given_timezone
from v2hsim.inputs.readers.timestamps import HOUR_MS, NO_TIME, Timestamps
from v2hsim.inputs.readers.units import Unit

ValueType = Literal["mean", "per interval", "running total"]

_PLAIN_NAMES = {"load_w", "pv_dc_w_per_kwp", "pv_dc_w", "pv_ac_w", "price_eur_per_kwh"}
_PLAIN_NAMES |= {"ghi_w_m2", "dhi_w_m2", "temp_air_c", "wallbox_w", "battery_w"}
_MISSING_NUMBERS = (-999, -9999, -99999)
_NOISE_W = 50


@dataclass(frozen=True)
class TimeBase:
    """How the times of a series were understood."""

    zone: str
    label: Label
    is_zone_assumed: bool
    is_label_assumed: bool
    is_typical: bool
    shift_s: int = 0
    """For values of moments: how much later than its nominal interval the one centred on each moment lies."""


@dataclass(frozen=True, eq=False)
class RawSeries:
    """A series in the simulator's units, before its gaps are filled."""

    signal: Signal
    """The evenly spaced values, with NaN for gaps."""
    integral: float
    """The time integral of the file's values, such as Ws for a power."""
    value_type: ValueType
    time_base: TimeBase
    averaged_s: float = 0
    """The total length of long stretches between meter readings, over which energy was spread evenly."""


def has_plain_names(channel: Channel) -> bool:
    """Return whether the columns have V2Hsim's own names, such as `time` and `load_w`."""
    names = [column.name.lower() for column in channel.axis.columns]
    return channel.name.lower() in _PLAIN_NAMES and names == ["time"]


def read_raw_series(table: Table, series: list[tuple[Channel, Unit]]) -> list[RawSeries]:
    """Return the series of each (channel, unit) pair, reading the table only once."""
    with table.all_rows(column for channel, _ in series for column in channel.columns):
        values = [channel.read(table) for channel, _ in series]
        count = len(values[0][0])
        times = {axis: axis.read(table, count) for axis in {channel.axis for channel, _ in series}}
        sums = {axis: _subtotal_rows(table.request, axis, stamps) for axis, (stamps, _) in times.items()}
    lines = table.line_numbers(count)
    results = []
    for channel, unit in series:
        (numbers, is_own), (stamps, length_ms) = values.pop(0), times[channel.axis]
        numbers[sums[channel.axis]] = np.nan
        rows = Rows(stamps.ms, numbers, lines, length_ms)
        rows = rows if is_own is None else rows[is_own]
        results.append(_convert_rows(table, channel, unit, rows, stamps))
    return results


def _subtotal_rows(request: Request, axis: TimeAxis, stamps: Timestamps) -> list[int]:
    """Return the rows that have a word such as "Total" in place of a time."""
    is_timeless = stamps.ms == NO_TIME
    rows: set[int] = set()
    for column in axis.columns:
        if column.is_text:
            cells = column.cells.filter(is_timeless).to_pylist()  # take() would copy the whole column
            rows.update(compress(np.flatnonzero(is_timeless), (cell in vocabulary.SUM_ROW for cell in cells)))
    if rows:
        request.note(f"Left out {pluralize(len(rows), 'row')} of sums within the table.")
    return sorted(rows)


def in_utc(table: Table, channel: Channel, rows: Rows, stamps: Timestamps) -> tuple[Rows, TimeBase]:
    """Return the rows with their times in UTC, and how their times were understood."""
    request, axis, is_plain = table.request, channel.axis, has_plain_names(channel)
    typical = on_typical_year(request, rows, is_known=table.source.is_typical)
    rows, is_typical = typical or rows, bool(typical or stamps.is_typical)
    check_period(request, rows.time_ms, rows.lines)
    label, shift_s = given_label(table, axis, has_plain_names=is_plain), 0
    if table.source.label == "moment" and len(rows) > 1 and rows.length_ms is None:
        rows, shift_s = _on_whole_steps(table, rows)
    given = "UTC" if stamps.is_utc else given_timezone(table, axis.main)
    zone = given or request.site_timezone
    if stamps.is_utc:
        request.interpretation["timezone"] = "given with each time" if axis.main else "that of the start"
        if axis.main:
            request.note_unused("timezone", "the times state their own offset")
    else:
        if is_typical and not request.settings.timezone:  # a typical year has no summer time
            zone = timezones.standard_time(zone, int(rows.time_ms[0]))
        rows, zone = rows_to_utc(request, rows, zone, is_assumed=given is None)
        request.interpretation["timezone"] = zone
        if given is None:
            request.assumed.add("timezone")
        if not is_plain:
            request.note(f"Times were read in {zone}.")
    shift_s *= label == "moment"
    return rows, TimeBase(zone, label or "start", given is None, label is None, is_typical, shift_s)


def _on_whole_steps(table: Table, rows: Rows) -> tuple[Rows, int]:
    """Move moments such as 10:10 to the start of their step. Return them and the `TimeBase.shift_s`."""
    step_ms = min(max(int(np.median(np.abs(np.diff(rows.time_ms[:1000])))), 1), HOUR_MS)
    past_ms = rows.time_ms % step_ms
    # An EPW file counts the delay back from the end of the hour.
    delay_h = table.stated_number(table.source.delay) if table.source.delay else None
    delay_ms = (delay_h or 0) % 1 * HOUR_MS
    shift_min = round((np.median(past_ms) + delay_ms - step_ms / 2) / 60_000)
    return replace(rows, time_ms=rows.time_ms - past_ms), 60 * shift_min


def _convert_rows(table: Table, channel: Channel, unit: Unit, rows: Rows, stamps: Timestamps) -> RawSeries:
    request = table.request
    if request.kind != "prices":
        rows.values[np.isin(rows.values, _MISSING_NUMBERS)] = np.nan
    rows, base = in_utc(table, channel, drop_empty_rows(request, rows), stamps)
    rows = sort_and_deduplicate(request, drop_sums(request, rows), last_wins=table.source.logs_changes)
    np.multiply(rows.values, unit.factor, out=rows.values)
    np.add(rows.values, unit.offset, out=rows.values)
    value_type: ValueType = "per interval" if unit.is_amount else "mean"
    cumulative = request.setting("cumulative")
    is_flow = unit.dimension not in ("price", "temperature")
    if request.settings.cumulative and unit.dimension != "energy" and request.kind != "weather":
        problem = f"{cumulative} needs an energy, but {channel} is in {unit.symbol}."
        raise request.error(problem, setting="cumulative", candidates=[False])
    if unit.dimension == "energy" and meter_readings.is_running_total(request, channel.name, rows):
        value_type, base = "running total", replace(base, is_label_assumed=False)
        if rows.length_ms is not None:
            rows = replace(rows, time_ms=rows.time_ms + rows.length_ms)
        intervals = meter_readings.readings_to_power(request, rows)
    else:
        base = replace(base, label=assumed_label(table, rows, base.zone)) if base.is_label_assumed else base
        ends, source = base.label == "end", table.source
        intervals = intervals_from_rows(request, rows, ends=ends, are_amounts=unit.is_amount, source=source)
        if is_flow:
            _clip_negatives(request, channel, unit, intervals.means, rows)
    is_total = value_type == "running total"
    request.interpretation["label"] = "time of reading" if is_total else base.label
    if base.is_label_assumed:
        request.assumed.add("label")
    if unit.dimension == "energy":
        is_named = channel.name in vocabulary.REGISTER
        request.offer("cumulative", [is_total, not is_total], is_assumed=is_total != is_named)
    if np.isnan(intervals.means).all():
        problem = f"{channel} holds no usable values. Check {cumulative}."
        raise request.error(problem, setting="cumulative", candidates=[False] * is_total)
    signal = to_even_step(request, intervals, is_flow=is_flow)
    averaged_s = meter_readings.time_without_readings_s(request, intervals) if is_total else 0
    return RawSeries(signal, intervals.integral, value_type, base, averaged_s)


def _clip_negatives(request: Request, channel: Channel, unit: Unit, means: np.ndarray, rows: Rows) -> None:
    """Set small negative values (sensor offset, inverter standby) to zero. Raise for larger ones."""
    is_negative = means < 0
    if not is_negative.any():
        return
    lowest = int(np.nanargmin(means))
    share = -means[is_negative].sum() / max(means[means > 0].sum(), 1e-9)
    is_small = means[lowest] >= -_NOISE_W
    if request.kind == "load":
        is_noise = is_small and share < 0.01
        advice = "A load is never negative, so this looks like the exchange with the grid. "
        advice += "Give the household's own consumption"
    else:
        is_noise = share < 0.05 or (is_small and not (means > 0).any())
        advice = "Give a series in which generation and sunshine are positive"
    if not is_noise:
        problem = f"{channel} is negative ({unit.text(rows.values[lowest])})."
        advice += f", or choose another column by {request.setting('column')}."
        raise request.column_error(f"{problem} {advice}", rows.lines[lowest])
    request.note(f"Set {pluralize(np.count_nonzero(is_negative), 'slightly negative value')} to zero.")
    means[is_negative] = 0


def sum_series(parts: list[RawSeries], *, take_turns: bool = False) -> RawSeries:
    """Return the sum of phases or tariffs. With `take_turns`, one that is blank beside another is no gap."""
    if len(parts) == 1:
        return parts[0]
    start_s, step_s = min(part.signal.start_s for part in parts), min(part.signal.step_s for part in parts)
    count = -((start_s - max(part.signal.end_s for part in parts)) // step_s)
    take_turns &= parts[0].value_type != "running total"
    total, is_known = np.zeros(count), np.zeros(count, bool)
    for part in parts:
        values = resample_signal(part.signal, start_s, step_s, count)
        total += np.nan_to_num(values) if take_turns else values
        is_known |= ~np.isnan(values)
    total[~is_known] = np.nan
    integral, averaged_s = sum(part.integral for part in parts), max(part.averaged_s for part in parts)
    return replace(parts[0], signal=Signal(start_s, step_s, total), integral=integral, averaged_s=averaged_s)


def centred_on_moments(request: Request, base: TimeBase, *signals: Signal) -> list[Signal]:
    """Return the signals shifted by `base.shift_s`, with edge values repeated to cover their period."""
    if not base.shift_s:
        return list(signals)
    step_s = signals[0].step_s
    request.note(
        f"Each value is for the moment {(base.shift_s + step_s / 2) / 60:g} min after the start of its step, "
        "and stands for the time around that moment."
    )
    before, after = max(-(-base.shift_s // step_s), 0), max(-(base.shift_s // step_s), 0)
    start_s = signals[0].start_s + base.shift_s - before * step_s
    return [Signal(start_s, step_s, np.pad(signal.values, (before, after), "edge")) for signal in signals]
