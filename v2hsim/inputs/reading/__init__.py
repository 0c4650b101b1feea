"""Input files and pandas objects, read as they are."""

import pandas as pd

from v2hsim.inputs.file_settings import FileSettings
from v2hsim.inputs.reading.readings import Location, Reading, Source, TripsReading, WeatherReading
from v2hsim.mobility import Trips
from v2hsim.timeline import Period, Signal, Weather, to_seconds


def _frame(source: Source) -> pd.DataFrame:
    if isinstance(source, pd.Series | pd.DataFrame):
        return pd.DataFrame(source).rename_axis("time").reset_index()
    return pd.read_csv(source, engine="pyarrow")


def _signal(frame: pd.DataFrame, column: str) -> Signal:
    times = to_seconds(frame["time"])
    return Signal(int(times[0]), int(times[1] - times[0]), frame[column].to_numpy(float))


def read_load(source: Source, settings: FileSettings, timezone: str) -> Reading:
    frame = _frame(source)
    return Reading(_signal(frame, frame.columns[1]), frame.columns[1])


read_prices = read_load


def read_pv(
    source: Source, settings: FileSettings, timezone: str, *, location: Location | None = None
) -> Reading:
    return read_load(source, settings, timezone)


def read_weather(
    source: Source, settings: FileSettings, timezone: str, *, location: Location | None = None
) -> WeatherReading:
    frame = _frame(source)
    weather = Weather(*(_signal(frame, name) for name in ("ghi_w_m2", "dhi_w_m2", "temp_air_c")))
    return WeatherReading(weather, None, False)


def read_trips(source: Source, settings: FileSettings, timezone: str) -> TripsReading:
    frame = _frame(source)
    energy, distance = (
        frame[n].to_numpy(float) if n in frame else None for n in ("energy_kwh", "distance_km")
    )
    vehicle, household, origin = (
        frame[n][0] if n in frame else None for n in ("vehicle", "household", "source")
    )
    departure, arrival = to_seconds(frame["departure"]), to_seconds(frame["arrival"])
    trips = Trips(departure, arrival, energy, distance, vehicle, household, origin == "synthetic")
    return TripsReading(trips, Period(int(departure[0]), int(arrival[-1]), timezone))
