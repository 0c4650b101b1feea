"""From the residual power to the set-points of all cars and of the battery."""

from typing import Any

from v2hsim.core.compiling import compiled, kernel
from v2hsim.engine import mode as flags
from v2hsim.engine.case import EQUAL, PRIORITY
from v2hsim.engine.fleet.ranking import TRADING
from v2hsim.engine.fleet.records import Car, Site
from v2hsim.engine.mode import has
from v2hsim.engine.state import Second
from v2hsim.engine.wishes import battery_set_point_w, car_set_point_w, full_power_w
from v2hsim.grid import emergency_room_w, room_for_cars_w
from v2hsim.vehicle import doze


@compiled
def share(site: Site, cars: Any, order: Any, second: Second) -> float:
    """Give the cars their set-points, which are 0 to begin with. Returns the battery's."""
    run, request_w = site.run, second.wallbox_request_w
    site.cap_left_w, site.dealt_w, site.waking_w = site.sharing.limit_w, 0.0, 0.0
    site.owed_w = -site.discharging_w
    others, left_w = order[site.urgent : site.plugged_in], request_w
    if site.urgent:
        room_w = emergency_room_w(run.hardware.grid, request_w, run.lag.battery_w)
        room_w += site.lent_w * site.sharing.car_to_car
        left_w -= _deal(site, cars, order[: site.urgent], min(room_w, site.cap_left_w), flags.FULL_POWER, 0)

    own_flags, battery_w = run.at.mode >> flags.BATTERY_SHIFT, 0.0
    if left_w > 0:
        early = has(own_flags, flags.MAY_CHARGE) and not has(own_flags, flags.REFILLS)
        if early:
            left_w -= _deal(site, cars, others, left_w, flags.MAY_CHARGE | flags.CHARGES_FIRST, TRADING)
            battery_w = _battery_w(site, second, left_w)
        left_w -= battery_w
        left_w -= (
            _deal(site, cars, others, left_w, flags.MAY_CHARGE, TRADING | flags.CHARGES_FIRST * early)
            if left_w > 0
            else 0.0
        )
    else:
        early = not run.hardware.controller.vehicle_discharges_first and not has(own_flags, flags.IN_RESERVE)
        battery_w = _battery_w(site, second, left_w) if early else 0.0
        left_w -= battery_w
        deficit_w = left_w if site.sharing.car_to_car else request_w - battery_w
        left_w -= _deal(site, cars, others, deficit_w, flags.MAY_DISCHARGE, TRADING) if deficit_w < 0 else 0.0

    if site.traders:
        for index in others:
            if has(cars[index].run.at.mode, TRADING):
                left_w -= _offer(site, cars[index], left_w)
    return battery_w if early else _battery_w(site, second, left_w)


@compiled
def lends(car: Car) -> bool:
    """Whether it discharges by choice. An emergency that counted on peak shaving would keep the peak up."""
    at = car.run.at
    return -car.ac_w > at.orders.car.discharge_above_w and not has(at.mode, flags.HOLDS_BACK)


@compiled
def spare_for_each_w(site: Site, second: Second, battery_w: float) -> float:
    """What the limits leave once all have their set-points, split among the cars that are plugged in."""
    left_w = second.wallbox_request_w - site.dealt_w - max(battery_w, 0.0)
    room_w = min(room_for_cars_w(site.run.hardware.grid, left_w), site.cap_left_w)
    return max(room_w, 0.0) / max(site.plugged_in, 1)


@compiled
def _battery_w(site: Site, second: Second, left_w: float) -> float:
    """The battery sees the site with its own dead time, and stands in for cars that are waking up."""
    request_w = left_w + site.waking_w + second.battery_request_w - second.wallbox_request_w
    return battery_set_point_w(
        site.run.hardware, site.run.at.mode, site.run.at.orders, request_w, max(site.owed_w, 0.0)
    )


@kernel
def _deal(site: Site, cars: Any, order: Any, power_w: float, required: int, barred: int) -> float:
    """Deal out a power among the cars whose modes fit. Returns what they take."""
    sharing, parts, taken_w = site.sharing, 1, 0.0
    if power_w > 0:
        power_w = min(power_w, site.cap_left_w)
    if sharing.policy == EQUAL or sharing.unbroken:
        fitting = 0
        for index in order:
            fitting += cars[index].run.at.mode & (required | barred) == required
        # Part load is inefficient, so a small power is not split, unless every charge must go on.
        parts = fitting if sharing.unbroken else int(min(fitting, abs(power_w) / sharing.least_share_w))

    backwards = power_w < 0 and sharing.policy != PRIORITY
    # If the parts were too large for some, a second round offers the rest to the others.
    for _ in range(2 if parts > 1 else 1):
        for place in range(len(order)):
            car = cars[order[len(order) - 1 - place if backwards else place]]
            if (power_w - taken_w) * power_w <= 0:
                return taken_w
            if car.run.at.mode & (required | barred) == required:
                more_w = _offer(site, car, car.set_w + (power_w - taken_w) / max(parts, 1))
                taken_w, parts = taken_w + more_w, parts - (more_w != 0)
        parts = 1
    return taken_w


@compiled
def _offer(site: Site, car: Car, request_w: float) -> float:
    """Set the car's set-point for a request. Returns by how much that changes it."""
    run = car.run
    if has(run.at.mode, flags.FULL_POWER):
        set_w = full_power_w(run.hardware.wallbox, run.at.orders, request_w)
    else:
        set_w = car_set_point_w(run.hardware, run.at.mode, run.at.orders, request_w, max(site.owed_w, 0.0))
    most_w = max(car.set_w, 0.0) + site.cap_left_w
    if set_w > most_w:
        set_w = most_w if most_w > run.hardware.wallbox.converter.min_charge_w else 0.0
    is_waking = run.lag.asleep and doze(run.hardware.vehicle, True, run.lag.restless_s, True)[0]
    if is_waking and not has(run.at.mode, flags.FULL_POWER):
        site.waking_w += set_w - car.set_w
    charging_more_w = max(set_w, 0.0) - max(car.set_w, 0.0)
    site.cap_left_w -= charging_more_w
    site.dealt_w += charging_more_w
    site.owed_w -= min(set_w, 0.0) - min(car.set_w, 0.0)
    more_w, car.set_w = set_w - car.set_w, set_w
    return more_w
