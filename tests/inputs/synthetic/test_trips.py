import subprocess
import sys
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from v2hsim.core import sun
from v2hsim.core.errors import InputError
from v2hsim.core.timeline import Period, Signal
from v2hsim.inputs.reference_year import POTSDAM
from v2hsim.inputs.synthetic.trips import consumption_factor, generate_trips, trips_frame
from v2hsim.scenario.mobility import Mobility
from v2hsim.vehicle import PRESETS

BERLIN = "Europe/Berlin"
YEAR = Period.of_year(2025, BERLIN)
TIMES_S = np.arange(YEAR.start_s + 300.0, YEAR.end_s, 600)
# Salehi (2024), table 2.2: km a year, and per cent at home at night, by day and overall.
TABLE_2_2 = {"family": (15_100, 85.8, 52.8, 69.2), "retiree": (9_400, 73.5, 66.3, 69.9)}


@cache
def fleet(household, seed):
    return [generate_trips(Mobility(household=household), YEAR, seed=seed, index=i) for i in range(50)]


@cache
def night():
    return sun.position(TIMES_S, *POTSDAM).zenith_deg > 90


def figures(trips):
    home = np.searchsorted(trips.departure_s, TIMES_S) == np.searchsorted(trips.arrival_s, TIMES_S)
    return trips.distance_km.sum(), *(100 * part.mean() for part in (home[night()], home[~night()], home))


def period(start, end):
    return Period(*(int(pd.Timestamp(time, tz=BERLIN).timestamp()) for time in (start, end)), BERLIN)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1, 2**40 + 7])
@pytest.mark.parametrize("household", TABLE_2_2)
def test_means_of_50_meet_table_2_2(household, seed):
    means = np.mean([figures(trips) for trips in fleet(household, seed)], axis=0)
    assert means[0] == pytest.approx(TABLE_2_2[household][0], rel=0.07)
    assert means[1:] == pytest.approx(TABLE_2_2[household][1:], abs=3)


def test_the_first_family_is_a_typical_one():
    first = figures(fleet("family", 0)[0])
    assert first[0] == pytest.approx(TABLE_2_2["family"][0], rel=0.07)
    assert first[1:] == pytest.approx(TABLE_2_2["family"][1:], abs=3)


@pytest.mark.parametrize("household", TABLE_2_2)
def test_households_differ(household):
    km, _, by_day, _ = np.transpose([figures(trips) for trips in fleet(household, 0)])
    assert km.max() > 2 * km.min()
    assert np.ptp(by_day) > 20


def test_a_family_commutes_takes_holidays_and_makes_long_trips():
    frame = trips_frame(fleet("family", 0)[0], BERLIN)
    hours = (frame.arrival - frame.departure) / pd.Timedelta(hours=1)
    commutes = frame[hours.between(6, 12) & (frame.departure.dt.hour < 9)]
    assert (commutes.departure.dt.day_of_week < 5).sum() > 140
    assert (commutes.departure.dt.day_of_week >= 5).sum() < 10
    assert hours.max() > 5 * 24
    assert frame.distance_km.max() > 300


def test_cars_alternate_and_consume_their_presets_figure_over_the_year():
    trips = fleet("family", 0)
    assert [profile.vehicle for profile in trips] == ["large", "midsize"] * 25
    for profile in trips:
        per_100_km = 100 * profile.energy_kwh.sum() / profile.distance_km.sum()
        assert per_100_km == pytest.approx(PRESETS[profile.vehicle].consumption_kwh_per_100km, rel=0.02)
        assert (profile.household, profile.synthetic) == ("family", True)


def test_heating_and_cooling_cost_energy():
    assert consumption_factor(np.array([-5, 15, 20, 30])) == pytest.approx([1.2, 1, 1, 1.06])


def test_winter_takes_more_than_summer():
    frame = trips_frame(fleet("family", 0)[0], BERLIN)
    per_km = (frame.energy_kwh / frame.distance_km).groupby(frame.departure.dt.month).mean()
    assert 1.1 < per_km[1] / per_km[6] < 1.18


def test_temperature_and_consumption_can_be_given():
    def energy_kwh(temp_air_c, consumption):
        air = Signal(YEAR.start_s, 3600, np.full(8760, temp_air_c))
        trips = generate_trips(
            Mobility(), YEAR, seed=0, consumption_kwh_per_100km=consumption, temp_air_c=air
        )
        return trips.energy_kwh.sum()

    assert energy_kwh(5.0, 30) / energy_kwh(18.0, 15) == pytest.approx(2.2, rel=1e-3)


def test_a_profile_does_not_depend_on_the_period():
    decade = trips_frame(generate_trips(Mobility(), period("2020", "2030"), seed=1, index=3), BERLIN)
    part = period("2024-12-10 12:00", "2025-01-20 12:00")
    expected = decade[(decade.arrival > part.start) & (decade.departure < part.end)].reset_index(drop=True)
    pd.testing.assert_frame_equal(
        trips_frame(generate_trips(Mobility(), part, seed=1, index=3), BERLIN), expected
    )


def test_seeds_differ():
    assert not np.array_equal(fleet("family", 0)[0].departure_s[:20], fleet("family", 1)[0].departure_s[:20])


@given(
    household=st.sampled_from(list(TABLE_2_2)),
    annual_km=st.floats(500, 60_000),
    year=st.integers(1980, 2200),
    timezone=st.sampled_from([BERLIN, "America/Santiago"]),
    seed=st.integers(0, 2**64),
    index=st.integers(0, 10_000),
)
def test_any_profile_is_possible_and_has_its_distance(household, annual_km, year, timezone, seed, index):
    whole = Period.of_year(year, timezone)
    trips = generate_trips(Mobility(household=household, annual_km=annual_km), whole, seed=seed, index=index)
    assert (trips.departure_s < trips.arrival_s).all()
    assert (trips.arrival_s[:-1] <= trips.departure_s[1:]).all()
    assert (trips.energy_kwh > 0).all()
    assert (trips.distance_km / (trips.arrival_s - trips.departure_s) * 3600).max() < 130
    assert trips.distance_km[trips.departure_s >= whole.start_s].sum() == pytest.approx(annual_km, abs=1)


def test_a_routine_keeps_the_clock_and_a_trip_under_way():
    settings = Mobility(routine=["Mon, Fri 07:30-17:00, 40 km", "Sun 22:00-06:00, 10 km"])
    frame = trips_frame(generate_trips(settings, period("2025-03-24", "2025-04-01"), seed=0), BERLIN)
    departures = ["23 22:00", "24 07:30", "28 07:30", "30 22:00", "31 07:30"]
    assert list(frame.departure.dt.strftime("%d %H:%M")) == departures
    assert list(frame.distance_km) == [10, 40, 40, 10, 40]


def test_a_period_may_hold_no_trip():
    settings = Mobility(routine=["Mon 07:30-17:00, 40 km"])
    assert len(generate_trips(settings, period("2025-03-25", "2025-03-26"), seed=0)) == 0


def test_an_unknown_vehicle_is_refused():
    with pytest.raises(InputError, match="Did you mean midsize"):
        generate_trips(Mobility(), YEAR, seed=0, vehicle="midsized")


def test_generating_needs_no_heavy_library():
    script = (
        "import sys; from v2hsim.inputs.synthetic.trips import Mobility, Period, generate_trips;"
        "generate_trips(Mobility(), Period.of_year(2025, 'UTC'), seed=0);"
        "print({'pvlib', 'demandlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
