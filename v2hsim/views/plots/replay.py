"""A wallbox's measured power against the simulated one (Salehi 2024, figure 2.8)."""

import pandas as pd
from matplotlib.figure import Figure

from v2hsim.core.language import tr
from v2hsim.core.timeline import HOUR_S
from v2hsim.views import palette
from v2hsim.views.plots.data import explain
from v2hsim.views.plots.style import INK, MUTED, legend_below

_HOURS_FROM_S = 5 * HOUR_S


def draw(figure: Figure, log: pd.DataFrame) -> None:
    """`log` is a `Fit.replay`. Its rows hold until the next, and charging is positive."""
    ac, dc, gap = figure.subplots(3, sharex=True, height_ratios=[3, 3, 2])
    unit, unit_s = ("h", HOUR_S) if log.index[-1] >= _HOURS_FROM_S else ("min", 60)
    time = log.index / unit_s
    ac.step(
        time, log["set_point_w"] / 1000, ":", where="post", color=INK, lw=0.8, label=tr("Set-point"), zorder=3
    )
    for axes, side, colour in ((ac, "ac", palette.LOSSES), (dc, "dc", palette.BATTERY)):
        measured_w, simulated_w = log[f"measured_{side}_w"], log[f"simulated_{side}_w"]
        axes.step(time, measured_w / 1000, where="post", color=palette.GRID, lw=2.4, label=tr("Measured"))
        axes.step(time, simulated_w / 1000, where="post", color=palette.WALLBOX, lw=1, label=tr("Simulated"))
        label = tr("Deviation, {side}", side=side.upper())
        gap.step(time, simulated_w - measured_w, where="post", color=colour, lw=0.8, label=label)
    ac.set(ylabel=tr("AC power, kW"), title=tr("Charging (+) and discharging (−)"))
    dc.set_ylabel(tr("DC power, kW"))
    gap.set(ylabel=tr("Simulated less\nmeasured, W"), xlabel=tr("Time in the log, {unit}", unit=unit))
    explain(gap.yaxis, name="Simulated less measured power")
    for axes in (ac, dc, gap):
        axes.axhline(0, color=MUTED, lw=0.6, zorder=1)
        axes.margins(x=0)
        axes.grid(axis="y")
    figure.set_figheight(4.8)
    figure.align_ylabels()
    legend_below(figure)
