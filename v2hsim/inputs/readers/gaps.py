"""Find and fill the gaps (NaN values) in a signal."""

from dataclasses import replace

import numpy as np

from v2hsim.core.timeline import DAY_S, HOUR_S, Floats, Signal, to_time
from v2hsim.inputs.readers.request import Request, duration_text, pluralize
from v2hsim.inputs.readers.sun import Location, elevation_deg
from v2hsim.inputs.readers.table import Indices

SHORT_GAP_S = 2 * HOUR_S
"""Gaps up to this length are interpolated linearly."""


def find_gaps(values: Floats) -> tuple[Indices, Indices]:
    """Return the index at which each gap begins, and the index after its end."""
    edges = np.flatnonzero(np.diff(np.isnan(values), prepend=False, append=False))
    return edges[::2], edges[1::2]


def trim_empty_ends(request: Request, signal: Signal) -> Signal:
    """Drop leading and trailing NaN values, which exports add to complete a day or a year."""
    is_missing = np.isnan(signal.values)
    if is_missing.all():
        raise request.column_error(
            f"its columns have no time in common. Choose one by {request.setting('column')}."
        )
    first, spare = int(is_missing.argmin()), int(is_missing[::-1].argmin())
    for count, place in ((first, "start"), (spare, "end")):
        if count:
            request.note(f"Left out {duration_text(count * signal.step_s)} without values at its {place}.")
    values = signal.values[first : len(signal.values) - spare]
    return Signal(signal.start_s + first * signal.step_s, signal.step_s, values)


def zero_night_gaps(request: Request, signal: Signal, location: Location) -> Signal:
    """Set gaps that lie mostly at night to zero, because inverters log nothing then."""
    begins, ends = find_gaps(signal.values)
    if not len(begins):
        return signal
    times_s = np.arange(signal.start_s, signal.end_s + 600, 600)
    daylight_s = np.cumsum(elevation_deg(times_s - 300, location) > 3) * 600
    edges_s = signal.start_s + np.array([begins, ends]) * signal.step_s
    by_begin_s, by_end_s = np.interp(edges_s, times_s, daylight_s)
    length_s = (ends - begins) * signal.step_s
    is_night = by_end_s - by_begin_s <= np.minimum(length_s / 3, 3 * HOUR_S)
    if not is_night.any():
        return signal
    values = signal.values.copy()
    values[_gap_indices(begins[is_night], ends[is_night])] = 0
    request.note(f"Took {duration_text(length_s[is_night].sum())} without values at night as zero.")
    return replace(signal, values=values)


def gap_share(signal: Signal, averaged_s: float = 0) -> float:
    return (np.count_nonzero(np.isnan(signal.values)) + averaged_s / signal.step_s) / len(signal.values)


def check_gaps(request: Request, signal: Signal, averaged_s: float = 0) -> None:
    """Raise an `InputError` if the missing share of the signal exceeds the setting `max_gap_share`."""
    share, limit = gap_share(signal, averaged_s), request.settings.max_gap_share
    if share <= limit:
        return
    begins, ends = find_gaps(signal.values)
    longest, table = "", request.table or f"inputs.{request.kind}"
    if len(begins):
        gap = int((ends - begins).argmax())
        start = to_time(signal.start_s + begins[gap] * signal.step_s, request.site_timezone)
        length = duration_text((ends[gap] - begins[gap]) * signal.step_s)
        longest = f" The longest gap is {length}, from {start:%Y-%m-%d %H:%M}."
    raise request.error(
        f"{share * 100:.1f} % of its period is missing, and gaps are filled only up to {limit * 100:g} %."
        f"{longest} Use a more complete file, or raise {table}.max_gap_share.",
        setting="max_gap_share",
        candidates=[enough] if (enough := (int(share * 100) + 1) / 100) < 1 else [],
    )


def fill_gaps(request: Request, signal: Signal, what: str = "") -> Signal:
    """Return the signal with short gaps interpolated and long gaps copied from neighbouring days."""
    begins, ends = find_gaps(signal.values)
    if not len(begins):
        return signal
    values = signal.values.copy()
    is_long = (ends - begins) * signal.step_s > SHORT_GAP_S
    _interpolate(values, begins[~is_long], ends[~is_long])
    _copy_days(values, begins[is_long], ends[is_long], round(DAY_S / signal.step_s))
    from_days_s = ((ends - begins)[is_long].sum() - np.isnan(values).sum()) * signal.step_s
    _interpolate(values, *find_gaps(values))  # what is missing at the same time on every day
    total_s = (ends - begins).sum() * signal.step_s
    ways = {"by interpolation": total_s - from_days_s, "from neighbouring days": from_days_s}
    how = " and ".join(f"{duration_text(length_s)} {way}" for way, length_s in ways.items() if length_s)
    filled = pluralize(len(begins), "gap") + (f" in the {what}" if what else "")
    request.note(f"Filled {filled}, {gap_share(signal) * 100:.2g} % of the period: {how}.")
    return replace(signal, values=values)


def _gap_indices(begins: Indices, ends: Indices) -> Indices:
    lengths = ends - begins
    return np.arange(lengths.sum()) + np.repeat(ends - np.cumsum(lengths), lengths)


def _interpolate(values: Floats, begins: Indices, ends: Indices) -> None:
    if len(begins):
        borders = np.union1d(begins[begins > 0] - 1, ends[ends < len(values)])
        missing = _gap_indices(begins, ends)
        values[missing] = np.interp(missing, borders, values[borders])


def _copy_days(values: Floats, begins: Indices, ends: Indices, per_day: int) -> None:
    """Fill each gap by mirroring the days on either side, so that no single day is repeated."""
    missing = _gap_indices(begins, ends)
    from_begin = missing - np.repeat(begins, ends - begins)
    to_end = np.repeat(ends, ends - begins) - 1 - missing
    days = np.where(from_begin <= to_end, -(2 * (from_begin // per_day) + 1), 2 * (to_end // per_day) + 1)
    missing = _copy(values, missing, days * per_day)
    for distance in range(1, len(values) // per_day + 2):
        for shift in (-distance * per_day, distance * per_day):
            missing = _copy(values, missing, shift)


def _copy(values: Floats, missing: Indices, shift: Indices | int) -> Indices:
    """Fill `missing` from the values `shift` indices away, and return the indices that are still NaN."""
    sources = missing + shift
    is_inside = (sources >= 0) & (sources < len(values))
    values[missing[is_inside]] = values[sources[is_inside]]
    return missing[np.isnan(values[missing])]
