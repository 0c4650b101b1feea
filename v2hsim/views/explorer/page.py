"""One visitor's page: the table of runs, which run is picked, and which window of it is shown."""

# Bokeh's type stubs lack many of its models.
# mypy: disable-error-code="attr-defined, name-defined"

from collections.abc import Callable, Sequence
from copy import copy
from functools import lru_cache, partial
from html import escape
from typing import Any

import pandas as pd
from bokeh import models

from v2hsim.core.errors import InputError
from v2hsim.core.language import current_language, in_language, tr, translatable
from v2hsim.core.timeline import DAY_S, HOUR_S
from v2hsim.results import series
from v2hsim.results.file_format import unit_of
from v2hsim.results.outcome import RunResult
from v2hsim.results.summary import HEADLINE, as_text
from v2hsim.views import overview, palette, sentences
from v2hsim.views.explorer import clock
from v2hsim.views.explorer.charts import Charts
from v2hsim.views.explorer.envelopes import Zoom
from v2hsim.views.plots.labels import axis_label, input_names, run_name, step_name, value_text
from v2hsim.views.presentation import displayed, title_of
from v2hsim.views.view import View

_SPANS_S = {
    translatable("All"): 2**40,
    translatable("Month"): 30 * DAY_S,
    translatable("Week"): 7 * DAY_S,
    translatable("Day"): DAY_S,
    translatable("Hour"): HOUR_S,
    translatable("Minute"): 60,
}
_SETTLE_MS = 60
"""A drag changes the window many times a second. Changes within this time are answered as one."""
_HINT = translatable("Scroll to zoom, drag to move, click a legend entry to hide it.")
_KEPT_RUNS = 8
_ROW_PX = 26
_MOST_ROWS = 6
_NUMBER = """<%= value == null || isNaN(value) ? "–" : value.toLocaleString("{language}",
{{minimumFractionDigits: {least}, maximumFractionDigits: {most}, useGrouping: false}}) %>"""
_KPIS = [*HEADLINE, "self_consumption", "wallbox_discharge_kwh", "losses_kwh"]


def zooms(view: View) -> Callable[[int], Zoom]:
    """Return a function that gives a run's `Zoom` by its number, which takes a few seconds at first."""

    @lru_cache(_KEPT_RUNS)
    def zoom_of(number: int) -> Zoom:
        # Threads cannot share a replay, and another may be drawing a plot of this run.
        run = copy(view.result.run(number))
        vars(run).pop("replay", None)
        return Zoom(run.replay, run.inputs.period)

    return zoom_of


class Page:
    """Builds `layout`, which answers in the language that it was made in. `pick` shows the first run."""

    def __init__(self, view: View, name: str = "", zoom_of: Callable[[int], Zoom] | None = None) -> None:
        self._view, self._result = view, view.result
        self._zoom_of, self._language = zoom_of or zooms(view), current_language()
        self._number = 0
        self._charts: Charts | None = None
        self._redraw_due = False

        self._about = _text("about")
        self._warning = _text("warning", color=palette.LOSSES)
        self._warning.visible = False
        self._caption = _text("caption", color="#555")
        self._stage = models.Column(children=[models.Spacer()], sizing_mode="stretch_width")
        table = runs_table(view)
        table.source.selected.indices = [0]
        table.source.selected.on_change("indices", lambda attr, old, new: self.pick(new))

        heading = _text("heading")
        missing = view.result.unfinished + len(view.result.failures)
        summary = overview.study_heading(view) if len(view.result.runs) > 1 else ""
        if missing:
            summary += " " + tr("Incomplete: {count} more failed or are still to do.", count=missing)
        title = f'<b style="font-size: 20px; margin-right: 12px">{escape(name)}</b> ' if name else ""
        heading.update(text=title + escape(summary), visible=bool(title or summary))
        parts = [heading, table, self._about, self._warning, self._controls(), self._caption, self._stage]
        self.layout = models.Column(children=parts, sizing_mode="stretch_width")

    def _speaking(self, action: Callable[..., None], *arguments: Any) -> Callable[[], None]:
        """Return a callback that acts in the page's language, whichever thread or task calls it."""

        def act() -> None:
            with in_language(self._language):
                action(*arguments)

        return act

    def _soon(self, action: Callable[..., None], *arguments: Any) -> None:
        """Act after the browser has heard of the changes so far, or at once if there is no browser yet."""
        act, document = self._speaking(action, *arguments), self.layout.document
        if document and document.session_context:
            document.add_timeout_callback(act, _SETTLE_MS)
        else:
            act()

    def _controls(self) -> models.Row:
        buttons = [models.Button(label=tr(label), name=label, margin=(5, 0, 5, 4)) for label in _SPANS_S]
        for button, span_s in zip(buttons, _SPANS_S.values(), strict=True):
            button.on_click(self._speaking(self._set_span, span_s))
        example = f"{self._result.runs[0].inputs.period.start:%Y-%m-%d} 13:30"
        entry = models.TextInput(placeholder=tr("Go to {time}", time=example), width=200, name="go")
        entry.on_change("value", lambda attr, old, new: self._speaking(self._go_to, entry)())
        return models.Row(
            children=[*buttons, entry], sizing_mode="stretch_width", styles={"flex-wrap": "wrap"}
        )

    def pick(self, numbers: Sequence[int]) -> None:
        """Show the last of these runs."""
        if numbers:
            with in_language(self._language):
                self._about.text = "<b>" + tr("Replaying run {number} …", number=str(numbers[-1])) + "</b>"
            self._stage.styles = {"opacity": "0.3"}
            self._soon(self._show_run, numbers[-1])

    def _show_run(self, number: int) -> None:
        run = self._result.run(number)
        period = run.inputs.period
        try:
            whole = self._zoom_of(number).view(period.start_s, period.end_s)
        except InputError as error:
            fault = tr("Run {number} cannot be replayed.", number=str(number))
            self._about.text = f"<b>{fault}</b> {escape(str(error))}"
            return
        before, charts = self._charts, Charts(whole, period)
        self._number, self._charts = number, charts
        if before and period.start_s <= before.window.start and before.window.end <= period.end_s:
            # The same window lets runs be compared.
            charts.window.update(start=before.window.start, end=before.window.end)
        for end in ("start", "end"):
            charts.window.on_change(end, lambda attr, old, new: self._redraw_soon())
        self._redraw()
        self._stage.update(children=[charts.layout], styles={"opacity": "1"})
        self._about.text = _introduction(number, run, self._view)
        drift = run.drift_of(self._zoom_of(number).replay)
        self._warning.update(text=f"<b>{escape(drift or '')}</b>", visible=bool(drift))

    def _redraw_soon(self) -> None:
        if not self._redraw_due:
            self._redraw_due = True
            self._soon(self._redraw)

    def _redraw(self) -> None:
        self._redraw_due = False
        assert self._charts
        start_s, end_s = self._charts.window.start, self._charts.window.end
        if end_s <= start_s:
            # The browser sends the two ends one after the other.
            return
        view = self._zoom_of(self._number).view(start_s, end_s)
        self._charts.draw(view)
        timezone = self._result.run(self._number).inputs.period.timezone
        start, end = clock.labels(view.edges_s[[0, -1]], view.step_s, timezone)
        if view.step_s == 1:
            detail = tr("Every second is drawn.")
        else:
            detail = tr(
                "Lines: means of {step}. Bands: lowest to highest second.", step=clock.duration(view.step_s)
            )
        shown = tr("{start} to {end}", start=start, end=end)
        self._caption.text = f"<b>{shown}</b>, {escape(timezone)}. {detail} {tr(_HINT)}"

    def _set_span(self, span_s: int) -> None:
        if self._charts:
            self._move((self._charts.window.start + self._charts.window.end - span_s) / 2, span_s)

    def _go_to(self, entry: models.TextInput) -> None:
        """A date shows that day. A time comes to the middle of the window, of an hour at most."""
        if not (self._charts and (text := entry.value.strip())):
            return
        try:
            time_s = series.window(self._result.run(self._number).inputs.period, text, None).start_s
        except InputError as error:
            self._caption.text = f'<b style="color: {palette.LOSSES}">{escape(str(error))}</b>'
            return
        span_s = min(self._charts.window.end - self._charts.window.start, HOUR_S)
        self._move(*((time_s - span_s / 2, span_s) if ":" in text else (time_s, DAY_S)))
        entry.value = ""

    def _move(self, start_s: float, span_s: float) -> None:
        assert self._charts
        first_s, last_s = self._charts.window.bounds
        start_s = max(min(start_s, last_s - span_s), first_s)
        self._charts.window.update(start=start_s, end=min(start_s + span_s, last_s))
        self._redraw()


def _introduction(number: int, run: RunResult, view: View) -> str:
    verdict = sentences.verdict(run)
    if run.inputs.synthetic:
        verdict.append(tr("Synthetic: {inputs}.", inputs=input_names(run.inputs.synthetic)))
    name = tr("Run {number}: {name}.", number=str(number), name=run_name(run.labels, view))
    return f"<b>{escape(name)}</b> {escape(overview.heading(run))}<br>{escape(' '.join(verdict))}"


def _text(name: str, **styles: str) -> models.Div:
    return models.Div(name=name, styles=styles, disable_math=True, sizing_mode="stretch_width")


def _numbers(least: int, most: int) -> models.HTMLTemplateFormatter:
    """Bokeh's own formatter knows no decimal comma. `least` and `most` count the decimals."""
    return models.HTMLTemplateFormatter(
        template=_NUMBER.format(language=current_language(), least=least, most=most)
    )


def _cell(column: str, view: View, value: Any) -> str:
    if column == "parameter":
        return axis_label(value, view) if "." in value else tr("base")
    return step_name(value) if column == "step" else value_text(value, column)


def runs_table(view: View) -> models.DataTable:
    """The labels that tell the runs apart, and their main KPIs. Its source's rows are the run numbers."""
    named = pd.DataFrame([view.study.short_labels(run.labels) for run in view.result.runs])
    labels = [key for key in named if named[key].map(as_text).nunique() > 1] or ["profile"]
    table = view.result.table.reset_index().assign(**named)
    data, columns = {}, []
    for key in ["run", *labels, *(key for key in _KPIS if key in table)]:
        values, formatter = table[key], models.StringFormatter()
        if key in _KPIS:
            values, decimals = displayed(values, unit_of(key))
            formatter = _numbers(decimals, decimals)
        elif values.dtype.kind in "if":  # Numbers stay numbers, so that 6 sorts before 10.
            formatter = _numbers(0, 9)
        else:
            values = values.map(partial(_cell, key, view))
        data[key] = values.to_numpy()
        title = title_of(key, view.result.currency)
        longest = max(len(title), values.map(as_text).str.len().max() if key in labels else 0)
        width = 24 + 7 * min(int(longest), 40)
        # Bokeh escapes cells, but takes titles for HTML.
        columns.append(models.TableColumn(field=key, title=escape(title), formatter=formatter, width=width))
    return models.DataTable(
        source=models.ColumnDataSource(data),
        columns=columns,
        index_position=None,
        autosize_mode="none",  # On a narrow screen it scrolls sideways.
        reorderable=False,
        row_height=_ROW_PX,
        height=_ROW_PX * (min(len(table), _MOST_ROWS) + 1) + 20,
        sizing_mode="stretch_width",
        name="runs",
    )
