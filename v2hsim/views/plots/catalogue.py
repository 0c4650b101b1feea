"""The plots that suit the results of any study. A study declares its own beside them."""

from collections.abc import Callable
from functools import partial

from v2hsim.results.investment import is_appraised
from v2hsim.views.parts import Plot
from v2hsim.views.plots import (
    carpet,
    day,
    duration,
    economics,
    efficiency,
    heat,
    monthly,
    night,
    sankey,
    stack,
    step,
    tank,
    timeline,
    wallboxes,
)
from v2hsim.views.view import View


def _needing(needs: str, suits: Callable[[View], bool]) -> Callable[..., Plot]:
    return partial(Plot, one_run=True, needs=needs, suits=suits)


_any_run = _needing("a run", lambda view: True)
_one_car = _needing("a run with a car, and no fleet", lambda view: view.has_one_car)
_fleet = _needing("a run with [[vehicles]]", lambda view: bool(view.run.vehicles))
_stepped_fleet = _needing(
    "a run with [[vehicles]], and any strategy but optimum",
    lambda view: bool(view.run.vehicles) and not view.run.scenario.strategies()[0].solver,
)
_appraised = _needing("a run of `economics`, `size` or --economics", lambda view: is_appraised(view.run))
_controlled = _needing("a run in which a single car or a battery follows a controller", step.has_control)
_nightly = _needing("a run with PV and one car that may discharge", night.suits)
_heated = _needing(
    "a run with a heat pump: set heat.space_kwh or heat.hot_water_kwh",
    lambda view: view.run.scenario.has_heat_pump,
)
_hydrogen = _needing(
    "a run with a hydrogen tank: set electrolyser.rating_w and fuel_cell.rating_w",
    lambda view: view.run.scenario.has_hydrogen,
)

SHARED_PLOTS = {
    "payback": _appraised(economics.cumulative_cost, "Cumulative cost of system and baseline"),
    "cost-and-co2": _appraised(economics.cost_and_co2, "Cumulative cost and CO₂, with both payback times"),
    "cash-flows": _appraised(economics.cash_flows, "Costs and earnings, year by year"),
    "timeline": _fleet(timeline.draw, "Who is parked and who charges through a day", "window"),
    "stack": _stepped_fleet(stack.draw, "Each vehicle's power, stacked under the PV surplus", "window"),
    "sankey": _any_run(sankey.draw, "Where the energy comes from and goes"),
    "monthly": _any_run(monthly.draw, "Supply and use, month by month"),
    "heat": _heated(heat.draw, "Heat by source, month by month"),
    "tank": _hydrogen(tank.draw, "The hydrogen in the tank over time", "window"),
    "day": _any_run(day.draw, "Power flows and state of charge through a day", "window"),
    "carpet": _any_run(carpet.draw, "Power by day and time of day", "window"),
    "duration": _any_run(duration.draw, "Duration curves of load, import, PV and stores", "window"),
    "efficiency": _one_car(efficiency.draw, "The wallbox's efficiency, and the power it ran at", "window"),
    "night": _nightly(
        night.draw, "The load at night, under the efficiency of discharging", "window", in_report=False
    ),
    "step": _controlled(step.draw, "How the control follows a step in the surplus"),
    "wallboxes": Plot(
        wallboxes.draw,
        "Efficiency and loss over power, for each wallbox",
        suits=wallboxes.are_several,
        needs="two to six different wallboxes, as from `sweep --vary wallbox.preset=reference,measured`",
    ),
}


def suitable(view: View) -> dict[str, Plot]:
    """The plots that can be drawn, in the order of the report: the study's own, then those of a run."""
    return {name: plot for name, plot in {**view.study.plots, **SHARED_PLOTS}.items() if plot.suits(view)}
