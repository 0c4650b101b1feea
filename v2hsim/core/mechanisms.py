"""The five loss mechanisms of Salehi (2024, section 3.2). A device switches one off by its parameters."""

from collections.abc import Iterable

from pydantic import Field

from v2hsim.core.errors import InputError, suggestion
from v2hsim.core.parameters import Section


class Mechanisms(Section):
    """Switches for the loss mechanisms. With all five off, the system is lossless."""

    labels_stand_alone = True

    sizing: bool = Field(True, title="Sizing losses")
    """The ratings of inverter, wallbox and battery. Charging at full power keeps its power either way."""
    conversion: bool = Field(True, title="Conversion losses")
    """The loss curves, and the efficiencies of the cells and of public charging."""
    control: bool = Field(True, title="Control losses")
    """Dead time, settling, offset, minimum powers, DC set-point control, and the time to wake the car."""
    standby: bool = Field(True, title="Standby losses")
    """The standby of inverter, wallbox and battery, and the peripherals."""
    vehicle_draw: bool = Field(True, title="Vehicle's own draw")
    """The car's own draw."""


ALL_LOSSES = Mechanisms()


def switched_off(names: Iterable[str]) -> dict[str, bool]:
    """Return the settings that switch off the mechanisms of these names, or "all"."""
    known = list(Mechanisms.model_fields)
    settings: dict[str, bool] = {}
    for name in names:
        if name not in (*known, "all"):
            raise InputError(f"There is no loss mechanism {name!r}. {suggestion(name, [*known, 'all'])}")
        settings |= {f"losses.{each}": False for each in known if name in (each, "all")}
    return settings
