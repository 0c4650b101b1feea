"""Types for the annotations of modules that `v2hsim --help` imports, and that must not load pandas.

A type checker sees the real classes. At run time each name is `Any`, so it serves annotations only.
"""

# ruff: noqa: F401
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame, Series

    from v2hsim.core.timeline import Period
    from v2hsim.economics.comparison import Comparison
    from v2hsim.inputs.profiles import MobilitySource, Profile
    from v2hsim.inputs.readers import Source
    from v2hsim.inputs.sources import Sources
    from v2hsim.results.outcome import Kpis, Labels, RunResult, StudyResult
    from v2hsim.scenario.schema import Scenario
    from v2hsim.studies import Study
    from v2hsim.studies.appraisal import Appraisal
    from v2hsim.views.view import View
else:

    def __getattr__(name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return Any
