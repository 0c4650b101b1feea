"""The AC-coupled home battery."""

from typing import Literal, NamedTuple

from pydantic import Field

from v2hsim.core.cells import Cells, store
from v2hsim.core.compiling import compiled
from v2hsim.core.converter import MAX_POWER_W, Converter, ConverterSettings, convert, resting
from v2hsim.core.timeline import WS_PER_KWH

RESERVE_BAND = 0.01
"""The share of its reserve that a battery may lose before it refills it."""


class Battery(NamedTuple):
    """What decides the battery's powers."""

    present: bool
    converter: Converter
    cells: Cells


class BatteryLevels(NamedTuple):
    """The stored energies at which the battery's behaviour changes."""

    full_ws: float
    recharge_ws: float
    reserve_ws: float
    band_ws: float


class BatteryPower(NamedTuple):
    ac_w: float
    """At the terminals: the converter's power, or the standby of an empty battery."""
    converter_w: float
    stored_w: float
    conversion_loss_w: float
    standby_w: float
    cell_loss_w: float
    idles_s: int


@compiled
def operate(battery: Battery, settled_w: float, empty: bool, idles_s: int) -> BatteryPower:
    """What the battery does when its control has settled to `settled_w` (Salehi 2024, eq. 2.16)."""
    ac_w, conversion_loss_w = convert(battery.converter, settled_w)
    standby_w, idles_s = resting(battery.converter, ac_w, idles_s)
    if empty and ac_w == 0:
        return BatteryPower(standby_w, 0.0, 0.0, 0.0, standby_w, 0.0, idles_s)
    stored_w, cell_loss_w = store(battery.cells, ac_w - conversion_loss_w - standby_w)
    return BatteryPower(ac_w, ac_w, stored_w, conversion_loss_w, standby_w, cell_loss_w, idles_s)


class BatterySettings(ConverterSettings):
    """The home battery."""

    preset: Literal["reference"] = "reference"
    """The converter's ratings and curves: those of the reference wallbox."""
    capacity_kwh: float = Field(0, ge=0, le=1e5)
    """Usable capacity. 0: no battery."""
    standby_w: float = Field(10, ge=0, le=MAX_POWER_W)
    """Drawn while idle: from the cells, or from the house when they are empty."""
    efficiency: float = Field(0.96, ge=0.1, le=1)
    """Round trip of the cells."""
    recharge_soc: float = Field(0.98, gt=0, le=1)
    """Once full, the battery charges again below this state of charge."""
    reserve_kwh: float = Field(0, ge=0)
    """Kept for import above grid.peak_limit_w, and refilled from the grid below it. At most the capacity."""

    def battery(self) -> Battery:
        return Battery(self.capacity_kwh > 0, self.converter(), Cells.of(self.efficiency))

    def levels(self) -> BatteryLevels:
        full_ws = self.capacity_kwh * WS_PER_KWH
        reserve_ws = min(self.reserve_kwh * WS_PER_KWH, full_ws)
        return BatteryLevels(full_ws, full_ws * self.recharge_soc, reserve_ws, reserve_ws * RESERVE_BAND)
