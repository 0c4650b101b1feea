"""Runs that go through the engine together, with their ledgers."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from v2hsim.engine.account import SUPPLY_ENTRIES, Account, in_kwh
from v2hsim.engine.blocks import Memo, advance_by_blocks
from v2hsim.engine.case import Case, line_up
from v2hsim.engine.ledger import Ledger
from v2hsim.engine.step import Window
from v2hsim.engine.stepping import Run, step_through
from v2hsim.timeline import WS_PER_KWH, Floats


class Squad:
    """Cases of one family, from the start of their period on."""

    def __init__(self, cases: Sequence[Case]) -> None:
        months = len(cases[0].supply.period.month_edges_s) - 1
        self.cases = cases
        self.team = line_up(cases)
        self._supply_sums = np.zeros((months, len(SUPPLY_ENTRIES)))
        self._ledgers = Ledger.zeros(months, len(cases))

    def advance(self, window: Window, supply_sums: Floats, month: int, memo: Memo | None) -> None:
        """Go through the next window by blocks or, without a memo, second by second."""
        self._supply_sums[month] += supply_sums
        if memo:
            advance_by_blocks(self.team, window, self._ledgers[month], memo)
            return
        for run, ledger in zip(self.team.runs, self._ledgers[month], strict=True):
            self.step_each_second(run, window, ledger, None)

    def step_each_second(self, run: Run, window: Window, ledger: Ledger, samples: Any) -> None:
        step_through(run, self.team.stays, window, window.start_s, window.end_s, ledger, samples)

    def accounts(self) -> list[Account]:
        accounts = []
        for case, ledgers, at in zip(self.cases, self._ledgers.T, self.team.runs["at"], strict=True):
            stored_ws = case.vehicle_start_ws, at["vehicle_ws"], 0.0, at["battery_ws"]
            monthly = in_kwh(self._supply_sums, ledgers)
            accounts.append(Account(monthly, *(float(energy) / WS_PER_KWH for energy in stored_ws)))
        return accounts
