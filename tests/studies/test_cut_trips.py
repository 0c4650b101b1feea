"""A trip under way at the period's start or end counts once, over its real duration, in every study."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import v2hsim
from tests.samples import frames
from v2hsim.inputs.sources import Sources
from v2hsim.studies.plan import Setup

START, MIDDLE, END = pd.date_range("2025-05-30", periods=3, tz="Europe/Berlin")
HOUR = pd.Timedelta(hours=1)


def random_trips(seed):
    """A trip across each of the three midnights. With seed 0, the second ends exactly at its midnight."""
    rng, midnights = np.random.default_rng(seed), pd.DatetimeIndex([START, MIDDLE, END])
    before_h, after_h = rng.integers(1, 11, (2, 3))
    before_h[0] += rng.integers(200)
    after_h[1] *= seed > 0
    times = {"departure": midnights - before_h * HOUR, "arrival": midnights + after_h * HOUR}
    return pd.DataFrame({**times, "energy_kwh": rng.uniform(2, 9, 3).round(2)})


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("study", ["run", "batch", "fleet", "optimum", "economics", "ageing", "outage"])
def test_each_day_has_the_trip_that_arrives_in_it_and_its_own_hours_away(study, seed, tmp_path):
    trips = random_trips(seed)
    trips.to_csv(path := tmp_path / "trips.csv", index=False)
    options = {
        "fleet": {"mobility": None, "settings": {"vehicles": [{"trips": str(path)}, {"trips": str(path)}]}},
        "optimum": {"settings": {"control.strategy": "optimum"}},
        "economics": {"settings": {"economics.scale_to_year": True}},
    }.get(study, {})
    for day, (start, end) in enumerate([(START, MIDDLE), (MIDDLE, END)]):
        series = {kind: frames()[kind][start : end - HOUR / 60] for kind in ("load", "pv")}
        function = v2hsim.run if study in ("fleet", "optimum") else getattr(v2hsim, study)
        result = function(**series, **{"mobility": path, "jobs": 1} | options)
        run = result if function is v2hsim.run else result[0]
        arriving = trips[(trips.arrival > start) & (trips.arrival <= end)]
        away = (trips.arrival.clip(start, end) - trips.departure.clip(start, end)).sum() / (end - start)
        assert run.kpis["driving_kwh"] == approx(arriving.energy_kwh.sum() * (1 + (study == "fleet"))), day
        assert run.kpis["home_share"] == approx(1 - away, abs=2e-5)
        if study == "outage":
            assert run.outages().at_home.mean() == approx(1 - away)


def test_a_holiday_into_the_year_is_driven_once():
    mondays = pd.date_range("2025-01-06 08:00", periods=50, freq="7D")
    rows = [(pd.Timestamp("2024-12-27 09:00"), pd.Timestamp("2025-01-01 18:00"), 200)]
    rows += [(monday, monday + 9 * HOUR, 20) for monday in mondays]
    trips = pd.DataFrame(rows, columns=["departure", "arrival", "energy_kwh"])
    setup = Setup.of(settings={"pv.peak_power_kwp": 0, "inputs.load_profile": "farm"}, mobility=trips)
    _, inputs = Sources().gather(setup.scenario, setup.profiles[0])
    assert (inputs.period.start.year, inputs.trips.energy_kwh.sum()) == (2025, 1200)
    assert not any("repeated" in note for note in inputs.notes)
