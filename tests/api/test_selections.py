"""Choosing runs, adding columns, and exporting from Python."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
import pytest

import v2hsim
from tests.results.studies import ODD_NAME, STUDIES, study_of
from tests.samples import FILES, FLEET, write_fleet

PV = "pv.peak_power_kwp"
read_excel = partial(pd.read_excel, engine="openpyxl")


@pytest.fixture
def sweep():
    """Three sizes with three cars each."""
    return v2hsim.Results(study_of("sweep"))


def test_every_way_of_choosing_gives_the_same_runs(sweep):
    mask = sweep.runs[PV] == 0
    shuffled = sweep.runs.sort_values("autarky")[PV] == 0
    masks = [mask, shuffled, mask.to_numpy(), mask.tolist(), mask.astype("boolean").where(mask)]
    for choice in [*masks, slice(3, 6), [3, 4, -4], np.arange(3, 6), range(3, 6), mask.index[mask]]:
        assert isinstance(chosen := sweep[choice], v2hsim.Results)
        assert chosen == [sweep[3], sweep[np.int64(4)], sweep[-4]]
    assert sweep[3:][::2][[1]] == [sweep[5]]


@pytest.mark.parametrize(
    ("choice", "error"),
    [
        ([True, False], v2hsim.InputError),
        (pd.Series(True, range(1, 10)), v2hsim.InputError),
        ([9], IndexError),
        (9, IndexError),
        ([0.5], TypeError),
        ("autarky", TypeError),
        (["autarky"], TypeError),
    ],
)
def test_bad_choices(sweep, choice, error):
    with pytest.raises(error):
        sweep[choice]


def test_a_slice_does_what_a_list_did(sweep):
    part, runs = sweep[:2], [sweep[0], sweep[1]]
    assert isinstance(part, Sequence) and part == runs and runs == part and part != runs[::-1]
    assert part + sweep[2:3] == part + runs[:0] + [sweep[2]] == runs[:1] + sweep[1:3]
    assert (part.index(runs[1]), runs[0] in part, 2 * part, [*reversed(part)]) == (
        1,
        True,
        runs * 2,
        runs[::-1],
    )
    assert len({sweep, sweep[:], part}) == 2


def test_an_empty_selection(sweep):
    none = sweep[sweep.runs["autarky"] > 2]
    assert none == [] == none[:] and none.runs.empty and none.monthly.empty and none._repr_html_() is None
    with pytest.raises(v2hsim.InputError, match="No run is chosen"):
        _ = none.summary


def test_the_tables_are_those_of_the_chosen_runs(sweep):
    chosen = sweep[sweep.runs["profile"] == "car_1"]
    assert chosen.runs.index.tolist() == [0, 1, 2]
    assert chosen.summary[PV].tolist() == [10, 0, 5]
    assert chosen.summary["net_cost_eur"].tolist() == sweep.runs["net_cost_eur"][1::3].tolist()
    monthly = sweep[[7, 0]].monthly
    assert monthly.columns.equals(sweep.monthly.columns) and monthly["run"].tolist() == [0, 0, 1, 1]
    np.testing.assert_array_equal(monthly.iloc[:2, 2:], sweep[7].monthly)


def test_variants_are_not_compared_on_different_profiles(sweep):
    chosen = sweep[[0, 1, 3]]
    assert chosen.summary["profile"].tolist() == ["car_0", "car_1", "car_0"]
    assert "as means of" not in chosen._repr_html_()
    with pytest.raises(v2hsim.InputError, match="needs"):
        chosen.plot("sweep")


def test_a_part_of_the_loss_cascade_is_a_plain_table():
    losses = v2hsim.Results(study_of("losses"))
    assert losses[1:].summary["net_cost_eur"].tolist() == losses.runs["net_cost_eur"][1:].tolist()
    pd.testing.assert_frame_equal(losses[:].summary, losses.summary)


@pytest.mark.slow
@pytest.mark.parametrize("name", STUDIES)
def test_any_study_and_its_parts_show_themselves(name):
    results = v2hsim.Results(study_of(name))
    for shown in (results, results[-1], results[-1:], results[::-2]):
        assert "<table" in (page := shown._repr_html_()) and "<script" not in page
        with v2hsim.in_language("de"):
            assert "<table" in shown._repr_html_()


@pytest.mark.slow
def test_a_selection_from_a_file_is_plotted_and_reported(cli):
    cli(f"sweep {FILES} --vary {PV}=4,8,12 --out sizes.h5")
    chosen = v2hsim.open_results("sizes.h5")[1:]
    assert chosen.plot("sweep").axes[0].lines[0].get_xdata().tolist() == [8, 12]
    assert "2 runs" in chosen.report("chosen.html").read_text("utf-8")
    assert "2 runs" in chosen[[0, 0]].report("plain.html").read_text("utf-8")
    with pytest.raises(v2hsim.InputError, match="being read"):
        chosen.export("load.csv", overwrite=True)


@pytest.mark.filterwarnings("ignore:The inplace keyword")
def test_an_added_column_stays_and_other_edits_do_not(sweep):
    summary, original = sweep.summary, sweep.runs.copy()
    sweep.runs["number"] = range(9)
    sweep.runs.loc[sweep.runs[PV] == 0, "note"] = "no PV"
    edited = sweep.runs
    edited["net_cost_eur"] = 0.0
    edited.sort_values("autarky", inplace=True)
    del edited[PV]
    pd.testing.assert_frame_equal(sweep.summary, summary)
    pd.testing.assert_frame_equal(sweep.runs.drop(columns=["number", "note"]), original)
    assert sweep[[4, 0]].runs[["number", "note"]].fillna("").values.tolist() == [[4, "no PV"], [0, ""]]
    sweep.runs.sort_values("autarky", inplace=True, ignore_index=True)
    del sweep.runs["note"]
    assert sweep.runs["number"].tolist() == list(range(9)) and "note" not in sweep.runs


@pytest.mark.parametrize("ending", ["csv", "xlsx", "parquet"])
def test_added_columns_of_any_type_are_exported(sweep, tmp_path, ending):
    runs = sweep.runs
    runs["time"], runs["day"], runs["run"] = "=1+1", pd.Timestamp("2025-01-01"), 5
    runs[7], runs["size"] = pd.array([1, None, 3] * 3), pd.cut(runs[PV], [-1, 5, 10])
    read = {"csv": pd.read_csv, "xlsx": read_excel, "parquet": pd.read_parquet}[ending]
    table = read(sweep[1:3].export(tmp_path / f"runs.{ending}"))
    expected = [1, "'=1+1" if ending == "csv" else "=1+1", "2025-01-01 00:00:00", 5, 3, "(5, 10]"]
    assert table.loc[1, ["run", "time", "day", "run_added", "7", "size"]].tolist() == expected
    assert table["7"].isna().tolist() == [True, False]


def test_a_run_exports_its_series_or_its_tables(sweep, tmp_path):
    hours = pd.read_csv(sweep[4].export(tmp_path / "hours.csv", step="1h"))
    assert hours["grid_w"].tolist() == pytest.approx(sweep[4].series(step="1h")["grid_w"].tolist())
    sheets = read_excel(sweep[4].export(tmp_path / "run.xlsx", "all"), sheet_name=None)
    assert list(sheets) == ["summary", "runs", "monthly"]
    assert sheets["runs"][["profile", PV]].values.tolist() == [["car_1", 0]]


def test_all_tables_include_the_failures(tmp_path):
    path = v2hsim.Results(study_of("interrupted sweep")).export(tmp_path / "all.xlsx", "all")
    assert read_excel(path, "failures")["profile"].tolist() == [ODD_NAME]


@pytest.mark.slow
def test_all_tables_of_an_appraised_fleet(cli, folder):
    write_fleet(folder)
    cli(f"economics {FLEET} --set economics.scale_to_year=true --out fleet.h5")
    cli("export fleet.h5 --table all --out fleet.xlsx")
    sheets = read_excel("fleet.xlsx", sheet_name=None)
    assert list(sheets) == ["summary", "runs", "monthly", "vehicles", "stays", "cash_flows", "costs_by_item"]
    assert (
        sheets["vehicles"]["vehicle"].tolist() == v2hsim.open_results("fleet.h5").vehicles["vehicle"].tolist()
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"table": "all"}, "End it in .xlsx"),
        ({"table": "montly"}, "Did you mean monthly"),
        ({"table": "runs", "run": 0}, "Choose one"),
        ({"step": "1h"}, "several runs"),
    ],
)
def test_bad_exports(sweep, tmp_path, options, message):
    with pytest.raises(v2hsim.InputError, match=message):
        sweep.export(tmp_path / "out.csv", **options)
    assert not list(tmp_path.iterdir())
