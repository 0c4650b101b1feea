"""Convert datasheet efficiencies to operating points."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from v2hsim.fitting.data import SIDES, Data, OperatingPoints
from v2hsim.fitting.paths import INVERTER, INVERTER_OUTPUT_KEY, PowerPath


def datasheet_points(data: Data, path: PowerPath, given: Mapping[str, Any]) -> OperatingPoints | None:
    """Return the points on `path`, if any. `given` holds the ratings for powers given as shares."""
    side = _stated_side(data)
    powers = data.frame.reindex(columns=[f"{side}_w", f"{side}_share"]).set_axis(["w", "share"], axis=1)
    stated = powers["w"].fillna(powers["share"])
    efficiency = _efficiency(data, path, stated)[stated != 0].dropna()
    if efficiency.empty:
        return None
    _check(data, efficiency, stated)

    if side == "power":
        side = path.rated_side
        if path == INVERTER:
            data.note(
                "The powers are taken as DC input. If the datasheet gives AC output, as most do, "
                "add --side ac or put AC in the column's name."
            )
    powers = powers.loc[efficiency.index].abs()
    if powers["w"].isna().any():
        powers["w"] = powers["w"].fillna(powers["share"] * _rating_w(data, path, side, given))
    power_w, eta = powers["w"].to_numpy(), efficiency.to_numpy()
    input_w = power_w if side == path.input_side else power_w / eta
    # Datasheets round the efficiency, so weight the points to fit efficiency and not loss.
    return OperatingPoints(path, efficiency.index, input_w, input_w * eta, weight=1 / input_w)


def _stated_side(data: Data) -> str:
    return next(side for side in SIDES if {f"{side}_w", f"{side}_share"} & set(data.frame))


def _efficiency(data: Data, path: PowerPath, power: pd.Series) -> pd.Series:
    frame = data.frame
    if path == INVERTER and "efficiency" not in frame:
        raise data.error("an inverter neither charges nor discharges. Use --points, or a column efficiency.")
    if f"{path.name}_efficiency" in frame:
        return frame[f"{path.name}_efficiency"]
    if "efficiency" not in frame:
        return pd.Series(np.nan, frame.index)
    if path == INVERTER:
        return frame["efficiency"]
    if path.sign > 0 and not (power < 0).any():
        data.note(
            "The efficiencies are taken as those of charging. For discharging, name the column "
            "discharge_efficiency or make the power negative."
        )
    return frame["efficiency"].mask(power * path.sign < 0)


def _check(data: Data, efficiency: pd.Series, power: pd.Series) -> None:
    if (lacking := power[efficiency.index].isna()).any():
        raise data.error("there is an efficiency, but no power. Fill it in.", lacking.idxmax())
    if (impossible := (efficiency <= 0) | (efficiency > 1)).any():
        row = impossible.idxmax()
        raise data.error(
            f"an efficiency of {efficiency[row] * 100:g} % is impossible. "
            "Give output over input, above 0 and at most 100 %.",
            row,
        )


def _rating_w(data: Data, path: PowerPath, side: str, given: Mapping[str, Any]) -> float:
    if side == path.rated_side:
        key, advice = path.rating_key, "Give it as in --rating 11kW"
    elif path == INVERTER:
        key, advice = INVERTER_OUTPUT_KEY, f"Give it as in --set {INVERTER_OUTPUT_KEY}=10000"
    else:
        raise data.error("the ratings are those of the AC side. Give DC power in W or kW, not as a share.")
    if not given.get(key):
        raise data.error(f"the powers are shares of the rating {key}, which is not known. {advice}.")
    return float(given[key])
