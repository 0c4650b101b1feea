"""The Python interface: what the command line does, with pandas objects in and out."""

from v2hsim.api.files import generate_profiles, inspect, open_results
from v2hsim.api.results import Results, Run
from v2hsim.api.simulating import (
    ageing,
    batch,
    breakeven,
    compare,
    economics,
    losses,
    outage,
    peak,
    run,
    sensitivity,
    size,
    sweep,
)
from v2hsim.core.errors import InputError
from v2hsim.fitting import Fit, fit
from v2hsim.scenario.schema import Scenario
from v2hsim.scenario.toml_file import read_scenario

__all__ = [
    "Fit",
    "InputError",
    "Results",
    "Run",
    "Scenario",
    "ageing",
    "batch",
    "breakeven",
    "compare",
    "economics",
    "fit",
    "generate_profiles",
    "inspect",
    "losses",
    "open_results",
    "outage",
    "peak",
    "read_scenario",
    "run",
    "sensitivity",
    "size",
    "sweep",
]
