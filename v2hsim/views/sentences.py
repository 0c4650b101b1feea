"""Sentences on runs that several studies or views share."""

from collections.abc import Iterator, Sequence
from statistics import fmean

import pandas as pd

from v2hsim.core.language import number, tr, translatable
from v2hsim.engine.control.strategies import SOLAR
from v2hsim.outage.durations import kept_range_km
from v2hsim.results.outcome import RunResult, StudyResult
from v2hsim.results.summary import describe
from v2hsim.scheduling import is_scheduled
from v2hsim.views import caveats
from v2hsim.views.investment import investment_tally
from v2hsim.views.terms import terms_of
from v2hsim.views.wording import (
    NOTABLE_EUR,
    capitalised,
    from_to,
    listed,
    money,
    one_way_control,
    saves,
    span,
)

_DISCHARGING = "saving_from_discharging_eur"


def verdict(run: RunResult) -> list[str]:
    """What discharging and the whole system save in one run, and how well the vehicles are supplied."""
    kpis, baseline = run.kpis, baseline_name(run)
    sentences = discharging([run])
    if (saving_eur := kpis["saving_eur"]) is not None:
        saving = saves(saving_eur, run.currency, baseline)
        text = translatable("In all, the system {saves}.") if sentences else translatable("{saves}.")
        sentences.append(capitalised(tr(text, saves=saving)))
    sentences += [*saving_split([run]), *caveats.short_period([run]), *caveats.of_strategies([run])]
    shares = {tr("autarky"): kpis["autarky"], tr("self-consumption"): kpis["self_consumption"]}
    if defined := [
        f"{name} {number(share * 100, '.1f')} %" for name, share in shares.items() if share is not None
    ]:
        sentences.append(capitalised(", ".join(defined)) + ".")
    sentences += [*caveats.negative_autarky([run]), *terms_of(run).supply(run)]
    sentences += [*caveats.unfollowed_schedule([run]), *caveats.heat_and_hydrogen([run], [run])]
    if kpis["over_limit_s"]:
        sentences.append(
            tr("The import was over its limit for {seconds:.0f} s.", seconds=kpis["over_limit_s"])
        )
    return sentences


def baseline_name(run: RunResult) -> str:
    """What `saving_eur` is measured against. In German it is in the dative."""
    has_vehicles, lacks = run.inputs.has_vehicles, [each for each, _ in _beyond_baseline(run)]
    if run.scenario.has_heat_pump:
        name = (
            tr("charging on arrival with the same heat pump")
            if has_vehicles
            else tr("the same house with its heat pump")
        )
        text = translatable("{name}, but without {lacks}")
    else:
        name = tr("charging on arrival") if has_vehicles else tr("the same house")
        text = translatable("{name} without {lacks}")
        lacks = lacks or [tr("a battery")] * (not has_vehicles)
    return tr(text, name=name, lacks=listed(lacks, either=True)) if lacks else name


def _beyond_baseline(run: RunResult) -> list[tuple[str, str]]:
    """What the run has to use its surplus, other than vehicles: each as it follows "without" and "with"."""
    found = []
    if run.scenario.battery.capacity_kwh > 0:
        found.append((tr("a battery"), tr("the battery")))
    if run.scenario.raises_stores:
        found.append((tr("raised heat stores"), tr("the raised heat stores")))
    if run.scenario.has_hydrogen:
        found.append((tr("hydrogen"), tr("the hydrogen")))
    return found


def discharging(runs: Sequence[RunResult]) -> list[str]:
    """What discharging alone is worth, on average over the runs. Nothing where no vehicle may discharge."""
    runs = [run for run in runs if run.kpis.get(_DISCHARGING) is not None]
    if not runs:
        return []
    scenario, savings_eur = runs[0].scenario, [run.kpis[_DISCHARGING] for run in runs]
    plans = fmean(run.kpis[_DISCHARGING] < run.kpis["saving_vs_solar_eur"] for run in runs)
    entries = [entry for entry in runs[0].inputs.entries(scenario) if scenario.discharges(entry)]
    sleeps = (scenario.strategy_of(e).sleep_after_s or e.vehicle.sleep_after_s is not None for e in entries)
    subject = tr("Discharging")
    if scenario.strategies()[0].solver:
        subject = tr("Discharging, with perfect foresight,")
    elif is_scheduled(scenario, runs[0].inputs):
        subject = tr("Your own control, with any discharging,")
    elif not any(sleeps):
        subject = (
            tr("Discharging, and keeping the fleet awake for it,")
            if runs[0].vehicles
            else tr("Discharging, and keeping the car awake for it,")
        )
    currency = runs[0].currency
    finding = f"{subject} {saves(fmean(savings_eur), currency, _one_way(plans))}"
    if len(runs) == 1:
        return [f"{finding}."]
    wins = sum(saving_eur > NOTABLE_EUR for saving_eur in savings_eur)
    spread = tr(
        "Its saving is {savings} {currency}, and above 0 in {wins} of {total} runs.",
        savings=span(savings_eur, 0),
        currency=currency,
        wins=wins,
        total=len(runs),
    )
    return [tr("{finding}, on average.", finding=finding), spread]


def _one_way(planned_share: float) -> str:
    return tr("one-way {control}", control=one_way_control(planned_share))


def saving_split(runs: Sequence[RunResult]) -> list[str]:
    """Which part of the saving needs no discharging, or else how it compares with solar charging."""
    scenario, kpis, currency = runs[0].scenario, runs[0].kpis, runs[0].currency
    if not runs[0].inputs.has_vehicles or kpis.get("saving_vs_solar_eur") is None:
        return []
    timing = tr("One-way charging at the right time")
    if helpers := [each for _, each in _beyond_baseline(runs[0])]:
        timing = tr("{charging}, with {devices},", charging=timing, devices=listed(helpers))
    if all(run.kpis.get(_DISCHARGING) is not None for run in runs):
        one_way_eur = fmean(run.kpis["saving_eur"] - run.kpis[_DISCHARGING] for run in runs)
        is_long = scenario.has_heat_pump or scenario.has_hydrogen
        baseline = tr("that baseline") if is_long else baseline_name(runs[0])
        return [
            tr("{charging} alone {saves}.", charging=timing, saves=saves(one_way_eur, currency, baseline))
        ]
    if scenario.strategies() == [SOLAR] and not is_scheduled(scenario, runs[0].inputs):
        if runs[0].vehicles:
            return [tr("{charging} makes all of that: the fleet never discharges.", charging=timing)]
        return [tr("{charging} makes all of that: the car never discharges.", charging=timing)]
    saving_eur = fmean(run.kpis["saving_vs_solar_eur"] for run in runs)
    return [tr("It {saves}.", saves=saves(saving_eur, currency, _one_way(0)))]


def cheapest(result: StudyResult, table: pd.DataFrame, labels: list[str]) -> list[str]:
    """Which row of `table` costs the least. The columns `labels` name it."""
    invested = investment_tally(result)
    days = result.days
    if max(days) > 1.01 * min(days) and not invested:
        return [tr("The runs cover periods of different lengths, so their costs cannot be compared.")]
    key = "net_present_cost_eur" if invested else "net_cost_eur"
    best = table.loc[table[key].idxmin()]
    name = describe({label: best[label] for label in labels}, result.currency)
    cost = money(best[key], result.currency)
    if invested:
        return [tr("The net present cost is lowest, {cost}, with {name}.", cost=cost, name=name), *invested]
    lacking_kwh = round(best.get("shortfall_kwh", 0), 1)
    return [
        tr("The net cost is lowest, {cost}, with {name}. Investments are not counted.", cost=cost, name=name),
        *[tr("There, the fleet leaves {energy} kWh short in all.", energy=lacking_kwh)] * bool(lacking_kwh),
        *caveats.visitors(result.sample),
    ]


def outage_assumptions(run: RunResult) -> str:
    """The load that is supplied in an outage, and what the vehicles do then."""
    settings = run.scenario.outage
    load = (
        tr("the full load")
        if settings.load_share == 1
        else tr("{share:g} % of the load", share=settings.load_share * 100)
    )
    if settings.load_limit_w:
        load = tr("{load}, up to {limit:g} W", load=load, limit=settings.load_limit_w)
    if settings.start_soc is not None:
        load = tr("{load}, from {soc:g} % state of charge", load=load, soc=settings.start_soc * 100)
    return " ".join([tr("This is for {load}.", load=load), *_vehicles_in_outage(run)])


def _vehicles_in_outage(run: RunResult) -> Iterator[str]:
    own = [entry for entry in run.inputs.entries(run.scenario) if not entry.is_visitors]
    ranges_km = sorted(kept_range_km(run.scenario, entry) for entry in own if entry.wallbox.discharge_w)
    stays = run.scenario.outage.car == "stays"
    if len(own) == 1 and ranges_km:
        does = tr("stays once it is at home") if stays else tr("makes all its trips")
        yield tr("The car {does}, and keeps {range:g} km of range.", does=does, range=ranges_km[0])
    elif ranges_km:
        does = tr("stays once it is back") if stays else tr("makes all its trips")
        kept = from_to(number(ranges_km[0], "g"), number(ranges_km[-1], "g"))
        if len(ranges_km) < len(own):
            yield tr("Of {total} vehicles, {count} can discharge.", total=len(own), count=len(ranges_km))
        who = tr("Each vehicle") if len(ranges_km) == len(own) else tr("Each that can")
        yield tr("{who} {does}, and keeps {range} km of range.", who=who, does=does, range=kept)
    elif len(own) == 1:
        yield tr("The wallbox cannot discharge, so the car is of no help.")
    elif own:
        yield tr("No wallbox can discharge, so the vehicles are of no help.")
    if run.inputs.has_visitors:
        yield tr("Visitors lend nothing.")
