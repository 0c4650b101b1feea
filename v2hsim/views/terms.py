"""The words for a house with at most one car, and those for a site with a fleet. `terms_of` picks them."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

from v2hsim.results.outcome import RunResult
from v2hsim.views import fleet


class Terms(NamedTuple):
    words: Mapping[str, str]
    """What takes the place of the labels of devices and ledger entries."""
    subject: Callable[[RunResult], str]
    """What is said to save or to cost."""
    vehicles: Callable[[RunResult], Iterable[str]]
    """The vehicles' part of a heading."""
    supply: Callable[[RunResult], Iterable[str]]
    """Sentences on whether the vehicles get what they need."""
    legend_columns: int

    def word(self, label: str) -> str:
        """Return the word for a label such as "Car", "Car's cells" or "Car: charging"."""
        owner, *owned = re.split("([':])", label)
        return "".join([self.words.get(owner, owner), *owned])


def _one_car(run: RunResult) -> list[str]:
    entry = run.scenario.first_vehicle
    return [f"{entry.vehicle.capacity_kwh:g} kWh car", f"{entry.wallbox.preset} wallbox"]


def _short_trips(run: RunResult) -> Iterator[str]:
    if short := run.kpis["short_trips"]:
        yield f"{short:.0f} of {run.kpis['trips']:.0f} trips began short of their target."


def terms_of(run: RunResult) -> Terms:
    if not run.vehicles:
        return Terms({}, lambda run: run.scenario.strategies()[0].name, _one_car, _short_trips, 6)
    words = {"Household": "Site load", "Car": "Fleet", "Wallbox and car": "Wallboxes and fleet"}
    if run.inputs.has_visitors:
        # What visitors take away is booked as driving.
        words["Driving"] = "Driving and visitors"
    return Terms(words, lambda run: "The fleet", fleet.description, fleet.supply, 4)
