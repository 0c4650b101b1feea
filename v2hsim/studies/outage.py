"""`v2hsim outage`: how long the stores bridge a grid failure."""

from collections.abc import Iterator
from typing import ClassVar

from v2hsim.core.language import tr, translatable
from v2hsim.results.hints import DataFrame, Kpis, RunResult, StudyResult
from v2hsim.results.summary import extremes, means, value_text, varied_keys
from v2hsim.studies.plan import Plan, Setup
from v2hsim.studies.study import Study
from v2hsim.studies.variation import Variation, examining_plan, vary_option
from v2hsim.views.parts import FeaturedRun, Plot, TitledTable, drawn_by
from v2hsim.views.wording import listed, percent

_LABELS = {
    "bridged_4h_share": "4 h bridged",
    "bridged_24h_share": "24 h bridged",
    "bridged_72h_share": "72 h bridged",
    "bridged_p10_h": "9 in 10 last",
    "bridged_p50_h": "half last",
    "bridged_p90_h": "1 in 10 lasts",
    "overload_share": "end on overload",
}
_NOTABLE_OVERLOAD = 0.05
_ON_KEYS = translatable("{assumptions} The keys in [outage] change that.")


class OutageStudy(Study):
    """Show how long vehicles and battery bridge a grid failure.

    One outage begins at each hour of the period, with PV and without. The keys are in [outage].
    """

    name = "outage"
    example = 'v2hsim.outage()[0].outages()["bridged_h"].median()'
    plots: ClassVar = {
        "outage": Plot(drawn_by("outage.draw"), "How long outages are bridged", one_run=True),
        "bridging": Plot(
            drawn_by("outage.bridging"),
            "The time bridged over the varied keys",
            "kpi",
            suits=lambda view: bool(varied_keys(view.result)),
            needs="the results of `v2hsim outage --vary`",
        ),
    }
    labels: ClassVar = _LABELS
    meanings: ClassVar = {
        "supply": "Whether the PV keeps running during the outage.",
        "bridged_4h_share": (
            "The share of outages, one from each hour, that are bridged for at least 4 hours."
        ),
        "bridged_24h_share": (
            "The share of outages, one from each hour, that are bridged for at least 24 hours."
        ),
        "bridged_72h_share": (
            "The share of outages, one from each hour, that are bridged for at least 72 hours."
        ),
        "bridged_p10_h": "Nine outages in ten are bridged for at least this long.",
        "bridged_p50_h": "Half of all outages are bridged for at least this long.",
        "bridged_p90_h": "One outage in ten is bridged for at least this long.",
        "overload_share": (
            "The share of outages in which the supply ends on a load above the converters' ratings."
        ),
    }
    json_object = answer_first = compares_variants = True
    states_savings = False
    describes_any_runs = True

    vary: Variation | None = vary_option()

    def plan(self, setup: Setup) -> Plan:
        return examining_plan(self.name, setup, self.vary, _kpis)

    @classmethod
    def summary(cls, result: StudyResult) -> DataFrame:
        """The means with PV and without, for each combination of the varied keys."""
        import pandas as pd

        from v2hsim.outage.durations import WITH_PV, WITHOUT_PV

        varied, runs, parts = varied_keys(result), cls.comparable(result), []
        for name, prefix in (("with PV", WITH_PV), ("without PV", WITHOUT_PV)):
            own = runs[varied].assign(supply=name, **{key: runs[prefix + key] for key in _LABELS})
            parts.append(means(own, [*varied, "supply"], list(_LABELS)))
        return pd.concat(parts, ignore_index=True)

    @classmethod
    def tables(cls, result: StudyResult) -> Iterator[TitledTable]:
        if not varied_keys(result):
            yield from super().tables(result)
            return
        for name, rows in cls.summary(result).groupby("supply", sort=False):
            yield TitledTable(
                tr("Outages {supply}", supply=value_text(name, "supply")), rows.drop(columns="supply")
            )

    @classmethod
    def sentences(cls, result: StudyResult) -> list[str]:
        from v2hsim.outage.durations import LENGTHS_H
        from v2hsim.views.sentences import outage_assumptions

        run, table = result.runs[0], cls.summary(result)
        if varied_keys(result):
            return list(_over_varied_keys(result, table))
        with_pv, without_pv = (listed(map(percent, row)) for row in table.filter(like="h_share").to_numpy())
        sentences = [
            tr(
                "Of outages of {lengths} hours, the house bridges {shares}.",
                lengths=listed(map(str, LENGTHS_H)),
                shares=with_pv,
            )
        ]
        if run.kpis["pv_dc_kwh"]:
            sentences.append(tr("If PV cannot run without the grid, it bridges {shares}.", shares=without_pv))
        if (overload := table["overload_share"][0]) >= _NOTABLE_OVERLOAD:
            sentences.append(
                tr(
                    "{share} of all outages end on a load above the converters' ratings (see "
                    "outage.load_limit_w).",
                    share=percent(overload),
                )
            )
        return [*sentences, tr(_ON_KEYS, assumptions=outage_assumptions(run))]

    @classmethod
    def tiles(cls, result: StudyResult) -> DataFrame:
        return cls.summary(result).query("supply == 'with PV'").filter(regex=r"^bridged_\d+h_share")

    @classmethod
    def featured(cls, result: StudyResult) -> FeaturedRun:
        return FeaturedRun(0, ["outage"], translatable("Outage by outage"), translatable("{run}."))


def _kpis(run: RunResult) -> Kpis:
    from v2hsim.outage.durations import outage_kpis

    return outage_kpis(run.outages())


def _over_varied_keys(result: StudyResult, summary: DataFrame) -> Iterator[str]:
    from v2hsim.views.sentences import outage_assumptions

    leads = [
        tr("Half of all outages are bridged for"),
        tr("If PV cannot run without the grid, half are bridged for"),
    ]
    leads = leads[: 1 + bool(result.table["pv_dc_kwh"].any())]
    for lead, (_, rows) in zip(leads, summary.groupby("supply", sort=False), strict=False):
        (low, worst), (high, best) = extremes(rows, varied_keys(result), "bridged_p50_h", result.currency)
        if f"{low:.1f}" == f"{high:.1f}":
            yield tr("{lead} {low:.1f} h, with any of the values.", lead=lead, low=low)
        else:
            yield tr(
                "{lead} {low:.1f} h with {worst}, and for up to {high:.1f} h with {best}.",
                lead=lead,
                low=low,
                worst=worst,
                high=high,
                best=best,
            )
    limits_h = {run.scenario.outage.longest_h for run in result.sample}
    if reached_h := limits_h.intersection(summary["bridged_p90_h"]):
        yield tr("{hours} h means at least that long: outage.longest_h is the limit.", hours=min(reached_h))
    if (overload := summary["overload_share"].max()) >= _NOTABLE_OVERLOAD:
        yield tr(
            "Up to {share} of a row's outages end on a load above the converters' ratings (see "
            "outage.load_limit_w).",
            share=percent(overload),
        )
    if len(assumptions := {outage_assumptions(run) for run in result.sample}) == 1:
        yield tr(_ON_KEYS, assumptions=assumptions.pop())
