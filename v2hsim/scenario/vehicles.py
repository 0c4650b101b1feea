"""The scenario's `[[vehicles]]`: each entry is one vehicle, a group of them, or visitors."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from v2hsim.core.language import tr
from v2hsim.core.parameters import Section
from v2hsim.scenario.control import STRATEGY_NAMES, SteppedStrategyName
from v2hsim.scenario.economics import EntryPrices
from v2hsim.scenario.faults import ScenarioError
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
    """One vehicle, a group of like vehicles, or visitors, with the scenario's values for all that it leaves
    out."""

    name: str = Field("", max_length=60)
    """The name under which the results list the entry. The vehicles of a group are numbered. If it is not
    set, the entry is called by its number."""
    count: int = Field(1, ge=0, le=LARGEST_GROUP, title="Number of vehicles")
    """The number of electric vehicles of this kind, each with synthetic trips of its own. With 0, none of
    them is simulated."""
    existing_count: int | None = Field(
        None, ge=0, le=LARGEST_GROUP, title="Electric vehicles today", examples=[0]
    )
    """How many of these vehicles are electric today. At today's site, the others burn diesel. If it is not
    set, all of them are electric today."""
    combustion_count: int = Field(0, ge=0, le=LARGEST_GROUP, title="Vehicles that stay combustion")
    """The number of further vehicles of this kind that burn diesel both today and in the plan. They count
    only against combustion vehicles or today's site."""
    strategy: SteppedStrategyName | None = Field(
        None, title="Charging strategy", json_schema_extra=STRATEGY_NAMES
    )
    """The charging strategy of this entry's vehicles. If it is not set, they follow that of the energy
    management."""
    guaranteed: bool = Field(False, title="Guaranteed charge")
    """Whether visitors get the energy that they want from the grid when the PV surplus does not give it."""
    trips: FileSettings = Field(FileSettings(), title="Trip file")
    """A file of one vehicle's trips, in place of synthetic ones."""
    visitors: Visitors = Visitors()
    """A file of stays or a number a day makes this an entry of visitors, who each come only once."""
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
            raise ValueError(
                tr("a name is one line of text. Remove the tab, line break or invisible character")
            )
        return name

    @field_validator(*FILE_TABLES, mode="before")
    @classmethod
    def _names_its_source(cls, table: Any, info: ValidationInfo) -> Any:
        if isinstance(table, Mapping) and not table.keys() & {"file", "per_day"}:
            cure = (
                tr("Set file, or remove it")
                if info.field_name == "trips"
                else tr("Set per_day, or else file")
            )
            raise ValueError(tr("the table does not say where they come from. {cure}", cure=cure))
        return table

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        if self.trips.file is not None and self.is_visitors:
            raise ValueError(tr("it has both trips and visitors. Give each a [[vehicles]] entry of its own"))
        if self.count > 1 and self.is_visitors:
            raise ValueError(
                tr("count is for vehicles that come back. For more visitors, set visitors.per_day")
            )
        if self.count > 1 and self.trips.file is not None:
            raise ValueError(
                tr(
                    "a file holds the trips of one vehicle, so count cannot be above 1. "
                    "Give each file an entry, or remove the file for generated trips"
                )
            )
        if self.combustion_count and self.is_visitors:
            raise ValueError(
                tr("combustion_count is for the site's own vehicles, and not visitors. Remove it")
            )
        if self.count + self.combustion_count > LARGEST_GROUP:
            raise ValueError(
                tr("count and combustion_count are over {most} together. Split the entry", most=LARGEST_GROUP)
            )
        if self.guaranteed and not self.is_visitors:
            raise ValueError(
                tr("guaranteed is for visitors, as other vehicles always charge for their trips. Remove it")
            )
        if self.guaranteed and self.visitors.file is None and self.visitors.wanted_kwh is None:
            raise ValueError(tr("guaranteed needs an energy to guarantee. Set visitors.wanted_kwh"))
        return self


def check_vehicle_count(count: int) -> None:
    if count > MAX_VEHICLES:
        raise ScenarioError(
            tr(
                "[[vehicles]] has {count:,} vehicles and visitors a day in all, and the limit is "
                "{limit:,}. Simulate a part of the site, and scale its results",
                count=count,
                limit=MAX_VEHICLES,
            )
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
