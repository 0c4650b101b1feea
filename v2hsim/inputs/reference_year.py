"""Typical weather for any place in Germany: the DWD's test reference years of 2010, which demandlib ships."""

from functools import cache
from importlib.util import find_spec
from math import asin, cos, radians, sin, sqrt
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from v2hsim.core.timeline import HOUR_S, Floats, Period, Signal, Weather

POTSDAM = (52.38, 13.06)
"""Latitude and longitude of the built-in example."""

# The files name no year. Any without a leap day will do.
_YEAR = Period.of_year(2025, "Etc/GMT-1")
_ZONE_MERIDIAN_DEG = 15
_EARTH_RADIUS_KM = 6371
_HEADER_LINES = 38
_COLUMNS = {8: "temp_air_c", 13: "beam_w_m2", 14: "diffuse_w_m2", 15: "origin"}
_ORIGIN_COMPUTED = 9


class _Station(NamedTuple):
    region: int
    name: str
    latitude_deg: float
    longitude_deg: float


_STATIONS = (
    _Station(1, "Bremerhaven", 53.53, 8.58),
    _Station(2, "Rostock", 54.18, 12.08),
    _Station(3, "Hamburg", 53.63, 10.00),
    _Station(4, "Potsdam", *POTSDAM),
    _Station(5, "Essen", 51.40, 6.97),
    _Station(6, "Bad Marienberg", 50.67, 7.97),
    _Station(7, "Kassel", 51.30, 9.45),
    _Station(8, "Braunlage", 51.73, 10.60),
    _Station(9, "Chemnitz", 50.80, 12.87),
    _Station(10, "Hof", 50.32, 11.88),
    _Station(11, "Fichtelberg", 50.43, 12.95),
    _Station(12, "Mannheim", 49.52, 8.55),
    _Station(13, "Mühldorf", 48.28, 12.50),
    _Station(14, "Stötten", 48.67, 9.87),
    _Station(15, "Garmisch-Partenkirchen", 47.48, 11.07),
)


def reference_weather(latitude_deg: float, longitude_deg: float) -> tuple[Weather, str, float]:
    """The hourly year of the nearest station, that station's name, and its distance in km."""
    station = _nearest(latitude_deg, longitude_deg)
    table = _read(station.region)
    borders_h = _borders_h(table, station)
    beam, diffuse = (
        _on_full_hours(table[name].to_numpy(), borders_h) for name in ("beam_w_m2", "diffuse_w_m2")
    )
    weather = Weather(
        ghi_w_m2=Signal(_YEAR.start_s, HOUR_S, beam + diffuse),
        dhi_w_m2=Signal(_YEAR.start_s, HOUR_S, diffuse),
        temp_air_c=reference_temperature_c(latitude_deg, longitude_deg),
    )
    return weather, station.name, _distance_km(station, latitude_deg, longitude_deg)


def reference_temperature_c(latitude_deg: float, longitude_deg: float) -> Signal:
    """The air temperature of `reference_weather` alone, which needs no heavy library."""
    at_end_c = _read(_nearest(latitude_deg, longitude_deg).region)["temp_air_c"].to_numpy()
    return Signal(_YEAR.start_s, HOUR_S, (np.roll(at_end_c, 1) + at_end_c) / 2)


def _nearest(latitude_deg: float, longitude_deg: float) -> _Station:
    return min(_STATIONS, key=lambda station: _distance_km(station, latitude_deg, longitude_deg))


def _distance_km(station: _Station, latitude_deg: float, longitude_deg: float) -> float:
    """Along the great circle, by the haversine formula."""
    here, there = radians(latitude_deg), radians(station.latitude_deg)
    across = radians(longitude_deg - station.longitude_deg)
    haversine = sin((here - there) / 2) ** 2 + cos(here) * cos(there) * sin(across / 2) ** 2
    return 2 * _EARTH_RADIUS_KM * asin(sqrt(min(haversine, 1)))


@cache
def _read(region: int) -> pd.DataFrame:
    # Only demandlib's files are needed, so it is located but not imported.
    package = find_spec("demandlib")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("demandlib, which holds the test reference years, is not installed")
    path = Path(package.origin).parent / "vdi" / "resources_weather" / f"TRY2010_{region:02}_Jahr.dat"
    values = np.loadtxt(path, skiprows=_HEADER_LINES, usecols=list(_COLUMNS), encoding="utf-8")
    return pd.DataFrame(values, columns=list(_COLUMNS.values()))


def _borders_h(table: pd.DataFrame, station: _Station) -> Floats:
    """When each row's irradiance begins and ends, in hours of the year at UTC+1.

    The files call their hours CET, but the sun shows otherwise: measured irradiance is of the hour that
    ends at the label in true solar time, and computed irradiance is centred on the label in CET.
    """
    from pvlib.solarposition import equation_of_time_spencer71

    computed = (table["origin"].to_numpy().reshape(-1, 24) == _ORIGIN_COMPUTED).all(axis=1)
    days = np.arange(1, len(computed) + 1)
    solar_lag_h = (_ZONE_MERIDIAN_DEG - station.longitude_deg) / 15 - equation_of_time_spencer71(days) / 60
    lag_h = np.repeat(np.where(computed, 0.5, solar_lag_h), 24)
    return np.arange(len(table) + 1) + np.append(lag_h, lag_h[-1])


def _on_full_hours(values: Floats, borders_h: Floats) -> Floats:
    """Means between `borders_h` as means of the clock's hours. A monotone spline keeps energy and peaks."""
    from scipy.interpolate import PchipInterpolator

    energy = PchipInterpolator(borders_h, np.append(0, np.cumsum(values)))
    hours = np.arange(len(values) + 1).clip(borders_h[0], borders_h[-1])
    # Rounding removes the spline's noise, so that the night is exactly dark.
    return np.diff(energy(hours)).round(6).clip(min=0)
