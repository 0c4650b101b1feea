"""The columns of a trip log that say how far the car went, what it used, and where it was."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from v2hsim.inputs.reading import vocabulary
from v2hsim.inputs.reading.channels import Channel
from v2hsim.inputs.reading.choosing import ambiguity, listed, named, unit_of
from v2hsim.inputs.reading.clock import Clock
from v2hsim.inputs.reading.numerals import read_numbers, unit_suffix
from v2hsim.inputs.reading.table import Column, Table
from v2hsim.inputs.reading.units import Unit, has_foreign_unit, unit_in
from v2hsim.inputs.reading.vocabulary import Words
from v2hsim.inputs.reading.zones import Flags
from v2hsim.timeline import WS_PER_KWH, Floats

HOME = ("home", "at home", "zuhause", "zu hause", "daheim", "heim", "wohnung", "thuis", "huis")
DRIVING = ("driving", "drive", "fahren", "fahrt", "unterwegs", "rijden", "onderweg")

_ENERGY = Words("energ|consum|verbrauch|verbruik", "soe")
_DISTANCE = Words("distan|strecke|entfernung|afstand|kilomet|mileage")
_NOT_OF_THE_TRIP = Words(
    "charg|laden|geladen|capacity|kapazit|odometer|stand$|range|reichweite|100 ?km|per km|speed",
    "soc|km stand|start|end|ende|beginn",
)


@dataclass(frozen=True, eq=False)
class Amounts:
    """Each row's energy and distance. At least one of them is known."""

    energy_kwh: Floats | None
    distance_km: Floats | None


def channels_of(columns: list[Column]) -> list[Channel]:
    return [
        Channel(column.name, column, Clock(None), unit_in(column.name) or unit_in(unit_suffix(column)))
        for column in columns
    ]


def read_amounts(table: Table, columns: list[Column]) -> Amounts:
    request, channels = table.request, channels_of(columns)
    chosen = named(request, channels)[:1] if request.settings.column is not None else []
    energy = _find(table, [c for c in channels if c not in chosen], _ENERGY, "energy") if not chosen else []
    distance = _find(table, channels, _DISTANCE, "distance")
    is_unit_of_distance = getattr(unit_in(request.settings.unit or ""), "dimension", None) == "distance"
    if chosen and (chosen[0] in distance or is_unit_of_distance):
        distance = chosen
    elif chosen:
        energy = chosen
    for found, wanted in ((energy, "the energy of a trip"), (distance, "the distance of a trip")):
        if len(found) > 1:
            raise ambiguity(request, found, wanted)
    if not energy and not distance:
        others = f", only {listed(channels)}" if channels else ""
        raise request.fault(
            f"it has no energy or distance for its trips{others}. Add the column "
            f"energy_kwh or distance_km with its values, or choose one by {request.setting('column')}."
        )
    request.understood["column"] = ", ".join(channel.name for channel in energy + distance)
    return Amounts(
        read_amount(table, energy[0], "kWh", not is_unit_of_distance) if energy else None,
        read_amount(table, distance[0], "km", is_unit_of_distance or not energy) if distance else None,
    )


def _find(table: Table, channels: list[Channel], names: Words, dimension: str) -> list[Channel]:
    found = [
        channel
        for channel in channels
        if (channel.unit.dimension == dimension if channel.unit else channel.name in names)
        and (channel.name not in _NOT_OF_THE_TRIP or vocabulary.words(channel.name).startswith("afstand"))
        and not has_foreign_unit(channel.name)
    ]
    for channel in found:
        if channel.column.content == "empty":
            table.request.note(f"Its column {channel} is empty.")
    found = [channel for channel in found if channel.column.content != "empty"]
    return [channel for channel in found if channel.name in names] or found


def read_amount(table: Table, channel: Channel, usual: str, takes_setting: bool) -> Floats:
    request = table.request
    unit: Unit | None = unit_of(table, channel) if takes_setting and request.settings.unit else channel.unit
    if unit is None:
        request.note(f"{channel} states no unit, and was read in {usual}. See {request.setting('unit')}.")
    elif unit.dimension != ("energy" if usual == "kWh" else "distance"):
        raise request.fault(
            f"{channel} cannot be in {unit.symbol}. Set {request.setting('unit')} to {usual}."
        )
    symbol = unit.symbol if unit else usual
    request.understood["unit"] = ", ".join(filter(None, (request.understood.get("unit"), symbol)))
    factor = 1 if unit is None else unit.factor / WS_PER_KWH if usual == "kWh" else unit.factor
    return read_numbers(table, channel.column) * factor


def says(column: Column, choices: tuple[str, ...]) -> Flags:
    """The rows in which a column of text is one of `choices`."""
    return np.asarray(pc.is_in(pc.utf8_lower(pc.utf8_trim_whitespace(column.cells)), pa.array(choices)))


def place_columns(columns: list[Column]) -> list[Column]:
    """The columns that name places, home among them."""
    return [column for column in columns if column.content == "text" and says(column, HOME).any()]
