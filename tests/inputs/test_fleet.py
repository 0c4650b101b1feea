"""The trips and stays that are gathered for `[[vehicles]]`."""

from pathlib import Path

import numpy as np
import pytest

from tests import samples
from v2hsim.core.errors import InputError
from v2hsim.core.timeline import DAY_S, HOUR_S, Period, to_times
from v2hsim.inputs.profiles import FLEET
from v2hsim.inputs.sources import Sources
from v2hsim.inputs.trip_alignment import align_visits
from v2hsim.mobility import Visits
from v2hsim.scenario.schema import Scenario
from v2hsim.studies.plan import Setup

ZONE = "Europe/Berlin"
ENTRIES = [
    {"name": "van", "count": 2, "vehicle": {"preset": "van"}},
    {"mobility": {"duty": "regional"}},
    {"visitors": {"per_day": 3, "days": "daily"}},
    {"count": 2},
]
SITE = Scenario().with_settings({"vehicles": ENTRIES, "vehicle.awake_w": 90, "wallbox.dead_time_s": 3})


@pytest.fixture(scope="module")
def sources():
    return Sources({kind: samples.frames()[kind] for kind in ("load", "pv")})


def departures(inputs):
    return {vehicle.name: vehicle.journeys.departure_s.tolist() for vehicle in inputs.vehicles}


def test_each_vehicle_is_a_party_and_so_are_all_visitors_of_an_entry(sources):
    _, inputs = sources.gather(SITE, FLEET)
    assert [vehicle[:2] for vehicle in inputs.vehicles] == [
        *[("van 1", 0), ("van 2", 0), ("vehicle 2", 1), ("visitors 3", 2)],
        *[("vehicle 4.1", 3), ("vehicle 4.2", 3)],
    ]
    assert len({tuple(times) for times in departures(inputs).values()}) == 6
    assert (inputs.trips, inputs.synthetic) == (None, ["mobility"])


def test_entries_are_resolved(sources):
    members = sources.gather(SITE, FLEET)[0].vehicles
    assert [m.vehicle.preset for m in members] == ["van", "regional-lorry", "large", "large"]
    assert [m.mobility.duty for m in members] == ["delivery", "regional", None, None]
    assert {(m.vehicle.awake_w, m.strategy) for m in members} == {(90, None)}


def test_a_resolved_scenario_gives_the_same_again_even_from_json(sources):
    scenario, inputs = sources.gather(SITE, FLEET)
    for again in (scenario, Scenario.model_validate_json(scenario.model_dump_json())):
        resolved, gathered = sources.gather(again, FLEET)
        assert resolved.vehicles == again.vehicles == scenario.vehicles
        assert departures(gathered) == departures(inputs)


def test_variants_share_their_journeys_whatever_the_counts(sources):
    few = sources.gather(SITE, FLEET)[1].vehicles
    changed = SITE.with_settings({"vehicles.1.count": 4, "vehicles.2.count": 0, "vehicle.capacity_kwh": 99})
    many = {vehicle.name: vehicle.journeys for vehicle in sources.gather(changed, FLEET)[1].vehicles}
    assert [vehicle.name for vehicle in few if many.get(vehicle.name) is not vehicle.journeys] == [
        "vehicle 2"
    ]


def test_the_seed_changes_everybody(sources):
    first, second = (
        departures(sources.gather(SITE.with_settings({"inputs.seed": n}), FLEET)[1]) for n in (0, 1)
    )
    assert all(first[name] != second[name] for name in first)


def test_a_trip_file_names_its_vehicle_unless_the_entry_does(sources, tmp_path):
    samples.trips().assign(vehicle="van").to_csv(path := tmp_path / "a.csv", index=False)
    entries = [{"trips": str(path)}, {"trips": str(path), "vehicle": {"preset": "midsize"}}]
    scenario, inputs = sources.gather(Scenario().with_settings({"vehicles": entries}), FLEET)
    assert [member.vehicle.capacity_kwh for member in scenario.vehicles] == [81, 51]
    assert inputs.vehicles[0].journeys.energy_kwh.tolist() == [12, 5, 20]
    assert (inputs.origins[-1].name, inputs.synthetic) == ("a.csv (vehicle 2)", [])


@pytest.mark.parametrize(("name", "parties"), [("two-cars", 2), ("car-park", 1), ("depot", 12)])
def test_the_examples_need_no_files(sources, name, parties):
    setup = Setup.of(Path(__file__).parents[2] / "profiles" / f"{name}.toml")
    assert [profile.name for profile in setup.profiles] == ["fleet"]
    assert len(sources.gather(setup.scenario, FLEET)[1].vehicles) == parties


def overlapping_stays():
    """Two from Monday 2 June 2025, 08:00 and 09:00."""
    arrival_s = 1748844000 + np.array([0, HOUR_S])
    return Visits(arrival_s, arrival_s + np.array([8, 2]) * HOUR_S, np.array([5.0, 7.0]))


def test_stays_of_another_year_keep_weekday_clock_time_and_overlap():
    laid, notes = align_visits(overlapping_stays(), Period.of_year(2023, ZONE), "stays.csv")
    assert list(to_times(laid.arrival_s, ZONE).strftime("%Y-%m-%d %H")) == ["2023-06-05 08", "2023-06-05 09"]
    assert ((laid.departure_s - laid.arrival_s) / HOUR_S).tolist() == [8, 2]
    assert laid.wanted_kwh.tolist() == [5, 7]
    assert "by weekday and clock time" in notes[0]
    assert "nobody comes then" in notes[1]


def test_stays_of_another_season_are_refused():
    start_s = Period.of_year(2025, ZONE).start_s
    with pytest.raises(InputError, match="no date in common"):
        align_visits(overlapping_stays(), Period(start_s, start_s + 7 * DAY_S, ZONE), "stays.csv")
