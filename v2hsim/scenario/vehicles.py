"""The scenario's `[[vehicles]]`: each entry is one vehicle, a group of them, or visitors."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from v2hsim.core.errors import InputError
from v2hsim.core.parameters import Section
from v2hsim.scenario.control import STRATEGY_NAMES, SteppedStrategyName
from v2hsim.scenario.economics import EntryPrices
from v2hsim.scenario.input_file import FileSettings
from v2hsim.scenario.mobility import Mobility
from v2hsim.scenario.visitors import Visitors
from v2hsim.vehicle import VehicleSettings
from v2hsim.wallbox import WallboxSettings, is_one_way

LARGEST_GROUP = 1000
MAX_VEHICLES = 5000
"""The limit for the vehicles of all entries, and for all their visitors a day."""
INHERITED = ("vehicle", "wallbox", "mobility")
"""The tables in which an entry takes over what the scenario's own set."""
FILE_TABLES = ("trips", "visitors")
"""The tables for which a path alone will do."""

# Keys of [mobility] that an entry does not take over if it sets the key that they would overrule.
_RIVALS = {
    "household": ("duty", "routine"),
    "duty": ("routine",),
    "annual_km": ("routine",),
    "routine": ("duty", "annual_km"),
}


class VehicleEntry(Section):
    """One entry of `[[vehicles]]`. What its tables leave out comes from the scenario's own."""

    name: str = Field("", max_length=60)
    """What the results call it. The vehicles of a group are numbered. Default: by the entry's number."""
    count: int = Field(1, ge=0, le=LARGEST_GROUP, title="Number of vehicles")
    """How many such vehicles there are, each with generated trips of its own. 0 leaves the entry out."""
    existing_count: int | None = Field(None, ge=0, le=LARGEST_GROUP, title="Electric vehicles today")
    """How many of them are electric today. The rest burn diesel in the baseline existing. Default: all."""
    combustion_count: int = Field(0, ge=0, le=LARGEST_GROUP, title="Vehicles that stay combustion")
    """Further such vehicles that burn diesel on both sides, against the baselines existing and combustion."""
    strategy: SteppedStrategyName | None = Field(
        None, title="Charging strategy", json_schema_extra=STRATEGY_NAMES
    )
    """Default: control.strategy."""
    guaranteed: bool = Field(False, title="Guaranteed charge")
    """For visitors: whether the energy that they want comes from the grid if the surplus does not give it."""
    trips: FileSettings = Field(FileSettings(), title="Trip file")
    """A file of trips, in place of generated ones."""
    visitors: Visitors = Visitors()
    """Makes the entry one of visitors."""
    vehicle: VehicleSettings = VehicleSettings()
    wallbox: WallboxSettings = WallboxSettings()
    mobility: Mobility = Field(Mobility(), title="Driving")
    economics: EntryPrices = EntryPrices()

    @property
    def lends_energy(self) -> bool:
        """Whether the site can discharge it at all. A visitor's own charge is not the site's to use."""
        return self.wallbox.discharge_w > 0 and not self.is_visitors

    @property
    def is_visitors(self) -> bool:
        return self.visitors.come

    def names(self, number: int) -> list[str]:
        """The name of each of its vehicles, if it is entry `number`, counted from 1."""
        name = self.name.strip() or f"{'visitors' if self.is_visitors else 'vehicle'} {number}"
        if self.count == 1:
            return [name]
        joint = " " if self.name.strip() else "."
        return [f"{name}{joint}{place}" for place in range(1, self.count + 1)]

    def inheriting(self, tables: Mapping[str, Section]) -> Self:
        """The entry with the keys that the scenario's `tables` set and it does not."""
        own = self.model_dump(exclude_unset=True)
        for name, table in tables.items():
            own[name] = handed_down(name, table, own.get(name, {})) | own.get(name, {})
        return self.model_validate(own)

    def showing(self, resolved: "VehicleEntry") -> Self:
        """Return the entry with the values of `resolved`, of which no more count as given than before."""
        own = {name: getattr(self, name) for name in INHERITED}
        shown = {
            name: own[name].holding(dict(getattr(resolved, name)), own[name].model_fields_set) for name in own
        }
        return self.holding(shown, self.model_fields_set)

    @field_validator("name")
    @classmethod
    def _fits_on_a_line(cls, name: str) -> str:
        if not name.isprintable():
            raise ValueError("a name is one line of text. Remove the tab, line break or invisible character")
        return name

    @field_validator(*FILE_TABLES, mode="before")
    @classmethod
    def _names_its_source(cls, table: Any, info: ValidationInfo) -> Any:
        if isinstance(table, Mapping) and not table.keys() & {"file", "per_day"}:
            cure = "Set file, or remove it" if info.field_name == "trips" else "Set per_day, or else file"
            raise ValueError(f"the table does not say where they come from. {cure}")
        return table

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        if self.trips.file is not None and self.is_visitors:
            raise ValueError("it has both trips and visitors. Give each a [[vehicles]] entry of its own")
        if self.count > 1 and self.is_visitors:
            raise ValueError("count is for vehicles that come back. For more visitors, set visitors.per_day")
        if self.count > 1 and self.trips.file is not None:
            raise ValueError(
                "a file holds the trips of one vehicle, so count cannot be above 1. "
                "Give each file an entry, or remove the file for generated trips"
            )
        if self.combustion_count and self.is_visitors:
            raise ValueError("combustion_count is for the site's own vehicles, and not visitors. Remove it")
        if self.count + self.combustion_count > LARGEST_GROUP:
            raise ValueError(f"count and combustion_count are over {LARGEST_GROUP} together. Split the entry")
        if self.guaranteed and not self.is_visitors:
            raise ValueError(
                "guaranteed is for visitors, as other vehicles always charge for their trips. Remove it"
            )
        if self.guaranteed and self.visitors.file is None and self.visitors.wanted_kwh is None:
            raise ValueError("guaranteed needs an energy to guarantee. Set visitors.wanted_kwh")
        return self


def check_vehicle_count(count: int) -> None:
    if count > MAX_VEHICLES:
        raise InputError(
            f"[[vehicles]] has {count:,} vehicles and visitors a day in all, and the limit is "
            f"{MAX_VEHICLES:,}. Simulate a part of the site, and scale its results"
        )


def handed_down(name: str, table: Section, own: Mapping[str, Any]) -> dict[str, Any]:
    """Return what the scenario's table sets, without what would contradict the entry's `own` keys."""
    keys = table.model_dump(exclude_unset=True)
    unfit: list[str] = []
    if name == "mobility":
        unfit = [rival for key, rivals in _RIVALS.items() if own.get(key) for rival in rivals]
    elif name == "wallbox" and "preset" in own and is_one_way(own["preset"]):
        unfit = [key for key in keys if "discharge" in key]
    return {key: value for key, value in keys.items() if key not in unfit}
