"""What a stretch of seconds does to any run whose flags hold throughout."""

from typing import Any

import numpy as np

from v2hsim.core.compiling import compiled, subroutine
from v2hsim.core.record_fields import copy_of, finder_of, read_fields, write_fields
from v2hsim.core.records import Record, parts_of, record_type
from v2hsim.core.stores import MEMORY, PowerThreshold, has
from v2hsim.engine.control.dispatch import set_points_hold
from v2hsim.engine.executors.plain import decide, next_flags, respond
from v2hsim.engine.ledger import add, clear
from v2hsim.engine.site import Layout, acts_before_dispatch, new_bus, stores_of, watched_of
from v2hsim.engine.step import note_extremes
from v2hsim.engine.window import Window, changes_at_s, held_until_s, second_at
from v2hsim.grid import count_import
from v2hsim.vehicle import PLUGGED_IN, clear_dc_side, step_dc_side


class Change(Record):
    """How a store's level changes in a stretch: in all, and at its extremes."""

    total_ws: float
    lowest_ws: float
    highest_ws: float


class Leeway(Record):
    """A `PowerThreshold` leads to the same outcome at any value above the first, up to the second."""

    above_w: float
    up_to_w: float


class DcStep(Record):
    """What a wallbox gives its vehicle for some seconds in a row."""

    dc_w: float
    seconds: np.int32
    asleep: bool


_changes_of, _leeways_of, _thresholds_of = map(finder_of, (Change, Leeway, PowerThreshold))


def outcome_type(layout: Layout) -> np.dtype:
    """Return the dtype of a stretch's outcome, for one way of entering it."""
    records = {"vehicle": layout.run["vehicle"]}
    records |= {device.name: layout.site[device.name] for device in layout.devices if device.record}
    flags, states = (
        record_type({name: each[field] for name, each in records.items() if field in (each.names or ())})
        for field in ("flags", "state")
    )
    count = len(list(parts_of(np.zeros(0, layout.run), PowerThreshold)))
    leeways = record_type({f"of_{number}": Leeway for number in range(count)})
    changes = record_type({store.name: Change for device in layout.devices for store in device.stores})
    results = {"changes": changes, "imported_ws": float, "ledger": layout.ledger, "dc_steps": int}
    key = {"flags": flags, "entry": states, "ac_make": int, "make": int, "leeways": leeways}
    return record_type({**key, "wanted_w": float, "exit": states, **results})


@compiled
def makes_of(run: Any) -> tuple[int, int]:
    """Return the run's `ac_make` and `make`. A vehicle that is not plugged in does the same with any."""
    return (run.ac_make, run.make) if has(run.vehicle.flags, PLUGGED_IN) else (0, 0)


@compiled
def fits(outcome: Any, run: Any, with_plans: bool) -> bool:
    """Return whether the run enters the stretch as the one did for which the outcome was worked out.

    The vehicle's DC side may be different.
    """
    known, own, differing = read_fields(outcome, "flags"), read_fields(run, "flags"), 0
    for place in range(len(own)):
        differing |= known[place] ^ own[place]
    if differing & (MEMORY - 1) or outcome.ac_make != makes_of(run)[0]:
        return False
    if read_fields(outcome, "entry") != read_fields(run, "state"):
        return False
    leeways, thresholds = _leeways_of(outcome), _thresholds_of(run)
    for place in range(len(thresholds) * with_plans):
        if not leeways[place].above_w < thresholds[place].power_w <= leeways[place].up_to_w:
            return False
    return True


@subroutine
def work_out(
    run: Any,
    window: Window,
    start_s: int,
    end_s: int,
    outcome: Any,
    spare: Any,
    no_samples: Any,
    dc_steps: Any,
) -> None:
    """Step through a stretch as if the run's flags held. The run is left as it was.

    Coarse inputs are held for many seconds, and so are the set-points that follow from them. Once the devices
    have come to rest, each further second is the same as the last. It is stepped once, into the `spare`
    ledger, and then multiplied. Unless `dc_steps` is empty, it is filled for `redo_dc_side`.
    """
    _begin(outcome, run)
    site, now_s, at_rest, before = run.site, start_s, False, read_fields(run, "state")
    # A request that no device heeds must not divide the stretch, as runs with any dead time share it.
    is_heeded = has(run.vehicle.flags, PLUGGED_IN) or not run.controls_only_vehicles
    while now_s < end_s:
        second, decided = second_at(window, site, now_s), new_bus(site)
        held_s = min(changes_at_s(window, now_s), end_s)
        if is_heeded and held_s > now_s + 1:
            held_s = min(held_until_s(window, site, now_s), end_s)
        # A second that follows one at rest is likely to be so too, unless it has other set-points.
        may_repeat, set_before_w = at_rest and held_s - now_s > 1, _set_points_w(run)
        if may_repeat:
            clear(spare)
        spare_w = decide(run, decided, window, second, now_s, spare if may_repeat else outcome.ledger)
        is_decided = set_points_hold(site, run.vehicle)
        if may_repeat and is_decided and _set_points_w(run) != set_before_w:
            may_repeat = False
        while not may_repeat:
            imported_w = respond(run, copy_of(decided), second, spare_w, outcome.ledger, no_samples[:0], 0)
            _count(outcome, run, imported_w, 1, dc_steps)
            after, now_s = read_fields(run, "state"), now_s + 1
            at_rest, before = after == before, after
            if now_s == held_s or run.vehicle.state.asleep or not is_decided:
                break
            # The two powers differ in the last second of a lag.
            if at_rest or run.vehicle.ac_w != run.vehicle.state.lag_w:
                clear(spare)
                may_repeat = True
        if may_repeat:
            imported_w = respond(run, decided, second, spare_w, spare, no_samples[:0], 0)
            after = read_fields(run, "state")
            at_rest, before = after == before, after
            seconds = held_s - now_s if at_rest else 1
            _count(outcome, run, imported_w, seconds, dc_steps)
            add(outcome.ledger, spare, seconds)
            now_s += seconds
    _finish(outcome, run)


@compiled
def _set_points_w(run: Any) -> tuple[float, float]:
    return run.vehicle.set_w, run.site.battery.plan.granted_w


@compiled
def _begin(outcome: Any, run: Any) -> None:
    write_fields(outcome, "flags", read_fields(run, "flags"))
    write_fields(outcome, "entry", read_fields(run, "state"))
    outcome.ac_make, outcome.make = makes_of(run)
    outcome.imported_ws, outcome.dc_steps, run.vehicle.wanted_w = 0.0, 0, 0.0
    clear(outcome.ledger)
    clear(outcome.changes)
    for threshold in _thresholds_of(run):
        threshold.highest_below_w, threshold.lowest_reaching_w = -np.inf, np.inf


@compiled
def _count(outcome: Any, run: Any, imported_w: float, seconds: int, dc_steps: Any) -> None:
    """Add the import and the stores' gains of a second that occurs so many times."""
    outcome.imported_ws += imported_w * seconds
    stores, changes = stores_of(run), _changes_of(outcome)
    for place in range(len(stores)):
        _add_gain(changes[place], stores[place].gain_w * seconds)
    if len(dc_steps):
        step, outcome.dc_steps = dc_steps[np.uint64(outcome.dc_steps)], outcome.dc_steps + 1
        step.dc_w, step.seconds, step.asleep = run.vehicle.dc_w, seconds, run.vehicle.state.asleep


@compiled
def _add_gain(change: Change, gain_ws: float) -> None:
    total_ws = change.total_ws = change.total_ws + gain_ws
    change.lowest_ws, change.highest_ws = min(change.lowest_ws, total_ws), max(change.highest_ws, total_ws)


@compiled
def redo_dc_side(run: Any, outcome: Any, dc_steps: Any) -> None:
    """Make an outcome that `fits` into that of the run's make. It is the very same that `work_out` gives."""
    vehicle, change = run.vehicle, outcome.changes.vehicle
    clear(change)
    clear_dc_side(outcome.ledger)
    for step in dc_steps[: outcome.dc_steps]:
        vehicle.dc_w, vehicle.state.asleep = step.dc_w, step.asleep
        step_dc_side(vehicle, vehicle.flags, outcome.ledger, step.seconds)
        _add_gain(change, vehicle.store.gain_w * step.seconds)
    outcome.make = run.make
    write_fields(run, "state", read_fields(outcome, "entry"))


@compiled
def _finish(outcome: Any, run: Any) -> None:
    leeways, thresholds = _leeways_of(outcome), _thresholds_of(run)
    for place in range(len(thresholds)):
        leeways[place].above_w = thresholds[place].highest_below_w
        leeways[place].up_to_w = thresholds[place].lowest_reaching_w
    outcome.wanted_w = run.vehicle.wanted_w
    write_fields(outcome, "exit", read_fields(run, "state"))
    write_fields(run, "state", read_fields(outcome, "entry"))


@compiled
def _shift_levels(run: Any, outcome: Any, highest: bool, sign: float) -> None:
    """Sums of whole grains are exact, so the levels can be moved to an extreme and back."""
    stores, changes = stores_of(run), _changes_of(outcome)
    for place in range(len(stores)):
        stores[place].level_ws += sign * (changes[place].highest_ws if highest else changes[place].lowest_ws)


@compiled
def flags_hold(run: Any, outcome: Any, end_s: int) -> bool:
    """Return whether no flag of the run can change on the way through the stretch, or at its end."""
    # Where no level moves, only the approach of a departure, or a device's own state, can change a flag.
    falls, rises = has(run.vehicle.flags, PLUGGED_IN) or acts_before_dispatch(run.site), False
    for change in _changes_of(outcome):
        falls, rises = falls or change.lowest_ws < 0, rises or change.highest_ws > 0
    flags, holds = read_fields(run, "flags"), True
    for highest in range(0 if falls else 1, 2 if rises else 1):
        _shift_levels(run, outcome, highest == 1, 1.0)
        holds &= next_flags(run, end_s) == flags
        _shift_levels(run, outcome, highest == 1, -1.0)
    return holds


@compiled
def take_over(run: Any, outcome: Any, start_s: int, ledger: Any) -> None:
    """Move the run to the end of the stretch."""
    stores, changes = stores_of(run), _changes_of(outcome)
    for highest in range(2 if len(watched_of(run)) else 0):
        _shift_levels(run, outcome, highest == 1, 1.0)
        note_extremes(run)
        _shift_levels(run, outcome, highest == 1, -1.0)
    for place in range(len(stores)):
        stores[place].level_ws += changes[place].total_ws
    write_fields(run, "state", read_fields(outcome, "exit"))
    count_import(run.site.meter, start_s, outcome.imported_ws)
    add(ledger, outcome.ledger, 1)
