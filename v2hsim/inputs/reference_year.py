"""Typical weather for any place in Germany: the DWD's test reference years of 2010, which demandlib ships.

For a site far from Germany, the nearest station's year is moved to the site's solar time and seasons.
"""

from functools import cache
from importlib.util import find_spec
from math import asin, copysign, cos, radians, sin, sqrt
from pathlib import Path

import numpy as np

from v2hsim.core.sun import equation_of_time_min
from v2hsim.core.timeline import HOUR_S, Floats, Period, Signal, Weather

POTSDAM = (52.38, 13.06)
"""Latitude and longitude of the built-in example."""

# The files name no year. Any without a leap day will do.
_YEAR = Period.of_year(2025, "Etc/GMT-1")
_ZONE_MERIDIAN_DEG = 15
_EARTH_RADIUS_KM = 6371
_FAR_KM = 250
_HALF_YEAR_H = 182 * 24
_HEADER_LINES = 38
_COLUMNS = {8: "temp_air_c", 13: "beam_w_m2", 14: "diffuse_w_m2", 15: "origin"}
_ORIGIN_COMPUTED = 9

# Latitude and longitude of the stations, in the order of the DWD's regions 1 to 15.
_STATIONS = {
    "Bremerhaven": (53.53, 8.58),
    "Rostock": (54.18, 12.08),
    "Hamburg": (53.63, 10.00),
    "Potsdam": POTSDAM,
    "Essen": (51.40, 6.97),
    "Bad Marienberg": (50.67, 7.97),
    "Kassel": (51.30, 9.45),
    "Braunlage": (51.73, 10.60),
    "Chemnitz": (50.80, 12.87),
    "Hof": (50.32, 11.88),
    "Fichtelberg": (50.43, 12.95),
    "Mannheim": (49.52, 8.55),
    "Mühldorf": (48.28, 12.50),
    "Stötten": (48.67, 9.87),
    "Garmisch-Partenkirchen": (47.48, 11.07),
}


def reference_weather(latitude_deg: float, longitude_deg: float) -> tuple[Weather, str, float]:
    """Return the hourly year of the nearest station, that station's name, and its distance in km."""
    station = nearest_station(latitude_deg, longitude_deg)
    table = _read(station)
    borders_h = _borders_h(table, longitude_deg=_STATIONS[station][1])
    beam, diffuse = (_on_full_hours(table[name], borders_h) for name in ("beam_w_m2", "diffuse_w_m2"))
    ghi, dhi = (_at_site(values, latitude_deg, longitude_deg) for values in (beam + diffuse, diffuse))
    weather = Weather(ghi, dhi, reference_temperature_c(latitude_deg, longitude_deg))
    return weather, station, _distance_km(station, latitude_deg, longitude_deg)


def reference_temperature_c(latitude_deg: float, longitude_deg: float) -> Signal:
    """Return the air temperature of `reference_weather` alone, which needs no heavy library."""
    at_end_c = _read(nearest_station(latitude_deg, longitude_deg))["temp_air_c"]
    return _at_site((np.roll(at_end_c, 1) + at_end_c) / 2, latitude_deg, longitude_deg)


def is_far(latitude_deg: float, longitude_deg: float) -> bool:
    """Return whether no station's weather can be called the site's own."""
    return _distance_km(nearest_station(latitude_deg, longitude_deg), latitude_deg, longitude_deg) > _FAR_KM


def sun_location(latitude_deg: float, longitude_deg: float) -> tuple[float, float]:
    """Return the place whose sun goes with `reference_weather`. Its days are as long as the station's."""
    if not is_far(latitude_deg, longitude_deg):
        return latitude_deg, longitude_deg
    return copysign(
        _STATIONS[nearest_station(latitude_deg, longitude_deg)][0], latitude_deg or 1
    ), longitude_deg


def demandlib_file(name: str) -> Path:
    """Return one of demandlib's data files. Its code is never imported: it uses deprecated pandas calls."""
    package = find_spec("demandlib")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("demandlib, which holds the built-in weather and load, is not installed")
    return Path(package.origin).parent / name


def _at_site(hourly: Floats, latitude_deg: float, longitude_deg: float) -> Signal:
    if not is_far(latitude_deg, longitude_deg):
        return Signal(_YEAR.start_s, HOUR_S, hourly)
    # The sun takes four minutes for each degree.
    later_min = round(4 * (_STATIONS[nearest_station(latitude_deg, longitude_deg)][1] - longitude_deg))
    return Signal(_YEAR.start_s + 60 * later_min, HOUR_S, np.roll(hourly, _HALF_YEAR_H * (latitude_deg < 0)))


def nearest_station(latitude_deg: float, longitude_deg: float) -> str:
    return min(_STATIONS, key=lambda station: _distance_km(station, latitude_deg, longitude_deg))


def _distance_km(station: str, latitude_deg: float, longitude_deg: float) -> float:
    """Return the great-circle distance from a station to a place, by the haversine formula."""
    here, there = radians(latitude_deg), radians(_STATIONS[station][0])
    across = radians(longitude_deg - _STATIONS[station][1])
    haversine = sin((here - there) / 2) ** 2 + cos(here) * cos(there) * sin(across / 2) ** 2
    return 2 * _EARTH_RADIUS_KM * asin(sqrt(min(haversine, 1)))


@cache
def _read(station: str) -> dict[str, Floats]:
    region = list(_STATIONS).index(station) + 1
    path = demandlib_file(f"vdi/resources_weather/TRY2010_{region:02}_Jahr.dat")
    values = np.loadtxt(path, skiprows=_HEADER_LINES, usecols=list(_COLUMNS), encoding="utf-8")
    return dict(zip(_COLUMNS.values(), values.T, strict=True))


def _borders_h(table: dict[str, Floats], longitude_deg: float) -> Floats:
    """Return when each row's irradiance begins and ends, in hours of the year at UTC+1.

    The files call their hours CET, but the sun shows otherwise: measured irradiance is of the hour that
    ends at the label in true solar time, and computed irradiance is centred on the label in CET.
    """
    computed = (table["origin"].reshape(-1, 24) == _ORIGIN_COMPUTED).all(axis=1)
    days = np.arange(1, len(computed) + 1)
    solar_lag_h = (_ZONE_MERIDIAN_DEG - longitude_deg) / 15 - equation_of_time_min(days) / 60
    lag_h = np.repeat(np.where(computed, 0.5, solar_lag_h), 24)
    return np.arange(len(lag_h) + 1) + np.append(lag_h, lag_h[-1])


def _on_full_hours(values: Floats, borders_h: Floats) -> Floats:
    """Resample means between `borders_h` to full hours. A monotone spline keeps energy and peaks."""
    hours = np.arange(len(values) + 1).clip(borders_h[0], borders_h[-1])
    energy = monotone_spline(hours, borders_h, np.append(0, np.cumsum(values)))
    # Rounding removes the spline's noise, so that the night is exactly dark.
    return np.diff(energy).round(6).clip(min=0)


def monotone_spline(at: Floats, x: Floats, y: Floats) -> Floats:
    """Interpolate rising values that begin and end level, as SciPy's PCHIP does, without its slow import."""
    widths = np.diff(x)
    secants = np.diff(y) / widths
    # The slope at a point is a weighted harmonic mean of the secants on either side.
    before, after = 2 * widths[1:] + widths[:-1], widths[1:] + 2 * widths[:-1]
    with np.errstate(divide="ignore"):
        slopes = np.pad((before + after) / (before / secants[:-1] + after / secants[1:]), 1)
    piece = (np.searchsorted(x, at, side="right") - 1).clip(max=len(widths) - 1)
    way, secant = (at - x[piece]) / widths[piece], secants[piece]
    bend = (1 - way) * ((slopes[piece] - secant) * (1 - way) - (slopes[piece + 1] - secant) * way)
    return y[piece] + widths[piece] * way * (secant + bend)
