"""The lowest peak limit that a site's reserves hold, by bisection (Jörck 2021, section 5.2.2).

The search ends when the limit is known to 10 W or to 0.1 %, whichever is more. A limit holds if no quarter of
an hour lies above it by more than `control_error_w`.
"""

import math
from collections.abc import Generator
from dataclasses import replace

from v2hsim.core.errors import log
from v2hsim.results.hints import RunResult
from v2hsim.studies.plan import Variant
from v2hsim.studies.searching import Search

STEP_W = 10
"""Limits are tried in multiples of this, until the lowest is known to that or to `PRECISION`."""
PRECISION = 0.001
_ROUNDING_W = 1e-3


def bisection(guess_w: float, allowance_w: float) -> Generator[int, float, int]:
    """Yield limits, be sent their peaks, and return the lowest whose peak is at most `allowance_w` above."""

    def holds(steps: int) -> Generator[int, float, bool]:
        return (yield steps * STEP_W) <= steps * STEP_W + allowance_w + _ROUNDING_W

    failing, holding = -1, max(math.ceil(guess_w / STEP_W), 1)
    while not (yield from holds(holding)):
        failing, holding = holding, 2 * holding
    while holding - failing > max(1, PRECISION * holding):
        middle = (failing + holding) // 2
        failing, holding = (failing, middle) if (yield from holds(middle)) else (middle, holding)
    return holding * STEP_W


def lowest_limit(
    variant: Variant, known: list[RunResult], logs: bool = False
) -> "Search[tuple[int, dict[int, float]]]":
    """Find the lowest limit that holds for all the variant's profiles, and the peak of each limit tried.

    `known` are runs of the same system at any other limit, whose peak is the first guess.
    """
    limits, peaks_w = bisection(_peak_w(known), max(map(control_error_w, known))), {}
    limit_w = next(limits)
    while True:
        limited = variant.scenario.with_settings({"grid.peak_limit_w": limit_w})
        peaks_w[limit_w] = _peak_w((yield replace(variant, scenario=limited)))
        if logs:
            log().info("A limit of %d W gives a peak of %.0f W.", limit_w, peaks_w[limit_w])
        try:
            limit_w = limits.send(peaks_w[limit_w])
        except StopIteration as stop:
            return stop.value, peaks_w


def control_error_w(run: RunResult) -> float:
    """How far a quarter of an hour may lie above a limit that the stores do hold.

    A store ignores what is below its minimum power, misses by its offset, and follows a step late. All
    vehicles may be late at once.
    """
    from v2hsim.grid import QUARTER_S
    from v2hsim.system import build_case

    case = build_case(run.scenario, run.inputs)
    battery = case.devices["battery"].hardware
    groups = [each.wallbox for each in case.vehicles if run.inputs.vehicles], [battery] * battery.present
    errors_w = []
    for stores in filter(None, groups):
        late_ws = sum(
            store.converter.discharge_rating_w
            * (store.response.dead_time_s + 1 / store.response.settling_gain - 1)
            for store in stores
        )
        errors_w.append(max(store.converter.min_discharge_w for store in stores) + late_ws / QUARTER_S)
    return case.controller.offset_w + max(errors_w)


def _peak_w(runs: list[RunResult]) -> float:
    return max(run.kpis["peak_import_kw"] for run in runs) * 1000
