"""A run's powers and states over time, for any window, without storing them."""

from bisect import bisect_right
from typing import Protocol

from v2hsim.engine.account import Account
from v2hsim.engine.blocks import Memo
from v2hsim.engine.case import Case
from v2hsim.engine.chunks import CHUNK_S, chunks
from v2hsim.engine.samples import Seconds
from v2hsim.engine.squad import muster


class Replay(Protocol):
    """A run's account, and its seconds on demand."""

    account: Account

    def seconds(self, start_s: int, end_s: int) -> Seconds: ...


def replay_of(case: Case) -> Replay:
    if case.is_bound:
        from v2hsim.engine.optimum.schedule import Schedule

        return Schedule(case)
    return _Stepped(case)


class _Stepped:
    """Goes through the run once and keeps its state at each chunk, so that any window is quick to get."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self._chunks = list(chunks(case.supply.period))
        self._squad = muster([case])
        self._states = []
        memo = Memo.for_seconds(CHUNK_S)
        for chunk in self._chunks:
            self._states.append(self._squad.state())
            memo.forget()
            self._squad.advance(*case.supply.window(chunk.start_s, chunk.end_s), chunk.month, memo)
        (self.account,) = self._squad.accounts()

    def seconds(self, start_s: int, end_s: int) -> Seconds:
        first = bisect_right(self._chunks, start_s, key=lambda chunk: chunk.start_s) - 1
        for chunk, state in zip(self._chunks[first:], self._states[first:], strict=True):
            if chunk.start_s >= end_s:
                return
            window, _ = self._case.supply.window(chunk.start_s, min(chunk.end_s, end_s))
            skipped = max(start_s - window.start_s, 0)
            columns = self._squad.columns(state, window)
            yield window.start_s + skipped, {name: values[skipped:] for name, values in columns.items()}
