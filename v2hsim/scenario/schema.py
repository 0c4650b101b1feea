"""A scenario: the parameters of all devices put together."""

import re
import reprlib
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, Self

from pydantic import Field, ValidationError, model_validator
from pydantic.fields import FieldInfo

from v2hsim.battery import PRESETS as BATTERY_PRESETS
from v2hsim.battery import BatterySettings
from v2hsim.core.errors import InputError
from v2hsim.core.language import tr, translatable
from v2hsim.core.mechanisms import Mechanisms
from v2hsim.core.parameters import Section
from v2hsim.electrolyser import ElectrolyserSettings
from v2hsim.engine.control.strategies import SOLAR, STRATEGIES
from v2hsim.engine.control.strategy import Strategy
from v2hsim.fuel_cell import FuelCellSettings
from v2hsim.grid import GridSettings
from v2hsim.heat_pump import HeatPumpSettings
from v2hsim.heat_stores import BufferSettings, HeatSettings, HotWaterSettings
from v2hsim.hydrogen_tank import TankSettings
from v2hsim.inverter import Inverter, InverterSettings
from v2hsim.pv import PvSettings
from v2hsim.scenario.ageing import AgeingSettings
from v2hsim.scenario.control import ChargingSettings, ControlSettings
from v2hsim.scenario.economics import EconomicsSettings
from v2hsim.scenario.existing import ExistingSettings
from v2hsim.scenario.faults import ALL_KEYS_HINT, ScenarioError, explained, nearest, not_a_key
from v2hsim.scenario.inputs import KINDS, InputSettings, SiteSettings
from v2hsim.scenario.mobility import Mobility
from v2hsim.scenario.outage import OutageSettings
from v2hsim.scenario.vehicles import FILE_TABLES, INHERITED, VehicleEntry, check_vehicle_count
from v2hsim.tariff import TariffSettings
from v2hsim.vehicle import VehicleSettings
from v2hsim.wallbox import WallboxSettings

if TYPE_CHECKING:
    import pandas as pd

_ONE_CAR = VehicleEntry(name="car")
_SHOWN_KEYS = 4


class Scenario(Section):
    """Every parameter of a run. `Scenario()` holds the defaults, and `with_settings` makes a changed copy."""

    site: SiteSettings = SiteSettings()
    inputs: InputSettings = Field(InputSettings(), title="Input data")
    mobility: Mobility = Field(Mobility(), title="Driving")
    pv: PvSettings = PvSettings()
    inverter: InverterSettings = InverterSettings()
    wallbox: WallboxSettings = WallboxSettings()
    vehicle: VehicleSettings = VehicleSettings()
    vehicles: tuple[VehicleEntry, ...] = Field((), title="Vehicle list")
    """A list of several vehicles or visitors, in place of the one car. If it is empty, the site has one
    car."""
    charging: ChargingSettings = Field(ChargingSettings(), title="Charge points")
    battery: BatterySettings = BatterySettings()
    heat: HeatSettings = Field(HeatSettings(), title="Heat demand")
    heat_pump: HeatPumpSettings = HeatPumpSettings()
    hot_water: HotWaterSettings = Field(HotWaterSettings(), title="Hot-water store")
    buffer: BufferSettings = Field(BufferSettings(), title="Buffer store")
    electrolyser: ElectrolyserSettings = ElectrolyserSettings()
    hydrogen_tank: TankSettings = TankSettings()
    fuel_cell: FuelCellSettings = FuelCellSettings()
    control: ControlSettings = Field(ControlSettings(), title="Energy management")
    grid: GridSettings = Field(GridSettings(), title="Grid connection")
    tariff: TariffSettings = TariffSettings()
    losses: Mechanisms = Field(Mechanisms(), title="Loss mechanisms")
    economics: EconomicsSettings = EconomicsSettings()
    existing: ExistingSettings = Field(ExistingSettings(), title="Today's site")
    outage: OutageSettings = OutageSettings()
    ageing: AgeingSettings = AgeingSettings()

    def with_settings(self, settings: Mapping[str, Any]) -> Self:
        """A copy with other values for keys such as `"battery.capacity_kwh"`.

        Defaults that follow another key, as a curve follows its rating, are worked out anew. A wrong key
        or value raises a `ScenarioError`, whose `faults` say which.
        """
        changed: dict[str, Any] = {}
        for key, value in dotted(settings):
            section, *path = check_key(key).split(".")
            if not path:
                changed[section] = _entries(value)
                continue
            if section not in changed:
                changed |= self.model_dump(include={section}, exclude_unset=True)
            if section == "vehicles":
                entries = changed.setdefault(section, ())
                _put(entries[entry_place(key, len(entries))], path[1:], value)
            else:
                _put(changed.setdefault(section, {}), path, value)
        given = {name: getattr(self, name) for name in self.model_fields_set}
        try:
            return self.model_validate(given | changed)
        except ValidationError as error:
            raise explained(error, is_key) from None

    @property
    def settings(self) -> dict[str, Any]:
        """The keys that were given, by their dotted names, with numbers, texts and lists as values.

        `Scenario().with_settings(scenario.settings)` equals the scenario. For that, a list of vehicles
        comes as `"vehicles": [{}, {}]`, with an empty table for each entry, before `"vehicles.2.count"`.

        Examples
        --------
        >>> v2hsim.Scenario().with_settings({"battery": {"capacity_kwh": 5}}).settings
        {'battery.capacity_kwh': 5.0}
        """
        tables = self.model_dump(mode="json", exclude_unset=True)
        if entries := tables.pop("vehicles", None):
            tables["vehicles"] = [{} for _ in entries]
            tables |= {f"vehicles.{number}": entry for number, entry in enumerate(entries, start=1)}
        return dict(dotted(tables))

    def describe(self) -> "pd.DataFrame":
        """Return a row for each key, with all that a form needs, in the current language.

        Returns
        -------
        DataFrame
            Its index is the dotted key, with `vehicles.N.…` for each entry that the scenario has.

            - `table`, `table_label`, `table_help`: the key's dotted table, its name and its purpose.
            - `label`, `name`: what the key is called within its table, and on its own.
            - `unit`, `help`: its unit, which may be empty, and its explanation.
            - `type`: "number", "integer", "switch", "choice", "text", "list", or "file" for a path.
            - `choices`: the name of each value of a choice, and otherwise None.
            - `minimum`, `maximum`: the bounds, or None. Some keys refuse the bound itself.
            - `is_share`: whether it is a fraction that reads better in per cent.
            - `optional`: whether it may be None.
            - `value`: the value with presets and inheritance filled in. For None, `help` says what applies.
            - `toml`: that value as TOML text, in which a list is edited.
            - `given`: whether the key is among the `settings`.

        Examples
        --------
        >>> v2hsim.Scenario().describe().loc["pv.peak_power_kwp", ["name", "value", "unit"]].tolist()
        ['PV peak power', 10.0, 'kWp']
        """
        from v2hsim.scenario.description import describe

        return describe(self)

    def to_toml(self) -> str:
        """Return the text of a scenario file with the keys that were given.

        Examples
        --------
        >>> Path("scenario.toml").write_text(scenario.to_toml(), encoding="utf-8")
        """
        from v2hsim.scenario.toml_file import scenario_text

        return scenario_text(self)

    @classmethod
    def from_toml(cls, text: str | bytes) -> "Scenario":
        """Return the scenario that TOML text describes. Its paths stay as written, and none is looked up.

        Parameters
        ----------
        text : str or bytes
            The content of a scenario file.

        Examples
        --------
        >>> v2hsim.Scenario.from_toml("battery.capacity_kwh = 5")
        <Scenario: battery.capacity_kwh=5.0>
        """
        from v2hsim.scenario.toml_file import parse_scenario

        return parse_scenario(text)

    def __repr__(self) -> str:
        given = [f"{key}={reprlib.repr(value)}" for key, value in self.settings.items() if key != "vehicles"]
        if len(given) > _SHOWN_KEYS:
            given[_SHOWN_KEYS:] = [f"and {len(given) - _SHOWN_KEYS} more"]
        if self.vehicles:
            given.insert(0, f"{len(self.vehicles)} × [[vehicles]]")
        return f"<Scenario: {', '.join(given) or 'defaults'}>"

    def _repr_html_(self) -> str:
        from v2hsim.scenario.description import as_html

        return as_html(self)

    def __getitem__(self, key: str) -> Any:
        """The value of a key such as `"battery.capacity_kwh"`."""
        if key == "pv.peak_power_kwp":
            return self.pv.size_kwp
        value: Any = self
        path = check_key(key).split(".")
        if path[0] == "inverter":
            return getattr(self.inverter_settings(), path[1])
        if _OF_ENTRY.fullmatch(key):
            value, path = self.members()[entry_place(key, len(self.vehicles))], path[2:]
        for name in path:
            value = getattr(value, name)
        return value

    def inverter_settings(self) -> InverterSettings:
        """Return `[inverter]`, filled in from the battery's preset if that comes with an inverter."""
        make = BATTERY_PRESETS[self.battery.preset].inverter
        return self.inverter.on_top_of(make) if make else self.inverter

    def pv_inverter(self) -> Inverter:
        """Return the inverter. Without PV, that of a DC-coupled battery is sized for the battery."""
        return self.inverter_settings().inverter(self.pv.size_kwp or self.battery.rating_kw, self.losses)

    def members(self) -> tuple[VehicleEntry, ...]:
        """The entries of `[[vehicles]]`, each with what it inherits from the scenario's own tables."""
        tables = {name: getattr(self, name) for name in INHERITED}
        members = []
        for place, entry in enumerate(self.vehicles):
            try:
                members.append(entry.inheriting(tables))
            except ValidationError as error:
                reason = explained(error, is_key, "vehicles", place)
                note = tr("Some of its keys come from the scenario's own table.")
                faults = {key: f"{message} {note}" for key, message in reason.faults.items()}
                raise ScenarioError(f"{reason} {note}", faults) from None
        return tuple(members)

    @property
    def has_several_vehicles(self) -> bool:
        """Whether the list holds more than one vehicle, or any visitors."""
        return sum(entry.count * (1 + entry.is_visitors) for entry in self.vehicles) > 1

    @property
    def has_heat_pump(self) -> bool:
        """Whether a key or a file gives a demand for heat."""
        files = self.inputs.space_heat.file or self.inputs.hot_water.file
        return bool(self.heat.space_kwh or self.heat.hot_water_kwh or files)

    @property
    def raises_stores(self) -> bool:
        """Whether the heat pump puts surplus PV into a store that the house has."""
        has_water = self.heat.hot_water_kwh or self.inputs.hot_water.file
        has_buffer = self.heat.space_kwh or self.inputs.space_heat.file
        return bool((has_water and self.hot_water.raise_k) or (has_buffer and self.buffer.raise_k))

    @property
    def has_hydrogen(self) -> bool:
        """Whether the site has an electrolyser or a fuel cell, and so a tank."""
        return bool(self.electrolyser.rating_w or self.fuel_cell.rating_w)

    def own_vehicle(self) -> VehicleEntry:
        """Return the car that the scenario's own tables describe, as an entry of a vehicle list."""
        return _ONE_CAR.model_copy(update={name: getattr(self, name) for name in INHERITED})

    def vehicle_list(self) -> tuple[VehicleEntry, ...]:
        """Return the `members`, or for a scenario without `[[vehicles]]` a list of its one car."""
        return self.members() or (self.own_vehicle(),)

    def entries_in_use(self) -> dict[str, VehicleEntry]:
        """Return each entry that has vehicles, by its keys' prefix, such as "vehicles.2." or none."""
        listed = {f"vehicles.{number}.": each for number, each in enumerate(self.members(), 1) if each.count}
        return listed or {"": self.own_vehicle()}

    @property
    def first_vehicle(self) -> VehicleEntry:
        """The entry of the first vehicle, for what takes at most one."""
        return next(iter(self.entries_in_use().values()))

    def strategy_of(self, entry: VehicleEntry) -> Strategy:
        """Return the strategy that an entry follows. A visitor's own charge is not the site's to use."""
        if (strategy := STRATEGIES[self.control.strategy]).solver and self.has_several_vehicles:
            return strategy  # it decides for all of them at once
        strategy = STRATEGIES[entry.strategy or self.control.strategy]
        return SOLAR if entry.is_visitors and not strategy.charges_on_arrival else strategy

    def discharges(self, entry: VehicleEntry) -> bool:
        """Return whether both the entry's strategy and its wallbox let it discharge."""
        return self.strategy_of(entry).discharges and entry.wallbox.discharge_w > 0

    def strategies(self) -> list[Strategy]:
        """Return the strategies that the vehicles follow, each once."""
        followed = [self.strategy_of(entry) for entry in self.vehicles if entry.count]
        return list(dict.fromkeys(followed)) or [STRATEGIES[self.control.strategy]]

    @model_validator(mode="after")
    def _suits_its_vehicles(self) -> Self:
        if self.charging.unbroken and self.control.sharing != "fair":
            raise ValueError(
                tr('charging.unbroken plans fair shares. Set control.sharing = "fair", or turn it off')
            )
        if self.vehicles and self.inputs.mobility.file is not None:
            raise ScenarioError.at(
                "inputs.mobility.file",
                tr("inputs.mobility.file is for one vehicle.") + " " + tr(TRIPS_OF_ENTRIES),
            )
        check_vehicle_count(sum(each.visitors.per_day or each.count for each in self.vehicles))
        names: set[str] = set()
        for number, member in enumerate(self.members(), start=1):
            if member.wallbox.dead_time_s not in (None, self.wallbox.dead_time_s):
                key = f"vehicles.{number}.wallbox.dead_time_s"
                message = tr(
                    "{key} cannot be an entry's own, as one controller sees the site. Set "
                    "wallbox.dead_time_s or control.dead_time_s for all",
                    key=key,
                )
                raise ScenarioError.at(key, message)
            if twice := [name for name in member.names(number) if name in names]:
                key = f"vehicles.{number}.name"
                message = tr('two vehicles are called "{name}". Change {key}', name=twice[0], key=key)
                raise ScenarioError.at(key, message)
            names.update(member.names(number))
        return self


def fields(section: type[Section] = Scenario, prefix: str = "") -> Iterator[tuple[str, FieldInfo]]:
    """Every scenario key with its description."""
    for name, field in section.model_fields.items():
        if isinstance(field.default, Section):
            yield from fields(type(field.default), f"{prefix}{name}.")
        else:
            yield prefix + name, field


KEYS = dict(fields())
ENTRY_KEYS = dict(fields(VehicleEntry))
"""The keys of a `[[vehicles]]` entry. In a scenario, they follow its number, as in `vehicles.2.count`."""
TRIPS_OF_ENTRIES = translatable('With [[vehicles]], name a file in its entry, as in trips = "car.csv"')
_OF_ENTRY = re.compile(r"vehicles\.([0-9]{1,9})\.(.+)")
_FILE_SHORTHAND = re.compile(rf"inputs\.({'|'.join(KINDS)})|vehicles\.[0-9]+\.({'|'.join(FILE_TABLES)})")


def field_of(key: str) -> FieldInfo:
    """The description of a scenario key, or of an entry's."""
    return ENTRY_KEYS[match[2]] if (match := _OF_ENTRY.fullmatch(key)) else KEYS[key]


def is_whole_number(key: str) -> bool:
    return field_of(key).annotation in (int, int | None)


def is_optional_number(key: str) -> bool:
    field = ENTRY_KEYS.get(match[2]) if (match := _OF_ENTRY.fullmatch(key)) else KEYS.get(key)
    return field is not None and field.annotation in (int | None, float | None)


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
            yield f"{key}.file" if _FILE_SHORTHAND.fullmatch(key) else key, value


def check_key(key: str) -> str:
    if not is_key(key):
        hint = _entry_key_hint(key) if key.startswith("vehicles.") else _key_hint(key)
        raise ScenarioError.at(key, not_a_key(key, hint))
    return key


def is_key(key: str) -> bool:
    return match[2] in ENTRY_KEYS if (match := _OF_ENTRY.fullmatch(key)) else key in KEYS


def _key_hint(key: str) -> str:
    if key == "vehicle" or key.partition(".")[0] == "visitors":
        return tr("Several vehicles, and visitors, are entries of [[vehicles]].")
    section, _, name = key.rpartition(".")
    siblings = [known for known in KEYS if section and known.rpartition(".")[0] == section]
    if section.startswith("existing") and not siblings:
        return tr(
            "[existing] takes the keys of pv, battery, grid and charging, as in existing.pv.peak_power_kwp. "
            "Today's vehicles are an entry's existing_count."
        )
    within = [known for known in KEYS if known.startswith(f"{key}.")]
    if related := within or siblings or _namesakes(name):
        return nearest(key, related) or _all_of(related)
    return nearest(key, KEYS) or tr(ALL_KEYS_HINT)


def _all_of(keys: Iterable[str]) -> str:
    return tr("Choose from: {choices}.", choices=", ".join(keys))


def _namesakes(name: str) -> list[str]:
    return [key for key in KEYS if key.endswith(f".{name}") and not key.startswith("existing.")]


def _entry_key_hint(key: str) -> str:
    if not (match := _OF_ENTRY.fullmatch(key)):
        return tr(
            "Name an entry by its number and then its key, as in vehicles.1.count. For a key of all "
            "vehicles, use [vehicle]."
        )
    number, name = match.groups()
    table, _, last = name.rpartition(".")
    if name in ("mobility", "mobility.file"):
        return f"{tr(TRIPS_OF_ENTRIES)}."
    if name in INHERITED:
        message = tr('{key} is a table. Write it as in {name} = {{ preset = "..." }}.', key=key, name=name)
        raise ScenarioError.at(key, message)
    namesakes = [f"vehicles.{number}.{known}" for known in ENTRY_KEYS if f".{known}".endswith(f".{last}")]
    if namesakes := namesakes or _namesakes(last):
        joint = " " + tr("or") + " "
        return tr("Did you mean {choice}?", choice=joint.join(namesakes))
    siblings = [known for known in ENTRY_KEYS if known.startswith(f"{table}.")] or [
        *VehicleEntry.model_fields
    ]
    return nearest(name, siblings, f"vehicles.{number}.") or _all_of(siblings)


def entry_place(key: str, count: int) -> int:
    """Where among `count` entries the one is that `key` names."""
    number = int(key.split(".")[1])
    if not 1 <= number <= count:
        lack = tr("the scenario has no [[vehicles]] entry {number}.", number=number)
        cure = (
            tr("They are numbered from 1 to {count}.", count=count)
            if count
            else tr("Add one to the scenario file.")
        )
        raise ScenarioError.at(key, f"{key}: {lack} {cure}")
    return number - 1


def _entries(given: Any) -> list[dict[str, Any]]:
    """The tables of `[[vehicles]]`, with their keys checked and their shorthands spelt out."""
    if not isinstance(given, list | tuple) or not all(
        isinstance(one, Mapping | VehicleEntry) for one in given
    ):
        raise ScenarioError.at(
            "vehicles",
            tr("vehicles must be a list of tables. Begin each with [[vehicles]], in double brackets."),
        )
    check_vehicle_count(len(given))
    entries: list[dict[str, Any]] = [{} for _ in given]
    for number, (entry, table) in enumerate(zip(entries, given, strict=True), start=1):
        keys = table.model_dump(exclude_unset=True) if isinstance(table, VehicleEntry) else table
        # An empty table would vanish, and with it the sign that the entry is one of visitors.
        entry.update({name: {} for name in FILE_TABLES if name in keys})
        for key, value in dotted(keys, f"vehicles.{number}."):
            _put(entry, check_key(key).split(".")[2:], value)
    return entries


def _put(table: dict[str, Any], path: list[str], value: Any) -> None:
    for name in path[:-1]:
        table = table.setdefault(name, {})
    table[path[-1]] = value
