"""Sentences on investment KPIs, which several studies share."""

from __future__ import annotations

from typing import TYPE_CHECKING

from v2hsim.views import caveats
from v2hsim.views.wording import euros, span

if TYPE_CHECKING:
    from v2hsim.economics.comparison import Comparison
    from v2hsim.results.outcome import StudyResult

_BASELINE_NAMES = {
    "solar": "solar charging from a one-way wallbox",
    "grid": "buying all energy from the grid",
    "combustion": "driving with fuel",
    "own": "the baseline",
}


def baseline_name(comparison: Comparison) -> str:
    return _BASELINE_NAMES[comparison.baseline_name]


def verdict(comparison: Comparison) -> str:
    value_eur, terms = comparison.net_present_value_eur, comparison.system.terms
    pays, direction = ("pays", "less") if value_eur >= 0 else ("does not pay", "more")
    return (
        f"The system {pays}: over {terms.project_years} years it costs {euros(abs(value_eur))} "
        f"{direction} than {baseline_name(comparison)}, discounted at {terms.discount_rate * 100:g} %."
    )


def tally(result: StudyResult) -> list[str]:
    """In how many runs the investment pays. Nothing for runs without investment KPIs."""
    if (values_eur := result.table.get("net_present_value_eur")) is None:
        return []
    return [
        f"As an investment it pays in {(values_eur > 0).sum()} of {len(values_eur)} runs, with a net present "
        f"value of {span(values_eur, 0)} € against its baseline.",
        *caveats.investment(result.runs),
    ]
