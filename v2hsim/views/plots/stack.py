"""Each vehicle's power, stacked under the PV surplus (Weber 2022, figure 4)."""

from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from v2hsim.core.language import tr
from v2hsim.core.timeline import Floats, to_seconds, to_times
from v2hsim.results.vehicle_powers import OWN, vehicle_powers
from v2hsim.views import palette
from v2hsim.views.plots.data import explain
from v2hsim.views.plots.labels import (
    fitted,
)
from v2hsim.views.plots.style import INK, legend_below
from v2hsim.views.plots.window import window_of
from v2hsim.views.view import View

_OWN_COLOURS = [colormaps["tab20"](n) for n in (0, 4, 8, 6, 18, 10, 12, 14, 1, 5, 9, 7)]
"""Without oranges and yellows, which would hide the line of the surplus."""
_VISITOR_COLOURS = ("#0072B2", "#A6D8F5", "#009E73", "#56B4E9", "#26456E", "#8FD9C0", "#7F8FA6")
_MOST_OUTLINES = 300
"""More are drawn as pixels, which keeps an SVG small."""


def draw(figure: Figure, view: View) -> None:
    window, axes = window_of(view), figure.subplots()
    powers = vehicle_powers(view.run, np.append(to_seconds(window.means.index), window.span.end_s))
    powers = powers.assign(kw=powers["wallbox_w"] / 1000, charges=powers["wallbox_w"] > 0)
    powers["top_kw"] = powers.groupby(["interval", "charges"])["kw"].cumsum()

    own = powers.loc[powers["arrival_s"] == OWN, "vehicle"].unique()
    are_named = len(own) <= len(_OWN_COLOURS)
    of_own, of_visitors, outlines, colours = cycle(_OWN_COLOURS), cycle(_VISITOR_COLOURS), [], []
    layers = powers.groupby(["arrival_s", "place"])
    for (arrival_s, _), rows in layers:
        colour = next(of_own if arrival_s == OWN else of_visitors)
        parts = [_outline(part, window.edges) for _, part in rows.groupby("charges")]
        outlines += parts
        colours += [colour] * len(parts)
        if arrival_s == OWN and are_named:
            # The space keeps a name that begins with an underscore in the legend.
            axes.fill_between([], [], color=colour, lw=0, label=f" {fitted(rows['vehicle'].iloc[0], 22, 1)}")
    bands = PolyCollection(outlines, facecolors=colours, linewidths=0)
    bands.set_rasterized(len(outlines) > _MOST_OUTLINES)
    axes.add_collection(bands)
    arrivals = to_times(powers["arrival_s"].to_numpy().clip(0), window.span.timezone).strftime(
        ", %Y-%m-%d %H:%M:%S"
    )
    names = powers["vehicle"] + np.where(powers["arrival_s"] == OWN, "", arrivals)
    starts, ends = (window.edges[powers["interval"].to_numpy(int) + n] for n in (0, 1))
    explain(bands, series=names.to_numpy(), x=starts, x_end=ends, value=powers["kw"])
    surplus_kw = window.surplus_w.clip(lower=0) / 1000
    shade = axes.stairs(surplus_kw, window.edges, fill=True, color=palette.PV, alpha=0.2, lw=0, zorder=0.9)
    explain(shade, rows=None)
    axes.stairs(surplus_kw, window.edges, baseline=None, color=palette.PV, lw=1, label=tr("PV surplus"))
    axes.axhline(0, color=INK, lw=0.6)

    axes.set_title(window.title)
    only_charges = powers["charges"].all()
    axes.set_ylabel(
        tr("Charging power, kW") if only_charges else tr("Charging power, kW\n(below 0: discharging)")
    )
    axes.grid(axis="y")
    window.label_time(axes)
    unnamed = layers.ngroups - len(own) * are_named
    if are_named:
        title = tr("A band for each visitor that charges: {count} in all", count=unnamed)
    else:
        title = tr("A band for each vehicle that charges: {count} in all", count=unnamed)
    figure.set_figheight(3.9)
    legend_below(figure, 4, title=title if unnamed else None)


def _outline(rows: pd.DataFrame, edges: Floats) -> Floats:
    """One vehicle's band as a polygon. Where it pauses, the band has no height."""
    intervals, top_kw = rows["interval"].to_numpy(), rows["top_kw"].to_numpy()
    times = np.column_stack([edges[intervals], edges[intervals + 1]]).ravel()
    upper, lower = np.repeat(top_kw, 2), np.repeat(top_kw - rows["kw"].to_numpy(), 2)
    # At either end of a pause, the upper edge comes down to the lower one.
    pauses = 2 * (np.flatnonzero(np.diff(intervals) > 1) + 1)
    places, sources = np.repeat(pauses, 2), np.column_stack([pauses - 1, pauses]).ravel()
    top = np.column_stack(
        [np.insert(times, places, times[sources]), np.insert(upper, places, lower[sources])]
    )
    return np.vstack([top, np.column_stack([times, lower])[::-1]])
