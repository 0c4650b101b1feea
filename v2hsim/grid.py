"""The grid connection with its limits and its peak meter, and the house that lies behind it."""

import math
from typing import NamedTuple

from pydantic import Field

from v2hsim.core.compiling import compiled
from v2hsim.core.converter import MAX_POWER_W
from v2hsim.core.device import COUNT, LOSS, MONEY, USE, Device, Entry, Port
from v2hsim.core.parameters import Section
from v2hsim.core.records import Record

QUARTER_S = 900
_UNNOTICED_W = 5.0
"""An excess this small is the controller's offset, and does not count as over the limit."""


class Grid(NamedTuple):
    """Each limit is infinite if there is none."""

    import_limit_w: float
    export_limit_w: float
    peak_limit_w: float
    """The import that the stores try not to exceed. It is at most the import limit."""
    set_aside_w: float = 0.0
    """What cars leave of either limit: an empty home battery draws its standby unasked."""
    curtails_at_negative_price: bool = False


class Meter(Record):
    """What is measured at the connection. First the import of this quarter of an hour, and of the highest."""

    quarter_ws: float
    peak_ws: float
    added_load_ws: float
    """What devices have added to the house's load since a planner last read it. Blocks do not keep it up."""
    added_load_total_ws: float
    """The same, for the user's controller."""
    export_limit_w: float
    """The limit that is in force in the present second."""


@compiled
def export_limit_w(grid: Grid, export_eur_per_kwh: float) -> float:
    return 0.0 if grid.curtails_at_negative_price and export_eur_per_kwh < 0 else grid.export_limit_w


@compiled
def curtailed_w(limit_w: float, grid_w: float, pv_w: float) -> float:
    """The PV power that must go for the export to keep its limit."""
    return min(-grid_w - limit_w, pv_w)


@compiled
def room_for_cars_w(grid: Grid, request_w: float) -> float:
    """What cars may take without lifting the import over the peak limit."""
    return grid.peak_limit_w - grid.set_aside_w + request_w


@compiled
def emergency_room_w(grid: Grid, request_w: float, battery_w: float) -> float:
    """What cars may take within the import limit. The battery's discharge adds to it."""
    return grid.import_limit_w + request_w - (battery_w if battery_w < 0 else grid.set_aside_w)


@compiled
def is_over_limit(grid: Grid, grid_w: float) -> bool:
    return grid_w > grid.import_limit_w + _UNNOTICED_W


@compiled
def count_import(meter: Meter, since_s: int, imported_ws: float) -> None:
    """Meter the energy that was imported from `since_s` on, all within one quarter of an hour."""
    meter.quarter_ws = imported_ws + (meter.quarter_ws if since_s % QUARTER_S else 0.0)
    meter.peak_ws = max(meter.peak_ws, meter.quarter_ws)


class GridSettings(Section):
    """The limits of the site's connection to the grid."""

    labels_stand_alone = True

    import_limit_w: float | None = Field(None, ge=0, le=MAX_POWER_W, examples=[30000])
    """The most power that the site may take from the grid. Charging is throttled to keep to it, even an
    emergency charge, but the house's load is never cut. If it is not set, there is no limit."""
    export_limit_w: float | None = Field(None, ge=0, le=MAX_POWER_W, examples=[6000])
    """The most power that the site may feed into the grid. PV is curtailed to keep to it. If it is not set,
    there is no limit."""
    curtail_at_negative_price: bool = Field(False, title="Curtail PV at negative prices")
    """Whether PV is curtailed so that nothing is exported while the export price is below 0."""
    peak_limit_w: float | None = Field(
        None, ge=0, le=MAX_POWER_W, title="Peak-shaving limit", examples=[20000]
    )
    """Battery and vehicles spend their reserves to keep the import below this power, and refill them when it
    is lower. If it is not set, the import limit is used."""
    expected_load_w: float = Field(1000, ge=0, le=MAX_POWER_W, title="Load expected in an emergency charge")
    """The part of the import limit that the house is expected to take during an emergency charge. The higher
    it is, the earlier that charge starts. If it is not set, the load at the same hours of the past week
    counts where it is higher than the default."""

    def grid(self) -> Grid:
        limits = self.import_limit_w, self.export_limit_w, self.peak_limit_w
        import_w, export_w, peak_w = (math.inf if limit is None else limit for limit in limits)
        return Grid(import_w, export_w, min(peak_w, import_w), 0.0, self.curtail_at_negative_price)


# The house's port takes the load, the peripherals and the inverter's standby.
HOUSE = Device(
    name="house",
    label="Household",
    colour="#222222",
    port=Port(rank=0, column="load_w", gives=False),
    supply_entries=(Entry("load", USE, "Household"), Entry("loss_peripherals", LOSS, "Peripherals")),
)
GRID = Device(
    name="grid",
    label="Grid",
    colour="#8C8C8C",
    entries=(
        Entry("loss_curtailment", LOSS, "PV curtailment"),
        # Energy times its price, where that is not flat.
        Entry("varying_import_eur", MONEY),
        Entry("varying_export_eur", MONEY),
        Entry("over_limit_s", COUNT, "Time over the import limit"),
    ),
)
