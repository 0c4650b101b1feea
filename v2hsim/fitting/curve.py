"""Least-squares fit of the quadratic loss curve, constrained to the curves that a scenario accepts."""

import numpy as np
import scipy
from numpy.typing import NDArray
from pydantic import TypeAdapter, ValidationError

from v2hsim.core.converter import Coefficients
from v2hsim.core.timeline import Floats

Mask = NDArray[np.bool_]

_DECIMALS = 2
_COEFFICIENTS = TypeAdapter[Coefficients](Coefficients)
# Bernstein basis (1 − p)², 2p(1 − p), p²: any positive combination is ≥ 0 for p from 0 to 1.
_BERNSTEIN = np.array([[1.0, -2.0, 1.0], [-2.0, 2.0, 0.0], [1.0, 0.0, 0.0]])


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
