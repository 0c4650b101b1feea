"""The numbers behind a plot, as a table.

They are read from the lines, bars, steps, dots and images that were drawn, and their names and units from
the legend and the axes. Where the picture does not tell enough, a plot adds to it with `explain`.
"""

from collections.abc import Iterator
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import PathCollection
from matplotlib.container import BarContainer
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import StepPatch

COLUMNS = ["panel", "series", "category", "time", "time_end", "x_name", "x", "x_end", "x_unit"]
COLUMNS += ["name", "value", "low", "high", "unit"]
_EXPLANATION = "_v2hsim_explanation"

Drawn = TypeVar("Drawn")
Columns = dict[str, Any]


def explain(drawn: Drawn, **facts: Any) -> Drawn:
    """Say what an axis or something drawn stands for, and return it.

    Of an axis: its `name` and `unit`, the `categories` at 0, 1, 2 …, or the `timezone` of its dates.
    Of anything else: any of `COLUMNS`, or all `rows` in place of those that would be read. `rows=None` marks
    what is only decoration.
    """
    setattr(drawn, _EXPLANATION, explanation(drawn) | facts)
    return drawn


def explanation(drawn: object) -> dict[str, Any]:
    return getattr(drawn, _EXPLANATION, {})


def data_of(figure: Figure) -> pd.DataFrame:
    """Return a row for each value that `figure` shows, with those of `COLUMNS` that it has a use for."""
    places = list(dict.fromkeys(axes.get_subplotspec() for axes in figure.axes))
    parts = [
        rows.assign(panel=places.index(axes.get_subplotspec()) + 1)
        for axes in figure.axes
        for drawn in (axes, *axes.containers, *axes.get_children())
        if (rows := _rows(axes, drawn)) is not None and len(rows)
    ]
    if not parts:
        return pd.DataFrame(columns=["panel", "series", "name", "value", "unit"])
    table = pd.concat(parts, ignore_index=True).dropna(subset="value").sort_values("panel", kind="stable")
    table["panel"] = table["panel"].rank(method="dense").astype(int)
    texts = [name for name in ("series", "category", "x_name", "x_unit") if name in table]
    table[texts] = table[texts].fillna("")
    return table[[name for name in COLUMNS if name in table]].reset_index(drop=True)


def _rows(axes: Axes, drawn: Any) -> pd.DataFrame | None:
    if isinstance(drawn, Axis):
        return None
    facts = dict(explanation(drawn))
    if "rows" in facts:
        return facts["rows"]
    label = str(drawn.get_label() or "")
    series = "" if label.startswith("_") else " ".join(label.split())
    readings = [(axes.xaxis, axes.yaxis, {})] if "value" in facts else _read(axes, drawn, bool(series))
    for along, across, columns in readings:
        meaning = _meaning(across)
        columns = {"series": series, "name": meaning["name"], "unit": meaning["unit"], **columns, **facts}
        rows = pd.DataFrame({name: np.asarray(v) if np.ndim(v) else v for name, v in columns.items()})
        return _placed(rows, _meaning(along))
    return None


def _read(axes: Axes, drawn: Any, is_named: bool) -> Iterator[tuple[Axis, Axis, Columns]]:
    """Yield, if `drawn` shows data: the axis that they lie along, that of their values, and the numbers."""
    x, y = axes.xaxis, axes.yaxis
    if isinstance(drawn, BarContainer):
        is_upright = drawn.orientation == "vertical"
        centres = np.array([bar.get_center()[0 if is_upright else 1] for bar in drawn]).round(9)
        along, across = (x, y) if is_upright else (y, x)
        yield along, across, {"x": centres, "value": np.array(drawn.datavalues, float)}
    elif isinstance(drawn, StepPatch):
        values, edges, baseline = drawn.get_data()
        heights = np.asarray(values - (0 if baseline is None else baseline), float)
        yield x, y, {"x": edges[:-1], "x_end": edges[1:], "value": heights}
    elif isinstance(drawn, PathCollection):
        yield x, y, dict(zip(("x", "value"), np.asarray(drawn.get_offsets(), float).T, strict=True))
    elif isinstance(drawn, Line2D):
        points = np.asarray(drawn.get_xydata())
        if drawn.get_transform() is axes.get_yaxis_transform():  # A line across the panel, such as a limit.
            yield from [(x, y, {"value": points[:1, 1]})] * is_named
        elif drawn.get_transform() is axes.get_xaxis_transform():
            yield from [(y, x, {"value": points[:1, 0]})] * is_named
        else:
            yield x, y, {"x": points[:, 0], "value": points[:, 1]}


def _meaning(axis: Axis) -> dict[str, Any]:
    """Return what was explained of an axis, and the name and the unit in its label or in a shared one."""
    axes, name = axis.axes, "xaxis" if axis is axis.axes.xaxis else "yaxis"
    shared = (axes.get_shared_x_axes() if name == "xaxis" else axes.get_shared_y_axes()).get_siblings(axes)
    family = [axis, *(getattr(each, name) for each in shared)]
    label = next((text for each in family if (text := each.get_label_text())), "")
    # Lines in brackets or with arrows say how to read the axis.
    label = " ".join(line for line in label.splitlines() if not line.startswith(("(", "←")))
    words, _, unit = label.rpartition(", ")
    meaning = {"name": words, "unit": unit} if words and " " not in unit else {"name": label, "unit": ""}
    for each in reversed(family):
        meaning |= explanation(each)
    return meaning


def _placed(rows: pd.DataFrame, along: dict[str, Any]) -> pd.DataFrame:
    """Turn the positions along an axis into times or categories, or else name them."""
    if "x" not in rows:
        return rows
    if "timezone" in along:
        ends = {name: rows[x] for name, x in (("time", "x"), ("time_end", "x_end")) if x in rows}
        rows = rows.assign(**{name: _times(days, along["timezone"]) for name, days in ends.items()})
    elif "categories" in along:
        rows = rows.assign(category=[along["categories"][round(place)] for place in rows["x"]])
    else:
        return rows.assign(x_name=along["name"], x_unit=along["unit"])
    return rows.drop(columns=["x", "x_end"], errors="ignore")


def _times(days: pd.Series, timezone: str) -> pd.Series:
    since_epoch = pd.to_timedelta((days * 86_400).round(), unit="s")
    return (pd.Timestamp(dates.get_epoch(), tz="UTC") + since_epoch).dt.tz_convert(timezone)
