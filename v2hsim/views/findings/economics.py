"""What `v2hsim economics` found."""

from collections import Counter
from collections.abc import Iterator

import pandas as pd

from v2hsim.economics import finance
from v2hsim.economics.comparison import Comparison
from v2hsim.results.investment import comparison_of
from v2hsim.results.outcome import StudyResult
from v2hsim.views.findings import fleet
from v2hsim.views.findings.ageing import aside
from v2hsim.views.findings.wording import euros, span

DECISIVE = ["net_present_value_eur", "payback_years", "irr", "max_wallbox_premium_eur", "co2_saving_kg"]
BASELINE_NAMES = {
    "solar": "solar charging from a one-way wallbox",
    "grid": "buying all energy from the grid",
    "combustion": "driving with fuel",
    "own": "the baseline",
}
NOTABLE_EUR = 0.005


def summary(study: StudyResult) -> pd.DataFrame:
    return study.table[["profile", "net_present_cost_eur", *DECISIVE]]


def tables(study: StudyResult) -> Iterator[tuple[str, pd.DataFrame]]:
    comparison = comparison_of(study, study.runs)
    yield f"Over {comparison.system.terms.project_years} years", _side_by_side(comparison)
    if len(bought := _purchases(comparison)):
        yield "Devices", bought
    if len(study.runs) > 1:
        yield "Profiles", summary(study)


def answer(study: StudyResult) -> list[str]:
    comparison = comparison_of(study, study.runs)
    if (abs(comparison.gains.total) < NOTABLE_EUR).all():
        return [
            f"The system costs the same as {BASELINE_NAMES[comparison.baseline_name]}, year for year.",
            "Choose another baseline with economics.baseline or --baseline.",
        ]
    sentences = [worth(comparison), _payback(comparison), _return(comparison)]
    return [*sentences, *_premium(comparison), _co2(comparison), *caveats(study), *aside(study)]


def tally(study: StudyResult) -> list[str]:
    """For a batch or a sweep with the figures of an investment."""
    values_eur = study.table["net_present_value_eur"]
    return [
        f"As an investment it pays in {(values_eur > 0).sum()} of {len(values_eur)} runs, with a net present "
        f"value of {span(values_eur.agg(['min', 'max']), 0)} € against its baseline.",
        *caveats(study),
    ]


def caveats(study: StudyResult) -> list[str]:
    days = min(run.inputs.period.days for run in study.runs)
    is_scaled = any(run.kpis["simulated_years"] < 1 for run in study.runs)
    scaled = [f"This is scaled up from {days:.4g} days, as if the whole year were like them."] * is_scaled
    return [*scaled, *fleet.caveats(study.runs)]


def worth(comparison: Comparison) -> str:
    value_eur, terms = comparison.net_present_value_eur, comparison.system.terms
    verdict, direction = ("pays", "less") if value_eur >= 0 else ("does not pay", "more")
    return (
        f"The system {verdict}: over {terms.project_years} years it costs {euros(abs(value_eur))} "
        f"{direction} than {BASELINE_NAMES[comparison.baseline_name]}, "
        f"discounted at {terms.discount_rate * 100:g} %."
    )


def _payback(comparison: Comparison) -> str:
    years, simple = (
        comparison.payback_years(comparison.system.terms.discount_rate),
        comparison.payback_years(0),
    )
    if years == 0:
        return "It is never behind, so there is nothing to pay back."
    undiscounted = "" if simple is None else f" ({simple:.1f} years without discounting)"
    if years is None:
        return f"It does not pay back within the period{undiscounted}."
    return f"It pays back after {years:.1f} years{undiscounted}."


def _return(comparison: Comparison) -> str:
    gains_eur = comparison.gains.total
    if (rate := finance.internal_rate(gains_eur)) is not None:
        return f"The internal rate of return is {rate * 100:z.1f} %."
    if not finance.begins_with_outlay(gains_eur):
        return "There is no internal rate of return, as it needs no more money at first than the baseline."
    if (gains_eur < NOTABLE_EUR).all():
        return "There is no internal rate of return, as it gains nothing in any year."
    return "There is no internal rate of return, as no single rate balances its gains and losses."


def _premium(comparison: Comparison) -> Iterator[str]:
    most_eur, assumed_eur = comparison.max_wallbox_premium_eur, comparison.wallbox_premium_eur
    if most_eur is None or assumed_eur is None:
        return
    limit = (
        f"may cost at most {euros(most_eur)} more" if most_eur >= 0 else f"must cost {euros(-most_eur)} less"
    )
    assumed = f"{euros(abs(assumed_eur))} {'more' if assumed_eur >= 0 else 'less'}"
    yield f"To break even, the bidirectional wallbox {limit} than the one-way one. Here it costs {assumed}."


def _co2(comparison: Comparison) -> str:
    saving_t = (comparison.baseline.co2_kg - comparison.system.co2_kg) / 1000
    return f"Making and running it emits {abs(saving_t):.1f} t {'less' if saving_t >= 0 else 'more'} CO₂."


def _side_by_side(comparison: Comparison) -> pd.DataFrame:
    """A row for the system and one for its baseline, without the figures that say nothing."""
    sides = {"system": comparison.system, "baseline": comparison.baseline}
    rows = [
        {"first_year_eur": side.cash_flows.gradual[1] - side.cash_flows.instalments[1]}
        | comparison.kpis_of(side)
        for side in sides.values()
    ]
    table = pd.DataFrame(rows, list(sides), dtype=float)
    return table.loc[:, table.fillna(0).any()].rename_axis("").reset_index()


def _purchases(comparison: Comparison) -> pd.DataFrame:
    """Each device, and which side buys it."""
    ours, theirs = Counter(comparison.system.investments), Counter(comparison.baseline.investments)
    shares = {"both": ours & theirs, "system": ours - theirs, "baseline": theirs - ours}
    rows = [
        {
            "device": each.name,
            "count": bought[each],
            "bought_by": side,
            "price_eur": each.price_eur,
            "life_years": each.life_years,
        }
        for each in ours | theirs
        for side, bought in shares.items()
        if each in bought
    ]
    return pd.DataFrame(rows).drop(
        columns=["count"] * all(row["count"] == 1 for row in rows), errors="ignore"
    )
