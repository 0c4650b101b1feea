"""Align series from other years with the load's calendar, by date. For trips see `trip_alignment`.

Each date comes from the nearest year that has it, so a series may run over New Year, and repeats in a period
of several years. A missing 29 February takes the values of the 28th, and a spare one is left out. If a series
of 364 days or more lacks a date, the day beside it stands in.

Prices keep their clock time. The hour that the clocks skipped in their year takes the price that follows it,
and an hour that the clocks repeated gives its first pass.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from math import ceil

import numpy as np
from numpy.typing import NDArray

from v2hsim.core.errors import InputError
from v2hsim.core.timeline import DAY_S, HOUR_S, Period, Seconds, Signal, Weather
from v2hsim.inputs.wall_clock import from_wall_s, same_date, to_wall_s

# Midnight and clock changes fall on a quarter hour in every zone, so a shift is constant within one.
_CELL_S = 900


def align_signal(
    signal: Signal, period: Period, what: str, *, by_clock: bool = False
) -> tuple[Signal, list[str]]:
    """Return `signal` on the longest stretch of `period` that it can cover, and notes on what was moved.

    Where it covers the period in real time it is used as it is. The rest comes from the same date of the
    nearest year, at the same solar time or, with `by_clock`, at the same time on the local clock.
    """
    if signal.start_s <= period.start_s and period.end_s <= signal.end_s:
        return signal, []
    step_s = signal.step_s
    start_s = period.start_s - (period.start_s - signal.start_s) % step_s
    values = np.empty(ceil((period.end_s - start_s) / step_s))
    filled = np.zeros(len(values), bool)
    source = Period(signal.start_s, signal.end_s, period.timezone)

    cells_s = np.arange(start_s - start_s % _CELL_S, period.end_s, _CELL_S)
    for shifts_s in _date_shifts_s(cells_s, source, period, by_clock):
        for run in _runs(shifts_s):
            offset = round((start_s + shifts_s[run.start] - signal.start_s) / step_s)
            first = max(ceil((cells_s[run.start] - start_s) / step_s), 0, -offset)
            last = ceil((cells_s[run.stop - 1] + _CELL_S - start_s) / step_s)
            last = min(last, len(values), len(signal.values) - offset)
            if first < last:
                found = signal.values[first + offset : last + offset]
                np.copyto(values[first:last], found, where=~filled[first:last])
                filled[first:last] = True
        if filled.all():
            break

    if not filled.any():
        raise InputError(
            f"{what} ({source}) has no date in common with the simulated period ({period}), whatever the "
            "year. Give a file that covers the same days of the year as the load."
        )
    longest = max((run for run in _runs(filled) if filled[run.start]), key=lambda run: run.stop - run.start)
    laid = Signal(start_s + longest.start * step_s, step_s, values[longest])
    return laid, _date_notes(what, source, Period(laid.start_s, laid.end_s, period.timezone), by_clock)


def align_weather(weather: Weather, period: Period, what: str) -> tuple[Weather, list[str]]:
    """Apply `align_signal` to the three series of the weather."""
    ghi_w_m2, notes = align_signal(weather.ghi_w_m2, period, what)
    dhi_w_m2, _ = align_signal(weather.dhi_w_m2, period, what)
    temp_air_c, _ = align_signal(weather.temp_air_c, period, what)
    return Weather(ghi_w_m2, dhi_w_m2, temp_air_c), notes


def scaled(power_w: Signal, period: Period, annual_kwh: float, key: str) -> tuple[Signal, str]:
    """Return a series over `period` with the energy a year that the scenario's `key` asks for, and a note."""
    found_kwh = power_w.energy_kwh / period.years
    if found_kwh <= 0:
        raise InputError(f"{key} cannot scale a load that is 0 throughout. Remove the key.")
    note = f"Scaled from {found_kwh:.0f} to {annual_kwh:g} kWh a year"
    if not period.years.is_integer():
        note += f", as if the whole year were like its {period.days:.0f} days"
    return replace(power_w, values=power_w.values * (annual_kwh / found_kwh)), f"{note}."


def _date_shifts_s(cells_s: Seconds, source: Period, period: Period, by_clock: bool) -> Iterator[Seconds]:
    """Yield candidate shifts from each quarter hour to its value in the source, the best first."""
    yield np.zeros_like(cells_s)
    wall_s = to_wall_s(cells_s, period.timezone)
    days, day_of_cell = np.unique(wall_s // DAY_S, return_inverse=True)
    years = range(source.start.year - period.end.year, source.end.year - period.start.year + 1)
    # 365 days that include a leap day lack another date. The day beside it stands in.
    slips = (0, -1, 1) if source.days >= 364 else (0,)
    for slip, years_later in product(slips, sorted(years, key=abs)):
        shifts_s = (same_date(days + slip, years_later) - days)[day_of_cell] * DAY_S
        yield from_wall_s(wall_s + shifts_s, period.timezone) - cells_s if by_clock else shifts_s


def _runs(values: NDArray) -> list[slice]:
    """Return a slice for each stretch of equal values."""
    borders = [0, *(np.flatnonzero(values[1:] != values[:-1]) + 1).tolist(), len(values)]
    return list(map(slice, borders, borders[1:]))


def _date_notes(what: str, source: Period, laid: Period, by_clock: bool) -> list[str]:
    length_s = laid.end_s - laid.start_s
    own_s = max(min(source.end_s, laid.end_s) - max(source.start_s, laid.start_s), 0)
    if own_s == length_s:
        return []
    how = "by date and clock time" if by_clock else "by date"
    if own_s > DAY_S:
        rest_s = length_s - own_s
        rest = f"{rest_s / DAY_S:.0f} days" if rest_s >= 2 * DAY_S else f"{rest_s / HOUR_S:.3g} h"
        return [f"{what} covers {source}; the remaining {rest} were filled from it {how}."]
    repeated = ", and repeats" if laid.days > source.days + 2 else ""
    return [f"{what} from {source} was laid on {laid} {how}{repeated}."]
