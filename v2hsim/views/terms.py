"""The words for a house with at most one car, and those for a site with a fleet. `terms_of` picks them."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

from v2hsim.core.language import tr, translatable
from v2hsim.results.outcome import RunResult
from v2hsim.results.summary import value_text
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
        """Return the translated word for an English label such as "Car" or "Car's cells"."""
        return tr(self.words.get(label, label))

    def noun(self, label: str) -> str:
        """The same within a sentence, where English has no capital."""
        return tr(self.words.get(label, label).lower())


def _one_car(run: RunResult) -> list[str]:
    entry = run.scenario.first_vehicle
    return [
        tr("{size:g} kWh car", size=entry.vehicle.capacity_kwh),
        tr("{preset} wallbox", preset=value_text(entry.wallbox.preset, "system")),
    ]


def _short_trips(run: RunResult) -> Iterator[str]:
    if short := run.kpis["short_trips"]:
        yield tr(
            "{short:.0f} of {total:.0f} trips began short of their target.",
            short=short,
            total=run.kpis["trips"],
        )


_OF_A_FLEET = {
    "Household": translatable("Site load"),
    "Car": translatable("Fleet"),
    "Car's own draw": translatable("Fleet's own draw"),
    "Car's cells": translatable("Fleet's cells"),
    "Wallbox and car": translatable("Wallboxes and fleet"),
}


def terms_of(run: RunResult) -> Terms:
    if not run.vehicles:
        return Terms({}, _strategy, _one_car, _short_trips, 6)
    # What visitors take away is booked as driving.
    driving = {"Driving": translatable("Driving and visitors")} if run.inputs.has_visitors else {}
    return Terms(_OF_A_FLEET | driving, lambda run: tr("The fleet"), fleet.description, fleet.supply, 4)


def _strategy(run: RunResult) -> str:
    return value_text(run.scenario.strategies()[0].name, "system")
