"""`sweep --by`: the results for each group of profiles."""

import pytest
from pytest import approx

import v2hsim
from tests.results.studies import simulated, study_of
from v2hsim import InputError, Results
from v2hsim.core.language import in_language
from v2hsim.studies import Sweep

SIZES = {"pv.peak_power_kwp": [4, 12]}
SWEEP = "sweep --load load.csv --pv pv.csv --vary pv.peak_power_kwp=4,12"


def swept(vary=None, **options):
    return Results(simulated("sweep", vary=SIZES | (vary or {}), **{"mobility": None} | options))


def test_generated_households_each_get_their_means_lines_and_sentence():
    results = swept(by="household", repeats=2)
    expected = results.runs.groupby(["household", "pv.peak_power_kwp"])["saving_eur"].mean()
    summary = results.summary.set_index(["household", "pv.peak_power_kwp"])
    assert list(summary["profiles"]) == [2] * 4
    assert summary["saving_eur"].to_dict() == approx(expected.to_dict())
    assert list(results.plot_data("sweep", kpi="saving_eur")["value"]) == approx(list(expected))
    ranking, *groups = Sweep.sentences(results._study)
    assert f"{expected.groupby('household').mean().max():.2f} €" in ranking
    assert f"{expected['retiree'].max():.2f} €" in groups[1]
    with in_language("de"):
        assert "Ersparnis" in Sweep.sentences(results._study)[1]


@pytest.mark.parametrize(
    ("by", "key", "values"),
    [
        ("vehicle", "vehicle.preset", ["large", "midsize"]),
        ("household", "mobility.household", ["family", "retiree"]),
    ],
)
def test_a_varied_key_gives_the_groups(by, key, values):
    summary = swept({key: values}, by=by, repeats=1).summary
    assert list(summary)[:3] == [by, "pv.peak_power_kwp", "profiles"]
    assert list(summary[by]) == sorted(values * 2)
    assert summary["net_cost_eur"].nunique() == 4


def test_distances_are_classed_by_the_year():
    results = Results(study_of("sweep"))
    assert results.runs["distance_km"].min() * 365 / 3 > 20_000
    assert set(results.plot_data("sweep", by="distance")["series"]) == {"over 20,000 km"}


@pytest.mark.slow
def test_a_folder_of_trip_files_and_the_stored_file(cli):
    for household in ("family", "retiree"):
        cli(f"profiles generate --household {household} --count 2 --out {household}")
    folders = "--mobility family --mobility retiree --mobility trips.csv"
    printed = cli(f"{SWEEP} {folders} --by household --out s.h5").stdout
    assert "unknown: the mean saving" in printed
    assert printed.split("\n\n")[-2:] == cli("show s.h5").stdout.split("\n\n")[-2:]
    results = v2hsim.open_results("s.h5")
    assert list(results.summary["profiles"]) == [2, 2, 2, 2, 1, 1]
    assert set(results.runs["vehicle"]) == {"large", "midsize"}
    by_vehicle = results.plot_data("sweep", kpi="net_cost_eur", by="vehicle")["value"]
    assert list(by_vehicle) == approx(
        list(results.runs.groupby(["vehicle", "pv.peak_power_kwp"])["net_cost_eur"].mean())
    )
    assert "takes no --by" in cli("plot s.h5 day --by vehicle --out d.png", 2).stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--mobility trips.csv --by household", "column household"),
        ("--mobility none --by distance", "no car"),
        ("--by vehicle --repeats 1", "--vary vehicle.preset"),
        ("--by household --repeats 0", "1 or more"),
        ("--by household --set 'vehicles=[{count=2}]'", "[[vehicles]]"),
    ],
)
def test_groups_that_cannot_be_told_are_refused_before_anything_is_simulated(cli, folder, options, message):
    assert message in cli(f"{SWEEP} {options} --out s.h5", 2).stderr
    assert not (folder / "s.h5").exists()


@pytest.mark.parametrize(
    ("by", "message"), [("household", "column household"), ("houshold", "Did you mean household")]
)
def test_a_plot_refuses_them_too(by, message):
    with pytest.raises(InputError, match=message):
        Results(study_of("sweep")).plot("sweep", by=by)
