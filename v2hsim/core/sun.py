"""Where the sun stands, and how coarse irradiance is spread along its course."""

from dataclasses import dataclass
from functools import cache
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from types import ModuleType

import numpy as np
from numpy.typing import NDArray

from v2hsim.core.timeline import DAY_S, Floats

CLEAR_SKY_MARGIN = 1.25
"""How far a real sky, high up or very clean, may exceed the clear-sky curve."""
REACH = 3
"""How many intervals to either side `spread` looks: one more in each round of smoothing."""

# The standard atmosphere that pvlib assumes for refraction.
_PRESSURE_HPA = 1013.25
_TEMPERATURE_C = 12
_REFRACTION_AT_HORIZON_DEG = 0.5667


@dataclass(frozen=True, eq=False)
class Sun:
    """The sun's apparent position at a series of times. Azimuth counts clockwise from north."""

    zenith_deg: Floats
    azimuth_deg: Floats


def position(times_s: Floats, latitude_deg: float, longitude_deg: float) -> Sun:
    """The sun at ascending Unix times, to within 0.01° of NREL's algorithm."""
    declination, hour_angle = _declination_and_hour_angle_rad(times_s, longitude_deg)
    latitude = np.radians(latitude_deg)
    to_pole, to_equator = np.sin(declination), np.cos(declination)
    to_meridian, west = to_equator * np.cos(hour_angle), to_equator * np.sin(hour_angle)
    up = np.cos(latitude) * to_meridian + np.sin(latitude) * to_pole
    south = np.sin(latitude) * to_meridian - np.cos(latitude) * to_pole

    elevation_deg = np.degrees(np.arcsin(up.clip(-1, 1)))
    visible = elevation_deg > -1
    elevation_deg[visible] += _spa().atmospheric_refraction_correction(
        _PRESSURE_HPA, _TEMPERATURE_C, elevation_deg[visible], _REFRACTION_AT_HORIZON_DEG
    )
    return Sun(zenith_deg=90 - elevation_deg, azimuth_deg=180 + np.degrees(np.arctan2(west, south)))


@cache
def _spa() -> ModuleType:
    """Return pvlib's module of NREL's algorithm, which needs only NumPy.

    It is loaded alone, because importing all of pvlib takes as long as simulating three years.
    """
    package = find_spec("pvlib")
    spec = package and PathFinder.find_spec("spa", package.submodule_search_locations)
    if not (spec and spec.loader):
        return import_module("pvlib.spa")
    spec.loader.exec_module(module := module_from_spec(spec))
    return module


def _declination_and_hour_angle_rad(times_s: Floats, longitude_deg: float) -> tuple[Floats, Floats]:
    """The costly part of the sun's position changes slowly, so it is computed for each midnight only."""
    midnights_s = np.arange(times_s[0] // DAY_S, times_s[-1] // DAY_S + 2) * DAY_S
    sidereal_deg, right_ascension_deg, declination_deg = _spa().solar_position(
        midnights_s, lat=0, lon=0, elev=0, pressure=0, temp=0, delta_t=67, atmos_refract=0, sst=True
    )
    at_midnight_deg = np.interp(times_s, midnights_s, (sidereal_deg - right_ascension_deg) % 360)
    hour_angle_deg = at_midnight_deg + longitude_deg + 360 * (times_s % DAY_S) / DAY_S
    return np.radians(np.interp(times_s, midnights_s, declination_deg)), np.radians(hour_angle_deg)


def clear_sky_w_m2(zenith_deg: Floats) -> Floats:
    """Global horizontal irradiance under a cloudless sky, by Haurwitz's model."""
    clear_w_m2, is_up = np.zeros_like(zenith_deg), zenith_deg < 90
    cosine = np.cos(np.radians(zenith_deg[is_up]))
    clear_w_m2[is_up] = 1098 * cosine * np.exp(-0.059 / cosine)
    return clear_w_m2


def equation_of_time_min(day_of_year: NDArray[np.integer]) -> Floats:
    """How far true solar time is ahead of mean solar time, by Spencer's series."""
    angle = 2 * np.pi / 365 * (day_of_year - 1)
    yearly = 0.001868 * np.cos(angle) - 0.032077 * np.sin(angle)
    half_yearly = -0.014615 * np.cos(2 * angle) - 0.040849 * np.sin(2 * angle)
    return 1440 / (2 * np.pi) * (0.0000075 + yearly + half_yearly)


def spread(means_w_m2: Floats, clear_w_m2: Floats) -> Floats:
    """Interval means on the finer steps of the clear-sky curve `clear_w_m2`, each mean kept.

    The ratio to the clear sky changes gradually from one interval to the next. What no clear sky
    explains, such as twilight, is spread evenly: squeezed into an interval's few minutes of sun,
    it would be a spike.
    """
    clear = clear_w_m2.reshape(len(means_w_m2), -1)
    clear_means = clear.mean(axis=1)
    sunlit = np.minimum(means_w_m2, CLEAR_SKY_MARGIN * clear_means)

    shaped = clear.copy()
    # Scaling each interval to its mean leaves jumps at the borders. Gradual scaling first makes them small.
    for _ in range(REACH):
        shaped *= _gradually(_ratio(sunlit, shaped.mean(axis=1)), clear_means > 0, clear.shape[1])
    shaped *= _ratio(sunlit, shaped.mean(axis=1))[:, None]
    return (shaped + (means_w_m2 - shaped.mean(axis=1))[:, None].clip(min=0)).ravel()


def _gradually(values: Floats, known: NDArray[np.bool_], parts: int) -> Floats:
    """A row of `parts` values for each interval: straight lines to its neighbours, where they are known."""
    to_previous = np.diff(values, prepend=values[0]) * np.roll(known, 1)
    to_next = np.diff(values, append=values[-1]) * np.roll(known, -1)
    offsets = (np.arange(parts) + 0.5) / parts - 0.5
    return values[:, None] + offsets * np.where(offsets < 0, to_previous[:, None], to_next[:, None])


def _ratio(numerator: Floats, denominator: Floats) -> Floats:
    """Return the ratio of two irradiances, or 0 where the denominator is practically zero."""
    return np.divide(numerator, denominator, out=np.zeros_like(denominator), where=denominator > 1e-9)
