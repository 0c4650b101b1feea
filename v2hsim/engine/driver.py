"""Streams the period through the engine in chunks, on as many threads as are asked for.

Each thread takes the next chunk and leads every squad through it, one squad behind the thread with the chunk
before. So a chunk's supply and block outcomes are worked out once, whatever the number of threads, and the
results do not depend on that number.
"""

import os
import threading
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

from v2hsim.core.timeline import Period
from v2hsim.engine.account import Account
from v2hsim.engine.blocks import Memo
from v2hsim.engine.case import Case
from v2hsim.engine.chunks import CHUNK_S, chunks
from v2hsim.engine.fleet.convoy import Convoy
from v2hsim.engine.replay import replay_of
from v2hsim.engine.squad import Squad, muster
from v2hsim.engine.supply import Supply

SQUAD_SIZE = 25


def all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def simulate(
    cases: Sequence[Case],
    jobs: int | None = None,
    *,
    by_blocks: bool = True,
    chunk_s: int = CHUNK_S,
    on_progress: Callable[[float], None] = lambda done: None,
) -> list[Account]:
    """The account of each case. All must have the same period. `on_progress` gets the share done."""
    bounds = [case for case in cases if case.is_bound]
    accounts: dict[Case, Account] = {}
    threads = jobs or all_cores()
    with ThreadPoolExecutor(threads) as pool:
        solutions = pool.map(lambda case: replay_of(case).account, bounds)
        relay = _Relay(
            [case for case in cases if not case.is_bound], cases[0].supply.period, by_blocks, chunk_s
        )
        try:
            # Chunks are handed in only a little ahead, so that memory does not grow with the period.
            handed_in = (pool.submit(relay.lead_through, number) for number in range(len(relay.chunks)))
            ahead = deque(islice(handed_in, 2 * threads))
            for done in range(1, len(relay.chunks) + 1):
                ahead.popleft().result()
                ahead.extend(islice(handed_in, 1))
                on_progress(done / len(relay.chunks))
            accounts.update(zip(bounds, solutions, strict=True))
        finally:
            relay.stop()
            pool.shutdown(cancel_futures=True)
    for squad in relay.squads:
        accounts.update(zip(squad.cases, squad.accounts(), strict=True))
    return [accounts[case] for case in cases]


class _Relay:
    """Hands the squads from chunk to chunk."""

    def __init__(self, cases: Sequence[Case], period: Period, by_blocks: bool, chunk_s: int) -> None:
        self.chunks = list(chunks(period, chunk_s))
        self.by_blocks = by_blocks
        self.chunk_s = chunk_s
        self._turn = threading.Condition()
        self._chunks_done: Counter[Squad | Convoy] = Counter()
        self._stopped = False
        self._local = threading.local()

        alike: dict[Supply, dict[tuple, list[Case]]] = defaultdict(lambda: defaultdict(list))
        for case in cases:
            alike[case.supply][case.family].append(case)
        self._families: dict[Supply, list[list[Squad | Convoy]]] = {}
        for supply, families in alike.items():
            self._families[supply] = [
                [muster(family[i : i + SQUAD_SIZE]) for i in range(0, len(family), SQUAD_SIZE)]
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
                    squad.advance(window, sums, chunk.month, memo if self.by_blocks else None)
                    self._hand_on(squad)

    def _wait_for(self, squad: Squad | Convoy, number: int) -> bool:
        with self._turn:
            self._turn.wait_for(lambda: self._stopped or self._chunks_done[squad] == number)
        return not self._stopped

    def _hand_on(self, squad: Squad | Convoy) -> None:
        with self._turn:
            self._chunks_done[squad] += 1
            self._turn.notify_all()
