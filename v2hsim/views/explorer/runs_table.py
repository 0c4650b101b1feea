"""The table of runs to sort and pick from."""

# Bokeh's type stubs lack many of its models.
# mypy: disable-error-code="attr-defined, name-defined"

from html import escape

import pandas as pd
from bokeh import models

from v2hsim.results.file_format import unit_of
from v2hsim.results.outcome import Labels, StudyResult, as_text
from v2hsim.results.summary import HEADLINE
from v2hsim.views.presentation import title_of

_ROW_PX = 26
_MOST_ROWS = 6
_WIDEST_PX = 1400
_FIGURES = [*HEADLINE, "self_consumption", "wallbox_discharge_kwh", "losses_kwh"]


def runs_table(study: StudyResult) -> models.DataTable:
    """The labels that tell the runs apart, and their main figures. Its source's rows are the run numbers."""
    named = pd.DataFrame([short_labels(run.labels) for run in study.runs])
    labels = [key for key in named if named[key].map(as_text).nunique() > 1] or ["profile"]
    table = study.table.reset_index().assign(**named)
    data, columns = {}, []
    for key in ["run", *labels, *(figure for figure in _FIGURES if figure in table)]:
        values, formatter = _figure(key, table[key]) if key in _FIGURES else _label(table[key])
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


def short_labels(labels: Labels) -> Labels:
    """A run that changes one parameter is known by that one, and not by all that it leaves alone."""
    if "parameter" not in labels:
        return labels
    key = labels["parameter"]
    return {"profile": labels["profile"], "parameter": key, "value": labels.get(key, "–")}


def _label(values: pd.Series) -> tuple[pd.Series, models.CellFormatter]:
    """Numbers stay numbers, so that 6 sorts before 10."""
    return values if values.dtype.kind in "if" else values.map(as_text), models.StringFormatter()


def _figure(key: str, values: pd.Series) -> tuple[pd.Series, models.CellFormatter]:
    if unit_of(key) == "fraction":
        values, pattern = values * 100, "0.0"
    else:
        pattern = "0" if values.abs().max() >= 25 else "0.00"
    return values, models.NumberFormatter(format=pattern, nan_format="–")
