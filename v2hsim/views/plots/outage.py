"""How long outages are bridged: over their length, their month, and varied keys."""

from datetime import datetime

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from v2hsim.core.language import date_text, tr, translatable
from v2hsim.outage.durations import LENGTHS_H, WITH_PV, WITHOUT_PV
from v2hsim.views import palette
from v2hsim.views.plots import spread
from v2hsim.views.plots.data import explain
from v2hsim.views.plots.style import is_narrow, legend_below
from v2hsim.views.sentences import outage_assumptions
from v2hsim.views.view import View

_CASES = {
    translatable("With PV"): (WITH_PV, palette.PV),
    translatable("Without PV"): (WITHOUT_PV, palette.GRID_DARK),
}
_BY_MONTH_H = 24


def draw(figure: Figure, view: View) -> None:
    run = view.run
    outages, longest_h = run.outages(), run.scenario.outage.longest_h
    by_length, by_month = figure.subplots(*((2, 1) if is_narrow(figure) else (1, 2)), sharey=True)
    if is_narrow(figure):
        figure.set_figheight(5)
        by_month.set_ylabel(tr("Share that is bridged, %"))
    for side, (name, (prefix, colour)) in zip((-1, 1), _CASES.items(), strict=True):
        if prefix == WITHOUT_PV or run.kpis["pv_dc_kwh"]:
            _lengths(by_length, outages[f"{prefix}bridged_h"], longest_h, tr(name), colour)
            _months(by_month, outages[f"{prefix}bridged_h"], side, name, colour)
    if longest_h <= 240:
        by_length.set_xticks(np.arange(0, longest_h + 1, 24))
    by_length.set(
        title=tr("Outages of any length (dots: {lengths} h)", lengths=", ".join(map(str, LENGTHS_H)))
    )
    by_length.set(xlabel=tr("Length of the outage, h"), xlim=(0, longest_h))
    by_length.set(ylabel=tr("Share that is bridged, %"), ylim=(0, 102))
    by_month.set(title=tr("Outages of {length} h", length=_BY_MONTH_H), xlabel=tr("Month in which it begins"))
    for axes in (by_length, by_month):
        axes.grid(axis="y")
    legend_below(figure, title=outage_assumptions(run))


def bridging(figure: Figure, view: View) -> None:
    """The time bridged over the varied keys (Jörck 2021, figure 4.5)."""
    has_pv = view.result.table["pv_dc_kwh"].any()
    prefixes = [WITH_PV, WITHOUT_PV] if has_pv else [WITHOUT_PV]
    spread.sweep(figure, view, *(f"{prefix}bridged_p{p}_h" for prefix in prefixes for p in (50, 10)))
    if not view.kpis and not figure.axes[0].get_title("left"):
        figure.axes[0].set_title(tr("How long the supply lasts in outages"))
        for axes in figure.axes:
            axes.set_ylim(0, max(1.05 * axes.get_ylim()[1], 0.1))


def _lengths(axes: Axes, bridged_h: pd.Series, longest_h: float, name: str, colour: str) -> None:
    lengths_h = np.union1d(np.linspace(0, longest_h, 673)[1:], LENGTHS_H)
    share = 1 - np.searchsorted(np.sort(bridged_h), lengths_h) / len(bridged_h)
    marked = np.searchsorted(lengths_h, LENGTHS_H).tolist()
    axes.plot(lengths_h, share * 100, "o-", markevery=marked, color=colour, label=name, clip_on=False)


def _months(axes: Axes, bridged_h: pd.Series, side: int, name: str, colour: str) -> None:
    share = (bridged_h >= _BY_MONTH_H).groupby(bridged_h.index.month).mean()
    explain(axes.bar(share.index - 1 + 0.2 * side, share * 100, 0.4, color=colour), series=name)
    months = [datetime(2001, month, 1) for month in range(1, 13)]
    axes.set_xticks(range(12), [date_text(month, "LLLLL") for month in months])
    axes.set_xlim(-0.6, 11.6)
    explain(axes.xaxis, categories=[date_text(month, "LLLL") for month in months])
