import json
from pathlib import Path

import pytest

from tests.fitting.logs import wallbox_log
from v2hsim.fitting import fit
from v2hsim.scenario.schema import Scenario
from v2hsim.scenario.toml_file import read_scenario

# The efficiencies of the curve [200, 100, 50] at 10 kW.
POINTS = "10%=93.8,50%=97,100%=96.5"
CURVE = [200, 100, 50]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A fit needs none of the sample inputs."""
    monkeypatch.chdir(tmp_path)


def test_the_output_is_a_scenario_with_the_fitted_keys(cli):
    log = wallbox_log({"wallbox.preset": "measured", "control.dead_time_s": 3})
    log.to_csv("log.csv", index=False)
    Path("wallbox.toml").write_text(cli("fit log.csv --set control.dead_time_s=3").stdout)
    expected = Scenario().with_settings(fit(log, settings={"control.dead_time_s": 3}).settings)
    assert read_scenario("wallbox.toml") == expected


def test_json_is_one_flat_object(cli):
    wallbox_log({}).to_csv("log.csv", index=False)
    flat = json.loads(cli("fit log.csv --json").stdout)
    assert not any(isinstance(value, dict) for value in flat.values())
    assert flat["discharge_dc_simulated_kwh"] == pytest.approx(flat["discharge_dc_measured_kwh"], rel=1e-5)


@pytest.mark.parametrize(
    ("options", "key"),
    [
        (f"--charge {POINTS} --rating 10kW", "wallbox.charge_loss_w"),
        ("--charge '1 kW = 0.938' --charge 5000W:0.97 --charge 10000=0.965", "wallbox.charge_loss_w"),
        ("--charge 938W=93.8%,4850W=97%,9650W=96.5% --side dc --device battery", "battery.charge_loss_w"),
        (f"--points {POINTS} --rating 10000 --device inverter", "inverter.loss_w"),
    ],
)
def test_points_on_the_command_line(cli, options, key):
    assert json.loads(cli(f"fit {options} --json").stdout)[key] == CURVE


def test_a_german_spreadsheet(cli):
    text = "Prüfbericht\r\n\r\nLeistung (kW);Wirkungsgrad\r\n1,0;93,8 %\r\n5,0;97,0 %\r\n10,0;96,5 %\r\n"
    Path("sheet.csv").write_bytes(text.encode("cp1252"))
    assert json.loads(cli("fit sheet.csv --json").stdout)["wallbox.charge_loss_w"] == CURVE


def test_a_fault_names_file_and_line(cli):
    Path("sheet.csv").write_text("power_w,efficiency\n1000,93.8\n\n5000,197\n10000,96.5\n")
    assert "sheet.csv, line 4: an efficiency of 197 %" in cli("fit sheet.csv", 2).stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "either a file, or points"),
        ("nowhere.csv", "no such file"),
        ("--charge ,", "no point"),
        ("--charge 1kW=93,8", '"8" is no point'),
        ("--charge 1=93.8,5=97,10=96.5", "may be in W, in kW"),
        (f"--charge {POINTS} --rating 10kVA", "is no power"),
        (f"--charge {POINTS} --rating 10kW --device inverter", "neither charges nor discharges"),
        (f"--points {POINTS} --side ac --device inverter", "--set inverter.output_w"),
        (f"--charge {POINTS} --set wallbox.charge_loss_w=[1,2,3]", "what the fit finds out"),
    ],
)
def test_refusals(cli, options, message):
    assert message in cli(f"fit {options}", 2).stderr
