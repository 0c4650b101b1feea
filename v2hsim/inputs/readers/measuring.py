"""From the cells of a series to a signal in the simulator's units, with its gaps still open."""

from dataclasses import dataclass, replace
from itertools import compress
from typing import Literal

import numpy as np

from v2hsim.core.timeline import Signal
from v2hsim.inputs.readers import registers, vocabulary
from v2hsim.inputs.readers.channels import Channel
from v2hsim.inputs.readers.clock import Clock, label_of, localized, zone_of
from v2hsim.inputs.readers.dates import NO_TIME
from v2hsim.inputs.readers.intervals import evenly, of_rows, on_grid
from v2hsim.inputs.readers.request import Request, counted
from v2hsim.inputs.readers.rows import Rows, in_order, with_times
from v2hsim.inputs.readers.stamps import Stamps
from v2hsim.inputs.readers.table import Table
from v2hsim.inputs.readers.units import Unit

Nature = Literal["mean", "per interval", "running total"]

_PLAIN_NAMES = {"load_w", "pv_dc_w_per_kwp", "pv_dc_w", "pv_ac_w", "price_eur_per_kwh"}
_PLAIN_NAMES |= {"ghi_w_m2", "dhi_w_m2", "temp_air_c"}
_MISSING_NUMBERS = (-999, -9999, -99999)
_NOISE_W = 50


@dataclass(frozen=True, eq=False)
class Measured:
    """A series as the file has it."""

    signal: Signal
    """NaN marks a gap."""
    integral: float
    """Value times seconds, of what the file holds."""
    nature: Nature
    spread_s: float = 0
    """The time for which a meter's total is known, but not its course."""


def is_plain(channel: Channel) -> bool:
    """Whether it is named as in a plain file, where nothing has to be worked out."""
    names = [column.name.lower() for column in channel.clock.columns]
    return channel.name.lower() in _PLAIN_NAMES and names == ["time"]


def measure(table: Table, series: list[tuple[Channel, Unit]]) -> list[Measured]:
    """Each of the `series`. Their cells are read in one pass, and their times once."""
    with table.whole(column for channel, _ in series for column in channel.columns):
        values = [channel.read(table) for channel, _ in series]
        count = len(values[0][0])
        times = {clock: clock.read(table, count) for clock in {channel.clock for channel, _ in series}}
        sums = {clock: _rows_of_sums(table.request, clock, stamps) for clock, (stamps, _) in times.items()}
    lines = np.arange(count, dtype=np.int32) // table.rows_per_line + table.first_line
    measured = []
    for channel, unit in series:
        (numbers, is_own), (stamps, length_ms) = values.pop(0), times[channel.clock]
        numbers[sums[channel.clock]] = np.nan
        rows = Rows(stamps.ms, numbers, lines, length_ms)
        rows = rows if is_own is None else rows[is_own]
        measured.append(_measure(table, channel, unit, rows, is_utc=stamps.is_utc))
    return measured


def _rows_of_sums(request: Request, clock: Clock, stamps: Stamps) -> list[int]:
    """The rows that have a word such as "Total" in place of a time."""
    is_timeless = stamps.ms == NO_TIME
    rows: set[int] = set()
    for column in clock.columns:
        if column.is_text:
            cells = column.cells.filter(is_timeless).to_pylist()  # take() would copy the whole column
            rows.update(compress(np.flatnonzero(is_timeless), (cell in vocabulary.SUM_ROW for cell in cells)))
    if rows:
        request.note(f"Left out {counted(len(rows), 'row')} of sums within the table.")
    return sorted(rows)


def _measure(table: Table, channel: Channel, unit: Unit, rows: Rows, *, is_utc: bool) -> Measured:
    request, clock = table.request, channel.clock
    if request.kind != "prices":
        rows.values[np.isin(rows.values, _MISSING_NUMBERS)] = np.nan
    np.multiply(rows.values, unit.factor, out=rows.values)
    np.add(rows.values, unit.offset, out=rows.values)
    rows = with_times(request, rows)
    zone = "UTC" if is_utc else zone_of(table, clock.main)
    if is_utc:
        request.understood["timezone"] = "given with each time" if clock.main else "that of the start"
    else:
        rows = localized(request, rows, zone, clock)
        if not is_plain(channel):
            request.note(f"Times were read in {request.understood['timezone']}.")
    rows = in_order(request, rows, last_wins=clock.logs_changes)
    nature: Nature = "per interval" if unit.is_amount else "mean"
    if request.settings.cumulative and unit.dimension != "energy" and request.kind != "weather":
        raise request.fault(
            f"{request.setting('cumulative')} needs an energy, but {channel} is in {unit.symbol}."
        )
    if unit.dimension == "energy" and registers.is_register(request, channel.name, rows):
        nature, label = "running total", "time of reading"
        if rows.length_ms is not None:
            rows = replace(rows, time_ms=rows.time_ms + rows.length_ms)
        intervals = registers.differences(request, rows)
    else:
        label = label_of(request, clock, rows, zone, is_plain=is_plain(channel))
        intervals = of_rows(
            request, rows, ends=label == "end", are_amounts=unit.is_amount, hold=clock.logs_changes
        )
        if unit.dimension not in ("price", "temperature"):
            _clip_negatives(request, channel, unit, intervals.means, rows)
    request.understood["label"] = label
    if np.isnan(intervals.means).all():
        raise request.fault(f"{channel} holds no usable values. Check {request.setting('cumulative')}.")
    signal = evenly(request, intervals, is_flow=unit.dimension not in ("price", "temperature"))
    spread_s = registers.spread_s(request, intervals) if nature == "running total" else 0
    return Measured(signal, intervals.integral, nature, spread_s)


def _clip_negatives(request: Request, channel: Channel, unit: Unit, means: np.ndarray, rows: Rows) -> None:
    """Sensors drift a little below zero, and inverters draw at night. More than that is another quantity."""
    is_negative = means < 0
    if not is_negative.any():
        return
    lowest = int(np.nanargmin(means))
    share = -means[is_negative].sum() / max(means[means > 0].sum(), 1e-9)
    is_small = means[lowest] >= -_NOISE_W
    if not (
        is_small and share < 0.01
        if request.kind == "load"
        else share < 0.05 or (is_small and not (means > 0).any())
    ):
        advice = (
            "A load is never negative, so this looks like the exchange with the grid. Give the household's "
            "own consumption"
            if request.kind == "load"
            else "Give a series in which generation and sunshine are positive"
        )
        raise request.fault(
            f"{channel} is negative ({rows.values[lowest] / unit.factor:g} {unit.symbol}). {advice}, "
            f"or choose another column by {request.setting('column')}.",
            rows.lines[lowest],
        )
    request.note(f"Set {counted(np.count_nonzero(is_negative), 'slightly negative value')} to zero.")
    means[is_negative] = 0


def added(parts: list[Measured], names: list[str]) -> Measured:
    """The sum of phases or tariffs. A tariff has no values while another applies, which is no gap."""
    if len(parts) == 1:
        return parts[0]
    start_s, step_s = min(part.signal.start_s for part in parts), min(part.signal.step_s for part in parts)
    count = -((start_s - max(part.signal.end_s for part in parts)) // step_s)
    take_turns = all(name in vocabulary.TARIFF for name in names) and parts[0].nature != "running total"
    total, is_known = np.zeros(count), np.zeros(count, bool)
    for part in parts:
        values = on_grid(part.signal, start_s, step_s, count)
        total += np.nan_to_num(values) if take_turns else values
        is_known |= ~np.isnan(values)
    total[~is_known] = np.nan
    integral, spread_s = sum(part.integral for part in parts), max(part.spread_s for part in parts)
    return Measured(Signal(start_s, step_s, total), integral, parts[0].nature, spread_s)
