"""Books the difference between the scheduled and the real power of each second, by its reason."""

import math
from typing import Any, NamedTuple

from v2hsim.core.compiling import compiled, with_device
from v2hsim.core.converter import Converter
from v2hsim.core.stores import IN_RESERVE, MAY_CHARGE, MAY_DISCHARGE, has
from v2hsim.vehicle import EMERGENCY, PLUGGED_IN

_ONE_WAY = 1 << 40


class Reaction(NamedTuple):
    """How a store, or the pooled vehicles together, met a scheduled power."""

    flags: int
    able_w: float
    """The most that the stores' levels and ratings allowed in that direction. It is not negative."""
    granted_w: float
    real_w: float


def _book_site(site: Any, vehicles: Any, order: Any, ledger: Any) -> None:
    pooled_w, absent_w = site.scheduling.pooled_w, site.scheduling.own_w
    pool = Reaction(0, 0.0, 0.0, 0.0)
    for index in order:
        vehicle = vehicles[index]
        plan, converter = vehicle.plan, vehicle.wallbox.converter
        flags = _usable(vehicle.flags, vehicle.rules.discharges_on_schedule)
        able_w = _able_w(converter, flags, plan.scheduled_w)
        able_w = min(able_w, vehicle.accepted_w) if plan.scheduled_w > 0 else able_w
        own = Reaction(flags, able_w, plan.granted_w, vehicle.ac_w)
        if plan.is_pooled:
            pool = Reaction(pool[0] | own[0], pool[1] + own[1], pool[2] + own[2], pool[3] + own[3])
        elif plan.is_scheduled:
            _book(plan.scheduled_w, own, ledger)
            absent_w -= abs(plan.scheduled_w)
    _book(pooled_w, pool, ledger)
    _book(max(absent_w, 0.0), Reaction(0, 0.0, 0.0, 0.0), ledger)

    battery = site.battery
    if battery.plan.is_scheduled:
        plan, converter = battery.plan, battery.hardware.converter
        flags = _usable(battery.flags | PLUGGED_IN, True) * battery.hardware.present
        able_w = _able_w(converter, flags, plan.scheduled_w)
        _book(plan.scheduled_w, Reaction(flags, able_w, plan.granted_w, battery.converter_w), ledger)


@with_device("scheduling", _book_site)
def book_unfollowed(site: Any, vehicles: Any, order: Any, ledger: Any) -> None:
    """Call this once all have been stepped. `order` lists the vehicles that have a charge point."""


@compiled
def _usable(flags: int, discharges: bool) -> int:
    """Return the flags by which to tell the reason. A one-way wallbox lacks the rating, and not energy."""
    if has(flags, EMERGENCY):
        return flags | MAY_CHARGE
    if not discharges:
        return flags | MAY_DISCHARGE | _ONE_WAY
    return flags & ~MAY_DISCHARGE if has(flags, IN_RESERVE) else flags


@compiled
def _able_w(converter: Converter, flags: int, scheduled_w: float) -> float:
    if scheduled_w > converter.min_charge_w and has(flags, MAY_CHARGE):
        return converter.charge_limit_w
    if scheduled_w < -converter.min_discharge_w and flags & (MAY_DISCHARGE | _ONE_WAY) == MAY_DISCHARGE:
        return converter.discharge_limit_w
    return 0.0


@compiled
def _book(scheduled_w: float, reaction: Reaction, ledger: Any) -> None:
    """The store itself explains the difference first, then the site's limits, and then the control."""
    flags, able_w, granted_w, real_w = reaction
    ledger.scheduled += abs(scheduled_w)
    missed_w = abs(scheduled_w - real_w)
    if has(flags, EMERGENCY) and granted_w > scheduled_w:
        ledger.unfollowed_emergency += missed_w
        return
    possible_w = math.copysign(min(abs(scheduled_w), able_w), scheduled_w)
    by_store_w = min(missed_w, abs(scheduled_w - possible_w))
    by_limit_w = min(missed_w - by_store_w, abs(possible_w - granted_w))
    if not has(flags, PLUGGED_IN):
        ledger.unfollowed_absent += by_store_w
    elif has(flags, MAY_CHARGE if scheduled_w > 0 else MAY_DISCHARGE):
        ledger.unfollowed_rating += by_store_w
    elif scheduled_w > 0:
        ledger.unfollowed_full += by_store_w
    else:
        ledger.unfollowed_empty += by_store_w
    ledger.unfollowed_limit += by_limit_w
    ledger.unfollowed_control += missed_w - by_store_w - by_limit_w
