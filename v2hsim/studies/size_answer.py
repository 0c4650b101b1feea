"""What `v2hsim size` says of the candidate that it found, or of the nearest one."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from v2hsim.core.language import number, tr, translatable
from v2hsim.economics.comparison import Comparison
from v2hsim.results.investment import comparison_of
from v2hsim.results.outcome import RunResult, StudyResult
from v2hsim.results.stored_texts import PURCHASES, retold
from v2hsim.results.summary import describe
from v2hsim.studies.size_ranking import BALANCE, MACHINES, SIZES, TANK, fails_fleet, named, runs_of
from v2hsim.views import caveats, sizing
from v2hsim.views.investment import investment_verdict
from v2hsim.views.wording import NOTABLE_EUR, listed, money


def sentences(result: StudyResult, table: pd.DataFrame) -> list[str]:
    """`table` is the ranking."""
    least, chosen = result.details["min_autarky"], result.details["chosen"]
    best, search = named(table), result.details.get("search")
    first, alike = result.run(int(best["run"])), runs_of(result, best)
    comparison = comparison_of(result, [run for run in alike if run.scenario == first.scenario])
    system = _described(comparison, best, chosen, first)
    notes = [*_assumptions(result.details), *caveats.investment(alike if first.vehicles else result.sample)]
    hydrogen = [_on_hydrogen(best, first), *_on_lack(best, alike)] if BALANCE in best else []
    supply = list(sizing.tours(best, table)) if "unsupplied_trips" in best else []
    facts = [_cost(best, comparison, result.currency), *hydrogen, *supply, *_on_limit(result, first)]
    rows = _trials_of(result, first)
    site = [] if rows is None else list(sizing.smallest_site(best, rows))
    if not best["feasible"]:
        if site and fails_fleet(best):
            return [site[0], *supply, *site[1:]]
        nearest = tr("The nearest is: {system}.", system=system)
        return [
            _none_feasible(best, least, None if search else len(table)),
            nearest,
            *facts,
            *site,
            *_cure(best, search),
            *notes,
        ]
    differs = abs(best["net_present_value_eur"]) > NOTABLE_EUR
    gain = investment_verdict(comparison, result.currency) if differs else []
    if site and len(table) == 1:
        return [*site, tr("The system is: {system}.", system=system), *facts, *gain, *notes]
    if first.scenario.tariff.has_demand_charge and "battery.capacity_kwh" in chosen:
        gain += sizing.largest_battery(table, comparison.baseline_name, result.currency)
    edges = _ends(best, search) if search else _edges(table, chosen)
    if least is None:
        verdict = tr("The cheapest system is: {system}.", system=system)
    else:
        verdict = tr(
            "The cheapest system with at least {least:g} % autarky is: {system}.",
            least=least * 100,
            system=system,
        )
    return [verdict, *facts, *site, *gain, *edges, *notes]


def _cost(candidate: pd.Series, comparison: Comparison, currency: str) -> str:
    text = (
        translatable("Its net present cost over {years} years is {amount}.")
        if math.isnan(candidate["autarky"])
        else translatable("Its net present cost over {years} years is {amount}, at {autarky:z.1f} % autarky.")
    )
    years, amount = comparison.system.terms.project_years, money(candidate["net_present_cost_eur"], currency)
    return tr(text, years=years, amount=amount, autarky=candidate["autarky"] * 100)


def _none_feasible(nearest: pd.Series, least: float | None, count: int | None) -> str:
    """A search has no `count` of candidates."""
    aims = [] if least is None else [tr("reaches {least:g} % autarky", least=least * 100)]
    aims += [tr("makes as much hydrogen as it uses")] * (BALANCE in nearest)
    aims += [tr("supplies every tour within its connection")] * ("unsupplied_trips" in nearest)
    if count is None:
        return tr("None of the systems tried {aims}.", aims=listed(aims))
    return tr("None of the {count} candidates {aims}.", count=count, aims=listed(aims))


def _cure(nearest: pd.Series, search: Mapping[str, Any] | None) -> list[str]:
    if fails_fleet(nearest):
        return [tr("--smallest points,connection finds what the fleet needs.")]
    if search:
        return [*_ends(nearest, search), tr("Try a lower --min-autarky.")]
    return [tr("Try larger sizes with --vary.")]


def _is(run: RunResult, candidate: Mapping[str, Any]) -> bool:
    return all(run.labels[key] == value for key, value in candidate.items())


def _trials_of(result: StudyResult, run: RunResult) -> list[dict] | None:
    return next(
        (each["trials"] for each in result.details.get("smallest", ()) if _is(run, each["site"])), None
    )


def _on_limit(result: StudyResult, run: RunResult) -> Iterator[str]:
    battery, peak_kw = run.scenario.battery, run.kpis["peak_import_kw"]
    if not ("found_limits" in result.details and battery.reserve_kwh and battery.capacity_kwh):
        return
    if any(_is(run, each) for each in result.details["found_limits"]):
        yield tr("Its peak limit is the lowest that holds, found in hindsight.")
    elif run.scenario.strategies()[0].solver:
        yield tr("Its peak limit is an estimate. The peak is {peak:.1f} kW.", peak=peak_kw)
    else:
        yield tr(
            "Its peak limit is an estimate, which costs less than the lowest that holds. The peak is "
            "{peak:.1f} kW.",
            peak=peak_kw,
        )


def _on_hydrogen(candidate: pd.Series, run: RunResult) -> str:
    if not run.scenario.has_hydrogen:
        return tr("It has no hydrogen.")
    text = (
        translatable(
            "With a tank that is never full or empty, it makes {mass:.1f} kg more hydrogen than it uses."
        )
        if candidate[BALANCE] >= 0
        else translatable(
            "With a tank that is never full or empty, it makes {mass:.1f} kg less hydrogen than it uses."
        )
    )
    return tr(text, mass=abs(candidate[BALANCE]))


def _on_lack(candidate: pd.Series, runs: list[RunResult]) -> Iterator[str]:
    import_kwh, short_kwh, hours = candidate[["grid_import_kwh", "shortage_kwh", "shortage_h"]]
    lack = tr(
        "With no grid, the house would lack {energy} in {days:.4g} days",
        energy=_kwh(import_kwh),
        days=runs[0].inputs.period.days,
    )
    if math.isnan(hours):
        yield f"{lack}."
    else:
        yield tr(
            "{lack}: {short} in shortages that last {hours:.1f} hours in all. The other {rest} are the "
            "control's lag and noise.",
            lack=lack,
            short=_kwh(short_kwh),
            hours=hours,
            rest=_kwh(max(import_kwh - short_kwh, 0)),
        )
    for key, text in (
        ("public_charge_kwh", translatable("Besides, {energy} are charged on the road.")),
        ("unmet_heat_kwh", translatable("Besides, {energy} of heat are unmet.")),
    ):
        if (mean_kwh := sum(run.kpis[key] for run in runs) / len(runs)) >= 1:
            yield tr(text, energy=_kwh(mean_kwh))


def _kwh(energy_kwh: float) -> str:
    return f"{number(energy_kwh, '.1f' if energy_kwh < 10 else '.0f')} kWh"


def _assumptions(details: Mapping[str, Any]) -> Iterator[str]:
    if details.get("search", {}).get("is_default"):
        yield tr(
            "No --min-autarky is given, so the search aims at {least:g} %.",
            least=details["min_autarky"] * 100,
        )
    if margin := details.get("margin"):
        yield tr(
            "All figures are for a load and a heat demand that are raised by {margin:g} %.",
            margin=margin * 100,
        )


def _ends(candidate: pd.Series, search: Mapping[str, Any]) -> Iterator[str]:
    for key, largest in search["largest"].items():
        if candidate[key] == largest:
            text = (
                translatable("{size} is the end of the range searched. --max-pv sets another.")
                if key == "pv.peak_power_kwp"
                else translatable(
                    "{size} is the end of the range searched. A larger one in the scenario extends it."
                )
            )
            yield tr(text, size=describe({key: largest}))


def _described(comparison: Comparison, candidate: pd.Series, chosen: list[str], run: RunResult) -> str:
    """A candidate's devices, and whatever else was chosen that their names do not tell."""
    bought = [(each.kind, retold(each.name, PURCHASES)) for each in comparison.system.investments]
    # A machine comes before its stack, which is a purchase of the same kind.
    by_kind = dict(reversed(bought))
    names = list(dict.fromkeys(by_kind[kind] for kind, _ in bought))
    if run.scenario.has_several_vehicles:
        counts = Counter(name for kind, name in bought if kind != "vehicle")
        names = [
            name if count == 1 else tr("{count} times {name}", count=count, name=name)
            for name, count in counts.items()
        ]
    names = names or [tr("no PV and no battery")]
    keys = [key for key in chosen if key not in (*SIZES, *MACHINES, TANK) and key in candidate.dropna()]
    keys = [key for key in keys if key != "battery.reserve_kwh" or candidate[key] > 0]
    return "; ".join([*names, *(describe({key: candidate[key]}, run.currency) for key in keys)])


def _edges(table: pd.DataFrame, chosen: list[str]) -> Iterator[str]:
    """A best size at the end of its range may only be the best that was tried."""
    for key in (*SIZES, *MACHINES, TANK):
        if key in chosen and table[key].nunique() > 1:
            value = table[key].iloc[0]
            if value == table[key].max() or value == table[key].min() > 0:
                yield tr(
                    "{size} is at the end of the range tried. --vary sets another.",
                    size=describe({key: value}),
                )
