"""Moving windows of odd length over a series. `scipy.ndimage` has them, but takes long to import."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from v2hsim.core.timeline import Floats


def moving_max(values: Floats, length: int) -> Floats:
    return pd.Series(values).rolling(length, min_periods=1, center=True).max().to_numpy()


def moving_min(values: Floats, length: int) -> Floats:
    return -moving_max(-values, length)


def moving_sum(values: Floats, weights: Floats | Sequence[float], mirrored: bool = False) -> Floats:
    """Return the sums with symmetric weights. Beyond its ends, the series holds or is mirrored."""
    padded = np.pad(values, len(weights) // 2, "symmetric" if mirrored else "edge")
    return np.convolve(padded, weights, "valid")
