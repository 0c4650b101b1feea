"""Each device's power by day and time of day."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, Normalize, TwoSlopeNorm
from matplotlib.figure import Figure

from v2hsim.core import language
from v2hsim.core.device import Device, Port
from v2hsim.core.language import date_text, tr, translatable
from v2hsim.core.timeline import Floats
from v2hsim.devices import DEVICES
from v2hsim.grid import GRID, HOUSE
from v2hsim.results.survey import STEP_MIN
from v2hsim.views import palette
from v2hsim.views.date_ticks import DateLabels
from v2hsim.views.machines import NAMED_LOADS
from v2hsim.views.plots.data import explain
from v2hsim.views.terms import terms_of
from v2hsim.views.view import View


class _Panel(NamedTuple):
    label: str
    above: str
    """The colour of positive power."""
    below: str = palette.DISCHARGING
    title: str = ""


def _panel(device: Device, port: Port) -> _Panel:
    both_ways = translatable("{device}: charging (+) and discharging (−)")
    return _Panel(device.label, device.colour, title=both_ways if port.takes and port.gives else "")


_PANELS = {each.port.column: _panel(each, each.port) for each in DEVICES if each.port and each is not HOUSE}
_PANELS |= {name: _Panel(each.label, palette.SERIES[name]) for name, each in NAMED_LOADS.items()}
_PANELS["grid_w"] = _Panel(
    GRID.label, palette.GRID_DARK, palette.CONTRAST, translatable("{device}: import (+) and export (−)")
)
_SLOTS = 24 * 60 // STEP_MIN
_FULL_COLOUR_QUANTILE = 0.95
"""Rare peaks would leave everything else pale."""


def draw(figure: Figure, view: View) -> None:
    means = view.survey.means
    shown = [name for name in _PANELS if name == "grid_w" or (name in means and means[name].any())]
    # On the wall clock, the hour that autumn repeats is averaged, and the one that spring skips stays blank.
    clock = means.index.tz_localize(None)
    slots = (clock.hour * 60 + clock.minute) // STEP_MIN
    cells = (means[shown] / 1000).groupby([slots, clock.normalize()]).mean()

    figure.set_figheight(0.7 + 1.5 * len(shown))
    panels = figure.subplots(len(shown), sharex=True, squeeze=False)[:, 0]
    for axes, name in zip(panels, shown, strict=True):
        panel = _PANELS[name]
        device = terms_of(view.run).word(panel.label)
        title = tr(panel.title, device=device) or device
        _carpet(axes, cells[name].unstack().reindex(range(_SLOTS)), title, panel.below, panel.above)
        rows = {"series": device, "time": means.index, "name": "Power", "value": means[name] / 1000}
        explain(axes, rows=pd.DataFrame(rows).assign(unit="kW"))
    few_days = len(clock) <= 8 * _SLOTS
    locator = dates.DayLocator() if few_days else dates.AutoDateLocator(minticks=4, maxticks=14)
    panels[-1].xaxis.set_major_locator(locator)
    panels[-1].xaxis.set_major_formatter(DateLabels(locator, None))
    first, last = (date_text(day, tr("yyyy-MM-dd")) for day in clock[[0, -1]])
    panels[-1].set_xlabel(tr("Day, {first} to {last}", first=first, last=last))


def _carpet(axes: Axes, power_kw: pd.DataFrame, title: str, below: str, above: str) -> None:
    values = power_kw.to_numpy()
    low, high = -_full_colour(-values), _full_colour(values) or 1.0
    norm = TwoSlopeNorm(0, low, high) if low else Normalize(0, high)
    colours = LinearSegmentedColormap.from_list(title, [below] * bool(low) + ["white", above], 255)
    first = dates.date2num(power_kw.columns[0])
    extent = (first, first + values.shape[1], 0, 24)
    image = axes.imshow(
        values, colours, norm, aspect="auto", interpolation="none", origin="lower", extent=extent
    )
    axes.set(title=title, ylabel=tr("Time of day, h"), yticks=range(0, 25, 6))
    axes.spines[:].set_visible(True)
    ticks = sorted({low, 0, high})
    extend = "both" if low else "max"
    bar = axes.figure.colorbar(image, label="kW", ticks=ticks, aspect=12, pad=0.015, extend=extend)
    bar.set_ticklabels([language.number(float(f"{tick:.2g}"), "zg").replace("-", "−") for tick in ticks])


def _full_colour(values: Floats) -> float:
    positive = values[values > 0]
    return float(np.quantile(positive, _FULL_COLOUR_QUANTILE)) if len(positive) else 0.0
