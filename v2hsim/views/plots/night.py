"""The load at night, under the efficiency at which the car would supply it (Salehi 2024, figure 2.7)."""

import numpy as np
from matplotlib.figure import Figure

from v2hsim.core.language import tr
from v2hsim.results.survey import NIGHT_BIN_W
from v2hsim.views import palette
from v2hsim.views.plots.efficiency import draw_efficiencies
from v2hsim.views.plots.style import legend_below
from v2hsim.views.view import View

_SHOWN_SHARE = 0.9
"""Of the night's energy. Rare peaks would squeeze the rest against the left edge."""
_MOST_BARS = 80
_LOW_W = 500


def suits(view: View) -> bool:
    """Night is the time without PV power, so it takes PV to tell it."""
    return view.has_one_car and bool(
        view.run.scenario.first_vehicle.wallbox.discharge_w and view.run.kpis["pv_dc_kwh"]
    )


def draw(figure: Figure, view: View) -> None:
    scenario, energy_kwh = view.run.scenario, view.survey.night_kwh
    entry, percent = scenario.first_vehicle, 100 * energy_kwh / (energy_kwh.sum() or 1)
    top_w = max(2 * _LOW_W, NIGHT_BIN_W * (1 + int(np.argmax(percent.cumsum() >= 100 * _SHOWN_SHARE))))
    joined = int(np.ceil(top_w / NIGHT_BIN_W / _MOST_BARS))
    heights = np.add.reduceat(percent, np.arange(0, len(percent), joined))
    edges_kw = np.arange(len(heights) + 1) * joined * NIGHT_BIN_W / 1000

    axes, label = figure.subplots(), tr("Load without PV power, per {width} W", width=joined * NIGHT_BIN_W)
    axes.stairs(heights, edges_kw, fill=True, color=palette.LOAD, alpha=0.4, lw=0, label=label)
    axes.set(xlabel=tr("AC power, kW"), xlim=(0, top_w / 1000))
    axes.set(ylabel=tr("Share of the night's energy, %"), ylim=(0, heights.max() * 1.3 or 1))
    facts = {"energy": energy_kwh.sum(), "share": percent[: _LOW_W // NIGHT_BIN_W].sum(), "power": _LOW_W}
    axes.set_title(tr("{energy:.0f} kWh at night, {share:.0f} % of it at up to {power} W", **facts))
    hardware = entry.wallbox.wallbox(scenario.losses), entry.vehicle.vehicle(scenario.losses)
    draw_efficiencies(axes, *hardware, -min(float(top_w), entry.wallbox.discharge_w))
    figure.axes[-1].set_ylabel(tr("Efficiency of discharging, %"))
    figure.set_figheight(3.3)
    legend_below(figure)
