"""The part of the house that no store affects: PV behind its inverter, and the load."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from v2hsim.core.compiling import kernel
from v2hsim.core.records import as_records, float_record
from v2hsim.core.timeline import Floats, Period, Signal
from v2hsim.devices import SUPPLY_ENTRIES
from v2hsim.engine.window import LEAD_S, Window
from v2hsim.inverter import Inverter, InverterPower, invert
from v2hsim.tariff import VaryingPrices

_SUMS = float_record(entry.name for entry in SUPPLY_ENTRIES)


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
    device_inputs: tuple[Signal, ...] = ()

    def window(self, start_s: int, end_s: int) -> tuple[Window, Floats]:
        """Return the window, and the sums of `SUPPLY_ENTRIES` over it. Before the period, powers are 0."""
        first_s = max(start_s - LEAD_S, self.period.start_s)
        load_w = self.load.seconds(first_s, end_s)
        pv_w = self.pv.seconds(first_s, end_s) if self.pv else np.zeros_like(load_w)
        imported, exported = (
            price.seconds(start_s, end_s) if price else np.empty(0) for price in self.prices
        )
        pv_ac_w, house_w = np.empty((2, LEAD_S + end_s - start_s))
        own = np.reshape(
            [signal.seconds(start_s, end_s) for signal in self.device_inputs], (-1, end_s - start_s)
        )
        window = Window(start_s, end_s, pv_ac_w, house_w, imported, exported, own)
        inverters = as_records([self.inverter] if self.inverter else [], Inverter)
        ledgers = np.zeros(2, _SUMS)
        _fill(window, pv_w, self.pv_scale, load_w, self.peripherals_w, inverters, ledgers)
        return window, ledgers[1:].view(float)


@kernel
def _fill(
    window: Window,
    pv: Floats,
    pv_scale: float,
    load: Floats,
    peripherals_w: float,
    inverters: Any,
    ledgers: Any,
) -> None:
    """Fill the window. Its lead is booked apart, to `ledgers[0]`."""
    missing = len(window.pv_w) - len(load)
    window.pv_w[:missing] = 0.0
    window.house_w[:missing] = 0.0
    for i in range(missing, len(window.pv_w)):
        pv_w, load_w = pv[i - missing] * pv_scale, load[i - missing]
        source_w = max(pv_w, 0.0)
        if len(inverters):
            out = invert(inverters[0], source_w)
        else:
            out = InverterPower(source_w, source_w - pv_w, 0.0, 0.0)
        window.pv_w[i] = out.ac_w
        window.house_w[i] = load_w + peripherals_w + out.standby_w

        ledger = ledgers[int(i >= LEAD_S)]
        ledger.pv_dc += source_w
        ledger.pv_ac += out.ac_w
        ledger.load += load_w
        ledger.loss_inverter_clipping += out.clipping_loss_w
        ledger.loss_inverter_conversion += out.conversion_loss_w
        ledger.loss_inverter_standby += out.standby_w
        ledger.loss_peripherals += peripherals_w
