from dataclasses import replace

import numpy as np

from tests.systems import START_S, make_trips
from v2hsim.core.timeline import WS_PER_KWH, Period
from v2hsim.mobility import Driver, stays

HOUR = 3600


def test_the_target_covers_the_rest_of_the_local_day_and_the_return_energy():
    trips = make_trips([(1 * HOUR, 2 * HOUR, 5), (23 * HOUR, 24 * HOUR, 3), (25 * HOUR, 30 * HOUR, 70)])
    period = Period(START_S, START_S + 48 * HOUR, "Europe/Berlin")
    table = stays(trips, 20, period, 8 * WS_PER_KWH, 60 * WS_PER_KWH, Driver())
    assert list(table["target_ws"] / WS_PER_KWH) == [16, 11, 60, 0]
    assert list(table["trip_ws"] / WS_PER_KWH) == [0, 5, 3, 70]


def test_consumption_is_the_profiles_if_it_has_distances():
    trips = make_trips([(0, 1, 5), (2, 3, 10)])
    assert trips.consumption_kwh_per_km(20) == 0.2
    measured = replace(trips, distance_km=np.array([40.0, 60.0]))
    assert measured.consumption_kwh_per_km(20) == 0.15
    assert list(replace(measured, energy_kwh=None).energies_kwh(20)) == [8, 12]
