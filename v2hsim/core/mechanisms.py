"""The five loss mechanisms of Salehi (2024, section 3.2). A device switches one off by its parameters."""

from collections.abc import Iterable

from v2hsim.core.errors import InputError, suggestion
from v2hsim.core.parameters import Section


class Mechanisms(Section):
    """Switches for the loss mechanisms. With all five off, the system is lossless."""

    sizing: bool = True
    """The ratings of inverter, wallbox and battery. Charging at full power keeps its power either way."""
    conversion: bool = True
    """The loss curves, and the efficiencies of the cells and of public charging."""
    control: bool = True
    """Dead time, settling, offset, minimum powers, DC set-point control, and the time to wake the car."""
    standby: bool = True
    """The standby of inverter, wallbox and battery, and the peripherals."""
    vehicle_draw: bool = True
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
