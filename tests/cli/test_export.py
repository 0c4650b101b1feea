import json
import shutil
from functools import partial
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import v2hsim
from tests.samples import FILES, HOUSE, frames

READERS = {
    "csv": pd.read_csv,
    "csv.gz": pd.read_csv,
    "xlsx": partial(pd.read_excel, engine="openpyxl"),
    "parquet": pd.read_parquet,
}
FORMULAS = ["=1+1", "+A1", "-A1", "@SUM(A1)", "{=1+1}"]


@pytest.fixture
def results(cli):
    cli(f"batch {HOUSE} --mobility cars --set battery.capacity_kwh=5 --out r.h5")
    return v2hsim.open_results("r.h5")


@pytest.mark.parametrize("ending", READERS)
def test_a_series_in_each_format(cli, results, ending):
    cli(f"export r.h5 --run 1 --out s.{ending}")
    table, series = READERS[ending](f"s.{ending}"), results[1].series()
    assert list(pd.to_datetime(table.pop("time"))) == list(series.index)
    pd.testing.assert_frame_equal(table, series.reset_index(drop=True), check_dtype=False)


@pytest.mark.parametrize("ending", READERS)
def test_the_runs_in_each_format(cli, ending):
    vary = "--vary 'wallbox.charge_loss_w=[90,100,40]' --vary losses.standby=true,false"
    vary += " --vary pv.peak_power_kwp=0,5"
    rows = json.loads(cli(f"sweep {FILES} {vary} --out r.h5 --json").stdout)
    cli(f"export r.h5 --out runs.{ending}")
    table = READERS[ending](f"runs.{ending}")
    assert list(table) == ["run", *rows[0]]
    assert list(table.saving_eur) == pytest.approx([row["saving_eur"] for row in rows])
    assert list(table.self_consumption.isna()) == [True, False, True, False]
    assert list(table["losses.standby"]) == [True, True, False, False]
    assert set(table["wallbox.charge_loss_w"]) == {"[90, 100, 40]"}


@pytest.mark.parametrize("name", ["monthly", "summary"])
def test_the_other_tables(cli, results, name):
    cli(f"export r.h5 --table {name} --out t.csv")
    pd.testing.assert_frame_equal(pd.read_csv("t.csv"), getattr(results, name), check_dtype=False)


@pytest.mark.parametrize(("step", "step_s"), [("1s", 1), ("1h", 3600), ("7h", None)])
def test_energy_is_conserved(cli, results, step, step_s):
    cli(f"export r.h5 --run 3 --step {step} --out s.csv")
    table, kpis = pd.read_csv("s.csv", index_col="time"), results[3].kpis
    kwh = table.mul(step_s or table.duration_s, axis=0).sum() / 3.6e6
    assert kwh.load_w == pytest.approx(kpis.load_kwh)
    assert kwh.wallbox_w == pytest.approx(kpis.wallbox_charge_kwh - kpis.wallbox_discharge_kwh)
    assert kwh.grid_w == pytest.approx(kpis.grid_import_kwh - kpis.grid_export_kwh)


def test_the_hour_that_comes_twice_is_told_apart_by_its_offset(cli):
    load = frames()["load"]
    load.index = pd.date_range("2025-10-25", periods=len(load), freq="min", tz="Europe/Berlin", name="time")
    v2hsim.run(load=load, mobility="none", settings={"pv.peak_power_kwp": 0}, out="r.h5")
    cli("export r.h5 --from 2025-10-26 --to 2025-10-27 --step 1h --out s.csv")
    times = list(pd.read_csv("s.csv").time)
    assert len(times) == 25
    assert times[2:4] == ["2025-10-26T02:00:00+02:00", "2025-10-26T02:00:00+01:00"]


def test_names_stay_text_and_numbers_stay_numbers(cli):
    trips = dict.fromkeys(FORMULAS, "trips.csv")
    vary = {"wallbox.efficiency_shift": [-0.01]}
    v2hsim.sweep(vary=vary, load="load.csv", pv="pv.csv", mobility=trips, out="r.h5")
    cli("export r.h5 --out t.xlsx")
    rows = list(openpyxl.load_workbook("t.xlsx").active.iter_rows(min_row=2))
    assert [(row[1].value, row[1].data_type) for row in rows] == [(name, "s") for name in FORMULAS]
    assert rows[0][2].value == -0.01

    cli("export r.h5 --out t.csv")
    table = pd.read_csv("t.csv")
    assert list(table.profile) == ["'=1+1", "'+A1", "'-A1", "'@SUM(A1)", "{=1+1}"]
    assert set(table["wallbox.efficiency_shift"]) == {-0.01}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--step 1h --out s.csv", "--run 0 to 3"),
        ("--run 4 --out s.csv", "no run 4"),
        ("--run 0 --table runs --out s.csv", "Choose one"),
        ("--run 0 --step 1week --out s.csv", "not a step"),
        ("--run 0 --from 0001-01-01 --to 0001-01-02 --out s.csv", "outside the run"),
        ("--run 0 --from 9999-12-31T23:59 --out s.csv", "outside the run"),
        ("--run 0 --from tomorrow --out s.csv", "not a time"),
        ("--run 0 --step 1min --out s.xlsx", "4,320 rows, and an Excel sheet holds"),
        ("--out s.json", "End it in one of .csv"),
        ("--out nowhere/s.csv", "cannot be written"),
        ("--out load.csv", "--overwrite"),
    ],
)
@pytest.mark.usefixtures("results")
def test_refusals_write_nothing(cli, folder, monkeypatch, options, message):
    monkeypatch.setattr("v2hsim.results.export.EXCEL_ROWS", 1000)
    files = set(folder.iterdir())
    assert message in cli(f"export r.h5 {options}", 2).stderr
    assert set(folder.iterdir()) == files


@pytest.mark.usefixtures("results")
def test_overwrite_replaces_any_file_but_the_results(cli):
    cli("export r.h5 --out load.csv --overwrite")
    assert len(pd.read_csv("load.csv")) == 4
    shutil.copy("r.h5", "r.csv")
    assert "being read" in cli("export r.csv --out cars/../r.csv --overwrite", 2).stderr
    assert Path("r.csv").read_bytes() == Path("r.h5").read_bytes()
