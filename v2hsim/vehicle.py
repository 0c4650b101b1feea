"""The car: its cells, its own draw, what a trip takes, and when it must charge at once."""

import math
from typing import Literal, NamedTuple

from pydantic import Field

from v2hsim.core.cells import Cells, in_grains, store
from v2hsim.core.compiling import compiled
from v2hsim.core.converter import MAX_POWER_W
from v2hsim.core.parameters import Section

STEPS_IN_HAND = 2
"""An emergency charge is timed to end this many seconds before the departure."""
SHORT_BY_WS = 10 * 3600.0
"""A trip begins short if the car lacks more than 10 Wh of its target."""


class Preset(NamedTuple):
    capacity_kwh: float
    consumption_kwh_per_100km: float


# The cars are from Salehi (2024), table 3.1. The other capacities are from Dietermann et al. (2025),
# section 4.2.5, and their consumptions are assumptions.
PRESETS = {
    "large": Preset(85.0, 21.1),
    "midsize": Preset(51.0, 13.7),
    "van": Preset(81.0, 27.0),
    "urban-lorry": Preset(160.0, 65.0),
    "regional-lorry": Preset(400.0, 95.0),
    "heavy-lorry": Preset(480.0, 115.0),
}


class Vehicle(NamedTuple):
    """What decides the car's powers."""

    cells: Cells
    awake_w: float
    sleeps: bool
    sleep_w: float
    sleep_after_s: float
    wake_up_s: float


class VehicleLevels(NamedTuple):
    """The stored energies at which the car's behaviour changes."""

    capacity_ws: float
    full_ws: float
    recharge_ws: float
    safety_ws: float
    return_ws: float
    band_ws: float
    public_efficiency: float
    fastest_gain_w: float
    """What charging at full power adds to the stored energy."""
    taper_from_ws: float
    taper_end_share: float
    slowest_gain_w: float
    """What charging adds when the taper is at its end."""
    reserve_ws: float


class VehiclePower(NamedTuple):
    stored_w: float
    draw_w: float
    wallbox_standby_w: float
    cell_loss_w: float


@compiled
def supply(
    vehicle: Vehicle, dc_w: float, wallbox_standby_w: float, empty: bool, asleep: bool
) -> VehiclePower:
    """Where the wallbox's DC power goes in a plugged-in car (Salehi 2024, eq. 2.14 and 2.15)."""
    draw_w, standby_w = (vehicle.sleep_w, 0.0) if asleep else (vehicle.awake_w, wallbox_standby_w)
    if empty:
        draw_w, standby_w = min(draw_w, max(dc_w, 0.0)), 0.0
    stored_w, cell_loss_w = store(vehicle.cells, dc_w - draw_w - standby_w)
    return VehiclePower(stored_w, draw_w, standby_w, cell_loss_w)


@compiled
def doze(vehicle: Vehicle, asleep: bool, restless_s: int, wanted: bool) -> tuple[bool, int]:
    """Whether the car sleeps in this second, and for how long it has had a reason to change that."""
    restless_s = restless_s + 1 if wanted == asleep else 0
    if restless_s > (vehicle.wake_up_s if asleep else vehicle.sleep_after_s):
        return not asleep, 0
    return asleep, restless_s


@compiled
def taper_cut(levels: VehicleLevels, energy_ws: float) -> float:
    """The share of the rating that a nearly full car refuses. It grows evenly up to the capacity."""
    way = (energy_ws - levels.taper_from_ws) / (levels.capacity_ws - levels.taper_from_ws)
    return way * (1.0 - levels.taper_end_share)


@compiled
def _untapered_ws(levels: VehicleLevels, energy_ws: float) -> float:
    """The energy that would be stored, without a taper, by the time that `energy_ws` is with it."""
    above_ws = min(energy_ws, levels.capacity_ws) - levels.taper_from_ws
    if above_ws <= 0 or levels.slowest_gain_w >= levels.fastest_gain_w:
        return energy_ws
    slowing = (1.0 - levels.slowest_gain_w / levels.fastest_gain_w) / (
        levels.capacity_ws - levels.taper_from_ws
    )
    return levels.taper_from_ws - math.log1p(-slowing * above_ws) / slowing


@compiled
def arrive(levels: VehicleLevels, energy_ws: float, trip_ws: float) -> tuple[float, float, float]:
    """The stored energy after a trip, the energy bought on the way, and the loss in charging that."""
    lacking_ws = max(levels.return_ws - (energy_ws - trip_ws), 0.0)
    bought_ws = lacking_ws / levels.public_efficiency
    left_ws = in_grains(energy_ws - trip_ws + lacking_ws)
    return left_ws, bought_ws, bought_ws * (1.0 - levels.public_efficiency)


@compiled
def is_below(was_below: bool, energy_ws: float, level_ws: float, band_ws: float) -> bool:
    """True from when the energy falls below a level until it is a band above it."""
    return energy_ws < level_ws + (band_ws if was_below else 0.0)


@compiled
def is_late(was_late: bool, levels: VehicleLevels, energy_ws: float, target_ws: float, left_s: int) -> bool:
    """True from when waiting any longer would miss the target until it is met (eq. 2.11, 2.12)."""
    if was_late or energy_ws >= target_ws:
        return energy_ws < target_ws
    gain_ws = levels.fastest_gain_w * max(left_s - STEPS_IN_HAND, 0)
    return _untapered_ws(levels, energy_ws) + gain_ws < _untapered_ws(levels, target_ws)


class VehicleSettings(Section):
    """The car."""

    preset: Literal["large", "midsize", "van", "urban-lorry", "regional-lorry", "heavy-lorry"] = "large"
    """large: 85 kWh, 21.1 kWh/100 km. midsize: 51 kWh, 13.7. van: 81, 27. urban-lorry: 160, 65.
    regional-lorry: 400, 95. heavy-lorry: 480, 115. Unless set, a trip file may name its own."""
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
    max_soc: float = Field(1, ge=0.1, le=1)
    """The car counts as full at this state of charge, and no target lies above it."""
    taper_soc: float = Field(1, ge=0, le=1)
    """Above this state of charge, the charging power falls evenly. 1: it does not."""
    taper_end_share: float = Field(0.25, ge=0.05, le=1)
    """The share of wallbox.charge_w that is left of it at 100 %."""
    sleep_after_s: float | None = Field(None, ge=0)
    """The car sleeps once its set-point has been 0 for longer. Default: never, or 60 with solar and smart."""
    sleep_w: float = Field(0, ge=0, le=MAX_POWER_W)
    """The sleeping car's draw, in place of awake_w and the wallbox's standby."""
    wake_up_s: float = Field(10, ge=0, le=3600)
    """The car wakes once it has been wanted for longer, and at once for an emergency."""
    plug_in_share: float = Field(1, ge=0, le=1)
    """The chance that the driver plugs in on arriving."""
    early_departure_s: int = Field(0, ge=0, le=86_400)
    """Each departure comes earlier than announced, by a random time up to this."""
    reserve_kwh: float = Field(0, ge=0)
    """Kept above the safety range for import above grid.peak_limit_w, and refilled from the grid below it."""

    def vehicle(self, sleep_after_s: float | None = None) -> Vehicle:
        """`sleep_after_s` holds unless the section sets its own."""
        after_s = sleep_after_s if self.sleep_after_s is None else self.sleep_after_s
        cells = Cells.of(self.efficiency)
        return Vehicle(cells, self.awake_w, after_s is not None, self.sleep_w, after_s or 0.0, self.wake_up_s)
