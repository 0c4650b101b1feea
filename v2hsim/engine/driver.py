"""Streams the period through the engine in chunks, on as many threads as are asked for.

Each thread takes the next chunk and leads every executor through it, one executor behind the thread with the
chunk before. So a chunk's supply and block outcomes are worked out once, whatever the number of threads, and
the results do not depend on that number.
"""

import os
import threading
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import chain, count, islice

from v2hsim.core.timeline import Period
from v2hsim.engine.account import Account
from v2hsim.engine.case import Case
from v2hsim.engine.cyclic import USUAL_PASSES, cyclic_device, in_passes
from v2hsim.engine.executors import Executor, make_executor
from v2hsim.engine.executors.blocks import BlockCache
from v2hsim.engine.replay import replay_of
from v2hsim.engine.supply import Supply
from v2hsim.engine.window import CHUNK_S, chunks

GROUP_SIZE = 25
_GROUPS_TOGETHER = 4
"""More in one executor would save little, and would keep the other threads waiting for it."""
_EXECUTORS_PER_THREAD = 4
"""Groups share an executor only as far as that leaves each thread so many."""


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
    """Return the account of each case. All must have the same period. `on_progress` gets the share done."""
    passes, expected = count(), USUAL_PASSES if any(map(cyclic_device, cases)) else 1

    def one_pass(waiting: list[Case]) -> list[Account]:
        # It is not known beforehand how many passes a cyclic start takes, so each gets a share of the rest.
        rest = (1 - 1 / expected) ** next(passes)
        return _simulate_once(
            waiting, jobs, by_blocks, chunk_s, lambda done: on_progress(1 - rest + rest * done / expected)
        )

    accounts = in_passes(cases, one_pass)
    for place, (case, account) in enumerate(zip(cases, accounts, strict=True)):
        if account.decisions and cyclic_device(case):
            # A replay has only the decisions, and finds the cyclic start for those.
            (played,) = simulate([replace(case, schedule=account.decisions, controlled=None)], jobs)
            accounts[place] = replace(played, decisions=account.decisions)
    if expected > 1:
        on_progress(1.0)
    return accounts


def _simulate_once(
    cases: Sequence[Case],
    jobs: int | None,
    by_blocks: bool,
    chunk_s: int,
    on_progress: Callable[[float], None],
) -> list[Account]:
    solved = [case for case in cases if case.is_solved]
    controlled = [case for case in cases if case.controlled]
    stepped = [case for case in cases if not (case.is_solved or case.controlled)]
    accounts: dict[Case, Account] = {}
    parts = len(controlled) + 1
    # The user's code gets one run after the other, on the caller's thread.
    for number, case in enumerate(controlled):
        accounts[case] = _alone(
            case, chunk_s, lambda done, before=number: on_progress((before + done) / parts)
        )
    threads = jobs or all_cores()
    with ThreadPoolExecutor(threads) as pool:
        solutions = pool.map(lambda case: replay_of(case).account, solved)
        pipeline = _ChunkPipeline(stepped, cases[0].supply.period, by_blocks, chunk_s, threads)
        try:
            # Chunks are handed in only a little ahead, so that memory does not grow with the period.
            handed_in = (pool.submit(pipeline.lead_through, number) for number in range(len(pipeline.chunks)))
            ahead = deque(islice(handed_in, 2 * threads))
            for done in range(1, len(pipeline.chunks) + 1):
                ahead.popleft().result()
                ahead.extend(islice(handed_in, 1))
                on_progress((parts - 1 + done / len(pipeline.chunks)) / parts)
            accounts.update(zip(solved, solutions, strict=True))
        finally:
            pipeline.stop()
            pool.shutdown(cancel_futures=True)
    for executor in pipeline.executors:
        accounts.update(zip(executor.cases, executor.accounts(), strict=True))
    return [accounts[case] for case in cases]


def in_groups(cases: Iterable[Case], size: int) -> Iterator[list[Case]]:
    """Yield the cases by their `group`, at most `size` at a time, and within that by their make."""
    groups: dict[tuple, dict[tuple, list[Case]]] = defaultdict(lambda: defaultdict(list))
    for case in cases:
        groups[case.group][case.make].append(case)
    for makes in groups.values():
        group = list(chain.from_iterable(makes.values()))
        yield from (group[first : first + size] for first in range(0, len(group), size))


def _executors(family: list[Case], together: int) -> list[Executor]:
    """Return executors with the cases group by group. Small groups share one, which saves calls."""
    packs: list[list[list[Case]]] = []
    for group in in_groups(family, GROUP_SIZE):
        if packs and len(packs[-1]) < together and sum(map(len, [*packs[-1], group])) <= GROUP_SIZE:
            packs[-1].append(group)
        else:
            packs.append([group])
    return [make_executor(list(chain.from_iterable(pack))) for pack in packs]


def _alone(case: Case, chunk_s: int, on_progress: Callable[..., None]) -> Account:
    executor, pieces = make_executor([case]), list(chunks(case.supply.period, chunk_s))
    for done, chunk in enumerate(pieces, start=1):
        executor.advance(*case.supply.window(chunk.start_s, chunk.end_s), chunk.month, None)
        on_progress(done / len(pieces))
    return executor.accounts()[0]


class _ChunkPipeline:
    """Hands the executors from chunk to chunk."""

    def __init__(
        self, cases: Sequence[Case], period: Period, by_blocks: bool, chunk_s: int, threads: int
    ) -> None:
        self.chunks = list(chunks(period, chunk_s))
        self.by_blocks, self.chunk_s = by_blocks, chunk_s
        self._turn = threading.Condition()
        self._chunks_done: Counter[Executor] = Counter()
        self._stopped = False
        self._local = threading.local()

        alike: dict[Supply, dict[tuple, list[Case]]] = defaultdict(lambda: defaultdict(list))
        for case in cases:
            alike[case.supply][case.family].append(case)
        self._families: dict[Supply, list[list[Executor]]] = {}
        together = min(
            len({case.group for case in cases}) // (_EXECUTORS_PER_THREAD * threads), _GROUPS_TOGETHER
        )
        for supply, families in alike.items():
            self._families[supply] = [_executors(family, together) for family in families.values()]
        self.executors = [each for same in self._families.values() for family in same for each in family]

    def stop(self) -> None:
        with self._turn:
            self._stopped = True
            self._turn.notify_all()

    def lead_through(self, number: int) -> None:
        chunk = self.chunks[number]
        if not hasattr(self._local, "cache"):
            self._local.cache = BlockCache(self.chunk_s)
        cache = self._local.cache
        for supply, families in self._families.items():
            if self._stopped:
                return
            window, sums = supply.window(chunk.start_s, chunk.end_s, by_second=False)
            for family in families:
                cache.clear()
                for executor in family:
                    if not self._wait_for(executor, number):
                        return
                    executor.advance(window, sums, chunk.month, cache if self.by_blocks else None)
                    with self._turn:
                        self._chunks_done[executor] += 1
                        self._turn.notify_all()

    def _wait_for(self, executor: Executor, number: int) -> bool:
        with self._turn:
            self._turn.wait_for(lambda: self._stopped or self._chunks_done[executor] == number)
        return not self._stopped
