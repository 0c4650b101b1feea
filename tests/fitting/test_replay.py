import numpy as np
import pandas as pd
import pytest

from tests.fitting.logs import wallbox_log
from v2hsim.core.errors import InputError
from v2hsim.fitting import fit

LOG = wallbox_log({})
SLOW = {"control.dead_time_s": 4, "control.time_constant_s": 3}


def test_the_models_own_log_is_replayed_exactly():
    log = wallbox_log(SLOW)
    result = fit(log, settings=SLOW)
    assert result.settings["wallbox.dc_control"] is False
    assert result.settings.items() >= SLOW.items()
    assert result.control_errors_w["ac_control"] < 0.05
    assert result.energies["deviation_share"].abs().max() < 1e-5
    charging = log[log["ac_w"] > 55]
    assert result.energies.loc["charge_dc", "measured_kwh"] == pytest.approx(
        charging["dc_w"].sum() / 3.6e6, rel=1e-4
    )


def test_a_wrong_dead_time_is_not_taken_for_dc_control():
    result = fit(wallbox_log({"control.dead_time_s": 6}, noise_w=10))
    assert result.settings["wallbox.dc_control"] is False


def test_the_factors_of_dc_control_are_found():
    # With a constant loss, the curves over AC and over DC power are the same.
    curves = {"charge_loss_w": (0, 0, 150), "discharge_loss_w": (0, 0, 120)}
    control = {"dc_control": True, "dc_charge_factor": 0.9, "dc_discharge_factor": 1.07}
    settings = fit(wallbox_log({"wallbox": curves | control}), rating_w=11000).settings
    assert settings["wallbox.dc_control"] is True
    assert settings["wallbox.dc_charge_factor"] == pytest.approx(0.9, abs=1e-4)
    assert settings["wallbox.dc_discharge_factor"] == pytest.approx(1.07, abs=1e-4)
    assert settings["wallbox.dc_charge_loss_w"] == pytest.approx((0, 0, 150), abs=0.1)


def test_the_measured_wallbox_is_matched_as_well_as_in_table_2_3():
    result = fit(wallbox_log({"wallbox.preset": "measured"}, noise_w=10))
    assert result.settings["wallbox.dc_control"] is True
    assert result.energies["deviation_share"].abs().max() < 0.003


def test_a_stated_control_is_kept():
    result = fit(wallbox_log({"wallbox.preset": "measured"}), settings={"wallbox.dc_control": False})
    assert result.settings["wallbox.dc_control"] is False
    assert result.control_errors_w["dc_control"] < result.control_errors_w["ac_control"]


@pytest.mark.parametrize("step", ["250ms", "10s"])
def test_other_steps_give_the_same_energies(step):
    rows = LOG.set_index("time")
    if step == "10s":
        log = rows.resample(step).mean()
    else:
        log = rows.reindex(pd.date_range(rows.index[0], periods=4 * len(rows), freq=step), method="ffill")
    np.testing.assert_allclose(fit(log).energies.iloc[:, :2], fit(LOG).energies.iloc[:, :2], rtol=1e-3)


def test_a_gap_is_skipped_and_noted():
    seconds = np.arange(len(LOG)) + 3600 * (LOG.index >= 180)
    result = fit(LOG.drop(columns="time").assign(time_s=seconds))
    pd.testing.assert_frame_equal(result.energies, fit(LOG).energies)
    assert any("1 gap(s)" in note and "row 180" in note for note in result.notes)


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"set_point_w": -LOG["set_point_w"]}, "positive for charging"),
        ({"set_point_w": LOG["set_point_w"] / 1e3}, "Check its unit"),
        ({"time": LOG["time"].dt.floor("min")}, "row 2: the time is not later"),
    ],
)
def test_a_log_that_cannot_be_replayed_is_refused(changed, message):
    with pytest.raises(InputError, match=message):
        fit(LOG.assign(**changed))
