"""Input files and pandas objects, read as they are.

No reader here knows a vendor. Each stage works out one thing, and says so or asks where it is in doubt:

    sources     any file as a table of cells     text, delimited, layout, workbook, arrays, hdf5
    channels    the series in the table          reshaping, moments, clock, vocabulary, units
    choosing    the one that was asked for
    measuring   its values at an even step       numerals, stamps, dates, zones, rows, registers, intervals
    gaps        what is missing, filled

`series`, `weather`, `trips` and `visits` put the stages together.
"""

from v2hsim.inputs.readers.inspection import inspect_file
from v2hsim.inputs.readers.request import Kind, Source
from v2hsim.inputs.readers.series import Reading, read_load, read_prices, read_pv
from v2hsim.inputs.readers.sun import Location
from v2hsim.inputs.readers.trips import TripsReading, read_trips
from v2hsim.inputs.readers.visits import VisitsReading, read_visits
from v2hsim.inputs.readers.weather import WeatherReading, read_weather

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
