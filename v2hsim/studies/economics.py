"""`v2hsim economics`: a system as an investment, against a baseline."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import ClassVar

from v2hsim.results.hints import Comparison, DataFrame, StudyResult
from v2hsim.results.summary import representative
from v2hsim.studies.ageing import wear_sentences
from v2hsim.studies.options import ScenarioSource, option
from v2hsim.studies.plan import Plan, Setup
from v2hsim.studies.study import Study
from v2hsim.views import caveats
from v2hsim.views.parts import FeaturedRun, TitledTable
from v2hsim.views.wording import NOTABLE_EUR, money

_DECISIVE = ["net_present_value_eur", "payback_years", "irr", "max_wallbox_premium_eur", "co2_saving_kg"]
MOST_VEHICLES_AGED = 4


class EconomicsStudy(Study):
    """Show whether the system pays over its life.

    Without --baseline: against the same PV and battery, with a one-way AC wallbox. That charges by solar,
    or by smart if the scenario has that strategy and it is cheaper.
    Prices and terms are the keys of [economics].
    """

    name = "economics"
    example = 'v2hsim.economics(settings={"economics.baseline": "grid"})[0].cash_flows'
    labels: ClassVar = {
        "first_year_eur": "running, year 1",
        "loss_curtailment_kwh": "curtailed",
        "pv_used_share": "used of possible PV",
        "on_site_share": "charged on site",
        "present_cost_eur": "discounted",
        "baseline_present_cost_eur": "baseline's discounted",
        "today's_present_cost_eur": "today's discounted",
        "baseline_cost_eur": "baseline's cost",
        "baseline_co2_kg": "baseline's CO₂",
        "today's_co2_kg": "today's CO₂",
    }
    json_object = answer_first = True
    describes_any_runs = True

    baseline: ScenarioSource = option(
        "The system to compare with.", "FILE.toml", python="A file or Scenario."
    )

    def plan(self, setup: Setup) -> Plan:
        from v2hsim.studies.appraisal import appraised

        plan, scenario = appraised(super().plan(setup), self.baseline), setup.scenario
        # Ageing replays each run second by second, which would be slow for many profiles or vehicles.
        vehicles = sum(entry.count for entry in scenario.vehicles if not entry.is_visitors)
        if len(plan.profiles) > 1 or vehicles > MOST_VEHICLES_AGED or scenario.strategies()[0].solver:
            return plan
        (variant,) = plan.variants
        assert variant.appraisal
        examine = partial(variant.appraisal.ageing_kpis, plan.sources)
        return replace(plan, variants=[replace(variant, examine=examine)])

    @classmethod
    def summary(cls, result: StudyResult) -> DataFrame:
        return result.table[["profile", "net_present_cost_eur", *_DECISIVE]].reset_index(drop=True)

    @classmethod
    def sentences(cls, result: StudyResult) -> list[str]:
        from v2hsim.results.investment import comparison_of
        from v2hsim.views.investment import investment_baseline, investment_verdict

        comparison, currency = comparison_of(result), result.currency
        if (abs(comparison.gains.total) < NOTABLE_EUR).all():
            baseline = investment_baseline(comparison)
            advice = "Choose another baseline with economics.baseline or --baseline."
            return [f"The system costs the same as {baseline}, year for year.", advice]
        sentences = [*investment_verdict(comparison, currency), _payback(comparison), _return(comparison)]
        sentences += [*_premium(comparison, currency), _co2(comparison)]
        if comparison.baseline_name == "existing":
            sentences += [_co2_payback(comparison), *_tours(result)]
        sentences += caveats.investment(result.sample)
        sentences += (lives := list(_battery_lives(comparison)))
        if "vehicle_full_cycles" in result.table and (wear := wear_sentences(result, "the baseline")):
            sentences += [f"{'Other ageing' if lives else 'Ageing'} is not part of these sums.", *wear]
        return sentences

    @classmethod
    def tables(cls, result: StudyResult) -> Iterator[TitledTable]:
        from v2hsim.results.investment import both_sides, comparison_of, item_table, purchases, sites

        comparison = comparison_of(result)
        yield TitledTable(f"Over {comparison.system.terms.project_years} years", both_sides(comparison))
        if comparison.baseline_name == "existing":
            yield TitledTable("In the simulated period", sites(result))
        yield TitledTable(
            f"By item, over {comparison.system.terms.project_years} years", item_table(comparison)
        )
        if len(bought := purchases(comparison)):
            yield TitledTable("Devices", bought)
        if len(result.runs) > 1:
            yield TitledTable("Profiles", cls.summary(result))

    @classmethod
    def tiles(cls, result: StudyResult) -> DataFrame:
        import pandas as pd

        from v2hsim.results.investment import comparison_of

        comparison = comparison_of(result)
        shown = _DECISIVE + ["co2_payback_years"] * (comparison.baseline_name == "existing")
        return pd.DataFrame([comparison.kpis()], dtype=float)[shown]

    @classmethod
    def featured(cls, result: StudyResult) -> FeaturedRun:
        curves = ["cost-and-co2"] * (result.runs[0].scenario.economics.baseline == "existing")
        run = FeaturedRun(representative(result.table), [*curves, "payback", "cash-flows"])
        return run if len(result.runs) > 1 else run._replace(title="Year by year", note="")


def _payback(comparison: Comparison) -> str:
    years, simple = map(comparison.payback_years, (comparison.system.terms.discount_rate, 0))
    if years == 0:
        return "It is never behind, so there is nothing to pay back."
    undiscounted = "" if simple is None else f" ({simple:.1f} years without discounting)"
    if years is None:
        return f"It does not pay back within the period{undiscounted}."
    return f"It pays back after {years:.1f} years{undiscounted}."


def _return(comparison: Comparison) -> str:
    from v2hsim.economics import finance

    gains_eur = comparison.gains.total
    if (rate := finance.internal_rate(gains_eur)) is not None:
        return f"The internal rate of return is {rate * 100:z.1f} %."
    if not finance.begins_with_outlay(gains_eur):
        return "There is no internal rate of return, as it needs no more money at first than the baseline."
    if (gains_eur < NOTABLE_EUR).all():
        return "There is no internal rate of return, as it gains nothing in any year."
    return "There is no internal rate of return, as no single rate balances its gains and losses."


def _premium(comparison: Comparison, currency: str) -> Iterator[str]:
    most_eur, assumed_eur = comparison.max_wallbox_premium_eur, comparison.wallbox_premium_eur
    if most_eur is None or assumed_eur is None:
        return
    most = money(abs(most_eur), currency)
    limit = f"may cost at most {most} more" if most_eur >= 0 else f"must cost {most} less"
    assumed = f"{money(abs(assumed_eur), currency)} {'more' if assumed_eur >= 0 else 'less'}"
    yield f"To break even, the bidirectional wallbox {limit} than the one-way one. Here it costs {assumed}."


def _battery_lives(comparison: Comparison) -> Iterator[str]:
    sides = {"the battery": comparison.system, "the baseline's battery": comparison.baseline}
    lives = [
        f"{name} lasts {each.life_years:.1f} years"
        for name, side in sides.items()
        for each in side.investments
        if each.kind == "battery" and each.life_kpi
    ]
    if lives:
        yield f"By the ageing model, {' and '.join(lives)}."


def _co2(comparison: Comparison) -> str:
    saving_t = (comparison.baseline.co2_kg - comparison.system.co2_kg) / 1000
    return f"Making and running it emits {abs(saving_t):.1f} t {'less' if saving_t >= 0 else 'more'} CO₂."


def _co2_payback(comparison: Comparison) -> str:
    if (years := comparison.co2_payback_years) is None:
        return "Its CO₂ does not pay back within the period."
    return f"Its CO₂ pays back after {years:.1f} years." if years else "In CO₂ it is never behind."


def _tours(result: StudyResult) -> Iterator[str]:
    planned, today = result.table[["short_trips", "baseline_short_trips"]].mean()
    if planned > 0 or today > 0:
        counts = f"{round(planned, 1):g} in the plan, and {round(today, 1):g} today"
        yield f"Tours that begin short of energy: {counts}."
    elif result.runs[0].inputs.has_vehicles:
        yield "Every tour is supplied, in the plan and today."
