"""Generated tours of vans and lorries, and their charge points."""

import pytest

from v2hsim.core.converter import convert
from v2hsim.core.timeline import HOUR_S, Period, to_times
from v2hsim.inputs.readers import read_trips
from v2hsim.inputs.synthetic.duties import DUTIES, with_usual_duty
from v2hsim.inputs.synthetic.trips import generate_trips
from v2hsim.scenario.input_file import FileSettings
from v2hsim.scenario.mobility import Mobility
from v2hsim.vehicle import PRESETS
from v2hsim.wallbox import WallboxSettings

YEAR = Period.of_year(2025, "Europe/Berlin")


@pytest.mark.parametrize("name", DUTIES)
def test_tours_follow_their_duty(name):
    duty, trips = DUTIES[name], generate_trips(Mobility(duty=name), YEAR, seed=0)
    assert set(to_times(trips.departure_s, YEAR.timezone).day_of_week) == set(range(duty.days_per_week))
    assert (trips.arrival_s - trips.departure_s).mean() / HOUR_S == pytest.approx(duty.tour_h, rel=0.03)
    assert trips.distance_km.mean() == pytest.approx(duty.tour_km, rel=0.03)
    expected = PRESETS[duty.vehicle].consumption_kwh_per_100km
    assert 100 * trips.consumption_kwh_per_km(0) == pytest.approx(expected, rel=0.03)
    assert (trips.vehicle, trips.synthetic) == (duty.vehicle, True)


def test_a_lorry_drives_the_stated_distance():
    trips = generate_trips(Mobility(duty="long-haul", annual_km=130_000), YEAR, seed=0)
    assert trips.distance_km.sum() == pytest.approx(130_000, abs=2)


def test_a_van_works_unless_it_is_a_households():
    assert with_usual_duty(Mobility(), "van").duty == "delivery"
    assert with_usual_duty(Mobility(household="family"), "van").duty is None


def test_a_written_duty_names_its_vehicle(cli):
    cli("profiles generate --duty urban --out tours")
    assert read_trips("tours/urban_001.csv", FileSettings(), YEAR.timezone).trips.vehicle == "urban-lorry"


@pytest.mark.parametrize(("preset", "rating_w"), [("dc-50", 50_000), ("dc-150", 150_000)])
def test_dc_points_are_one_way_and_lose_a_twentieth(preset, rating_w):
    converter = WallboxSettings(preset=preset).converter()
    assert (converter.charge_limit_w, converter.discharge_limit_w) == (rating_w, 0)
    assert convert(converter, converter.charge_limit_w)[1] == pytest.approx(0.05 * rating_w)
