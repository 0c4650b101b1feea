"""Runs that go through the engine together, with their ledgers."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from v2hsim.core.timeline import Floats
from v2hsim.engine.account import SUPPLY_ENTRIES, Account, in_kwh
from v2hsim.engine.blocks import Memo, advance_by_blocks
from v2hsim.engine.case import Case, line_up
from v2hsim.engine.fleet.convoy import Convoy
from v2hsim.engine.ledger import Ledger
from v2hsim.engine.samples import columns_of
from v2hsim.engine.smart import Planner, step_by_plan
from v2hsim.engine.state import Window
from v2hsim.engine.stepping import Run, Sample, step_through

_NO_SAMPLES = Sample.zeros(0)


class Squad:
    """Cases of one family, from the start of their period on."""

    def __init__(self, cases: Sequence[Case]) -> None:
        months = len(cases[0].supply.period.month_edges_s) - 1
        self.cases = cases
        self.team = line_up(cases)
        self._planner = Planner.of(cases[0]) if cases[0].foresight else None
        self._supply_sums = np.zeros((months, len(SUPPLY_ENTRIES)))
        self._ledgers = Ledger.zeros(months, len(cases))

    def advance(self, window: Window, supply_sums: Floats, month: int, memo: Memo | None) -> None:
        """Go through the next window by blocks or, without a memo, second by second."""
        self._supply_sums[month] += supply_sums
        if memo and not self._planner:
            advance_by_blocks(self.team, window, self._ledgers[month], memo, _NO_SAMPLES)
            return
        for run, ledger in zip(self.team.runs, self._ledgers[month], strict=True):
            self._step_each_second(run, window, ledger, _NO_SAMPLES)

    def state(self) -> Any:
        return self.team.runs.copy()

    def columns(self, state: Any, window: Window) -> dict[str, Floats]:
        """Each second of the window for the first run, from the state at its start."""
        samples = Sample.zeros(window.end_s - window.start_s)
        self._step_each_second(state.copy()[0], window, Ledger.zeros(1)[0], samples)
        return columns_of(self.cases[0], window, samples)

    def _step_each_second(self, run: Run, window: Window, ledger: Ledger, samples: Any) -> None:
        if self._planner:
            step_by_plan(run, self.team.stays, self._planner, window, ledger, samples)
        else:
            step_through(run, self.team.stays, window, window.start_s, window.end_s, ledger, samples)

    def accounts(self) -> list[Account]:
        return [
            case.account(
                in_kwh(self._supply_sums, ledgers),
                run["at"]["vehicle_ws"],
                run["at"]["battery_ws"],
                run["meter"]["peak_ws"],
            )
            for case, ledgers, run in zip(self.cases, self._ledgers.T, self.team.runs, strict=True)
        ]


def muster(cases: Sequence[Case]) -> Squad | Convoy:
    """What takes the cases of one family through the engine."""
    return Convoy(cases[0]) if cases[0].fleet else Squad(cases)
