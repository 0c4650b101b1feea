"""The input data of a fit in standard names and units, and the operating points extracted from it."""

from collections.abc import Hashable
from dataclasses import dataclass, field

import pandas as pd

from v2hsim.core.errors import InputError
from v2hsim.core.timeline import Floats
from v2hsim.fitting.paths import PowerPath

SIDES = ("ac", "dc", "power")
"""Prefixes of power columns. `power` means that AC or DC is not stated."""


@dataclass(frozen=True, eq=False)
class Data:
    """The table to fit, with its name for messages and the notes collected during the fit."""

    name: str
    frame: pd.DataFrame
    """Indexed by line or point number. Possible columns: each of `SIDES` with `_w` or `_share`; `efficiency`,
    `charge_efficiency` and `discharge_efficiency` as fractions; `set_point_w`; `time_s`.
    """
    row_word: str = "line"
    notes: list[str] = field(default_factory=list)
    """Each assumption and warning so far, as a sentence for the user."""

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def error(self, message: str, row: Hashable | None = None) -> InputError:
        place = self.name if row is None else f"{self.name}, {self.row_word} {row}"
        return InputError(f"{place}: {message}")


@dataclass(frozen=True, eq=False)
class OperatingPoints:
    """Input and output powers in one direction of power flow, as positive values."""

    path: PowerPath
    rows: pd.Index
    input_w: Floats
    output_w: Floats
    weight: Floats
    """The weight of each point's loss residual in the fit."""

    @property
    def loss_w(self) -> Floats:
        return self.input_w - self.output_w

    @property
    def efficiency(self) -> Floats:
        return self.output_w / self.input_w

    @property
    def rated_at_input(self) -> bool:
        return self.path.rated_side == self.path.input_side

    @property
    def power_w(self) -> Floats:
        """The power on the side that the curve refers to."""
        return self.input_w if self.rated_at_input else self.output_w

    @property
    def dc_w(self) -> Floats:
        return self.input_w if self.path.input_side == "dc" else self.output_w
