"""Streams the period through the engine in chunks, on as many threads as are asked for.

Each thread takes the next chunk and leads every team through it, one team behind the thread with the chunk
before. So a chunk's supply and block outcomes are worked out once, whatever the number of threads, and the
results do not depend on that number.
"""

import os
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from v2hsim.engine.account import Account, in_kwh
from v2hsim.engine.blocks import Memo, advance_by_blocks
from v2hsim.engine.case import Case, line_up
from v2hsim.engine.ledger import Ledger, SupplyLedger
from v2hsim.engine.step import Window
from v2hsim.engine.stepping import step_through
from v2hsim.engine.supply import Supply
from v2hsim.timeline import DAY_S, WS_PER_KWH, Floats, Period

CHUNK_S = 2 * DAY_S
TEAM_SIZE = 25


class Chunk(NamedTuple):
    start_s: int
    end_s: int
    month: int


def chunks(period: Period, chunk_s: int = CHUNK_S) -> Iterator[Chunk]:
    """The period in pieces of at most `chunk_s`, none of which spans two months."""
    for month, (first_s, last_s) in enumerate(pairwise(period.month_edges_s)):
        for start_s in range(first_s, last_s, chunk_s):
            yield Chunk(start_s, min(start_s + chunk_s, last_s), month)


def all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def simulate(
    cases: Sequence[Case],
    jobs: int | None = None,
    *,
    by_blocks: bool = True,
    chunk_s: int = CHUNK_S,
    on_progress: Callable[[float], None] = lambda share: None,
) -> list[Account]:
    """The account of each case. All must have the same period. `on_progress` gets each share that is done."""
    relay = _Relay(cases, by_blocks, chunk_s)
    with ThreadPoolExecutor(jobs or all_cores()) as pool:
        try:
            for _ in pool.map(relay.lead_through, range(len(relay.chunks))):
                on_progress(1 / len(relay.chunks))
        finally:
            relay.stop()
    accounts = {case: account for squad in relay.squads for case, account in squad.accounts()}
    return [accounts[case] for case in cases]


class _Squad:
    """A team with its ledgers, and the number of chunks that it has behind it."""

    def __init__(self, cases: list[Case], months: int) -> None:
        self.cases = cases
        self.team = line_up(cases)
        self.supply_sums = np.zeros((months, len(SupplyLedger.dtype)))
        self.ledgers = Ledger.zeros(months, len(cases))
        self.chunks_done = 0

    def advance(self, window: Window, month: int, supply_sums: Floats, memo: Memo | None) -> None:
        """Go through the window by blocks or, without a memo, second by second."""
        self.supply_sums[month] += supply_sums
        if memo:
            advance_by_blocks(self.team, window, self.ledgers[month], memo)
            return
        for run, ledger in zip(self.team.runs, self.ledgers[month], strict=True):
            step_through(run, self.team.stays, window, window.start_s, window.end_s, ledger, None)

    def accounts(self) -> Iterator[tuple[Case, Account]]:
        for case, ledgers, at in zip(self.cases, self.ledgers.T, self.team.runs["at"], strict=True):
            stored_ws = case.vehicle_start_ws, at["vehicle_ws"], 0.0, at["battery_ws"]
            yield (
                case,
                Account(in_kwh(self.supply_sums, ledgers), *(float(e) / WS_PER_KWH for e in stored_ws)),
            )


class _Relay:
    """Hands the squads from chunk to chunk."""

    def __init__(self, cases: Sequence[Case], by_blocks: bool, chunk_s: int) -> None:
        (period,) = {case.supply.period for case in cases}
        self.chunks = list(chunks(period, chunk_s))
        months = self.chunks[-1].month + 1
        self.by_blocks = by_blocks
        self.chunk_s = chunk_s
        self._turn = threading.Condition()
        self._stopped = False
        self._local = threading.local()

        alike: dict[Supply, dict[tuple, list[Case]]] = defaultdict(lambda: defaultdict(list))
        for case in cases:
            alike[case.supply][case.hardware, case.rules.on_arrival].append(case)
        self._families: dict[Supply, list[list[_Squad]]] = {}
        for supply, families in alike.items():
            self._families[supply] = [
                [_Squad(family[i : i + TEAM_SIZE], months) for i in range(0, len(family), TEAM_SIZE)]
                for family in families.values()
            ]
        self.squads = [
            squad for families in self._families.values() for family in families for squad in family
        ]

    def stop(self) -> None:
        with self._turn:
            self._stopped = True
            self._turn.notify_all()

    def lead_through(self, number: int) -> None:
        chunk = self.chunks[number]
        if not hasattr(self._local, "memo"):
            self._local.memo = Memo.for_seconds(self.chunk_s)
        memo = self._local.memo
        for supply, families in self._families.items():
            if self._stopped:
                return
            window, sums = supply.window(chunk.start_s, chunk.end_s)
            for family in families:
                memo.forget()
                for squad in family:
                    if not self._wait_for(squad, number):
                        return
                    squad.advance(window, chunk.month, sums, memo if self.by_blocks else None)
                    self._hand_on(squad)

    def _wait_for(self, squad: _Squad, number: int) -> bool:
        with self._turn:
            self._turn.wait_for(lambda: self._stopped or squad.chunks_done == number)
        return not self._stopped

    def _hand_on(self, squad: _Squad) -> None:
        with self._turn:
            squad.chunks_done += 1
            self._turn.notify_all()
