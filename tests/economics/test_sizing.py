import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import v2hsim
from tests.samples import FILES, frames
from tests.systems import LOSSLESS
from v2hsim.studies import Sizing
from v2hsim.studies.candidates import lowest_limit_w
from v2hsim.studies.plan import Setup
from v2hsim.studies.tasks import prepare

SCALED = {"economics.scale_to_year": True}
GIVEN = {"load": "load.csv", "pv": "pv.csv", "mobility": "trips.csv"}
VARY = {"pv.peak_power_kwp": [0, 4, 12], "battery.capacity_kwh": [0, 8], "wallbox.charge_w": [4000, 11_000]}
LINE = f"size {FILES} --set economics.scale_to_year=true"
SMALL = "--vary pv.peak_power_kwp=0,2 --vary battery.capacity_kwh=0,3"

pytestmark = pytest.mark.usefixtures("folder")


def test_the_best_is_the_cheapest_and_can_be_reproduced():
    results = v2hsim.size(vary=VARY, settings=SCALED, **GIVEN)
    assert len(results) == 12
    assert results.runs["net_present_cost_eur"].is_monotonic_increasing
    assert results.runs["investment_eur"].nunique() == 12
    assert (results.runs["wallbox.discharge_w"] == results.runs["wallbox.charge_w"]).all()
    labels = {key: value for key, value in results[0].to_dict().items() if "." in key}
    alone = v2hsim.economics(settings=SCALED | labels, **GIVEN)[0]
    assert alone.kpis["net_present_cost_eur"] == approx(results[0].kpis["net_present_cost_eur"])


def test_front_and_least_autarky_over_several_profiles():
    results = v2hsim.size(vary=VARY, min_autarky=0.6, settings=SCALED, **GIVEN | {"mobility": "cars"})
    table = results.summary
    means = results.runs.groupby(list(VARY))[["net_present_cost_eur", "autarky"]].mean()
    reaching = means[means["autarky"] >= 0.6]
    assert 0 < len(reaching) < len(means) == len(table)
    assert tuple(table.loc[0, list(VARY)]) == reaching["net_present_cost_eur"].idxmin()
    cost, autarky = table["net_present_cost_eur"], table["autarky"]
    beaten = [((cost < c) & (autarky >= a)).any() for c, a in zip(cost, autarky, strict=True)]
    assert list(~table["on_front"]) == beaten


def test_candidates_share_one_baseline_and_need_no_other():
    tasks, _ = prepare(Sizing(vary=VARY).plan(Setup.of(None, SCALED, **GIVEN)))
    assert len({case for task in tasks for case in task.cases}) == 12 + 1


@pytest.mark.slow
def test_an_autarky_out_of_reach_is_a_result(cli, folder):
    text = cli(f"{LINE} {SMALL} --min-autarky 0.99 --out a.h5 --report a.html").stdout
    assert text.startswith("None of the 4 candidates reaches 99 % autarky.\nThe nearest is: PV, 2 kWp")
    assert cli("show a.h5").stdout.endswith(text)
    assert "None of the 4" in (folder / "a.html").read_text("utf-8")
    rows = json.loads(cli("show a.h5 --json").stdout)
    assert {(row["feasible"], row["saving_eur"]) for row in rows} == {(0, None)}
    assert "Saves" not in cli("show a.h5 --run 0").stdout
    assert cli(f"{LINE} {SMALL} --min-autarky 0.99 --out a.h5 --resume").stdout == text


@pytest.mark.parametrize(
    ("options", "hint"),
    [
        ("--min-autarky 80", "such as 0.8"),
        (f"{SMALL} --vary pv.peak_power_kwp=4 --set economics.pv.price_eur=9", "fixed_eur"),
    ],
)
def test_refusals(cli, options, hint):
    assert hint in cli(f"{LINE} {options}", status=2).stderr


def test_what_has_a_quote_or_an_unknown_size_is_not_varied():
    in_watts = frames()["pv"]["pv_dc_w_per_kwp"].rename("pv_ac_w") * 5
    setup = Setup.of(None, SCALED | {"economics.battery.price_eur": 4000}, **GIVEN | {"pv": in_watts})
    assert Sizing().plan(setup).details["chosen"] == ["wallbox.charge_w"]


def test_a_business_is_offered_reserves_and_sizes_that_suit_it():
    scenario = Path(__file__).parents[2] / "profiles" / "business.toml"
    results = v2hsim.size(scenario, pv="pv.csv", settings=SCALED | {"economics.pv.price_eur": 9e4})
    runs = results.runs
    assert any("standard profile" in note for note in results.notes)
    assert runs["battery.capacity_kwh"].max() > 50
    assert (runs["battery.discharge_w"] >= 500 * runs["battery.capacity_kwh"]).all()
    shaving = runs[runs["battery.reserve_kwh"] > 0]
    assert len(shaving.groupby(["battery.capacity_kwh", "battery.reserve_kwh"])) == 6
    assert (
        shaving["peak_import_kw"].min() < runs.loc[runs["battery.capacity_kwh"] == 0, "peak_import_kw"].item()
    )


@pytest.mark.slow
@pytest.mark.parametrize("charge", ["tariff.demand_eur_per_kw", "tariff.demand_eur_per_kw_month"])
def test_the_best_reserves_get_the_limit_that_peak_finds(cli, charge):
    hours = pd.date_range("2025-01-06", periods=24, freq="h", tz="Europe/Berlin", name="time")
    pd.Series([2000.0] * 12 + [10_000.0] + [2000.0] * 11, hours, name="load_w").to_csv("spike.csv")
    settings = LOSSLESS | SCALED | {"pv.peak_power_kwp": 0, "battery.reserve_share": 1}
    settings |= {charge: 40 if charge.endswith("month") else 480, "economics.battery.eur_per_kwh": 500}
    vary = {"battery.capacity_kwh": [0, 4, 12, 200]}
    results = v2hsim.size(load="spike.csv", mobility="none", settings=settings, vary=vary, out="a.h5")
    runs = results.runs.set_index("battery.capacity_kwh")
    # All 4 kWh come off the peak of one hour. The estimate counts on four fifths of them.
    assert runs.loc[4, "grid.peak_limit_w"] == 6000
    assert runs.loc[4, "peak_import_kw"] == approx(6)
    assert runs.loc[12, "net_present_value_eur"] > 0 > runs.loc[200, "net_present_value_eur"]
    text = " ".join(cli("show a.h5").stdout.split())
    assert "no dearer than buying all energy from the grid has 12 kWh" in text
    assert "Its peak limit is the lowest that holds" in text


@pytest.mark.parametrize(("rating_w", "limit_w"), [(10_000, 6000), (2000, 8000)])
def test_lowest_limit(rating_w, limit_w):
    load_w = np.repeat([2000.0] * 4 + [10_000.0] + [2000.0] * 19, 4)
    assert lowest_limit_w(load_w, 4, rating_w) == approx(limit_w)
