import json

import pandas as pd
import pytest

import v2hsim
from tests.samples import FILES, HOUSE, frames, trips
from v2hsim.results.summary import representative
from v2hsim.studies import runner
from v2hsim.studies.losses import shapley_share
from v2hsim.studies.variation import parse_variation


def table(cli, line):
    return pd.DataFrame(json.loads(cli(f"{line} --json").stdout))


def single(cli, options):
    return json.loads(cli(f"run {options} --json").stdout)


@pytest.fixture
def simulated(monkeypatch):
    """The cases that reach the engine."""
    cases, simulate = [], runner.simulate
    monkeypatch.setattr(
        runner, "simulate", lambda wave, *a, **k: cases.extend(wave) or simulate(wave, *a, **k)
    )
    return cases


def test_a_batch_gives_exactly_the_single_runs_on_any_number_of_cores(cli):
    rows = json.loads(cli(f"batch {HOUSE} --mobility cars --jobs 3 --json").stdout)
    assert rows == [single(cli, f"{HOUSE} --mobility cars/car_{n}.csv --jobs 1") for n in range(4)]


@pytest.mark.slow
def test_the_default_batch_is_fifty_families_and_fifty_retirees_in_both_cars(cli):
    runs = table(cli, f"batch {HOUSE}")
    assert list(runs.groupby(["household", "vehicle"]).size()) == [25] * 4
    assert set(runs.synthetic) == {"mobility"}
    summary = table(cli, f"batch {HOUSE} --summary").set_index(["figure", "group"])
    retirees, line = runs[runs.household == "retiree"], summary.loc["saving_eur", "retiree"]
    saving = retirees.saving_eur
    assert list(line[["mean", "std", "p90"]]) == pytest.approx(
        [saving.mean(), saving.std(), saving.quantile(0.9)]
    )
    assert line.representative in set(retirees.profile)


def test_the_representative_profile_is_nearest_the_mean_in_standard_deviations():
    group = pd.DataFrame(
        {"profile": list("abcd"), "driving_kwh": [0, 1000, 1100, 1900], "saving_eur": [0, 4, 1, -1]}
    )
    assert group.profile[representative(group.assign(grid_import_kwh=1, grid_export_kwh=1))] == "c"


def test_a_sweep_is_the_product_of_values_and_profiles(cli):
    presets = "--vary wallbox.preset=reference,measured"
    runs = table(
        cli,
        f"sweep {HOUSE} --mobility cars --vary pv.peak_power_kwp=4:8:2 {presets}",
    )
    assert len(runs) == 24
    row = runs.set_index(["profile", "pv.peak_power_kwp", "wallbox.preset"]).loc["car_1", 6, "measured"]
    alone = single(
        cli, f"{HOUSE} --mobility cars/car_1.csv --set pv.peak_power_kwp=6 --set wallbox.preset=measured"
    )
    assert row.saving_eur == alone["saving_eur"]


def test_baselines_and_runs_that_differ_only_in_flat_prices_are_simulated_once(cli, simulated):
    runs = table(
        cli, f"sweep {FILES} --vary battery.capacity_kwh=0,5 --vary tariff.import_eur_per_kwh=0.3,0.4,0.5"
    )
    assert runs.net_cost_eur.nunique() == 6
    assert sorted(case.vehicles[0].rules.on_arrival for case in simulated) == [False] * 4 + [True]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0.1:0.3:0.1", [0.1, 0.2, 0.3]),
        ("16:6:-5", [16, 11, 6]),
        ("1, 2.5", [1, 2.5]),
        ("v2h,on-arrival", ["v2h", "on-arrival"]),
        ("true,false", [True, False]),
        ("[1,2,3],[4,5,6]", [[1, 2, 3], [4, 5, 6]]),
        ('"Mo-Fr 08:00-17:00, 9 km"', ["Mo-Fr 08:00-17:00, 9 km"]),
    ],
)
def test_values_to_vary(text, values):
    assert parse_variation([f"key={text}"]) == {"key": values}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("sweep", "--vary"),
        ("sweep --vary battery.capacity=1,2", "Did you mean battery.capacity_kwh"),
        ("sweep --vary battery.capacity_kwh=5,-1", "battery.capacity_kwh = -1"),
        ("sweep --vary battery.capacity_kwh=5:1:1", "not a range"),
        ("sweep --vary battery.capacity_kwh=0:1:0", "not a range"),
        ("sweep --vary battery.capacity_kwh=0:1e9:1", "limit"),
        ("sweep --vary pv.tilt_deg=10,20", "Give weather"),
        ("sensitivity --method sobol --vary wallbox.preset=measured", "range of numbers"),
        ("sensitivity --method sobol --samples 5", "power of two"),
        ("batch --jobs 0", "1 or more"),
        ("losses --without stanby", "Did you mean standby"),
    ],
)
def test_bad_studies_are_refused_before_any_run(cli, simulated, line, message):
    assert message in cli(f"{line} {FILES}", 2).stderr
    assert not simulated


def test_pv_in_watts_is_swept_only_with_the_size_of_its_plant(cli):
    frames()["pv"].set_axis(["pv_ac_w"], axis=1).to_csv("pv.csv")
    line = f"sweep {FILES} --vary pv.peak_power_kwp=2,4"
    assert "pv.source_peak_power_kwp" in cli(line, 2).stderr
    small, large = table(cli, f"{line} --set pv.source_peak_power_kwp=1").pv_ac_kwh
    assert large == pytest.approx(2 * small)


def test_sensitivity_is_sorted_by_the_change_in_saving(cli):
    runs, base = table(cli, f"sensitivity {FILES}"), single(cli, FILES)
    assert runs.saving_change_eur.abs().is_monotonic_decreasing
    assert runs.parameter.nunique() == 10
    assert list(runs.saving_change_eur) == pytest.approx(list(runs.saving_eur - base["saving_eur"]), abs=1e-9)
    (row,) = runs[runs["vehicle.awake_w"] == 200].itertuples()
    assert row.saving_eur == single(cli, f"{FILES} --set vehicle.awake_w=200")["saving_eur"]


@pytest.mark.slow
def test_morris_and_sobol_find_the_known_effects_of_prices(cli):
    vary = "--vary tariff.import_eur_per_kwh=0.2,0.4 --vary tariff.export_eur_per_kwh=0,0.1"
    own, baseline = single(cli, FILES), single(cli, f"{FILES} --set control.strategy=on-arrival")
    effects = {
        "tariff.import_eur_per_kwh": 0.2 * (baseline["grid_import_kwh"] - own["grid_import_kwh"]),
        "tariff.export_eur_per_kwh": 0.1 * (own["grid_export_kwh"] - baseline["grid_export_kwh"]),
    }
    morris = table(cli, f"sensitivity {FILES} {vary} --method morris --summary").set_index("parameter")
    assert morris.mean_effect_eur.to_dict() == pytest.approx(effects)
    sobol = table(cli, f"sensitivity {FILES} {vary} --method sobol --samples 256 --summary").set_index(
        "parameter"
    )
    variance = sum(effect**2 for effect in effects.values())
    assert sobol.total_share.to_dict() == pytest.approx(
        {k: e**2 / variance for k, e in effects.items()}, abs=0.02
    )


def test_the_cascade_leads_from_no_loss_to_the_real_system_and_shapley_shares_add_up(cli):
    options = f"{FILES} --set battery.capacity_kwh=5 --set inverter.output_w=5000"
    steps = table(cli, f"losses {options}").set_index("step")
    assert list(steps.index) == ["lossless", "sizing", "conversion", "control", "standby", "vehicle_draw"]
    assert steps.losses_kwh["lossless"] == 0
    assert steps.losses_kwh["sizing"] == steps.loss_inverter_clipping_kwh["sizing"] > 0
    assert steps.net_cost_eur["lossless"] == single(cli, f"{options} --without all")["net_cost_eur"]
    assert steps.net_cost_eur["vehicle_draw"] == single(cli, options)["net_cost_eur"]
    total_eur = steps.net_cost_eur["vehicle_draw"] - steps.net_cost_eur["lossless"]
    assert [steps.shapley_cost_eur.sum(), steps.cost_change_eur.sum()] == pytest.approx([total_eur] * 2)


def test_shapley_shares_of_the_glove_game():
    value = {
        frozenset(on): float("r" in on and len(on) > 1) for on in ["", "a", "b", "r", "ab", "ar", "br", "abr"]
    }
    assert [shapley_share(player, value) for player in "abr"] == pytest.approx([1 / 6, 1 / 6, 2 / 3])


def test_compare_the_usual_systems(cli):
    systems = table(cli, f"compare {FILES}").set_index("system")
    assert systems.pv_ac_kwh["no PV"] == 0
    for name, setting in [
        ("v2h, measured wallbox", "wallbox.preset=measured"),
        ("v2h, 10 kWh battery", "battery.capacity_kwh=10"),
    ]:
        assert systems.net_cost_eur[name] == single(cli, f"{FILES} --set {setting}")["net_cost_eur"]


def test_compare_shows_each_strategys_share_of_the_possible_saving(cli):
    systems = table(cli, f"compare {FILES}").set_index("system")
    shares = systems.possible_saving_share.dropna()
    assert list(shares.index) == ["on-arrival", "v2h", "solar", "smart", "optimum"]
    assert dict(shares) == pytest.approx(
        dict(systems.saving_eur[shares.index] / systems.saving_eur["optimum"])
    )


def test_the_saving_against_solar_changes_only_the_strategy(cli):
    system = f"{FILES} --set battery.capacity_kwh=3 --set wallbox.preset=measured"
    own, solar = single(cli, system), single(cli, f"{system} --set control.strategy=solar")
    assert own["saving_vs_solar_eur"] == pytest.approx(solar["net_cost_eur"] - own["net_cost_eur"])
    assert f"{abs(own['saving_vs_solar_eur']):.2f} €" in cli(f"run {system}").stdout


def test_breakeven(cli):
    found = json.loads(cli(f"breakeven {FILES} --vary vehicle.awake_w --json").stdout)["breakeven_value"]
    below, above = (single(cli, f"{FILES} --set vehicle.awake_w={found * k}") for k in (0.99, 1.01))
    assert below["saving_vs_solar_eur"] > 0 > above["saving_vs_solar_eur"]
    assert (
        f"vehicle.awake_w = {found:g}, and pays below"
        in cli(f"breakeven {FILES} --vary vehicle.awake_w").stdout
    )


def test_a_breakeven_that_does_not_exist_is_a_result(cli):
    line = f"breakeven {FILES} --vary control.dead_time_s=0,3"
    assert json.loads(cli(f"{line} --json").stdout)["breakeven_value"] is None
    assert "always beats solar" in cli(line).stdout
    assert "a number" in cli(f"breakeven {FILES} --vary wallbox.preset", 2).stderr


def test_compare_own_scenarios_with_their_own_inputs(cli, folder):
    (folder / "[red]a.toml").write_text('inputs.mobility = "none"')
    (folder / "b.toml").write_text('inputs.mobility = "trips.csv"')
    assert table(cli, f"compare [red]a.toml b.toml {HOUSE}").driving_kwh.tolist() == [0, 37]
    assert "[red]a" in cli(f"compare [red]a.toml b.toml {HOUSE}").stdout


def test_studies_from_python():
    given = {"load": frames()["load"], "pv": frames()["pv"]}
    overlapping = trips().assign(arrival=lambda frame: frame.arrival + pd.Timedelta(days=2))
    results = v2hsim.batch(mobility={"early": trips(), "bad": overlapping, "late": trips(3)}, **given)
    assert (list(results.runs.profile), list(results.failures.profile)) == (["early", "late"], ["bad"])
    assert results[-1].kpis.driving_kwh == 40
    sweep = v2hsim.sweep(
        vary={"battery.capacity_kwh": range(3)}, mobility=v2hsim.generate_profiles(count=2), **given
    )
    assert (len(sweep), len(sweep.summary), list(sweep.runs.vehicle[:2])) == (6, 3, ["large", "midsize"])
    with pytest.raises(TypeError, match="Did you mean mobility"):
        v2hsim.losses(mobilty="none")
