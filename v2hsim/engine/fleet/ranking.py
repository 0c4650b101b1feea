"""Who gets a charge point, and in which order the cars are served."""

from typing import Any

import numpy as np

from v2hsim.core.compiling import compiled, kernel
from v2hsim.engine import mode as flags
from v2hsim.engine.case import EQUAL, FAIR, LEAST_SLACK
from v2hsim.engine.fleet.records import Car, Park, Site
from v2hsim.engine.fleet.unbroken import hand_out_points, set_quotas
from v2hsim.engine.gains import car_gain_w
from v2hsim.engine.mode import has
from v2hsim.mobility import NEVER

TRADING = flags.REFILLS | flags.BUYS | flags.SELLS


@kernel
def rank(site: Site, park: Park, now_s: int, surplus_w: float) -> None:
    """Fill `park.order` and hand out the points. All cars must be up to date."""
    cars, order, sharing = park.cars, park.order, site.sharing
    site.parked, site.next_move_s, site.stale = 0, NEVER, False
    for index in range(len(cars)):
        car = cars[index]
        site.next_move_s = min(site.next_move_s, car.run.at.next_move_s)
        if car.run.at.at_home:
            if np.isnan(car.rank) or now_s % sharing.turn_s == 0:
                car.rank = _rank_of(car, index, sharing.policy)
            order[site.parked] = index
            site.parked += 1
    parked = order[: site.parked]
    if sharing.unbroken:
        set_quotas(site, park, parked, now_s)

    for index in parked:
        cars[index].tier = _claim(cars[index], surplus_w)
    _sort(cars, parked)
    for place, index in enumerate(parked):
        cars[index].gets_point = place < sharing.points and has(cars[index].run.at.mode, flags.PLUGGED_IN)
    if sharing.unbroken:
        hand_out_points(cars, parked, sharing.points, surplus_w)

    site.urgent = site.plugged_in = site.traders = 0
    for index in parked:
        car = cars[index]
        if car.gets_point != car.has_point:
            car.has_point, car.resting, car.calm = car.gets_point, False, False
        urgent = car.has_point and has(car.run.at.mode, flags.FULL_POWER)
        car.tier = 2 - car.has_point - urgent
        site.urgent += urgent
        site.plugged_in += car.has_point
        site.traders += has(car.run.at.mode, TRADING)
    _sort(cars, parked)


@compiled
def _rank_of(car: Car, index: int, policy: int) -> float:
    """The lowest is served first."""
    run, visit = car.run, car.visit
    if policy == LEAST_SLACK:
        # The latest start of the charge, which orders cars as their time to spare does (LIFT, section 3.3.6).
        gain_w = max(car_gain_w(run.hardware, run.hardware.wallbox.converter.charge_rating_w), 1.0)
        return run.at.announced_s - max(run.at.target_ws - run.at.vehicle_ws, 0.0) / gain_w
    if policy == EQUAL:
        return visit.charged_ws - visit.discharged_ws
    if policy == FAIR:
        return visit.charged_ws - visit.discharged_ws - visit.fair_ws
    return float(index)


@compiled
def _claim(car: Car, surplus_w: float) -> int:
    """How much a car needs a point. The lowest claim is the strongest."""
    mode = car.run.at.mode
    if has(mode, flags.FULL_POWER):
        # A car that would only be topped up gives way to one that has yet to reach its target.
        return 0 if car.run.at.vehicle_ws < car.run.at.target_ws or has(mode, flags.EMERGENCY) else 1
    if has(mode, TRADING | (flags.MAY_CHARGE if surplus_w > 0 else flags.MAY_DISCHARGE)):
        return 2
    return 3 if has(mode, flags.PLUGGED_IN) else 4


@compiled
def _sort(cars: Any, order: Any) -> None:
    """By tier, rank and place in the list. Insertion needs no memory, and the lists are short."""
    for place in range(1, len(order)):
        index = order[place]
        key = (cars[index].tier, cars[index].rank, index)
        while place and (cars[order[place - 1]].tier, cars[order[place - 1]].rank, order[place - 1]) > key:
            order[place] = order[place - 1]
            place -= 1
        order[place] = index
