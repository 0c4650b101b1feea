"""Stepping by blocks: the results of plain stepping, for many runs at little more than the cost of a few.

Runs with the same supply and hardware differ only in their trips, stored energies and plans, and those reach
the step only through flags and thresholds. So a block of a few minutes is stepped once for each combination
of flags and device states that some run brings to it. Every run that enters the same way, and whose flags
hold throughout, takes over the outcome. Only a run that meets a trip, a threshold or its taper in the block
goes through it by itself.

Vehicles that differ only on their DC side, as in their own draw, share the AC side of an outcome. The rest is
worked out anew from the wallbox's DC powers, which are kept for the present block.

A lag reaches its set-point within about 15 time constants, so runs soon enter alike again. As they must do
so exactly, a run's result does not depend on which others go with it.
"""

from typing import Any, NamedTuple

import numpy as np

from v2hsim.core.compiling import compiled, kernel
from v2hsim.core.stores import has
from v2hsim.engine.control.strategies import next_update_s, update_plan
from v2hsim.engine.executors.plain import update_flags
from v2hsim.engine.executors.stretch import (
    DcStep,
    fits,
    flags_hold,
    makes_of,
    outcome_type,
    redo_dc_side,
    take_over,
    work_out,
)
from v2hsim.engine.site import Layout
from v2hsim.engine.window import Window
from v2hsim.mobility import NEVER
from v2hsim.vehicle import TAPERING, accepted_w, count_time_outside, follow_trips, update_taper

BLOCK_S = 180
"""It divides the quarter of an hour over which peaks are metered."""
SLOTS = 32
"""Outcomes kept per block. When they are used up, the last is overwritten."""


class Outcomes(NamedTuple):
    """The outcomes that are known for the blocks of one window, by slot and block."""

    used: Any
    known: Any
    spares: Any
    no_samples: Any
    dc_steps: Any
    """For each slot: those of the outcome that was last worked out in it, or an empty row."""
    dc_steps_from_s: Any
    """For each slot: when the block of these steps begins."""


class BlockCache:
    """One thread's room for outcomes. It serves one family of runs in one window at a time."""

    def __init__(self, duration_s: int) -> None:
        self._blocks = duration_s // BLOCK_S + 2
        self._used = np.zeros(self._blocks, np.int64)
        self._dc_steps, self._dc_steps_from_s = DcStep.zeros(SLOTS, BLOCK_S), np.zeros(SLOTS, np.int64)
        self._by_layout: dict[Any, tuple[Any, Any, Any]] = {}

    def clear(self) -> None:
        self._used[:] = 0

    def outcomes(self, layout: Layout, with_dc_steps: bool = False) -> Outcomes:
        if layout.devices not in self._by_layout:
            dtype = outcome_type(layout)
            arrays = np.zeros((SLOTS, self._blocks), dtype), np.zeros(2, dtype), np.zeros(0, layout.sample)
            self._by_layout[layout.devices] = arrays
        self._dc_steps_from_s[:] = NEVER
        dc_steps = self._dc_steps if with_dc_steps else DcStep.zeros(SLOTS, 0)
        return Outcomes(self._used, *self._by_layout[layout.devices], dc_steps, self._dc_steps_from_s)


@kernel
def advance_by_blocks(runs: Any, stays: Any, window: Window, ledgers: Any, outcomes: Outcomes) -> None:
    """Take each run through the window. Runs that share `outcomes` must be of one family."""
    start_s = window.start_s
    while start_s < window.end_s:
        end_s = min((start_s // BLOCK_S + 1) * BLOCK_S, window.end_s)
        for index in range(len(ledgers)):
            _go_through(runs[index], stays, window, start_s, end_s, ledgers[index], outcomes, False)
        start_s = end_s


@kernel
def advance_by_plan(
    runs: Any, stays: Any, planner: Any, window: Window, ledgers: Any, outcomes: Outcomes
) -> None:
    """The same for one run, with a stop for its planner whenever that is due, and at each move."""
    run, ledger, now_s, due_s = runs[0], ledgers[0], window.start_s, window.start_s
    while now_s < window.end_s:
        if now_s == due_s:
            follow_trips(run.vehicle, stays, now_s, ledger)
            update_plan(planner, run.site, (run.vehicle,), window, now_s)
            run.flags_are_current = False
            due_s = min(next_update_s(planner, now_s), run.vehicle.next_move_s, window.end_s)
        end_s = min((now_s // BLOCK_S + 1) * BLOCK_S, due_s)
        _go_through(run, stays, window, now_s, end_s, ledger, outcomes, True)
        now_s = end_s


@compiled
def _go_through(
    run: Any,
    stays: Any,
    window: Window,
    start_s: int,
    end_s: int,
    ledger: Any,
    outcomes: Outcomes,
    with_plans: bool,
) -> None:
    """Go through a block or a part of one. The second in which a flag changes is found by halving."""
    vehicle, now_s, changes_by_s = run.vehicle, start_s, end_s + 1
    may_share = end_s - start_s == BLOCK_S
    while now_s < end_s:
        if not run.flags_are_current or now_s >= vehicle.next_move_s:
            update_flags(run, stays, now_s, ledger)
        until_s, tapers = min(end_s, vehicle.next_move_s), has(vehicle.flags, TAPERING)
        if may_share and until_s == end_s:
            # A shared outcome is that of a vehicle which accepts any power.
            vehicle.accepted_w, vehicle.accepted_until_s = np.inf, 0
            block = start_s // BLOCK_S - window.start_s // BLOCK_S
            slot, does_fit = _slot_for(run, outcomes, block, with_plans)
            outcome, dc_steps = outcomes.known[slot, block], outcomes.dc_steps[slot]
            is_known = does_fit and _adapt_to_make(run, outcome, outcomes, slot, start_s)
            if not is_known:
                outcomes.dc_steps_from_s[slot] = start_s
        else:
            may_share, outcome, is_known = False, outcomes.spares[1], False
            dc_steps = outcomes.dc_steps[0, :0]
            update_taper(vehicle, now_s)
            until_s = min(until_s, vehicle.accepted_until_s) if tapers else until_s
            if changes_by_s <= end_s:
                until_s = min(until_s, max((now_s + changes_by_s) // 2, now_s + 1))
        if not is_known:
            spare = outcomes.spares[0].ledger
            work_out(run, window, now_s, until_s, outcome, spare, outcomes.no_samples, dc_steps)
        is_limited = may_share and tapers and not _accepts(vehicle, outcome)
        may_share, run.flags_are_current = False, True
        if is_limited:
            continue
        holds = flags_hold(run, outcome, until_s)
        if holds or until_s == now_s + 1:
            count_time_outside(vehicle, now_s, ledger)
            take_over(run, outcome, now_s, ledger)
            now_s, run.flags_are_current = until_s, holds
            changes_by_s = changes_by_s if holds and now_s < changes_by_s else end_s + 1
        else:
            changes_by_s = until_s


@compiled
def _slot_for(run: Any, outcomes: Outcomes, block: int, with_plans: bool) -> tuple[int, bool]:
    """Return the slot for the run's way of entering the block, and whether it has been worked out."""
    used = outcomes.used[block]
    free = min(used, SLOTS - 1)
    for slot in range(used):
        known = outcomes.known[slot, block]
        if fits(known, run, with_plans):
            return slot, True
        # The runs come make by make, so the outcomes that are only for an earlier make are not needed again.
        free = slot if known.ac_make != 0 and known.ac_make != run.ac_make else free
    outcomes.used[block] = max(used, free + 1)
    return free, False


@compiled
def _adapt_to_make(run: Any, outcome: Any, outcomes: Outcomes, slot: int, start_s: int) -> bool:
    """Redo the outcome's DC side if it is another vehicle's. Return False if its DC steps are gone."""
    if outcome.make != makes_of(run)[1]:
        if not len(outcomes.dc_steps[slot]) or outcomes.dc_steps_from_s[slot] != start_s:
            return False
        redo_dc_side(run, outcome, outcomes.dc_steps[slot])
    return True


@compiled
def _accepts(vehicle: Any, outcome: Any) -> bool:
    """Return whether a tapering vehicle accepts every power of the outcome, even at its highest level."""
    highest_ws = vehicle.store.level_ws + outcome.changes.vehicle.highest_ws
    return outcome.wanted_w <= accepted_w(vehicle, highest_ws, vehicle.thresholds.taper_step_s)
