import json
import re
import subprocess
import sys

import pandas as pd
import pytest

from tests.samples import FILES, HOUSE, frames
from v2hsim import Scenario, read_scenario

KEYS = """pv_ac_kwh load_kwh driving_kwh public_charge_kwh grid_import_kwh grid_export_kwh wallbox_charge_kwh
wallbox_discharge_kwh battery_charge_kwh battery_discharge_kwh emergency_charge_kwh self_consumption autarky
net_cost_eur saving_eur balance_error_kwh"""


def figures(cli, options):
    return json.loads(cli(f"run --json {options}").stdout)


def test_json_is_one_flat_object_for_the_period_of_the_inputs(cli):
    row = figures(cli, FILES)
    assert set(KEYS.split()) <= set(row)
    assert not any(isinstance(value, dict | list) for value in row.values())
    assert row["load_kwh"] == pytest.approx(frames()["load"].load_w.sum() / 60_000)
    assert (row["driving_kwh"], row["synthetic"], row["end"]) == (37, "", "2025-06-02T00:00:00+02:00")


def test_the_saving_is_against_charging_on_arrival_without_a_battery(cli):
    own = figures(cli, f"{FILES} --set battery.capacity_kwh=5 --set control.peripherals_w=9")
    baseline = figures(cli, f"{FILES} --set control.strategy=on-arrival --set control.peripherals_w=9")
    assert own["saving_eur"] == pytest.approx(baseline["net_cost_eur"] - own["net_cost_eur"])
    assert baseline["saving_eur"] == pytest.approx(0, abs=1e-9)


def test_the_built_in_example_is_a_year_and_says_what_is_synthetic(cli):
    row = figures(cli, "")
    assert row["load_kwh"] == pytest.approx(5010)
    assert 9500 < row["pv_ac_kwh"] < 11000
    assert row["synthetic"] == "load, pv, mobility"


def test_the_table_names_losses_costs_and_synthetic_inputs(cli):
    text = cli(f"run {HOUSE}").stdout
    assert re.search(r"Car's own draw +\d+\.\d\d", text)
    assert "Net cost" in text
    assert re.search("mobility +synthetic", text)
    assert re.search("load +load.csv", text)


def test_without_a_car_or_pv(cli):
    row = figures(cli, f"{HOUSE} --mobility none --set pv.peak_power_kwp=0")
    assert row["grid_import_kwh"] == pytest.approx(row["load_kwh"] + 72 * 0.005)
    assert (row["self_consumption"], row["saving_eur"], row["trips"]) == (None, 0, 0)


@pytest.mark.parametrize(
    ("column", "settings", "dc_scale", "has_inverter"),
    [
        ("pv_dc_w_per_kwp", "--set pv.peak_power_kwp=6", 6, True),
        ("pv_dc_w", "--set pv.peak_power_kwp=6", 1, True),
        ("pv_ac_w", "", 1, False),
        ("pv_ac_w", "--set pv.source_peak_power_kwp=2 --set pv.peak_power_kwp=6", 3, False),
    ],
)
def test_kinds_of_pv_series(cli, column, settings, dc_scale, has_inverter):
    pv = frames()["pv"].set_axis([column], axis=1)
    pv.to_csv("pv.csv")
    row = figures(cli, f"{FILES} {settings}")
    assert row["pv_dc_kwh"] == pytest.approx(dc_scale * pv[column].sum() / 60_000)
    assert (row["pv_ac_kwh"] < row["pv_dc_kwh"]) == has_inverter


def test_paths_are_relative_to_the_scenario_and_the_command_line_overrides_it(cli, folder):
    (folder / "cars" / "home.toml").write_text(
        '[inputs]\nload = "../load.csv"\nweather = "../weather.csv"\nmobility = "car_2.csv"\n'
        "[tariff]\nimport_eur_per_kwh = 0.5\nexport_eur_per_kwh = 0.2"
    )
    row = figures(cli, "cars/home.toml --pv pv.csv --set tariff.export_eur_per_kwh=0")
    assert row["driving_kwh"] == 39
    assert row["pv_ac_kwh"] == figures(cli, FILES)["pv_ac_kwh"]
    assert row["net_cost_eur"] == pytest.approx(0.5 * row["grid_import_kwh"])


def test_init_shows_the_defaults_and_never_overwrites_unasked(cli, folder):
    cli("init --all")
    path = folder / "scenario.toml"
    assert read_scenario(path) == Scenario().with_settings({})
    own_tables = path.read_text("utf-8").partition("## Several vehicles")[0]
    path.write_text(re.sub(r"(?m)^# (\w+ = [^#\n]*)$", r"\1", own_tables), "utf-8")
    assert read_scenario(path).model_dump() == Scenario().model_dump()
    assert "--overwrite" in cli("init", 2).stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--set batery.capacity_kwh=5", "Did you mean battery.capacity_kwh?"),
        ("--set wallbox.standby=5", "Did you mean wallbox.standby_w?"),
        ("--set awake_w=5", "Did you mean vehicle.awake_w?"),
        ("--set battery.capacity_kwh", "gives no value"),
        ("--set battery.capacity_kwh=-1", "battery.capacity_kwh = -1: it must be greater than or equal to 0"),
        ("--set battery.capacity_kwh=nan", "finite"),
        ("--set battery.capacity_kwh=true", "not a switch"),
        ("--set battery.capacity_kwh=7,5", "battery.capacity_kwh = '7,5'"),
        ("--set vehicle.efficiency=96", "vehicle.efficiency = 96"),
        ("--set control.dead_time_s=1.5", "control.dead_time_s = 1.5"),
        ("--set wallbox.preset=mine", "'reference', 'measured', 'ac'"),
        ("--set wallbox.charge_loss_w=[400,-400,50]", "would create energy: its loss is -50 W at 50%"),
        ("--set wallbox.charge_loss_w=[1,2]", "[a, b, c]"),
        ("--set wallbox.charge_loss_w=[0,0,12000]", "nothing would pass"),
        ("--set vehicle.safety_range_km=500", "vehicle.safety_range_km = 500 is beyond the battery"),
        ("--set site.timezone=Europe/Berln", "Europe/Berlin"),
        ("--weather weather.csv", "Keep one"),
        ("--mobility cars", "Use batch"),
        ("--load nowhere.csv", "nowhere.csv"),
        ("nowhere.toml", "nowhere.toml"),
    ],
)
def test_bad_options(cli, options, message):
    result = cli(f"run {FILES} --json {options}", 2)
    assert message in result.stderr
    assert result.stdout == ""


TRIPS = "departure,arrival,energy_kwh\n2025-05-30T08:00,2025-05-30T12:00,5\n"


@pytest.mark.parametrize(
    ("option", "content", "message"),
    [
        ("--load", "", "empty"),
        ("--load", "time,load_w\n2025-05-30T00:00,1\n2025-05-30T00:01,oops\n2025-05-30T00:02,1", "line 3"),
        ("--mobility", TRIPS + "2025-05-30T11:00,2025-05-30T13:00,5", "line 3"),
        ("--mobility", TRIPS + "2025-05-30T15:00,2025-05-30T14:00,5", "line 3"),
        ("--pv", "time,pv_ac_w\n2025-01-05T12:00,1\n2025-01-05T13:00,1\n2025-01-05T14:00,1", "2025-01-05"),
        ("", "[battery]\ncapacity_kwh = 7,5", "line 2"),
        ("", "[battery]\ncapacity = 7", "Did you mean battery.capacity_kwh?"),
    ],
)
def test_bad_files(cli, folder, option, content, message):
    (folder / "bad.csv").write_text(content)
    files = {"--load": "load.csv", "--pv": "pv.csv", option: "bad.csv"}
    error = cli("run " + " ".join(map(" ".join, files.items())), 2).stderr
    assert "bad.csv" in error
    assert message in error


def test_inputs_of_another_year_are_laid_on_the_load_and_the_result_says_so(cli):
    own = figures(cli, FILES)
    pv = frames()["pv"]
    pv.set_axis(pv.index - pd.DateOffset(years=2)).to_csv("pv.csv")
    result = cli(f"run {FILES} --json")
    assert json.loads(result.stdout)["pv_ac_kwh"] == pytest.approx(own["pv_ac_kwh"])
    assert "2023" in result.stderr


def test_a_load_is_scaled_and_refined_with_its_energy_kept(cli):
    frames()["load"].resample("15min").mean().to_csv("load.csv")
    assert "inputs.refine=synthetic" in cli(f"run {FILES}").stderr
    row = figures(cli, f"{FILES} --set inputs.refine=synthetic --set inputs.annual_load_kwh=3652.5")
    assert (row["load_kwh"], row["synthetic"]) == (pytest.approx(30), "load, pv")


def test_a_generated_trip_file_brings_its_vehicle_unless_the_scenario_sets_one(cli):
    cli("profiles generate --household retiree --count 2 --seed 3 --out made")
    run = f"{HOUSE} --mobility made/retiree_002.csv --set control.strategy=on-arrival"
    assert (figures(cli, run)["vehicle_start_kwh"], figures(cli, run)["synthetic"]) == (51, "mobility")
    assert figures(cli, f"{run} --set vehicle.preset=large")["vehicle_start_kwh"] == 85


@pytest.mark.parametrize("words", [[], ["sweep"]])
def test_help_imports_nothing_heavy(words):
    command = [sys.executable, "-X", "importtime", "-m", "v2hsim", *words, "--help"]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "click" in imports
    assert not re.search("numpy|pandas|pydantic|rich|numba|matplotlib|tables", imports)
