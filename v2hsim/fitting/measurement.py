"""Extract operating points from measured AC and DC power, excluding standby, transients and outliers.

Standby is any power below 0.5 % of the highest. In a log of 50 rows or more, a transient is a start, a stop,
or a change of over 0.5 % of the highest power and three times the usual change. Among ten rows or more, an
outlier misses the loss curve by over five times the noise, and by over 1 % of its power plus 0.2 % of the
highest.
"""

import numpy as np
import pandas as pd
import scipy

from v2hsim.core.errors import InputError
from v2hsim.core.timeline import Floats
from v2hsim.fitting.curve import Mask, outliers
from v2hsim.fitting.data import INVERTER, Data, OperatingPoints, PowerPath

_IDLE_SHARE = 0.005
"""Below this share of the peak power, on the AC or the DC side, the device counts as in standby."""
_STEADY_SHARE = 0.005
"""A change between rows of less than this share of the peak power never counts as a transient."""
_MIN_ENERGY_SHARE = 0.002
"""A direction with less than this share of the energy counts as absent from the data."""
_MIN_ROWS_FOR_OUTLIERS = 10
"""The minimum number of rows for outlier detection."""
_MIN_LOG_ROWS = 50
"""The minimum number of rows of a time series. Fewer count as separate operating points."""
_SIGNS = "Both powers must be positive when charging and negative when discharging."


def idle_limit_w(frame: pd.DataFrame) -> float:
    return _IDLE_SHARE * _peak_w(frame)


def is_running(path: PowerPath, ac_w: Floats, dc_w: Floats, idle_w: float) -> Mask:
    if path == INVERTER:  # An inverter's power flows one way only, so either sign is accepted.
        return np.minimum(np.abs(ac_w), np.abs(dc_w)) > idle_w
    return np.minimum(path.sign * ac_w, path.sign * dc_w) > idle_w


def check_sides_agree(data: Data, paths: tuple[PowerPath, ...]) -> None:
    """Raise an `InputError` if AC and DC power differ in unit or in sign convention."""
    ac_w, dc_w = data.frame["ac_w"], data.frame["dc_w"]
    ac_sum_w, dc_sum_w = ac_w.abs().sum(), dc_w.abs().sum()
    if not dc_sum_w / 100 < ac_sum_w < dc_sum_w * 100:
        raise data.error(
            f"AC power reaches {ac_w.abs().max():g} W and DC power {dc_w.abs().max():g} W. "
            "Check the units in the columns' names, and that the device ran."
        )
    shared_w = np.minimum(ac_w.abs(), dc_w.abs())
    opposed_w = shared_w[ac_w * dc_w < 0]
    if INVERTER not in paths and opposed_w[opposed_w > 0.05 * shared_w.max()].sum() > 0.05 * shared_w.sum():
        raise data.error(f"AC and DC power have opposite signs. {_SIGNS}", opposed_w.idxmax())


def measured_points(data: Data, path: PowerPath) -> OperatingPoints | None:
    """Return the points at which the device runs steadily on `path`, if there are any."""
    frame = data.frame
    running = is_running(path, frame["ac_w"].to_numpy(), frame["dc_w"].to_numpy(), idle_limit_w(frame))
    # Noise in standby makes a few rows look like running.
    if frame["ac_w"][running].abs().sum() <= _MIN_ENERGY_SHARE * frame["ac_w"].abs().sum():
        return None
    is_log = "time_s" in frame and running.sum() >= _MIN_LOG_ROWS
    steady = _is_steady(frame, running) if is_log else running
    points = _points(frame[steady if steady.any() else running], path)
    is_few = len(points.rows) < _MIN_ROWS_FOR_OUTLIERS
    outlying = outliers(points.power_w, points.loss_w, _peak_w(frame[running])) & (not is_few)

    # Noise and transients give a few rows more output than input. Many such rows mean a wrong sign.
    gaining = points.loss_w < 0
    if gaining.mean() > (0 if is_few else 0.5) or (gaining & outlying).mean() > (0.03 if is_log else 0.15):
        raise _gain_error(data, points, gaining)
    if outlying.any():
        data.note(
            f"For {path.activity}, {outlying.sum()} of {outlying.size} rows lie far from the curve and "
            f"are left out; {(gaining & outlying).sum()} of them would create energy. "
            f"The first is {data.row_word} {points.rows[outlying][0]}."
        )
    return _points(frame.loc[points.rows[~outlying]], path)


def _peak_w(frame: pd.DataFrame) -> float:
    """Return the highest power that both meters measured, which ignores a spike on only one."""
    return float(np.minimum(frame["ac_w"].abs(), frame["dc_w"].abs()).max())


def _is_steady(frame: pd.DataFrame, running: Mask) -> Mask:
    """Return the mask of steady rows. In transients, unsynchronised meters do not show the true loss."""
    step_w = np.abs(np.diff(frame[["ac_w", "dc_w"]].to_numpy(), axis=0)).max(axis=1)
    change_w = np.maximum(np.append(step_w, 0), np.append(0, step_w))
    usual_w = float(np.median(change_w[running]))
    # Require five consecutive running rows, which noise in standby does not produce.
    keeps_running = scipy.ndimage.binary_erosion(running, iterations=2)
    return keeps_running & (change_w <= max(_STEADY_SHARE * _peak_w(frame), 3 * usual_w))


def _points(frame: pd.DataFrame, path: PowerPath) -> OperatingPoints:
    ac_w, dc_w = frame["ac_w"].abs().to_numpy(), frame["dc_w"].abs().to_numpy()
    input_w, output_w = (ac_w, dc_w) if path.input_side == "ac" else (dc_w, ac_w)
    return OperatingPoints(path, frame.index, input_w, output_w, weight=np.ones(len(frame)))


def _gain_error(data: Data, points: OperatingPoints, gaining: Mask) -> InputError:
    first = int(gaining.argmax())
    advice = "Check that the AC and DC columns are not swapped."
    return data.error(
        f"for {points.path.activity}, {points.input_w[first]:g} W go in and {points.output_w[first]:g} W "
        f"come out, and {gaining.sum()} of {gaining.size} rows create energy like this. "
        + (advice if points.path == INVERTER else f"{_SIGNS} {advice}"),
        points.rows[first],
    )
