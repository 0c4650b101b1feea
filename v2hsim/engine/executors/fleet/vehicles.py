"""A fleet vehicle's comings and goings, and its seconds.

Most vehicles do the same as a second ago. Their second is worked out once, and booked as many times as it has
occurred whenever something changes, and at least every quarter of an hour.
"""

from typing import Any

import numpy as np

from v2hsim import vehicle as physics
from v2hsim.core.compiling import compiled, subroutine
from v2hsim.core.record_fields import read_fields
from v2hsim.core.stores import MAY_CHARGE, has
from v2hsim.core.timeline import MINUTE_S
from v2hsim.engine.executors.fleet.records import CHARGING, WAITING, FleetStatus, FleetVehicle
from v2hsim.engine.ledger import add, clear
from v2hsim.vehicle import (
    AT_HOME,
    FULL_POWER,
    SOC_READING_S,
    TAPERING,
    gain_bounds_w,
    step_vehicle,
    vehicle_flags,
)

_VISITOR_RECHARGE = 0.9
"""A visitor who has what was wanted is not topped up for what the awake car then draws."""


@compiled
def catch_up(status: FleetStatus, vehicle: FleetVehicle, now_s: int, ledger: Any, repeat: Any) -> None:
    """Book the seconds since the vehicle was last looked at."""
    seconds, log, ac_w = now_s - vehicle.booked_s, vehicle.log, vehicle.ac_w
    totals, before = status.totals, vehicle.booked_totals
    if seconds and log.begun:
        if vehicle.repeating:
            add(ledger, repeat, seconds)
        vehicle.store.level_ws += vehicle.store.gain_w * seconds
        log.fair_ws += totals.fair_ws - before.fair_ws
        if ac_w > 0:
            log.charging_from_s = log.charging_from_s if log.charged_ws else vehicle.booked_s
            log.charging_until_s = now_s
            log.charged_ws += ac_w * seconds
            log.solar_ws += ac_w * (totals.solar_s - before.solar_s)
        elif has(vehicle.flags, FULL_POWER):
            log.waited_s += seconds
        elif has(vehicle.flags, MAY_CHARGE) and not vehicle.has_point and vehicle.turn == WAITING:
            log.waited_s += totals.sunny_s - before.sunny_s
        else:
            log.discharged_ws -= ac_w * seconds
    vehicle.booked_s, vehicle.booked_totals = now_s, totals


@subroutine
def refresh(
    status: FleetStatus, vehicle: FleetVehicle, stays: Any, logs: Any, now_s: int, ledger: Any, repeat: Any
) -> None:
    """Bring the vehicle's books, its whereabouts and its flags up to date."""
    catch_up(status, vehicle, now_s, ledger, repeat)
    if now_s >= vehicle.next_move_s:
        _move(vehicle, stays, logs, now_s, ledger)
        status.stale = True
    if vehicle.at_home and not vehicle.log.begun:
        _begin_stay(vehicle, stays[vehicle.stay], logs[-1])
        status.stale = True

    flags = vehicle_flags(vehicle, vehicle.store.level_ws, now_s)
    if flags != vehicle.flags or (vehicle.turn == CHARGING and vehicle.log.solar_ws >= vehicle.quota_ws):
        status.stale, vehicle.steady = True, False
    vehicle.flags = flags
    physics.update_taper(vehicle, now_s)
    _plan_next_look(status, vehicle, now_s, vehicle.repeating and vehicle.steady)
    status.waiting_repeat &= vehicle.repeating or vehicle.has_point


@compiled
def _move(vehicle: FleetVehicle, stays: Any, logs: Any, now_s: int, ledger: Any) -> None:
    level_ws = vehicle.store.level_ws
    if vehicle.log.begun:
        wanted_ws = stays[vehicle.stay].wanted_ws if vehicle.for_visitors else vehicle.target_ws
        vehicle.log.lacking_ws = max(wanted_ws - level_ws, 0.0)
        logs[vehicle.stay] = vehicle.log
        vehicle.log.begun = False
    physics.follow_trips(vehicle, stays, now_s, ledger)
    if vehicle.for_visitors:
        ledger.driving += level_ws
        vehicle.store.level_ws, vehicle.flags = 0.0, 0
    if vehicle.for_visitors or not vehicle.at_home:
        physics.unplug(vehicle)
    vehicle.repeating = vehicle.steady = vehicle.has_point = False


@compiled
def _begin_stay(vehicle: FleetVehicle, stay: Any, blank: Any) -> None:
    vehicle.log, vehicle.turn, vehicle.rank = blank, WAITING, np.nan
    vehicle.log.begun = True
    if vehicle.for_visitors:
        levels: Any = vehicle.thresholds
        levels.full_ws = levels.recharge_ws = stay.wanted_ws if stay.wanted_ws >= 0 else levels.capacity_ws
        levels.recharge_ws *= _VISITOR_RECHARGE


@subroutine
def _plan_next_look(status: FleetStatus, vehicle: FleetVehicle, now_s: int, may_repeat: bool) -> None:
    """Put off the next `refresh` while the flags hold. Only a vehicle that keeps them for a while repeats."""
    quarter_s, minute_s = now_s + SOC_READING_S - now_s % SOC_READING_S, now_s + MINUTE_S - now_s % MINUTE_S
    vehicle.repeating, vehicle.next_look_s = False, now_s + 1
    for until_s in (quarter_s, minute_s):
        if may_repeat and _keeps_flags(vehicle, vehicle.store.gain_w, now_s, until_s):
            vehicle.repeating, vehicle.next_look_s = True, until_s
            break
    if not (vehicle.repeating or vehicle.turn == CHARGING):
        holds = True
        for gain_w in gain_bounds_w(vehicle.wallbox, vehicle.hardware):
            holds = holds and _keeps_flags(vehicle, gain_w, now_s, minute_s)
        vehicle.next_look_s = minute_s if holds else now_s + 1
    status.next_look_s = min(status.next_look_s, vehicle.next_look_s)


@compiled
def _keeps_flags(vehicle: FleetVehicle, gain_w: float, now_s: int, until_s: int) -> bool:
    """Return whether the flags, and the power that the vehicle accepts, hold at a steady gain."""
    level_ws = vehicle.store.level_ws + gain_w * (until_s - now_s)
    is_accepted = not has(vehicle.flags, TAPERING) or until_s <= vehicle.accepted_until_s
    return (
        is_accepted and np.isfinite(level_ws) and vehicle_flags(vehicle, level_ws, until_s) == vehicle.flags
    )


@subroutine
def act(status: FleetStatus, vehicle: FleetVehicle, now_s: int, ledger: Any, repeat: Any) -> None:
    """Step a vehicle that cannot repeat its last second."""
    catch_up(status, vehicle, now_s, ledger, repeat)
    flags = vehicle.flags if vehicle.has_point else AT_HOME
    is_alike = vehicle.steady and vehicle.set_w == vehicle.acted_on_w
    may_repeat, vehicle.acted_on_w = is_alike and vehicle.turn != CHARGING, vehicle.set_w
    if may_repeat or vehicle.repeating or vehicle.turn == CHARGING:
        _plan_next_look(status, vehicle, now_s, may_repeat)
    if vehicle.repeating:
        clear(repeat)
    before = read_fields(vehicle, "state")
    step_vehicle(vehicle, flags, vehicle.spare_w, repeat if vehicle.repeating else ledger)
    vehicle.steady = read_fields(vehicle, "state") == before
