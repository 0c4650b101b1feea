import numpy as np
import pandas as pd
import pytest

from tests.fitting.logs import wallbox_log
from v2hsim.core.errors import InputError
from v2hsim.fitting import fit
from v2hsim.scenario.schema import Scenario

LOAD = np.linspace(0.05, 1, 20)
LOG = wallbox_log({}, hold_s=100, noise_w=5).drop(columns="set_point_w")


def worst_error_w(settings):
    """Against the reference wallbox."""
    keys = ("wallbox.charge_loss_w", "wallbox.discharge_loss_w")
    return max(np.abs(np.polyval(np.subtract(settings[key], Scenario()[key]), LOAD)).max() for key in keys)


@pytest.mark.parametrize("columns", [["time", "ac_w", "dc_w"], ["ac_w", "dc_w"]])
def test_standby_spikes_and_a_late_meter_leave_the_curves_within_3_w(columns):
    log = LOG.assign(dc_w=LOG["dc_w"].shift(1).bfill())
    log.loc[[250, 650], "ac_w"] = 65535
    idle = pd.DataFrame(np.random.default_rng(2).normal([25, 0], 5, (5000, 2)), columns=["ac_w", "dc_w"])
    idle["time"] = pd.date_range("2024-05-31", periods=5000, freq="s")
    settings = fit(pd.concat([log, idle], ignore_index=True)[columns]).settings
    assert (settings["wallbox.charge_w"], settings["wallbox.discharge_w"]) == (11000, 11000)
    assert worst_error_w(settings) < 3


def test_noisy_standby_is_not_taken_for_low_power():
    log = wallbox_log({}, hold_s=300, noise_w=40).drop(columns="set_point_w")
    assert fit(log).errors["min_power_w"].min() > 500  # The lowest stair is 800 W.


def test_a_log_that_never_stands_still_is_used_whole():
    stairs_w = np.random.default_rng(3).uniform(-11000, 11000, 600)
    log = wallbox_log({}, hold_s=1, stairs_w=stairs_w).drop(columns="set_point_w")
    assert worst_error_w(fit(log, rating_w=11000).settings) < 0.1


def test_an_inverters_nights_are_left_out():
    dc_w = np.append(np.zeros(50), 5000 * LOAD)
    ac_w = np.where(dc_w > 0, dc_w - np.polyval([70, 20, 15], dc_w / 5000), -5)
    result = fit(
        pd.DataFrame({"P_DC [kW]": dc_w / 1e3, "P_AC [W]": ac_w, "U_DC [V]": 400}), device="inverter"
    )
    assert result.settings["inverter.loss_w"] == (70, 20, 15)


def test_transients_between_two_levels_make_no_third():
    log = wallbox_log({"control.time_constant_s": 3}, hold_s=60, stairs_w=[2000, 11000] * 3)
    with pytest.raises(InputError, match="three clearly different"):
        fit(log)


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"ac_w": -LOG["ac_w"], "dc_w": -LOG["dc_w"]}, "create energy.*positive when charging"),
        ({"ac_w": LOG["dc_w"], "dc_w": LOG["ac_w"]}, "create energy.*swapped"),
        ({"ac_w": LOG["ac_w"].abs(), "dc_w": LOG["dc_w"].abs()}, "create energy"),
        ({"dc_w": -LOG["dc_w"]}, "opposite signs"),
        ({"dc_w": LOG["dc_w"] / 1e3}, "Check the units"),
        ({"ac_w": LOG["ac_w"] / 1e3, "dc_w": LOG["dc_w"] / 1e3}, "W or kW"),
        ({"ac_w": 0.0, "dc_w": 0.0}, "that the device ran"),
    ],
)
def test_wrong_signs_and_units_are_refused(changed, message):
    with pytest.raises(InputError, match=message):
        fit(LOG.assign(**changed))
