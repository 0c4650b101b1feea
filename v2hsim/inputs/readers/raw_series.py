"""Convert a channel's cells to an evenly spaced signal in the simulator's units, without filling gaps."""

from dataclasses import dataclass, replace
from itertools import compress
from typing import Literal

import numpy as np

from v2hsim.core.timeline import Signal
from v2hsim.inputs.readers import meter_readings, vocabulary
from v2hsim.inputs.readers.channels import Channel
from v2hsim.inputs.readers.request import Request, pluralize
from v2hsim.inputs.readers.resampling import intervals_from_rows, resample_signal, to_even_step
from v2hsim.inputs.readers.rows import Rows, drop_empty_rows, sort_and_deduplicate
from v2hsim.inputs.readers.table import Table
from v2hsim.inputs.readers.time_axis import TimeAxis, interval_label, localize, resolve_timezone
from v2hsim.inputs.readers.timestamps import NO_TIME, Timestamps
from v2hsim.inputs.readers.units import Unit

ValueType = Literal["mean", "per interval", "running total"]

_PLAIN_NAMES = {"load_w", "pv_dc_w_per_kwp", "pv_dc_w", "pv_ac_w", "price_eur_per_kwh"}
_PLAIN_NAMES |= {"ghi_w_m2", "dhi_w_m2", "temp_air_c"}
_MISSING_NUMBERS = (-999, -9999, -99999)
_NOISE_W = 50


@dataclass(frozen=True, eq=False)
class RawSeries:
    """A series in the simulator's units, before its gaps are filled."""

    signal: Signal
    """The evenly spaced values, with NaN for gaps."""
    integral: float
    """The time integral of the file's values, such as Ws for a power."""
    value_type: ValueType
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
    lines = np.arange(count, dtype=np.int32) // table.rows_per_line + table.first_line
    results = []
    for channel, unit in series:
        (numbers, is_own), (stamps, length_ms) = values.pop(0), times[channel.axis]
        numbers[sums[channel.axis]] = np.nan
        rows = Rows(stamps.ms, numbers, lines, length_ms)
        rows = rows if is_own is None else rows[is_own]
        results.append(_convert_rows(table, channel, unit, rows, is_utc=stamps.is_utc))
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


def _convert_rows(table: Table, channel: Channel, unit: Unit, rows: Rows, *, is_utc: bool) -> RawSeries:
    request, axis = table.request, channel.axis
    if request.kind != "prices":
        rows.values[np.isin(rows.values, _MISSING_NUMBERS)] = np.nan
    np.multiply(rows.values, unit.factor, out=rows.values)
    np.add(rows.values, unit.offset, out=rows.values)
    rows = drop_empty_rows(request, rows)
    zone = "UTC" if is_utc else resolve_timezone(table, axis.main)
    if is_utc:
        request.interpretation["timezone"] = "given with each time" if axis.main else "that of the start"
        if axis.main:
            request.note_unused("timezone", "the times state their own offset")
    else:
        rows = localize(request, rows, zone, axis)
        if not has_plain_names(channel):
            request.note(f"Times were read in {request.interpretation['timezone']}.")
    rows = sort_and_deduplicate(request, rows, last_wins=axis.logs_changes)
    value_type: ValueType = "per interval" if unit.is_amount else "mean"
    cumulative = request.setting("cumulative")
    is_flow = unit.dimension not in ("price", "temperature")
    if request.settings.cumulative and unit.dimension != "energy" and request.kind != "weather":
        raise request.error(f"{cumulative} needs an energy, but {channel} is in {unit.symbol}.")
    if unit.dimension == "energy" and meter_readings.is_running_total(request, channel.name, rows):
        value_type, label = "running total", "time of reading"
        if rows.length_ms is not None:
            rows = replace(rows, time_ms=rows.time_ms + rows.length_ms)
        intervals = meter_readings.readings_to_power(request, rows)
    else:
        label = interval_label(request, axis, rows, zone, has_plain_names=has_plain_names(channel))
        ends, hold = label == "end", axis.logs_changes
        intervals = intervals_from_rows(request, rows, ends=ends, are_amounts=unit.is_amount, hold=hold)
        if is_flow:
            _clip_negatives(request, channel, unit, intervals.means, rows)
    request.interpretation["label"] = label
    if np.isnan(intervals.means).all():
        raise request.error(f"{channel} holds no usable values. Check {cumulative}.")
    signal = to_even_step(request, intervals, is_flow=is_flow)
    is_total = value_type == "running total"
    averaged_s = meter_readings.time_without_readings_s(request, intervals) if is_total else 0
    return RawSeries(signal, intervals.integral, value_type, averaged_s)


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
        problem = f"{channel} is negative ({rows.values[lowest] / unit.factor:g} {unit.symbol})."
        advice += f", or choose another column by {request.setting('column')}."
        raise request.error(f"{problem} {advice}", rows.lines[lowest])
    request.note(f"Set {pluralize(np.count_nonzero(is_negative), 'slightly negative value')} to zero.")
    means[is_negative] = 0


def sum_series(parts: list[RawSeries], names: list[str]) -> RawSeries:
    """Return the sum of phases or tariffs. A tariff that is blank while another applies is not a gap."""
    if len(parts) == 1:
        return parts[0]
    start_s, step_s = min(part.signal.start_s for part in parts), min(part.signal.step_s for part in parts)
    count = -((start_s - max(part.signal.end_s for part in parts)) // step_s)
    take_turns = all(name in vocabulary.TARIFF for name in names) and parts[0].value_type != "running total"
    total, is_known = np.zeros(count), np.zeros(count, bool)
    for part in parts:
        values = resample_signal(part.signal, start_s, step_s, count)
        total += np.nan_to_num(values) if take_turns else values
        is_known |= ~np.isnan(values)
    total[~is_known] = np.nan
    integral, averaged_s = sum(part.integral for part in parts), max(part.averaged_s for part in parts)
    return RawSeries(Signal(start_s, step_s, total), integral, parts[0].value_type, averaged_s)
