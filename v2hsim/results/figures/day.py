"""Power flows and states of charge through a day, or any other window."""

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from v2hsim.results import palette, series
from v2hsim.results.figures.style import INK, legend_below
from v2hsim.results.figures.view import View
from v2hsim.results.outcome import RunResult
from v2hsim.timeline import Floats, Period

_STEPS_S = {"1 s": 1, "10 s": 10, "1 min": 60, "2 min": 120, "15 min": 900, "1 h": 3600, "1 d": 86_400}
_MOST_POINTS = 1000


def draw(figure: Figure, view: View) -> None:
    span = _span(view)
    fine_enough = (step for step, s in _STEPS_S.items() if span.end_s - span.start_s <= s * _MOST_POINTS)
    step = next(fine_enough, "1 d")
    frame = pd.concat(view.run.series(span.start, span.end, step))
    edges = dates.date2num([*frame.index.to_pydatetime(), span.end])

    heights = [2.6, 1] if view.has_car or view.has_battery else [1]
    panels = figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)[:, 0]
    figure.set_figheight(3.2 + len(heights) * 0.6)
    _powers(panels[0], frame, edges)
    panels[0].set_title(f"{span}, means over {step}")
    if len(panels) > 1:
        _states(panels[1], view, frame, edges)

    locator = dates.AutoDateLocator(span.start.tz, minticks=3, maxticks=10)
    panels[-1].xaxis.set_major_locator(locator)
    panels[-1].xaxis.set_major_formatter(
        dates.ConciseDateFormatter(locator, span.start.tz, show_offset=False)
    )
    panels[-1].set(xlim=edges[[0, -1]], xlabel=f"Time, {span.timezone}")
    figure.align_ylabels()
    legend_below(figure)


def _span(view: View) -> Period:
    """The window asked for. Given one end, a day from there; given none, a telling day."""
    period, a_day = view.run.inputs.period, pd.DateOffset(days=1)
    if view.start is None and view.end is None:
        start = _telling_day(view.run)
        return series.window(period, start, start + a_day)
    span = series.window(period, view.start, view.end)
    start = span.end - a_day if view.start is None else span.start
    return series.window(span, start, start + a_day if view.end is None else span.end)


def _telling_day(run: RunResult) -> pd.Timestamp:
    """The day on which the stores shift the most solar energy, in the month in which they give the most."""
    ledger, period = run.monthly(), run.inputs.period
    given_kwh = ledger["wallbox_to_house_kwh"] + ledger["battery_to_house_kwh"]
    month = int((given_kwh if given_kwh.any() else ledger["pv_ac_kwh"]).argmax())
    span = Period(period.month_edges_s[month], period.month_edges_s[month + 1], period.timezone)
    hours = pd.concat(run.series(span.start, span.end, "1h"))
    stores_w, date = hours["wallbox_w"] + hours["battery_w"], hours.index.date
    stored = stores_w.clip(0, hours["pv_ac_w"]).groupby(date).sum()
    given = (-stores_w).clip(lower=0).groupby(date).sum()
    score = stored * given if given.any() else hours["pv_ac_w"].groupby(date).sum()
    return hours.index[date == score.idxmax()][0]


def _powers(axes: Axes, frame: pd.DataFrame, edges: Floats) -> None:
    """Supply is stacked upwards and use downwards, so the two halves mirror each other."""
    supplied_w = {
        "PV": (palette.PV, frame["pv_ac_w"]),
        "Household": (palette.LOAD, -frame["load_w"] - frame["auxiliary_w"]),
        "Car": (palette.VEHICLE, -frame["wallbox_w"]),
        "Battery": (palette.BATTERY, -frame["battery_w"]),
        "Grid": (palette.GRID, frame["grid_w"]),
    }
    for sign in (1, -1):
        base_kw = np.zeros(len(frame))
        for name, (colour, power_w) in supplied_w.items():
            if (part_kw := sign * np.maximum(sign * power_w.to_numpy(), 0) / 1000).any():
                axes.stairs(
                    base_kw + part_kw, edges, baseline=base_kw, fill=True, color=colour, lw=0, label=name
                )
                base_kw = base_kw + part_kw
    axes.axhline(0, color=INK, lw=0.6)
    axes.use_sticky_edges = False
    axes.margins(y=0.05)
    axes.set_ylabel("Power, kW\n← use | supply →")
    axes.grid(axis="y")


def _states(axes: Axes, view: View, frame: pd.DataFrame, edges: Floats) -> None:
    middles = (edges[:-1] + edges[1:]) / 2
    if view.has_car:
        away = frame["at_home"].to_numpy() < 0.5
        if away.any():
            axes.stairs(away * 104, edges, fill=True, color=palette.AWAY, lw=0, label="Car away", zorder=0)
        # A trip is booked on arrival, so the car's state is not known while it is away.
        axes.plot(middles, np.where(away, np.nan, frame["vehicle_soc"] * 100), color=palette.VEHICLE)
    if view.has_battery:
        axes.plot(middles, frame["battery_soc"] * 100, color=palette.BATTERY)
    axes.set(ylabel="State of\ncharge, %", ylim=(-2, 104), yticks=[0, 50, 100])
    axes.grid(axis="y")
