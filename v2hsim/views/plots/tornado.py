"""Sensitivity as a tornado, or as the indices of Morris or Sobol."""

import json
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from v2hsim.core.language import tr, translatable
from v2hsim.views import palette
from v2hsim.views.plots.data import explain
from v2hsim.views.plots.labels import (
    axis_label,
    fitted,
    number,
    value_text,
)
from v2hsim.views.plots.style import INK, is_narrow, legend_below
from v2hsim.views.view import View

_LOWER, _HIGHER, _OTHER = (
    translatable("Lower value"),
    translatable("Higher value"),
    translatable("Other value"),
)
_COLOURS = {_LOWER: palette.ACCENT, _HIGHER: palette.CONTRAST, _OTHER: palette.GRID}
_SHORT = 12


def draw(figure: Figure, view: View) -> None:
    table, axes = view.summary, figure.subplots()
    rows = (_changes if "base" in table else _indices)(axes, table, view)
    explain(axes.yaxis, categories=[f"{name} ({values})" for name, values in rows])
    if is_narrow(figure):
        # Names beside the bars would leave them no room.
        names = [fitted(f"{name}: {values}", 52, 3) for name, values in rows]
        box = {"pad": 1, "fc": "white", "ec": "none"}
        for row, name in enumerate(names):
            axes.text(
                0, row - 0.23, name, transform=axes.get_yaxis_transform(), va="bottom", size="small", bbox=box
            )
        axes.set_yticks([])
        row_in = 0.5 + 0.1 * _most_lines(names)
    else:
        names = [f"{fitted(name, 36)}\n{values}" for name, values in rows]
        axes.set_yticks(range(len(names)), names)
        row_in = 0.08 + 0.15 * _most_lines(names)
    figure.set_figheight(1.4 + row_in * len(names))
    axes.set_ylim(len(names) - (0.7 if is_narrow(figure) else 0.4), -0.8 if is_narrow(figure) else -0.6)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    axes.axvline(0, color=INK, lw=0.6)
    axes.grid(axis="x")
    legend_below(figure)


def _most_lines(names: list[str]) -> int:
    return max(name.count("\n") + 1 for name in names)


def _thickness(axes: Axes) -> float:
    return 0.5 if is_narrow(axes.figure) else 1


def _changes(axes: Axes, table: pd.DataFrame, view: View) -> list[tuple[str, str]]:
    """For each parameter, draw the values that give the lowest and the highest saving. Return its texts."""
    names, largest, scale = [], table["saving_change_eur"].abs().max(), _thickness(axes)
    for row, ((parameter, base), tried) in enumerate(table.groupby(["parameter", "base"], sort=False)):
        names.append(
            (axis_label(parameter, view), tr("base {value}", value=fitted(_text(base, parameter), 40, 1)))
        )
        ends = tried.sort_values("saving_change_eur").iloc[[0, -1]].drop_duplicates("value")
        # Two bars on the same side share their row.
        shared = len(ends) == 2 and (ends["saving_change_eur"] < 0).nunique() == 1
        for shift, value, change in zip((-0.2, 0.2), ends["value"], ends["saving_change_eur"], strict=False):
            side, height, shown = _side(value, base), 0.36 if shared else 0.6, _text(value, parameter)
            bar = axes.barh(
                row + shift * shared * scale, change, height * scale, color=_COLOURS[side], label=tr(side)
            )
            explain(bar, series=f"{side}: {shown}")
            amount, is_long = number(change, largest, "+"), len(shown) > _SHORT
            if is_long and (shared or len(ends) == 1):
                # The other side of the row is free.
                text, width = tr("{change} at {value}", change=amount, value=shown), 24 if scale < 1 else 36
                place = {"xytext": (3 if change < 0 else -3, 0), "ha": "left" if change < 0 else "right"}
                look: dict[str, Any] = {
                    "textcoords": "offset points",
                    "va": "center",
                    "size": "small",
                    **place,
                }
                axes.annotate(fitted(text, width, 1 if shared else 2), (0, bar[0].get_center()[1]), **look)
            else:
                text = tr("{change} at {value}", change=amount, value=fitted(shown, _SHORT, 1))
                axes.bar_label(bar, [text], padding=3, size="small")
    reach = (2.6 if is_narrow(axes.figure) else 1.9) * largest or 1
    axes.set_xlim(-reach, reach)
    axes.set_xlabel(tr("Change in the saving, {currency}", currency=view.result.currency))
    return names


def _text(value: str, key: str) -> str:
    """The summary holds its values as JSON, unless they are texts."""
    try:
        return value_text(json.loads(value), key)
    except ValueError:
        return value_text(value, key)


def _side(value: str, base: str) -> str:
    try:
        return _LOWER if float(value) < float(base) else _HIGHER
    except ValueError:
        return _OTHER


def _indices(axes: Axes, table: pd.DataFrame, view: View) -> list[tuple[str, str]]:
    rows, scale = np.arange(len(table)), _thickness(axes)
    if "total_share" in table:
        axes.set_xlabel(tr("Share of the saving's variance, %, with 95 % confidence"))
        explain(axes.xaxis, name="Share of the saving's variance", unit="%")
        bars = [
            (tr("With interactions"), 100 * table["total_share"], 100 * table["total_ci_share"]),
            (tr("Alone"), 100 * table["first_order_share"], 100 * table["first_order_ci_share"]),
        ]
    else:
        axes.set_xlabel(tr("Effect on the saving over the range, {currency}", currency=view.result.currency))
        bars = [
            (tr("Mean absolute effect"), table["mean_abs_effect_eur"], None),
            (tr("Standard deviation"), table["effect_std_eur"], None),
        ]
    for shift, colour, (label, sizes, errors) in zip((-0.18, 0.18), _COLOURS.values(), bars, strict=False):
        drawn = axes.barh(rows + shift * scale, sizes, 0.34 * scale, color=colour, label=label)
        if errors is not None:
            axes.hlines(rows + shift * scale, sizes - errors, sizes + errors, color=INK, lw=0.8)
            explain(drawn, low=sizes - errors, high=sizes + errors)
    return [
        (axis_label(row.parameter, view), tr("{low:g} to {high:g}", low=row.low, high=row.high))
        for row in table.itertuples()
    ]
