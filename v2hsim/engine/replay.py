"""A run's powers and states over time, for any window, without storing them."""

from bisect import bisect_right
from typing import Protocol

from v2hsim.engine.account import Account
from v2hsim.engine.case import Case
from v2hsim.engine.executors import make_executor
from v2hsim.engine.executors.blocks import BlockCache
from v2hsim.engine.samples import Seconds
from v2hsim.engine.window import CHUNK_S, chunks


class Replay(Protocol):
    """A run's account, and its seconds on demand."""

    account: Account

    def seconds(self, start_s: int, end_s: int) -> Seconds: ...


def replay_of(case: Case) -> Replay:
    solver = case.foresight and case.foresight.strategy.solver
    return solver(case) if solver else _Stepped(case)


class _Stepped:
    """Goes through the run once and keeps its state at each chunk, so that any window is quick to get."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self._chunks = list(chunks(case.supply.period))
        self._executor = make_executor([case])
        self._states = []
        cache = BlockCache(CHUNK_S)
        for chunk in self._chunks:
            self._states.append(self._executor.state())
            cache.clear()
            self._executor.advance(*case.supply.window(chunk.start_s, chunk.end_s), chunk.month, cache)
        (self.account,) = self._executor.accounts()

    def seconds(self, start_s: int, end_s: int) -> Seconds:
        first = bisect_right(self._chunks, start_s, key=lambda chunk: chunk.start_s) - 1
        for chunk, state in zip(self._chunks[first:], self._states[first:], strict=True):
            if chunk.start_s >= end_s:
                return
            window, _ = self._case.supply.window(chunk.start_s, min(chunk.end_s, end_s))
            skipped = max(start_s - window.start_s, 0)
            columns = self._executor.columns(state, window)
            yield window.start_s + skipped, {name: values[skipped:] for name, values in columns.items()}
