"""What the user typed takes effect, or is refused, or gets a note."""

import json
import re
from pathlib import Path

import pytest

import v2hsim
from tests.samples import FILES, FLEET, HOUSE, write_fleet
from v2hsim.studies import runner

PROFILES = Path(__file__).parents[2] / "profiles"
YEAR = "--set economics.scale_to_year=true"
QUOTE = YEAR + " --economics --set economics.{}.price_eur=1950 --vary"
POINTS = "fit --rating 11kW --points 10%=94.5,50%=97.1,100%=96.5"
INPUTS = {"load": "load.csv", "pv": "pv.csv", "mobility": "trips.csv"}


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"run {FILES} --load pv.csv", "--load takes one value, but got load.csv and pv.csv"),
        ("breakeven --vary vehicle.awake_w --vary wallbox.standby_w", "--vary takes one value"),
        ("export r.h5 --out a.csv --out=b.csv", "--out takes one value"),
        ("profiles generate --out a --seed 1 --seed 2", "--seed takes one value"),
        ("inspect load.csv --kind load --step 60 --step-s 900", "takes one value"),
        ("inspect load.csv --kind load --cumulative --no-cumulative", "contradicts --no-cumulative"),
        (f"run {FILES} --set inputs.load=pv.csv", "--set and --load give inputs.load.file two values"),
        (f"run {FILES} --set inputs.weather.file=weather.csv", "Both PV and weather are given"),
        (f"run {FILES} --set inputs.mobility.file=none", "Both --mobility and --set"),
        ("run --without all --set losses.standby=true", "--set and --without give losses.standby"),
        (f"sensitivity {FILES} --method morris --samples 0", "--samples is 0"),
        (f"{POINTS} --device inverter --set inverter.input_w=9000", "--rating contradicts"),
        (f"sweep {FILES} {QUOTE.format('battery')} battery.capacity_kwh=2,5,10", "price of one size"),
        (f"sweep {FILES} {QUOTE.format('pv')} pv.peak_power_kwp=2,5", "price of one size"),
        (f"sweep {FILES} {QUOTE.format('wallbox')} wallbox.charge_w=11000,22000", "price of one size"),
        (f"sweep {FLEET} {QUOTE.format('one_way_wallbox')} vehicles.2.wallbox.charge_w=7e3,9e3", "one size"),
    ],
)
def test_a_contradiction_is_refused(cli, folder, line, words):
    write_fleet(folder)
    assert words in cli(line, status=2).stderr


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"run {FILES} --overwrite", "--overwrite: It has no effect"),
        (f"run {FILES} --mobility ./trips.csv", "trips.csv is given more than once"),
        (f"run {FILES} --set pv.peak_power_kwp=0", "inputs.pv.file: It has no effect"),
        (f"run {FILES} --set pv.tilt_deg=9 --set pv.albedo=0.3", "pv.tilt_deg, pv.albedo: They have no"),
        (f"run {FILES} --set mobility.annual_km=9000", "as the trips are given"),
        (f"run {FILES} --set inputs.load_profile=farm", "as the load is given"),
        (f"run {FILES} --set inputs.prices.unit=ct/kWh", "as no prices file is given"),
        (f"run {FILES} --set outage.load_share=0.5", "`v2hsim outage` reads it"),
        (f"run {FILES} --set inputs.load.sheet=A", "The setting sheet has no effect"),
        (f"run {FILES} --set inputs.load.timezone=UTC", "The setting timezone has no effect"),
        (f"sweep {FILES} --set pv.peak_power_kwp=4 --vary pv.peak_power_kwp=2,3", "sweep sets its own"),
        (f"sweep {FILES} --vary charging.points=1,2 --vary tariff.vat=0,1", "points: It has no effect"),
        (f"sensitivity {FILES} --vary tariff.export_eur_per_kwh=0 --samples 4", "--samples: It has no"),
        (f"sensitivity {FILES} --vary tariff.vat=0,0.1,0.2 --method morris --samples 2", "Only the lowest"),
        (f"{POINTS} --sheet A", "--sheet: It has no effect"),
    ],
)
def test_what_has_no_effect_gets_a_note_beside_the_json(cli, line, words):
    result = cli(f"{line} --json")
    assert words in result.stderr
    assert json.loads(result.stdout)


@pytest.mark.parametrize(
    "line",
    [
        f"run {FILES} --load ./load.csv --set inputs.load=load.csv",
        f"run {FILES} --set inputs.mobility=trips.csv --json --json",
        f"run {FILES} --without standby --set losses.standby=false",
        f"sweep {FILES} --set battery.efficiency=0.9 --vary battery.capacity_kwh=0,5",
        f"sweep {FILES} {QUOTE.format('battery')} battery.capacity_kwh=0,2",
        f"sensitivity {FILES} --set vehicle.awake_w=99 --vary vehicle.awake_w=50,200",
        f"sensitivity {HOUSE} --mobility none",
        f"losses {FILES} --set vehicle.awake_w=99",
    ],
)
def test_what_agrees_or_acts_in_some_run_gets_no_note(cli, line):
    assert not re.search("no effect|sets its own", cli(line).stderr)


def test_tables_given_in_parts_are_joined(cli):
    cli(f"run {FILES} --set battery={{capacity_kwh=5}} --set battery={{efficiency=0.9}} --out r.h5")
    battery = v2hsim.open_results("r.h5")[0].scenario.battery
    assert (battery.capacity_kwh, battery.efficiency) == (5, 0.9)


def test_a_file_may_serve_several_commands_and_state_every_default(cli):
    cli("init all.toml --all")
    text = Path("all.toml").read_text("utf-8").partition("## Several vehicles")[0]
    text = re.sub(r"^# (\w+ = [^#\n]*)$", r"\1", text, flags=re.MULTILINE)
    text = text.replace("load_share = 1", "load_share = 0.5").replace(
        "project_years = 20", "project_years = 9"
    )
    Path("all.toml").write_text(text, "utf-8")
    assert "no effect" not in cli(f"run all.toml {HOUSE} --mobility none").stderr


@pytest.mark.parametrize("path", sorted(PROFILES.glob("*.toml")), ids=lambda path: path.stem)
@pytest.mark.slow
def test_the_profiles_set_no_key_in_vain(path, folder):
    command = v2hsim.economics if path.stem in ("economics", "depot") else v2hsim.run
    settings = {"grid.peak_limit_w": 20_000} if path.stem == "peak" else {}
    settings |= {"economics.scale_to_year": True} if command is v2hsim.economics else {}
    assert "no effect" not in " ".join(command(path, pv="pv.csv", settings=settings).notes)


def test_a_baseline_cannot_have_terms_of_its_own(cli):
    Path("b.toml").write_text("economics.discount_rate = 0.1", "utf-8")
    notes = cli(
        f"economics {HOUSE} --mobility none {YEAR} --baseline b.toml --set economics.baseline=grid"
    ).stderr
    assert "the baseline's economics.discount_rate: It has no effect" in notes
    assert "as --baseline takes its place" in notes


def test_a_results_file_keeps_the_notes_on_its_scenario(cli, folder):
    write_fleet(folder)
    cli(f"run {FLEET} --set battery.efficiency=0.9 --out r.h5")
    notes = cli("show r.h5 --summary").stderr
    assert "battery.efficiency: It has no effect" in notes
    assert "--summary: It has no effect" in notes
    assert notes.count("no effect") == 2


def test_a_window_beyond_the_run(cli, caplog):
    cli(f"run {FILES} --out r.h5")
    for window in ("--from 2020-01-01", "--to 2030-01-01"):
        assert "outside the run" in cli(f"plot r.h5 day {window} --out f.svg", status=2).stderr
    assert "does not reach 2025-05-29" in cli("plot r.h5 day --from 2025-05-29T12:00 --out f.svg").stderr
    assert "does not reach 2030-01-01" in cli("export r.h5 --to 2030-01-01 --out a.csv").stderr
    assert "Note" not in cli("export r.h5 --from 2025-05-30 --to 2025-06-02 --out b.csv").stderr
    assert "--from: It has no effect" in cli("plot r.h5 --from 2025-05-31").stderr
    v2hsim.open_results("r.h5")[0].series("2019-01-01")
    assert "does not reach 2019-01-01" in caplog.text


def test_a_duty_replaces_the_household(cli):
    assert (
        "--household: It has no" in cli("profiles generate --duty urban --household retiree --out a").stderr
    )


def test_python_is_told_the_same(folder, monkeypatch):
    with pytest.raises(v2hsim.InputError, match="two values"):
        v2hsim.run(settings={"battery.capacity_kwh": 5, "battery": {"capacity_kwh": 6}})
    with pytest.raises(v2hsim.InputError, match="Both vary and between"):
        v2hsim.breakeven(vary="vehicle.awake_w=0,300", between=(0, 100), **INPUTS)
    batches = runner._batches
    monkeypatch.setattr(runner, "_batches", lambda waves, how: batches(waves, runner.StudyOptions()))
    assert v2hsim.run(jobs=2, scheduler="unused", **INPUTS).notes[0].startswith("--jobs: It has no effect")


def test_of_two_settings_of_a_key_the_last_counts_and_a_note_says_so(cli):
    result = cli(f"run {FILES} --set battery.capacity_kwh=5 --set battery={{capacity_kwh=6}}")
    assert "6 kWh battery" in result.stdout
    assert "battery.capacity_kwh: It is set twice. 6 replaces 5." in result.stderr
