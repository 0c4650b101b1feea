"""Readers for load, PV, price, weather, trip, visitor and schedule data, from files or pandas objects.

The readers detect layout, columns, units and time zone from the content. They report each assumption as a
note, and raise an `InputError` that names the setting to use where the content is ambiguous. The stages:

    file_formats        load a file as a table of raw cells, with the rules of its source if `known` has them
    channels            find the data series in the table, and their time axis
    column_selection    pick the requested series and its unit
    raw_series          convert it to evenly spaced values in the simulator's units
    solar_noon          check an assumed time zone and label of PV and irradiance against the sun
    gaps                fill missing values

`series`, `weather`, `trips`, `visits` and `schedule` hold the entry points that run these stages.
"""

# ruff: noqa: F401
from v2hsim.inputs.readers.inspection import INSPECTED_KINDS, Inspection, examine, inspect_file
from v2hsim.inputs.readers.joining import expand
from v2hsim.inputs.readers.request import Kind, Source, names_text
from v2hsim.inputs.readers.schedule import ScheduleReading, read_schedule
from v2hsim.inputs.readers.series import (
    Reading,
    read_hot_water,
    read_load,
    read_prices,
    read_pv,
    read_space_heat,
)
from v2hsim.inputs.readers.sun import Location
from v2hsim.inputs.readers.trips import TripsReading, read_trips
from v2hsim.inputs.readers.visits import VisitsReading, read_visits
from v2hsim.inputs.readers.weather import StatedSite, WeatherReading, read_stated_site, read_weather
