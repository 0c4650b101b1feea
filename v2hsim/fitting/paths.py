"""The ways that power takes through a device. Each has one loss curve."""

from typing import Literal, NamedTuple

Device = Literal["wallbox", "battery", "inverter"]
Side = Literal["ac", "dc"]


class PowerPath(NamedTuple):
    name: str
    activity: str
    """For messages."""
    rating_key: str
    curve_key: str
    input_side: Side
    rated_side: Side
    """The side whose power, over the rating, is the curve's p."""

    @property
    def sign(self) -> int:
        """Of its power in a log: positive means charging."""
        return 1 if self.input_side == "ac" else -1


def _two_way(device: Device) -> tuple[PowerPath, ...]:
    return (
        PowerPath("charge", "charging", f"{device}.charge_w", f"{device}.charge_loss_w", "ac", "ac"),
        PowerPath(
            "discharge", "discharging", f"{device}.discharge_w", f"{device}.discharge_loss_w", "dc", "ac"
        ),
    )


INVERTER = PowerPath("inverter", "the inverter", "inverter.input_w", "inverter.loss_w", "dc", "dc")
INVERTER_OUTPUT_KEY = "inverter.output_w"

PATHS: dict[Device, tuple[PowerPath, ...]] = {
    "wallbox": _two_way("wallbox"),
    "battery": _two_way("battery"),
    "inverter": (INVERTER,),
}
