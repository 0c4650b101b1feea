"""Sentences on what the costs of some runs do not show. Each function gives none where none applies."""

from collections.abc import Iterable, Iterator, Sequence

from v2hsim.results.hints import RunResult

SHORT_DAYS = 90


def short_period(runs: Sequence[RunResult]) -> Iterator[str]:
    if any(run.inputs.has_vehicles and run.inputs.period.days < SHORT_DAYS for run in runs):
        yield (
            "So short a period skews costs and savings: charging on arrival starts with a full battery, "
            "and what is left in it at the end is not priced."
        )


def of_strategies(runs: Sequence[RunResult]) -> Iterable[str]:
    return dict.fromkeys(each.caveat for run in runs for each in run.scenario.strategies() if each.caveat)


def negative_autarky(runs: Sequence[RunResult]) -> Iterator[str]:
    if any((run.kpis["autarky"] or 0) < 0 for run in runs):
        yield (
            "A negative autarky means that more is bought than load and driving need: losses, and what is "
            "sold or left in the stores, exceed what PV covers."
        )


def visitors(runs: Sequence[RunResult]) -> Iterator[str]:
    if any(run.inputs.has_visitors for run in runs):
        yield "Visitors pay nothing here, so energy that they do not get counts as a saving."


def investment(runs: Sequence[RunResult]) -> Iterator[str]:
    if any(run.kpis["simulated_years"] < 1 for run in runs):
        days = min(run.inputs.period.days for run in runs)
        yield f"This is scaled up from {days:.4g} days, as if the whole year were like them."
    if any(run.vehicles and run.kpis["short_trips"] for run in runs):
        yield "Some vehicles leave short of energy, and the time that this costs has no price here."
    yield from visitors(runs)
