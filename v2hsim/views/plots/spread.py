"""KPIs with their spread across profiles: by themselves, over a swept key, or system by system."""

import math

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from v2hsim.core.language import tr, translatable
from v2hsim.results import groups
from v2hsim.views import palette
from v2hsim.views.plots.data import explain
from v2hsim.views.plots.labels import (
    axis_label,
    fitted,
    number,
    separator,
    value_text,
)
from v2hsim.views.plots.style import INK, is_narrow, legend_below
from v2hsim.views.view import View

_SPREAD = translatable("10th to 90th percentile of the profiles")
_MOST_ROWS = 40
_MOST_NAMED_LINES = 8
_MOST_BANDS = 3
"""More bands of spread cannot be told apart, so none is drawn. The data still hold them."""
_MOST_TICKED_VALUES = 8
_DIGITS_ACROSS = 60
"""How many digits fit along the axes of a wide figure. A narrow one has room for half."""
_MARKERS = "osD^v<>p"


def distribution(figure: Figure, view: View) -> None:
    """A histogram of each KPI, and below it each profile at the distance that it drives."""
    values, distance_km = view.values(), view.result.table["distance_km"]
    across = min(values.shape[1], 2) if is_narrow(figure) else values.shape[1]
    bands = math.ceil(values.shape[1] / across)
    figure.set_figheight(4.2 if bands == 1 else 6.6)
    grid = figure.add_gridspec(2 * bands, across)
    firsts: list[Axes | None] = [None, None]
    for place, (key, column) in enumerate(values.items()):
        band, left = divmod(place, across)
        counts = figure.add_subplot(grid[2 * band, left], sharey=firsts[0])
        points = figure.add_subplot(grid[2 * band + 1, left], sharex=counts, sharey=firsts[1])
        firsts = firsts if place else [counts, points]
        known = column.dropna()
        # Rounding keeps values that differ only by noise from getting bins of no width.
        numbers, edges = np.histogram(known.round(6), "sturges" if len(known) < 50 else 16)
        bars = counts.bar(
            edges[:-1], numbers, np.diff(edges), align="edge", color=palette.ACCENT, ec="white", lw=0.5
        )
        explain(bars, series="Profiles", x=edges[:-1], x_end=edges[1:])
        counts.set_title(tr("Mean {value}", value=number(known.mean(), known.abs().max())))
        counts.yaxis.set_major_locator(MaxNLocator(5, integer=True))
        counts.tick_params(labelbottom=False)
        dots = points.scatter(
            column, distance_km, 12, palette.VEHICLE, alpha=0.65, lw=0, label=tr("A profile")
        )
        explain(dots, category=view.result.table["profile"])
        points.set_xlabel(axis_label(key, view))
        points.locator_params(axis="x", nbins=4 if across < 4 else 3)
        for axes, y_label in ((counts, tr("Number of profiles")), (points, tr("Distance driven, km"))):
            lines = {"Mean": axes.axvline(known.mean(), color=INK, lw=1, label=tr("Mean"))}
            for q in (10, 90):
                label = tr("10th and 90th percentile")
                lines[f"{q}th percentile"] = axes.axvline(
                    known.quantile(q / 100), color=INK, lw=0.8, ls=":", label=label
                )
            for name, line in lines.items():
                explain(line, **{"series": name} if axes is counts else {"rows": None})
            axes.grid(axis="y")
            axes.set_ylabel("" if left else y_label)
            axes.tick_params(labelleft=not left)
    figure.align_ylabels()
    legend_below(figure)


def systems(figure: Figure, view: View) -> None:
    """By default without the savings of the whole system, whose baselines differ from row to row."""
    kpis = ("autarky", "net_cost_eur", "saving_from_discharging_eur", "net_present_value_eur")
    _bars(figure, view, ["system"], *view.result.table.filter(kpis).dropna(axis="columns", how="all"))


def peaks(figure: Figure, view: View) -> None:
    sweep(figure, view, "peak_import_kw", "net_cost_eur")


def sweep(figure: Figure, view: View, *default: str) -> None:
    """Over the numeric key with the most values, a line for each choice of the others. Without one, bars."""
    table, by = view.result.table, view.by or view.result.details.get("by")
    varied = _differing(view, groups.other_keys(view.result, by))
    counts = {key: table[key].nunique() for key in varied if _is_numeric(table[key])}
    if max(counts.values(), default=0) < 2:
        _bars(figure, view, varied, *default, by=by)
        return
    along = max(counts, key=counts.__getitem__)
    others = [key for key in varied if key != along]
    values, names = view.values(*default), _names(view, others, by)
    lines = [(name, values.loc[names.index[names == name]]) for name in names.unique()]
    named = np.unique(np.linspace(0, len(lines) - 1, _MOST_NAMED_LINES).round()).tolist()
    has_names = bool(others or by)
    colours = colormaps["viridis"](np.linspace(0.05, 0.8, len(lines))) if has_names else [palette.VEHICLE]
    has_spread = bool(table.groupby([names, along]).size().max() > 1)
    has_bands = has_spread and len(lines) <= _MOST_BANDS

    count = values.shape[1]
    shape = (count, 1) if is_narrow(figure) else (2, 2) if count == 4 else (1, count)
    figure.set_figheight(1.2 + (1.6 if is_narrow(figure) else 2.1) * shape[0])
    for axes, key in zip(figure.subplots(*shape, sharex=True, squeeze=False).flat, values, strict=True):
        for place, ((name, rows), colour) in enumerate(zip(lines, colours, strict=True)):
            mean, low, high = _statistics(rows[key], table[along], sort=True)
            marker = _MARKERS[named.index(place)] if place in named and len(mean) <= 25 else ""
            # The space keeps a name that begins with an underscore in the legend.
            label = f" {fitted(name, 88, lines=1)}" if has_names and place in named else None
            width = 1.4 if place in named else 0.5
            (line,) = axes.plot(mean.index, mean, color=colour, marker=marker, label=label, lw=width)
            explain(line, series=name)
            if has_spread:
                explain(line, low=low, high=high)
            if has_bands:
                axes.fill_between(mean.index, low, high, color=colour, alpha=0.18, lw=0)
        axes.set_ylabel(axis_label(key, view))
        if ticks := _ticks(table[along], _DIGITS_ACROSS // (2 if is_narrow(figure) else shape[1])):
            axes.set_xticks(ticks)
        else:
            axes.locator_params(axis="x", nbins=5)
        axes.grid()
        if axes.get_subplotspec().is_last_row():
            axes.set_xlabel(axis_label(along, view))
    if has_bands:
        shade = palette.GRID if has_names else colours[0]
        figure.axes[-1].fill_between([], [], color=shade, alpha=0.25, lw=0, label=tr(_SPREAD))
    title = _heading(view, others, by)
    if len(named) < len(lines):
        title = tr("{heading} ({named} of {count} lines)", heading=title, named=len(named), count=len(lines))
    figure.align_ylabels()
    legend_below(figure, 3 if len(lines) == 2 else 2, title=title)


def wear(figure: Figure, view: View) -> None:
    """By default the capacity that each store loses, by each cell model."""
    lost = view.result.table.filter(regex="^(vehicle|battery)_[a-z]+_fade_share$")
    sweep(figure, view, *lost.dropna(axis="columns", how="all"))


def _bars(figure: Figure, view: View, keys: list[str], *default: str, by: str | None = None) -> None:
    """A bar for each choice of the labels `keys` and each group, in a panel for each KPI."""
    values, names = view.values(*default), _names(view, keys, by)
    shown, heading = list(names.unique()), _heading(view, keys, by)
    has_spread, narrow = names.duplicated().any(), is_narrow(figure)
    if len(shown) > _MOST_ROWS:
        most = tr("the {shown} of {count} with the lowest net cost", shown=_MOST_ROWS, count=len(shown))
        heading = ": ".join(filter(None, (heading, most)))
        shown = list(view.result.table["net_cost_eur"].groupby(names).mean().nsmallest(_MOST_ROWS).index)
    labels = [fitted(name, 18, 3) if narrow else fitted(name, 26) for name in shown]
    rows = np.arange(len(shown))
    height_in = len(shown) * (0.14 + 0.16 * max(label.count("\n") + 1 for label in labels))
    shape = (values.shape[1], 1) if narrow else (1, values.shape[1])
    figure.set_figheight(0.7 + shape[0] * (height_in + 0.6))

    panels = figure.subplots(*shape, sharey=True, squeeze=False).ravel()
    for axes, key in zip(panels, values, strict=True):
        mean, low, high = (each.reindex(shown).to_numpy() for each in _statistics(values[key], names))
        mean, low, high = (each.round(9) for each in (mean, low, high))  # noise would fill the axis
        bars = axes.barh(rows, mean, 0.62, color=palette.ACCENT)
        if has_spread:
            explain(bars, low=low, high=high)
            axes.hlines(rows, low, high, color=INK, lw=1, label=tr(_SPREAD))
        right = np.nan_to_num(np.fmax(np.fmax(mean, high), 0))
        for row, value, x in zip(rows, mean, right, strict=True):
            text = "–" if np.isnan(value) else number(value, np.nanmax(abs(mean)))
            axes.annotate(text, (x, row), (3, 0), textcoords="offset points", va="center", size="small")
        left = min(np.nan_to_num(np.fmin(mean, low)).min(), 0)
        room = (right.max() - left) or 1
        axes.set_xlabel(axis_label(key, view))
        axes.set_xlim(left - 0.04 * room * (left < 0), right.max() + 0.4 * room)
        axes.locator_params(axis="x", nbins=3 if shape[1] < 4 else 2)
        axes.axvline(0, color=INK, lw=0.6)
        axes.spines["left"].set_visible(False)
        axes.tick_params(axis="y", length=0)
    panels[0].set_yticks(rows, labels)
    panels[0].invert_yaxis()
    explain(panels[0].yaxis, categories=shown)
    legend_below(figure)
    if heading:
        panels[0].set_title(heading)


def _differing(view: View, keys: list[str]) -> list[str]:
    """Return the keys whose values tell the runs apart. If none does, all of them name the one choice."""
    return [key for key in keys if len({repr(run.labels[key]) for run in view.result.runs}) > 1] or keys


def _ticks(values: pd.Series, digits: int) -> list[float]:
    """Return the simulated values if they are few and their labels fit on an axis of so many digits."""
    ticks = np.unique(values)
    if len(ticks) > _MOST_TICKED_VALUES:
        return []
    # All labels get as many decimals as the one with the most.
    parts = [np.format_float_positional(round(float(tick), 9), trim="-").partition(".") for tick in ticks]
    length = max(len(whole) for whole, _, _ in parts) + max(len(point + rest) for _, point, rest in parts)
    return ticks.tolist() if np.diff(ticks).min() / np.ptp(ticks) * digits >= length + 1 else []


def _is_numeric(values: pd.Series) -> bool:
    """A key that is not set in some run has no place on an axis."""
    return values.dtype.kind in "if" and bool(values.notna().all())


def _names(view: View, keys: list[str], by: str | None = None) -> pd.Series:
    """Each run's group and values of `keys` as one text, in the order of the groups."""
    parts = [[value_text(run.labels[key], key) for key in keys] for run in view.result.runs]
    if not by:
        return pd.Series([separator().join(each) for each in parts])
    found = groups.of_runs(view.result, by)
    names = [
        separator().join([groups.name_of(by, group), *each]) for group, each in zip(found, parts, strict=True)
    ]
    return pd.Series(names).iloc[np.argsort(found.cat.codes.to_numpy(), kind="stable")]


def _heading(view: View, keys: list[str], by: str | None) -> str:
    """What the parts of `_names` are."""
    named = [axis_label(key, view) for key in keys if "." in key]
    return "; ".join([tr(groups.GROUPINGS[by].label), *named] if by else named)


def _statistics(values: pd.Series, by: pd.Series, sort: bool = False) -> tuple[pd.Series, ...]:
    groups = values.groupby(by, sort=sort)
    return groups.mean(), groups.quantile(0.1), groups.quantile(0.9)
