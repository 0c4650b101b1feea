"""`v2hsim outage`: how long the stores bridge a grid failure."""

from typing import ClassVar

from v2hsim.results.hints import DataFrame, Kpis, RunResult, StudyResult
from v2hsim.studies.plan import Plan, Setup, Variant, refuse_bound_or_fleet
from v2hsim.studies.study import Study
from v2hsim.views.parts import FeaturedRun, Plot, drawn_by
from v2hsim.views.wording import listed, percent


class OutageStudy(Study):
    """Show how long car and battery bridge a grid failure.

    One outage begins at each hour of the period, with PV and without. The keys are in [outage].
    """

    name = "outage"
    example = 'v2hsim.outage()[0].outages()["bridged_h"].median()'
    plots: ClassVar = {"outage": Plot(drawn_by("outage.draw"), "How long outages are bridged", one_run=True)}
    labels: ClassVar = {
        "bridged_4h_share": "4 h bridged",
        "bridged_24h_share": "24 h bridged",
        "bridged_72h_share": "72 h bridged",
        "bridged_p10_h": "9 in 10 last",
        "bridged_p50_h": "half last",
        "bridged_p90_h": "1 in 10 lasts",
        "overload_share": "end on overload",
    }
    json_object = answer_first = True
    states_savings = False

    def plan(self, setup: Setup) -> Plan:
        refuse_bound_or_fleet(setup.scenario, self.name)
        return Plan(self.name, setup.sources, [Variant({}, setup.scenario, examine=_kpis)], setup.profiles)

    @classmethod
    def summary(cls, result: StudyResult) -> DataFrame:
        import pandas as pd

        from v2hsim.outage.durations import WITH_PV, WITHOUT_PV

        return pd.DataFrame(
            {"supply": name, **{key: result.table[prefix + key].mean() for key in cls.labels}}
            for name, prefix in (("with PV", WITH_PV), ("without PV", WITHOUT_PV))
        )

    @classmethod
    def sentences(cls, result: StudyResult) -> list[str]:
        from v2hsim.outage.durations import LENGTHS_H
        from v2hsim.views.sentences import outage_assumptions

        run, table = result.runs[0], cls.summary(result)
        with_pv, without_pv = (listed(map(percent, row)) for row in table.filter(like="h_share").to_numpy())
        sentences = [f"Of outages of {listed(map(str, LENGTHS_H))} hours, the house bridges {with_pv}."]
        if run.kpis["pv_dc_kwh"]:
            sentences.append(f"If PV cannot run without the grid, it bridges {without_pv}.")
        if (overload := table["overload_share"][0]) >= 0.05:
            sentences.append(
                f"{percent(overload)} of all outages end on a load above the converters' ratings "
                "(see outage.load_limit_w)."
            )
        return [*sentences, f"{outage_assumptions(run)} The keys in [outage] change that."]

    @classmethod
    def tiles(cls, result: StudyResult) -> DataFrame:
        return cls.summary(result).head(1).filter(like="h_share")

    @classmethod
    def featured(cls, result: StudyResult) -> FeaturedRun:
        return FeaturedRun(0, ["outage"], "Outage by outage", "{run}.")


def _kpis(run: RunResult) -> Kpis:
    from v2hsim.outage import durations

    return durations.outage_kpis(durations.durations(run.scenario, run.inputs, run.replay))
