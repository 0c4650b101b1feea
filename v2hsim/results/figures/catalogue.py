"""Every figure: its name, what it shows, and which results it suits. A report keeps this order."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from matplotlib.figure import Figure

from v2hsim.results.figures import carpet, day, efficiency, monthly, sankey, spread, step, tornado, waterfall
from v2hsim.results.figures.style import Sheet, styled
from v2hsim.results.figures.view import View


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
_CAR = Needs("a run with a car", lambda view: view.has_car)
_CONTROL = Needs("a run in which the car or a battery follows a controller", step.has_control)
_EFFECTS = Needs("enough finished runs of `v2hsim sensitivity`", tornado.has_effects, one_run=False)

FIGURES = {
    "distribution": Entry(spread.distribution, "How the profiles differ", _study("batch"), "kpi"),
    "sweep": Entry(spread.sweep, "Results over the varied keys", _study("sweep"), "kpi"),
    "systems": Entry(spread.systems, "The systems side by side", _study("compare"), "kpi"),
    "waterfall": Entry(waterfall.draw, "What each loss mechanism adds", _study("losses"), "kpi"),
    "tornado": Entry(tornado.draw, "What the saving depends on", _EFFECTS),
    "sankey": Entry(sankey.draw, "Where the energy comes from and goes", _RUN),
    "monthly": Entry(monthly.draw, "Supply and use, month by month", _RUN),
    "day": Entry(day.draw, "Power flows and state of charge through a day", _RUN, "window"),
    "carpet": Entry(carpet.draw, "Power by day and time of day", _RUN, "window"),
    "efficiency": Entry(efficiency.draw, "The wallbox's efficiency, and the power it ran at", _CAR, "window"),
    "step": Entry(step.draw, "How the control follows a step in the surplus", _CONTROL),
}


def suitable(view: View) -> dict[str, Entry]:
    return {name: entry for name, entry in FIGURES.items() if entry.needs.met_by(view)}
