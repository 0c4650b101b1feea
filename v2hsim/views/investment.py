"""Sentences on whether an investment pays."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean

from v2hsim.core.language import tr, translatable
from v2hsim.core.prices import Investment
from v2hsim.economics.comparison import Comparison
from v2hsim.results.investment import comparison_of
from v2hsim.results.outcome import StudyResult
from v2hsim.views import caveats
from v2hsim.views.wording import NOTABLE_EUR, listed, money, one_way_control, span

_INVESTMENT_BASELINES = {
    "solar": translatable("{control} from a one-way wallbox"),
    "one-way": translatable("{control} from a one-way wallbox, with no battery"),
    "grid": translatable("buying all energy from the grid"),
    "combustion": translatable("driving with fuel"),
    "existing": translatable("today's site"),
    "own": translatable("the baseline"),
}
_BOUGHT = {
    "PV": (translatable("the PV"),),
    "Battery": (translatable("the battery"),),
    "Bidirectional wallbox": (
        translatable("the bidirectional wallbox"),
        translatable("the bidirectional wallboxes"),
    ),
    "One-way wallbox": (translatable("the one-way wallbox"), translatable("the one-way wallboxes")),
    "DC charge point": (translatable("the DC charge point"), translatable("the DC charge points")),
    "Heat pump": (translatable("the heat pump"),),
    "Electrolyser": (translatable("the electrolyser"),),
    "Fuel cell": (translatable("the fuel cell"),),
    "Hydrogen tank": (translatable("the hydrogen tank"),),
    "Construction work": (translatable("the construction work"),),
    "Electric vehicle": (translatable("the electric vehicle"), translatable("the electric vehicles")),
    "Electric van": (translatable("the electric van"), translatable("the electric vans")),
    "Electric urban lorry": (
        translatable("the electric urban lorry"),
        translatable("the electric urban lorries"),
    ),
    "Electric regional lorry": (
        translatable("the electric regional lorry"),
        translatable("the electric regional lorries"),
    ),
    "Electric heavy lorry": (
        translatable("the electric heavy lorry"),
        translatable("the electric heavy lorries"),
    ),
    "Combustion vehicle": (translatable("the combustion vehicle"), translatable("the combustion vehicles")),
}
"""What a sentence calls one purchase and several, by the name of an `Investment` without its sizes."""


def investment_baseline(comparison: Comparison) -> str:
    """What an investment is compared with. In German it is in the nominative."""
    kinds = {each.kind for each in comparison.baseline.investments}
    if comparison.baseline_name == "one-way" and not kinds & {"one_way_wallbox", "dc_charger"}:
        return tr("the same house without a battery")
    name = tr(
        _INVESTMENT_BASELINES[comparison.baseline_name], control=one_way_control(comparison.baseline_plans)
    )
    if "heat_pump" in kinds and comparison.baseline_name != "own":
        return tr("{baseline}, with the heat pump on demand only", baseline=name)
    return name


def investment_verdict(comparison: Comparison, currency: str) -> list[str]:
    """Whether what the system has beyond its baseline pays, and what both have and so is not judged."""
    value_eur, terms = comparison.net_present_value_eur, comparison.system.terms
    bought = comparison.purchases()
    if comparison.baseline_name == "existing":
        subject, bought["both"] = tr("The plan"), Counter()
    elif bought["system"] or bought["baseline"]:
        subject = tr("Buying {devices}", devices=_devices(bought["system"]))
        subject = (
            subject
            if bought["system"]
            else tr("Doing without {devices}", devices=_devices(bought["baseline"]))
        )
    else:
        subject = tr("Running the same devices in this way")
    text = (
        translatable(
            "{subject} pays: over {years} years that costs {amount} less than {baseline}, discounted at "
            "{rate:g} %."
        )
        if value_eur >= 0
        else translatable(
            "{subject} does not pay: over {years} years that costs {amount} more than {baseline}, "
            "discounted at {rate:g} %."
        )
    )
    verdict = tr(
        text,
        subject=subject,
        years=terms.project_years,
        amount=money(abs(value_eur), currency),
        baseline=investment_baseline(comparison),
        rate=terms.discount_rate * 100,
    )
    return [verdict, *_not_judged(bought["both"])]


def investment_tally(result: StudyResult) -> list[str]:
    """In how many runs the investment pays, and against what. Nothing for runs without investment KPIs."""
    if (values_eur := result.table.get("net_present_value_eur")) is None:
        return []
    plans = fmean(result.table.get("baseline_plans", [0]))
    first, last = (comparison_of(result, [run]) for run in (result.runs[0], result.runs[-1]))
    baseline = investment_baseline(replace(first, baseline_plans=plans))
    shared = max((each.purchases()["both"] for each in (first, last)), key=len)
    paying = int((values_eur > NOTABLE_EUR).sum())
    return [
        tr(
            "As an investment it pays in {paying} of {total} runs, with a net present value of {values} "
            "{currency} against {baseline}.",
            paying=paying,
            total=len(values_eur),
            values=span(values_eur, 0),
            currency=result.currency,
            baseline=baseline,
        ),
        *_not_judged(Counter({each: count for each, count in shared.items() if each.kind == "battery"})),
        *caveats.investment(result.sample),
    ]


def _not_judged(shared: Counter[Investment]) -> Iterator[str]:
    if shared:
        yield tr(
            "The baseline has {devices} too, so this does not say whether that pays.",
            devices=_devices(shared),
        )
    if any(each.kind == "battery" for each in shared):
        yield tr("`v2hsim compare --economics` judges the battery.")


def _devices(bought: Counter[Investment]) -> str:
    """Name the kinds of some purchases, as in "the PV and the battery"."""
    names, kinds = [], (each.name.partition(",")[0] for each in bought.elements())
    for name, count in Counter(kind for kind in kinds if not kind.endswith(" stack")).items():
        forms = _BOUGHT.get(name)
        names.append(tr(forms[-1 if count > 1 else 0]) if forms else f"the {name.lower()}")
    return listed(names)
