"""Parse datasheet points and ratings from the command line."""

import re
from collections.abc import Mapping, Sequence

import pandas as pd

from v2hsim.core.errors import InputError
from v2hsim.fitting import units
from v2hsim.fitting.data import Data
from v2hsim.fitting.paths import Side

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
        units.assume_watts(data, typed["power"][is_bare], "Write it as in 1100W, 1.1kW or 10%.")
    power, is_share = typed["power"] * typed["unit"].map(_FACTORS), typed["unit"] == "%"
    data.frame[f"{side or 'power'}_w"] = power[~is_share]
    data.frame[f"{side or 'power'}_share"] = power[is_share]
    for quantity, points in typed.groupby("quantity"):
        data.frame[quantity] = units.efficiency_fraction(data, points["efficiency"])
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
