"""What a run or a study found, in sentences, for the terminal and the report alike."""

from collections.abc import Callable, Sequence
from statistics import fmean

from v2hsim.inputs.roster import roster, strategies
from v2hsim.results.investment import is_appraised
from v2hsim.results.outcome import RunResult, StudyResult, as_text, describe
from v2hsim.results.remarks import bound_caveat, period_caveat
from v2hsim.results.summary import summary
from v2hsim.views import findings, overview
from v2hsim.views.findings import fleet
from v2hsim.views.findings.economics import tally
from v2hsim.views.findings.wording import euros
from v2hsim.views.terms import terms_of

_CENT = 0.005


def answer(study: StudyResult) -> list[str]:
    if study.kind == "run":
        return verdict(study.runs[0])
    sentences = (findings.ANSWERS | _ANSWERS).get(study.kind, _cheapest)(study)
    if study.kind not in ("ageing", "outage", "peak"):
        sentences += period_caveat(study.runs)
    return [*sentences, *bound_caveat(study.runs)]


def verdict(run: RunResult) -> list[str]:
    """What the system saves, in sentences."""
    figures, baseline = run.kpis, _baseline(run)
    saving_eur = figures["saving_eur"]
    sentences = [] if saving_eur is None else [f"{saves(saving_eur).capitalize()} {baseline}."]
    sentences += _split([run])
    sentences += [*period_caveat([run]), *bound_caveat([run])]
    shares = {"autarky": figures["autarky"], "self-consumption": figures["self_consumption"]}
    if defined := [f"{name} {share * 100:.1f} %" for name, share in shares.items() if share is not None]:
        sentences.append(", ".join(defined).capitalize() + ".")
    if run.inputs.fleet:
        sentences += fleet.answer(run)
    elif figures["short_trips"]:
        sentences.append(
            f"{figures['short_trips']:.0f} of {figures['trips']:.0f} trips began short of their target."
        )
    if figures["over_limit_s"]:
        sentences.append(f"The import was over its limit for {figures['over_limit_s']:.0f} s.")
    return sentences


def _baseline(run: RunResult) -> str:
    if not run.inputs.has_vehicles:
        return "the same house without a battery"
    return "charging on arrival" + " without a battery" * (run.scenario.battery.capacity_kwh > 0)


def _split(runs: Sequence[RunResult]) -> list[str]:
    """Which part of the saving one-way solar charging would make too, and which is left to discharging."""
    scenario = runs[0].scenario
    if not runs[0].inputs.has_vehicles or runs[0].kpis.get("saving_vs_solar_eur") is None:
        return []
    total, rest = (fmean(run.kpis[key] for run in runs) for key in ("saving_eur", "saving_vs_solar_eur"))
    timing = "One-way charging at the right time" + ", with the battery," * (
        scenario.battery.capacity_kwh > 0
    )
    car, others = terms_of(runs[0].inputs).car.lower(), set(strategies(scenario)) - {"solar"}
    if not others:
        return [f"{timing} makes all of that: the {car} never discharges."]
    if "on-arrival" in others:
        return [f"It {saves(rest)} one-way solar charging."]
    members = [each.member for each in roster(scenario, runs[0].inputs)]
    discharges = any(member.wallbox.discharge_w for member in members)
    if others != {"v2h"}:
        cause = "Planning ahead" + " and discharging" * discharges
    elif not discharges:
        cause = f"Keeping the {car} awake"
    elif all(member.vehicle.sleep_after_s is None for member in members):
        cause = f"Discharging, and keeping the {car} awake for it,"
    else:
        cause = "Discharging"
    effect = "saves" if total >= rest else "costs"
    first = f"{timing} {effect} {euros(abs(total - rest))}."
    return [first, f"{cause} {'adds' if rest >= 0 else 'takes away'} {euros(abs(rest))}."]


def _breakeven(study: StudyResult) -> list[str]:
    (key,), run = study.details["varied"], study.runs[0]
    strategy, value = "The fleet" if run.inputs.fleet else overview.strategy(run), as_text(run.labels[key])
    if "pays" in study.details:
        return [
            f"{strategy} draws level with solar at {key} = {value}, and pays {study.details['pays']} that."
        ]
    low, high = study.details["searched"]
    closest = saves(study.table["saving_vs_solar_eur"].mean())
    return [
        f"{strategy} {'always' if study.details['is_ahead'] else 'never'} beats solar "
        f"for {key} from {low:g} to {high:g}.",
        f"At {value} it comes closest, and {closest} solar.",
    ]


def saves(saving_eur: float) -> str:
    """The start of a comparison, to be followed by what is compared with."""
    amount = euros(abs(saving_eur))
    return f"saves {amount} against" if saving_eur > -_CENT else f"costs {amount} more than"


def _invested(study: StudyResult) -> list[str]:
    return tally(study) if is_appraised(study.runs[0]) else []


def _batch(study: StudyResult) -> list[str]:
    table, with_cars = study.table, [run for run in study.runs if run.inputs.has_vehicles]
    savings, baseline = table["saving_eur"], _baseline((with_cars or study.runs)[0])
    spread = f"savings: {euros(savings.min())} to {euros(savings.max())}"
    sentences = [f"On average it {saves(savings.mean())} {baseline} ({spread})."]
    if with_cars:
        wins = (table["saving_vs_solar_eur"] > _CENT).sum()
        sentences += [*_split(study.runs), f"It beats solar for {wins} of {len(table)} profiles."]
    return sentences + _invested(study)


def _losses(study: StudyResult) -> list[str]:
    table = summary(study)
    worst, total = table.loc[table["shapley_cost_eur"].idxmax()], table["cost_change_eur"].sum()
    share = f" The largest share, {euros(worst['shapley_cost_eur'])}, is that of {worst['step']}."
    return [f"Losses cost {euros(total)}.{share if worst['shapley_cost_eur'] > _CENT else ''}"]


def _sensitivity(study: StudyResult) -> list[str]:
    table, savings = summary(study), study.table.groupby("profile")["saving_eur"]
    if "parameter" not in table or "profile" in table:
        return []
    if (savings.max() - savings.min()).max() < _CENT:
        return ["None of these parameters changes the saving."]
    return [f"The saving depends most on {table['parameter'][0]}."]


def _cheapest(study: StudyResult) -> list[str]:
    table, invested = summary(study), _invested(study)
    days = [run.inputs.period.days for run in study.runs]
    if max(days) > 1.01 * min(days) and not invested:
        return ["The runs cover periods of different lengths, so their costs cannot be compared."]
    if "possible_saving_share" in table and len(table) > 1:
        table = table[~table["system"].str.startswith("optimum")]
    best = table.loc[table["net_present_cost_eur" if invested else "net_cost_eur"].idxmin()]
    name = describe({key: best[key] for key in study.details.get("varied", ["system"])})
    if invested:
        cost = euros(best["net_present_cost_eur"])
        return [f"The net present cost is lowest, {cost}, with {name}.", *invested]
    lacking_kwh = round(best.get("shortfall_kwh", 0), 1)
    return [
        f"The net cost is lowest, {euros(best['net_cost_eur'])}, with {name}. Investments are not counted.",
        *[f"There, the fleet leaves {lacking_kwh} kWh short in all."] * bool(lacking_kwh),
        *fleet.visitors_caveat(study.runs),
    ]


_ANSWERS: dict[str, Callable[[StudyResult], list[str]]] = {
    "batch": _batch,
    "breakeven": _breakeven,
    "losses": _losses,
    "sensitivity": _sensitivity,
}
