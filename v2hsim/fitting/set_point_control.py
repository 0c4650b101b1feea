"""Determine from a log whether a wallbox controls its AC or its DC power (Salehi 2024, eq. 2.19 to 2.21)."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import scipy

from v2hsim.fitting.curve import fit_curve
from v2hsim.fitting.data import Data, OperatingPoints
from v2hsim.fitting.replay import Log
from v2hsim.scenario.schema import Scenario

DC_CONTROL_KEY = "wallbox.dc_control"

_FACTOR_BOUNDS = {"charge": (0.5, 1.0), "discharge": (1.0, 1.5)}
# DC control has an extra free parameter, so it is chosen only if it fits clearly better.
_CLEAR_RATIO = 0.8
_CLEAR_MARGIN_W = 2.0


class ControlFit(NamedTuple):
    """The scenario keys of the chosen set-point control, and the errors of both kinds of control."""

    settings: dict[str, Any]
    errors_w: dict[str, float]
    """The mean absolute error of the steady AC power under `ac_control` and under `dc_control`."""


def fit_control(log: Log, scenario: Scenario, steady: Sequence[OperatingPoints]) -> ControlFit:
    """Return the control side that fits the log better, unless `scenario` sets it, and its settings."""
    over_dc: dict[str, Any] = {DC_CONTROL_KEY: True}
    for points in steady:
        name = points.path.name
        rating_w = getattr(scenario.wallbox.wallbox().dc_control, f"{name}_curve").rating_w
        over_dc[f"wallbox.dc_{name}_loss_w"] = fit_curve(points.dc_w / rating_w, points.loss_w, points.weight)
        over_dc |= _best_factor(log, scenario.with_settings(over_dc), points)

    over_ac = {DC_CONTROL_KEY: False}
    ac_error_w, dc_error_w = (
        _error_w(log, scenario.with_settings(keys), steady) for keys in (over_ac, over_dc)
    )
    if "dc_control" in scenario.wallbox.model_fields_set:
        is_dc = scenario.wallbox.dc_control
    else:
        is_dc = dc_error_w < min(_CLEAR_RATIO * ac_error_w, ac_error_w - _CLEAR_MARGIN_W)
    return ControlFit(over_dc if is_dc else over_ac, {"ac_control": ac_error_w, "dc_control": dc_error_w})


def check_set_point(data: Data, steady: Sequence[OperatingPoints]) -> None:
    """Raise an `InputError` if the set-point and the AC power differ in unit or in sign."""
    for points in steady:
        rows = data.frame.loc[points.rows]
        ratio = (rows["set_point_w"] / rows["ac_w"]).sort_values()
        typical = ratio.index[len(ratio) // 2]
        if not 1 / 30 < ratio[typical] < 30:
            raise data.error(
                f"the set-point is {rows.at[typical, 'set_point_w']:g} W while the AC power is "
                f"{rows.at[typical, 'ac_w']:g} W, and most rows for {points.path.activity} are like this. "
                "Check its unit, and that it is positive for charging and negative for discharging.",
                typical,
            )


def _best_factor(log: Log, scenario: Scenario, points: OperatingPoints) -> dict[str, float]:
    key = f"wallbox.dc_{points.path.name}_factor"
    best = scipy.optimize.minimize_scalar(
        lambda factor: _error_w(log, scenario.with_settings({key: float(factor)}), [points]),
        bounds=_FACTOR_BOUNDS[points.path.name],
        options={"xatol": 2e-5},
    )
    return {key: round(float(best.x), 4)}


def _error_w(log: Log, scenario: Scenario, steady: Sequence[OperatingPoints]) -> float:
    """Return the replay's mean AC power error, over settled rows only so that dead time does not matter."""
    ac_w, _ = log.replay(scenario)
    rows = np.concatenate([log.held_rows(points.rows) for points in steady])
    return float(np.abs(ac_w - log.frame["ac_w"].to_numpy())[rows].mean())
