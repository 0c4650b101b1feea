import json
import pickle
import shutil
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest

import v2hsim
from tests.samples import FILES, HOUSE
from v2hsim.core.timeline import DAY_S, Period
from v2hsim.inputs.sources import Sources

AWAKE = "--vary vehicle.awake_w=0,99"
INPUTS = {"load": "load.csv", "pv": "pv.csv", "mobility": "trips.csv"}


@pytest.fixture
def path(cli):
    cli(f"batch {HOUSE} --mobility cars --prices prices.csv --out r.h5")
    return Path("r.h5")


@pytest.mark.parametrize(
    "command",
    [
        f"run {FILES}",
        f"run {HOUSE} --mobility none --set battery.capacity_kwh=5",
        "run --load load.csv --weather weather.csv --set inputs.refine=synthetic",
        f"batch {HOUSE} --mobility cars --mobility none --mobility 'Müller 車.csv'",
        f"sweep {FILES} --vary battery.capacity_kwh=0,2.5 --vary control.strategy=v2h,on-arrival",
        f"sweep {FILES} --vary 'wallbox.charge_loss_w=[90,100,40],[80,90,30]' --vary losses.standby=false",
        f"sensitivity {FILES} --vary wallbox.preset=measured --vary pv.peak_power_kwp=5",
        f"sensitivity {FILES} --method morris --samples 2 --vary pv.peak_power_kwp=5,9 {AWAKE}",
        f"sweep {FILES} --prices prices.csv --vary control.strategy=smart,optimum",
        f"losses {FILES}",
        f"compare {FILES}",
    ],
)
def test_a_file_gives_back_what_the_command_printed(cli, command, caplog):
    shutil.copy("trips.csv", "Müller 車.csv")
    printed = json.loads(cli(f"{command} --out r.h5 --json").stdout)
    assert json.loads(cli("show r.h5 --json").stdout) == printed
    assert "Complete." in cli("show r.h5").stdout

    rows = printed if isinstance(printed, list) else [printed]
    table = pd.read_hdf("r.h5", "runs")
    assert list(table) == list(rows[0])
    assert list(table.profile) == [row["profile"] for row in rows]
    assert list(table.saving_eur) == [row["saving_eur"] for row in rows]

    results = v2hsim.open_results("r.h5")
    for run in (results[0], results[-1]):
        kwh = run.series(step="1h").grid_w.sum() / 1000
        assert kwh == pytest.approx(run.kpis.grid_import_kwh - run.kpis.grid_export_kwh)
    assert "replay" not in caplog.text


@pytest.mark.usefixtures("folder")
def test_labels_of_mixed_types_keep_them():
    vary = {"inputs.annual_load_kwh": [None, 3000], "inputs.refine": [None, "hold"]}
    results = v2hsim.sweep(vary=vary, out="r.h5", **INPUTS)
    again = v2hsim.open_results("r.h5")
    pd.testing.assert_frame_equal(again.runs, results.runs)
    pd.testing.assert_frame_equal(again.monthly, results.monthly)
    assert [run.scenario.model_dump() for run in again] == [run.scenario.model_dump() for run in results]


def test_h5py_reads_the_documented_layout(path):
    with h5py.File(path) as file:
        assert file.attrs["format_version"] == 2
        assert set(file) == {"runs", "monthly", "units", "scenarios", "given", "sources", "study", "inputs"}
        assert set(file["inputs"]) == {"load_0", "pv_0", "prices_0", "trips"}
        assert file["inputs/load_0"].attrs["step_s"] == 60
        np.testing.assert_array_equal(file["inputs/load_0"], pd.read_csv("load.csv").load_w)
        assert file["monthly"]["load_kwh"][:2].sum() == pytest.approx(file["runs"]["load_kwh"][0])
        assert dict(file["units"][()].tolist())[b"saving_eur"] == b"EUR"
        assert json.loads(file["scenarios"][3])["site"]["timezone"] == "Europe/Berlin"


def test_nothing_in_the_file_is_a_pickle_or_needs_a_plugin(cli):
    cli(f"compare {FILES} --series 1h --out r.h5")
    with h5py.File("r.h5") as file:
        names = ["/"]
        file.visit(names.append)
        for node in (file[name] for name in names):
            texts = [value for value in node.attrs.values() if isinstance(value, bytes | str)]
            # Every pickle ends in a full stop, which is also how PyTables spots them.
            assert [text for text in texts if text[-1:] in (b".", ".")] == []
            if isinstance(node, h5py.Dataset):
                assert not node.dtype.hasobject
                assert node.compression == "gzip"
                assert "PSEUDOATOM" not in node.attrs


class MakesFolder:
    def __reduce__(self):
        return Path.mkdir, (Path("unpickled"),)


def test_opening_a_file_does_not_unpickle(cli, path):
    payload = pickle.dumps(MakesFolder(), protocol=0)
    with h5py.File(path, "r+") as file:
        for name in ("/", "runs", "inputs/load_0"):
            file[name].attrs["note"] = np.bytes_(payload)
    cli("show r.h5")
    cli("export r.h5 --run 1 --out r.csv")
    cli(f"batch {HOUSE} --mobility cars --prices prices.csv --out r.h5 --resume")
    assert not Path("unpickled").exists()
    pickle.loads(payload)
    assert Path("unpickled").exists()


def test_a_dataset_in_another_file_is_not_followed(cli, path):
    shutil.copy(path, "other.h5")
    with h5py.File(path, "r+") as file:
        del file["inputs/load_0"]
        file["inputs/load_0"] = h5py.ExternalLink("other.h5", "inputs/load_0")
    assert "damaged" in cli("show r.h5", 2).stderr


def test_any_second_is_there_after_the_inputs_are_gone(folder):
    seconds = v2hsim.run(out="r.h5", settings={"battery.capacity_kwh": 5}, **INPUTS).series(step="1s")
    for file in folder.glob("*.csv"):
        file.unlink()
    pd.testing.assert_frame_equal(v2hsim.open_results("r.h5")[0].series(step="1s"), seconds, check_exact=True)


@pytest.mark.usefixtures("folder")
def test_the_seconds_of_synthetic_inputs_come_back(monkeypatch):
    start_s = Period.of_year(2025, "Europe/Berlin").start_s + 150 * DAY_S
    monkeypatch.setattr(
        Sources, "_calendar", lambda *_: Period(start_s, start_s + 2 * DAY_S, "Europe/Berlin")
    )
    seconds = v2hsim.run(out="r.h5", settings={"inputs.seed": 7}).series(step="1s")
    assert seconds.pv_ac_w.nunique() > 2 * 1440
    pd.testing.assert_frame_equal(v2hsim.open_results("r.h5")[0].series(step="1s"), seconds, check_exact=True)


def test_a_changed_file_is_said_to_drift(cli, path):
    assert "replay" not in cli("export r.h5 --run 0 --out before.csv").stderr
    with h5py.File(path, "r+") as file:
        file["inputs/load_0"][:600] += 500
    assert "no longer gives the stored figures" in cli("export r.h5 --run 0 --out after.csv").stderr


@pytest.mark.parametrize("share", [0.01, 0.5, 0.99])
def test_a_truncated_file(cli, path, share):
    content = path.read_bytes()
    path.write_bytes(content[: int(share * len(content))])
    assert "r.h5 is truncated or damaged" in cli("show r.h5", 2).stderr


@pytest.mark.parametrize("dataset", ["runs", "monthly", "scenarios", "sources", "study", "inputs/pv_0"])
def test_a_file_that_lacks_a_part(cli, path, dataset):
    with h5py.File(path, "r+") as file:
        del file[dataset]
    assert f"{dataset} is missing" in cli("show r.h5", 2).stderr


def test_foreign_missing_and_newer_files(cli, path):
    pd.DataFrame({"a": [1]}).to_hdf("pandas.h5", key="runs")
    Path("empty.h5").touch()
    for name in ("pandas.h5", "empty.h5", "load.csv"):
        assert f"{name} is not a V2Hsim results file" in cli(f"show {name}", 2).stderr
    assert "There is no file" in cli("show nothing.h5", 2).stderr
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 99
    assert "Upgrade V2Hsim" in cli("show r.h5", 2).stderr


def test_a_scenario_key_of_a_later_release(cli, path):
    with h5py.File(path, "r+") as file:
        file["scenarios"][0] = b'{"sauna": {}}'
    message = cli("show r.h5", 2).stderr
    assert "sauna" in message
    assert "upgrade V2Hsim" in message


def test_a_failed_write_leaves_the_old_file_and_no_draft(cli, path, folder, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    content, files = path.read_bytes(), set(folder.iterdir())
    monkeypatch.setattr("os.fsync", full)
    assert "No space left" in cli(f"run {FILES} --out r.h5 --overwrite", 2).stderr
    assert path.read_bytes() == content
    assert set(folder.iterdir()) == files


def test_an_existing_file_needs_overwrite_and_keeps_its_permissions(cli, path):
    path.chmod(0o600)
    mode = path.stat().st_mode
    assert "--overwrite" in cli(f"run {FILES} --out r.h5", 2).stderr
    cli(f"run {FILES} --out r.h5 --overwrite")
    assert len(v2hsim.open_results(path)) == 1
    assert path.stat().st_mode == mode


def test_series_in_the_file_are_those_of_the_replay(cli):
    cli(f"batch {HOUSE} --mobility cars --series 15min --out r.h5")
    stored, replayed = pd.read_hdf("r.h5", "series/run_2"), v2hsim.open_results("r.h5")[2].series()
    assert list(pd.to_datetime(stored.pop("time_s"), unit="s", utc=True)) == list(replayed.index)
    pd.testing.assert_frame_equal(stored, replayed.reset_index(drop=True))


def test_series_that_cannot_be_stored_are_refused_before_the_work(cli, monkeypatch):
    monkeypatch.setattr("v2hsim.results.file_writer.MAX_SERIES_ROWS", 1000)
    assert "4,320 rows" in cli(f"run {FILES} --series 1min --out r.h5", 2).stderr
    assert "not a step" in cli(f"run {FILES} --series often --out r.h5", 2).stderr
    assert not Path("r.h5").exists()
