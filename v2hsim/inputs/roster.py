"""The vehicles of a run with their entries."""

from typing import NamedTuple

from v2hsim.inputs.bundle import Inputs
from v2hsim.scenario.schema import Scenario
from v2hsim.scenario.vehicles import VehicleEntry


class Enrolled(NamedTuple):
    name: str
    member: VehicleEntry
    is_visitors: bool


def roster(scenario: Scenario, inputs: Inputs) -> list[Enrolled]:
    entries = scenario.vehicle_list()
    return [Enrolled(name, entries[place], entries[place].is_visitors) for name, place, _ in inputs.vehicles]


def strategies(scenario: Scenario) -> list[str]:
    return [strategy.name for strategy in scenario.strategies()]
