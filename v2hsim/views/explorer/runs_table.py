"""The table of runs to sort and pick from."""

# Bokeh's type stubs lack many of its models.
# mypy: disable-error-code="attr-defined, name-defined"

from html import escape

import pandas as pd
from bokeh import models

from v2hsim.results.file_format import unit_of
from v2hsim.results.outcome import as_text
from v2hsim.results.summary import HEADLINE
from v2hsim.views.presentation import displayed, title_of
from v2hsim.views.view import View

_ROW_PX = 26
_MOST_ROWS = 6
_WIDEST_PX = 1400
_KPIS = [*HEADLINE, "self_consumption", "wallbox_discharge_kwh", "losses_kwh"]


def runs_table(view: View) -> models.DataTable:
    """The labels that tell the runs apart, and their main KPIs. Its source's rows are the run numbers."""
    named = pd.DataFrame([view.study.short_labels(run.labels) for run in view.result.runs])
    labels = [key for key in named if named[key].map(as_text).nunique() > 1] or ["profile"]
    table = view.result.table.reset_index().assign(**named)
    data, columns = {}, []
    for key in ["run", *labels, *(key for key in _KPIS if key in table)]:
        values, formatter = _kpi(key, table[key]) if key in _KPIS else _label(table[key])
        data[key] = values
        # Bokeh escapes cells, but takes titles for HTML.
        title = title_of(key)
        longest = max(len(title), values.map(as_text).str.len().max() if key in labels else 0)
        width = 24 + 7 * min(int(longest), 40)
        columns.append(models.TableColumn(field=key, title=escape(title), formatter=formatter, width=width))
    scrolls = sum(column.width for column in columns) > _WIDEST_PX
    return models.DataTable(
        source=models.ColumnDataSource({key: values.to_numpy() for key, values in data.items()}),
        columns=columns,
        index_position=None,
        autosize_mode="none" if scrolls else "force_fit",
        reorderable=False,
        row_height=_ROW_PX,
        height=_ROW_PX * (min(len(table), _MOST_ROWS) + 1) + (20 if scrolls else 4),
        sizing_mode="stretch_width",
        name="runs",
    )


def _label(values: pd.Series) -> tuple[pd.Series, models.CellFormatter]:
    """Numbers stay numbers, so that 6 sorts before 10."""
    return values if values.dtype.kind in "if" else values.map(as_text), models.StringFormatter()


def _kpi(key: str, values: pd.Series) -> tuple[pd.Series, models.CellFormatter]:
    values, decimals = displayed(values, unit_of(key))
    return values, models.NumberFormatter(format=f"{0:.{decimals}f}", nan_format="–")
