"""The Python interface: what the command line does, with pandas objects in and out."""

# ruff: noqa: F401
from v2hsim import studies
from v2hsim.api.files import generate_profiles, init, inspect, open_results, read_input
from v2hsim.api.results import Results, Run
from v2hsim.api.simulating import study_function
from v2hsim.core.errors import InputError
from v2hsim.core.language import in_language
from v2hsim.fitting import Fit, fit
from v2hsim.scenario.faults import ScenarioError
from v2hsim.scenario.schema import Scenario
from v2hsim.scenario.toml_file import read_scenario
from v2hsim.studies.runner import Cancelled

run = study_function(studies.SingleRun, Run)
batch = study_function(studies.Batch, Results)
sweep = study_function(studies.Sweep, Results)
sensitivity = study_function(studies.Sensitivity, Results)
losses = study_function(studies.LossCascade, Results)
compare = study_function(studies.Compare, Results)
breakeven = study_function(studies.Breakeven, Results)
ageing = study_function(studies.AgeingStudy, Results)
outage = study_function(studies.OutageStudy, Results)
peak = study_function(studies.PeakShaving, Results)
economics = study_function(studies.EconomicsStudy, Results)
size = study_function(studies.Sizing, Results)
