"""Approximate solar elevation to tell night from day, without the slow import of pvlib."""

import numpy as np

from v2hsim.core.timeline import DAY_S, Floats, Seconds
from v2hsim.inputs.zones import Location


def elevation_deg(times_s: Seconds, location: Location) -> Floats:
    """Return the sun's elevation to within about 2°, from Cooper's declination and the equation of time."""
    lat, longitude_deg = np.radians(location[0]), location[1]
    days = times_s / DAY_S
    season = 2 * np.pi * (days % 365.2422 - 79.3) / 365.2422  # from the spring equinox
    declination = np.radians(23.45) * np.sin(season)
    early_min = 9.87 * np.sin(2 * season) - 7.53 * np.cos(season) - 1.5 * np.sin(season)
    hour_angle = 2 * np.pi * (days % 1 - 0.5 + longitude_deg / 360 + early_min / 1440)
    sine = np.sin(lat) * np.sin(declination) + np.cos(lat) * np.cos(declination) * np.cos(hour_angle)
    return np.degrees(np.arcsin(np.clip(sine, -1, 1)))
