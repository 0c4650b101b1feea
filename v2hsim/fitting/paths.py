"""The directions of power flow through each device (power paths). Each has its own loss curve."""

from typing import Literal, NamedTuple

Device = Literal["wallbox", "battery", "inverter"]
Side = Literal["ac", "dc"]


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
