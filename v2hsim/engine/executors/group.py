"""Runs with one vehicle each that go through the engine together."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from hashlib import blake2b
from typing import Any

import numpy as np

from v2hsim.core.records import parts_of
from v2hsim.core.stores import Store
from v2hsim.core.timeline import Floats
from v2hsim.devices import SUPPLY_ENTRIES
from v2hsim.engine.account import Account, Peaks, account_of, ledger_table
from v2hsim.engine.case import Case, fill_vehicles
from v2hsim.engine.executors.blocks import BlockCache, advance_by_blocks, advance_by_plan
from v2hsim.engine.executors.plain import step_by_plan, step_through
from v2hsim.engine.executors.planning import Planning
from v2hsim.engine.samples import columns_of, unpacked
from v2hsim.engine.window import Window


class RunGroup:
    """The state of runs of one `Case.family`. Implements `Executor`."""

    def __init__(self, cases: Sequence[Case]) -> None:
        period, self._layout = cases[0].supply.period, cases[0].layout
        self.cases = cases
        self._runs = np.zeros(len(cases), self._layout.run)
        for place, case in enumerate(cases):
            case.fill_site(self._runs["site"][place : place + 1])
        self._runs["make"] = [_number_of(case.make) for case in cases]
        self._runs["ac_make"] = [_number_of(case.ac_make) for case in cases]
        self._shares_ac_side = len(set(self._runs["ac_make"])) < len(set(self._runs["make"]))
        self._runs["controls_only_vehicles"] = cases[0].controls_only_vehicles
        vehicles = [vehicle for case in cases for vehicle in case.vehicles]
        self._stays = fill_vehicles(self._runs["vehicle"], vehicles, period.start_s)
        self._planning = Planning(cases, self._runs["site"], self._runs["vehicle"])
        months = len(period.month_edges_s) - 1
        self._supply_sums = np.zeros((months, len(SUPPLY_ENTRIES)))
        self._ledgers = np.zeros((months, len(cases)), self._layout.ledger)
        self._peaks = Peaks(period, len(cases))

    def advance(self, window: Window, supply_sums: Floats, month: int, cache: BlockCache | None) -> None:
        self._supply_sums[month] += supply_sums
        ledgers, planners = self._ledgers[month], self._planning.planners
        if not (cache and self.cases[0].shares_blocks):
            no_samples = np.zeros(0, self._layout.sample)
            for run, planner, ledger in zip(self._runs[:, None], planners, ledgers[:, None], strict=True):
                self._planning.go_through(
                    window, partial(self._step, run, planner, window, ledger, no_samples)
                )
        elif planners[0]:
            for run, planner, ledger in zip(self._runs[:, None], planners, ledgers[:, None], strict=True):
                advance_by_plan(run, self._stays, planner, window, ledger, cache.outcomes(self._layout))
        else:
            outcomes = cache.outcomes(self._layout, self._shares_ac_side)
            advance_by_blocks(self._runs, self._stays, window, ledgers, outcomes)
        self._peaks.read(self._runs["site"]["meter"], window.end_s)

    def state(self) -> Any:
        return self._runs.copy()

    def columns(self, state: Any, window: Window, packed: bool) -> dict[str, Floats]:
        runs, ledgers = state.copy(), np.zeros(1, self._layout.ledger)
        samples = np.empty(window.end_s - window.start_s, self._layout.sample)
        self._step(runs, self._planning.planners[0], window, ledgers, samples, window.start_s, window.end_s)
        taken = samples[: runs["samples_taken"][0]]
        return columns_of(self.cases[0], window, taken if packed else unpacked(taken))

    def _step(
        self, run: Any, planner: Any, window: Window, ledger: Any, samples: Any, start_s: int, end_s: int
    ) -> None:
        if planner:
            step_by_plan(run, self._stays, planner, window, ledger, samples, start_s, end_s)
        else:
            step_through(run, self._stays, window, ledger, samples, start_s, end_s)

    def accounts(self) -> list[Account]:
        levels_ws = np.transpose([store["level_ws"] for store in parts_of(self._runs, Store)])
        monthly = (ledger_table(ledgers, self._supply_sums) for ledgers in self._ledgers.T)
        each = zip(self.cases, monthly, levels_ws, self._runs["site"][:, None], strict=True)
        decisions = self._planning.decisions()
        return [
            replace(account_of(case, ledger, ends_ws, self._peaks, site, run), decisions=decisions)
            for run, (case, ledger, ends_ws, site) in enumerate(each)
        ]


def _number_of(make: tuple) -> int:
    """Return a number that stands for a make in every executor, as these share the outcomes of blocks."""
    return int.from_bytes(blake2b(repr(make).encode(), digest_size=7).digest())
