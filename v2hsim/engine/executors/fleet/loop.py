"""The seconds of a site with any number of vehicles."""

from typing import Any, NamedTuple

import numpy as np

from v2hsim.core import stores
from v2hsim.core.compiling import compiled, kernel, subroutine
from v2hsim.core.record_fields import read_fields, write_fields
from v2hsim.core.records import Record
from v2hsim.core.timeline import MINUTE_S
from v2hsim.engine.control.dispatch import dispatch
from v2hsim.engine.control.scheduled.unfollowed import book_unfollowed
from v2hsim.engine.control.strategies import next_update_s, update_plan
from v2hsim.engine.executors.fleet.ranking import rank
from v2hsim.engine.executors.fleet.records import Fleet, FleetStatus, FleetVehicle
from v2hsim.engine.executors.fleet.vehicles import act, catch_up, refresh
from v2hsim.engine.ledger import add, clear
from v2hsim.engine.site import EQUAL, acts_before_dispatch, device_flags, new_bus
from v2hsim.engine.step import add_gains, begin_second, end_second, sample_levels, shift_by_gains
from v2hsim.engine.window import Second, Window, held_until_s, second_at
from v2hsim.grid import count_import
from v2hsim.mobility import NEVER
from v2hsim.vehicle import FULL_POWER, count_time_outside

_MAY_ACT = stores.MAY_CHARGE | stores.MAY_DISCHARGE | stores.TRADING | stores.SCHEDULED | FULL_POWER
_WORTH_A_TRY_S = 4


class VehicleCounts(Record):
    parked: float
    plugged_in: float
    charging: float


class VehicleSample(Record):
    wallbox_w: float
    vehicle_ws: float


class FleetSamples(NamedTuple):
    """Each is empty, or has a row for each second of the window."""

    of_site: Any
    counts: Any
    of_vehicles: Any


@subroutine
def _step_fleet(
    site: Any, fleet: Fleet, window: Window, samples: FleetSamples, start_s: int, end_s: int
) -> None:
    """Step from `start_s` to `end_s`. Seconds in which nothing changes are stepped once, and multiplied."""
    status, vehicles, now_s, alike_until_s = fleet.status, fleet.vehicles, start_s, start_s
    tried_until_s, may_multiply = start_s, not (len(samples.of_site) or acts_before_dispatch(site))
    while now_s < end_s:
        second, bus, row = second_at(window, site, now_s), new_bus(site), now_s - window.start_s
        before, flags = read_fields(site, "state"), device_flags((site,))
        seconds = alike_until_s - now_s
        if seconds > 1 and flags == read_fields(site, "flags") and _flags_hold(site, seconds):
            ledger = fleet.repeats[-1]
            clear(ledger)
        else:
            seconds, ledger = 1, fleet.ledgers[-1]
        write_fields(site, "flags", flags)
        begin_second(site, bus, window, second, now_s, ledger)
        _update_vehicles(site, fleet, now_s, bus.wallbox_request_w)
        plugged_in = fleet.order[: status.plugged_in]
        spare_w = dispatch(site, bus, vehicles, plugged_in, status.any_flags, status.discharging_w)
        any_acted = _step_vehicles(fleet, bus.ports.wallbox, spare_w, now_s)
        _end_seconds(site, status, bus, second, ledger, samples.of_site[row:], now_s, seconds)
        book_unfollowed(site, vehicles, plugged_in, ledger)
        if seconds > 1:
            add(fleet.ledgers[-1], ledger, seconds)
        if len(samples.of_site):
            sample_levels(site, samples.of_site[row])
            _sample_vehicles(fleet, now_s, samples, row)
        alike_until_s, next_s = now_s, now_s + seconds
        if may_multiply and not any_acted:
            undisturbed_s = min(now_s + MINUTE_S - now_s % MINUTE_S, status.next_move_s, end_s)
            held_s = held_until_s(window, site, now_s)
            if held_s == now_s + 1:
                if now_s >= tried_until_s and _set_points_hold(site, fleet, window, next_s, undisturbed_s):
                    next_s = _step_site_alone(site, fleet, window, samples.of_site, next_s, undisturbed_s)
                else:
                    tried_until_s = undisturbed_s
            elif read_fields(site, "state") == before:
                alike_until_s = min(held_s, undisturbed_s)
        now_s = next_s
    for index in range(len(vehicles)):
        catch_up(status, vehicles[index], end_s, fleet.ledgers[index], fleet.repeats[index])


step_fleet = kernel(_step_fleet)


@subroutine
def _set_points_hold(site: Any, fleet: Fleet, window: Window, start_s: int, end_s: int) -> bool:
    """Return whether the vehicles, which all repeat their last second, keep their set-points until `end_s`.

    Served in a fixed order, each one's set-point rises with the request. If it is the same at the lowest and
    at the highest request, it is the same between them.
    """
    status, vehicles, plugged_in = fleet.status, fleet.vehicles, fleet.order[: fleet.status.plugged_in]
    if not stores.has(status.any_flags, _MAY_ACT):
        return True
    if (
        site.battery.hardware.present
        or site.grid.curtails_at_negative_price
        or site.sharing.policy == EQUAL
        or site.sharing.unbroken
        or stores.has(status.any_flags, stores.TRADING | stores.HOLDS_BACK | stores.SCHEDULED)
        or end_s - start_s < _WORTH_A_TRY_S
    ):
        return False
    lowest_w, highest_w, holds = np.inf, -np.inf, True
    for now_s in range(start_s, end_s):
        request_w = second_at(window, site, now_s).wallbox_request_w
        lowest_w, highest_w = min(lowest_w, request_w), max(highest_w, request_w)
    for request_w in (lowest_w, highest_w):
        bus = new_bus(site)
        bus.wallbox_request_w = request_w
        spare_w = dispatch(site, bus, vehicles, plugged_in, status.any_flags, status.discharging_w)
        for index in plugged_in:
            vehicle = vehicles[index]
            holds &= vehicle.set_w == vehicle.acted_on_w and not _has_other_room(vehicle, spare_w)
            vehicle.set_w = 0.0
    return holds


@compiled
def _step_site_alone(
    site: Any, fleet: Fleet, window: Window, no_samples: Any, start_s: int, end_s: int
) -> int:
    """Step while the vehicles keep their set-points, until `end_s` or the inputs hold. Return that time."""
    ledger, nobody, charging_w, set_w = fleet.ledgers[-1], fleet.order[:0], 0.0, 0.0
    for index in fleet.order[: fleet.status.plugged_in]:
        charging_w += max(fleet.vehicles[index].ac_w, 0.0)
        set_w += max(fleet.vehicles[index].acted_on_w, 0.0)
    for now_s in range(start_s, end_s):
        if held_until_s(window, site, now_s) > now_s + 1:
            return now_s
        second, bus = second_at(window, site, now_s), new_bus(site)
        write_fields(site, "flags", device_flags((site,)))
        begin_second(site, bus, window, second, now_s, ledger)
        dispatch(site, bus, fleet.vehicles, nobody, 0, 0.0)
        bus.left_w -= set_w
        bus.ports.wallbox.in_w, bus.ports.wallbox.out_w = charging_w, fleet.status.discharging_w
        _end_seconds(site, fleet.status, bus, second, ledger, no_samples[:0], now_s, 1)
        book_unfollowed(site, fleet.vehicles, fleet.order[: fleet.status.plugged_in], ledger)
    return end_s


@compiled
def _end_seconds(
    site: Any,
    status: FleetStatus,
    bus: Any,
    second: Second,
    ledger: Any,
    samples: Any,
    now_s: int,
    seconds: int,
) -> None:
    """Step the rest of the site through a second, and count that so many times in all but the ledger."""
    charging_w, surplus_w = bus.ports.wallbox.in_w, bus.ports.pv.out_w - bus.ports.house.in_w
    imported_w = end_second(site, bus, second, ledger, samples, 0)
    count_import(site.meter, now_s, imported_w * seconds)
    add_gains(site, seconds)
    if surplus_w > 0 and status.parked:
        status.totals.fair_ws += surplus_w / status.parked * seconds
        status.totals.solar_s += surplus_w / max(charging_w, surplus_w) * seconds
        status.totals.sunny_s += seconds


@compiled
def _flags_hold(site: Any, seconds: int) -> bool:
    """Return whether the site's devices keep their flags if its stores go on as they are."""
    shift_by_gains(site, seconds)
    holds = device_flags((site,)) == read_fields(site, "flags")
    shift_by_gains(site, -seconds)
    return holds


@compiled
def _step_vehicles(fleet: Fleet, port: Any, spare_w: float, now_s: int) -> bool:
    """Let the vehicles act that cannot repeat their last second, and return whether there were any."""
    status, charging_w, discharging_w, any_acted = fleet.status, 0.0, 0.0, False
    # A vehicle without a point gets no set-point, so once it repeats its second it needs no looking at.
    count, status.waiting_repeat = status.plugged_in if status.waiting_repeat else status.parked, True
    for index in fleet.order[:count]:
        vehicle = fleet.vehicles[index]
        if _has_other_room(vehicle, spare_w):
            vehicle.spare_w, vehicle.steady = spare_w, False
        if not (vehicle.repeating and vehicle.steady) or vehicle.set_w != vehicle.acted_on_w:
            act(status, vehicle, now_s, fleet.ledgers[index], fleet.repeats[index])
            any_acted, status.waiting_repeat = True, status.waiting_repeat and vehicle.has_point
        vehicle.set_w = 0.0
        charging_w += max(vehicle.ac_w, 0.0)
        discharging_w -= min(vehicle.ac_w, 0.0)
    port.in_w, port.out_w, status.discharging_w = charging_w, discharging_w, discharging_w
    return any_acted


@compiled
def _has_other_room(vehicle: FleetVehicle, spare_w: float) -> bool:
    """Return whether a wallbox that may exceed its set-point may now do so by another amount."""
    may_overshoot = vehicle.wallbox.dc_control.active and max(vehicle.set_w, vehicle.ac_w) > 0
    return may_overshoot and vehicle.spare_w != spare_w


@kernel
def step_fleet_by_plan(
    site: Any, fleet: Fleet, planner: Any, window: Window, samples: FleetSamples, start_s: int, end_s: int
) -> None:
    """Step from `start_s` to `end_s`, and stop for the planner whenever it is due, and at each move."""
    now_s = start_s
    while now_s < window.end_s:
        stop_s = min(next_update_s(planner, now_s), end_s)
        for index, vehicle in enumerate(fleet.vehicles):
            _refresh(fleet, index, now_s)
            stop_s = min(stop_s, vehicle.next_move_s)
            vehicle.repeating = vehicle.repeating and not vehicle.rules.planned
        if now_s == end_s:
            return
        update_plan(planner, site, fleet.vehicles, window, now_s)
        fleet.status.stale = True
        _step_fleet(site, fleet, window, samples, now_s, stop_s)
        now_s = stop_s


@compiled
def _refresh(fleet: Fleet, index: int, now_s: int) -> None:
    vehicle, ledger, repeat = fleet.vehicles[index], fleet.ledgers[index], fleet.repeats[index]
    refresh(fleet.status, vehicle, fleet.stays, fleet.logs, now_s, ledger, repeat)


@compiled
def _update_vehicles(site: Any, fleet: Fleet, now_s: int, surplus_w: float) -> None:
    """Refresh the vehicles whose flags may have changed, and rank them all if that is due."""
    status = fleet.status
    if now_s % MINUTE_S and now_s < min(status.next_move_s, status.next_look_s) and not status.stale:
        return
    status.next_look_s, has_new_plans = NEVER, status.stale
    for index, vehicle in enumerate(fleet.vehicles):
        is_due = vehicle.at_home and (has_new_plans or now_s >= vehicle.next_look_s)
        if is_due or now_s >= vehicle.next_move_s:
            _refresh(fleet, index, now_s)
        elif vehicle.at_home:
            status.next_look_s = min(status.next_look_s, vehicle.next_look_s)
        if not vehicle.for_visitors:
            count_time_outside(vehicle, now_s, fleet.ledgers[index])
    if status.stale or now_s % (MINUTE_S if site.sharing.unbroken else site.sharing.turn_s) == 0:
        for index, vehicle in enumerate(fleet.vehicles):
            catch_up(status, vehicle, now_s, fleet.ledgers[index], fleet.repeats[index])
        rank(site.sharing, fleet, now_s, surplus_w)
        status.waiting_repeat = False


@compiled
def _sample_vehicles(fleet: Fleet, now_s: int, samples: FleetSamples, row: int) -> None:
    sample, counts, each = samples.of_site[row], samples.counts[row], samples.of_vehicles[row]
    counts.parked, counts.plugged_in = fleet.status.parked, fleet.status.plugged_in
    sample.at_home = counts.parked / len(fleet.vehicles)
    for index, vehicle in enumerate(fleet.vehicles):
        level_ws = vehicle.store.level_ws + vehicle.store.gain_w * (now_s + 1 - vehicle.booked_s)
        sample.vehicle_ws += level_ws
        counts.charging += vehicle.ac_w > 0
        if index < len(each):
            each[index].wallbox_w, each[index].vehicle_ws = vehicle.ac_w, level_ws
