"""First stage of PV refinement: passing clouds.

The power alternates between a shaded and a sunlit level. A random cloud field sets the timing, and each
interval's energy sets the share of sunshine. Both levels are estimated from the series, so the site, the
orientation and the unit need not be known.

A series of a few days may hold no clear sky to compare with. Smooth overcast then counts as clear.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from v2hsim.core.timeline import DAY_S, HOUR_S, Floats, Signal
from v2hsim.inputs.synthetic.moving import moving_max, moving_min, moving_sum
from v2hsim.inputs.synthetic.refine_noise import Stream, correlated_noise, stream_key


class Clouds(NamedTuple):
    """Parameters of the cloud model, fitted by `scripts/refinement.py --calibrate`."""

    cumulus_s: float = 140.0
    """The time that a small cloud takes to pass."""
    cumulus_contrast: float = 2.0
    """The standard deviation of the log-odds of sunshine under broken clouds."""
    layer_contrast: float = 1.0
    """The standard deviation of the log-odds of sunshine under an overcast sky."""
    broken_roughness: float = 0.08
    """The `_roughness` of the series from which the sky counts as fully broken clouds."""


CLEAR_ROUGHNESS = 0.006
"""The `_roughness` up to which the sky counts as clear."""
ENHANCEMENT = 0.15
"""Cloud enhancement: the share by which sunshine between clouds exceeds the best hourly means."""
SHADE = 0.2
"""The diffuse light behind a cloud, relative to sunshine."""
LAYER_S = 900.0
"""The time scale on which an overcast layer thickens or thins."""
CLEAR_SKY_DAYS = 12
"""The number of days before and after that are searched for clear-sky power."""
_PASSES = 4
_TINY = 1e-9


def pass_clouds(signal: Signal, step_s: int, seed: int, model: Clouds) -> Floats:
    """Return the power at `step_s`, a divisor of the signal's step. The signal must not be negative."""
    parts = signal.step_s // step_s
    power = np.zeros((len(signal.values), parts))
    lit = np.flatnonzero(signal.values > 0)
    if not lit.size:
        return power.ravel()
    means = signal.values[lit]
    clear = _clear_sky(signal)
    limit = _inverter_limit(signal.values)
    trend = _match_means(_smooth(signal.values, lit, parts), means, np.full((len(lit), parts), limit))
    # The shorter the intervals, the more of the enhancement their best values already show.
    enhanced = 1 + ENHANCEMENT * np.sqrt(min(signal.step_s / HOUR_S, 1))
    sun = np.clip(enhanced * _smooth(clear, lit, parts), trend, limit)
    shade = np.minimum(SHADE * sun, trend / 2)

    rng = np.random.default_rng(stream_key(seed, Stream.CLOUDS))
    cumulus = correlated_noise(rng, trend.size, model.cumulus_s / step_s).reshape(trend.shape)
    layer = correlated_noise(rng, trend.size, LAYER_S / step_s).reshape(trend.shape)
    broken = _ramp(_roughness(signal, clear), CLEAR_ROUGHNESS, model.broken_roughness)
    clear_sky_index = _moving_ratio(signal.values, clear, 3 * HOUR_S / signal.step_s)
    dark = 1 - _ramp(clear_sky_index, SHADE, 0.6)
    field = model.cumulus_contrast * _interpolate_rows(broken * (1 - dark), lit, parts) * cumulus
    field += model.layer_contrast * _interpolate_rows(np.maximum(broken, dark), lit, parts) * layer

    odds = (trend - shade) / np.maximum(sun - trend, _TINY * means[:, None])
    odds *= np.exp(field - field.mean(axis=1, keepdims=True))
    power[lit] = _match_means(_mix_sun_and_shade(odds, shade, sun, means), means, sun)
    return power.ravel()


def _clear_sky(signal: Signal) -> Floats:
    """Estimate clear-sky power: the maximum at each time of day on nearby days, with dips filled."""
    values = signal.values
    highest = values.copy()
    for day in range(1, CLEAR_SKY_DAYS + 1):
        lag = round(day * DAY_S / signal.step_s)
        highest[lag:] = np.maximum(highest[lag:], values[:-lag])
        highest[:-lag] = np.maximum(highest[:-lag], values[lag:])
    length = _odd(4 * HOUR_S / signal.step_s)
    filled = moving_min(moving_max(highest, length), length)
    return np.where(highest > 0, filled, 0.0)


def _inverter_limit(values: Floats) -> float:
    """Return the clipping level if the series has a plateau at its peak, or else twice the peak."""
    peak = float(values.max())
    held = moving_min(np.pad(values, 1), 3).max()
    return peak if held > 0.998 * peak else 2 * peak


def _roughness(signal: Signal, clear: Floats) -> Floats:
    """Return the local mean deviation from a cubic through the neighbours, relative to clear-sky power."""
    misfit = np.abs(moving_sum(signal.values, np.array([1, -4, 6, -4, 1]) / 6))
    # A clear day has kinks too: at dawn and dusk, and where the sun comes round to the roof. So intervals
    # next to darkness or to an end of the series are not counted, and a low sun counts for little.
    counted = moving_min(np.pad(signal.values, 1), 5)[1:-1] > 0
    high_sun = moving_max(clear, _odd(6 * HOUR_S / signal.step_s))
    weight = np.divide(clear, high_sun, out=np.zeros_like(clear), where=counted)
    return _moving_ratio(misfit * weight, high_sun * counted, max(3, HOUR_S / signal.step_s))


def _moving_ratio(part: Floats, whole: Floats, intervals: float) -> Floats:
    """Return the ratio of two moving sums, or 0 where the denominator is 0."""
    part, whole = (moving_sum(values, np.ones(_odd(intervals)), mirrored=True) for values in (part, whole))
    return np.divide(part, whole, out=np.zeros_like(whole), where=whole > 0)


def _mix_sun_and_shade(odds: Floats, shade: Floats, sun: Floats, means: Floats) -> Floats:
    """Return the power after scaling each row's odds of sunshine to approach its mean (Newton's method)."""
    direct = sun - shade
    wanted = means - shade.mean(axis=1)
    for _ in range(_PASSES):
        sunny = odds / (1 + odds)
        shining = direct * sunny
        slope = np.maximum((shining * (1 - sunny)).mean(axis=1), _TINY * means)
        odds = odds * np.exp(np.clip((wanted - shining.mean(axis=1)) / slope, -1.5, 1.5))[:, None]
    return shade + direct * odds / (1 + odds)


def _match_means(rows: Floats, means: Floats, ceiling: Floats) -> Floats:
    """Return `rows` with exactly `means`, each scaled down or raised towards its ceiling."""
    rows = np.minimum(rows, ceiling)
    actual = rows.mean(axis=1)
    headroom = ceiling - rows
    missing, room = means - actual, headroom.mean(axis=1)
    filled = np.divide(missing, room, out=np.zeros_like(room), where=room > 0).clip(0, 1)
    return rows * np.minimum(means / actual, 1)[:, None] + headroom * filled[:, None]


def _smooth(values: Floats, chosen: NDArray[np.intp], parts: int) -> Floats:
    """Return a smooth curve with the mean of each `chosen` interval, one row each. Those must be positive."""
    knots = values.copy()
    for _ in range(3 * _PASSES):
        # The mean over an interval of the straight lines between the intervals' middles.
        means = moving_sum(knots, [1 / 8, 3 / 4, 1 / 8])
        knots[chosen] *= values[chosen] / means[chosen]
    rows = _interpolate_rows(knots, chosen, parts)
    # Next to darkness the curve has to start from zero.
    middles = (np.arange(parts) + 0.5) / parts
    rows[values.take(chosen - 1, mode="clip") == 0] *= np.minimum(4 * middles, 1)
    rows[values.take(chosen + 1, mode="clip") == 0] *= np.minimum(4 * middles[::-1], 1)
    return rows * (values[chosen] / rows.mean(axis=1))[:, None]


def _interpolate_rows(values: Floats, chosen: NDArray[np.intp], parts: int) -> Floats:
    """Interpolate linearly between interval midpoints, giving `parts` values for each chosen interval."""
    offsets = (np.arange(parts) + 0.5) / parts - 0.5
    return np.interp(chosen[:, None] + offsets, np.arange(len(values)), values)


def _ramp(values: Floats, low: float, high: float) -> Floats:
    """Return 0 up to `low`, 1 from `high` on, and a straight line between."""
    return np.clip((values - low) / (high - low), 0, 1)


def _odd(count: float) -> int:
    return int(count) // 2 * 2 + 1
