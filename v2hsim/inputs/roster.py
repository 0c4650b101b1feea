"""The vehicles of a run in one form, whether it has none, one or a fleet."""

from typing import NamedTuple

from v2hsim.inputs.bundle import Inputs
from v2hsim.mobility import Trips, Visits
from v2hsim.scenario.schema import Scenario
from v2hsim.scenario.vehicles import VehicleEntry


class Enrolled(NamedTuple):
    """One vehicle, or all the visitors of one entry."""

    name: str
    member: VehicleEntry
    strategy: str
    journeys: Trips | Visits

    @property
    def is_visitors(self) -> bool:
        return isinstance(self.journeys, Visits)


def roster(scenario: Scenario, inputs: Inputs) -> list[Enrolled]:
    """`scenario` is the one that was gathered with `inputs`, so that its entries are resolved."""
    if inputs.trips is not None:
        member = VehicleEntry(vehicle=scenario.vehicle, wallbox=scenario.wallbox)
        return [Enrolled("car", member, scenario.control.strategy, inputs.trips)]
    members = scenario.vehicles
    return [
        Enrolled(name, members[place], strategy_of(members[place], scenario), journeys)
        for name, place, journeys in inputs.fleet
    ]


def strategy_of(member: VehicleEntry, scenario: Scenario) -> str:
    """The one that the entry follows. A visitor's own charge is not the site's to use."""
    strategy = member.strategy or scenario.control.strategy
    return "solar" if member.is_visitors and strategy != "on-arrival" else strategy


def strategies(scenario: Scenario) -> list[str]:
    """Those that the scenario's vehicles follow, each once."""
    followed = [strategy_of(member, scenario) for member in scenario.vehicles if member.count]
    return list(dict.fromkeys(followed)) or [scenario.control.strategy]
