"""Every figure: its name, what it shows, and which results it suits. A report keeps this order."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from matplotlib.figure import Figure

from v2hsim.results.investment import is_appraised
from v2hsim.views.plots import (
    carpet,
    day,
    efficiency,
    lifecycle,
    monthly,
    outage,
    sankey,
    spread,
    step,
    timeline,
    tornado,
    waterfall,
)
from v2hsim.views.plots.style import Sheet, styled
from v2hsim.views.plots.view import View


class Needs(NamedTuple):
    what: str
    """Completes "The figure needs …"."""
    met_by: Callable[[View], bool]
    one_run: bool = True


class Entry(NamedTuple):
    draw: Callable[[Figure, View], None]
    description: str
    needs: Needs
    takes: Literal["window", "kpi"] | None = None

    def figure(self, view: View) -> Figure:
        with styled():
            figure = Sheet()
            self.draw(figure, view)
        return figure


def _study(kind: str) -> Needs:
    return Needs(f"the results of `v2hsim {kind}`", lambda view: view.study.kind == kind, one_run=False)


_RUN = Needs("a run", lambda view: True)
_CAR = Needs("a run with a car, and no fleet", lambda view: view.has_one_car)
_FLEET = Needs("a run with [[vehicles]]", lambda view: bool(view.run.inputs.fleet))
_APPRAISED = Needs("a run of `economics`, `size` or --economics", lambda view: is_appraised(view.run))
_CONTROL = Needs("a run in which a single car or a battery follows a controller", step.has_control)
_EFFECTS = Needs("enough finished runs of `v2hsim sensitivity`", tornado.has_effects, one_run=False)
_OUTAGES = _study("outage")._replace(one_run=True)

FIGURES = {
    "distribution": Entry(spread.distribution, "How the profiles differ", _study("batch"), "kpi"),
    "sweep": Entry(spread.sweep, "Results over the varied keys", _study("sweep"), "kpi"),
    "systems": Entry(spread.systems, "The systems side by side", _study("compare"), "kpi"),
    "waterfall": Entry(waterfall.draw, "What each loss mechanism adds", _study("losses"), "kpi"),
    "tornado": Entry(tornado.draw, "What the saving depends on", _EFFECTS),
    "outage": Entry(outage.draw, "How long outages are bridged", _OUTAGES),
    "front": Entry(lifecycle.front, "The candidates by cost and autarky", _study("size")),
    "payback": Entry(lifecycle.cumulative_cost, "Cumulative cost of system and baseline", _APPRAISED),
    "cash-flows": Entry(lifecycle.cash_flows, "Costs and earnings, year by year", _APPRAISED),
    "timeline": Entry(timeline.draw, "Who is parked and who charges through a day", _FLEET, "window"),
    "sankey": Entry(sankey.draw, "Where the energy comes from and goes", _RUN),
    "monthly": Entry(monthly.draw, "Supply and use, month by month", _RUN),
    "day": Entry(day.draw, "Power flows and state of charge through a day", _RUN, "window"),
    "carpet": Entry(carpet.draw, "Power by day and time of day", _RUN, "window"),
    "efficiency": Entry(efficiency.draw, "The wallbox's efficiency, and the power it ran at", _CAR, "window"),
    "step": Entry(step.draw, "How the control follows a step in the surplus", _CONTROL),
}


def suitable(view: View) -> dict[str, Entry]:
    return {name: entry for name, entry in FIGURES.items() if entry.needs.met_by(view)}
