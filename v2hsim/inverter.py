"""The PV inverter."""

import math
from typing import NamedTuple

from pydantic import Field

from v2hsim.core.compiling import compiled
from v2hsim.core.converter import MAX_POWER_W, Coefficients, LossCurve, loss_w
from v2hsim.core.device import LOSS, Device, Entry
from v2hsim.core.mechanisms import ALL_LOSSES, Mechanisms
from v2hsim.core.parameters import Section

# An inverter for 10 kWp (Salehi 2024, tables 2.1 and A.1; the DC rating is PerMod's).
_REFERENCE_KWP = 10.0
_REFERENCE_CURVE = LossCurve(140.6, 43.9, 28.9, 10214.5)
_REFERENCE_OUTPUT_W = 10000.0


class Inverter(NamedTuple):
    input_limit_w: float
    output_limit_w: float
    curve: LossCurve
    standby_w: float


class InverterPower(NamedTuple):
    ac_w: float
    standby_w: float
    clipping_loss_w: float
    conversion_loss_w: float


@compiled
def invert(inverter: Inverter, dc_w: float) -> InverterPower:
    """What the inverter makes of the generator's power (Salehi 2024, eq. 2.1 to 2.3)."""
    taken_w = min(dc_w, inverter.input_limit_w)
    loss = loss_w(inverter.curve, taken_w)
    if taken_w <= loss:
        return InverterPower(0.0, inverter.standby_w, dc_w - taken_w, taken_w)
    excess_w = max(taken_w - loss - inverter.output_limit_w, 0.0)
    return InverterPower(taken_w - loss - excess_w, 0.0, dc_w - taken_w + excess_w, loss)


class InverterSettings(Section):
    """The PV inverter, which follows the size of the PV unless a hybrid battery brings its own."""

    input_w: float | None = Field(None, gt=0, le=MAX_POWER_W, title="DC rating", examples=[8200])
    """The most DC power that the inverter takes. If it is not set, it is 10214.5 W for each 10 kWp, or that
    of a hybrid battery's inverter."""
    output_w: float | None = Field(None, gt=0, le=MAX_POWER_W, title="AC rating", examples=[8000])
    """The most AC power that the inverter delivers. If it is not set, it is 10000 W for each 10 kWp, or that
    of a hybrid battery's inverter."""
    loss_w: Coefficients | None = Field(None, title="Loss curve", examples=[[112, 35, 23]])
    """The coefficients [a, b, c] of the inverter's loss a·p² + b·p + c, where p is the DC power over the DC
    rating. If it is not set, they are [140.6, 43.9, 28.9] for each 10214.5 W, or those of a hybrid battery's
    inverter."""
    standby_w: float = Field(5, ge=0, le=MAX_POWER_W, title="Standby power")
    """The power that the inverter draws from the house while it delivers nothing, as at night. A hybrid
    battery's inverter has a default of its own."""

    def on_top_of(self, make: Inverter) -> "InverterSettings":
        """Return the settings with a make's values for the keys that were not given."""
        input_w = self.input_w or make.input_limit_w
        return InverterSettings(
            input_w=input_w,
            output_w=self.output_w or make.output_limit_w * input_w / make.input_limit_w,
            loss_w=self.loss_w or make.curve.scaled_to(input_w),
            standby_w=self.standby_w if "standby_w" in self.model_fields_set else make.standby_w,
        )

    def inverter(self, peak_power_kwp: float, on: Mechanisms = ALL_LOSSES) -> Inverter:
        """Return the inverter for a generator of this size, with the loss mechanisms that are `on`."""
        size = peak_power_kwp / _REFERENCE_KWP
        input_w = self.input_w or _REFERENCE_CURVE.rating_w * size
        return Inverter(
            input_limit_w=input_w if on.sizing else math.inf,
            output_limit_w=(self.output_w or _REFERENCE_OUTPUT_W * size) if on.sizing else math.inf,
            curve=LossCurve.of(self.loss_w or _REFERENCE_CURVE.scaled_to(input_w), input_w * on.conversion),
            standby_w=self.standby_w * on.standby,
        )


INVERTER = Device(
    name="inverter",
    label="Inverter",
    colour="#E69F00",
    supply_entries=(
        Entry("loss_inverter_clipping", LOSS, "Inverter, clipping"),
        Entry("loss_inverter_conversion", LOSS, "Inverter, conversion"),
        Entry("loss_inverter_standby", LOSS, "Inverter, standby"),
    ),
)
