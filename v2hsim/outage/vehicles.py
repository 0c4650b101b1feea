"""The vehicles during an outage: their trips, who has a charge point, and who gives or takes the power.

Only the site's own vehicles at a bidirectional wallbox take part. They are served in their order.

The strongest wallbox goes first, and gives or takes all that it can before the next does. Charge points go
first to vehicles that the surplus would charge, then to those above their kept range, and then to the rest.
This assumes that somebody moves the cables at once.
"""

import math
from typing import Any

from v2hsim.core.compiling import compiled
from v2hsim.core.converter import convert
from v2hsim.core.records import Record
from v2hsim.engine.executors.fleet.points import FreePoints, after_taking, is_free_for
from v2hsim.outage.stores import (
    IslandStore,
    deliverable_w,
    energy_after_ws,
    forms_grid,
    gain_until_limit,
    offered_w,
)
from v2hsim.vehicle import Vehicle, VehicleLevels, arrive, supply, vehicle_gain_w
from v2hsim.wallbox import Wallbox

# A vehicle's claim to a charge point, the strongest first.
_GAINS, _HAS_ENERGY, _IDLE, _AWAY = range(4)


class IslandVehicle(Record):
    """A vehicle's parameters, and its state in the outage that is being followed."""

    wallbox: Wallbox
    hardware: Vehicle
    levels: VehicleLevels
    kept_ws: float
    """The energy that it keeps for driving."""
    protects_trips: bool
    stays_home: bool
    """Once at home, it does not leave again."""
    first_stay: int
    """Its present or next stay when the outage begins."""

    stay: int
    at_home: bool
    energy_ws: float
    floor_ws: float
    was_full: bool
    """It has been full within this step. Were it topped up at once, vehicles would take turns without end."""
    claim: int
    has_point: bool
    ac_w: float
    gain_w: float
    limit_s: float


@compiled
def begin_outage(car: IslandVehicle, stays: Any, start_s: int, energy_ws: float) -> None:
    """Outages must be begun in the order of their starts."""
    while stays[car.first_stay].departure_s < start_s:
        car.first_stay += 1
    car.stay, car.energy_ws, car.at_home = car.first_stay, energy_ws, False


@compiled
def begin_step(car: IslandVehicle, stays: Any, start_s: int, end_s: int) -> None:
    """A vehicle comes and goes at the start of the step in which it really does."""
    car.was_full = False
    if car.at_home and car.stays_home:
        return
    trips_ws = 0.0
    while True:
        stay = stays[car.stay]
        trips_ws += stay.trip_ws * (start_s <= stay.arrival_s < end_s)
        if stay.departure_s >= end_s:
            break
        car.stay += 1
    if trips_ws:
        car.energy_ws = arrive(car.levels, car.energy_ws, trips_ws)[0]
    car.at_home = stay.arrival_s < end_s
    car.floor_ws = max(car.kept_ws, stay.target_ws if car.protects_trips and not car.stays_home else 0.0)


@compiled
def plug_in(cars: Any, free: FreePoints, are_scarce: bool, surplus_w: float) -> tuple[bool, float]:
    """Hand out the points. Return whether any vehicle has one, and the power that they can deliver."""
    for car in cars:
        car.ac_w, car.was_full = 0.0, car.was_full or car.energy_ws >= car.levels.full_ws
        car.has_point = car.at_home and not are_scarce
    if are_scarce:
        _hand_out_points(cars, free, surplus_w)
    any_connected, most_w = False, 0.0
    for car in cars:
        any_connected, most_w = any_connected or car.has_point, most_w + deliverable_w(_store(car))
    return any_connected, most_w


@compiled
def _hand_out_points(cars: Any, free: FreePoints, surplus_w: float) -> None:
    """First come those that the surplus would charge, then those with energy to give, and then the rest."""
    for car in cars:
        ac_w = min(surplus_w, car.wallbox.converter.charge_limit_w)
        if not car.at_home:
            car.claim = _AWAY
        elif not car.was_full and ac_w > car.wallbox.converter.min_charge_w and _gain_w(car, ac_w) > 0:
            car.claim = _GAINS
        else:
            car.claim = _HAS_ENERGY if car.energy_ws > car.floor_ws else _IDLE
    for claim in range(_AWAY):
        for car in cars:
            if car.claim == claim and is_free_for(free, car):
                car.has_point, free = True, after_taking(free, car)


@compiled
def charge(cars: Any, surplus_w: float) -> None:
    """Each takes all that it can. Full vehicles come last, and take only what makes up for their own draw."""
    for are_full in (False, True):
        for car in cars:
            if car.was_full == are_full:
                converter = car.wallbox.converter
                car.ac_w = convert(converter, offered_w(converter, _store(car), surplus_w))[0]
                is_held = car.ac_w > 0 and car.energy_ws >= car.levels.full_ws
                surplus_w -= car.ac_w * (_holding_share(car) if is_held else 1.0)


@compiled
def _holding_share(car: IslandVehicle) -> float:
    """The share of the time for which a full vehicle must charge in order to stay full."""
    gain_w, draw_w = _gain_w(car, car.ac_w), -_gain_w(car, 0.0)
    return draw_w / (draw_w + gain_w) if gain_w > 0 else 1.0


@compiled
def discharge(cars: Any, demand_w: float) -> None:
    """Each gives all that it can before the next gives any, since part load is inefficient."""
    for car in cars:
        car.ac_w = -min(demand_w, deliverable_w(_store(car)))
        demand_w += car.ac_w


@compiled
def set_gains(cars: Any, has_grid: bool) -> tuple[bool, float]:
    """Return whether some store forms the grid, and the time until the first vehicle reaches a limit."""
    for car in cars:
        car.gain_w = _gain_w(car, car.ac_w) if car.has_point else 0.0
        has_grid = has_grid or (car.ac_w != 0 and forms_grid(_store(car), car.gain_w))
    span_s = math.inf
    for car in cars:
        if not has_grid and forms_grid(_store(car), 0.0):
            # The vehicle that has to form the grid cannot sleep, even while no power flows.
            standby_w, has_grid = car.wallbox.converter.standby_w, True
            car.gain_w = supply(car.hardware, 0.0, standby_w, False, False).stored_w
        car.gain_w, car.limit_s = gain_until_limit(_store(car), car.gain_w)
        span_s = min(span_s, car.limit_s)
    return has_grid, span_s


@compiled
def add_gains(cars: Any, span_s: float) -> None:
    for car in cars:
        car.energy_ws = energy_after_ws(_store(car), car.gain_w, span_s, car.limit_s)


@compiled
def _gain_w(car: IslandVehicle, ac_w: float) -> float:
    return vehicle_gain_w(car.wallbox, car.hardware, ac_w)


@compiled
def _store(car: IslandVehicle) -> IslandStore:
    limits_w = car.wallbox.converter.charge_limit_w, car.wallbox.converter.discharge_limit_w
    return IslandStore(car.has_point, car.energy_ws, car.floor_ws, car.levels.full_ws, *limits_w)
