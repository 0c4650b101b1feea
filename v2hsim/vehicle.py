"""The vehicle: its cells, its own draw, what a trip takes, and when it must charge at once."""

import math
from typing import Any, Literal, NamedTuple

from pydantic import Field

from v2hsim.core import stores
from v2hsim.core.cells import Cells, in_grains, store
from v2hsim.core.compiling import compiled
from v2hsim.core.control import Settling, next_lag_w, settle
from v2hsim.core.converter import MAX_POWER_W, convert, resting
from v2hsim.core.device import COUNT, ENERGY, LOSS, SOURCE, USE, Device, Entry, StoreKind
from v2hsim.core.mechanisms import ALL_LOSSES, Mechanisms
from v2hsim.core.parameters import Section, choice_names
from v2hsim.core.records import Record
from v2hsim.core.stores import ControlPlan, PowerThreshold, Store, has, is_below
from v2hsim.wallbox import Wallbox, regulated_w

# A vehicle's flags, beside those that it has in common with the home battery.
AT_HOME = 1 << 6
PLUGGED_IN = 1 << 7
FULL_POWER = 1 << 8
EMERGENCY = 1 << 9
CHARGES_FIRST = 1 << 10
"""The vehicle gets a surplus before the home battery does."""
EMPTY = 1 << 11
BELOW_SAFETY = stores.MEMORY << 1
BELOW_TARGET = stores.MEMORY << 2
LATE = stores.MEMORY << 3
WAS_LATE = stores.MEMORY << 4
"""Under a limit, what an emergency charge has brought is not discharged again."""
TAPERING = stores.MEMORY << 5
"""The vehicle accepts at most `accepted_w`."""

STEPS_IN_HAND = 2
"""An emergency charge is timed to end this many seconds before the departure."""
SHORT_BY_WS = 10 * 3600.0
"""A trip begins short if the car lacks more than 10 Wh of its target."""
GENTLE_SOC = (0.2, 0.8)
"""The states of charge between which cells age the least."""
SOC_READING_S = 900
"""How often the state of charge is read for `count_time_outside`. Every executor stops at these times."""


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
    taper_step_s: int
    """How often the vehicle renews the power that it accepts. It divides a minute."""


class ChargingRules(NamedTuple):
    """What the vehicle's strategy and the scenario allow it to do."""

    on_arrival: bool
    discharges: bool
    discharges_on_schedule: bool
    protects_trips: bool
    planned: bool


class VehicleState(Record):
    """What wallbox and vehicle carry from one second to the next. Timers stop, so that runs soon agree."""

    lag_w: float
    """The AC power from which the control goes on."""
    idles_s: int
    """How much longer the wallbox idles before it goes to standby."""
    asleep: bool
    sleep_timer_s: int
    """How long the vehicle has been awake without a set-point, or asleep with one."""


class VehicleRecord(Record):
    """A vehicle with its wallbox, as the engine steps it."""

    wallbox: Wallbox
    hardware: Vehicle
    thresholds: VehicleLevels
    rules: ChargingRules
    state: VehicleState
    store: Store
    flags: int
    set_w: float
    ac_w: float
    dc_w: float
    """What the wallbox took, and what it gave the vehicle in the last second."""
    accepted_w: float
    """Infinite unless the vehicle is nearly full."""
    accepted_until_s: int
    wanted_w: float
    """The highest power that has been held against `accepted_w`."""
    plan: ControlPlan
    first_from: PowerThreshold
    """The surplus from which on CHARGES_FIRST counts."""

    at_home: bool
    plugs_in: bool
    has_moved: bool
    """Set at each arrival and departure, for a planner to notice and clear."""
    stay: int
    next_move_s: int
    """The departure while at home, and the arrival while away."""
    announced_s: int
    target_ws: float
    aim_ws: float
    gain_share: float
    margin_s: int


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
def vehicle_gain_w(wallbox: Wallbox, vehicle: Vehicle, ac_w: float) -> float:
    """Return the gain in stored energy per second at a steady AC power. At 0, a car that can sleep does."""
    ac_w, loss_w = convert(wallbox.converter, ac_w)
    standby_w = wallbox.converter.standby_w if ac_w == 0 else 0.0
    return supply(vehicle, ac_w - loss_w, standby_w, False, vehicle.sleeps and ac_w == 0).stored_w


@compiled
def gain_bounds_w(wallbox: Wallbox, vehicle: Vehicle) -> tuple[float, float]:
    """Return two gains in stored energy per second between which that of every second lies."""
    converter, curve = wallbox.converter, wallbox.converter.discharge_curve
    load = converter.discharge_limit_w / curve.rating_w
    loss_w = (abs(curve.quadratic_w) * load + abs(curve.linear_w)) * load + abs(curve.idle_w)
    draw_w = max(vehicle.awake_w + max(converter.standby_w, converter.idle_w), vehicle.sleep_w)
    lowest_w, _ = store(vehicle.cells, -(converter.discharge_limit_w + loss_w + draw_w))
    return lowest_w, in_grains(converter.charge_limit_w)


@compiled
def update_sleep(vehicle: Vehicle, asleep: bool, timer_s: int, wanted: bool) -> tuple[bool, int]:
    """Return whether the car sleeps in this second, and for how long it has had a reason to change that."""
    timer_s = timer_s + 1 if wanted == asleep else 0
    if timer_s > (vehicle.wake_up_s if asleep else vehicle.sleep_after_s):
        return not asleep, 0
    return asleep, timer_s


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
def is_late(vehicle: VehicleRecord, energy_ws: float, now_s: int) -> bool:
    """True from when waiting any longer would miss the target until it is met (eq. 2.11, 2.12)."""
    levels, aim_ws = vehicle.thresholds, vehicle.aim_ws
    if has(vehicle.flags, LATE):
        # A charge that ends early also covers what the car draws until it leaves.
        draw_w = vehicle.hardware.awake_w + vehicle.wallbox.converter.standby_w
        return energy_ws < aim_ws + draw_w * vehicle.margin_s
    if energy_ws >= aim_ws:
        return False
    left_s = max(vehicle.announced_s - now_s - vehicle.margin_s - STEPS_IN_HAND, 0)
    gain_ws = levels.fastest_gain_w * vehicle.gain_share * left_s
    return _untapered_ws(levels, energy_ws) + gain_ws < _untapered_ws(levels, aim_ws)


@compiled
def follow_trips(vehicle: VehicleRecord, stays: Any, now_s: int, ledger: Any) -> None:
    """Let the vehicle make each departure and arrival that is due by `now_s`."""
    cells = vehicle.store
    while now_s >= vehicle.next_move_s:
        if vehicle.at_home:
            ledger.trips += 1
            ledger.short_trips += cells.level_ws < vehicle.target_ws - SHORT_BY_WS
            ledger.shortfall += max(vehicle.target_ws - cells.level_ws, 0.0)
            vehicle.flags &= ~(LATE | WAS_LATE | stores.TRADING)
            vehicle.stay += 1
            vehicle.next_move_s = stays[vehicle.stay].arrival_s
        else:
            stay = stays[vehicle.stay]
            cells.level_ws, bought_ws, loss_ws = arrive(vehicle.thresholds, cells.level_ws, stay.trip_ws)
            ledger.driving += stay.trip_ws
            ledger.public_charge += bought_ws
            ledger.loss_public_charging += loss_ws
            vehicle.next_move_s, vehicle.announced_s = stay.departure_s, stay.announced_s
            vehicle.target_ws, vehicle.plugs_in = stay.target_ws, stay.plugs_in
            vehicle.aim_ws, vehicle.gain_share, vehicle.margin_s = stay.aim_ws, stay.gain_share, stay.margin_s
        vehicle.at_home, vehicle.has_moved, vehicle.accepted_until_s = not vehicle.at_home, True, 0


@compiled
def vehicle_flags(vehicle: VehicleRecord, level_ws: float, now_s: int) -> int:
    """Return the flags that follow the vehicle's present ones if it holds `level_ws` at `now_s`."""
    levels, rules, before = vehicle.thresholds, vehicle.rules, vehicle.flags
    if not (vehicle.at_home and vehicle.plugs_in):
        return AT_HOME * vehicle.at_home | before & (stores.FULL | BELOW_SAFETY | BELOW_TARGET)
    tapering = TAPERING * (levels.taper_from_ws < min(level_ws, levels.full_ws))
    if rules.on_arrival and not vehicle.plan.is_scheduled:
        return AT_HOME | (PLUGGED_IN | FULL_POWER | tapering) * (level_ws < levels.full_ws)

    full = stores.is_full(has(before, stores.FULL), level_ws, levels.full_ws, levels.recharge_ws)
    below_safety = is_below(has(before, BELOW_SAFETY), level_ws, levels.safety_ws, levels.band_ws)
    below_target = is_below(has(before, BELOW_TARGET), level_ws, vehicle.target_ws, levels.band_ws)
    late = is_late(vehicle, level_ws, now_s)
    was_late = has(before, WAS_LATE) or (late and vehicle.margin_s > 0)
    flags = AT_HOME | PLUGGED_IN | EMPTY * (level_ws <= 0) | WAS_LATE * was_late
    flags |= stores.FULL * full | BELOW_SAFETY * below_safety | BELOW_TARGET * below_target | LATE * late
    if (below_safety or late) and level_ws < levels.full_ws:
        return flags | FULL_POWER | EMERGENCY | tapering

    if not full:
        flags |= stores.MAY_CHARGE | tapering
    kept_ws = vehicle.aim_ws if was_late or rules.protects_trips else 0.0
    floor_ws = max(levels.safety_ws, kept_ws) + levels.band_ws
    if rules.discharges_on_schedule if vehicle.plan.is_scheduled else rules.discharges:
        flags |= stores.MAY_DISCHARGE * (level_ws > floor_ws)
        if levels.reserve_ws > 0:
            flags |= stores.reserve_flags(before, level_ws, floor_ws + levels.reserve_ws, levels.band_ws)
    flags |= CHARGES_FIRST * (below_target or rules.planned)
    return stores.planned_flags(flags, before, level_ws, vehicle.plan)


@compiled
def accepted_w(vehicle: VehicleRecord, level_ws: float, seconds: int) -> float:
    """Return the mean power that a tapering vehicle accepts if it charges from a level for some seconds."""
    levels = vehicle.thresholds
    share = 1.0 - taper_cut(levels, level_ws)
    halfway_ws = level_ws + levels.fastest_gain_w * share * (seconds - 1) / 2
    return vehicle.wallbox.converter.charge_rating_w * (1.0 - taper_cut(levels, halfway_ws))


@compiled
def update_taper(vehicle: VehicleRecord, now_s: int) -> None:
    if not has(vehicle.flags, TAPERING):
        vehicle.accepted_w, vehicle.accepted_until_s = math.inf, 0
    elif now_s >= vehicle.accepted_until_s:
        levels, level_ws = vehicle.thresholds, vehicle.store.level_ws
        seconds = levels.taper_step_s - now_s % levels.taper_step_s
        # The end of a charge is followed by the second.
        if level_ws + levels.fastest_gain_w * (1.0 - taper_cut(levels, level_ws)) * seconds > levels.full_ws:
            seconds = 1
        vehicle.accepted_w = accepted_w(vehicle, level_ws, seconds)
        vehicle.accepted_until_s = now_s + seconds


@compiled
def tapered_w(vehicle: VehicleRecord, power_w: float) -> float:
    vehicle.wanted_w = max(vehicle.wanted_w, power_w)
    return min(power_w, vehicle.accepted_w)


@compiled
def count_time_outside(vehicle: VehicleRecord, now_s: int, ledger: Any) -> None:
    """Count the time at home with a state of charge outside `GENTLE_SOC`, if a reading is due."""
    if now_s % SOC_READING_S == 0 and vehicle.at_home:
        level_ws, capacity_ws = vehicle.store.level_ws, vehicle.thresholds.capacity_ws
        ledger.outside_20_80_s += SOC_READING_S * is_outside(level_ws, capacity_ws)


@compiled
def is_outside(energy: Any, capacity: Any) -> Any:
    """A charge that is to end at the upper edge overshoots it by up to a second, which does not count."""
    return (energy < GENTLE_SOC[0] * capacity) | (energy > (GENTLE_SOC[1] + 1e-3) * capacity)


@compiled
def unplug(vehicle: VehicleRecord) -> None:
    """Put wallbox and vehicle back to rest."""
    state, vehicle.store.gain_w, vehicle.ac_w = vehicle.state, 0.0, 0.0
    state.lag_w, state.idles_s, state.asleep, state.sleep_timer_s = 0.0, 0, False, 0


@compiled
def step_vehicle(vehicle: VehicleRecord, flags: int, spare_w: float, ledger: Any) -> float:
    """Let wallbox and vehicle act on their set-point for one second. Return the AC power.

    A wallbox that regulates its DC side may exceed the set-point by up to `spare_w`.
    """
    ledger.home_s += has(flags, AT_HOME)
    if not has(flags, PLUGGED_IN):
        unplug(vehicle)
        return 0.0
    wallbox, car, state, set_w = vehicle.wallbox, vehicle.hardware, vehicle.state, vehicle.set_w
    at_once = has(flags, FULL_POWER)
    if car.sleeps:
        asleep = state.asleep and not at_once
        state.asleep, state.sleep_timer_s = update_sleep(car, asleep, state.sleep_timer_s, set_w != 0)
    ledger.awake_s += not state.asleep
    if state.asleep or at_once:
        ac_w = 0.0 if state.asleep else set_w
        settling = Settling(ac_w, ac_w)
    else:
        settling = settle(wallbox.response, stores.permit(flags), state.lag_w, set_w)
        ac_w = regulated_w(wallbox, settling.power_w, set_w, spare_w)
    ac_w, conversion_loss_w = convert(wallbox.converter, ac_w)
    state.lag_w, vehicle.ac_w, vehicle.dc_w = next_lag_w(settling, ac_w), ac_w, ac_w - conversion_loss_w
    step_dc_side(vehicle, flags, ledger, 1)
    if ac_w > 0:
        ledger.loss_wallbox_charging += conversion_loss_w
    else:
        ledger.loss_wallbox_discharging += conversion_loss_w
    if has(flags, EMERGENCY):
        ledger.emergency_charge += ac_w
    return ac_w


@compiled
def step_dc_side(vehicle: VehicleRecord, flags: int, ledger: Any, times: int) -> None:
    """Share the wallbox's DC power between the cells and the draws, and book that second so many times."""
    state, dc_w = vehicle.state, vehicle.dc_w
    standby_w, state.idles_s = resting(vehicle.wallbox.converter, dc_w, state.idles_s)
    power = supply(vehicle.hardware, dc_w, standby_w, has(flags, EMPTY), state.asleep)
    vehicle.store.gain_w = power.stored_w
    ledger.loss_wallbox_standby += power.wallbox_standby_w * times
    ledger.loss_vehicle_draw += power.draw_w * times
    ledger.loss_vehicle_cells += power.cell_loss_w * times


@compiled
def clear_dc_side(ledger: Any) -> None:
    """Take out of a ledger all that `step_dc_side` books."""
    ledger.loss_wallbox_standby = ledger.loss_vehicle_draw = ledger.loss_vehicle_cells = 0.0


def ac_side(wallbox: Wallbox, vehicle: Vehicle) -> tuple[Wallbox, Vehicle]:
    """Return the two without the parameters that only `step_dc_side` reads, which change no AC power."""
    converter = wallbox.converter._replace(standby_w=0.0, idle_w=0.0)
    return wallbox._replace(converter=converter), vehicle._replace(
        cells=Cells.of(1), awake_w=0.0, sleep_w=0.0
    )


class VehicleSettings(Section):
    """The electric vehicle, with its battery, its own draw and the charge that it keeps for driving."""

    preset: Literal["large", "midsize", "van", "urban-lorry", "regional-lorry", "heavy-lorry"] = Field(
        "large",
        title="Type",
        json_schema_extra=choice_names({"large": "Large car", "midsize": "Midsize car"}),
    )
    """The kind of vehicle, which gives the defaults of its capacity, consumption and prices. In kWh and
    kWh/100 km, a large car has 85 and 21.1, a midsize car 51 and 13.7, a van 81 and 27, an urban lorry 160
    and 65, a regional lorry 400 and 95, and a heavy lorry 480 and 115. If it is not set, a trip file or a
    duty may name the kind."""
    capacity_kwh: float = Field(
        default_factory=lambda keys: PRESETS[keys["preset"]].capacity_kwh,
        gt=0,
        le=5000,
        title="Battery capacity",
    )
    """The usable capacity of the vehicle's battery. If it is not set, the type gives it."""
    consumption_kwh_per_100km: float = Field(
        default_factory=lambda keys: PRESETS[keys["preset"]].consumption_kwh_per_100km, gt=0, le=1000
    )
    """The vehicle's mean consumption in driving. It is not used if the trips give both energy and distance.
    If it is not set, the type gives it."""
    awake_w: float = Field(150, ge=0, le=MAX_POWER_W, title="Draw while awake")
    """The power that the vehicle's own electronics draw while it is plugged in and awake. With charging on
    arrival, they draw it only while it charges. This often decides whether discharging pays."""
    efficiency: float = Field(0.96, ge=0.1, le=1, title="Cell efficiency")
    """The round-trip efficiency of the vehicle's battery cells, without the wallbox's losses."""
    public_efficiency: float = Field(0.93, ge=0.1, le=1, title="Efficiency in public charging")
    """The share of the energy bought at public chargers that reaches the vehicle's battery."""
    safety_range_km: float = Field(75, ge=0)
    """The range that is kept for unplanned trips. The vehicle does not discharge below it, and with less it
    charges at once, from the grid if need be."""
    return_range_km: float = Field(40, ge=0, title="Range on return")
    """The vehicle comes back from each trip with at least this range. What it would lack is charged in public
    on the way."""
    band: float = Field(0.01, ge=0, le=0.5, title="Hysteresis")
    """A margin above the safety range and above the charge needed for the next trips, as a share of the
    capacity. It keeps charging from switching on and off all the time."""
    recharge_soc: float = Field(0.98, gt=0, le=1, title="Recharge threshold")
    """Once it has been full, the vehicle takes surplus again only below this state of charge."""
    max_soc: float = Field(1, ge=0.1, le=1)
    """The vehicle counts as full at this state of charge, and is not charged beyond it for any trip."""
    taper_soc: float = Field(1, ge=0, le=1, title="Taper threshold")
    """Above this state of charge, the charging power that the vehicle accepts falls evenly. At 100 %, it
    takes full power to the end."""
    taper_end_share: float = Field(0.25, ge=0.05, le=1, title="Charging power when full")
    """The share of the wallbox's charging power that the vehicle still accepts when it is nearly full. It
    counts only with a taper threshold below 100 %."""
    sleep_after_s: float | None = Field(None, ge=0, title="Time until sleep", examples=[60])
    """The vehicle goes to sleep once it has not been asked to charge or discharge for this long. If it is not
    set, it sleeps after 60 s with the strategies solar and smart, and otherwise never."""
    sleep_w: float = Field(0, ge=0, le=MAX_POWER_W, title="Draw while asleep")
    """The power that the sleeping vehicle draws, in place of its draw while awake and the wallbox's standby
    power."""
    wake_up_s: float = Field(10, ge=0, le=3600, title="Wake-up time")
    """The sleeping vehicle wakes once it has been asked to charge or discharge for this long. For an
    emergency charge it wakes at once."""
    plug_in_share: float = Field(1, ge=0, le=1, title="Plug-in probability")
    """The probability that the driver plugs in on arriving, however empty the vehicle is."""
    early_departure_s: int = Field(0, ge=0, le=86_400)
    """Each departure comes earlier than it was announced to the control, by a random time up to this."""
    reserve_kwh: float = Field(0, ge=0, title="Peak-shaving reserve")
    """The energy that the vehicle keeps on top of its safety range to shave load peaks. It is spent on import
    above the peak-shaving limit, and refilled from the grid below that limit."""
    wear_eur_per_kwh: float = Field(0, ge=0, le=1e5, title="Wear cost")
    """The cost of battery wear that the strategies smart and optimum count for each kWh that the wallbox
    delivers. It makes them discharge less, and is not part of the bill."""

    def vehicle(self, on: Mechanisms = ALL_LOSSES, sleep_after_s: float | None = None) -> Vehicle:
        """Return the car with the loss mechanisms that are `on`. `sleep_after_s` is the strategy's."""
        after_s = sleep_after_s if self.sleep_after_s is None else self.sleep_after_s
        return Vehicle(
            cells=Cells.of(self.efficiency if on.conversion else 1.0),
            awake_w=self.awake_w * on.vehicle_draw,
            sleeps=after_s is not None,
            sleep_w=self.sleep_w * on.vehicle_draw,
            sleep_after_s=after_s or 0.0,
            wake_up_s=self.wake_up_s * on.control,
        )


# A site has a list of vehicles, so the executors call the functions above for each of them.
VEHICLE = Device(
    name="vehicle",
    label="Car",
    colour="#0072B2",
    behind="wallbox",
    stores=(StoreKind("vehicle", "Car"),),
    entries=(
        Entry("loss_vehicle_draw", LOSS, "Car's own draw"),
        Entry("loss_vehicle_cells", LOSS, "Car's cells"),
        Entry("loss_public_charging", LOSS, "Public charging"),
        Entry("driving", USE, "Driving"),
        Entry("public_charge", SOURCE, "Public charging"),
        Entry("emergency_charge", ENERGY, "Emergency charging"),
        Entry("shortfall", ENERGY, "Lacking at departures"),
        Entry("trips", COUNT, "Trips"),
        Entry("short_trips", COUNT, "Trips begun short of the target"),
        Entry("home_s", COUNT),
        Entry("awake_s", COUNT),
        Entry("outside_20_80_s", COUNT),
    ),
)
