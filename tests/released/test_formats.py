"""Files that the program once wrote, from synthetic inputs, and what it printed then. They never change."""

import json
from pathlib import Path

import pandas as pd
import pytest

import v2hsim
from v2hsim.results.file_format import FORMAT_VERSION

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
