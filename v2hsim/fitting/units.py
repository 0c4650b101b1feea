"""Infer the unit of powers and efficiencies that state none, where their values leave no doubt."""

import pandas as pd

from v2hsim.fitting.data import Data

_SURELY_WATTS = 500
"""A power from this value on must be in W: it is too high for kW or for per cent of the rating."""
_MAX_SHARE = 1.25


def efficiency_fraction(data: Data, values: pd.Series) -> pd.Series:
    """Return efficiencies as fractions. Values above 2 are per cent, and mixing both is an error."""
    is_percent = values > 2
    is_fraction = (values > 0) & ~is_percent
    if is_percent.any() and is_fraction.any():
        odd = min(is_fraction, is_percent, key=sum).idxmax()
        raise data.error(
            f"the efficiency {values[odd]:g} does not go with the others. Give all in per cent, "
            "or all as fractions.",
            odd,
        )
    return values / 100 if is_percent.any() else values


def assume_watts(data: Data, values: pd.Series, advice: str) -> pd.Series:
    """Return unitless powers as W. Raise, with `advice`, if they are small enough to be kW or shares."""
    if values.abs().max() < _SURELY_WATTS:
        row = values.abs().idxmax()
        raise data.error(
            f"the power {values[row]:g} may be in W, in kW or a share of the rating. {advice}", row
        )
    data.note("Powers without a unit are taken as W.")
    return values


def share_fraction(data: Data, values: pd.Series, is_percent: bool) -> pd.Series:
    """Return shares of the rating as fractions. Raise if their size contradicts `is_percent`."""
    highest = values.abs().max()
    if (highest <= _MAX_SHARE) == is_percent:
        raise data.error(
            f"the highest power is {highest:g}{' %' if is_percent else ' times'} the rating. Name the column "
            "power_percent if full power is 100, or power_share if it is 1.",
            values.abs().idxmax(),
        )
    return values / 100 if is_percent else values
