"""The five loss mechanisms of Salehi (2024, section 3.2). A device switches one off by its parameters."""

from collections.abc import Iterable

from pydantic import Field

from v2hsim.core.errors import InputError, suggestion
from v2hsim.core.parameters import Section


class Mechanisms(Section):
    """Switches that leave out a kind of loss, to show what it costs."""

    labels_stand_alone = True

    sizing: bool = Field(True, title="Sizing losses")
    """Whether the ratings of inverter, wallbox and battery limit their power. A vehicle that charges at full
    power does so at the wallbox's rating either way."""
    conversion: bool = Field(True, title="Conversion losses")
    """Whether energy is lost in inverter, wallbox and battery converter, in the cells and in public
    charging."""
    control: bool = Field(True, title="Control losses")
    """Whether the control is imperfect, with dead time, settling, offset, minimum powers, DC control and the
    time to wake a vehicle."""
    standby: bool = Field(True, title="Standby losses")
    """Whether the devices draw standby power, and the meters and the controller draw theirs."""
    vehicle_draw: bool = Field(True, title="Vehicle's own draw")
    """Whether a plugged-in vehicle draws power for its own electronics."""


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
