"""Overlap tests and ordering for absences, given as rows of departure and arrival in seconds."""

import numpy as np
from numpy.typing import NDArray

from v2hsim.core.timeline import Period, Seconds


def overlapping(absences_s: Seconds, taken_s: Seconds) -> NDArray[np.bool_]:
    """Return the mask of absences that overlap one of `taken_s`, which need not be sorted."""
    begun = np.searchsorted(np.sort(taken_s[:, 0]), absences_s[:, 1], side="left")
    ended = np.searchsorted(np.sort(taken_s[:, 1]), absences_s[:, 0], side="right")
    return begun > ended


def touching(absences_s: Seconds, period: Period) -> NDArray[np.bool_]:
    """Return the mask of absences that lie in the period, wholly or in part."""
    return (absences_s[:, 1] > period.start_s) & (absences_s[:, 0] < period.end_s)


def untangled(absences_s: Seconds) -> Seconds:
    """Delay times just enough that every absence lasts at least a second and follows the one before.

    A clock change can squeeze or swap times that were in order by the clock.
    """
    earliest_s = (np.arange(absences_s.size) + 1) // 2
    return (np.maximum.accumulate(absences_s.ravel() - earliest_s) + earliest_s).reshape(-1, 2)
