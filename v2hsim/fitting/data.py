"""What a fit works on: each device's power paths, the input table, and the operating points in it."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import pandas as pd

from v2hsim.core.errors import InputError
from v2hsim.core.timeline import Floats

Device = Literal["wallbox", "battery", "inverter"]
Side = Literal["ac", "dc"]

SIDES = ("ac", "dc", "power")
"""Prefixes of power columns. `power` means that AC or DC is not stated."""


class PowerPath(NamedTuple):
    """One direction of power flow through a device, and the scenario keys of its rating and curve."""

    name: str
    activity: str
    """The path's name in messages, such as "charging"."""
    rating_key: str
    curve_key: str
    input_side: Side
    rated_side: Side
    """The side to which the rating and the loss curve refer."""

    @property
    def sign(self) -> int:
        """The sign of this path's power in a log: 1 for charging, -1 for discharging."""
        return 1 if self.input_side == "ac" else -1


def _two_way(device: Device) -> tuple[PowerPath, ...]:
    charge, discharge = f"{device}.charge", f"{device}.discharge"
    return (
        PowerPath("charge", "charging", f"{charge}_w", f"{charge}_loss_w", "ac", "ac"),
        PowerPath("discharge", "discharging", f"{discharge}_w", f"{discharge}_loss_w", "dc", "ac"),
    )


INVERTER = PowerPath("inverter", "the inverter", "inverter.input_w", "inverter.loss_w", "dc", "dc")
INVERTER_OUTPUT_KEY = "inverter.output_w"

PATHS: dict[Device, tuple[PowerPath, ...]] = {
    "wallbox": _two_way("wallbox"),
    "battery": _two_way("battery"),
    "inverter": (INVERTER,),
}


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
