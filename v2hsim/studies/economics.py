"""`v2hsim economics`: a system as an investment, against a baseline."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import ClassVar

from v2hsim.core.language import tr, tr_in, translatable
from v2hsim.results.hints import Comparison, DataFrame, StudyResult
from v2hsim.results.summary import representative
from v2hsim.studies.ageing import wear_sentences
from v2hsim.studies.options import ScenarioSource, option
from v2hsim.studies.plan import Plan, Setup
from v2hsim.studies.study import Study
from v2hsim.views import caveats
from v2hsim.views.parts import FeaturedRun, TitledTable
from v2hsim.views.wording import NOTABLE_EUR, listed, money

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
        "today's_cost_eur": "today's cost",
        "baseline_cost_eur": "baseline's cost",
        "baseline_co2_kg": "baseline's CO₂",
        "today's_co2_kg": "today's CO₂",
    }
    meanings: ClassVar = {
        "first_year_eur": "What running the system costs in its first year, without purchases and loans."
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
            advice = tr("Choose another baseline with economics.baseline or --baseline.")
            return [tr("The system costs the same as {baseline}, year for year.", baseline=baseline), advice]
        sentences = [*investment_verdict(comparison, currency), _payback(comparison), _return(comparison)]
        sentences += [*_premium(comparison, currency), _co2(comparison)]
        if comparison.baseline_name == "existing":
            sentences += [_co2_payback(comparison), *_tours(result)]
        sentences += caveats.investment(result.sample)
        sentences += (lives := list(_battery_lives(comparison)))
        if "vehicle_full_cycles" in result.table and (
            wear := wear_sentences(result, tr_in("more cycles than with", "the baseline"))
        ):
            other = translatable("Other ageing is not part of these sums.")
            sentences += [tr(other) if lives else tr("Ageing is not part of these sums."), *wear]
        return sentences

    @classmethod
    def tables(cls, result: StudyResult) -> Iterator[TitledTable]:
        from v2hsim.results.investment import both_sides, comparison_of, item_table, purchases, sites

        comparison = comparison_of(result)
        yield TitledTable(
            tr("Over {years} years", years=comparison.system.terms.project_years), both_sides(comparison)
        )
        if comparison.baseline_name == "existing":
            yield TitledTable(tr("In the simulated period"), sites(result))
        yield TitledTable(
            tr("By item, over {years} years", years=comparison.system.terms.project_years),
            item_table(comparison),
        )
        if len(bought := purchases(comparison)):
            yield TitledTable(tr("Devices"), bought)
        if len(result.runs) > 1:
            yield TitledTable(tr("Profiles"), cls.summary(result))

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
        return run if len(result.runs) > 1 else run._replace(title=translatable("Year by year"), note="")


def _payback(comparison: Comparison) -> str:
    years, simple = map(comparison.payback_years, (comparison.system.terms.discount_rate, 0))
    if years == 0:
        return tr("It is never behind, so there is nothing to pay back.")
    undiscounted = "" if simple is None else tr(" ({years:.1f} years without discounting)", years=simple)
    if years is None:
        return tr("It does not pay back within the period{undiscounted}.", undiscounted=undiscounted)
    return tr("It pays back after {years:.1f} years{undiscounted}.", years=years, undiscounted=undiscounted)


def _return(comparison: Comparison) -> str:
    from v2hsim.economics import finance

    gains_eur = comparison.gains.total
    if (rate := finance.internal_rate(gains_eur)) is not None:
        return tr("The internal rate of return is {rate:z.1f} %.", rate=rate * 100)
    if not finance.begins_with_outlay(gains_eur):
        return tr(
            "There is no internal rate of return, as it needs no more money at first than the baseline."
        )
    if (gains_eur < NOTABLE_EUR).all():
        return tr("There is no internal rate of return, as it gains nothing in any year.")
    return tr("There is no internal rate of return, as no single rate balances its gains and losses.")


def _premium(comparison: Comparison, currency: str) -> Iterator[str]:
    most_eur, assumed_eur = comparison.max_wallbox_premium_eur, comparison.wallbox_premium_eur
    if most_eur is None or assumed_eur is None:
        return
    limit = (
        translatable(
            "To break even, the bidirectional wallbox may cost at most {amount} more than the one-way one."
        )
        if most_eur >= 0
        else translatable(
            "To break even, the bidirectional wallbox must cost {amount} less than the one-way one."
        )
    )
    assumed = (
        translatable("Here it costs {amount} more.")
        if assumed_eur >= 0
        else translatable("Here it costs {amount} less.")
    )
    yield " ".join(
        tr(text, amount=money(abs(eur), currency))
        for text, eur in ((limit, most_eur), (assumed, assumed_eur))
    )


def _battery_lives(comparison: Comparison) -> Iterator[str]:
    sides = {
        translatable("the battery lasts {years:.1f} years"): comparison.system,
        translatable("the baseline's battery lasts {years:.1f} years"): comparison.baseline,
    }
    lives = [
        tr(text, years=each.life_years)
        for text, side in sides.items()
        for each in side.investments
        if each.kind == "battery" and each.life_kpi
    ]
    if lives:
        yield tr("By the ageing model, {lives}.", lives=listed(lives))


def _co2(comparison: Comparison) -> str:
    saving_t = (comparison.baseline.co2_kg - comparison.system.co2_kg) / 1000
    if saving_t >= 0:
        return tr("Making and running it emits {mass:.1f} t less CO₂.", mass=saving_t)
    return tr("Making and running it emits {mass:.1f} t more CO₂.", mass=-saving_t)


def _co2_payback(comparison: Comparison) -> str:
    if (years := comparison.co2_payback_years) is None:
        return tr("Its CO₂ does not pay back within the period.")
    return (
        tr("Its CO₂ pays back after {years:.1f} years.", years=years)
        if years
        else tr("In CO₂ it is never behind.")
    )


def _tours(result: StudyResult) -> Iterator[str]:
    planned, today = result.table[["short_trips", "baseline_short_trips"]].mean()
    if planned > 0 or today > 0:
        yield tr(
            "Tours that begin short of energy: {planned:g} in the plan, and {today:g} today.",
            planned=round(planned, 1),
            today=round(today, 1),
        )
    elif result.runs[0].inputs.has_vehicles:
        yield tr("Every tour is supplied, in the plan and today.")
