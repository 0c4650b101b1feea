"""The part of the house that no store affects: PV behind its inverter, and the load."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from v2hsim.core.compiling import compiled, kernel
from v2hsim.core.record_fields import floats, temporary
from v2hsim.core.records import as_records, float_record
from v2hsim.core.timeline import HOUR_S, Floats, Intervals, Period, Signal
from v2hsim.devices import SUPPLY_ENTRIES
from v2hsim.engine.window import LEAD_S, Window, row_at
from v2hsim.inverter import Inverter, InverterPower, invert
from v2hsim.tariff import VaryingPrices

_new_ledger = temporary(lambda window: float_record(entry.name for entry in SUPPLY_ENTRIES))


@dataclass(frozen=True)
class Supply:
    """PV and load over a period. Runs with equal supplies share the work of computing it."""

    period: Period
    load: Signal
    peripherals_w: float
    pv: Signal | None
    pv_scale: float
    inverter: Inverter | None
    """None if the PV series is AC already."""
    prices: VaryingPrices
    device_inputs: tuple[Signal | None, ...] = ()
    with_dc: bool = False
    """Whether windows also hold the generator's DC power."""

    def window(self, start_s: int, end_s: int, by_second: bool = True) -> tuple[Window, Floats]:
        """Return the window, and the sums of `SUPPLY_ENTRIES` over it. Before the period, powers are 0.

        Unless `by_second`, it has the longest step within which all inputs hold.
        """
        first_s = max(start_s - LEAD_S, self.period.start_s)
        load = self.load.intervals(first_s, end_s)
        pv = self.pv.intervals(first_s, end_s) if self.pv else Intervals(np.zeros(1), end_s - first_s, 0)
        others_s = _common_step_s([each for each in (*self.prices, *self.device_inputs) if each], start_s)
        lengths_s = LEAD_S, start_s - first_s, end_s - start_s, others_s, pv.step_s, load.step_s
        step_s = 1 if by_second else math.gcd(*lengths_s, pv.skipped_s, load.skipped_s)
        imported, exported = (_prices_by_step(each, start_s, end_s, step_s) for each in self.prices)
        rows = (LEAD_S + end_s - start_s) // step_s
        powers_w = np.empty(rows), np.empty(rows), np.empty(rows * self.with_dc)
        own, changes_s = self._own(start_s, end_s), np.empty(rows, np.int32)
        window = Window(start_s, end_s, step_s, *powers_w, imported, exported, *own, changes_s)
        supply = _Fixed(self.pv_scale, self.peripherals_w, first_s - start_s, others_s)
        inverters = as_records([self.inverter] if self.inverter else [], Inverter)
        sums = np.zeros(len(SUPPLY_ENTRIES))
        _fill(window, pv, load, supply, inverters, sums)
        return window, sums

    def _own(self, start_s: int, end_s: int) -> tuple[Floats, int]:
        """Return the devices' input series at the longest step within which all hold, and that step."""
        step_s = _common_step_s([each for each in self.device_inputs if each], start_s)
        values = np.zeros((math.ceil((end_s - start_s) / step_s), len(self.device_inputs)))
        for column, signal in zip(values.T, self.device_inputs, strict=True):
            column[:] = signal.at(np.arange(start_s, end_s, step_s)) if signal else 0.0
        return values, step_s


def _prices_by_step(signal: Signal | None, start_s: int, end_s: int, step_s: int) -> Floats:
    if not signal:
        return np.empty(0)
    if step_s == 1:
        return signal.seconds(start_s, end_s)
    return signal.at(np.arange(start_s, end_s, step_s)).astype(float)


def _common_step_s(signals: Sequence[Signal], start_s: int) -> int:
    """Return the longest step, up to an hour, within which all the signals hold from `start_s` on."""
    return math.gcd(HOUR_S, *(each.step_s for each in signals), *(each.start_s - start_s for each in signals))


class _Fixed(NamedTuple):
    pv_scale: float
    peripherals_w: float
    first_s: int
    """Where the values begin, counted from the window's start: at its lead, or at the period's start."""
    others_step_s: int
    """Prices and the devices' inputs may change only at multiples of this."""


@kernel
def _fill(
    window: Window, pv: Intervals, load: Intervals, fixed: _Fixed, inverters: Any, sums: Floats
) -> None:
    """Fill the window backwards, by stretches in which no input changes. Its lead is not in `sums`."""
    end_s, ledger = window.end_s - window.start_s, _new_ledger(window)
    # The interval of each input that the stretch lies in, and how long after the window's start that begins.
    pv_row, load_row = len(pv.values) - 1, len(load.values) - 1
    pv_from_s = fixed.first_s - pv.skipped_s + pv_row * pv.step_s
    load_from_s = fixed.first_s - load.skipped_s + load_row * load.step_s
    others_from_s = (end_s - 1) // fixed.others_step_s * fixed.others_step_s
    pv_w, load_w, source_w, out, change_s = np.nan, np.nan, 0.0, InverterPower(0.0, 0.0, 0.0, 0.0), end_s
    while end_s > fixed.first_s:
        start_s, given_w = max(load_from_s, others_from_s, fixed.first_s), pv.values[np.uint64(pv_row)]
        while pv_from_s > start_s and pv.values[np.uint64(pv_row - 1)] == given_w:
            pv_row, pv_from_s = pv_row - 1, pv_from_s - pv.step_s
        start_s = max(start_s, pv_from_s)
        if given_w * fixed.pv_scale != pv_w:
            pv_w, change_s = given_w * fixed.pv_scale, end_s
            source_w = max(pv_w, 0.0)
            as_it_is = InverterPower(source_w, source_w - pv_w, 0.0, 0.0)
            out = invert(inverters[0], source_w) if len(inverters) else as_it_is
        if load.values[np.uint64(load_row)] != load_w:
            load_w, change_s = load.values[np.uint64(load_row)], end_s
        house_w = load_w + fixed.peripherals_w + out.standby_w
        _hold(window, start_s, end_s, change_s, out.ac_w, house_w, source_w)
        if start_s >= 0:
            seconds = end_s - start_s
            ledger.pv_dc += source_w * seconds
            ledger.pv_ac += out.ac_w * seconds
            ledger.load += load_w * seconds
            ledger.loss_inverter_clipping += out.clipping_loss_w * seconds
            ledger.loss_inverter_conversion += out.conversion_loss_w * seconds
            ledger.loss_inverter_standby += out.standby_w * seconds
            ledger.loss_peripherals += fixed.peripherals_w * seconds
        if start_s == pv_from_s:
            pv_row, pv_from_s = pv_row - 1, pv_from_s - pv.step_s
        if start_s == load_from_s:
            load_row, load_from_s = load_row - 1, load_from_s - load.step_s
        if start_s == others_from_s:
            others_from_s, change_s = others_from_s - fixed.others_step_s, start_s
        end_s = start_s
    _hold(window, -LEAD_S, fixed.first_s, fixed.first_s, 0.0, 0.0, 0.0)
    for entry, total in enumerate(floats(ledger, "")):
        sums[entry] = total


@compiled
def _hold(
    window: Window, start_s: int, end_s: int, change_s: int, pv_w: float, house_w: float, dc_w: float
) -> None:
    """Write the rows between two times, which count from the window's start."""
    first, end = row_at(window, window.start_s + start_s), row_at(window, window.start_s + end_s)
    for row in range(first, end):
        window.pv_w[row], window.house_w[row], window.next_change_s[row] = pv_w, house_w, change_s
    for row in range(first, end if len(window.pv_dc_w) else first):
        window.pv_dc_w[row] = dc_w
