"""Input files and pandas objects, read as they are.

No reader here knows a vendor. Each stage works out one thing, and says so or asks where it is in doubt:

    sources     any file as a table of cells     text, delimited, layout, workbook, arrays, hdf5
    channels    the series in the table          reshaping, moments, clock, vocabulary, units
    choosing    the one that was asked for
    measuring   its values at an even step       numerals, stamps, dates, zones, rows, registers, intervals
    gaps        what is missing, filled

`series`, `weather`, `trips` and `visits` put the stages together.
"""

from typing import Any

from v2hsim.inputs.readers import inspection, series, trips, visits, weather
from v2hsim.inputs.readers.readings import (
    Kind,
    Location,
    Reading,
    Source,
    TripsReading,
    VisitsReading,
    WeatherReading,
)
from v2hsim.inputs.readers.request import Request
from v2hsim.scenario.input_file import FileSettings

__all__ = [
    "Kind",
    "Location",
    "Reading",
    "Source",
    "TripsReading",
    "VisitsReading",
    "WeatherReading",
    "inspect_file",
    "read_load",
    "read_prices",
    "read_pv",
    "read_trips",
    "read_visits",
    "read_weather",
]


def read_load(source: Source, settings: FileSettings, timezone: str) -> Reading:
    """The household's load in W. `timezone` is the site's."""
    return series.read_series(Request(source, "load", settings, timezone))


def read_pv(
    source: Source, settings: FileSettings, timezone: str, *, location: Location | None = None
) -> Reading:
    """PV power, as the reading's `quantity` says. `location` only serves to tell night from day."""
    return series.read_series(Request(source, "pv", settings, timezone), location)


def read_prices(source: Source, settings: FileSettings, timezone: str) -> Reading:
    """Prices in EUR/kWh."""
    return series.read_series(Request(source, "prices", settings, timezone))


def read_weather(
    source: Source, settings: FileSettings, timezone: str, *, location: Location | None = None
) -> WeatherReading:
    """Weather. Diffuse irradiance that is missing is estimated for `location`, or else for the file's."""
    return weather.read_weather(Request(source, "weather", settings, timezone), location)


def read_trips(
    source: Source, settings: FileSettings, timezone: str, *, table: str | None = None
) -> TripsReading:
    """Absences from home. `table` says where the scenario holds `settings`, if not under `inputs`."""
    return trips.read_trips(Request(source, "mobility", settings, timezone, table))


def read_visits(source: Source, settings: FileSettings, timezone: str, *, table: str) -> VisitsReading:
    """Stays of visitors, which may overlap."""
    return visits.read_visits(Request(source, "mobility", settings, timezone, table))


def inspect_file(source: Source, kind: Kind, settings: FileSettings, timezone: str) -> dict[str, Any]:
    """What `source` holds before any gap is filled, and how it was understood. Fit for JSON."""
    return inspection.inspect(Request(source, kind, settings, timezone))
