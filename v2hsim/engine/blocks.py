"""Stepping by blocks: the results of plain stepping, for many runs at little more than the cost of a few.

Runs with the same supply and hardware differ only in their trips and stored energies, and those reach the
step only through the mode. So a block of a few minutes is stepped once for each mode and entry lag that
some run brings to it. Every run that enters the same way, and whose mode holds throughout, takes over the
outcome. Only a run that meets a trip or a threshold in the block steps through it by itself.

A lag forgets its past to the last bit within about 40 time constants, so runs soon enter alike again. As they
must do so exactly, a run's result does not depend on which others go with it.
"""

from typing import Any, NamedTuple

import numpy as np

from v2hsim.compiling import Record, compiled, kernel
from v2hsim.engine.ledger import Ledger
from v2hsim.engine.mode import ACTING, TAPERING, has, next_mode
from v2hsim.engine.state import Lag, Window, same_lag, second_at
from v2hsim.engine.step import step
from v2hsim.engine.stepping import Run, Team, step_through, update_mode
from v2hsim.grid import count_import

BLOCK_S = 180
"""It divides the quarter of an hour over which peaks are metered."""
SLOTS = 32
"""Outcomes kept per block. When they are used up, the last is overwritten."""


class Change(Record):
    """Of a stored energy over a block: in all, and at its extremes."""

    total_ws: float
    lowest_ws: float
    highest_ws: float


class Outcome(Record):
    """Of one block, for one way of entering it."""

    mode: int
    entry: Lag
    exit: Lag
    vehicle: Change
    battery: Change
    imported_ws: float


class Memo(NamedTuple):
    """The outcomes that are known for the blocks of one window, by slot and block."""

    used: Any
    outcomes: Any
    ledgers: Any

    @classmethod
    def for_seconds(cls, duration_s: int) -> "Memo":
        blocks = duration_s // BLOCK_S + 2
        return cls(np.zeros(blocks, np.int64), Outcome.zeros(SLOTS, blocks), Ledger.zeros(SLOTS, blocks))

    def forget(self) -> None:
        self.used[:] = 0


@kernel
def advance_by_blocks(team: Team, window: Window, ledgers: Any, memo: Memo, no_samples: Any) -> None:
    """Take each run of the team through the window. Teams that share `memo` must share their hardware."""
    sums = ledgers.view(np.float64).reshape(len(ledgers), -1)
    increments = memo.ledgers.view(np.float64).reshape(SLOTS, len(memo.used), -1)
    block, start_s = 0, window.start_s
    while start_s < window.end_s:
        end_s = min((start_s // BLOCK_S + 1) * BLOCK_S, window.end_s)
        for index in range(len(ledgers)):
            run = team.runs[index]
            update_mode(run, team.stays, start_s, ledgers[index])
            if run.at.next_move_s >= end_s and not has(run.at.mode, TAPERING):
                slot = _find(memo, block, run)
                if slot < 0:
                    slot = min(memo.used[block], SLOTS - 1)
                    memo.used[block] = slot + 1
                    increments[slot, block] = 0.0
                    _work_out(
                        run, window, start_s, end_s, memo.outcomes[slot, block], memo.ledgers[slot, block]
                    )
                if _take_over(run, memo.outcomes[slot, block], start_s, end_s):
                    for entry in range(sums.shape[1]):
                        sums[index, entry] += increments[slot, block, entry]
                    continue
            step_through(run, team.stays, window, start_s, end_s, ledgers[index], no_samples)
        block, start_s = block + 1, end_s


@compiled
def _find(memo: Memo, block: int, run: Run) -> int:
    for slot in range(memo.used[block]):
        outcome = memo.outcomes[slot, block]
        if outcome.mode == run.at.mode & ACTING and same_lag(outcome.entry, run.lag):
            return slot
    return -1


@kernel
def _work_out(run: Run, window: Window, start_s: int, end_s: int, outcome: Outcome, ledger: Ledger) -> None:
    """Step through a block as if the run's mode held throughout. The run itself stays as it is."""
    mode = outcome.mode = run.at.mode & ACTING
    outcome.entry = run.lag
    outcome.exit = run.lag
    vehicle = battery = (0.0, 0.0, 0.0)
    imported_ws = 0.0
    for now_s in range(start_s, end_s):
        second = second_at(window, run.hardware.controller, now_s)
        powers = step(run.hardware, mode, run.at.orders, outcome.exit, second, ledger)
        imported_ws += max(powers.grid_w, 0.0)
        vehicle = _track(vehicle, powers.vehicle_stored_w)
        battery = _track(battery, powers.battery_stored_w)
    outcome.vehicle.total_ws, outcome.vehicle.lowest_ws, outcome.vehicle.highest_ws = vehicle
    outcome.battery.total_ws, outcome.battery.lowest_ws, outcome.battery.highest_ws = battery
    outcome.imported_ws = imported_ws


@compiled
def _track(change: tuple[float, float, float], stored_w: float) -> tuple[float, float, float]:
    total_ws, lowest_ws, highest_ws = change
    return total_ws + stored_w, min(lowest_ws, total_ws), max(highest_ws, total_ws)


@compiled
def _take_over(run: Run, outcome: Outcome, start_s: int, end_s: int) -> bool:
    """Move the run to the end of the block, unless its mode might change on the way."""
    at, vehicle, battery = run.at, outcome.vehicle, outcome.battery
    lowest = next_mode(
        run.rules, at, at.vehicle_ws + vehicle.lowest_ws, at.battery_ws + battery.lowest_ws, end_s
    )
    highest = next_mode(
        run.rules, at, at.vehicle_ws + vehicle.highest_ws, at.battery_ws + battery.highest_ws, end_s
    )
    if lowest != at.mode or highest != at.mode:
        return False
    at.vehicle_ws += vehicle.total_ws
    at.battery_ws += battery.total_ws
    run.lag = outcome.exit
    count_import(run.meter, start_s, outcome.imported_ws)
    return True
