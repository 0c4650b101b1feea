"""The car: its cells, its own draw, what a trip takes, and when it must charge at once."""

from typing import Literal, NamedTuple

from pydantic import Field

from v2hsim.cells import Cells, store
from v2hsim.compiling import compiled
from v2hsim.converter import MAX_POWER_W
from v2hsim.parameters import Section

STEPS_IN_HAND = 2
"""An emergency charge is timed to end this many seconds before the departure."""
SHORT_BY_WS = 10 * 3600.0
"""A trip begins short if the car lacks more than 10 Wh of its target."""


class Preset(NamedTuple):
    capacity_kwh: float
    consumption_kwh_per_100km: float


# Salehi (2024), table 3.1.
PRESETS = {"large": Preset(85.0, 21.1), "midsize": Preset(51.0, 13.7)}


class Vehicle(NamedTuple):
    """What decides the car's powers."""

    cells: Cells
    awake_w: float


class VehicleLevels(NamedTuple):
    """The stored energies at which the car's behaviour changes."""

    full_ws: float
    recharge_ws: float
    safety_ws: float
    return_ws: float
    band_ws: float
    public_efficiency: float
    fastest_gain_w: float
    """What charging at full power adds to the stored energy."""


class VehiclePower(NamedTuple):
    stored_w: float
    draw_w: float
    wallbox_standby_w: float
    cell_loss_w: float


@compiled
def supply(vehicle: Vehicle, dc_w: float, wallbox_standby_w: float, empty: bool) -> VehiclePower:
    """Where the wallbox's DC power goes in a plugged-in car (Salehi 2024, eq. 2.14 and 2.15)."""
    draw_w, standby_w = vehicle.awake_w, wallbox_standby_w
    if empty:
        draw_w, standby_w = min(draw_w, max(dc_w, 0.0)), 0.0
    stored_w, cell_loss_w = store(vehicle.cells, dc_w - draw_w - standby_w)
    return VehiclePower(stored_w, draw_w, standby_w, cell_loss_w)


@compiled
def arrive(levels: VehicleLevels, energy_ws: float, trip_ws: float) -> tuple[float, float, float]:
    """The stored energy after a trip, the energy bought on the way, and the loss in charging that."""
    lacking_ws = max(levels.return_ws - (energy_ws - trip_ws), 0.0)
    bought_ws = lacking_ws / levels.public_efficiency
    return energy_ws - trip_ws + lacking_ws, bought_ws, bought_ws * (1.0 - levels.public_efficiency)


@compiled
def is_below(was_below: bool, energy_ws: float, level_ws: float, band_ws: float) -> bool:
    """True from when the energy falls below a level until it is a band above it."""
    return energy_ws < level_ws + (band_ws if was_below else 0.0)


@compiled
def is_late(was_late: bool, levels: VehicleLevels, energy_ws: float, target_ws: float, left_s: int) -> bool:
    """True from when waiting any longer would miss the target until it is met (eq. 2.11, 2.12)."""
    waiting_s = 0 if was_late else max(left_s - STEPS_IN_HAND, 0)
    return energy_ws + levels.fastest_gain_w * waiting_s < target_ws


class VehicleSettings(Section):
    """The car."""

    preset: Literal["large", "midsize"] = "large"
    """large: 85 kWh, 21.1 kWh/100 km. midsize: 51 kWh, 13.7. Unless set, a trip file may name its own."""
    capacity_kwh: float = Field(
        default_factory=lambda keys: PRESETS[keys["preset"]].capacity_kwh, gt=0, le=5000
    )
    """Usable capacity. Default: the preset's."""
    consumption_kwh_per_100km: float = Field(
        default_factory=lambda keys: PRESETS[keys["preset"]].consumption_kwh_per_100km, gt=0, le=1000
    )
    """Used unless the trips give both energy and distance. Default: the preset's."""
    awake_w: float = Field(150, ge=0, le=MAX_POWER_W)
    """The car's own draw while it is plugged in; with on-arrival, only while it charges."""
    efficiency: float = Field(0.96, ge=0.1, le=1)
    """Round trip of the cells."""
    public_efficiency: float = Field(0.93, ge=0.1, le=1)
    """Of charging away from home."""
    safety_range_km: float = Field(75, ge=0)
    """Below this range the car charges at once, from the grid if need be."""
    return_range_km: float = Field(40, ge=0)
    """The car comes home with at least this range. What it lacks is charged in public."""
    band: float = Field(0.01, ge=0, le=0.5)
    """Hysteresis above the safety range and the departure target, as a share of the capacity."""
    recharge_soc: float = Field(0.98, gt=0, le=1)
    """Once full, the car takes surplus again below this state of charge."""

    def vehicle(self) -> Vehicle:
        return Vehicle(Cells.of(self.efficiency), self.awake_w)
