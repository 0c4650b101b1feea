"""The hydrogen in the tank over time, and the machines that fill and empty it."""

import numpy as np
from matplotlib import dates
from matplotlib.figure import Figure

from v2hsim.core.language import tr, translatable
from v2hsim.results import series
from v2hsim.results.survey import STEP_MIN
from v2hsim.views import palette
from v2hsim.views.plots.data import explain
from v2hsim.views.plots.style import INK, MUTED, legend_below
from v2hsim.views.plots.window import PlotWindow
from v2hsim.views.view import View

_DAILY_FROM_DAYS = 14
_MACHINES = (
    ("electrolyser_w", -1, palette.ELECTROLYSER, translatable("Electrolyser and compressor")),
    ("fuel_cell_w", 1, palette.FUEL_CELL, translatable("Fuel cell")),
)


def draw(figure: Figure, view: View) -> None:
    span, means = series.window(view.run.inputs.period, view.start, view.end), view.survey.means
    step = f"{STEP_MIN} min"
    if span.days >= _DAILY_FROM_DAYS:
        days = means.index.date
        step, means = "1 d", means.groupby(days).mean().set_axis(means.index[np.unique(days, True)[1]])
    window = PlotWindow(span, step, means, dates.date2num([*means.index.to_pydatetime(), span.end]))
    level, powers = figure.subplots(2, sharex=True, height_ratios=[1.7, 1])

    capacity_kg = view.run.scenario.hydrogen_tank.capacity_kg
    level_kg = means["hydrogen_soc"] * capacity_kg
    explain(
        level.stairs(level_kg, window.edges, fill=True, color=palette.HYDROGEN, alpha=0.15, lw=0), rows=None
    )
    level.stairs(
        level_kg, window.edges, baseline=None, color=palette.HYDROGEN, lw=1.4, label=tr("In the tank")
    )
    level.axhline(capacity_kg, color=MUTED, ls="--", lw=1, label=tr("Capacity"))
    level.set(title=window.title, ylabel=tr("Hydrogen, kg"), ylim=(0, 1.05 * capacity_kg))

    for column, sign, colour, label in _MACHINES:
        if column in means:
            powers.stairs(
                sign * means[column] / 1000, window.edges, fill=True, fc=colour, lw=0, label=tr(label)
            )
    powers.axhline(0, color=INK, lw=0.6)
    powers.set_ylabel(tr("Power, kW\n← use | supply →"))
    for axes in (level, powers):
        axes.grid(axis="y")
    window.label_time(powers)
    figure.set_figheight(4.2)
    figure.align_ylabels()
    legend_below(figure)
