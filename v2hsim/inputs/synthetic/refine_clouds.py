"""The first stage for PV: clouds that pass in front of the sun.

The power moves between a level in the shade and one in the sun. A random cloud field decides when, and
each interval's energy decides for how long. Both levels are read from the series itself, so neither the
site nor the roof nor the unit needs to be known.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from v2hsim.inputs.synthetic.refine_noise import Stream, stream_key, wander
from v2hsim.timeline import DAY_S, HOUR_S, Floats, Signal


class Clouds(NamedTuple):
    """The constants of the model. `scripts/refinement.py --calibrate` fits the last three."""

    enhancement: float = 1.1
    """Sunshine between clouds, relative to a clear sky: their edges reflect light onto the roof."""
    shade: float = 0.2
    """The diffuse light behind a cloud, relative to sunshine."""
    layer_s: float = 900.0
    """The time in which a closed layer thickens or thins."""
    cumulus_s: float = 150.0
    """The time that a small cloud takes to pass."""
    cumulus_contrast: float = 3.0
    """The spread in the log-odds of sunshine that broken clouds cause."""
    layer_contrast: float = 0.7
    """The same for a closed layer."""


CLEAR_SKY_DAYS = 12
"""So many days before and after usually include a clear one, under much the same sun."""
CLEAR_BEND, CLOUDY_BEND = 0.01, 0.04
"""A clear-sky index that strays less from a straight line is a clear sky; one that strays more is not."""
_PASSES = 4
_TINY = 1e-9


def pass_clouds(signal: Signal, step_s: int, seed: int, model: Clouds) -> Floats:
    """The power at `step_s`, which divides the signal's step. The signal must not be negative."""
    parts = signal.step_s // step_s
    power = np.zeros((len(signal.values), parts))
    lit = np.flatnonzero(signal.values > 0)
    if not lit.size:
        return power.ravel()
    means = signal.values[lit]
    clear = _clear_sky(signal)
    limit = _inverter_limit(means)
    trend = _fit_under(_smooth(signal.values, lit, parts), means, np.full((len(lit), parts), limit))
    sun = np.clip(model.enhancement * _smooth(clear, lit, parts), trend, limit)
    sun = np.maximum(sun, trend) * (1 + _TINY)
    shade = np.minimum(model.shade * sun, trend / 2)

    rng = np.random.default_rng(stream_key(seed, Stream.CLOUDS))
    cumulus, layer = (
        wander(rng, trend.size, memory_s / step_s).reshape(trend.shape)
        for memory_s in (model.cumulus_s, model.layer_s)
    )
    # Under a dark sky there are no gaps for the sun to shine through.
    broken = _ramp(trend / np.maximum(sun, _TINY * means[:, None]), model.shade, 0.5)
    field = model.layer_contrast * layer + model.cumulus_contrast * broken * cumulus
    field *= _between(_cloudiness(signal, clear), lit, parts)

    odds = (trend - shade) / np.maximum(sun - trend, _TINY * means[:, None])
    odds *= np.exp(field - field.mean(axis=1, keepdims=True))
    power[lit] = _fit_under(_let_sun_through(odds, shade, sun, means), means, sun)
    return power.ravel()


def _clear_sky(signal: Signal) -> Floats:
    """The highest value at this time of day on the days nearby, with the dips of a few hours filled."""
    values = signal.values
    highest = values.copy()
    for day in range(1, CLEAR_SKY_DAYS + 1):
        lag = round(day * DAY_S / signal.step_s)
        highest[lag:] = np.maximum(highest[lag:], values[:-lag])
        highest[:-lag] = np.maximum(highest[:-lag], values[lag:])
    filled = ndimage.grey_closing(highest, size=_odd(4 * HOUR_S / signal.step_s), mode="nearest")
    return np.where(highest > 0, filled, 0.0)


def _inverter_limit(means: Floats) -> float:
    """The level at which the series is cut off. Only clipping makes its highest values all alike."""
    peak = float(means.max())
    clipped = np.count_nonzero(means > 0.998 * peak) >= max(3, 0.002 * len(means))
    return peak if clipped else 2 * peak


def _cloudiness(signal: Signal, clear: Floats) -> Floats:
    """0 where the series follows the clear sky's shape for a few hours, rising to 1 where it does not."""
    index = np.divide(signal.values, clear, out=np.zeros_like(clear), where=clear > 0)
    bend = np.abs(ndimage.convolve1d(index, [-0.5, 1, -0.5], mode="nearest"))
    # Dawn and dusk shift from day to day, which bends the index of a clear day too.
    day_peak = ndimage.maximum_filter1d(clear, _odd(DAY_S / signal.step_s), mode="nearest")
    weight = ndimage.minimum_filter1d(clear, 3, mode="nearest") / np.where(day_peak > 0, day_peak, 1)
    window = _odd(max(3, 2 * HOUR_S / signal.step_s))
    unsteady = _ramp(ndimage.uniform_filter1d(bend * weight, window, mode="nearest"), CLEAR_BEND, CLOUDY_BEND)
    day_index = ndimage.uniform_filter1d(signal.values, 2 * window + 1, mode="nearest") / np.maximum(
        ndimage.uniform_filter1d(clear, 2 * window + 1, mode="nearest"), _TINY * clear.max()
    )
    return np.maximum(unsteady, 1 - _ramp(day_index, 0.4, 0.7))


def _let_sun_through(odds: Floats, shade: Floats, sun: Floats, means: Floats) -> Floats:
    """The power once each row's odds of sunshine are scaled to give about its mean (Newton's method)."""
    direct = sun - shade
    wanted = means - shade.mean(axis=1)
    for _ in range(_PASSES):
        sunny = odds / (1 + odds)
        shining = direct * sunny
        slope = np.maximum((shining * (1 - sunny)).mean(axis=1), _TINY * means)
        odds = odds * np.exp(np.clip((wanted - shining.mean(axis=1)) / slope, -1.5, 1.5))[:, None]
    return shade + direct * odds / (1 + odds)


def _fit_under(rows: Floats, means: Floats, ceiling: Floats) -> Floats:
    """`rows` with exactly `means`, by shrinking each towards zero or towards its ceiling."""
    rows = np.minimum(rows, ceiling)
    actual = rows.mean(axis=1)
    anchor = np.where((actual < means)[:, None], ceiling, 0.0)
    anchor_mean = anchor.mean(axis=1)
    shrink = np.divide(
        means - anchor_mean, actual - anchor_mean, out=np.zeros_like(means), where=actual != anchor_mean
    )
    return anchor + (rows - anchor) * np.clip(shrink, 0, 1)[:, None]


def _smooth(values: Floats, chosen: np.ndarray, parts: int) -> Floats:
    """Rows of a nearly continuous curve that has the mean of each chosen interval, all of them positive."""
    knots = values.copy()
    for _ in range(3 * _PASSES):
        # The mean over an interval of the straight lines between the intervals' middles.
        means = ndimage.convolve1d(knots, [1 / 8, 3 / 4, 1 / 8], mode="nearest")
        knots[chosen] *= values[chosen] / means[chosen]
    rows = _between(knots, chosen, parts)
    # Next to darkness the curve has to start from zero.
    middles = (np.arange(parts) + 0.5) / parts
    rows[values.take(chosen - 1, mode="clip") == 0] *= np.minimum(4 * middles, 1)
    rows[values.take(chosen + 1, mode="clip") == 0] *= np.minimum(4 * middles[::-1], 1)
    return rows * (values[chosen] / rows.mean(axis=1))[:, None]


def _between(values: Floats, chosen: np.ndarray, parts: int) -> Floats:
    """A row for each chosen interval, on the straight lines between the intervals' middles."""
    offsets = (np.arange(parts) + 0.5) / parts - 0.5
    return np.interp(chosen[:, None] + offsets, np.arange(len(values)), values)


def _ramp(values: Floats, low: float, high: float) -> Floats:
    """0 up to `low`, 1 from `high` on."""
    return np.clip((values - low) / (high - low), 0, 1)


def _odd(count: float) -> int:
    return int(count) // 2 * 2 + 1
