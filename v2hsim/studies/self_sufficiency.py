"""The candidates of `size` for a house with hydrogen: found by a search, as a grid would take hours.

Systems without hydrogen come first, and one of them wins if it reaches the target more cheaply. Then
`surrogate` searches the sizes with hydrogen. Each trial is one pass with an unlimited tank, and is priced
with the tank that its swing needs. Last, the two best trials are simulated with their real tank and a cyclic
start, and up to four more if neither stays feasible.

A device with a quoted price keeps its size. Wallbox and heat pump stay as they are.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from statistics import fmean

from v2hsim.core.converter import MAX_POWER_W
from v2hsim.core.errors import InputError, log
from v2hsim.economics.project import Operation, Project
from v2hsim.hydrogen_tank import HYDROGEN_TANK, REFILLS_BELOW, USUAL_START_SHARE
from v2hsim.results.outcome import RunResult, StudyResult
from v2hsim.scenario.schema import Scenario
from v2hsim.studies.appraisal import Appraisal
from v2hsim.studies.candidates import (
    MAX_PEAK_POWER_KWP,
    Candidate,
    Demand,
    can_resize_pv,
    with_dependent_keys,
)
from v2hsim.studies.plan import Variant
from v2hsim.studies.surrogate import Outcome, Range, Sizes, search

PV, BATTERY = "pv.peak_power_kwp", "battery.capacity_kwh"
ELECTROLYSER, FUEL_CELL, TANK = "electrolyser.rating_w", "fuel_cell.rating_w", "hydrogen_tank.capacity_kg"

PER_MWH = {
    PV: Range(0.1, 3, 4, 0.1),
    BATTERY: Range(0.1, 3, 20, 0.1),
    ELECTROLYSER: Range(20, 500, 3000, 10),
    FUEL_CELL: Range(10, 180, 1000, 10),
}
"""The ranges of the search in kWp, kWh and W, for each MWh of a year's load, heating and driving."""
"""The sizes by the year's demand for electricity. The steps are the same for any demand."""
_LARGEST = {
    PV: MAX_PEAK_POWER_KWP,
    BATTERY: 1e5,
    ELECTROLYSER: MAX_POWER_W,
    FUEL_CELL: MAX_POWER_W,
    TANK: 1e5,
}
_UNLIMITED = {TANK: _LARGEST[TANK], "hydrogen_tank.start_share": 0.5, "economics.hydrogen_tank.price_eur": 0}
_NO_HYDROGEN = {ELECTROLYSER: 0, FUEL_CELL: 0}
_FINALISTS, _MOST_FINALISTS = 2, 6
"""How many trials with hydrogen are repeated with their real tank: at least, and while none holds."""
_RATING_PER_PEAK = 1.5
"""By the highest quarter of an hour of load and heating."""
_LEAST_LACK = 1e-4
"""Keeps the logarithm of what autarky lacks finite."""


def size_ranges(scenario: Scenario, demand: Demand, max_pv_kwp: float | None) -> dict[str, Range]:
    """The range of each size that is free. It reaches at least to the scenario's own."""
    ranges = {}
    for key, per_mwh in PER_MWH.items():
        is_quoted = scenario[f"economics.{key.partition('.')[0]}.price_eur"] is not None
        if is_quoted or (key == PV and not can_resize_pv(scenario, demand.inputs)):
            continue
        step = per_mwh.step
        low, start, high = (max(float(f"{size * demand.total_mwh:.2g}"), step) for size in per_mwh[:3])
        high = min(max(high, scenario.pv.size_kwp if key == PV else scenario[key]), _LARGEST[key])
        high = max_pv_kwp if key == PV and max_pv_kwp else high
        ranges[key] = Range(min(low, high), min(start, high), high, step)
    return ranges


class Search:
    """Searches the systems without hydrogen and those with it, since neither leads to the other by steps."""

    def __init__(
        self,
        scenario: Scenario,
        demand: Demand,
        min_autarky: float,
        trial: Callable[[Sequence[Variant]], StudyResult],
    ) -> None:
        self._scenario, self._least, self._trial = scenario, min_autarky, trial
        self._tanks_kg: dict[str, list[float]] = {}
        self.tried: set[tuple[float | None, ...]] = set()
        self.most_rating_w = float(f"{_RATING_PER_PEAK * demand.load_w.max():.2g}")
        """Of the battery. One that bridges days would lose much at part load with a rating to match."""

    def candidates(self, ranges: Mapping[str, Range]) -> list[Candidate]:
        """Return the systems worth reporting, each with all its free sizes. All have been simulated."""
        plain = self._without_hydrogen({key: ranges[key] for key in (PV, BATTERY) if key in ranges})
        to_beat = min((outcome.cost for _, outcome in plain if outcome.is_feasible), default=math.inf)
        needed = (BATTERY, ELECTROLYSER, FUEL_CELL)
        has_all = all(key in ranges or self._scenario[key] for key in needed)
        found = self._with_hydrogen(ranges, to_beat) if has_all else []
        found += [sizes | _NO_HYDROGEN for sizes, _ in plain]
        keys = [key for key in (*PER_MWH, TANK) if any(key in each for each in found)]
        return [{key: each.get(key, self._scenario[key]) for key in keys} for each in found]

    def _without_hydrogen(self, ranges: dict[str, Range]) -> list[tuple[Sizes, Outcome]]:
        """With a battery, without one, and without PV too, for as long as the target is in reach."""
        trials: list[tuple[Sizes, Outcome]] = []
        left_out: Sizes = dict(_NO_HYDROGEN)

        def try_out(batch: list[Sizes]) -> list[Outcome]:
            return [self._outcome(runs) for runs in self._runs([each | left_out for each in batch])]

        while True:
            largest = {key: each.high for key, each in ranges.items()}
            # A very large battery can lose more than it adds.
            probes = [largest, largest | {BATTERY: ranges[BATTERY].start}] if BATTERY in ranges else [largest]
            found = list(zip(probes, try_out(probes), strict=True))
            if in_reach := any(outcome.is_feasible for _, outcome in found):
                found += search(ranges, try_out)
            trials += [(sizes | left_out, outcome) for sizes, outcome in found]
            if not (in_reach and ranges):
                return trials
            left_out[ranges.popitem()[0]] = 0

    def _with_hydrogen(self, ranges: Mapping[str, Range], to_beat: float) -> list[Candidate]:
        """The best trials, each with its tank."""
        if self._scenario.economics.hydrogen_tank.price_eur is not None:
            trials = search(ranges, lambda batch: list(map(self._outcome, self._runs(batch))), to_beat)
            return [sizes for sizes, _ in trials]
        trials = search(ranges, self._with_unlimited_tank, to_beat)
        promising = [sizes for sizes, outcome in trials if outcome.is_feasible and outcome.cost < to_beat]
        waiting = [
            sizes | {TANK: tank_kg}
            for sizes in promising or [trials[0][0]]
            for tank_kg in self._tanks_kg[repr(sizes)]
        ]
        finalists: list[Candidate] = []
        while batch := waiting[len(finalists) : min(len(finalists) + _FINALISTS, _MOST_FINALISTS)]:
            finalists += batch
            if any(self._outcome(runs).is_feasible for runs in self._runs(batch)):
                break
        return finalists

    def _with_unlimited_tank(self, batch: list[Sizes]) -> list[Outcome]:
        """One pass each, where a cyclic start takes three. The cost is with the tank that the swing needs."""
        outcomes = []
        for sizes, runs in zip(batch, self._runs(batch, _UNLIMITED), strict=True):
            tanks_kg = self._tanks_kg[repr(sizes)] = self._tanks_for(runs)
            sized, outcome = self._scenario.with_settings({TANK: tanks_kg[-1]}), self._outcome(runs)
            tank = Project(sized.economics, HYDROGEN_TANK.purchases(sized), Operation())
            outcomes.append(outcome._replace(cost=outcome.cost + tank.net_present_cost_eur))
        return outcomes

    def _tanks_for(self, runs: Sequence[RunResult]) -> list[float]:
        """The tank that holds the swing. Before it, a smaller one if much of the swing is never used."""
        swing_kg = max(run.kpis["hydrogen_swing_kg"] for run in runs)
        if runs[0].inputs.period.years < 1:  # it has no cyclic start
            return [tank_kg(swing_kg / USUAL_START_SHARE)]
        drawn_kg = max(run.kpis["hydrogen_swing_kg"] - run.kpis["hydrogen_balance_kg"] for run in runs)
        return [tank_kg(drawn_kg)] * (drawn_kg < REFILLS_BELOW * swing_kg) + [tank_kg(swing_kg)]

    def _runs(self, batch: Sequence[Sizes], also: Candidate | None = None) -> list[list[RunResult]]:
        """The runs of each system, one for each mobility profile."""
        base, variants = self._scenario, []
        for number, sizes in enumerate(batch):
            settings = with_dependent_keys(base, sizes, self.most_rating_w) | (also or {})
            variants.append(Variant({"trial": number}, base.with_settings(settings), appraisal=Appraisal()))
            self.tried.add(tuple(map(sizes.get, PER_MWH)))
        result = self._trial(variants)
        groups = [[run for run in result.runs if run.labels["trial"] == n] for n in range(len(batch))]
        if not all(groups):
            raise InputError(result.failures[0].reason)
        for sizes, runs in zip(batch, groups, strict=True):
            tried = ", ".join(f"{key}={size:g}" for key, size in sizes.items())
            figures = 100 * _mean(runs, "autarky"), _mean(runs, "hydrogen_balance_kg")
            log().debug("%s gives %.3f %% autarky and %+.1f kg of hydrogen.", tried, *figures)
        return groups

    def _outcome(self, runs: Sequence[RunResult]) -> Outcome:
        lack, allowed = (max(1 - each, 0) + _LEAST_LACK for each in (_mean(runs, "autarky"), self._least))
        misses = [math.log(lack / allowed)]
        if runs[0].scenario.has_hydrogen:
            turnover_kg = (_mean(runs, "hydrogen_made_kg") + _mean(runs, "hydrogen_used_kg")) / 2
            misses.append(-math.asinh(_mean(runs, "hydrogen_balance_kg") / (turnover_kg or 1)))
        return Outcome(_mean(runs, "net_present_cost_eur"), tuple(misses))


def tank_kg(swing_kg: float) -> float:
    """The capacity for a swing, rounded up to three digits. A tank that counts as full may be at 98 %."""
    needed_kg = max(swing_kg / REFILLS_BELOW, 0.1)
    step_kg = max(10.0 ** (math.floor(math.log10(needed_kg)) - 2), 0.1)
    return min(round(math.ceil(needed_kg / step_kg) * step_kg, 1), _LARGEST[TANK])


def _mean(runs: Sequence[RunResult], key: str) -> float:
    return fmean(run.kpis[key] or 0.0 for run in runs)
