"""Files that the program once wrote, from synthetic inputs, and what it printed then. They never change."""

import json
from pathlib import Path

import pandas as pd
import pytest

import v2hsim
from v2hsim.core.control import Response
from v2hsim.results.file_format import FORMAT_VERSION
from v2hsim.studies import tasks
from v2hsim.system import build_case

FILES = sorted(Path(__file__).parent.glob("format_*.h5"))


def test_each_format_has_its_file():
    assert [path.stem for path in FILES] == [f"format_{number}" for number in range(1, FORMAT_VERSION + 1)]


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_it_opens_whole(path):
    printed, results = json.loads(path.with_suffix(".json").read_text("utf-8")), v2hsim.open_results(path)
    assert [
        {key: run.to_dict()[key] for key in row} for run, row in zip(results, printed, strict=True)
    ] == printed
    assert results[0].scenario["battery.capacity_kwh"] == 5
    assert list(results[2].vehicles.index)[1:] == ["van", "guests"]


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_its_runs_replay_to_the_stored_series(path, caplog):
    """The fleets have a limit, under which emergency charges began too late. Their replays say so."""
    for number, run in enumerate(v2hsim.open_results(path)):
        caplog.clear()
        stored = pd.read_hdf(path, f"series/run_{number}").drop(columns="time_s")
        holds = run.series(step="1h")[list(stored)].to_numpy() == pytest.approx(stored.to_numpy(), abs=1)
        assert holds == ("replay" not in caplog.text) == (not run.scenario.vehicles)


def test_a_run_that_was_stepped_without_rounding_replays_without_a_warning(folder, caplog, monkeypatch):
    """Ending a lag early moves a threshold in few years. A far earlier end does so in any."""
    files = {"load": "load.csv", "pv": "pv.csv", "mobility": "trips.csv"}
    with monkeypatch.context() as patch:
        patch.setattr(tasks, "build_case", lambda *given: build_case(*given).unrounded())
        stored = v2hsim.run(**files, out="r.h5").kpis["grid_import_kwh"]
    monkeypatch.setattr(Response.__new__, "__defaults__", (1000.0,))
    assert v2hsim.run(**files).kpis["grid_import_kwh"] != pytest.approx(stored, abs=1e-3)
    grid_w = v2hsim.open_results("r.h5")[0].series(step="1s").grid_w
    assert grid_w.clip(lower=0).sum() / 3.6e6 == pytest.approx(stored, abs=1e-9)
    assert "replay" not in caplog.text
