"""Any window of a run in about as many intervals as a screen has pixels, with every peak kept."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from v2hsim.core.timeline import DAY_S, HOUR_S, Floats, Period, Seconds
from v2hsim.engine.replay import Replay

MOST_INTERVALS = 1500
KEPT_STEP_S = 120
"""A year at this step takes 30 MB. Finer views span a day at most, which is quick to replay."""
# Nothing lies between two hours and a day: such steps would only draw beats with the daily cycle.
_STEPS_S = (1, 2, 5, 10, 30, 60, KEPT_STEP_S, 240, 600, 1200, 1800, HOUR_S, 2 * HOUR_S)


@dataclass(frozen=True)
class Envelope:
    """The least, the mean and the greatest second of each interval: a row for each of `names`."""

    names: list[str]
    step_s: int
    edges_s: Seconds
    low: np.ndarray
    mean: np.ndarray
    high: np.ndarray

    def merged(self, start_s: int, end_s: int, step_s: int) -> "Envelope":
        """Return a coarser envelope. Its ends must be in `edges_s`, and its step a multiple of this one."""
        first, last = np.searchsorted(self.edges_s, [start_s, end_s])
        cuts = np.arange(0, last - first, step_s // self.step_s)
        edges_s = np.append(self.edges_s[first + cuts], end_s)
        sums = self.mean[:, first:last] * np.diff(self.edges_s[first : last + 1])
        low = np.minimum.reduceat(self.low[:, first:last], cuts, axis=1)
        mean = np.add.reduceat(sums, cuts, axis=1) / np.diff(edges_s)
        high = np.maximum.reduceat(self.high[:, first:last], cuts, axis=1)
        return Envelope(self.names, step_s, edges_s, low, mean, high)


class Zoom:
    """The envelopes of one run. Wide views come from one kept at `KEPT_STEP_S`, narrow ones from a replay."""

    def __init__(self, replay: Replay, period: Period) -> None:
        self.replay, self._period = replay, period
        _, first_second = next(replay.seconds(period.start_s, period.start_s + 1))
        self._names = list(first_second)
        self._kept = self._replayed(period.start_s, period.end_s, KEPT_STEP_S)

    def view(self, start_s: float, end_s: float) -> Envelope:
        """Intervals that cover the window. They lie on a fixed grid, so panning does not shift them."""
        origin_s, length_s = self._period.start_s, self._period.end_s - self._period.start_s
        from_s = min(max(start_s - origin_s, 0), length_s - 1)
        to_s = min(max(end_s - origin_s, from_s + 1), length_s)
        step_s = _step_for(to_s - from_s)
        first_s = origin_s + math.floor(from_s / step_s) * step_s
        last_s = origin_s + min(math.ceil(to_s / step_s) * step_s, length_s)
        return (self._replayed if step_s < KEPT_STEP_S else self._kept.merged)(first_s, last_s, step_s)

    def _replayed(self, start_s: int, end_s: int, step_s: int) -> Envelope:
        parts = []
        for values in _whole_intervals(self.replay.seconds(start_s, end_s), step_s):
            cuts = np.arange(0, values.shape[1], step_s)
            low, high = np.minimum.reduceat(values, cuts, axis=1), np.maximum.reduceat(values, cuts, axis=1)
            mean = np.add.reduceat(values, cuts, axis=1) / np.diff(cuts, append=values.shape[1])
            parts.append(np.array([low, mean, high], np.float32))
        edges_s = np.append(np.arange(start_s, end_s, step_s), end_s)
        return Envelope(self._names, step_s, edges_s, *np.concatenate(parts, axis=2))


def _step_for(length_s: float) -> int:
    least_s = length_s / MOST_INTERVALS
    return next((step_s for step_s in _STEPS_S if step_s >= least_s), math.ceil(least_s / DAY_S) * DAY_S)


def _whole_intervals(seconds: Iterable[tuple[int, dict[str, Floats]]], step_s: int) -> Iterator[Floats]:
    """The chunks with a row for each column, cut anew so that no interval lies in two of them."""
    rest = None
    for _, columns in seconds:
        values = np.array(list(columns.values()))
        if rest is not None and rest.size:
            values = np.hstack([rest, values])
        whole, rest = np.hsplit(values, [values.shape[1] // step_s * step_s])
        yield whole
    if rest is not None:
        yield rest
