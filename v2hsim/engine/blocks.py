"""Stepping by blocks: the results of plain stepping, for many runs at little more than the cost of a few.

Runs with the same supply and hardware differ only in their trips and stored energies, and those reach the
step only through the mode. So a block of a few minutes is stepped once for each mode and entry lag that
some run brings to it. Every run that enters the same way, and whose mode holds throughout, takes over the
outcome. Only a run that meets a trip or a threshold in the block goes through it by itself.

A lag forgets its past to the last bit within about 40 time constants, so runs soon enter alike again. As they
must do so exactly, a run's result does not depend on which others go with it.
"""

from typing import Any, NamedTuple

import numpy as np

from v2hsim.core.compiling import compiled, kernel
from v2hsim.engine.ledger import Ledger
from v2hsim.engine.mode import TAPERING, has
from v2hsim.engine.state import Window
from v2hsim.engine.stepping import Run, Team, step_through, update_mode
from v2hsim.engine.stretch import Outcome, fits, take_over, work_out

BLOCK_S = 180
"""It divides the quarter of an hour over which peaks are metered."""
PIECE_S = 30
SLOTS = 32
"""Outcomes kept per block. When they are used up, the last is overwritten."""


class Memo(NamedTuple):
    """The outcomes that are known for the blocks of one window, by slot and block."""

    used: Any
    outcomes: Any
    spares: Any

    @classmethod
    def for_seconds(cls, duration_s: int) -> "Memo":
        blocks = duration_s // BLOCK_S + 2
        return cls(np.zeros(blocks, np.int64), Outcome.zeros(SLOTS, blocks), Outcome.zeros(2))

    def forget(self) -> None:
        self.used[:] = 0


@kernel
def advance_by_blocks(team: Team, window: Window, ledgers: Any, memo: Memo, no_samples: Any) -> None:
    """Take each run of the team through the window. Teams that share `memo` must share their hardware."""
    block, start_s = 0, window.start_s
    while start_s < window.end_s:
        end_s = min((start_s // BLOCK_S + 1) * BLOCK_S, window.end_s)
        for index in range(len(ledgers)):
            run, ledger = team.runs[index], ledgers[index]
            # Taking over an outcome leaves the mode up to date, unless the car moves.
            if block == 0 or start_s >= run.at.next_move_s:
                update_mode(run, team.stays, start_s, ledger)
            if _may_share(run, end_s):
                slot = _slot_for(run, memo, block, window, start_s, end_s)
                if take_over(run, memo.outcomes[slot, block], start_s, end_s, ledger):
                    continue
            _go_alone(run, team.stays, window, start_s, end_s, ledger, memo.spares, no_samples)
        block, start_s = block + 1, end_s


@compiled
def _may_share(run: Run, end_s: int) -> bool:
    return run.at.next_move_s >= end_s and not has(run.at.mode, TAPERING)


@compiled
def _slot_for(run: Run, memo: Memo, block: int, window: Window, start_s: int, end_s: int) -> int:
    """Where the outcome for the run's way of entering is kept. If it is new, it is worked out."""
    for slot in range(memo.used[block]):
        if fits(memo.outcomes[slot, block], run):
            return slot
    slot = min(memo.used[block], SLOTS - 1)
    memo.used[block] = slot + 1
    work_out(run, window, start_s, end_s, memo.outcomes[slot, block], memo.spares[0])
    return slot


@kernel
def _go_alone(
    run: Run,
    stays: Any,
    window: Window,
    start_s: int,
    end_s: int,
    ledger: Ledger,
    spares: Any,
    no_samples: Any,
) -> None:
    """Go through a block in pieces, and second by second through those in which the mode may change."""
    for first_s in range(start_s, end_s, PIECE_S):
        last_s = min(first_s + PIECE_S, end_s)
        if _may_share(run, last_s):
            work_out(run, window, first_s, last_s, spares[1], spares[0])
            if take_over(run, spares[1], first_s, last_s, ledger):
                continue
        step_through(run, stays, window, first_s, last_s, ledger, no_samples)
        if last_s < window.end_s:
            update_mode(run, stays, last_s, ledger)
