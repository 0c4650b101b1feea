"""Fit one device: extract operating points, fit the loss curves and, given a set-point log, replay it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from v2hsim.core.errors import InputError, suggestion
from v2hsim.fitting.curve import MIN_RATING_W, fit_path
from v2hsim.fitting.data import INVERTER, INVERTER_OUTPUT_KEY, PATHS, Data, Device, OperatingPoints
from v2hsim.fitting.datasheet import datasheet_points
from v2hsim.fitting.measurement import check_sides_agree, measured_points
from v2hsim.fitting.replay import Log, check_set_point, fit_control
from v2hsim.fitting.result import Fit
from v2hsim.scenario.schema import Scenario, dotted

_POOR_REPLAY_SHARE = 0.02


def fit_device(data: Data, device: Device, rating_w: float | None, settings: Mapping[str, Any]) -> Fit:
    """Fit every curve of `device` that `data` holds points for."""
    given = _known_settings(device, rating_w, settings)
    is_measured = {"ac_w", "dc_w"} <= set(data.frame)
    if is_measured:
        data = _complete_rows(data)
    elif data.frame.filter(like="efficiency").columns.empty:
        raise data.error("measured AC and DC power must be in W or kW, not shares of the rating.")
    found = _points(data, device, given, is_measured)
    fits = {points.path: fit_path(data, points, given.get(points.path.rating_key)) for points in found}

    # `rating_w` is only set for the directions that have points.
    keys = dict(dotted(settings))
    for path, fit in fits.items():
        keys |= {path.rating_key: fit.rating_w, path.curve_key: fit.curve}
        if path == INVERTER:  # Left to its default, the output would follow the size of the PV plant.
            keys.setdefault(INVERTER_OUTPUT_KEY, round(fit.rating_w - sum(fit.curve), 2))
    try:
        scenario = Scenario().with_settings(keys)
    except InputError as error:
        raise data.error(f"these points make no working device. Check their units. {error}") from None
    errors = pd.DataFrame([fit.residuals for fit in fits.values()], [path.name for path in fits])
    result = Fit(keys, errors, None, None, data.notes)

    if "set_point_w" in data.frame:
        if device == "wallbox" and is_measured and "time_s" in data.frame:
            return _with_replay(result, data, scenario, found)
        data.note("The set-point is not used: a replay takes a wallbox's time or time_s, ac_w and dc_w.")
    return result


def _known_settings(device: Device, rating_w: float | None, settings: Mapping[str, Any]) -> dict[str, Any]:
    if device not in PATHS:
        raise InputError(f"{device} is no device with a loss curve. {suggestion(device, PATHS)}")
    if rating_w is not None and not rating_w >= MIN_RATING_W:
        raise InputError(f"A rating of {rating_w:g} W is too small. Give it in W, or as in --rating 11kW.")
    ratings = {} if rating_w is None else {path.rating_key: float(rating_w) for path in PATHS[device]}
    given = ratings | dict(dotted(settings))
    scenario = Scenario().with_settings(given)
    if ratings and all(scenario[key] != rating_w for key in ratings):
        raise InputError(f"--rating contradicts {' and '.join(ratings)}. Keep one of them.")
    for key in given:
        if key.startswith(f"{device}.") and key.endswith(("loss_w", "_factor")):
            raise InputError(f"{key} is what the fit finds out. Do not set it.")
    return {key: scenario[key] for key in given}


def _complete_rows(data: Data) -> Data:
    if "set_point_share" in data.frame:
        raise data.error("the set-point must be in W or kW, not a share of the rating.")
    frame = data.frame.copy()
    if "set_point_w" in frame:  # Some loggers write a set-point only when it changes.
        frame["set_point_w"] = frame["set_point_w"].ffill()
    lacking = frame.isna().any(axis=1)
    if lacking.all():
        raise data.error("no row has all its values. Put AC and DC power of the same moment in one row.")
    if lacking.any():
        data.note(
            f"{lacking.sum()} row(s) lack a value and are left out. "
            f"The first is {data.row_word} {lacking.idxmax()}."
        )
    return replace(data, frame=frame[~lacking])


def _points(data: Data, device: Device, given: Mapping[str, Any], is_measured: bool) -> list[OperatingPoints]:
    paths = PATHS[device]
    if is_measured:
        check_sides_agree(data, paths)
        each = [measured_points(data, path) for path in paths]
    else:
        each = [datasheet_points(data, path, given) for path in paths]
    if not any(each):
        raise data.error("no row shows the device running. Give points at three or more powers.")
    for path, points in zip(paths, each, strict=True):
        if points is None:
            data.note(f"There are no points for {path.activity}, so its keys keep their defaults.")
    return [points for points in each if points]


def _with_replay(result: Fit, data: Data, scenario: Scenario, steady: list[OperatingPoints]) -> Fit:
    check_set_point(data, steady)
    log = Log.of(data)
    control, errors_w = fit_control(log, scenario, steady)
    fitted = scenario.with_settings(control)
    energies = log.energies(fitted, [points.path for points in steady])
    if (worst := energies["deviation_share"].abs().max()) > _POOR_REPLAY_SHARE:
        data.note(
            f"The replay misses the measured energy by up to {worst:.1%}. Check the ratings and the "
            "[control] keys, and cut out times when the car was full, empty or unplugged."
        )
    return replace(
        result,
        settings=result.settings | control,
        energies=energies,
        control_errors_w=errors_w,
        replay=log.powers(fitted),
    )
