"""The first stage for a load: appliances that switch on top of a base load.

What lasts for several intervals is base load. The rest of an interval's energy is spent on runs of
appliances at random times, large ones first. Their ratings are in watts, because a kettle is the same
in a flat and in a villa.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from v2hsim.compiling import compiled, kernel
from v2hsim.inputs.synthetic.refine_noise import Stream, stream_key, uniform
from v2hsim.timeline import HOUR_S, Floats, Signal


class Appliances(NamedTuple):
    """The constants of the model. `scripts/refinement.py --calibrate` fits the last four."""

    heater_w: float = 2200.0
    """Ovens, washing machines, dishwashers."""
    burst_w: float = 1000.0
    """Microwaves, coffee machines, the thermostats of hobs and irons."""
    small_w: float = 100.0
    """Fridges, lights, screens, pumps."""
    small_s: float = 600.0
    heater_s: float = 600.0
    burst_s: float = 90.0
    switched_share: float = 0.3
    """The part of a level that lasts for hours which is switched appliances all the same."""
    least_rating: float = 1.2
    """A heater's least rating, relative to the mean power left to explain: high peaks have large causes."""


SWITCHED_BASE_W = 1000.0
"""Base load above this level is the sum of many consumers, whose switching evens out."""
MOST_AT_ONCE = 4
"""Where more than this many lesser appliances would have to run at once, they count as a larger one."""


def switch_appliances(signal: Signal, step_s: int, seed: int, model: Appliances) -> Floats:
    """The load at `step_s`, which divides the signal's step. The signal must not be negative."""
    rows_w = _base_load_w(signal, step_s, model.switched_share)
    left_ws = np.maximum(signal.values - rows_w.mean(axis=1), 0) * signal.step_s
    load_w = rows_w.ravel()
    kinds = np.array(
        [
            (model.heater_w, model.heater_s, model.least_rating),
            (model.burst_w, model.burst_s, 1 / MOST_AT_ONCE),
            (model.small_w, model.small_s, 1 / MOST_AT_ONCE),
        ]
    )
    _spend(load_w, left_ws, kinds, signal.start_s, step_s, stream_key(seed, Stream.APPLIANCES))
    return load_w


def _base_load_w(signal: Signal, step_s: int, hourly_switched_share: float) -> Floats:
    """A row for each interval, with no more than the interval's energy."""
    lasting_w = ndimage.grey_opening(signal.values, size=3, mode="nearest")
    # The shorter the intervals, the more of the switching they already show.
    switched_share = hourly_switched_share * np.sqrt(signal.step_s / HOUR_S)
    level_w = lasting_w - switched_share * np.minimum(lasting_w, SWITCHED_BASE_W)
    count, parts = len(level_w), signal.step_s // step_s
    middles = (np.arange(count * parts) + 0.5) / parts - 0.5
    rows_w = np.interp(middles, np.arange(count), level_w).reshape(count, parts)
    mean_w = rows_w.mean(axis=1)
    return (
        rows_w * np.divide(signal.values, mean_w, out=np.ones(count), where=mean_w > signal.values)[:, None]
    )


@kernel
def _spend(load_w: Floats, left_ws: Floats, kinds: Floats, start_s: int, step_s: int, key: int) -> None:
    """Add runs to `load_w` until no interval has energy left.

    `kinds` has a row of typical power, typical duration and least rating for each kind of appliance.
    A kind is used until a run of it does not fit. The last kind takes whatever is left.
    """
    parts = len(load_w) // len(left_ws)
    interval_s = parts * step_s
    for i in range(len(left_ws)):
        time_s, draw = start_s + i * interval_s, 0
        for kind in range(len(kinds)):
            typical_w = max(kinds[kind, 0], kinds[kind, 2] * left_ws[i] / interval_s)
            while left_ws[i] > 0:
                power_w = typical_w * _scatter(uniform(key, time_s, draw), 1.6)
                run_s = kinds[kind, 1] * _scatter(uniform(key, time_s, draw + 1), 3.0)
                begin = (i + uniform(key, time_s, draw + 2)) * parts
                draw += 3
                if kind < len(kinds) - 1 and power_w * min(run_s, interval_s / 2) > left_ws[i]:
                    break
                _run(load_w, left_ws, power_w, begin, begin + run_s / step_s, step_s)


@compiled
def _scatter(chance: float, widest: float) -> float:
    """A factor between 1 / `widest` and `widest`, even on a logarithmic scale."""
    return np.exp((2 * chance - 1) * np.log(widest))


@compiled
def _run(load_w: Floats, left_ws: Floats, power_w: float, begin: float, end: float, step_s: int) -> None:
    """Run an appliance from `begin` to `end`, counted in steps, or until an interval cannot pay for it."""
    parts = len(load_w) // len(left_ws)
    for step in range(int(begin), min(int(end) + 1, len(load_w))):
        wanted_ws = power_w * step_s * (min(end, step + 1.0) - max(begin, float(step)))
        spent_ws = min(wanted_ws, left_ws[step // parts])
        load_w[step] += spent_ws / step_s
        left_ws[step // parts] -= spent_ws
        if spent_ws < wanted_ws:
            break
