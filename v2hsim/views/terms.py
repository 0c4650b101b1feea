"""The words for a house with at most one car, and those for a site with a fleet. `terms_of` picks them."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from v2hsim.inputs.bundle import Inputs
from v2hsim.results.outcome import RunResult
from v2hsim.views import fleet


class Terms(NamedTuple):
    load: str
    car: str
    wallbox_and_car: str
    subject: Callable[[RunResult], str]
    """What is said to save or to cost."""
    vehicles: Callable[[RunResult], Iterable[str]]
    """The vehicles' part of a heading."""
    supply: Callable[[RunResult], Iterable[str]]
    """Sentences on whether the vehicles get what they need."""
    legend_columns: int
    driving: str = "Driving"


def _one_car(run: RunResult) -> list[str]:
    return [f"{run.scenario.vehicle.capacity_kwh:g} kWh car", f"{run.scenario.wallbox.preset} wallbox"]


def _short_trips(run: RunResult) -> Iterator[str]:
    if short := run.kpis["short_trips"]:
        yield f"{short:.0f} of {run.kpis['trips']:.0f} trips began short of their target."


_OF_A_HOME = Terms(
    "Household",
    "Car",
    "Wallbox and car",
    lambda run: run.scenario.control.strategy,
    _one_car,
    _short_trips,
    6,
)
_OF_A_SITE = Terms(
    "Site load", "Fleet", "Wallboxes and fleet", lambda run: "The fleet", fleet.description, fleet.supply, 4
)


def terms_of(inputs: Inputs) -> Terms:
    if inputs.has_visitors:
        # What visitors take away is booked as driving.
        return _OF_A_SITE._replace(driving="Driving and visitors")
    return _OF_A_SITE if inputs.fleet else _OF_A_HOME
