"""What wears a cell: the time at each state of charge, and the cycles that rainflow counting finds."""

from typing import NamedTuple

import numpy as np
import rainflow

from v2hsim.ageing.history import History
from v2hsim.core.timeline import HOUR_S, Floats


class Dwell(NamedTuple):
    """An entry for each interval."""

    duration_s: Floats
    soc: Floats


class Cycles(NamedTuple):
    """An entry for each cycle or half cycle."""

    full_cycles: Floats
    """Its equivalent: a cycle of depth 0.5 is half a full one."""
    depth: Floats
    mean_soc: Floats
    c_rate: Floats
    """In capacities per hour."""


class Stress(NamedTuple):
    dwell: Dwell
    cycles: Cycles

    @property
    def full_cycles(self) -> float:
        return float(self.cycles.full_cycles.sum())

    @property
    def mean_soc(self) -> float:
        return float(np.average(self.dwell.soc, weights=self.dwell.duration_s))


def stress_of(history: History) -> Stress:
    time_s, soc = history
    return Stress(Dwell(np.diff(time_s), (soc[:-1] + soc[1:]) / 2), count_cycles(history))


def count_cycles(history: History) -> Cycles:
    """Rainflow counting (ASTM E1049). A C-rate is a mean over the charge moved, so rests do not count."""
    time_s, soc = history
    found = np.array([cycle for cycle in rainflow.extract_cycles(soc.tolist()) if cycle[0] > 0])
    depth, mean_soc, count, first, last = found.reshape(-1, 5).T

    def within_cycles(amounts: Floats) -> Floats:
        so_far = np.append(0.0, amounts.cumsum())
        return so_far[last.astype(int)] - so_far[first.astype(int)]

    moved = np.abs(np.diff(soc))
    c_rate = moved / np.diff(time_s) * HOUR_S
    # In a long sum, rounding can swallow the tiniest cycle. It moved at least its depth.
    mean_c_rate = within_cycles(moved * c_rate) / np.maximum(within_cycles(moved), depth)
    return Cycles(depth * count, depth, mean_soc, mean_c_rate)
