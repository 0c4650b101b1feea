"""Shared folders, open files, old consoles and the paths of other systems."""

import json
import os
import shutil
import subprocess
import sys
import threading
from pathlib import Path
from urllib.parse import unquote

import h5py
import pandas as pd
import pytest
from numpy.lib.recfunctions import drop_fields

import v2hsim
from v2hsim.core import files
from v2hsim.core.errors import InputError
from v2hsim.results import file_access

FILES = "--load load.csv --pv pv.csv --mobility trips.csv"
GIVEN = {"load": "load.csv", "pv": "pv.csv", "mobility": "trips.csv"}


def hidden(folder):
    return [path.name for path in folder.glob(".*")]


def test_a_second_study_is_refused_while_the_first_has_the_file(cli, folder):
    refusals = []

    def interfere(_):
        def second():
            with pytest.raises(InputError, match="being written by another") as refusal:
                v2hsim.run(out="r.h5", overwrite=True, **GIVEN)
            refusals.append(refusal)

        (thread := threading.Thread(target=second)).start()
        thread.join()

    v2hsim.run(out="r.h5", progress=interfere, settings={"pv.peak_power_kwp": 3}, **GIVEN)
    assert refusals
    assert v2hsim.open_results("r.h5")[0].scenario["pv.peak_power_kwp"] == 3
    assert hidden(folder) == []


def test_a_killed_process_leaves_no_lock(folder):
    script = (
        "from v2hsim.core.files import reserved\nwith reserved('r.h5', False):\n print(flush=True); input()"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as other:
        other.stdout.readline()
        with pytest.raises(InputError, match="being written"), files.reserved("r.h5", False):
            pass
        other.kill()
    with files.reserved("r.h5", False):
        pass
    assert hidden(folder) == []


@pytest.mark.parametrize(
    "line",
    [
        "run --load in.h5 --pv pv.csv --out in.h5",
        "run --load load.csv --pv pv.csv --mobility in.html --report in.html",
        "run --load load.csv --pv pv.csv --set 'vehicles=[{trips=\"in.html\"}]' --report in.html",
        "run scenario.html --report scenario.html",
        "export r.h5 --out load.csv",
        "export r.h5 --out trips.csv",
        "export r.h5 --out link.csv",
        "export elsewhere/r.h5 --out trips.csv",
        "export old.h5 --out trips.csv",
    ],
)
def test_no_output_replaces_an_input(cli, folder, line):
    shutil.copy("load.csv", "in.h5")
    shutil.copy("trips.csv", "in.html")
    Path("scenario.html").write_text('[inputs]\nload = "load.csv"\npv = "pv.csv"\n')
    os.link("pv.csv", "link.csv")
    if line.startswith("export"):
        cli(f"run {FILES} --out r.h5")
        Path("elsewhere").mkdir()
        shutil.copy("r.h5", "elsewhere")
        with h5py.File(shutil.copy("r.h5", "old.h5"), "r+") as file:
            about = json.loads(file.pop("study")[()].tobytes()) | {"input_files": None}
            file["study"] = memoryview(json.dumps(about).encode())
    before = Path(line.split()[-1]).read_bytes()
    assert "being read" in cli(f"{line} --overwrite", 2).stderr
    assert Path(line.split()[-1]).read_bytes() == before


@pytest.fixture
def held_open(monkeypatch):
    """The names of files that another program has open, which Windows then refuses to replace."""
    names, replace = set(), Path.replace

    def refusing(draft, path):
        if Path(path).name in names:
            raise PermissionError(13, "Access is denied")
        return replace(draft, path)

    monkeypatch.setattr(Path, "replace", refusing)
    monkeypatch.setattr(files, "RETRY_AFTER_S", (0,))
    return names


def test_results_get_another_name_while_theirs_is_open(cli, folder, held_open, monkeypatch):
    monkeypatch.setattr("v2hsim.studies.runner.WAVE_EFFORT", 0)
    Path("r-2.h5").write_text("someone's")
    held_open |= {"r.h5", "r.html", "t.csv.gz"}
    result = cli(f"sweep {FILES} --vary pv.peak_power_kwp=4,6,8 --out r.h5 --report r.html")
    assert "The results are in r-3.h5" in result.stderr
    assert result.stderr.endswith("r-2.html\n")
    assert len(v2hsim.open_results("r-3.h5")) == 3
    assert "to t-2.csv.gz" in cli("export r-3.h5 --out t.csv.gz").stderr
    assert sorted(path.name for path in folder.glob("r*")) == ["r-2.h5", "r-2.html", "r-3.h5"]
    assert hidden(folder) == []


def test_a_study_returns_to_its_name_once_that_is_free(folder, held_open, monkeypatch):
    monkeypatch.setattr("v2hsim.studies.runner.WAVE_EFFORT", 0)
    held_open.add("r.h5")
    release = lambda _: Path("r-2.h5").exists() and held_open.clear()  # noqa: E731
    v2hsim.sweep(vary={"pv.peak_power_kwp": [4, 6, 8]}, out="r.h5", progress=release, **GIVEN)
    assert [path.name for path in folder.glob("r*")] == ["r.h5"]


@pytest.mark.parametrize("line", ["init s.toml", "profiles generate --out ."])
def test_a_failed_write_leaves_no_half(cli, folder, monkeypatch, line):
    def fail(_):
        raise OSError(28, "No space left on device")

    before = set(folder.iterdir())
    monkeypatch.setattr(os, "fsync", fail)
    assert "No space left" in cli(line, 2).stderr
    assert set(folder.iterdir()) == before


def test_a_locked_results_file_is_not_called_damaged(cli, monkeypatch):
    cli(f"run {FILES} --out r.h5")

    def refuse(_):
        raise PermissionError(13, "The process cannot access the file")

    monkeypatch.setattr(Path, "read_bytes", refuse)
    assert "is locked" in cli("show r.h5", 2).stderr


def rename_kind(file):
    file.attrs["kind"] = "sweep"


def drop_column(file):
    file["runs"] = drop_fields(file.pop("runs")[()], "autarky", usemask=False)


def spoil_saving(file):
    table = file["runs"][()]
    table["saving_eur"] = float("inf")
    file["runs"][()] = table


@pytest.mark.slow
@pytest.mark.parametrize(
    ("edit", "line"),
    [
        (rename_kind, "show r.h5"),
        (drop_column, "report r.h5 --out r.html"),
        (spoil_saving, "show r.h5 --json"),
    ],
)
def test_an_edited_results_file_gets_a_message(cli, edit, line):
    cli(f"run {FILES} --out r.h5")
    with h5py.File("r.h5", "r+") as file:
        edit(file)
    assert "If it was edited" in cli(line, 2).stderr


@pytest.mark.slow
def test_a_large_file_is_read_as_it_is_needed(cli, monkeypatch):
    printed = cli(f"sweep {FILES} --vary tariff.import_eur_per_kwh=0.2:0.41:0.001 --out r.h5").stdout
    monkeypatch.setattr(file_access, "COPIED_BYTES", 0)
    monkeypatch.setattr(file_access, "_PIECE_BYTES", 1000)
    results = v2hsim.open_results("r.h5")
    assert len(results.runs) == 211
    assert results._study.scenario_of.cache_info().misses == 0
    assert results[200].scenario["tariff.import_eur_per_kwh"] == 0.4
    assert results[200].monthly.sum()["load_kwh"] == pytest.approx(results.runs["load_kwh"][200])
    assert results._study.scenario_of.cache_info().misses == 1
    assert cli("show r.h5").stdout.split("\n", 1)[1] == printed
    cli(f"run {FILES} --out r.h5 --overwrite")
    with pytest.raises(InputError, match="Open it again"):
        _ = results[5].scenario


def command(*words, **options):
    environment = os.environ | options.pop("env", {})
    line = [sys.executable, "-X", "warn_default_encoding", "-m", "v2hsim", *words]
    return subprocess.run(line, env=environment, stderr=subprocess.PIPE, check=False, **options)


@pytest.mark.slow
def test_an_old_console_and_a_locale_without_utf_8(folder):
    Path("ä.toml").write_text('[[vehicles]]\nname = "Zoë/€"\ntrips = "trips.csv"\n', "utf-8")
    env = {"PYTHONIOENCODING": "cp850", "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    options = [
        "--load",
        "load.csv",
        "--pv",
        "pv.csv",
        "--set",
        "economics.scale_to_year=true",
        "--out",
        "r.h5",
    ]
    done = command("economics", "ä.toml", *options, env=env, stdout=subprocess.PIPE)
    assert done.returncode == 0, done.stderr
    assert b"EUR" in done.stdout
    assert b"CO2" in done.stdout
    assert not [line for line in done.stderr.splitlines() if b"EncodingWarning" in line and b"v2hsim" in line]
    assert list(v2hsim.open_results("r.h5")[0].vehicles.index) == ["Zoë/€"]


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_full_output():
    with Path("/dev/full").open("wb") as full:
        done = command("--help", stdout=full)
    assert (done.returncode, done.stderr.count(b"\n")) == (2, 1)
    assert b"The output cannot be written" in done.stderr


def test_patterns_survive_the_expansion_that_click_does_on_windows(folder, monkeypatch):
    from click.utils import _expand_args

    from v2hsim.cli import _with_patterns_kept

    assert _expand_args(_with_patterns_kept(["run", "--load", "*.csv"])) == ["run", "--load=*.csv"]


@pytest.mark.skipif(os.name == "nt", reason="the paths are foreign only elsewhere")
@pytest.mark.parametrize("path", [r"data\load.csv", r".\data\load.csv", r"C:\Users\a\study\data\load.csv"])
def test_a_scenario_from_windows(folder, path):
    (folder / "data").mkdir()
    shutil.copy("load.csv", "data")
    Path("s.toml").write_text(f"[inputs]\r\nload = '{path}'\r\n")
    assert Path(v2hsim.read_scenario("s.toml")["inputs.load.file"]) == Path("data/load.csv")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[inputs]\nload = "data\\new.csv"', "single quotes"),
        ("[inputs]\nload = 'D:\\nowhere.csv'", "another system|nowhere"),
        ("a = " + "[" * 5000 + "]" * 5000, "nested"),
        ("a = " + "[" * 100 + "]" * 100, "nested"),
        ("a." * 50_000 + "b = 1", "nested"),
        ("[pv]\npeak_power_kwp = " + "9" * 5000, "digits"),
        ("#" * 3_000_000, "limit of 2 MB"),
        ("[[vehicles]]\ncount = 1000\n" * 1000, "1,000,000 vehicles"),
        ("[[vehicles]]\nvisitors = { per_day = 2000 }\n" * 3, "6,000 vehicles and visitors"),
        ("[[vehicles]]\n" * 100_000, "100,000 vehicles"),
        ("[wallbox]\ndischarge_loss_w = [1e300, 0, 0]", "wallbox.discharge_loss_w loses"),
        ("[battery]\ncharge_loss_w = [-1e6, 1e6, 0]", "battery.charge_loss_w loses 2.5e.05 W at 50%"),
        ("[[vehicles]]\nwallbox = { dc_charge_loss_w = [0, 2e4, 0] }", "vehicles.1.wallbox.dc_charge_loss_w"),
        ("[inverter]\nloss_w = [0, 0, 1e5]", "inverter.loss_w"),
    ],
    ids=lambda text: text[:20],
)
def test_a_scenario_beyond_reason(folder, text, message):
    Path("s.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        v2hsim.run("s.toml", pv="pv.csv")


@pytest.mark.parametrize("values", ["1:1e999999:1", "1:199999:1 --vary inputs.seed=1:199999:1"])
def test_too_many_runs(cli, values):
    assert "the limit is 200,000" in cli(f"sweep --vary pv.peak_power_kwp={values}", 2).stderr


def test_any_name_of_a_vehicle_is_stored_with_its_series(folder):
    vehicles = [{"name": name} for name in ("a/b", "a%2Fb", "_v_")]
    v2hsim.run(load="load.csv", pv="pv.csv", settings={"vehicles": vehicles}, out="r.h5", series="1h")
    stored = pd.read_hdf("r.h5", "series/run_0").filter(like=".vehicle_soc")
    assert [unquote(name) for name in stored] == [f"{each['name']}.vehicle_soc" for each in vehicles]


def test_tls_without_certificates(cli):
    assert "certificates" in cli(f"run {FILES} --scheduler tls://127.0.0.1:9", 2).stderr
