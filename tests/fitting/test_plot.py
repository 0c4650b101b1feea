"""Measured against simulated power."""

import pandas as pd
import pytest
from pytest import approx

import v2hsim
from tests.fitting.logs import wallbox_log


@pytest.mark.slow
def test_the_plot_shows_the_log_and_its_replay(cli, folder):
    (log := wallbox_log({"wallbox.preset": "measured"})).to_csv("log.csv", index=False)
    fit = v2hsim.fit("log.csv")
    assert list(fit.replay["measured_dc_w"]) == list(log["dc_w"])
    charged_kwh = fit.replay["simulated_ac_w"].clip(lower=0).sum() / 3.6e6
    assert charged_kwh == approx(fit.energies.loc["charge_ac", "simulated_kwh"], rel=0.01)

    printed = cli("fit log.csv --plot f.svg --data f.csv --width 85mm --font-size 8 --language de").stdout
    assert printed == fit.to_toml()
    assert "Gemessen" in (folder / "f.svg").read_text("utf-8")
    simulated = pd.read_csv("f.csv").query("series == 'Simulated' and name == 'AC power'")
    assert list(simulated["value"]) == approx(list(fit.plot().axes[0].lines[2].get_ydata()))
    assert list(simulated["value"]) == approx(list(fit.replay["simulated_ac_w"] / 1000))
    cli("fit log.csv --data log.csv --overwrite", 2)


def test_points_have_no_power_to_draw(cli, folder):
    assert "set_point_w" in cli("fit --charge 1kW=94.5,5kW=97.1,11kW=96.5 --plot f.png", 2).stderr
    assert not (folder / "f.png").exists()
