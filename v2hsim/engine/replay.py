"""A run's powers and states over time, for any window, without storing them."""

from bisect import bisect_right
from collections.abc import Iterator

import numpy as np

from v2hsim.engine.blocks import Memo
from v2hsim.engine.case import Case
from v2hsim.engine.driver import CHUNK_S, chunks
from v2hsim.engine.ledger import Ledger
from v2hsim.engine.squad import Squad
from v2hsim.engine.step import LEAD_S, Window
from v2hsim.engine.stepping import Sample
from v2hsim.timeline import Floats

Seconds = Iterator[tuple[int, dict[str, Floats]]]
"""Chunk by chunk: when it begins, and a value for each of its seconds in each column."""


class Replay:
    """Goes through the run once and keeps its state at each chunk, so that any window is quick to get."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self._chunks = list(chunks(case.supply.period))
        self._squad = Squad([case])
        self._states = []
        memo = Memo.for_seconds(CHUNK_S)
        for chunk in self._chunks:
            self._states.append(self._squad.team.runs.copy())
            memo.forget()
            self._squad.advance(*case.supply.window(chunk.start_s, chunk.end_s), chunk.month, memo)
        (self.account,) = self._squad.accounts()

    def seconds(self, start_s: int, end_s: int) -> Seconds:
        first = bisect_right(self._chunks, start_s, key=lambda chunk: chunk.start_s) - 1
        for chunk, state in zip(self._chunks[first:], self._states[first:], strict=True):
            if chunk.start_s >= end_s:
                return
            window, _ = self._case.supply.window(chunk.start_s, min(chunk.end_s, end_s))
            samples = Sample.zeros(window.end_s - window.start_s)
            self._squad.step_each_second(state.copy()[0], window, Ledger.zeros(1)[0], samples)
            skipped = max(start_s - window.start_s, 0)
            columns = columns_of(self._case, window, samples)
            yield window.start_s + skipped, {name: values[skipped:] for name, values in columns.items()}


def columns_of(case: Case, window: Window, samples: np.ndarray) -> dict[str, Floats]:
    pv_w, house_w = window.pv_w[LEAD_S:], window.house_w[LEAD_S:]
    load_w = case.supply.load.seconds(window.start_s, window.end_s)
    return {
        "pv_ac_w": pv_w,
        "load_w": load_w,
        "wallbox_w": samples["wallbox_w"],
        "battery_w": samples["battery_w"],
        "grid_w": house_w + samples["wallbox_w"] + samples["battery_w"] - pv_w,
        "vehicle_soc": samples["vehicle_ws"] / case.rules.vehicle.full_ws,
        "battery_soc": samples["battery_ws"] / (case.rules.battery.full_ws or np.inf),
        "at_home": samples["at_home"],
        "auxiliary_w": house_w - load_w,
    }
