"""The mode: all that the stores' levels and the trips tell the controller, as a set of flags.

A second's powers depend on the stored energies only through the mode, unless it says TAPERING. Every flag
is a threshold, so a mode that holds at two energies holds between them. `blocks` builds on both facts.
"""

from typing import Any, NamedTuple

from v2hsim.battery import BatteryLevels
from v2hsim.core.cells import is_full
from v2hsim.core.compiling import compiled
from v2hsim.core.records import Record
from v2hsim.engine.ledger import Ledger
from v2hsim.vehicle import SHORT_BY_WS, VehicleLevels, arrive, is_below, is_late

# A store's flags. The car's are these bits of the mode, and the battery's lie BATTERY_SHIFT further up.
MAY_CHARGE = 1 << 0
MAY_DISCHARGE = 1 << 1
IN_RESERVE = 1 << 2
"""What the store holds is kept for peaks."""
REFILLS = 1 << 3
BUYS = 1 << 4
SELLS = 1 << 5
HOLDS_BACK = IN_RESERVE | BUYS
"""A store with one of these discharges only to shave a peak."""
BATTERY_SHIFT = 6
STORE = (1 << BATTERY_SHIFT) - 1

# The car's further flags.
AT_HOME = 1 << 12
PLUGGED_IN = 1 << 13
FULL_POWER = 1 << 14
EMERGENCY = 1 << 15
CHARGES_FIRST = 1 << 16
EMPTY = 1 << 17
TAPERING = 1 << 18
ACTING = (1 << 24) - 1
"""The flags that the step reads. The rest are what the thresholds with hysteresis remember."""

CAR_FULL = 1 << 24
BELOW_SAFETY = 1 << 25
BELOW_TARGET = 1 << 26
LATE = 1 << 27
BATTERY_FULL = 1 << 28


class Rules(NamedTuple):
    """What decides the mode."""

    vehicle: VehicleLevels
    battery: BatteryLevels
    on_arrival: bool
    car_discharges: bool
    protects_trips: bool
    planned: bool
    sells: bool


class StoreOrders(Record):
    """What a planner tells a store. All zero means: follow the request."""

    charge_above_w: float
    discharge_above_w: float
    trade_until_ws: float
    """The stored energy at which the store stops buying or selling."""


class Orders(Record):
    car: StoreOrders
    battery: StoreOrders
    car_first_above_w: float
    """The surplus from which on CHARGES_FIRST counts."""
    taper_cut: float
    """The share of the wallbox's rating that the nearly full car does not accept."""


class Position(Record):
    """Where a run stands: its stored energies, its place among the stays, and its mode."""

    vehicle_ws: float
    battery_ws: float
    mode: int
    orders: Orders
    at_home: bool
    plugs_in: bool
    stay: int
    next_move_s: int
    """The departure while at home, and the arrival while away."""
    announced_s: int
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
            ledger.shortfall += max(at.target_ws - at.vehicle_ws, 0.0)
            at.mode &= ~(LATE | STORE)
            at.stay += 1
            at.next_move_s = stays[at.stay].arrival_s
        else:
            stay = stays[at.stay]
            at.vehicle_ws, bought_ws, loss_ws = arrive(rules.vehicle, at.vehicle_ws, stay.trip_ws)
            ledger.driving += stay.trip_ws
            ledger.public_charge += bought_ws
            ledger.loss_public_charging += loss_ws
            at.next_move_s, at.announced_s = stay.departure_s, stay.announced_s
            at.target_ws, at.plugs_in = stay.target_ws, stay.plugs_in
        at.at_home = not at.at_home


@compiled
def next_mode(rules: Rules, at: Position, vehicle_ws: float, battery_ws: float, now_s: int) -> int:
    """The mode that follows `at.mode` if the stores hold these energies at `now_s`."""
    mode = battery_mode(rules.battery, at, battery_ws)
    car = car_mode(rules, at, vehicle_ws, now_s)
    # Who is first matters only if both can charge, and the fewer modes there are, the more runs share one.
    return mode | (car if has(mode >> BATTERY_SHIFT, MAY_CHARGE) else car & ~CHARGES_FIRST)


@compiled
def battery_mode(levels: BatteryLevels, at: Position, energy_ws: float) -> int:
    before = at.mode >> BATTERY_SHIFT
    full = is_full(has(at.mode, BATTERY_FULL), energy_ws, levels.full_ws, levels.recharge_ws)
    flags = MAY_CHARGE * (not full) | MAY_DISCHARGE * (energy_ws > 0)
    if levels.reserve_ws > 0:
        flags |= _reserve_flags(before, energy_ws, levels.reserve_ws, levels.band_ws)
    return (flags | _trade_flags(before, energy_ws, at.orders.battery)) << BATTERY_SHIFT | BATTERY_FULL * full


@compiled
def car_mode(rules: Rules, at: Position, energy_ws: float, now_s: int) -> int:
    levels, before = rules.vehicle, at.mode
    if not (at.at_home and at.plugs_in):
        return AT_HOME * at.at_home | before & (CAR_FULL | BELOW_SAFETY | BELOW_TARGET)
    tapering = TAPERING * (levels.taper_from_ws < min(energy_ws, levels.full_ws))
    if rules.on_arrival:
        return AT_HOME | (PLUGGED_IN | FULL_POWER | tapering) * (energy_ws < levels.full_ws)

    full = is_full(has(before, CAR_FULL), energy_ws, levels.full_ws, levels.recharge_ws)
    below_safety = is_below(has(before, BELOW_SAFETY), energy_ws, levels.safety_ws, levels.band_ws)
    below_target = is_below(has(before, BELOW_TARGET), energy_ws, at.target_ws, levels.band_ws)
    late = is_late(has(before, LATE), levels, energy_ws, at.target_ws, at.announced_s - now_s)
    mode = AT_HOME | PLUGGED_IN | EMPTY * (energy_ws <= 0)
    mode |= CAR_FULL * full | BELOW_SAFETY * below_safety | BELOW_TARGET * below_target | LATE * late
    if (below_safety or late) and energy_ws < levels.full_ws:
        return mode | FULL_POWER | EMERGENCY | tapering

    if not full:
        mode |= MAY_CHARGE | tapering
    floor_ws = max(levels.safety_ws, at.target_ws if rules.protects_trips else 0.0) + levels.band_ws
    if rules.car_discharges:
        mode |= MAY_DISCHARGE * (energy_ws > floor_ws)
        if levels.reserve_ws > 0:
            mode |= _reserve_flags(before, energy_ws, floor_ws + levels.reserve_ws, levels.band_ws)
    return (
        mode
        | CHARGES_FIRST * (below_target or rules.planned)
        | _trade_flags(before, energy_ws, at.orders.car)
    )


@compiled
def _reserve_flags(before: int, energy_ws: float, reserve_ws: float, band_ws: float) -> int:
    """A reserve that has lost more than a band is refilled, from the grid if need be."""
    refills = is_below(has(before, REFILLS), energy_ws, reserve_ws - band_ws, band_ws)
    return IN_RESERVE * (energy_ws <= reserve_ws) | REFILLS * refills


@compiled
def _trade_flags(before: int, energy_ws: float, orders: StoreOrders) -> int:
    """A planner starts a trade, and it ends for good when the store reaches the level."""
    return before & (BUYS if energy_ws < orders.trade_until_ws else SELLS)
