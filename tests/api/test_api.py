import inspect
import json
import sys

import pandas as pd
import pytest

import v2hsim
from tests.samples import FILES, frames, trips
from v2hsim.scenario.input_file import FileSettings


@pytest.fixture(scope="module")
def run():
    given = frames()
    settings = {"battery.capacity_kwh": 5}
    return v2hsim.run(load=given["load"].load_w, pv=given["pv"], mobility=trips(), settings=settings)


def test_pandas_objects_give_the_results_of_files(cli, run):
    row = json.loads(cli(f"run {FILES} --set battery.capacity_kwh=5 --json").stdout)
    assert run.kpis.to_dict() == pytest.approx({key: row[key] for key in run.kpis.index})


def test_months_add_up(run):
    assert list(run.monthly.index.month) == [5, 6]
    pd.testing.assert_series_equal(run.monthly[run.losses.index].sum(), run.losses)


@pytest.mark.parametrize("step", ["1s", "7s", "15min", "5h", "1d", "2d"])
def test_series_keep_the_energy_at_any_step(run, step):
    series = run.series(step=step)
    duration_s = series.get("duration_s", (series.index[1] - series.index[0]).total_seconds())
    kwh = series.mul(duration_s, axis=0).sum() / 3.6e6
    assert kwh.pv_ac_w == pytest.approx(run.kpis.pv_ac_kwh)
    assert kwh.grid_w == pytest.approx(run.kpis.grid_import_kwh - run.kpis.grid_export_kwh)


def test_a_window_is_a_part_of_the_whole(run):
    part = run.series("2025-06-01 08:00", "2025-06-01T10:00+02:00", "1s")
    assert len(part) == 7200
    pd.testing.assert_frame_equal(part, run.series(step="1s").loc[part.index], atol=1e-6, check_freq=False)


@pytest.mark.parametrize(
    ("window", "message"),
    [
        ({"start": "2031-01-01"}, "outside"),
        ({"start": "1.6.2025"}, "not a time"),
        ({"step": "0s"}, "not a step"),
    ],
)
def test_bad_windows(run, window, message):
    with pytest.raises(v2hsim.InputError, match=message):
        run.series(**window)


def test_a_changed_scenario_works_out_its_defaults_anew():
    scenario = v2hsim.Scenario().with_settings({"wallbox.charge_w": 5150})
    assert scenario.with_settings({"wallbox.preset": "measured"})["wallbox.min_charge_w"] == 156.1 / 2
    assert scenario["wallbox.min_charge_w"] == pytest.approx(43.4 * 5150 / 11000)


def test_the_package_exports_the_interface():
    assert all(callable(getattr(v2hsim, name)) for name in v2hsim.__all__)
    assert {name for name, value in vars(v2hsim.api).items() if callable(value)} - {"study_function"} == set(
        v2hsim.__all__
    )


@pytest.mark.parametrize("name", [name for name in v2hsim.__all__ if name.islower()])
def test_public_functions_list_their_keywords(name):
    parameters = inspect.signature(getattr(v2hsim, name)).parameters.values()
    assert not {each.kind for each in parameters} & {inspect.Parameter.VAR_KEYWORD}


def test_inspect_takes_every_key_of_an_input_file(folder):
    assert set(inspect.signature(v2hsim.inspect).parameters) >= FileSettings.model_fields.keys() - {"file"}
    frames()["load"].set_axis(["meter"], axis=1).to_csv("meter.csv")
    found = v2hsim.inspect("meter.csv", "load", column="meter", unit="W")
    assert found["energy_kwh"] == pytest.approx(frames()["load"].load_w.sum() / 60_000)


@pytest.mark.parametrize("without", ["standby,control", ["standby", "control"]])
def test_without_switches_losses_off(folder, without):
    losses = v2hsim.run(load="load.csv", pv="pv.csv", mobility="none", without=without).scenario.losses
    assert (losses.standby, losses.control, losses.conversion) == (False, False, True)


def test_no_subpackage_hides_the_function_of_its_name():
    from v2hsim import ageing, economics, outage

    assert "v2hsim.economics" in sys.modules
    assert all(map(callable, [ageing, economics, outage]))
