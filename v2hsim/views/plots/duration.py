"""Duration curves: for how long each power is reached or exceeded (Jörck 2021, figure 6.3)."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from v2hsim.core.language import tr
from v2hsim.core.timeline import DAY_S, HOUR_S, Floats, to_seconds
from v2hsim.results import series
from v2hsim.results.survey import STEP_MIN
from v2hsim.views import palette
from v2hsim.views.machines import NAMED_LOADS
from v2hsim.views.plots.labels import (
    period_text,
)
from v2hsim.views.plots.style import INK, legend_below
from v2hsim.views.view import View

_MOST_POINTS = 600
_DAYS_FROM_S = 7 * DAY_S


def draw(figure: Figure, view: View) -> None:
    means, span = view.survey.means, series.window(view.run.inputs.period, view.start, view.end)
    lengths_s = np.diff(to_seconds(means.index), append=span.end_s)
    unit, unit_s = (tr("days"), DAY_S) if lengths_s.sum() >= _DAYS_FROM_S else (tr("hours"), HOUR_S)
    axes, has_stores = figure.subplots(), False
    for label, power_w, colour, style in _curves(view, means):
        if power_w.any():
            time_s, sorted_w = duration_curve(power_w.to_numpy(), lengths_s)
            axes.plot(time_s / unit_s, sorted_w / 1000, style, color=colour, label=label)
            has_stores = has_stores or (style == "--" and sorted_w[-1] < 0)
    axes.axhline(0, color=INK, lw=0.6)
    title = tr(
        "{period}, means over {step} min, each sorted by itself", period=period_text(span), step=STEP_MIN
    )
    axes.set(title=title, xlabel=tr("Time for which the power is reached or exceeded, {unit}", unit=unit))
    axes.set_ylabel(tr("Power, kW\n(below 0: discharging)") if has_stores else tr("Power, kW"))
    # The peaks lie at the very ends, where the frame would hide them.
    axes.margins(x=0.01)
    axes.grid()
    legend_below(figure)


def duration_curve(power_w: Floats, lengths_s: np.ndarray) -> tuple[Floats, Floats]:
    """Return the corners of the falling staircase: times from 0 to the whole length, and powers.

    Of a long one it keeps some, which lie closer towards either end, where the curve is steep.
    """
    order = np.argsort(-power_w)
    times_s = np.repeat(np.append(0.0, lengths_s[order].cumsum()), 2)[1:-1]
    sorted_w = np.repeat(power_w[order], 2)
    if len(times_s) <= _MOST_POINTS:
        return times_s, sorted_w
    way = (1 - np.cos(np.linspace(0, np.pi, _MOST_POINTS))) / 2
    kept = np.unique((way * (len(times_s) - 1)).round().astype(int))
    return times_s[kept], sorted_w[kept]


def _curves(view: View, means: pd.DataFrame) -> Iterator[tuple[str, pd.Series, str, str]]:
    """Yield each curve's label, power, colour and line style. Those of stores are dashed."""
    yield tr("Load"), means.filter(["load_w", *NAMED_LOADS]).sum(axis="columns"), palette.LOAD, "-"
    yield tr("Grid import"), means["grid_w"].clip(lower=0), palette.GRID, "-"
    yield tr("PV"), means["pv_ac_w"].clip(lower=0), palette.PV, "-"
    yield tr("Battery"), means["battery_w"], palette.BATTERY, "--"
    yield tr("Car") if view.has_one_car else tr("Vehicles"), means["wallbox_w"], palette.VEHICLE, "--"
    for column, label, colour, sign in (
        ("electrolyser_w", tr("Electrolyser"), palette.ELECTROLYSER, 1),
        ("fuel_cell_w", tr("Fuel cell"), palette.FUEL_CELL, -1),
    ):
        if column in means:
            yield label, sign * means[column].abs(), colour, "--"
