"""Datasheet efficiencies: parse them from the command line, and convert them to operating points."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from v2hsim.core.errors import InputError
from v2hsim.fitting.data import INVERTER, INVERTER_OUTPUT_KEY, SIDES, Data, OperatingPoints, PowerPath, Side
from v2hsim.fitting.headers import assume_watts, efficiency_fraction

_NUMBER = r"(\d+(?:\.\d*)?|\.\d+)"
_POINT = re.compile(rf"{_NUMBER}(kw|w|%|)[=:]{_NUMBER}%?", re.IGNORECASE)
_INNER_SPACE = re.compile(r"\s*([=:])\s*|\s+(?=[kw%])", re.IGNORECASE)
_RATING = re.compile(rf"{_NUMBER} ?(kw|w|)", re.IGNORECASE)
_FACTORS = {"kw": 1000.0, "w": 1.0, "": 1.0, "%": 0.01}


def parse_points(lists: Mapping[str, Sequence[str]], side: Side | None) -> Data:
    """Return the points in `lists`, which maps efficiency columns to texts like "10%=93.5,5.5kW=97"."""
    rows = [
        (quantity, *_parse_point(point))
        for quantity, texts in lists.items()
        for text in texts
        for point in re.split(r"[,;\s]+", _INNER_SPACE.sub(r"\1", text.strip(",; ")))
    ]
    typed = pd.DataFrame(rows, columns=["quantity", "power", "unit", "efficiency"])
    typed.index += 1
    data = Data("the command line", pd.DataFrame(index=typed.index), "point")
    if (is_bare := typed["unit"] == "").any():
        assume_watts(data, typed["power"][is_bare], "Write it as in 1100W, 1.1kW or 10%.")
    power, is_share = typed["power"] * typed["unit"].map(_FACTORS), typed["unit"] == "%"
    data.frame[f"{side or 'power'}_w"] = power[~is_share]
    data.frame[f"{side or 'power'}_share"] = power[is_share]
    for quantity, points in typed.groupby("quantity"):
        data.frame[quantity] = efficiency_fraction(data, points["efficiency"])
    return data


def parse_rating_w(text: str) -> float:
    if not (match := _RATING.fullmatch(text.strip())):
        raise InputError(f"--rating {text} is no power. Write it as 11kW, 7.4kW or 11000W.")
    return float(match[1]) * _FACTORS[match[2].lower()]


def _parse_point(text: str) -> tuple[float, str, float]:
    if not (match := _POINT.fullmatch(text)):
        raise InputError(
            f'"{text}" is no point. Write POWER=EFFICIENCY with decimal points, as in 10%=93.5,5.5kW=97.'
        )
    return float(match[1]), match[2].lower(), float(match[3])


def datasheet_points(data: Data, path: PowerPath, given: Mapping[str, Any]) -> OperatingPoints | None:
    """Return the points on `path`, if any. `given` holds the ratings for powers given as shares."""
    side = next(side for side in SIDES if {f"{side}_w", f"{side}_share"} & set(data.frame))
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
