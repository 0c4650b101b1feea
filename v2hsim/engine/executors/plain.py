"""Plain stepping of a site with one vehicle: every second in turn. `blocks` gets the same results sooner.

A run is a record of `Layout.run`. Unless `samples` is empty, it has room for each second of the window, and
`run.samples_taken` says how many are filled. Seconds within a minute that are alike get one sample.
Kernels take the run and its ledger as arrays of one record, which numba reads much faster than the record.
"""

from typing import Any

from v2hsim.battery import battery_flags
from v2hsim.core import stores
from v2hsim.core.compiling import compiled, kernel
from v2hsim.core.device import set_power
from v2hsim.core.record_fields import read_fields, write_fields
from v2hsim.core.timeline import MINUTE_S
from v2hsim.engine.control.dispatch import dispatch
from v2hsim.engine.control.scheduled.unfollowed import book_unfollowed
from v2hsim.engine.control.strategies import next_update_s, update_plan
from v2hsim.engine.site import acts_before_dispatch, device_flags, new_bus
from v2hsim.engine.step import add_gains, begin_second, end_second, sample_levels, shift_by_gains
from v2hsim.engine.window import Second, Window, held_until_s, second_at
from v2hsim.grid import count_import
from v2hsim.vehicle import (
    CHARGES_FIRST,
    TAPERING,
    count_time_outside,
    follow_trips,
    step_vehicle,
    update_taper,
    vehicle_flags,
)


@compiled
def decide(run: Any, bus: Any, window: Window, second: Second, now_s: int, ledger: Any) -> float:
    """The first half of a second, which gives the set-points. Return the `spare_w` of `step_vehicle`."""
    site, vehicle = run.site, run.vehicle
    begin_second(site, bus, window, second, now_s, ledger)
    vehicle.set_w = 0.0
    return dispatch(site, bus, (vehicle,), (0,), vehicle.flags, -min(vehicle.state.lag_w, 0.0))


@compiled
def respond(run: Any, bus: Any, second: Second, spare_w: float, ledger: Any, samples: Any, row: int) -> float:
    """The second half, in which the devices act. Return the import."""
    site, vehicle = run.site, run.vehicle
    set_power(bus.ports.wallbox, step_vehicle(vehicle, vehicle.flags, spare_w, ledger))
    imported_w = end_second(site, bus, second, ledger, samples, row)
    book_unfollowed(site, (vehicle,), (0,), ledger)
    return imported_w


@compiled
def step(run: Any, window: Window, second: Second, now_s: int, ledger: Any, samples: Any) -> float:
    """Step one second under the present flags, and return the import. The stores' levels stay as they are."""
    bus = new_bus(run.site)
    spare_w = decide(run, bus, window, second, now_s, ledger)
    return respond(run, bus, second, spare_w, ledger, samples, run.samples_taken)


@compiled
def next_flags(run: Any, now_s: int) -> tuple[int, ...]:
    """Return the flags of the vehicle and of each device that follow from the stores' present levels."""
    of_devices = device_flags((run.site,))
    flags = vehicle_flags(run.vehicle, run.vehicle.store.level_ws, now_s)
    # Who is first matters only if the battery can charge, and the fewer flags differ, the more runs share.
    if not stores.has(battery_flags(run.site), stores.MAY_CHARGE):
        flags &= ~CHARGES_FIRST
    return (flags, *of_devices)


@compiled
def update_flags(run: Any, stays: Any, now_s: int, ledger: Any) -> None:
    if now_s >= run.vehicle.next_move_s:
        follow_trips(run.vehicle, stays, now_s, ledger)
    write_fields(run, "flags", next_flags(run, now_s))
    update_taper(run.vehicle, now_s)


@compiled
def _step_through(
    run: Any, stays: Any, window: Window, start_s: int, end_s: int, ledger: Any, samples: Any
) -> None:
    site, now_s = run.site, start_s
    while now_s < end_s:
        update_flags(run, stays, now_s, ledger)
        count_time_outside(run.vehicle, now_s, ledger)
        second, before = second_at(window, site, now_s), read_fields(run, "state")
        imported_w, seconds = step(run, window, second, now_s, ledger, samples), 1
        if len(samples) and read_fields(run, "state") == before:
            seconds = _seconds_alike(run, window, now_s, end_s)
        add_gains(run, seconds)
        count_import(site.meter, now_s, imported_w)
        if len(samples):
            sample, run.samples_taken = samples[run.samples_taken], run.samples_taken + 1
            sample.vehicle_ws, sample.at_home = run.vehicle.store.level_ws, run.vehicle.at_home
            sample.vehicle_gain_w, sample.seconds = run.vehicle.store.gain_w, seconds
            sample_levels(site, sample)
        now_s += seconds


@compiled
def _seconds_alike(run: Any, window: Window, now_s: int, end_s: int) -> int:
    """Return how many seconds are like the one at `now_s`, which has left the devices as they were."""
    vehicle, next_minute_s = run.vehicle, now_s + MINUTE_S - now_s % MINUTE_S
    until_s = min(held_until_s(window, run.site, now_s), next_minute_s, vehicle.next_move_s, end_s)
    until_s = min(until_s, vehicle.accepted_until_s) if stores.has(vehicle.flags, TAPERING) else until_s
    if until_s == now_s + 1 or acts_before_dispatch(run.site):
        return 1
    shift_by_gains(run, until_s - now_s)
    holds = next_flags(run, until_s) == read_fields(run, "flags")
    shift_by_gains(run, now_s - until_s)
    return until_s - now_s if holds else 1


@kernel
def step_through(
    runs: Any, stays: Any, window: Window, ledgers: Any, samples: Any, start_s: int, end_s: int
) -> None:
    """Step from `start_s` to `end_s`."""
    _step_through(runs[0], stays, window, start_s, end_s, ledgers[0], samples)


@kernel
def step_by_plan(
    runs: Any, stays: Any, planner: Any, window: Window, ledgers: Any, samples: Any, start_s: int, end_s: int
) -> None:
    """The same, with a stop for the planner whenever it is due, and at each move."""
    run, ledger, now_s = runs[0], ledgers[0], start_s
    while now_s < window.end_s:
        follow_trips(run.vehicle, stays, now_s, ledger)
        if now_s == end_s:
            return
        update_plan(planner, run.site, (run.vehicle,), window, now_s)
        stop_s = min(next_update_s(planner, now_s), run.vehicle.next_move_s, end_s)
        _step_through(run, stays, window, now_s, stop_s, ledger, samples)
        now_s = stop_s
