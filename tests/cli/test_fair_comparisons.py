"""What is printed must be true of what was simulated, also in odd studies."""

import json
import shutil
from pathlib import Path

import h5py
import pandas as pd
import pytest

import v2hsim
from tests.samples import FILES, HOUSE, frames, trips


def rows(result):
    return json.loads(result.stdout)


def test_means_cover_the_same_profiles_in_every_row(cli):
    # 75 km take 30 kWh in this car, so it fails with the small battery.
    trips().assign(distance_km=lambda table: table.energy_kwh / 0.4).to_csv("thirsty.csv", index=False)
    line = f"sweep {FILES} --mobility thirsty.csv --vary vehicle.capacity_kwh=25,85"
    assert "compared on the 1 of 2 profiles" in cli(line, status=2).stdout
    own = [row["net_cost_eur"] for row in rows(cli(f"{line} --json", status=2)) if row["profile"] == "trips"]
    means = rows(cli(f"{line} --json --summary", status=2))
    assert [row["net_cost_eur"] for row in means] == pytest.approx(own)


def test_a_file_that_is_named_twice_counts_once(cli):
    printed = rows(cli(f"batch {HOUSE} --mobility cars --mobility cars/../cars/car_1.csv --json"))
    assert [row["profile"] for row in printed] == ["car_0", "car_1", "car_2", "car_3"]


def test_periods_of_different_lengths_are_not_ranked(cli):
    frames()["load"][:1440].to_csv("day.csv")
    printed = cli("sweep --pv pv.csv --mobility none --vary inputs.load.file=load.csv,day.csv").stdout
    assert "cannot be compared" in printed
    assert "lowest" not in printed


def test_sensitivity_starts_from_the_vehicle_that_the_trips_name(cli):
    trips().assign(vehicle="midsize").to_csv("small.csv", index=False)
    line = f"sensitivity {HOUSE} --mobility small.csv --vary vehicle.capacity_kwh=60 --json"
    assert sorted(row["vehicle.capacity_kwh"] for row in rows(cli(line))) == [51, 60]
    assert rows(cli(f"{line} --summary"))[0]["base"] == "51"


def test_sensitivity_varies_the_keys_that_apply(cli):
    printed = rows(
        cli(f"sensitivity {FILES} --prices prices.csv --set wallbox.dead_time_s=5 --json --summary")
    )
    changes = {row["parameter"]: row["saving_change_eur"] for row in printed}
    assert changes["tariff.surcharge_eur_per_kwh"]
    assert changes["wallbox.dead_time_s"]
    assert not {"tariff.import_eur_per_kwh", "control.dead_time_s"} & set(changes)


def test_compare_names_each_system_that_has_a_battery(cli):
    for row in rows(cli(f"compare {FILES} --set battery.capacity_kwh=5 --json")):
        assert ("5 kWh battery" in row["system"]) == (row["battery_charge_kwh"] > 0)


def test_no_share_is_taken_of_nothing(cli):
    assert {row["possible_saving_share"] for row in rows(cli(f"compare {HOUSE} --mobility none --json"))} == {
        None
    }


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"batch {HOUSE} --mobility cars", "So short a period"),
        (f"batch {HOUSE} --mobility none --set battery.capacity_kwh=5", "the same house without a battery"),
        (f"sensitivity {HOUSE} --mobility none", "None of these parameters"),
        (f"losses {FILES} --without all", "Losses cost 0.00 €.\n"),
        (f"run {FILES} --set wallbox.preset=ac", "keeps a car awake"),
        (f"run {FILES} --set control.strategy=optimum", "optimum is a bound"),
        (
            f"economics {FILES} --set control.strategy=optimum --set economics.scale_to_year=true",
            "is a bound",
        ),
        (f"run {FILES} --set tariff.vat=0.07", "tariff.vat: It has no effect"),
        (f"sweep {FILES} --prices prices.csv --vary tariff.import_eur_per_kwh=0.35,0.4", "prices replace it"),
        (
            f"breakeven {FILES} --vary wallbox.discharge_w --set vehicle.sleep_after_s=60 "
            "--set vehicle.awake_w=1500",
            "never beats solar",
        ),
    ],
)
def test_what_is_said(cli, line, words):
    assert words in cli(line).output


def test_a_key_that_acts_in_some_run_gets_no_note(cli):
    assert "no effect" not in cli(f"compare {FILES} --set control.discharge_to_grid=true").output


def test_breakeven_refuses_a_key_that_is_not_on_the_bill(cli):
    assert "max_wallbox_premium_eur" in cli("breakeven --vary economics.wallbox.fixed_eur", status=2).stderr


def test_no_limit_can_be_swept_and_drawn(cli):
    printed = rows(cli(f"sweep {FILES} --vary grid.export_limit_w=none,0,500 --json --out r.h5"))
    assert [row["grid.export_limit_w"] for row in printed] == [None, 0, 500]
    assert len(v2hsim.open_results("r.h5").plot("sweep").axes[0].patches) == 3


def test_the_waterfall_adds_up_shares(folder):
    results = v2hsim.losses(load="load.csv", pv="pv.csv", mobility="trips.csv")
    bars = results.plot("waterfall", kpi="shapley_cost_eur").axes[0].patches
    shares = results.runs.shapley_cost_eur.fillna(0).tolist()
    assert [bar.get_height() for bar in bars] == pytest.approx([0, sum(shares), *shares[1:]])


def test_resuming_keeps_the_series(cli):
    cli(f"batch {FILES} --out r.h5 --series 1h")
    cli(f"batch {FILES} --out r.h5 --resume")
    with h5py.File("r.h5") as file:
        assert len(file["series/run_0"]) == 72


def test_results_replace_no_input_and_pose_as_no_table(cli):
    assert "--out writes HDF5" in cli(f"run {FILES} --out results.csv", status=2).stderr
    shutil.copy("load.csv", "load.h5")
    assert "being read" in cli("run --load load.h5 --pv pv.csv --out load.h5 --overwrite", status=2).stderr
    assert Path("load.h5").read_bytes() == Path("load.csv").read_bytes()


def test_an_exported_state_of_charge_is_a_fraction(cli):
    cli(f"run {FILES} --set battery.capacity_kwh=1 --out r.h5")
    cli("export r.h5 --step 1min --out r.csv")
    assert pd.read_csv("r.csv").battery_soc.agg(["min", "max"]).tolist() == [0, 1]


@pytest.mark.parametrize(
    ("price_eur", "lead", "system"),
    [(0, "The choice that pays best is", 2), (10**6, "None of the choices pays. The nearest is", 1)],
)
def test_a_comparison_of_investments_leads_with_the_best_purchase(folder, price_eur, lead, system):
    settings = {"economics.scale_to_year": True, "economics.battery.price_eur": price_eur}
    settings |= {"economics.wallbox.price_eur": 50_000, "economics.one_way_wallbox.price_eur": 1000}
    results = v2hsim.compare(
        load="load.csv", pv="pv.csv", mobility="trips.csv", settings=settings, economics=True
    )
    best = results.runs.iloc[system]
    assert results.answer[0].startswith(f"{lead}: {best.system}. Over 20 years")
    assert f"costs {abs(best.net_present_value_eur):.0f} €" in results.answer[0]
    assert results.headline.value["net_present_value_eur"] == best.net_present_value_eur
