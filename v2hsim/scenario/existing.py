"""The scenario's `[existing]` section: the keys in which today's site differs from the plan."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, get_args

from pydantic import Field, PlainSerializer, WrapValidator, create_model

from v2hsim.battery import BatterySettings
from v2hsim.core.parameters import Section
from v2hsim.grid import GridSettings
from v2hsim.pv import PvSettings
from v2hsim.scenario.control import ChargingSettings

NOT_SET = "none"
"""Says that today's site lacks a limit that the plan has. A key that is left out is the plan's."""


def _or_not_set(value: Any, validate: Callable[[Any], Any]) -> Any:
    return NOT_SET if isinstance(value, str) and value.lower() == NOT_SET else validate(value)


def _all_optional(name: str, table: type[Section]) -> type[Section]:
    """Return a section with the keys and bounds of `table`, and no defaults."""
    keys: dict[str, Any] = {}
    for key, field in table.model_fields.items():
        kind: Any = Annotated[field.annotation, *field.metadata] if field.metadata else field.annotation
        kind |= None
        if type(None) in get_args(field.annotation):
            kind = Annotated[kind, WrapValidator(_or_not_set), PlainSerializer(lambda value: value)]
        keys[key] = kind, Field(None, description=f"Today's {name}.{key}. Default: the scenario's.")
    return create_model(f"Existing{name.capitalize()}", __base__=Section, __module__=__name__, **keys)


if TYPE_CHECKING:
    ExistingPv = Section
    ExistingBattery = Section
    ExistingGrid = Section
    ExistingCharging = Section
else:
    ExistingPv = _all_optional("pv", PvSettings)
    ExistingBattery = _all_optional("battery", BatterySettings)
    ExistingGrid = _all_optional("grid", GridSettings)
    ExistingCharging = _all_optional("charging", ChargingSettings)


class ExistingSettings(Section):
    """The values in which today's site differs from the plan, for the baseline "existing"."""

    pv: ExistingPv = ExistingPv()
    """The PV plant that the site has today, where it differs from the planned one."""
    battery: ExistingBattery = ExistingBattery()
    """The battery that the site has today, with a capacity of 0 if it is only planned."""
    grid: ExistingGrid = ExistingGrid()
    """Today's grid connection, where "none" lifts a limit that only the plan has."""
    charging: ExistingCharging = ExistingCharging()
    """Today's charge points, where "none" lifts a limit that only the plan has."""

    def settings(self) -> dict[str, Any]:
        """Return the keys that make today's site of the plan, such as `pv.peak_power_kwp`."""
        stated = {
            f"{name}.{key}": None if value == NOT_SET else value
            for name, table in self.model_dump(exclude_unset=True).items()
            for key, value in table.items()
            if value is not None
        }
        # Today's roofs are not scaled to the plan's size.
        return ({"pv.peak_power_kwp": None} if stated.get("pv.roofs") else {}) | stated
