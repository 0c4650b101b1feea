"""Simulate outages step by step, each until the stores can no longer supply the house.

A store that forms the grid follows the load at once, so there is no dead time and no settling, and a step can
be long. What a store gains or loses at a power comes from the engine's own device functions.

A store must form the grid even while PV covers the load:

- An empty battery, or a car that is down to its kept range, does so only while the surplus exceeds its own
  losses and draw. If no store can, the outage ends.
- A car that can sleep does so at once, unless it is the only store that can form the grid.
- While the battery supplies the house, the car's own draw goes on below its kept range, until it is empty.
- A full battery takes its standby from the surplus, and an empty one from the surplus or the car.

While its tank lasts, a fuel cell meets any deficit at its second stage, or at its first once the battery is
empty. With power to spare, it charges the battery up to the last of its `soc_levels`.
"""

import math
from typing import Any, NamedTuple

from v2hsim.battery import Battery, ac_limits_w, battery_gain_w
from v2hsim.core.compiling import compiled, kernel
from v2hsim.core.converter import convert
from v2hsim.core.records import Record
from v2hsim.core.timeline import Floats
from v2hsim.engine.executors.fleet.points import FreePoints
from v2hsim.fuel_cell import FuelCell, hydrogen_w
from v2hsim.inverter import invert
from v2hsim.outage.stores import (
    IslandStore,
    deliverable_w,
    energy_after_ws,
    forms_grid,
    gain_until_limit,
    offered_w,
)
from v2hsim.outage.vehicles import add_gains, begin_outage, begin_step, charge, discharge, plug_in, set_gains

ENDINGS = ("lasted", "empty", "overload", "no store")
LASTED, EMPTY, OVERLOAD, NO_STORE = range(len(ENDINGS))


class Course(NamedTuple):
    """Load and sun at each step, from the period's start until the longest outage after its end."""

    step_s: int
    demand_w: Floats
    """What the stores must deliver. A surplus is negative."""
    pv_dc_w: Floats
    """0 without a DC-coupled battery."""


class Island(NamedTuple):
    """A site that is cut off from the grid, without its vehicles."""

    battery: Battery
    battery_full_ws: float
    empty_standby_w: float
    """What the empty battery draws from the house. With DC coupling, it does so only without PV."""
    fuel_cell: FuelCell
    fuel_cell_stops_ws: float
    """The energy in the battery up to which the fuel cell charges it."""
    points: FreePoints
    points_are_scarce: bool
    vehicles_discharge_first: bool


class IslandFleet(NamedTuple):
    """The vehicles that take part."""

    cars: Any
    """Records of `IslandVehicle`."""
    stays: Any
    """Those of all vehicles, with times that count from the period's start."""
    start_ws: Floats
    """A row for each outage, and a column for each vehicle."""


class Outage(Record):
    """One outage: its first step and the stored energies. `ride_out` adds the time bridged and the ending."""

    first: int
    battery_ws: float
    hydrogen_ws: float
    bridged_s: float
    ending: int


@kernel
def ride_out(islands: Any, fleet: IslandFleet, course: Course, most_steps: int, outages: Any) -> None:
    """Follow each outage for at most `most_steps`. `islands` holds the one `Island`, as a record."""
    island, cars, step_s = islands[0], fleet.cars, course.step_s
    for number, outage in enumerate(outages):
        for place, car in enumerate(cars):
            begin_outage(car, fleet.stays, outage.first * step_s, fleet.start_ws[number, place])
        for now in range(outage.first, outage.first + most_steps):
            for car in cars:
                begin_step(car, fleet.stays, now * step_s, (now + 1) * step_s)
            _step(island, cars, outage, course, now)
            if outage.ending != LASTED:
                break


@compiled
def _step(island: Island, cars: Any, outage: Outage, course: Course, now: int) -> None:
    """One step, split wherever a store becomes empty or full."""
    demand_w, pv_dc_w, left_s = course.demand_w[now], course.pv_dc_w[now], float(course.step_s)
    end_s, battery_limits_w = outage.bridged_s + left_s, ac_limits_w(island.battery, pv_dc_w)
    standby_w = island.empty_standby_w * (invert(island.battery.bridge, pv_dc_w).ac_w == 0)
    has_battery = island.battery.present and island.battery.converter.discharge_limit_w > 0
    while left_s > 0:
        battery = IslandStore(has_battery, outage.battery_ws, 0.0, island.battery_full_ws, *battery_limits_w)
        tank = IslandStore(has_battery, outage.hydrogen_ws, 0.0, math.inf, 0.0, 0.0)
        made_w = _fuel_cell_w(island, battery, demand_w) if tank.connected and tank.energy_ws > 0 else 0.0
        tank_w, tank_s = gain_until_limit(tank, -hydrogen_w(island.fuel_cell, made_w) if made_w else 0.0)
        outage.ending, battery_w = _share_out(island, cars, battery, demand_w - made_w, standby_w)
        if outage.ending != LASTED:
            return
        cells_w, battery_s = gain_until_limit(battery, battery_gain_w(island.battery, battery_w, pv_dc_w))
        has_grid, cars_s = set_gains(cars, made_w > 0 or forms_grid(battery, cells_w))
        if not has_grid:
            outage.ending = EMPTY
            return
        span_s = min(left_s, cars_s, battery_s, tank_s)
        add_gains(cars, span_s)
        outage.hydrogen_ws = energy_after_ws(tank, tank_w, span_s, tank_s)
        outage.battery_ws = energy_after_ws(battery, cells_w, span_s, battery_s)
        left_s -= span_s
        outage.bridged_s = end_s - left_s


@compiled
def _fuel_cell_w(island: Island, battery: IslandStore, demand_w: float) -> float:
    """The fuel cell does not wait for the battery to run low: it meets any deficit, and recharges it."""
    machine = island.fuel_cell
    most_w = machine.stage_2_w if battery.energy_ws > 0 else machine.stage_1_w
    charging_w = battery.charge_limit_w * (battery.energy_ws < island.fuel_cell_stops_ws)
    return min(most_w, demand_w + charging_w) if demand_w > 0 else 0.0


@compiled
def _share_out(
    island: Island, cars: Any, battery: IslandStore, demand_w: float, standby_w: float
) -> tuple[int, float]:
    """Set the wallboxes' powers. Return whether the site is supplied, and the battery's AC power.

    Further PV is curtailed.
    """
    converter = island.battery.converter
    # A full store is offered the surplus too, and takes its standby from it. Otherwise it would chatter.
    battery_w = offered_w(converter, battery, -demand_w)
    if not island.battery.dc_coupled:
        battery_w = convert(converter, battery_w)[0]
    if battery_w > 0:
        demand_w += battery_w if battery.energy_ws < battery.full_ws else min(standby_w, battery_w)
    elif battery.connected and battery.energy_ws <= 0:
        demand_w += standby_w
    free = FreePoints(island.points.in_all, island.points.ac, island.points.dc)
    has_cars, cars_most_w = plug_in(cars, free, island.points_are_scarce, -demand_w)
    if not (has_cars or battery.connected):
        # A PV inverter follows a grid, and cannot form one.
        return NO_STORE, 0.0
    if demand_w <= 0:
        charge(cars, -demand_w)
        return LASTED, battery_w

    battery_most_w = deliverable_w(battery)
    if demand_w > cars_most_w + battery_most_w:
        return OVERLOAD if cars_most_w + battery_most_w > 0 else EMPTY, 0.0
    if island.vehicles_discharge_first:
        cars_w = min(demand_w, cars_most_w)
        discharge(cars, cars_w)
        return LASTED, cars_w - demand_w
    battery_w = min(demand_w, battery_most_w)
    discharge(cars, demand_w - battery_w)
    return LASTED, -battery_w
