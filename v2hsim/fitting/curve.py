"""Fit a power path's rating and quadratic loss curve, constrained to the curves that a scenario accepts."""

from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray
from pydantic import TypeAdapter, ValidationError

from v2hsim.core.converter import Coefficients
from v2hsim.core.timeline import Floats
from v2hsim.fitting.data import Data, OperatingPoints

Mask = NDArray[np.bool_]

_DECIMALS = 2
_COEFFICIENTS = TypeAdapter[Coefficients](Coefficients)
# Bernstein basis (1 − p)², 2p(1 − p), p²: any positive combination is ≥ 0 for p from 0 to 1.
_BERNSTEIN = np.array([[1.0, -2.0, 1.0], [-2.0, 2.0, 0.0], [1.0, 0.0, 0.0]])

# A rating outside this range means that W and kW were mixed up.
MIN_RATING_W = 100.0
_MAX_RATING_W = 1e6
_MAX_OVERLOAD = 1.25
_LOWEST_PEAK_EFFICIENCY = 0.5
_POOR_FIT_PP = 1.0


class PathFit(NamedTuple):
    """The rating, the loss curve and the residuals of one power path."""

    rating_w: float
    curve: Coefficients
    residuals: dict[str, float]
    """The points' range, and their deviation from the curve in W of loss and efficiency percentage points."""


def fit_curve(load: Floats, loss_w: Floats, weight: Floats) -> Coefficients:
    """Return the `[a, b, c]` that best fit `loss_w` over `load`, the power as a share of the rating."""
    best = np.polyfit(load, loss_w, 2, w=weight)
    if not _is_accepted(best):
        mix, _ = scipy.optimize.nnls(np.vander(load, 3) @ _BERNSTEIN * weight[:, None], loss_w * weight)
        best = _BERNSTEIN @ mix
    best = best.round(_DECIMALS)
    while not _is_accepted(best):  # Rounding can push a curve that touches zero below it.
        best[2] += 10.0**-_DECIMALS
    a, b, c = (round(float(value), _DECIMALS) + 0.0 for value in best)
    return a, b, c


def determines_curve(power_w: Floats) -> bool:
    """Return whether the powers include three clearly different levels, as a quadratic fit needs."""
    if power_w.size < 3:
        return False
    share = power_w / power_w.max()
    return bool(share.min() <= 0.75 and ((share > share.min() + 0.04) & (share < 0.96)).any())


def outliers(power_w: Floats, loss_w: Floats, peak_w: float) -> Mask:
    """Return the mask of points far from a robust fit. `peak_w` is the highest credible power."""
    load = power_w / peak_w
    # A meter's error has a fixed part, and one that grows with the reading.
    spread = 1 + load
    residual_w = _least_absolute_residuals(load, loss_w)
    noise_w = scipy.stats.median_abs_deviation(residual_w / spread, scale="normal") * spread
    # Real losses are not exactly quadratic, so allow some misfit even if there is no noise.
    misfit_w = 0.01 * power_w + 0.002 * peak_w
    return np.abs(residual_w) > np.maximum(5 * noise_w, misfit_w)


def _least_absolute_residuals(load: Floats, loss_w: Floats) -> Floats:
    """Return the residuals of a least-absolute-error fit, by iteratively reweighted least squares."""
    terms = np.vander(load, 3)
    # Ignore points far above the peak: a single spike there would dominate the fit.
    voting = terms.T * (load < 1.5)
    residual_w = loss_w - np.median(loss_w)
    for _ in range(30):
        weighted = voting / np.maximum(np.abs(residual_w), 0.1)
        residual_w = loss_w - terms @ np.linalg.lstsq(weighted @ terms, weighted @ loss_w)[0]
    return residual_w


def _is_accepted(coefficients: Floats) -> bool:
    try:
        _COEFFICIENTS.validate_python(coefficients.tolist())
    except ValidationError:
        return False
    return True


def fit_path(data: Data, points: OperatingPoints, rating_w: float | None) -> PathFit:
    """Fit the loss curve of one path. `rating_w` defaults to the highest power in the data."""
    _check_points(data, points)
    if rating_w is None:
        rating_w = _highest_w(points.power_w)
        data.note(
            f"{points.path.rating_key} = {rating_w:g} is the highest power in the data. "
            "If the rating is another, give it with --rating."
        )
    _check_rating(data, points, rating_w)
    load = points.power_w / rating_w
    curve = fit_curve(load, points.loss_w, points.weight)
    return PathFit(rating_w, curve, _residuals(data, points, np.vander(load, 3) @ curve))


def _check_points(data: Data, points: OperatingPoints) -> None:
    power_w, activity = points.power_w, points.path.activity
    if not determines_curve(power_w):
        raise data.error(
            f"the {power_w.size} usable point(s) for {activity}, from {power_w.min():.0f} to "
            f"{power_w.max():.0f} W, do not determine a curve. It takes three clearly different powers: "
            "give a low, a middle and a high one."
        )
    if not MIN_RATING_W <= power_w.max() <= _MAX_RATING_W:
        raise data.error(
            f"the highest power for {activity} is {power_w.max():g} W. Check the unit: W or kW?",
            points.rows[power_w.argmax()],
        )
    if (best := points.efficiency.max()) < _LOWEST_PEAK_EFFICIENCY:
        raise data.error(
            f"the best efficiency for {activity} is {best:.1%}. "
            "Check the units, and that no loss is given in its place.",
            points.rows[points.efficiency.argmax()],
        )


def _highest_w(power_w: Floats) -> float:
    top_w = power_w[power_w > 0.98 * power_w.max()]
    # In a log, the very highest reading is the rating plus the meter's worst noise.
    return float(f"{np.median(top_w):.3g}") if top_w.size >= 10 else round(float(top_w.max()), 1)


def _check_rating(data: Data, points: OperatingPoints, rating_w: float) -> None:
    low_w, high_w, path = points.power_w.min(), points.power_w.max(), points.path
    if not 0.1 * rating_w <= high_w <= _MAX_OVERLOAD * rating_w:
        raise data.error(
            f"the highest power for {path.activity} is {high_w:g} W, but {path.rating_key} is "
            f"{rating_w:g} W. Check the rating and the units, or leave the rating out.",
            points.rows[points.power_w.argmax()],
        )
    if low_w > 0.3 * rating_w or high_w < 0.7 * rating_w:
        data.note(
            f"The points for {path.activity} cover only {low_w / rating_w:.0%} to {high_w / rating_w:.0%} "
            "of the rating. Outside, the curve is a guess."
        )


def _residuals(data: Data, points: OperatingPoints, fitted_w: Floats) -> dict[str, float]:
    power_w = points.power_w
    efficiency = 1 - fitted_w / power_w if points.rated_at_input else power_w / (power_w + fitted_w)
    error_w = np.abs(fitted_w - points.loss_w)
    error_pp = 100 * np.abs(efficiency - points.efficiency)
    if (rms_pp := np.sqrt(np.mean(error_pp**2))) > _POOR_FIT_PP:
        data.note(
            f"The points for {points.path.activity} scatter by {rms_pp:.1f} percentage points "
            f"around the curve. The farthest is {data.row_word} {points.rows[error_pp.argmax()]}."
        )
    return {
        "points": power_w.size,
        "min_power_w": power_w.min(),
        "max_power_w": power_w.max(),
        "rms_error_w": np.sqrt(np.mean(error_w**2)),
        "max_error_w": error_w.max(),
        "rms_error_pp": rms_pp,
        "max_error_pp": error_pp.max(),
    }
