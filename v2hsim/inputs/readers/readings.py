"""What the readers return."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import pandas as pd

from v2hsim.core.timeline import Period, Signal, Weather
from v2hsim.mobility import Trips, Visits

Source = str | Path | pd.Series | pd.DataFrame
Kind = Literal["load", "pv", "weather", "mobility", "prices"]
Location = tuple[float, float]
"""Latitude and longitude in degrees."""


@dataclass(frozen=True, eq=False)
class Reading:
    """A load, PV or price series with an even step and without gaps."""

    signal: Signal
    quantity: str
    """The column of a plain file that the values amount to, such as load_w or pv_ac_w."""
    notes: tuple[str, ...] = ()
    """Each assumption, repair and warning, as a sentence for the user."""


@dataclass(frozen=True, eq=False)
class WeatherReading:
    """Weather with an even step and without gaps."""

    weather: Weather
    location: Location | None
    """Where the file says that it is from."""
    typical_year: bool
    """The data belong to no real year, and were put on one without a leap day."""
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class TripsReading:
    """Absences from home."""

    trips: Trips
    period: Period
    """What the file covers: at least from the first departure to the last arrival."""
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class VisitsReading:
    """Stays of visitors."""

    visits: Visits
    notes: tuple[str, ...] = ()
