"""The mode: all that the stores' levels and the trips tell the controller, as a set of flags.

A second's powers depend on the stored energies only through the mode. Every flag is a threshold, so a
mode that holds at two energies holds between them. `blocks` builds on both facts.
"""

from typing import Any, NamedTuple

from v2hsim.battery import BatteryLevels
from v2hsim.cells import is_full
from v2hsim.compiling import Record, compiled
from v2hsim.engine.ledger import Ledger
from v2hsim.vehicle import SHORT_BY_WS, VehicleLevels, arrive, is_below, is_late

# What the step acts on.
PLUGGED_IN = 1 << 0
FULL_POWER = 1 << 1
EMERGENCY = 1 << 2
CAR_MAY_CHARGE = 1 << 3
CAR_MAY_DISCHARGE = 1 << 4
CAR_CHARGES_FIRST = 1 << 5
CAR_EMPTY = 1 << 6
BATTERY_MAY_CHARGE = 1 << 7
BATTERY_MAY_DISCHARGE = 1 << 8
AT_HOME = 1 << 9
ACTING = (1 << 16) - 1

# What the thresholds with hysteresis remember.
CAR_FULL = 1 << 16
BELOW_SAFETY = 1 << 17
BELOW_TARGET = 1 << 18
LATE = 1 << 19
BATTERY_FULL = 1 << 20


class Rules(NamedTuple):
    """What decides the mode."""

    vehicle: VehicleLevels
    battery: BatteryLevels
    on_arrival: bool


class Position(Record):
    """Where a run stands: its stored energies, its place among the stays, and its mode."""

    vehicle_ws: float
    battery_ws: float
    mode: int
    at_home: bool
    stay: int
    next_move_s: int
    """The departure while at home, and the arrival while away."""
    target_ws: float


@compiled
def has(mode: int, flag: int) -> bool:
    return mode & flag != 0


@compiled
def move(rules: Rules, stays: Any, at: Position, now_s: int, ledger: Ledger) -> None:
    """Let the car leave and arrive as its trips say."""
    while now_s >= at.next_move_s:
        if at.at_home:
            ledger.trips += 1
            ledger.short_trips += at.vehicle_ws < at.target_ws - SHORT_BY_WS
            at.mode &= ~LATE
            at.stay += 1
            at.next_move_s = stays[at.stay].arrival_s
        else:
            stay = stays[at.stay]
            at.vehicle_ws, bought_ws, loss_ws = arrive(rules.vehicle, at.vehicle_ws, stay.trip_ws)
            ledger.driving += stay.trip_ws
            ledger.public_charge += bought_ws
            ledger.loss_public_charging += loss_ws
            at.next_move_s = stay.departure_s
            at.target_ws = stay.target_ws
        at.at_home = not at.at_home


@compiled
def next_mode(rules: Rules, at: Position, vehicle_ws: float, battery_ws: float, now_s: int) -> int:
    """The mode that follows `at.mode` if the stores hold these energies at `now_s`."""
    mode = _battery_mode(rules.battery, at.mode, battery_ws)
    if not at.at_home:
        return mode | at.mode & (CAR_FULL | BELOW_SAFETY | BELOW_TARGET)
    if rules.on_arrival:
        return mode | AT_HOME | (PLUGGED_IN | FULL_POWER) * (vehicle_ws < rules.vehicle.full_ws)
    return mode | AT_HOME | _car_mode(rules, at, vehicle_ws, has(mode, BATTERY_MAY_CHARGE), now_s)


@compiled
def _battery_mode(levels: BatteryLevels, before: int, energy_ws: float) -> int:
    full = is_full(has(before, BATTERY_FULL), energy_ws, levels.full_ws, levels.recharge_ws)
    return (BATTERY_FULL if full else BATTERY_MAY_CHARGE) | BATTERY_MAY_DISCHARGE * (energy_ws > 0)


@compiled
def _car_mode(rules: Rules, at: Position, energy_ws: float, battery_may_charge: bool, now_s: int) -> int:
    levels, before = rules.vehicle, at.mode
    full = is_full(has(before, CAR_FULL), energy_ws, levels.full_ws, levels.recharge_ws)
    below_safety = is_below(has(before, BELOW_SAFETY), energy_ws, levels.safety_ws, levels.band_ws)
    below_target = is_below(has(before, BELOW_TARGET), energy_ws, at.target_ws, levels.band_ws)
    late = is_late(has(before, LATE), levels, energy_ws, at.target_ws, at.next_move_s - now_s)

    mode = PLUGGED_IN | CAR_EMPTY * (energy_ws <= 0)
    mode |= CAR_FULL * full | BELOW_SAFETY * below_safety | BELOW_TARGET * below_target | LATE * late
    if (below_safety or late) and energy_ws < levels.full_ws:
        return mode | FULL_POWER | EMERGENCY
    return (
        mode
        | CAR_MAY_CHARGE * (not full)
        | CAR_MAY_DISCHARGE * (energy_ws > levels.safety_ws + levels.band_ws)
        | CAR_CHARGES_FIRST * (below_target and battery_may_charge)
    )
