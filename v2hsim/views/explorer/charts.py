"""The charts of one run: powers and states of charge over a shared time axis, and a strip to navigate by."""

# Bokeh's type stubs lack many of its models.
# mypy: disable-error-code="attr-defined, name-defined"

import re
from typing import Any, NamedTuple

import numpy as np
from bokeh import models
from bokeh.plotting import figure

from v2hsim.core.language import current_language, tr, translatable
from v2hsim.core.timeline import Period
from v2hsim.results.series import RAISABLE
from v2hsim.views import palette
from v2hsim.views.explorer import clock
from v2hsim.views.explorer.envelopes import Envelope
from v2hsim.views.machines import NAMED_LOADS

SHORTEST_VIEW_S = 10

_HOUSE, _STORES, _GRID, _CHARGE = (
    translatable("House, kW"),
    translatable("Charging, kW"),
    translatable("Grid import, kW"),
    translatable("State of charge, %"),
)
_COUNTS = translatable("Vehicles")
_HYDROGEN, _HEAT, _HEAT_STORES = (
    translatable("Hydrogen, kW AC"),
    translatable("Heat, kW"),
    translatable("Heat stores, %"),
)
_HEIGHTS = {_HOUSE: 150, _STORES: 175, _HYDROGEN: 125, _GRID: 125, _COUNTS: 110, _CHARGE: 155}
_HEIGHTS |= {_HEAT: 125, _HEAT_STORES: 140}
_PANELS = {
    **dict.fromkeys(("pv_ac_w", "load_w", *NAMED_LOADS), _HOUSE),
    **dict.fromkeys(("electrolyser_w", "fuel_cell_w"), _HYDROGEN),
    **dict.fromkeys(("heat_demand_w", "heat_pump_heat_w"), _HEAT),
    **dict.fromkeys(RAISABLE, _HEAT_STORES),
    "grid_w": _GRID,
}
_LABELS = {
    "pv_ac_w": translatable("PV"),
    "vehicle_soc": translatable("car"),
    "heat_demand_w": translatable("demand"),
    "heat_pump_heat_w": translatable("heat pump"),
}
_LONGEST_LABEL = 12
_SURPLUS, _AWAY = "surplus", "away"
# Equal borders keep the time axes of all charts above each other.
_FRAME: dict[str, Any] = {"sizing_mode": "stretch_width", "min_border_left": 64, "min_border_right": 12}
_LEGEND_COLUMNS = """
const columns = Math.min(count, Math.max(2, Math.floor((chart.outer_width - 70) / 140)));
if (legend.ncols != columns) legend.ncols = columns;
"""
"""A legend takes more rows on a narrow screen. Only the browser knows the width."""
_TICK = "return tick.toLocaleString(language, {maximumFractionDigits: 6, useGrouping: false});"
_TIP = """
const digits = {minimumFractionDigits: +format, maximumFractionDigits: +format, useGrouping: false};
return value.toLocaleString(language, digits);
"""


class _Line(NamedTuple):
    field: str
    """Its name in the data source. A vehicle's name is the user's text, which a tooltip would interpret."""
    label: str
    color: str
    panel: str


class Charts:
    """The charts of the run whose full envelope is `whole`. `draw` fills them for what `window` shows."""

    def __init__(self, whole: Envelope, period: Period) -> None:
        self._period = period
        start_s, end_s = period.start_s, period.end_s
        self.window: Any = models.Range1d(start=start_s, end=end_s, bounds=(start_s, end_s), name="window")
        self.window.min_interval = min(SHORTEST_VIEW_S, end_s - start_s)
        self._source = models.ColumnDataSource(self._columns(whole), name="view")
        self._ticker = models.FixedTicker()
        self._crosshair = models.Span(dimension="height", line_color=palette.GRID)

        by_title = {title: [line for line in _lines(whole) if line.panel == title] for title in _HEIGHTS}
        panels = [self._panel(title, lines) for title, lines in by_title.items() if lines or title == _GRID]
        self._axis: Any = panels[-1].xaxis[0]
        self._axis.visible = True
        self.layout = models.Column(children=[*panels, self._navigator(whole)], sizing_mode="stretch_width")

    def draw(self, view: Envelope) -> None:
        self._source.data = self._columns(view)
        ticks = clock.ticks(self.window.start, self.window.end, self._period.timezone)
        self._ticker.ticks, self._axis.major_label_overrides = list(ticks), ticks

    def _columns(self, view: Envelope) -> dict[str, Any]:
        """Each interval twice, at its start and at its end, so that it is drawn level."""
        columns: dict[str, Any] = {}
        for row, name in enumerate(view.names):
            scale = 1e-3 if name.endswith("_w") else 1 if _panel_of(name) == _COUNTS else 100
            for ending, values in {"_low": view.low, "": view.mean, "_high": view.high}.items():
                columns[_field(row, name) + ending] = np.repeat(values[row] * scale, 2).astype(np.float32)
        columns[_SURPLUS] = columns["pv_ac_w"] - columns["load_w"] - columns["auxiliary_w"]
        columns[_SURPLUS] -= sum(columns[name] for name in NAMED_LOADS if name in columns)
        columns[_AWAY] = 100 - columns["at_home"]
        labels = clock.labels(view.edges_s[:-1], view.step_s, self._period.timezone)
        columns["time_s"] = np.repeat(view.edges_s, 2)[1:-1].astype(float)
        return columns | {"label": np.repeat(labels, 2).tolist()}

    def _panel(self, title: str, lines: list[_Line]) -> figure:
        chart = figure(
            frame_height=_HEIGHTS[title] - 10, x_range=self.window, y_axis_label=tr(title), tools="", **_FRAME
        )
        _style(chart, self._ticker)
        chart.xaxis.visible = False
        legend: list[tuple[str, list[Any]]] = []
        tips = []
        if title == _CHARGE:
            chart.y_range = models.Range1d(start=0, end=104)
            if any(line.field == "vehicle_soc" for line in lines):
                away = chart.varea("time_s", 0, _AWAY, source=self._source, color=palette.AWAY, level="image")
                legend.append((tr("car away"), [away]))
        if title == _STORES:
            # What the stores try to follow. The gap to it is dead time and settling.
            surplus = chart.line("time_s", _SURPLUS, source=self._source, color=palette.PV)
            legend.append((tr("PV surplus"), [surplus]))
            tips.append((tr("PV surplus"), f"@{_SURPLUS}{{3}}"))
        for name, label, color, _ in lines:
            look: dict[str, Any] = {"source": self._source, "color": color}
            band = chart.varea("time_s", f"{name}_low", f"{name}_high", alpha=0.25, level="underlay", **look)
            mean = chart.line("time_s", name, line_width=1.5, line_join="round", **look)
            legend.append((label, [band, mean]))
            digits = "{1}" if title in (_CHARGE, _COUNTS, _HEAT_STORES) else "{3}"
            values = {end or "mean": f"@{name}{'_' * bool(end)}{end}{digits}" for end in ("", "low", "high")}
            tips.append((label, tr("{mean} ({low} to {high})", **values)))
        if legend:
            chart.add_layout(_legend(chart, legend), "above")
        self._add_tools(chart, tips)
        return chart

    def _add_tools(self, chart: figure, tips: list[tuple[str, str]]) -> None:
        pan = models.PanTool(dimensions="width")
        wheel = models.WheelZoomTool(dimensions="width", maintain_focus=False, speed=1 / 300)
        # An unseen line of its own keeps the tooltip there when the legend hides the others.
        anchor = chart.line("time_s", 0, source=self._source, line_alpha=0)
        hover = models.HoverTool(tooltips=[(tr("from"), "@label"), *tips], renderers=[anchor], mode="vline")
        number = models.CustomJSHover(args={"language": current_language()}, code=_TIP)
        hover.formatters = {field: number for _, tip in tips for field in re.findall(r"@\w+", tip)}
        chart.add_tools(pan, wheel, hover, models.CrosshairTool(overlay=self._crosshair))
        chart.toolbar.update(active_drag=pan, active_scroll=wheel)

    def _navigator(self, whole: Envelope) -> figure:
        period = self._period
        span = models.Range1d(start=period.start_s, end=period.end_s)
        strip: Any = figure(height=72, x_range=span, tools="", **_FRAME)
        ticks = clock.ticks(period.start_s, period.end_s, period.timezone)
        _style(strip, models.FixedTicker(ticks=list(ticks)))
        strip.xaxis.major_label_overrides = ticks
        strip.yaxis.visible = strip.ygrid.visible = False
        columns = self._columns(whole)
        strip.varea(columns["time_s"], 0, columns["pv_ac_w"], color=palette.PV, alpha=0.6)
        strip.line(columns["time_s"], columns["load_w"], color=palette.LOAD)
        frame = models.RangeTool(x_range=self.window, start_gesture="pan")
        frame.overlay.update(fill_color=palette.ACCENT, fill_alpha=0.15)
        frame.overlay.update(line_color=palette.WALLBOX, line_dash="solid", line_width=1.5)
        strip.add_tools(frame)
        return strip


def _legend(chart: figure, entries: list[tuple[str, list[Any]]]) -> models.Legend:
    items = [models.LegendItem(label=label, renderers=drawn) for label, drawn in entries]
    style = {
        "border_line_color": None,
        "label_text_font_size": "12px",
        "padding": 0,
        "margin": 2,
        "spacing": 6,
    }
    legend = models.Legend(items=items, location="left", click_policy="hide", ncols=len(items), **style)
    args = {"chart": chart, "legend": legend, "count": len(items)}
    chart.js_on_change("outer_width", models.CustomJS(args=args, code=_LEGEND_COLUMNS))
    return legend


def _lines(whole: Envelope) -> list[_Line]:
    """Return a line for each column that is drawn. The vehicles of a small fleet have their own."""
    in_use, own_colors, lines = _in_use(whole), palette.of_vehicles(whole.names), []
    for row, name in enumerate(whole.names):
        vehicle = name.rpartition(".")[0]
        if name not in in_use or not (panel := _panel_of(name)):
            continue
        if not vehicle:
            lines.append(_Line(name, tr(_label(name)), palette.SERIES.get(name, palette.CONTRAST), panel))
        elif vehicle in own_colors:
            label = vehicle if len(vehicle) <= _LONGEST_LABEL else f"…{vehicle[1 - _LONGEST_LABEL :]}"
            lines.append(_Line(_field(row, name), label, own_colors[vehicle], panel))
    return lines


def _field(row: int, name: str) -> str:
    return f"own_{row}" if "." in name else name


def _label(name: str) -> str:
    stem = name.removeprefix("vehicles_").removesuffix("_w").removesuffix("_soc")
    return _LABELS.get(name, stem.replace("_", " "))


def declared_texts() -> list[str]:
    """Return the English label of each column that a chart may show."""
    return [_label(name) for name in palette.SERIES if _panel_of(name)]


def _in_use(whole: Envelope) -> list[str]:
    """The columns of the devices that the system has. No car, and a fleet, still have a state of charge."""
    names = [name for row, name in enumerate(whole.names) if whole.low[row].any() or whole.high[row].any()]
    has_one_car = "at_home" in names and "vehicles_parked" not in whole.names
    return [name for name in names if has_one_car or name != "vehicle_soc"]


def _panel_of(name: str) -> str | None:
    """Return the panel that shows a column, if any. A power that is not in `_PANELS` counts as a store's."""
    if name.endswith("_soc"):
        return _PANELS.get(name, _CHARGE)
    if name.startswith("vehicles_") and "." not in name:
        return _COUNTS
    return _PANELS.get(name, _STORES) if name.endswith("_w") and name != "auxiliary_w" else None


def _style(chart: Any, ticker: models.Ticker) -> None:
    chart.update(toolbar_location=None, outline_line_color=None)
    chart.y_range.only_visible = True
    chart.xaxis.ticker = chart.xgrid.ticker = ticker
    chart.yaxis.ticker.desired_num_ticks = 4
    chart.yaxis.formatter = models.CustomJSTickFormatter(args={"language": current_language()}, code=_TICK)
    chart.xaxis.major_label_policy = models.NoOverlap(min_distance=8)
    chart.grid.grid_line_color = "#E8E8E8"
    chart.grid.level = "image"
    for axis in chart.axis:
        axis.update(axis_label_text_font_style="normal", axis_label_text_font_size="12px")
        axis.update(axis_line_color=None, major_tick_line_color=None, minor_tick_line_color=None)
