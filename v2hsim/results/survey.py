"""One pass over a run's seconds, for the plots that need them all."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial, reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from v2hsim.core.timeline import HOUR_S, WS_PER_KWH, Floats, Period
from v2hsim.devices import DEVICES
from v2hsim.engine.driver import all_cores
from v2hsim.engine.replay import Replay
from v2hsim.engine.samples import DURATION, Seconds
from v2hsim.results import series
from v2hsim.results.outcome import RunResult
from v2hsim.system import build_case

STEP_MIN = 15
NIGHT_BIN_W = 50
_MOST_NIGHT_BINS = 20_000
_LOADS = ["load_w", *(column for device in DEVICES for column in device.load_outputs)]
_POWERS = [*(device.port.column for device in DEVICES if device.port), "grid_w"]
_KEPT = [*_POWERS, *(column for device in DEVICES for column in device.load_outputs), "hydrogen_soc"]
_BINS_TO_RATING = 44
_MOST_THREADS = 4
"""Each holds the seconds of a chunk, and more would mostly wait for the interpreter."""


class Survey(NamedTuple):
    means: pd.DataFrame
    """The electric powers and the level of any hydrogen tank, at a step of `STEP_MIN`."""
    bin_w: float
    hours: dict[int, Floats]
    """How long the wallbox ran in each bin of power: under 1 for charging, under −1 for discharging."""
    night_kwh: Floats
    """The energy of the load while there is no PV power, in bins of `NIGHT_BIN_W` of its power."""


def survey(run: RunResult, span: Period, jobs: int | None = None) -> Survey:
    """Go through `span` month by month, on up to `jobs` threads."""
    wallbox = run.scenario.first_vehicle.wallbox
    bin_w = max(wallbox.charge_w, wallbox.discharge_w, 1000) / _BINS_TO_RATING
    # The planner of a replay has one set of working arrays, which threads cannot share.
    case = build_case(run.scenario, run.inputs)
    has_planner = case.foresight or case.schedule or case.controlled
    pool = ThreadPoolExecutor(1 if has_planner else min(jobs or all_cores(), _MOST_THREADS))
    try:
        means, counts, nights = zip(*pool.map(partial(_part, run.replay, bin_w), _months(span)), strict=True)
    finally:
        pool.shutdown(cancel_futures=True)
    hours = {sign: reduce(_added, (each[sign] for each in counts)) / HOUR_S for sign in (1, -1)}
    return Survey(pd.concat(means), bin_w, hours, reduce(_added, nights) / WS_PER_KWH)


def _months(span: Period) -> list[Period]:
    """Split `span` at the last border between two steps before each month."""
    starts_s = {start_s - (start_s - span.start_s) % (STEP_MIN * 60) for start_s in span.month_edges_s[:-1]}
    return [Period(*edges_s, span.timezone) for edges_s in pairwise([*sorted(starts_s), span.end_s])]


def _part(replay: Replay, bin_w: float, span: Period) -> tuple[pd.DataFrame, dict[int, Floats], Floats]:
    """Return the means, the wallbox's seconds by bin, and the night's load in Ws by bin."""
    counts = {1: np.zeros(_BINS_TO_RATING), -1: np.zeros(_BINS_TO_RATING)}
    nights = [np.zeros(1)]
    edges = series.edges_s(span, f"{STEP_MIN}min")

    def counted() -> Seconds:
        for first_s, columns in replay.seconds(span.start_s, span.end_s, packed=series.are_on_minutes(edges)):
            power_w = columns["wallbox_w"] = np.ascontiguousarray(columns["wallbox_w"])
            for sign, is_running in ((1, power_w > 0), (-1, power_w < 0)):
                # A bin includes its upper edge, where the rating lies.
                bins = (power_w[is_running] / (sign * bin_w) - 1e-9).astype(int)
                seconds = columns[DURATION][is_running] if DURATION in columns else None
                counts[sign] = _added(counts[sign], np.bincount(bins, seconds))
            nights.append(_night_ws(columns))
            yield first_s, {name: columns[name] for name in (*_KEPT, DURATION) if name in columns}

    means = pd.concat(series.averaged(counted(), edges, span.timezone))
    return means, counts, reduce(_added, nights)


def _night_ws(columns: dict[str, Floats]) -> Floats:
    is_dark = columns["pv_ac_w"] <= 0
    load_w = np.sum([columns[name][is_dark] for name in _LOADS if name in columns], axis=0).clip(0)
    bins = np.minimum(load_w / NIGHT_BIN_W - 1e-9, _MOST_NIGHT_BINS).astype(int)
    return np.bincount(bins, load_w * columns[DURATION][is_dark] if DURATION in columns else load_w).astype(
        float
    )


def _added(counts: np.ndarray, more: np.ndarray) -> Floats:
    """Add two histograms. Without sizing, powers go beyond the rating, so either may have more bins."""
    total = np.zeros(max(len(counts), len(more)))
    total[: len(counts)] += counts
    total[: len(more)] += more
    return total
