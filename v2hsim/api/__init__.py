"""The Python interface: what the command line does, with pandas objects in and out."""

from v2hsim.api.files import generate_profiles, inspect, open_results
from v2hsim.api.results import Results, Run
from v2hsim.api.simulating import batch, breakeven, compare, losses, run, sensitivity, sweep
from v2hsim.errors import InputError
from v2hsim.fitting import Fit, fit
from v2hsim.scenario import Scenario
from v2hsim.scenario_file import read_scenario

__all__ = [
    "Fit",
    "InputError",
    "Results",
    "Run",
    "Scenario",
    "batch",
    "breakeven",
    "compare",
    "fit",
    "generate_profiles",
    "inspect",
    "losses",
    "open_results",
    "read_scenario",
    "run",
    "sensitivity",
    "sweep",
]
