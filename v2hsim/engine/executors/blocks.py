"""Stepping by blocks: the results of plain stepping, for many runs at little more than the cost of a few.

Runs with the same supply and hardware differ only in their trips and stored energies, and those reach the
step only through flags. So a block of a few minutes is stepped once for each combination of flags and device
states that some run brings to it. Every run that enters the same way, and whose flags hold throughout, takes
over the outcome. Only a run that meets a trip or a threshold in the block goes through it by itself.

A first-order lag forgets its past to the last bit within about 40 time constants, so runs soon enter alike
again. As they must do so exactly, a run's result does not depend on which others go with it.
"""

from typing import Any, NamedTuple

import numpy as np

from v2hsim.core.compiling import compiled, kernel
from v2hsim.core.stores import has
from v2hsim.engine.executors.plain import step_through, update_flags
from v2hsim.engine.executors.stretch import fits, outcome_type, take_over, work_out
from v2hsim.engine.site import Layout
from v2hsim.engine.window import Window
from v2hsim.vehicle import TAPERING

BLOCK_S = 180
"""It divides the quarter of an hour over which peaks are metered."""
PIECE_S = 30
SLOTS = 32
"""Outcomes kept per block. When they are used up, the last is overwritten."""


class Outcomes(NamedTuple):
    """The outcomes that are known for the blocks of one window, by slot and block."""

    used: Any
    known: Any
    spares: Any
    no_samples: Any


class BlockCache:
    """One thread's room for outcomes. It serves one family of runs in one window at a time."""

    def __init__(self, duration_s: int) -> None:
        self._blocks = duration_s // BLOCK_S + 2
        self._used = np.zeros(self._blocks, np.int64)
        self._by_layout: dict[Any, Outcomes] = {}

    def clear(self) -> None:
        self._used[:] = 0

    def outcomes(self, layout: Layout) -> Outcomes:
        if layout.devices not in self._by_layout:
            dtype = outcome_type(layout)
            arrays = np.zeros((SLOTS, self._blocks), dtype), np.zeros(2, dtype), np.zeros(0, layout.sample)
            self._by_layout[layout.devices] = Outcomes(self._used, *arrays)
        return self._by_layout[layout.devices]


@kernel
def advance_by_blocks(runs: Any, stays: Any, window: Window, ledgers: Any, outcomes: Outcomes) -> None:
    """Take each run through the window. Runs that share `outcomes` must have the same hardware."""
    block, start_s = 0, window.start_s
    while start_s < window.end_s:
        end_s = min((start_s // BLOCK_S + 1) * BLOCK_S, window.end_s)
        for index in range(len(ledgers)):
            run, ledger = runs[index], ledgers[index]
            # Taking over an outcome leaves the flags up to date, unless the vehicle moves.
            if block == 0 or start_s >= run.vehicle.next_move_s:
                update_flags(run, stays, start_s, ledger)
            if _may_share(run, end_s):
                slot = _slot_for(run, outcomes, block, window, start_s, end_s)
                if take_over(run, outcomes.known[slot, block], start_s, end_s, ledger):
                    continue
            _go_alone(run, stays, window, start_s, end_s, ledger, outcomes)
        block, start_s = block + 1, end_s


@compiled
def _may_share(run: Any, end_s: int) -> bool:
    return run.vehicle.next_move_s >= end_s and not has(run.vehicle.flags, TAPERING)


@compiled
def _slot_for(run: Any, outcomes: Outcomes, block: int, window: Window, start_s: int, end_s: int) -> int:
    """Return the slot of the outcome for the run's way of entering the block. A new one is worked out."""
    for slot in range(outcomes.used[block]):
        if fits(outcomes.known[slot, block], run):
            return slot
    slot = min(outcomes.used[block], SLOTS - 1)
    outcomes.used[block] = slot + 1
    outcome, spare = outcomes.known[slot, block], outcomes.spares[0].ledger
    work_out(run, window, start_s, end_s, outcome, spare, outcomes.no_samples)
    return slot


@kernel
def _go_alone(
    run: Any, stays: Any, window: Window, start_s: int, end_s: int, ledger: Any, outcomes: Outcomes
) -> None:
    """Go through a block in pieces, and second by second through those in which a flag may change."""
    spares, no_samples = outcomes.spares, outcomes.no_samples
    for first_s in range(start_s, end_s, PIECE_S):
        last_s = min(first_s + PIECE_S, end_s)
        if _may_share(run, last_s):
            work_out(run, window, first_s, last_s, spares[1], spares[0].ledger, no_samples)
            if take_over(run, spares[1], first_s, last_s, ledger):
                continue
        step_through(run, stays, window, first_s, last_s, ledger, no_samples)
        if last_s < window.end_s:
            update_flags(run, stays, last_s, ledger)
