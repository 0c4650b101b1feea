"""A scenario, also one from a results file, keeps what was given apart from what was filled in."""

import shutil
from pathlib import Path

import h5py
import pytest

import v2hsim
from v2hsim import Scenario
from v2hsim.kpis import costs_eur
from v2hsim.scenario.given import given_keys

FILES = {"load": "load.csv", "pv": "pv.csv"}
MEASURED = Scenario().with_settings({"wallbox.preset": "measured"}).wallbox
FORMAT_1 = Path(__file__).parents[1] / "released/format_1.h5"


def stored(settings, file_format=2, **more):
    v2hsim.run(**FILES, settings=settings, out="run.h5", **more)
    if file_format == 1:
        with h5py.File("run.h5", "r+") as file:
            del file["given"]
            file.attrs["format_version"] = 1
    return v2hsim.open_results("run.h5")[0]


@pytest.mark.parametrize("file_format", [1, 2])
def test_another_preset_replaces_all_that_was_not_given(folder, file_format):
    scenario = stored({"wallbox.standby_w": 7}, file_format, mobility="trips.csv").scenario
    changed = scenario.with_settings({"wallbox.preset": "measured"})
    assert dict(changed.wallbox) == dict(MEASURED) | {"standby_w": 7}


@pytest.mark.parametrize(("file_format", "charge_w"), [(1, MEASURED.charge_w), (2, 11_000)])
def test_a_given_value_that_equals_its_presets_is_kept_from_format_2_on(folder, file_format, charge_w):
    scenario = stored({"wallbox.charge_w": 11_000}, file_format, mobility="trips.csv").scenario
    assert scenario.with_settings({"wallbox.preset": "measured"})["wallbox.charge_w"] == charge_w


@pytest.mark.parametrize("file_format", [1, 2])
def test_entries_go_on_inheriting(folder, file_format):
    entries = [{"trips": "trips.csv"}, {"vehicle": {"preset": "van", "awake_w": 90}}]
    scenario = stored({"vehicles": entries, "vehicle.awake_w": 200}, file_format).scenario
    changed = scenario.with_settings({"wallbox.preset": "measured", "vehicle.awake_w": 50})
    assert [entry.vehicle.awake_w for entry in changed.members()] == [50, 90]
    assert [dict(entry.wallbox) for entry in changed.members()] == [dict(MEASURED)] * 2


def test_a_released_file_counts_no_value_of_a_preset_as_given(folder):
    scenario = v2hsim.open_results(shutil.copy(FORMAT_1, folder))[0].scenario
    assert "battery.capacity_kwh" in set(given_keys(scenario))
    assert dict(scenario.with_settings({"wallbox.preset": "measured"}).wallbox) == dict(MEASURED)


@pytest.mark.parametrize("file_format", [1, 2])
def test_a_run_from_a_file_has_its_peak_and_its_prices(folder, file_format):
    settings = {"tariff.demand_eur_per_kw": 100, "tariff.export": "spot"}
    run = stored(settings, file_format, mobility="trips.csv", prices="prices.csv")
    costs = costs_eur(run._run.account, run.scenario.tariff)
    assert costs == pytest.approx(run.kpis[list(costs)].to_dict(), rel=1e-12)
    assert costs["demand_cost_eur"] > 0
