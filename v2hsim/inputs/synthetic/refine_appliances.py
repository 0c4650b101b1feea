"""First stage of load refinement: appliances that switch on top of a base load.

Power that lasts for several intervals is base load. The rest of each interval's energy is assigned to
appliance runs at random times, large ones first. Appliance ratings are absolute and do not scale with the
load.
"""

from typing import NamedTuple

import numpy as np

from v2hsim.core.compiling import compiled, kernel
from v2hsim.core.timeline import HOUR_S, Floats, Signal
from v2hsim.inputs.synthetic.moving import moving_max, moving_min
from v2hsim.inputs.synthetic.refine_noise import Stream, stream_key, uniform


class Appliances(NamedTuple):
    """Parameters of the appliance model, fitted by `scripts/refinement.py --calibrate`."""

    heater_s: float = 250.0
    """The typical run time of the heating element of an oven, a washing machine or a kettle."""
    burst_s: float = 140.0
    """The typical run time of a microwave, or of a hob or an iron on its thermostat."""
    switched_share: float = 0.13
    """The share of a load lasting for hours that is treated as appliance runs, not as base load."""
    least_rating: float = 2.8
    """A heater's minimum rating, as a multiple of the interval's mean power above the base load."""


HEATER_W, BURST_W, SMALL_W = 2200.0, 1400.0, 100.0
SMALL_S = 600.0
LARGEST_HEATER_W = 11_000.0
"""The largest heater rating: 16 A on three phases."""
SWITCHED_BASE_W = 2000.0
"""The most of a lasting load that is treated as appliance runs. Anything above counts as steady."""
MOST_AT_ONCE = 10
"""The limit of simultaneous appliances. Larger loads get higher ratings, which bounds the run time."""


class _ApplianceType(NamedTuple):
    power_w: float
    run_s: float
    least_rating: float
    takes_the_rest: bool


def switch_appliances(signal: Signal, step_s: int, seed: int, model: Appliances) -> Floats:
    """Return the load at `step_s`, a divisor of the signal's step. The signal must not be negative."""
    # The shorter the intervals, the more of the switching they already show.
    hidden = np.sqrt(min(signal.step_s / HOUR_S, 1))
    rows_w = _base_load_w(signal, step_s, hidden, model.switched_share)
    left_ws = np.maximum(signal.values - rows_w.mean(axis=1), 0) * signal.step_s
    load_w = rows_w.ravel()
    kinds = (
        _ApplianceType(HEATER_W, float(model.heater_s), float(model.least_rating), takes_the_rest=False),
        _ApplianceType(BURST_W, float(model.burst_s), 0.0, takes_the_rest=False),
        _ApplianceType(SMALL_W, SMALL_S, 0.0, takes_the_rest=True),
    )
    _place_runs(load_w, left_ws, kinds, signal.start_s, step_s, stream_key(seed, Stream.APPLIANCES))
    return load_w


def _base_load_w(signal: Signal, step_s: int, hidden: float, switched_share: float) -> Floats:
    """Return the base load at `step_s`, one row for each interval, never above that interval's energy."""
    lasting_w = moving_max(moving_min(signal.values, 3), 3)
    three_hours = max(3, 3 * HOUR_S // signal.step_s) | 1
    for_hours_w = moving_max(moving_min(lasting_w, three_hours), three_hours)
    # Loads of an hour or two, such as cooking and washing, consist of switching appliances.
    switched_w = lasting_w - for_hours_w + switched_share * for_hours_w
    level_w = lasting_w - hidden * np.minimum(switched_w, SWITCHED_BASE_W)
    count, parts = len(level_w), signal.step_s // step_s
    middles = (np.arange(count * parts) + 0.5) / parts - 0.5
    rows_w = np.interp(middles, np.arange(count), level_w).reshape(count, parts)
    mean_w = rows_w.mean(axis=1)
    shrink = np.divide(signal.values, mean_w, out=np.ones(count), where=mean_w > signal.values)
    return rows_w * shrink[:, None]


@kernel
def _place_runs(
    load_w: Floats, left_ws: Floats, kinds: tuple[_ApplianceType, ...], start_s: int, step_s: int, key: int
) -> None:
    """Add appliance runs to `load_w` until `left_ws` is used up, taking each type while its runs fit."""
    parts = len(load_w) // len(left_ws)
    interval_s = parts * step_s
    for i in range(len(left_ws)):
        time_s, draw = start_s + i * interval_s, 0
        for kind in kinds:
            typical_w = _rating_w(kind, left_ws[i] / interval_s)
            while left_ws[i] > 0:
                power_w = typical_w * _log_uniform(uniform(key, time_s, draw), 1.4)
                run_s = kind.run_s * _log_uniform(uniform(key, time_s, draw + 1), 3.0)
                begin = (i + uniform(key, time_s, draw + 2)) * parts
                draw += 3
                # On average, half of the interval remains when a run starts.
                if not kind.takes_the_rest and power_w * min(run_s, interval_s / 2) > left_ws[i]:
                    break
                _add_run(load_w, left_ws, power_w, begin, begin + run_s / step_s, step_s)


@compiled
def _rating_w(kind: _ApplianceType, unexplained_w: float) -> float:
    """Return the appliance's typical power, raised for intervals with a high unassigned load."""
    least_w = min(kind.least_rating * unexplained_w, LARGEST_HEATER_W)
    return max(kind.power_w, least_w, unexplained_w / MOST_AT_ONCE)


@compiled
def _log_uniform(chance: float, widest: float) -> float:
    """Map a uniform `chance` to a log-uniform factor between 1 / `widest` and `widest`."""
    return np.exp((2 * chance - 1) * np.log(widest))


@compiled
def _add_run(load_w: Floats, left_ws: Floats, power_w: float, begin: float, end: float, step_s: int) -> None:
    """Add one run from `begin` to `end`, in steps. It stops early if an interval has no energy left."""
    parts = len(load_w) // len(left_ws)
    for step in range(int(begin), min(int(end) + 1, len(load_w))):
        wanted_ws = power_w * step_s * (min(end, step + 1.0) - max(begin, float(step)))
        spent_ws = min(wanted_ws, left_ws[step // parts])
        load_w[step] += spent_ws / step_s
        left_ws[step // parts] -= spent_ws
        if spent_ws < wanted_ws:
            break
