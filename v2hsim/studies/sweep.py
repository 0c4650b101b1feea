"""`v2hsim sweep`: every combination of some keys' values."""

from typing import ClassVar

from v2hsim.core.errors import InputError
from v2hsim.results.hints import DataFrame, StudyResult
from v2hsim.results.summary import means, side_by_side
from v2hsim.studies.options import option
from v2hsim.studies.plan import Plan, Setup, Variant
from v2hsim.studies.study import Study
from v2hsim.studies.variation import Variation, all_combinations, vary_option
from v2hsim.views.parts import Plot, drawn_by


class Sweep(Study):
    """Simulate every combination of values and profiles."""

    name = "sweep"
    example = 'v2hsim.sweep(vary={"pv.peak_power_kwp": [6, 10]}).summary'
    plots: ClassVar = {"sweep": Plot(drawn_by("spread.sweep"), "Results over the varied keys", "kpi")}
    compares_variants = True
    describes_any_runs = True

    vary: Variation = vary_option(default=...)
    economics: bool = option("Add the KPIs of `v2hsim economics` to each run.", default=False)

    def plan(self, setup: Setup) -> Plan:
        from v2hsim.studies.appraisal import appraised

        settings = all_combinations(setup, self.vary)
        if not settings[0]:
            raise InputError("A sweep needs a key to vary, as in --vary pv.peak_power_kwp=6:16:2.")
        variants = [Variant(chosen, setup.scenario.with_settings(chosen)) for chosen in settings]
        plan = Plan(self.name, setup.sources, variants, setup.profiles, {"varied": list(settings[0])})
        return appraised(plan) if self.economics else plan

    @classmethod
    def summary(cls, result: StudyResult) -> DataFrame:
        return means(cls.comparable(result), result.details["varied"], side_by_side(result))

    @classmethod
    def sentences(cls, result: StudyResult) -> list[str]:
        from v2hsim.views.sentences import cheapest

        return cheapest(result, cls.summary(result), result.details["varied"])
