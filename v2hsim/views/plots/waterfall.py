"""The loss cascade as a waterfall."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from v2hsim.core.language import tr
from v2hsim.views import palette
from v2hsim.views.plots.data import explain
from v2hsim.views.plots.labels import (
    axis_label,
    fitted,
    number,
    step_name,
)
from v2hsim.views.plots.style import MUTED, is_narrow
from v2hsim.views.view import View

_INCREMENTS = ("export_change_kwh", "import_change_kwh", "cost_change_eur", "shapley_cost_eur")


def draw(figure: Figure, view: View) -> None:
    """A panel for each KPI. Each mechanism is added to those on its left."""
    means = view.values("net_cost_eur").groupby(view.result.table["step"], sort=False).mean()
    names = [*map(step_name, means.index), tr("So far") if view.result.unfinished else tr("With all losses")]
    narrow = is_narrow(figure)
    figure.set_figheight(1.2 + 0.5 * narrow + 2.1 * means.shape[1])
    panels = figure.subplots(means.shape[1], sharex=True, squeeze=False)[:, 0]
    for axes, (key, column) in zip(panels, means.items(), strict=True):
        levels = (column.fillna(0).cumsum() if key in _INCREMENTS else column).to_numpy()
        changes = np.diff(levels)
        largest = abs(levels).max()
        ends = axes.bar([0, len(levels)], levels[[0, -1]], 0.62, color=palette.ACCENT)
        steps = axes.bar(range(1, len(levels)), changes, 0.62, levels[:-1], color=palette.LOSSES)
        explain(ends, series="Level")
        explain(steps, series="Change")
        look: dict[str, Any] = {"padding": 2, "size": "small" if narrow else "medium"}
        axes.bar_label(ends, [number(level, largest) for level in levels[[0, -1]]], **look)
        axes.bar_label(steps, [number(change, abs(changes).max(), "+") for change in changes], **look)
        places = range(len(levels))
        axes.hlines(levels, [x - 0.31 for x in places], [x + 1.31 for x in places], color=MUTED, lw=0.6)
        axes.axhline(0, color=MUTED, lw=0.6)
        axes.use_sticky_edges = False
        axes.margins(y=0.12)
        if levels.min() > 0:
            axes.set_ylim(bottom=0)
        axes.set_ylabel(axis_label(key, view))
        axes.grid(axis="y")
    if narrow:
        panels[-1].set_xticks(range(len(names)), names, rotation=90)
    else:
        panels[-1].set_xticks(range(len(names)), [fitted(name, 13) for name in names])
    explain(panels[-1].xaxis, categories=names)
    figure.align_ylabels()
