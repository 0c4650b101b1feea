"""Time as the simulator sees it: whole Unix seconds, periods, and series with an even step."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Seconds = NDArray[np.int64]

MINUTE_S = 60
HOUR_S = 3600
DAY_S = 86_400
WS_PER_KWH = 3.6e6


def to_seconds(times: pd.DatetimeIndex | pd.Series) -> Seconds:
    """Unix seconds of times that carry a zone, whatever resolution pandas keeps them in."""
    return np.asarray(pd.DatetimeIndex(times).tz_convert(None), "datetime64[s]").astype(np.int64)


def to_times(seconds: Seconds, timezone: str) -> pd.DatetimeIndex:
    """Unix seconds as times in `timezone`."""
    utc = np.asarray(seconds, np.int64).astype("datetime64[s]")
    return pd.DatetimeIndex(utc, tz="UTC").tz_convert(timezone)


def to_time(second: int, timezone: str) -> pd.Timestamp:
    """One Unix second as a time in `timezone`."""
    return pd.Timestamp(int(second), unit="s", tz="UTC").tz_convert(timezone)


@dataclass(frozen=True)
class Period:
    """From `start_s` up to but not including `end_s`. Its days and months are those of `timezone`."""

    start_s: int
    end_s: int
    timezone: str

    @classmethod
    def of_year(cls, year: int, timezone: str) -> "Period":
        start, end = (int(pd.Timestamp(y, 1, 1).tz_localize(timezone).timestamp()) for y in (year, year + 1))
        return cls(start, end, timezone)

    @cached_property
    def start(self) -> pd.Timestamp:
        return to_time(self.start_s, self.timezone)

    @cached_property
    def end(self) -> pd.Timestamp:
        return to_time(self.end_s, self.timezone)

    @property
    def days(self) -> float:
        return (self.end_s - self.start_s) / DAY_S

    @property
    def years(self) -> float:
        """The length in years. Within a day of a whole number of them, it is that number."""
        years = self.days / 365.25
        return float(round(years)) if years > 0.5 and abs(years - round(years)) * 365.25 < 1 else years

    @cached_property
    def month_edges_s(self) -> list[int]:
        """The start, the start of each later calendar month within the period, and the end."""
        start, end = self.start.tz_localize(None), self.end.tz_localize(None)
        firsts = pd.date_range(start.normalize(), end, freq="MS")
        local = firsts.tz_localize(self.timezone, ambiguous=True, nonexistent="shift_forward")
        within_s = [first_s for first_s in to_seconds(local).tolist() if self.start_s < first_s < self.end_s]
        return [self.start_s, *within_s, self.end_s]

    @cached_property
    def billing_years(self) -> list["Period"]:
        """The period in years from its start. The last may be shorter, or up to a day longer."""
        start = self.start.tz_localize(None)
        clock = pd.DatetimeIndex([start + pd.DateOffset(years=n) for n in range(1, math.ceil(self.years))])
        within_s = to_seconds(clock.tz_localize(self.timezone, ambiguous=True, nonexistent="shift_forward"))
        edges_s = [self.start_s, *within_s.tolist(), self.end_s]
        return [Period(start_s, end_s, self.timezone) for start_s, end_s in pairwise(edges_s)]

    @cached_property
    def billing_edges_s(self) -> list[int]:
        """The start, and each end of a month or of a billing year."""
        return sorted({*self.month_edges_s, *(year.end_s for year in self.billing_years)})

    def month_at(self, times_s: Any) -> Any:
        """Return the number of the calendar month that a time lies in, counted from the period's first."""
        return np.searchsorted(self.month_edges_s, times_s, side="right") - 1

    def year_at(self, times_s: Any) -> Any:
        """Return the number of the billing year that a time lies in, or that of each of several."""
        return np.searchsorted([year.end_s for year in self.billing_years], times_s, side="right")

    @property
    def months(self) -> pd.DatetimeIndex:
        """When each calendar month begins within the period."""
        return to_times(np.array(self.month_edges_s[:-1]), self.timezone).rename("month")

    def __str__(self) -> str:
        return f"{self.start:%Y-%m-%d %H:%M} to {self.end:%Y-%m-%d %H:%M}"


class Intervals(NamedTuple):
    values: Floats
    step_s: int
    skipped_s: int
    """How much of the first interval lies before the window."""


@dataclass(frozen=True, eq=False)
class Signal:
    """Evenly spaced values. Each is the mean over the interval that begins at its time."""

    start_s: int
    step_s: int
    values: Floats

    @property
    def end_s(self) -> int:
        return self.start_s + self.step_s * len(self.values)

    @property
    def times_s(self) -> Seconds:
        """The start of each interval."""
        return np.arange(self.start_s, self.end_s, self.step_s)

    @property
    def energy_kwh(self) -> float:
        """The integral of values in W, gaps left out."""
        return float(np.nansum(self.values)) * self.step_s / WS_PER_KWH

    def at(self, times_s: Seconds) -> Floats:
        """The values of the intervals that hold these times. Before and after the signal, its ends."""
        return self.values.take((times_s - self.start_s) // self.step_s, mode="clip")

    def held(self) -> "Signal":
        """The same values, without any detail that a subclass adds within an interval."""
        return Signal(self.start_s, self.step_s, self.values)

    def intervals(self, start_s: int, end_s: int) -> Intervals:
        """The values that a window inside the signal touches, at the longest step within which they hold."""
        first, skipped = divmod(start_s - self.start_s, self.step_s)
        last = -((self.start_s - end_s) // self.step_s)
        return Intervals(np.require(self.values[first:last], float, ["C", "W"]), self.step_s, skipped)

    def seconds(self, start_s: int, end_s: int) -> Floats:
        """One value for each second of a window inside the signal: each interval's value is held."""
        values, step_s, skipped_s = Signal.intervals(self, start_s, end_s)
        return np.repeat(values, step_s)[skipped_s : skipped_s + end_s - start_s]


@dataclass(frozen=True, eq=False)
class Weather:
    """Global and diffuse horizontal irradiance and air temperature, on the same intervals."""

    ghi_w_m2: Signal
    dhi_w_m2: Signal
    temp_air_c: Signal
