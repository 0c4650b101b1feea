"""A window of a run for plots over time: which one, at what step, and its axis."""

from typing import NamedTuple

import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes

from v2hsim.core.language import tr
from v2hsim.core.timeline import Floats, Period, to_time
from v2hsim.results import series
from v2hsim.results.outcome import RunResult
from v2hsim.views.date_ticks import DateLabels
from v2hsim.views.machines import NAMED_LOADS
from v2hsim.views.plots.data import explain
from v2hsim.views.plots.labels import (
    period_text,
)
from v2hsim.views.view import View

_STEPS_S = {"1 s": 1, "10 s": 10, "1 min": 60, "2 min": 120, "15 min": 900, "1 h": 3600, "1 d": 86_400}
_MOST_POINTS = 1000


class PlotWindow(NamedTuple):
    span: Period
    step: str
    means: pd.DataFrame
    edges: Floats
    """Of the intervals, as Matplotlib's dates."""

    @property
    def title(self) -> str:
        return tr("{period}, means over {step}", period=period_text(self.span), step=self.step)

    @property
    def surplus_w(self) -> pd.Series:
        """What the site's own load leaves of the PV power. A deficit is negative."""
        loads_w = self.means.filter(["load_w", "auxiliary_w", *NAMED_LOADS])
        return self.means["pv_ac_w"] - loads_w.sum(axis="columns")

    def label_time(self, axes: Axes) -> None:
        zone = self.span.start.tz
        locator = dates.AutoDateLocator(zone, minticks=3, maxticks=10)
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(DateLabels(locator, zone))
        axes.set(xlim=self.edges[[0, -1]], xlabel=tr("Time, {zone}", zone=self.span.timezone))
        explain(axes.xaxis, timezone=self.span.timezone)


def window_of(view: View) -> PlotWindow:
    span = _span(view)
    fine_enough = (step for step, s in _STEPS_S.items() if span.end_s - span.start_s <= s * _MOST_POINTS)
    step = next(fine_enough, "1 d")
    means = pd.concat(view.run.series(span.start, span.end, step))
    return PlotWindow(span, step, means, dates.date2num([*means.index.to_pydatetime(), span.end]))


def _span(view: View) -> Period:
    """The window asked for. Given one end, a day from there; given none, a telling day."""
    period, a_day = view.run.inputs.period, pd.DateOffset(days=1)
    if view.start is not None and view.end is not None:
        return series.window(period, view.start, view.end)
    given = view.end if view.start is None else view.start
    if given is None:
        time = _telling_day(view.run)
    else:
        time = to_time(series.second_of(given, period.timezone), period.timezone)
    start, end = (time, time + a_day) if view.end is None else (time - a_day, time)
    return series.window(period, start, end)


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
    scores = (stored * given, stored, stores_w.groupby(date).sum(), hours["pv_ac_w"].groupby(date).sum())
    score = next((each for each in scores if each.any()), stored)
    return hours.index[date == score.idxmax()][0]
