"""Sentences on runs that several studies or views share."""

from collections.abc import Sequence
from statistics import fmean

import pandas as pd

from v2hsim.economics.comparison import Comparison
from v2hsim.engine.control.strategies import SOLAR
from v2hsim.outage.durations import kept_range_km
from v2hsim.results.outcome import RunResult, StudyResult
from v2hsim.results.summary import describe
from v2hsim.views import caveats
from v2hsim.views.terms import terms_of
from v2hsim.views.wording import euros, saves, span

INVESTMENT_BASELINES = {
    "solar": "solar charging from a one-way wallbox",
    "grid": "buying all energy from the grid",
    "combustion": "driving with fuel",
    "own": "the baseline",
}


def verdict(run: RunResult) -> list[str]:
    """What one run's system saves, and how well it supplies the vehicles."""
    kpis, baseline = run.kpis, baseline_name(run)
    saving_eur = kpis["saving_eur"]
    sentences = [] if saving_eur is None else [f"{saves(saving_eur).capitalize()} {baseline}."]
    sentences += [*saving_split([run]), *caveats.short_period([run]), *caveats.of_strategies([run])]
    shares = {"autarky": kpis["autarky"], "self-consumption": kpis["self_consumption"]}
    if defined := [f"{name} {share * 100:.1f} %" for name, share in shares.items() if share is not None]:
        sentences.append(", ".join(defined).capitalize() + ".")
    sentences += terms_of(run).supply(run)
    if kpis["over_limit_s"]:
        sentences.append(f"The import was over its limit for {kpis['over_limit_s']:.0f} s.")
    return sentences


def baseline_name(run: RunResult) -> str:
    """What `saving_eur` is measured against."""
    if not run.inputs.has_vehicles:
        return "the same house without a battery"
    return "charging on arrival" + " without a battery" * (run.scenario.battery.capacity_kwh > 0)


def saving_split(runs: Sequence[RunResult]) -> list[str]:
    """Which part of the saving one-way solar charging would make too, and which is left to discharging."""
    scenario = runs[0].scenario
    if not runs[0].inputs.has_vehicles or runs[0].kpis.get("saving_vs_solar_eur") is None:
        return []
    total, rest = (fmean(run.kpis[key] for run in runs) for key in ("saving_eur", "saving_vs_solar_eur"))
    with_battery = ", with the battery," * (scenario.battery.capacity_kwh > 0)
    timing = f"One-way charging at the right time{with_battery}"
    car, others = terms_of(runs[0]).word("Car").lower(), set(scenario.strategies()) - {SOLAR}
    if not others:
        return [f"{timing} makes all of that: the {car} never discharges."]
    if not all(each.discharges for each in others):
        return [f"It {saves(rest)} one-way solar charging."]
    entries = runs[0].inputs.entries(scenario)
    discharges = any(entry.wallbox.discharge_w for entry in entries)
    if any(each.planner or each.solver for each in others):
        cause = "Planning ahead" + " and discharging" * discharges
    elif not discharges:
        cause = f"Keeping the {car} awake"
    elif all(entry.vehicle.sleep_after_s is None for entry in entries):
        cause = f"Discharging, and keeping the {car} awake for it,"
    else:
        cause = "Discharging"
    effect = "saves" if total >= rest else "costs"
    first = f"{timing} {effect} {euros(abs(total - rest))}."
    return [first, f"{cause} {'adds' if rest >= 0 else 'takes away'} {euros(abs(rest))}."]


def cheapest(result: StudyResult, table: pd.DataFrame, labels: list[str]) -> list[str]:
    """Which row of `table` costs the least. The columns `labels` name it."""
    invested = investment_tally(result)
    days = [run.inputs.period.days for run in result.runs]
    if max(days) > 1.01 * min(days) and not invested:
        return ["The runs cover periods of different lengths, so their costs cannot be compared."]
    best = table.loc[table["net_present_cost_eur" if invested else "net_cost_eur"].idxmin()]
    name = describe({key: best[key] for key in labels})
    if invested:
        cost = euros(best["net_present_cost_eur"])
        return [f"The net present cost is lowest, {cost}, with {name}.", *invested]
    lacking_kwh = round(best.get("shortfall_kwh", 0), 1)
    return [
        f"The net cost is lowest, {euros(best['net_cost_eur'])}, with {name}. Investments are not counted.",
        *[f"There, the fleet leaves {lacking_kwh} kWh short in all."] * bool(lacking_kwh),
        *caveats.visitors(result.runs),
    ]


def investment_verdict(comparison: Comparison) -> str:
    value_eur, terms = comparison.net_present_value_eur, comparison.system.terms
    pays, direction = ("pays", "less") if value_eur >= 0 else ("does not pay", "more")
    baseline = INVESTMENT_BASELINES[comparison.baseline_name]
    return (
        f"The system {pays}: over {terms.project_years} years it costs {euros(abs(value_eur))} "
        f"{direction} than {baseline}, discounted at {terms.discount_rate * 100:g} %."
    )


def investment_tally(result: StudyResult) -> list[str]:
    """In how many runs the investment pays. Nothing for runs without investment KPIs."""
    if (values_eur := result.table.get("net_present_value_eur")) is None:
        return []
    return [
        f"As an investment it pays in {(values_eur > 0).sum()} of {len(values_eur)} runs, with a net present "
        f"value of {span(values_eur, 0)} € against its baseline.",
        *caveats.investment(result.runs),
    ]


def outage_assumptions(run: RunResult) -> str:
    """The load that is supplied in an outage, and what the car does then."""
    settings = run.scenario.outage
    load = "the full load" if settings.load_share == 1 else f"{settings.load_share * 100:g} % of the load"
    load += f", up to {settings.load_limit_w:g} W" if settings.load_limit_w else ""
    if not run.inputs.has_vehicles:
        return f"This is for {load}."
    if not run.scenario.first_vehicle.wallbox.discharge_w:
        return f"This is for {load}. The wallbox cannot discharge, so the car is of no help."
    does = "stays once it is at home" if settings.car == "stays" else "makes all its trips"
    return f"This is for {load}. The car {does}, and keeps {kept_range_km(run.scenario):g} km of range."
