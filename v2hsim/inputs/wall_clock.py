"""Wall-clock seconds: what a local clock shows, counted like Unix seconds. Every day has 24 hours of them."""

import numpy as np
import pandas as pd

from v2hsim.core.timeline import Seconds, to_seconds, to_times


def to_wall_s(seconds: Seconds, timezone: str) -> Seconds:
    """What the clocks of `timezone` show at these Unix times."""
    return np.asarray(to_times(seconds, timezone).tz_localize(None), "datetime64[s]").astype(np.int64)


def from_wall_s(wall_s: Seconds, timezone: str) -> Seconds:
    """Unix times of clock readings. A skipped hour becomes its end; a repeated one, its first pass."""
    readings = pd.DatetimeIndex(np.asarray(wall_s, np.int64).astype("datetime64[s]"))
    first_pass = np.ones(len(readings), bool)
    return to_seconds(readings.tz_localize(timezone, ambiguous=first_pass, nonexistent="shift_forward"))


def same_date(days: Seconds, years_later: int) -> Seconds:
    """Days since 1970, moved to their date in another year. 29 February may become the 28th."""
    dates = days.astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    moved = months + np.timedelta64(12 * years_later, "M")
    last_day = moved + np.timedelta64(1, "M") - np.timedelta64(1, "D")
    return np.minimum(moved + (dates - months), last_day).astype(np.int64)
