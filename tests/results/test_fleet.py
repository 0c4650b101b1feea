"""Every output, for two cars and visitors on one connection."""

import json
import shutil
from html import escape

import h5py
import openpyxl
import pandas as pd
import pytest
from pytest import approx

import v2hsim
from tests.samples import FLEET, ODD_NAME, write_fleet, write_inputs
from v2hsim.results.stored import read_study
from v2hsim.studies import view_of
from v2hsim.studies.sensitivity import thesis_variation
from v2hsim.views.plots.catalogue import suitable

NAMES = [ODD_NAME, "van", "guests"]
YEARLY = "--set economics.scale_to_year=true --json"
STARVED = "--set grid.import_limit_w=500 --set pv.peak_power_kwp=0"


@pytest.fixture(scope="module")
def kept(tmp_path_factory):
    """A fleet's run, and its file, whose inputs are gone."""
    inputs, path = tmp_path_factory.mktemp("inputs"), tmp_path_factory.mktemp("kept") / "fleet.h5"
    write_inputs(inputs)
    write_fleet(inputs)
    run = v2hsim.run(inputs / "fleet.toml", load=inputs / "load.csv", pv=inputs / "pv.csv", out=path)
    shutil.rmtree(inputs)
    return run, path


@pytest.fixture
def fleet_cli(cli, folder):
    write_fleet(folder)
    return cli


def test_the_file_gives_the_fleet_back_and_replays_it_without_drift(kept, caplog):
    run, path = kept
    results = v2hsim.open_results(path)
    pd.testing.assert_frame_equal(results[0].vehicles, run.vehicles)
    pd.testing.assert_frame_equal(results[0].stays, run.stays)
    pd.testing.assert_frame_equal(results[0].series(), run.series())
    assert pd.read_hdf(path, "vehicles")["vehicle"].tolist() == results.vehicles["vehicle"].tolist() == NAMES
    assert "Warning" not in caplog.text


def test_stays_add_up_to_vehicles_and_those_to_the_site(kept):
    run, _ = kept
    for key in ("wallbox_charge_kwh", "wallbox_discharge_kwh", "solar_charge_kwh", "waiting_h"):
        assert run.stays.groupby("vehicle")[key].sum().to_dict() == approx(run.vehicles[key].to_dict())
        assert run.vehicles[key].sum() == approx(run.kpis[key])


@pytest.mark.parametrize(("table", "column"), [("inputs/visits", "departure_s"), ("vehicles", "run")])
def test_a_damaged_fleet_is_refused(kept, tmp_path, table, column):
    path = shutil.copy(kept[1], tmp_path)
    with h5py.File(path, "r+") as file:
        rows = file[table][()]
        rows[column] = -1
        file[table][...] = rows
    with pytest.raises(v2hsim.InputError, match="damaged"):
        v2hsim.open_results(path)


def test_resume_goes_by_the_content_of_a_vehicles_file(fleet_cli, folder):
    sweep = f"sweep {FLEET} --vary vehicles.2.count=0,1 --jobs 1 --out s.h5 --resume"
    fleet_cli(sweep)
    assert v2hsim.open_results("s.h5").vehicles["run"].tolist() == [0, 0, 1, 1, 1]
    shutil.copy("cars/car_2.csv", "copy.csv")
    assert "2 of 2 runs are done" in fleet_cli(f"{sweep} --set vehicles.2.trips=copy.csv").stderr
    shutil.copy("cars/car_3.csv", "cars/car_2.csv")
    assert "cannot be resumed" in fleet_cli(sweep, status=2).stderr


def test_a_fleet_that_cannot_be_supplied_is_told_by_vehicle(fleet_cli):
    wants = "--set vehicles.3.visitors.wanted_kwh=[10,10]"
    printed = fleet_cli(f"run {FLEET} {STARVED} {wants} --out r.h5").stdout
    assert printed in fleet_cli("show r.h5").stdout
    site = json.loads(fleet_cli("show r.h5 --json").stdout)
    rows = json.loads(fleet_cli("show r.h5 --json --summary").stdout)
    assert not any(isinstance(value, list | dict) for value in site.values())
    assert [row["vehicle"] for row in rows] == NAMES
    assert rows[-1]["shortfall_kwh"] > 0
    assert all(f"{row['vehicle']} lacks {row['shortfall_kwh']:.1f} kWh" in printed for row in rows)
    (run,) = read_study("r.h5").runs
    assert run.drift_of(run.replay) is None


def test_export_keeps_names_as_text_and_times_with_their_offset(kept, cli):
    cli(f"export {kept[1].as_posix()} --table stays --out stays.xlsx")
    cli(f"export {kept[1].as_posix()} --table vehicles --out vehicles.csv")
    name, arrival = openpyxl.load_workbook("stays.xlsx").active[2][1:3]
    assert (name.value, name.data_type, arrival.value) == (ODD_NAME, "s", "2025-05-30T00:00:00+02:00")
    assert pd.read_csv("vehicles.csv")["vehicle"].tolist() == [f"'{ODD_NAME}", *NAMES[1:]]


def test_one_car_has_no_table_of_vehicles(folder):
    with pytest.raises(v2hsim.InputError, match=r"\[\[vehicles\]\]"):
        _ = v2hsim.run(load="load.csv", pv="pv.csv", mobility="trips.csv").vehicles


def test_the_timeline_has_a_bar_for_each_stay(kept):
    run, path = kept
    lanes = run.plot("timeline", "2025-05-30", "2025-06-02").axes[0]
    assert [label.get_text() for label in lanes.get_yticklabels()] == NAMES
    assert sum(len(bars) for bars in lanes.containers if bars.get_label() == "Parked") == len(run.stays)
    assert list(suitable(view_of(read_study(path)))) == [
        "timeline",
        "stack",
        "sankey",
        "monthly",
        "day",
        "carpet",
        "duration",
        "wallboxes",
    ]


@pytest.mark.slow
def test_the_report_lists_the_vehicles_as_text(kept, tmp_path):
    v2hsim.open_results(kept[1]).report(tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text("utf-8")
    assert f"<td>{escape(ODD_NAME)}</td>" in page
    assert ODD_NAME not in page
    assert "vehicles.2.vehicle.preset" in page


def test_the_explorer_draws_each_of_few_vehicles_and_the_counts(kept):
    models = pytest.importorskip("bokeh.models")
    from v2hsim.views.explorer.charts import Charts
    from v2hsim.views.explorer.envelopes import Zoom

    (run,) = read_study(kept[1]).runs
    period = run.inputs.period
    layout = Charts(Zoom(run.replay, period).view(period.start_s, period.end_s), period).layout
    labels = {item.label.value for item in layout.select({"type": models.LegendItem})}
    assert {ODD_NAME, "van", "parked", "charging"} <= labels
    assert "car away" not in labels
    hovers = layout.select({"type": models.HoverTool})
    assert not any(ODD_NAME in tip for hover in hovers for _, tip in hover.tooltips)


def test_compare_gives_all_vehicles_each_strategy(fleet_cli):
    rows = {row["system"]: row for row in json.loads(fleet_cli(f"compare {FLEET} --jobs 1 --json").stdout)}
    assert list(rows) == ["no PV", "on-arrival", "solar", "v2h", "smart", "v2h, 20 kWh battery", "as given"]
    assert rows["on-arrival"]["saving_eur"] == rows["solar"]["saving_vs_solar_eur"] == approx(0)


def test_sensitivity_starts_from_each_entrys_own_values():
    scenario = v2hsim.Scenario().with_settings({"vehicles": [{}, {"wallbox": {"preset": "dc-50"}}]})
    assert thesis_variation(scenario, has_prices=False)["vehicles.2.wallbox.charge_w"] == [47_000, 53_000]


def test_economics_prices_each_vehicle_by_its_kind_unless_its_entry_does(fleet_cli):
    fuel = "--set economics.baseline=combustion --set vehicles.2.economics.combustion.toll_eur_per_km=0.1"
    line = f"economics {FLEET} {YEARLY} {fuel} --set vehicles.1.economics.vehicle.price_eur=30000"
    assert "visitors" in fleet_cli(line, status=2).stderr
    row = json.loads(fleet_cli(f"{line} --set vehicles.3.count=0 --out e.h5").stdout)
    assert row["investment_eur"] == 13_000 + 3100 + 1700 + 30_000 + 55_000
    assert row["baseline_investment_eur"] == 13_000 + 35_000 + 40_000

    run, years = v2hsim.open_results("e.h5")[0], row["simulated_years"]
    car_km, van_km = run.vehicles["distance_km"] / years
    driving_eur = car_km * (0.0339 + 0.06 * 1.65) + van_km * (0.0339 + 0.1 + 0.15 * 1.65)
    house_eur = row["baseline_net_cost_eur"] / years + 130
    assert run.cash_flows["baseline_total_eur"][1] == approx(driving_eur + house_eur)


def test_economics_buys_every_point_that_can_be_used(fleet_cli):
    row = json.loads(fleet_cli(f"economics {FLEET} {YEARLY} --set vehicles.2.wallbox.preset=dc-50").stdout)
    assert row["investment_eur"] == 13_000 + 22_500 + 3100 + 2 * 1700
    assert row["baseline_investment_eur"] == 13_000 + 22_500 + 2 * 1700


def test_each_stay_has_its_deviation_and_their_mean_is_the_sites(kept):
    run, _ = kept
    sunny = run.stays.query("fair_share_kwh > 0")
    missed_kwh = (sunny["solar_charge_kwh"] - sunny["fair_share_kwh"]).abs()
    assert list(sunny["fair_deviation_share"] * sunny["fair_share_kwh"]) == approx(list(missed_kwh))
    assert run.stays["fair_deviation_share"].mean() == approx(run.kpis["fair_deviation_share"])
