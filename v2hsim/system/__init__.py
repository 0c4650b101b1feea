"""From a scenario and its inputs to a case for the engine."""

from v2hsim.engine.case import Case
from v2hsim.inputs.bundle import Inputs
from v2hsim.scenario.schema import Scenario
from v2hsim.system.baselines import BASELINES, on_arrival_baseline, solar_baseline, with_strategy
from v2hsim.system.fleet import fleet_case
from v2hsim.system.single import build_hardware, single_case

__all__ = [
    "BASELINES",
    "build_case",
    "build_hardware",
    "on_arrival_baseline",
    "solar_baseline",
    "with_strategy",
]


def build_case(scenario: Scenario, inputs: Inputs) -> Case:
    return fleet_case(scenario, inputs) if inputs.fleet else single_case(scenario, inputs)
