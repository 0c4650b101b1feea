"""The lowest peak limit that the stores' reserves hold, by bisection as in Jörck (2021, section 5.2.2)."""

import logging
import math
from collections.abc import Callable, Mapping
from functools import partial

from v2hsim.core.errors import InputError
from v2hsim.grid import QUARTER_S
from v2hsim.inputs.profiles import GENERATED, Profile
from v2hsim.results.outcome import Kpis, RunResult
from v2hsim.scenario.schema import Scenario
from v2hsim.studies.plan import Plan, Setup, Variant, refuse_bound_or_fleet
from v2hsim.studies.runner import Execution, check_files, execute
from v2hsim.system import build_case

STEP_W = 10
"""Limits are tried in multiples of this, until the lowest is known to that or to `PRECISION`."""
PRECISION = 0.001
_ROUNDING_W = 1e-3
_UNSHAVED = {"grid.peak_limit_w": None, "battery.reserve_kwh": 0, "vehicle.reserve_kwh": 0}


def plan_peak(setup: Setup, how: Execution) -> Plan:
    """Search for each profile's limit. The plan holds the runs at those limits."""
    scenario = setup.scenario
    refuse_bound_or_fleet(scenario, "peak")
    check_files(how)
    variants, lower_peaks = [], {}
    for profile in setup.profiles or [GENERATED]:
        _check_reserve(scenario, profile)
        trial = partial(_trial, setup, profile, Execution(how.jobs, how.scheduler))
        unshaved = trial(_UNSHAVED)
        limit_w, peaks_w = lowest_limit_w(
            partial(_peak_w, trial), unshaved.kpis["peak_import_kw"] * 1000, control_error_w(unshaved)
        )
        best_w = min(peaks_w, key=peaks_w.__getitem__)
        if peaks_w[best_w] < 0.99 * peaks_w[limit_w]:
            lower_peaks[profile.name] = {"limit_w": best_w, "peak_kw": peaks_w[best_w] / 1000}
        shaved = scenario.with_settings({"grid.peak_limit_w": limit_w})
        derive = partial(_savings, limit_w, unshaved.kpis)
        variants.append(Variant({}, shaved, derive=derive, profiles=[profile]))
    return Plan("peak", setup.sources, variants, [], {"lower_peaks": lower_peaks})


def lowest_limit_w(
    peak_w: Callable[[int], float], guess_w: float, allowance_w: float
) -> tuple[int, dict[int, float]]:
    """The lowest limit whose peak is at most `allowance_w` above it, and the peak of each limit tried."""
    peaks_w: dict[int, float] = {}

    def holds(steps: int) -> bool:
        limit_w = steps * STEP_W
        peaks_w[limit_w] = peak_w(limit_w)
        return peaks_w[limit_w] <= limit_w + allowance_w + _ROUNDING_W

    failing, holding = -1, max(math.ceil(guess_w / STEP_W), 1)
    while not holds(holding):
        failing, holding = holding, 2 * holding
    while holding - failing > max(1, PRECISION * holding):
        middle = (failing + holding) // 2
        failing, holding = (failing, middle) if holds(middle) else (middle, holding)
    return holding * STEP_W, peaks_w


def control_error_w(run: RunResult) -> float:
    """How far a quarter of an hour may lie above a limit that the stores do hold.

    A store ignores what is below its minimum power, misses by its offset, and follows a step late.
    """
    case = build_case(run.scenario, run.inputs)
    battery = case.devices["battery"].hardware
    stores = [vehicle.wallbox for vehicle in case.vehicles if run.inputs.vehicles] + [
        battery
    ] * battery.present
    return case.controller.offset_w + max(
        converter.min_discharge_w
        + converter.discharge_rating_w * (response.dead_time_s + 1 / response.settling_gain - 1) / QUARTER_S
        for converter, response in ((store.converter, store.response) for store in stores)
    )


def _check_reserve(scenario: Scenario, profile: Profile) -> None:
    battery, strategy = scenario.battery, scenario.control.strategy
    car_discharges = (
        profile.has_car and scenario.wallbox.discharge_w and strategy not in ("solar", "on-arrival")
    )
    if not (battery.reserve_kwh and battery.capacity_kwh) and not (
        scenario.vehicle.reserve_kwh and car_discharges
    ):
        raise InputError(
            "No store keeps a reserve for peaks. Set battery.reserve_kwh and battery.capacity_kwh, "
            "or vehicle.reserve_kwh for a car that may discharge."
        )


def _trial(setup: Setup, profile: Profile, how: Execution, settings: Mapping[str, float | None]) -> RunResult:
    variant = Variant({}, setup.scenario.with_settings(settings))
    return execute(Plan("run", setup.sources, [variant], [profile], with_savings=False), how).runs[0]


def _peak_w(trial: Callable[[Mapping[str, float]], RunResult], limit_w: int) -> float:
    peak_w = trial({"grid.peak_limit_w": limit_w}).kpis["peak_import_kw"] * 1000
    logging.getLogger("v2hsim").info("A limit of %d W gives a peak of %.0f W.", limit_w, peak_w)
    return peak_w


def _savings(limit_w: float, unshaved: Kpis, own: Kpis, related: Mapping[str, Kpis]) -> Kpis:
    """Against the same system with no limit and no reserve."""
    return {
        "peak_limit_w": float(limit_w),
        "unshaved_peak_import_kw": unshaved["peak_import_kw"],
        "demand_saving_eur": unshaved["demand_cost_eur"] - own["demand_cost_eur"],
        "saving_vs_unshaved_eur": unshaved["net_cost_eur"] - own["net_cost_eur"],
    }
