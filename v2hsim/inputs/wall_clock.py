"""Wall-clock seconds: what a local clock shows, counted like Unix seconds. Every day has 24 hours of them."""

import numpy as np
import pandas as pd

from v2hsim.core.timeline import Period, Seconds, to_seconds, to_times


def to_wall_s(seconds: Seconds, timezone: str) -> Seconds:
    """Convert Unix times, in an array of any shape, to wall-clock seconds in `timezone`."""
    readings = to_times(seconds.ravel(), timezone).tz_localize(None)
    return np.asarray(readings, "datetime64[s]").astype(np.int64).reshape(seconds.shape)


def from_wall_s(wall_s: Seconds, timezone: str) -> Seconds:
    """Invert `to_wall_s`. A skipped hour becomes its end, and a repeated hour its first pass."""
    readings = pd.DatetimeIndex(np.asarray(wall_s, np.int64).ravel().astype("datetime64[s]"))
    times = readings.tz_localize(timezone, ambiguous=np.ones(wall_s.size, bool), nonexistent="shift_forward")
    return to_seconds(times).reshape(wall_s.shape)


def wall_window_s(period: Period) -> Seconds:
    """Return the start and the end of `period` in wall-clock seconds."""
    return to_wall_s(np.array([period.start_s, period.end_s]), period.timezone)


def same_date(days: Seconds, years_later: int) -> Seconds:
    """Move days since 1970 to the same date in another year. 29 February may become the 28th."""
    dates = days.astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    moved = months + np.timedelta64(12 * years_later, "M")
    last_day = moved + np.timedelta64(1, "M") - np.timedelta64(1, "D")
    return np.minimum(moved + (dates - months), last_day).astype(np.int64)
