"""`v2hsim ageing`: what the strategy does to the cells of vehicles and home battery."""

import math
from collections.abc import Iterator
from typing import ClassVar

from v2hsim.core.language import tr, translatable
from v2hsim.results.hints import DataFrame, Kpis, RunResult, Series, StudyResult
from v2hsim.results.summary import extremes, means, value_text, varied_keys
from v2hsim.studies.plan import Plan, Setup
from v2hsim.studies.study import Study
from v2hsim.studies.variation import Variation, examining_plan, vary_option
from v2hsim.views.parts import Plot, TitledTable, drawn_by
from v2hsim.views.wording import span

_STORES = {"vehicle": "car", "battery": "home battery"}
_FLEET = "fleet"
_KPIS = [
    "full_cycles",
    "mean_soc",
    "lfp_fade_share",
    "nmc_fade_share",
    "lfp_annual_wear_eur",
    "nmc_annual_wear_eur",
]
"""A store's KPIs in the tables."""
_RANGES = translatable("The ranges span one LFP and one NMC cell model. Yours may lie outside.")
_NO_STORE = translatable("There is no car and no home battery.")
_SUBJECTS = {
    "car": translatable("The car"),
    "home battery": translatable("The home battery"),
    _FLEET: translatable("The fleet"),
}


class AgeingStudy(Study):
    """Show what the strategy does to the batteries' cells.

    Cycles, state of charge, lost capacity and its cost, against the same system with the strategy solar.
    The keys are in [ageing].
    """

    name = "ageing"
    example = 'v2hsim.ageing(settings={"battery.capacity_kwh": 10}).summary'
    plots: ClassVar = {
        "wear": Plot(
            drawn_by("spread.wear"),
            "The capacity lost over the varied keys",
            "kpi",
            suits=lambda view: bool(varied_keys(view.result)) and not view.summary.empty,
            needs="the results of `v2hsim ageing --vary`, with a vehicle or a battery",
        )
    }
    labels: ClassVar = {
        **{f"{store}_full_cycles": label for store, label in _STORES.items()},
        **{f"{store}_extra_full_cycles": f"{label}, extra" for store, label in _STORES.items()},
        f"{_FLEET}_full_cycles": _FLEET,
        f"{_FLEET}_extra_full_cycles": f"{_FLEET}, extra",
    }
    meanings: ClassVar = {
        "store": "Whose cells the row is about.",
        "case": "The scenario, its baseline, or the difference between them.",
        "fleet_full_cycles": "The fleet's throughput, as full charges and discharges of its capacity.",
        "fleet_extra_full_cycles": "The full cycles that the fleet makes more than in the baseline.",
    }
    json_object = answer_first = compares_variants = True
    states_savings = False
    describes_any_runs = True

    vary: Variation | None = vary_option()

    def plan(self, setup: Setup) -> Plan:
        return examining_plan(self.name, setup, self.vary, _kpis)

    @classmethod
    def summary(cls, result: StudyResult) -> DataFrame:
        """For each store and each combination of the varied keys: its KPIs, the baseline's, and the extra."""
        import pandas as pd

        varied, runs = varied_keys(result), cls.comparable(result)
        kpis = [key for key in runs if key.startswith(("vehicle_", "battery_"))]
        table = means(runs, varied, kpis) if varied else runs[kpis].mean().to_frame().T
        rows = [
            {**labels, "store": label, **case}
            for store, label in _stores(result).items()
            for place in range(len(table))
            for labels in [{key: table[key][place] for key in varied}]
            for case in _cases(table[kpis].iloc[place].astype(float), store)
        ]
        return pd.DataFrame(rows, columns=[*varied, "store", "case", *_KPIS])

    @classmethod
    def tables(cls, result: StudyResult) -> Iterator[TitledTable]:
        summary = cls.summary(result)
        if varied_keys(result):
            for (store, case), rows in summary.groupby(["store", "case"], sort=False):
                if case != "baseline":
                    title = tr(_SUBJECTS[store])
                    if case == "extra":
                        title = tr("{store}, against the baseline", store=title)
                    yield TitledTable(title, rows.drop(columns=["store", "case"]))
            return
        yield TitledTable("", summary)
        if _FLEET in _stores(result).values():
            rows = _by_vehicle(result.runs[0]).query("case != 'baseline'")
            yield TitledTable(tr("Vehicle by vehicle"), rows[rows[_KPIS].any(axis="columns")])

    @classmethod
    def sentences(cls, result: StudyResult) -> list[str]:
        if varied_keys(result):
            return _over_varied_keys(result) or [tr(_NO_STORE)]
        name = value_text(result.runs[0].scenario.ageing.baseline, "system")
        return wear_sentences(result, tr("the strategy {name}", name=name)) or [tr(_NO_STORE)]

    @classmethod
    def tiles(cls, result: StudyResult) -> DataFrame:
        cycles = result.table.filter(regex="full_cycles")
        is_fleet = _FLEET in _stores(result).values()
        return cycles.rename(columns=lambda key: key.replace("vehicle", _FLEET)) if is_fleet else cycles


def _stores(result: StudyResult) -> dict[str, str]:
    """What each store is called. Several vehicles of the site's own are its fleet."""
    counts = (sum(not each.is_visitors for each in run.inputs.entries(run.scenario)) for run in result.sample)
    return _STORES | {"vehicle": _FLEET} if max(counts) > 1 else _STORES


def _cases(kpis: Series, store: str) -> list[dict[str, object]]:
    """A row each for the scenario, its baseline and the difference, if there is such a store."""
    own, extra = (
        kpis[[prefix + key for key in _KPIS]].set_axis(_KPIS) for prefix in (f"{store}_", f"{store}_extra_")
    )
    other = own - extra
    # Past the end of life, the extra cost is no plain difference. See `extra_wear_eur`.
    other.update(kpis.filter(like=f"{store}_baseline_").rename(lambda key: key.partition("_baseline_")[2]))
    cases = {"scenario": own, "baseline": other, "extra": extra} if own.notna().any() else {}
    return [{"case": case, **values} for case, values in cases.items()]


def _by_vehicle(run: RunResult) -> DataFrame:
    import pandas as pd

    from v2hsim.results.fleet_tables import vehicles_of

    vehicles = vehicles_of(run).set_index("vehicle").astype(float)
    return pd.DataFrame(
        {"vehicle": name, **case} for name, kpis in vehicles.iterrows() for case in _cases(kpis, "vehicle")
    )


def _kpis(run: RunResult) -> Kpis:
    from v2hsim.ageing import wear
    from v2hsim.system import with_strategy, without_schedule

    scenario = run.scenario
    baseline = with_strategy(scenario, scenario.ageing.baseline) if run.inputs.has_vehicles else scenario
    return wear.wear_kpis(scenario, run.inputs, without_schedule(baseline), run.inputs)


def wear_sentences(result: StudyResult, baseline: str) -> list[str]:
    """Cycles and state of charge, which are certain, and then what the cell models make of them.

    In German, `baseline` brings its own preposition.
    """
    run, sentences = result.runs[0], []
    for store, rows in AgeingStudy.summary(result).groupby("store", sort=False):
        own, other, extra = (row for _, row in rows.drop(columns=["store", "case"]).iterrows())
        cycles = {"store": tr(_SUBJECTS[store]), "cycles": own["full_cycles"], "soc": own["mean_soc"] * 100}
        loss = {
            "years": run.scenario.ageing.horizon_years,
            "lost": _over_models(own * 100, "fade_share", 1),
            "currency": run.currency,
        }
        if extra.fillna(0).abs().max() < 1e-9:
            sentences += [
                tr(
                    "{store} makes {cycles:.1f} full cycles. Its mean state of charge is {soc:.0f} %.",
                    **cycles,
                ),
                tr(
                    "After {years:g} years like this period it has lost {lost} % of its capacity, which is "
                    "worth {cost} {currency} a year.",
                    cost=_over_models(own, "annual_wear_eur", 0),
                    **loss,
                ),
                *_worn_out(result, str(store), compared=False),
            ]
            continue
        count = abs(extra["full_cycles"])
        more = (
            tr("{count:.1f} more", count=count)
            if extra["full_cycles"] >= 0
            else tr("{count:.1f} fewer", count=count)
        )
        sentences += [
            tr(
                "{store} makes {cycles:.1f} full cycles, {more} than with {baseline}. Its mean state of "
                "charge is {soc:.0f} %, against {other:.0f} %.",
                more=more,
                baseline=baseline,
                other=other["mean_soc"] * 100,
                **cycles,
            ),
            tr(
                "After {years:g} years like this period it has lost {lost} % of its capacity. The "
                "difference is {points} points, or {cost} {currency} a year.",
                points=_over_models(extra * 100, "fade_share", 1, "+"),
                cost=_over_models(extra, "annual_wear_eur", 0, "+"),
                **loss,
            ),
            *_worn_out(result, str(store), compared=True),
        ]
    if _FLEET in _stores(result).values():
        sentences += _within_fleet(run)
    return sentences and [*sentences, tr(_RANGES)]


def _within_fleet(run: RunResult) -> Iterator[str]:
    vehicles = _by_vehicle(run).query("case == 'scenario'").set_index("vehicle").drop(columns="case")
    lost = vehicles.filter(like="fade_share").mean(axis="columns")
    most, least = (
        tr("{name} with {lost} %", name=name, lost=_over_models(vehicles.loc[name] * 100, "fade_share", 1))
        for name in (lost.idxmax(), lost.idxmin())
    )
    if most != least:
        yield tr(
            "Of the vehicles, the most is lost by {most}, and the least by {least}.", most=most, least=least
        )
    yield tr(
        "The fleet's costs are sums, its life is the shortest, and the rest are means weighted by capacity."
    )


def _over_varied_keys(result: StudyResult) -> list[str]:
    sentences, summary = [], AgeingStudy.summary(result).query("case == 'scenario'")
    for store, rows in summary.groupby("store", sort=False):
        (low, fewest), (high, most) = extremes(rows, varied_keys(result), "full_cycles", result.currency)
        text = (
            translatable("{store} makes {low:.1f} full cycles, with any of the values.")
            if f"{low:.1f}" == f"{high:.1f}"
            else translatable(
                "{store} makes {low:.1f} full cycles with {fewest}, and up to {high:.1f} with {most}."
            )
        )
        sentences.append(tr(text, store=tr(_SUBJECTS[store]), low=low, fewest=fewest, high=high, most=most))
        lost = span(rows.filter(like="fade_share").stack() * 100, 1, "")
        sentences.append(tr("Within ageing.horizon_years it loses {lost} % of its capacity.", lost=lost))
    return sentences and [*sentences, tr(_RANGES)]


def _worn_out(result: StudyResult, label: str, compared: bool) -> list[str]:
    """A sentence for each cell model by which the store or the baseline's wears out within the horizon."""
    from v2hsim.ageing.wear import MODELS

    store = next(store for store, each in _stores(result).items() if each == label)
    lives = result.table.filter(like="_life_years").astype(float).mean().dropna()
    sentences = []
    for model in MODELS:
        # Results of earlier releases state no life.
        own = lives.get(f"{store}_{model}_life_years", math.inf)
        other = own - lives.get(f"{store}_extra_{model}_life_years", 0)
        if min(own, other) < result.runs[0].scenario.ageing.horizon_years:
            text = (
                translatable(
                    "{model} cells are worn out after {own:.1f} years, and the baseline's after "
                    "{other:.1f}. The difference in {currency} is that of the earlier day."
                )
                if compared
                else translatable("{model} cells are worn out after {own:.1f} years.")
            )
            worn = tr(text, model=model.upper(), own=own, other=other, currency=result.currency)
            once = tr("Their price is lost once, and new cells are not counted.")
            sentences.append(f"{worn} {once}")
    return sentences


def _over_models(kpis: Series, key: str, decimals: int, sign: str = "") -> str:
    return span(kpis.filter(like=key), decimals, sign)
