"""Efficiencies that the model's own devices show give those devices back."""

import numpy as np
import pandas as pd
import pytest

from v2hsim.core.converter import convert
from v2hsim.core.errors import InputError
from v2hsim.fitting import fit
from v2hsim.inverter import invert
from v2hsim.scenario.schema import Scenario

SHARE = np.array([0.05, 0.1, 0.25, 0.5, 1.0])
AC_W = 11000 * SHARE
CONVERTER = Scenario().wallbox.converter()
CHARGE = np.array([1 - convert(CONVERTER, ac_w)[1] / ac_w for ac_w in AC_W])
DISCHARGE = np.array([ac_w / (ac_w + convert(CONVERTER, -ac_w)[1]) for ac_w in AC_W])
REFERENCE = {
    "wallbox.charge_w": 11000,
    "wallbox.charge_loss_w": (223.4, 116.5, 43.4),
    "wallbox.discharge_w": 11000,
    "wallbox.discharge_loss_w": (199.6, 170.0, 45.6),
}


@pytest.mark.parametrize(
    "columns",
    [
        {"power_w": AC_W, "charge_efficiency": CHARGE, "discharge_efficiency": DISCHARGE},
        {"Leistung [kW]": AC_W / 1e3, "Wirkungsgrad Laden": CHARGE * 100, "Wirkungsgrad Entladen": DISCHARGE},
        {"load (%)": SHARE * 100, "eta charging": CHARGE, "eta discharging": DISCHARGE},
        {"power_share": [*SHARE, *-SHARE], "efficiency": [*CHARGE, *DISCHARGE]},
        {"dc_w": [*AC_W * CHARGE, *-AC_W / DISCHARGE], "efficiency": [*CHARGE, *DISCHARGE]},
        {"mode": ["charge"] * 5 + ["discharge"] * 5, "power": [*AC_W] * 2, "eta": [*CHARGE, *DISCHARGE]},
    ],
    ids=lambda columns: next(iter(columns)),
)
def test_each_form_of_table_gives_the_reference_wallbox(columns):
    result = fit(pd.DataFrame(columns), rating_w=11000)
    assert result.settings == REFERENCE
    assert result.errors["max_error_w"].max() < 1e-6


def test_without_a_rating_the_highest_power_is_taken_and_noted():
    result = fit(pd.DataFrame({"power_w": AC_W, "efficiency": CHARGE}), device="battery")
    assert result.settings == {"battery.charge_w": 11000, "battery.charge_loss_w": (223.4, 116.5, 43.4)}
    assert any("battery.charge_w = 11000 is the highest" in note for note in result.notes)


@pytest.mark.parametrize("side", ["dc", "ac"])
def test_the_inverters_curve_refers_to_its_dc_input(side):
    dc_w = 10000 * SHARE
    ac_w = np.array([invert(Scenario().inverter.inverter(10), each_w).ac_w for each_w in dc_w])
    table = pd.DataFrame({f"{side}_w": dc_w if side == "dc" else ac_w, "efficiency": ac_w / dc_w})
    assert fit(table, device="inverter", rating_w=10214.5).settings == {
        "inverter.input_w": 10214.5,
        "inverter.loss_w": (140.6, 43.9, 28.9),
        "inverter.output_w": 10001.1,
    }


def test_the_errors_are_those_of_the_simulated_device():
    rounded = DISCHARGE.round(2)
    result = fit(pd.DataFrame({"power_w": AC_W, "discharge_efficiency": rounded}))
    converter = Scenario().with_settings(result.settings).wallbox.converter()
    loss_w = np.array([convert(converter, -ac_w)[1] for ac_w in AC_W])
    error = result.errors.loc["discharge"]
    assert error["max_error_w"] == pytest.approx(np.abs(AC_W / rounded - AC_W - loss_w).max())
    assert error["rms_error_pp"] == pytest.approx(
        100 * np.sqrt(np.mean((AC_W / (AC_W + loss_w) - rounded) ** 2))
    )


@pytest.mark.parametrize(
    ("columns", "rating_w", "message"),
    [
        ({"power_w": AC_W / 1e3}, None, "row 5: .* 11 W. Check the unit"),
        ({"power_kw": AC_W}, None, "W or kW"),
        ({"power": AC_W / 1e3}, None, "may be in W, in kW or a share"),
        ({"power_percent": SHARE}, 11000, "1 % the rating"),
        ({"power_share": SHARE * 100}, 11000, "100 times the rating"),
        ({"power_share": SHARE}, None, "--rating"),
        ({"power_w": AC_W}, 11, "too small"),
        ({"power_w": AC_W}, 3700, "charge_w is 3700 W"),
        ({"power_w": [1000, 1000, 1000, 11000, 11000]}, None, "three clearly different"),
        ({"power_w": [500, None, 3000, 5000, 11000]}, None, "row 2: .* no power"),
        ({"output_power_w": AC_W}, None, "AC or DC"),
        ({"power_w": AC_W, "p_kw": AC_W / 1e3}, None, "same quantity"),
        ({"voltage_v": AC_W}, None, "takes power_w and efficiency"),
        ({"power_w": AC_W, "efficiency": [91, 0.95, 97, 97, 96]}, None, "row 2: .* all in per cent"),
        ({"power_w": AC_W, "efficiency": [91, 95, 970, 97, 96]}, None, "row 3: .* impossible"),
        ({"power_w": AC_W, "efficiency": 1 - CHARGE}, None, "no loss is given"),
    ],
)
def test_what_could_be_misread_is_refused(columns, rating_w, message):
    with pytest.raises(InputError, match=message):
        fit(pd.DataFrame({"efficiency": CHARGE} | columns), rating_w=rating_w)
