"""The dispatch: from the request to the set-points of any number of vehicles and of the battery.

Vehicles that must charge at full power come first, and then those that follow a schedule. Then come the
vehicles that precede the battery, the battery, and the other vehicles.
Each is offered what those before it leave.
"""

import math
from typing import Any

import numpy as np

from v2hsim.core import stores
from v2hsim.core.compiling import compiled, with_device
from v2hsim.core.record_fields import temporary
from v2hsim.core.records import Record
from v2hsim.core.stores import has
from v2hsim.engine.control.set_points import Situation, battery_set_point_w, full_power_w, vehicle_set_point_w
from v2hsim.engine.site import EQUAL, PRIORITY, acts_before_dispatch
from v2hsim.grid import emergency_room_w, room_for_cars_w
from v2hsim.vehicle import CHARGES_FIRST, FULL_POWER, VehicleRecord, update_sleep

URGENT, BEFORE_BATTERY, AFTER_BATTERY = range(3)
_ON_THEIR_OWN = stores.TRADING | stores.SCHEDULED
"""Vehicles with one of these flags take no share of the request."""


class Tally(Record):
    """The sums of the vehicles' set-points so far, within one second. None is negative but `left_w`."""

    left_w: float
    """The request less all set-points, the battery's too."""
    charging_w: float
    discharging_w: float
    awake_w: float
    """The net set-point of the vehicles that will act on it. The battery stands in for those that sleep."""
    owed_w: float
    """What vehicles are told to discharge, less what they delivered in the last second."""
    deciding_w: float
    """What urgent and scheduled vehicles leave of the request. It decides who precedes the battery."""


_new_tally = temporary(lambda site: Tally.dtype)


@compiled
def dispatch(site: Any, bus: Any, vehicles: Any, order: Any, any_flags: int, delivered_w: float) -> float:
    """Give the battery and the vehicles their set-points. Those of the vehicles must be 0 beforehand.

    `order` lists the vehicles that have a charge point, by rank. `any_flags` is the union of their flags, and
    `delivered_w` what they discharged in the last second. Return the power by which each may exceed its
    set-point within the limits.
    """
    tally, request_w = _new_tally(site), bus.wallbox_request_w
    tally.left_w, tally.owed_w = request_w, -delivered_w
    unserved_w = 0.0
    if has(any_flags, FULL_POWER):
        room_w = emergency_room_w(site.grid, request_w, site.battery.state.lag_w)
        if site.sharing.car_to_car:
            room_w += _lent_w(vehicles, order)
        _share_out(site, tally, vehicles, order, room_w, URGENT, FULL_POWER)
        if room_w < site.sharing.limit_w:
            unserved_w = _unserved_w(site, tally, vehicles, order)
    _serve_scheduled(site, tally, vehicles, order)
    tally.deciding_w = tally.left_w

    may_act = has(any_flags, stores.MAY_CHARGE | stores.MAY_DISCHARGE | stores.TRADING)
    if may_act and _may_precede_battery(site, any_flags & CHARGES_FIRST, tally.deciding_w):
        _serve(site, tally, vehicles, order, any_flags, BEFORE_BATTERY)
    if site.battery.hardware.present:
        _serve_battery(site, bus, tally, any_flags, unserved_w)
    if may_act:
        _serve(site, tally, vehicles, order, any_flags, AFTER_BATTERY)

    bus.left_w = request_w - (tally.charging_w + max(bus.battery_set_w, 0.0))
    room_w = min(room_for_cars_w(site.grid, bus.left_w), site.sharing.limit_w - tally.charging_w)
    return max(room_w, 0.0) / max(len(order), 1)


@compiled
def set_points_hold(site: Any, vehicle: VehicleRecord) -> bool:
    """Return whether the dispatch of a site with one vehicle would give the same again for the same inputs.

    It looks at the devices' present powers only for the limits of the connection, and at a sleeping vehicle
    for when that wakes. Devices that are stepped before it change the request.
    """
    return site.grid.peak_limit_w == math.inf and not (vehicle.state.asleep or acts_before_dispatch(site))


@compiled
def _serve_battery(site: Any, bus: Any, tally: Tally, any_flags: int, unserved_w: float) -> None:
    """The battery makes room within the limit for `unserved_w`, which vehicles take once it is delivered."""
    request_w, least_w, most_left_w = bus.battery_request_w - tally.awake_w, -math.inf, math.inf
    if not site.controller.battery_feeds_cars:
        most_left_w = max(tally.left_w, 0.0)
        if tally.charging_w > 0 or has(any_flags, FULL_POWER | stores.FILLING):
            least_w = min(bus.battery_request_w + site.controller.offset_w, 0.0)
    room_w = site.grid.peak_limit_w + request_w - unserved_w
    situation = Situation(request_w, room_w, max(tally.owed_w, 0.0), least_w)
    bus.battery_set_w = battery_set_point_w(site, bus, situation)
    tally.left_w = min(tally.left_w - bus.battery_set_w, most_left_w)
    if bus.battery_only_w > 0:
        tally.left_w += min(max(bus.battery_set_w, 0.0), bus.battery_only_w)


def _serve_by_schedule(site: Any, tally: Tally, vehicles: Any, order: Any) -> None:
    """Pooled vehicles take their common power one after the other: by rank, or backwards to discharge."""
    pooled_w, battery = site.scheduling.pooled_w, site.battery
    for index in order:
        pooled_w -= vehicles[index].set_w * vehicles[index].plan.is_pooled
    # Within the limits, vehicles count on what a scheduled battery did in the last second.
    battery_w = battery.state.lag_w if has(battery.flags, stores.SCHEDULED) else 0.0
    direction, count = np.sign(site.scheduling.pooled_w), len(order)
    backwards = direction < 0 and site.sharing.policy != PRIORITY
    for place in range(count):
        vehicle = vehicles[order[count - 1 - place if backwards else place]]
        plan = vehicle.plan
        if has(vehicle.flags, stores.SCHEDULED):
            left_over_w = min(max(pooled_w * direction, 0.0), abs(plan.scheduled_w)) * direction
            plan.asked_w = left_over_w if plan.is_pooled else plan.scheduled_w
            taken_w = _offer(site, tally, vehicle, tally.left_w - battery_w, False)
            tally.left_w, pooled_w = tally.left_w - taken_w, pooled_w - taken_w * plan.is_pooled
        plan.granted_w = vehicle.set_w


@with_device("scheduling", _serve_by_schedule)
def _serve_scheduled(site: Any, tally: Tally, vehicles: Any, order: Any) -> None:
    """Without a schedule, there is nothing to do."""


@compiled
def _may_precede_battery(site: Any, flags: int, request_w: float) -> bool:
    if has(site.battery.flags, stores.SCHEDULED):
        return False
    # A store that fills from the grid or guards its reserve goes last, so that the other does not feed it.
    holding_back = stores.HOLDS_BACK if request_w < 0 else stores.FILLING
    if has(site.battery.flags, holding_back) != has(flags, holding_back):
        return not has(flags, holding_back)
    if request_w > 0:
        return has(flags, CHARGES_FIRST) and has(site.battery.flags, stores.MAY_CHARGE)
    return site.controller.vehicles_discharge_first


@compiled
def _is_in(site: Any, tally: Tally, vehicle: VehicleRecord, group: int) -> bool:
    if group == URGENT:
        return True
    precedes = _may_precede_battery(site, vehicle.flags, tally.deciding_w)
    if (
        precedes
        and tally.deciding_w > 0
        and has(site.battery.flags, stores.FILLING) == has(vehicle.flags, stores.FILLING)
    ):
        precedes = stores.reaches(tally.deciding_w, vehicle.first_from)
    return precedes == (group == BEFORE_BATTERY)


@compiled
def _serve(site: Any, tally: Tally, vehicles: Any, order: Any, any_flags: int, group: int) -> None:
    """Share what is left among the vehicles of a group, and then let those of them trade that are to."""
    power_w = tally.left_w
    if not site.sharing.car_to_car:
        deficit_w, surplus_w = min(power_w + tally.charging_w, 0.0), max(power_w - tally.discharging_w, 0.0)
        power_w = deficit_w if power_w < 0 else surplus_w
    wanted_w, least_w = min(power_w, room_for_cars_w(site.grid, power_w)), site.sharing.least_power_w
    direction = stores.MAY_CHARGE * (wanted_w > least_w) | stores.MAY_DISCHARGE * (wanted_w < -least_w)
    if has(any_flags, direction):
        _share_out(site, tally, vehicles, order, power_w, group, direction)
    if has(any_flags, stores.TRADING):
        for index in order:
            vehicle = vehicles[index]
            if has(vehicle.flags, stores.TRADING) and _is_in(site, tally, vehicle, group):
                tally.left_w -= _offer(site, tally, vehicle, tally.left_w, False)


@compiled
def _share_out(
    site: Any, tally: Tally, vehicles: Any, order: Any, power_w: float, group: int, flag: int
) -> None:
    """Share a power by the site's policy among the vehicles of a group that have `flag` and do not trade."""
    sharing, parts, taken_w = site.sharing, 1, 0.0
    power_w = min(power_w, sharing.limit_w - tally.charging_w) if power_w > 0 else power_w
    if len(order) > 1 and (sharing.policy == EQUAL or sharing.unbroken):
        takers = 0
        for index in order:
            vehicle = vehicles[index]
            takers += vehicle.flags & (flag | _ON_THEIR_OWN) == flag and _is_in(site, tally, vehicle, group)
        # Part load is inefficient, so a small power is not split, unless every charge must go on.
        parts = takers if sharing.unbroken else int(min(takers, abs(power_w) / sharing.least_share_w))

    # If the parts were too large for some, a second round offers the rest to the others.
    backwards, count = power_w < 0 and sharing.policy != PRIORITY, len(order)
    for turn in range(2 * count if parts > 1 else count):
        place, parts = (turn, parts) if turn < count else (turn - count, 1)
        vehicle = vehicles[order[count - 1 - place if backwards else place]]
        if vehicle.flags & (flag | _ON_THEIR_OWN) == flag and _is_in(site, tally, vehicle, group):
            request_w = vehicle.set_w + (power_w - taken_w) / max(parts, 1)
            more_w = _offer(site, tally, vehicle, request_w, group == URGENT)
            taken_w, parts = taken_w + more_w, parts - (more_w != 0)
            if (power_w - taken_w) * power_w <= 0:
                break
    tally.left_w -= taken_w


@compiled
def _offer(site: Any, tally: Tally, vehicle: VehicleRecord, request_w: float, urgent: bool) -> float:
    """Give the vehicle its set-point for a request. Return by how much that changes the set-point."""
    before_w, state = vehicle.set_w, vehicle.state
    if urgent:
        set_w = full_power_w(vehicle, request_w)
    else:
        set_w = vehicle_set_point_w(site, vehicle, request_w, max(tally.owed_w, 0.0))
    most_w = max(before_w, 0.0) + (site.sharing.limit_w - tally.charging_w)
    if set_w > most_w:
        set_w = most_w if most_w > vehicle.wallbox.converter.min_charge_w else 0.0

    more_discharging_w = min(before_w, 0.0) - min(set_w, 0.0)
    tally.charging_w += max(set_w, 0.0) - max(before_w, 0.0)
    tally.discharging_w += more_discharging_w
    if urgent or not (state.asleep and update_sleep(vehicle.hardware, True, state.sleep_timer_s, True)[0]):
        tally.awake_w += set_w - before_w
        tally.owed_w += more_discharging_w
    vehicle.set_w = set_w
    return set_w - before_w


@compiled
def _unserved_w(site: Any, tally: Tally, vehicles: Any, order: Any) -> float:
    """Return what the import limit withholds from the vehicles that must charge at full power."""
    unserved_w = 0.0
    for index in order:
        vehicle = vehicles[index]
        if has(vehicle.flags, FULL_POWER):
            unserved_w += full_power_w(vehicle, math.inf) - vehicle.set_w
    return min(unserved_w, site.sharing.limit_w - tally.charging_w)


@compiled
def _lent_w(vehicles: Any, order: Any) -> float:
    """Return what other vehicles discharge by choice. Counting on peak shaving would keep the peak up."""
    lent_w = 0.0
    for index in order:
        vehicle = vehicles[index]
        delivered_w, has_no_choice = -vehicle.state.lag_w, has(vehicle.flags, stores.HOLDS_BACK | FULL_POWER)
        if delivered_w > vehicle.plan.least_deficit.power_w and not has_no_choice:
            lent_w += delivered_w
    return lent_w
