"""Check the operating points of one power path, and fit its rating and loss curve."""

from typing import NamedTuple

import numpy as np

from v2hsim.core.converter import Coefficients
from v2hsim.core.timeline import Floats
from v2hsim.fitting.curve import determines_curve, fit_curve
from v2hsim.fitting.data import Data, OperatingPoints

# A rating outside this range means that W and kW were mixed up.
MIN_RATING_W = 100.0
_MAX_RATING_W = 1e6
_MAX_OVERLOAD = 1.25
_LOWEST_PEAK_EFFICIENCY = 0.5
_POOR_FIT_PP = 1.0


class FitResiduals(NamedTuple):
    """The points' range, and their deviation from the curve in W of loss and efficiency percentage points."""

    points: int
    min_power_w: float
    max_power_w: float
    rms_error_w: float
    max_error_w: float
    rms_error_pp: float
    max_error_pp: float


class PathFit(NamedTuple):
    """The rating, the loss curve and the residuals of one power path."""

    rating_w: float
    curve: Coefficients
    error: FitResiduals


def fit_path(data: Data, points: OperatingPoints, rating_w: float | None) -> PathFit:
    """Fit the loss curve of one path. `rating_w` defaults to the highest power in the data."""
    _check_powers(data, points)
    _check_efficiency(data, points)
    if rating_w is None:
        rating_w = _highest_w(points.power_w)
        data.note(
            f"{points.path.rating_key} = {rating_w:g} is the highest power in the data. "
            "If the rating is another, give it with --rating."
        )
    _check_rating(data, points, rating_w)
    load = points.power_w / rating_w
    curve = fit_curve(load, points.loss_w, points.weight)
    return PathFit(rating_w, curve, _error(data, points, np.vander(load, 3) @ curve))


def _check_powers(data: Data, points: OperatingPoints) -> None:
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


def _check_efficiency(data: Data, points: OperatingPoints) -> None:
    if (best := points.efficiency.max()) < _LOWEST_PEAK_EFFICIENCY:
        raise data.error(
            f"the best efficiency for {points.path.activity} is {best:.1%}. "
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


def _error(data: Data, points: OperatingPoints, fitted_w: Floats) -> FitResiduals:
    power_w = points.power_w
    efficiency = 1 - fitted_w / power_w if points.rated_at_input else power_w / (power_w + fitted_w)
    error_w = np.abs(fitted_w - points.loss_w)
    error_pp = 100 * np.abs(efficiency - points.efficiency)
    error = FitResiduals(
        points=power_w.size,
        min_power_w=power_w.min(),
        max_power_w=power_w.max(),
        rms_error_w=np.sqrt(np.mean(error_w**2)),
        max_error_w=error_w.max(),
        rms_error_pp=np.sqrt(np.mean(error_pp**2)),
        max_error_pp=error_pp.max(),
    )
    if error.rms_error_pp > _POOR_FIT_PP:
        data.note(
            f"The points for {points.path.activity} scatter by {error.rms_error_pp:.1f} percentage points "
            f"around the curve. The farthest is {data.row_word} {points.rows[error_pp.argmax()]}."
        )
    return error
