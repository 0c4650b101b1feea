"""Who gets a charge point, and in which order the vehicles are served."""

from typing import Any

import numpy as np

from v2hsim.core.compiling import compiled, subroutine
from v2hsim.core.stores import BUYS, MAY_CHARGE, MAY_DISCHARGE, SCHEDULED, TRADING, has
from v2hsim.engine.executors.fleet.points import after_taking, all_free, is_free_for
from v2hsim.engine.executors.fleet.records import Fleet, FleetVehicle
from v2hsim.engine.executors.fleet.unbroken import hand_out_points, set_quotas
from v2hsim.engine.site import EQUAL, FAIR, LEAST_SLACK, Sharing
from v2hsim.mobility import NEVER
from v2hsim.vehicle import EMERGENCY, FULL_POWER, PLUGGED_IN, vehicle_gain_w


@subroutine
def rank(sharing: Sharing, fleet: Fleet, now_s: int, surplus_w: float) -> None:
    """Fill `fleet.order` and hand out the points. All vehicles must be up to date."""
    status, vehicles, order = fleet.status, fleet.vehicles, fleet.order
    status.parked, status.next_move_s, status.stale = 0, NEVER, False
    for index in range(len(vehicles)):
        vehicle = vehicles[index]
        status.next_move_s = min(status.next_move_s, vehicle.next_move_s)
        if vehicle.at_home:
            if np.isnan(vehicle.rank) or now_s % sharing.turn_s == 0:
                vehicle.rank = _rank_of(vehicle, index, sharing.policy)
            order[status.parked] = index
            status.parked += 1
    parked = order[: status.parked]
    if sharing.unbroken:
        set_quotas(sharing, fleet, parked, now_s)

    overloaded_until_s = _overloaded_until_s(vehicles, parked, now_s)
    for index in parked:
        vehicles[index].tier = _claim(vehicles[index], surplus_w)
        vehicles[index].urgency = _urgency(vehicles[index], overloaded_until_s, now_s)
    _sort(vehicles, parked)
    free = all_free(sharing)
    for index in parked:
        vehicle = vehicles[index]
        vehicle.gets_point = is_free_for(free, vehicle) and has(vehicle.flags, PLUGGED_IN)
        free = after_taking(free, vehicle) if vehicle.gets_point else free
    if sharing.unbroken:
        hand_out_points(vehicles, parked, all_free(sharing), surplus_w)

    status.plugged_in = status.any_flags = 0
    for index in parked:
        vehicle = vehicles[index]
        if vehicle.gets_point != vehicle.has_point:
            vehicle.has_point, vehicle.steady = vehicle.gets_point, False
        vehicle.tier = not vehicle.has_point
        status.plugged_in += vehicle.has_point
        status.any_flags |= vehicle.flags * vehicle.has_point
    _sort(vehicles, parked)


@compiled
def _rank_of(vehicle: FleetVehicle, index: int, policy: int) -> float:
    """Return a vehicle's rank under a sharing policy. The lowest is served first."""
    log, wallbox = vehicle.log, vehicle.wallbox
    if policy == LEAST_SLACK:
        # The latest start of the charge orders vehicles as their time to spare does (LIFT, section 3.3.6).
        gain_w = max(vehicle_gain_w(wallbox, vehicle.hardware, wallbox.converter.charge_rating_w), 1.0)
        return vehicle.announced_s - max(vehicle.target_ws - vehicle.store.level_ws, 0.0) / gain_w
    if policy == EQUAL:
        return log.charged_ws - log.discharged_ws
    if policy == FAIR:
        return log.charged_ws - log.discharged_ws - log.fair_ws
    return float(index)


@compiled
def _claim(vehicle: FleetVehicle, surplus_w: float) -> int:
    """Return how much a vehicle needs a point. The lowest claim is the strongest."""
    flags = vehicle.flags
    if has(flags, FULL_POWER):
        # A vehicle that would only be topped up gives way to one that has yet to reach its target.
        return 0 if vehicle.store.level_ws < vehicle.target_ws or has(flags, EMERGENCY) else 1
    if has(flags, SCHEDULED):
        power_w = vehicle.plan.scheduled_w
        return 2 if has(flags, MAY_CHARGE * (power_w > 0) | MAY_DISCHARGE * (power_w < 0)) else 4
    if has(flags, TRADING | (MAY_CHARGE if surplus_w > 0 else MAY_DISCHARGE)):
        return 2 if has(flags, TRADING) else 3
    return 4 if has(flags, PLUGGED_IN) else 5


@compiled
def _needed_s(vehicle: FleetVehicle) -> float:
    """Return how long an emergency charge under a limit takes to the target, at its part of the power."""
    if not (vehicle.margin_s and has(vehicle.flags, EMERGENCY)):
        return 0.0
    gain_w = max(vehicle.thresholds.fastest_gain_w * vehicle.gain_share, 1.0)
    return max(vehicle.target_ws - vehicle.store.level_ws, 0.0) / gain_w


@compiled
def _overloaded_until_s(vehicles: Any, parked: Any, now_s: int) -> int:
    """Return the last departure by which the emergency charges that are due cannot all be done."""
    until_s = now_s
    for index in parked:
        departure_s, due_s = vehicles[index].announced_s, 0.0
        if departure_s > until_s and _needed_s(vehicles[index]):
            for other in parked:
                due_s += _needed_s(vehicles[other]) * (vehicles[other].announced_s <= departure_s)
            until_s = departure_s if due_s > (departure_s - now_s) * len(vehicles) else until_s
    return until_s


@compiled
def _urgency(vehicle: FleetVehicle, overloaded_until_s: int, now_s: int) -> float:
    """Return what orders vehicles before the sharing policy does. The lowest is served first.

    Under a limit, emergency charges go by the time that they have to spare, and the policy decides only
    among those that cannot all be supplied. Purchases go by their value.
    """
    if not (vehicle.margin_s and has(vehicle.flags, EMERGENCY)):
        return -vehicle.plan.value_eur_per_kwh if has(vehicle.flags, BUYS) else np.inf
    wallbox, lacking_ws = vehicle.wallbox, vehicle.target_ws - vehicle.store.level_ws
    if lacking_ws > 0 and vehicle.announced_s <= overloaded_until_s:
        return -np.inf
    gain_w = max(vehicle_gain_w(wallbox, vehicle.hardware, wallbox.converter.charge_rating_w), 1.0)
    return vehicle.announced_s - now_s - lacking_ws / gain_w if lacking_ws > 0 else float(NEVER)


@compiled
def _sort(vehicles: Any, order: Any) -> None:
    """Sort by tier, urgency, rank and place in the list. Insertion needs no memory, and lists are short."""
    for place in range(1, len(order)):
        index = order[place]
        while place and _key(vehicles, order[place - 1]) > _key(vehicles, index):
            order[place] = order[place - 1]
            place -= 1
        order[place] = index


@compiled
def _key(vehicles: Any, index: int) -> tuple[int, float, float, int]:
    return vehicles[index].tier, vehicles[index].urgency, vehicles[index].rank, index
