"""Replaces the estimated peak limits of the best candidates of `size` by the lowest that hold.

The search of `peak` is repeated for the `BEST` first candidates, and for every reserve of the best system of
each capacity, until those no longer change. With several mobility profiles, a limit holds for all. A limit
that the user sets or varies stays as it is, and `optimum` keeps the estimates.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from v2hsim.core.errors import log
from v2hsim.results.outcome import RunResult
from v2hsim.studies.candidates import PEAK_LIMIT, Candidate
from v2hsim.studies.peak_limit import lowest_limit
from v2hsim.studies.plan import Variant
from v2hsim.studies.searching import Search, Trials, once, side_by_side
from v2hsim.views.wording import NOTABLE_EUR

BEST = 5
"""So many of the first in the ranking end up with a limit that was searched, if they have a reserve."""
_OF_THE_RESERVE = (PEAK_LIMIT, "battery.reserve_kwh", "battery.reserve_share")


@dataclass(eq=False)
class _Tried:
    candidate: Candidate
    runs: list[RunResult]
    is_settled: bool = False

    @property
    def rank(self) -> tuple[bool, float]:
        costs_eur = [run.kpis["net_present_cost_eur"] for run in self.runs] or [math.inf]
        return not (self.runs and all(run.kpis["feasible"] for run in self.runs)), fmean(costs_eur)

    @property
    def needs_search(self) -> bool:
        if self.is_settled or not self.runs:
            return False
        scenario = self.runs[0].scenario
        has_reserve = min(scenario.battery.reserve_kwh, scenario.battery.capacity_kwh) > 0
        return has_reserve and not scenario.strategies()[0].solver

    @property
    def sizes(self) -> Candidate:
        return {key: value for key, value in self.candidate.items() if key not in _OF_THE_RESERVE}


def with_found_limits(
    candidates: Sequence[Candidate], variant_of: Callable[[Candidate], Variant], trials: Trials
) -> tuple[list[Candidate], list[Candidate]]:
    """Return all candidates, and those of them whose limit was found by a search.

    An estimate stays beside the limit found if it is cheaper, as under a monthly charge it can be.
    """
    first = side_by_side([once(variant_of(each)) for each in candidates], trials)
    tried, found = [_Tried(*pair) for pair in zip(candidates, first, strict=True)], []
    while estimated := [each for each in _best(tried) if each.needs_search]:
        log().info("Searching for the peak limits of %d candidates.", len(estimated))
        searched = side_by_side([_searched(each, variant_of) for each in estimated], trials)
        for before, after in zip(estimated, searched, strict=True):
            before.is_settled, place = True, tried.index(before)
            is_cheaper = before.rank < (after.rank[0], after.rank[1] - NOTABLE_EUR)
            tried[place : place + 1] = [before, after] if is_cheaper else [after]
            found.append(after.candidate)
    return [each.candidate for each in tried], found


def _best(tried: Sequence[_Tried]) -> list[_Tried]:
    """The first in the ranking, and for each capacity every reserve of its best system.

    A poor estimate makes a reserve look useless, so the ranking alone would pass it over.
    """
    ranked = sorted(tried, key=lambda each: each.rank)
    best = {each.candidate.get("battery.capacity_kwh"): each.sizes for each in reversed(ranked)}
    return [each for place, each in enumerate(ranked) if place < BEST or each.sizes in best.values()]


def _searched(estimated: _Tried, variant_of: Callable[[Candidate], Variant]) -> "Search[_Tried]":
    plain = replace(variant_of(estimated.candidate), appraisal=None, examine=None)
    limit_w, _ = yield from lowest_limit(plain, estimated.runs)
    candidate = estimated.candidate | {PEAK_LIMIT: limit_w}
    return _Tried(candidate, (yield variant_of(candidate)), is_settled=True)
