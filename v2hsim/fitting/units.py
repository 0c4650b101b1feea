"""Numbers whose unit may be unstated. It is inferred only where no other reading is possible."""

import pandas as pd

from v2hsim.fitting.data import Data

_SURELY_WATTS = 500
"""No household's converter has this many kW, or runs at this many per cent."""
_MAX_SHARE = 1.25


def efficiency_fraction(data: Data, values: pd.Series) -> pd.Series:
    """No converter is less than 1 % efficient, so the values themselves tell per cent from fractions."""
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
    """Powers that came without a unit."""
    if values.abs().max() < _SURELY_WATTS:
        row = values.abs().idxmax()
        raise data.error(
            f"the power {values[row]:g} may be in W, in kW or a share of the rating. {advice}", row
        )
    data.note("Powers without a unit are taken as W.")
    return values


def share_fraction(data: Data, values: pd.Series, is_percent: bool) -> pd.Series:
    """Shares of the rating."""
    highest = values.abs().max()
    if (highest <= _MAX_SHARE) == is_percent:
        raise data.error(
            f"the highest power is {highest:g}{' %' if is_percent else ' times'} the rating. Name the column "
            "power_percent if full power is 100, or power_share if it is 1.",
            values.abs().idxmax(),
        )
    return values / 100 if is_percent else values
