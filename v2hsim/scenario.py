"""A scenario: the parameters of all devices put together."""

from collections.abc import Iterator, Mapping
from typing import Any, Self

from pydantic import ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from v2hsim.battery import BatterySettings
from v2hsim.charging import ChargingSettings
from v2hsim.control import ControlSettings
from v2hsim.errors import InputError, suggestion
from v2hsim.grid import GridSettings
from v2hsim.inputs.fleet_settings import Member
from v2hsim.inputs.settings import KINDS, InputSettings, Site
from v2hsim.inputs.synthetic.mobility_settings import Mobility
from v2hsim.inverter import InverterSettings
from v2hsim.mechanisms import Mechanisms
from v2hsim.parameters import Section
from v2hsim.pv import Pv
from v2hsim.tariff import TariffSettings
from v2hsim.vehicle import VehicleSettings
from v2hsim.wallbox import WallboxSettings


class Scenario(Section):
    """Every parameter of a run. `Scenario()` holds the defaults, and `with_settings` makes a changed copy."""

    site: Site = Site()
    inputs: InputSettings = InputSettings()
    mobility: Mobility = Mobility()
    pv: Pv = Pv()
    inverter: InverterSettings = InverterSettings()
    wallbox: WallboxSettings = WallboxSettings()
    vehicle: VehicleSettings = VehicleSettings()
    vehicles: tuple[Member, ...] = ()
    """Several vehicles in place of the one. docs/fleet-inputs.md lists the keys of an entry."""
    charging: ChargingSettings = ChargingSettings()
    battery: BatterySettings = BatterySettings()
    control: ControlSettings = ControlSettings()
    grid: GridSettings = GridSettings()
    tariff: TariffSettings = TariffSettings()
    losses: Mechanisms = Mechanisms()

    def with_settings(self, settings: Mapping[str, Any]) -> Self:
        """A copy with other values for keys such as `"battery.capacity_kwh"`.

        Defaults that follow another key, as a curve follows its rating, are worked out anew.
        """
        changed: dict[str, Any] = {}
        for key, value in dotted(settings):
            section, *path = check_key(key).split(".")
            if section not in changed:
                changed[section] = getattr(self, section).model_dump(exclude_unset=True)
            table = changed[section]
            for name in path[:-1]:
                table = table.setdefault(name, {})
            table[path[-1]] = value
        try:
            return self.model_validate(
                {name: getattr(self, name) for name in self.model_fields_set} | changed
            )
        except ValidationError as error:
            faults = [fault for fault in error.errors() if fault["type"] != "default_factory_not_called"]
            raise InputError("\n".join(dict.fromkeys(map(_explain, faults)))) from None

    def __getitem__(self, key: str) -> Any:
        """The value of a key such as `"battery.capacity_kwh"`."""
        if key == "pv.peak_power_kwp":
            return self.pv.size_kwp
        value: Any = self
        for name in check_key(key).split("."):
            value = getattr(value, name)
        return value


def fields(section: type[Section] = Scenario, prefix: str = "") -> Iterator[tuple[str, FieldInfo]]:
    """Every scenario key with its description."""
    for name, field in section.model_fields.items():
        if isinstance(field.default, Section):
            yield from fields(type(field.default), f"{prefix}{name}.")
        else:
            yield prefix + name, field


KEYS = dict(fields())
_FILE_SHORTHANDS = {f"inputs.{kind}": f"inputs.{kind}.file" for kind in KINDS}


def is_whole_number(key: str) -> bool:
    return KEYS[key].annotation in (int, int | None)


def refusal(scenario: Scenario, key: str, value: Any) -> str | None:
    """Why the scenario would not take the value, if it would not."""
    try:
        scenario.with_settings({key: value})
    except InputError as error:
        return str(error)
    return None


def dotted(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Nested tables as pairs of dotted key and value."""
    for name, value in settings.items():
        key = f"{prefix}{name}"
        if isinstance(value, Mapping) and key not in KEYS:
            yield from dotted(value, f"{key}.")
        else:
            yield _FILE_SHORTHANDS.get(key, key), value


def check_key(key: str) -> str:
    if key in KEYS:
        return key
    section, _, name = key.rpartition(".")
    siblings = [known for known in KEYS if known.rpartition(".")[0] == section]
    namesakes = [known for known in KEYS if known.endswith(f".{name}")]
    within = [known for known in KEYS if known.startswith(f"{key}.")]
    hint = suggestion(key, within or siblings or namesakes or KEYS)
    if not (within or namesakes or siblings or hint.startswith("Did")):
        hint = "`v2hsim init` writes a file with all keys."
    raise InputError(f"{key} is not a scenario key. {hint}")


def _explain(fault: ErrorDetails) -> str:
    key = ".".join(str(part + 1 if isinstance(part, int) else part) for part in fault["loc"])
    message = fault["msg"].removeprefix("Value error, ").replace("Input should", "it must").rstrip(".")
    if fault["type"] == "missing":
        return f"{key} is missing." + (" A curve is [a, b, c]." if "loss_w" in key else "")
    if fault["type"] == "extra_forbidden":
        return f"{key} is not a scenario key. `v2hsim init` writes a file with all keys."
    if fault["type"] == "tuple_type":
        message = "it must be a list in square brackets"
    if isinstance(fault["input"], Mapping):
        return f"[{key}]: {message}."
    return f"{key} = {fault['input']!r}: {message}."
