"""Identify the columns of a table to fit by their headers, and a missing unit by the size of the values."""

import re

import pandas as pd

from v2hsim.fitting.data import Data
from v2hsim.inputs.readers.units import find_unit
from v2hsim.inputs.readers.vocabulary import AC, DC, TIME, Words, words

DIRECTION = Words("direction|richtung|richting", "mode|modus")
INPUT_OR_OUTPUT = Words("input|output|eingang|ausgang", "in(?! (?:k?w|watt))|out")
"""Words that may mean the AC or the DC side, depending on the direction of power flow."""

_CHARGE = Words("charg|lade|ladung")
_DISCHARGE = Words(r"\w*(?:discharg|entlad|ontla)\w*")
_EFFICIENCY = Words("efficien|effizienz|wirkungsgrad|rendement", "eta|eff|η")
_SET_POINT = Words(r"set ?point|soll\w*|request|target|vorgabe", "set")
_POWER = Words("power|leistung|vermogen", "p|load|last|rating")
_SHARE = Words(r"\w*(?:share|relativ|fraction|normali|anteil|auslastung|teillast)\w*", "rel|pu|p u")
_PERCENT = Words(whole="percent|per cent|pct|prozent")
_FILLERS = Words(whole="of|rated|nominal|measured|wallbox|battery|inverter")
_SECONDS = {"ms": 0.001, "s": 1, "sec": 1, "second": 1, "seconds": 1, "min": 60, "minutes": 60, "h": 3600}

_SURELY_WATTS = 500
"""A power from this value on must be in W: it is too high for kW or for per cent of the rating."""
_MAX_SHARE = 1.25


def quantity_of(name: str) -> str | None:
    """Return "ac", "dc", "power", "set_point" or an efficiency's name, or None for any other column."""
    if name in _EFFICIENCY:
        return {1: "charge_efficiency", -1: "discharge_efficiency", 0: "efficiency"}[sign_of(name)]
    unit = find_unit(name)
    # Without a unit of power, only the bare name counts: dc_voltage and power_factor are no powers.
    if unit.dimension != "power" if unit else _unknown_words(name):
        return None
    for quantity, family in (("set_point", _SET_POINT), ("ac", AC), ("dc", DC), ("power", _POWER)):
        if name in family:
            return quantity
    return "power" if name in _SHARE else None


def sign_of(text: str) -> int:
    """Return 1 if `text` means charging, -1 if discharging, and 0 if both or neither."""
    return (_DISCHARGE.removed_from(text) in _CHARGE) - (text in _DISCHARGE)


def is_percent(name: str) -> bool:
    return "%" in name or name in _PERCENT


def is_share(name: str) -> bool:
    return is_percent(name) or name in _SHARE


def seconds_per_unit(name: str) -> float | None:
    """Return the unit in seconds of an elapsed-time column such as time_s or t [min], or else None."""
    unit = words(name).rpartition(" ")[2]
    return _SECONDS.get(unit) if name in TIME or re.match("elapsed|second", words(name)) else None


def _unknown_words(name: str) -> str:
    for family in (_SET_POINT, AC, DC, _SHARE, _POWER, _PERCENT, _FILLERS, INPUT_OR_OUTPUT):
        name = family.removed_from(name)
    return name


def efficiency_fraction(data: Data, values: pd.Series) -> pd.Series:
    """Return efficiencies as fractions. Values above 2 are per cent, and mixing both is an error."""
    in_percent = values > 2
    is_fraction = (values > 0) & ~in_percent
    if in_percent.any() and is_fraction.any():
        odd = min(is_fraction, in_percent, key=sum).idxmax()
        raise data.error(
            f"the efficiency {values[odd]:g} does not go with the others. Give all in per cent, "
            "or all as fractions.",
            odd,
        )
    return values / 100 if in_percent.any() else values


def assume_watts(data: Data, values: pd.Series, advice: str) -> pd.Series:
    """Return unitless powers as W. Raise, with `advice`, if they are small enough to be kW or shares."""
    if values.abs().max() < _SURELY_WATTS:
        row = values.abs().idxmax()
        doubt = f"the power {values[row]:g} may be in W, in kW or a share of the rating."
        raise data.error(f"{doubt} {advice}", row)
    data.note("Powers without a unit are taken as W.")
    return values


def share_fraction(data: Data, values: pd.Series, in_percent: bool) -> pd.Series:
    """Return shares of the rating as fractions. Raise if their size contradicts `in_percent`."""
    highest = values.abs().max()
    if (highest <= _MAX_SHARE) == in_percent:
        raise data.error(
            f"the highest power is {highest:g}{' %' if in_percent else ' times'} the rating. Name the column "
            "power_percent if full power is 100, or power_share if it is 1.",
            values.abs().idxmax(),
        )
    return values / 100 if in_percent else values
