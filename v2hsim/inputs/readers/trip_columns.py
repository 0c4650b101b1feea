"""Find and read the distance, energy and place columns of a trip log."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from v2hsim.core.timeline import WS_PER_KWH, Floats
from v2hsim.inputs.readers import vocabulary
from v2hsim.inputs.readers.channels import Channel
from v2hsim.inputs.readers.column_selection import (
    ambiguity_error,
    channels_by_setting,
    list_channels,
    resolve_unit,
)
from v2hsim.inputs.readers.number_parsing import read_numbers, unit_suffix
from v2hsim.inputs.readers.table import Column, Mask, Table
from v2hsim.inputs.readers.time_axis import TimeAxis
from v2hsim.inputs.readers.units import (
    Unit,
    find_unit,
    has_unclear_unit,
    has_unrelated_unit,
    parse_unit_setting,
)
from v2hsim.inputs.readers.vocabulary import Words

HOME = ("home", "at home", "zuhause", "zu hause", "daheim", "heim", "wohnung", "thuis", "huis")
DRIVING = ("driving", "drive", "fahren", "fahrt", "unterwegs", "rijden", "onderweg")

_ENERGY = Words("energ|consum|verbrauch|verbruik", "soe")
_DISTANCE = Words("distan|strecke|entfernung|afstand|kilomet|mileage")
_NOT_OF_THE_TRIP = Words(
    "charg|laden|geladen|capacity|kapazit|odometer|stand$|range|reichweite|100 ?km|per km|speed"
    "|rekup|recup|regen|durchschn|average|gemiddeld",
    "soc|km stand|start|end|ende|beginn|avg|ø",
)
_ODOMETER = Words(
    "odometer|(?:km|kilometer|tacho|teller|begin|eind|end) ?stand", "odo|km (?:start|beginn?|ende?)"
)
_CONSUMPTIONS = {r"kwh (?:\w+ )?100 ?km": 0.01, r"kwh (?:per |pro )?km": 1.0, r"\bwh (?:per |pro )?km": 0.001}
"""Patterns of consumption units, as `vocabulary.words` spells them, and their factors to kWh/km."""


@dataclass(frozen=True, eq=False)
class TripAmounts:
    """Each row's energy and distance. At least one of them is known."""

    energy_kwh: Floats | None
    distance_km: Floats | None


def channels_of(columns: list[Column]) -> list[Channel]:
    return [
        Channel(column.name, column, TimeAxis(None), find_unit(column.name) or find_unit(unit_suffix(column)))
        for column in columns
    ]


def read_amounts(table: Table, columns: list[Column]) -> TripAmounts:
    request, channels = table.request, channels_of(columns)
    chosen = channels_by_setting(request, channels)[:1] if request.settings.column is not None else []
    energy = (
        _find_trip_channels(table, [c for c in channels if c not in chosen], _ENERGY, "energy")
        if not chosen
        else []
    )
    distance = _find_trip_channels(table, channels, _DISTANCE, "distance")
    is_unit_of_distance = (
        getattr(parse_unit_setting(request.settings.unit or ""), "dimension", None) == "distance"
    )
    if chosen and (chosen[0] in distance or is_unit_of_distance):
        distance = chosen
    elif chosen:
        energy = chosen
    for found, wanted in ((energy, "the energy of a trip"), (distance, "the distance of a trip")):
        if len(found) > 1:
            raise ambiguity_error(request, found, wanted)
    odometer_km = None if distance else _by_odometer(table, channels)
    if not energy and not distance and odometer_km is None:
        others = f", only {list_channels(channels)}" if channels else ""
        raise request.error(
            f"it has no energy or distance for its trips{others}. Add the column "
            f"energy_kwh or distance_km with its values, or choose one by {request.setting('column')}."
        )
    names = [*(channel.name for channel in energy + distance), request.interpretation.get("column")]
    request.interpretation["column"] = ", ".join(filter(None, names))
    energy_kwh = read_amount(table, energy[0], "kWh", not is_unit_of_distance) if energy else None
    distance_km = (
        read_amount(table, distance[0], "km", is_unit_of_distance or not energy) if distance else odometer_km
    )
    if energy and not chosen and energy[0].name not in _ENERGY:
        request.note(f"{energy[0]} was taken as the energy of a trip. See {request.setting('column')}.")
    if energy_kwh is None and distance_km is not None:
        energy_kwh = _by_consumption(table, channels, distance_km)
    return TripAmounts(energy_kwh, distance_km)


def _by_odometer(table: Table, channels: list[Channel]) -> Floats | None:
    readings = [c for c in channels if c.name in _ODOMETER and c.column.content == "number"]
    if len(readings) != 2:
        return None
    first, second = (read_numbers(table, c.column) * (c.unit.factor if c.unit else 1) for c in readings)
    table.request.interpretation["column"] = f"{readings[0].name}, {readings[1].name}"
    table.request.note(f"The distance is the difference of {readings[0]} and {readings[1]}.")
    return second - first if np.nansum(second - first) >= 0 else first - second


def _by_consumption(table: Table, channels: list[Channel], distance_km: Floats) -> Floats | None:
    """Return each trip's energy from a column such as kWh/100 km, if every trip has a value there."""
    for channel in channels:
        for unit, kwh_per_km in _CONSUMPTIONS.items():
            if channel.column.content == "number" and re.search(unit, vocabulary.words(channel.name)):
                energy_kwh = read_numbers(table, channel.column) * kwh_per_km * distance_km
                if (np.isnan(energy_kwh) == np.isnan(distance_km)).all():
                    table.request.note(f"The energy is the distance times {channel}.")
                    return energy_kwh
        if channel.name in _ENERGY:
            table.request.note(f"{channel} was not used: the energy follows from the distance.")
    return None


def channels_holding(channels: list[Channel], dimension: str, names: Words) -> list[Channel]:
    """Return the channels with a unit of `dimension`, and those without a unit whose name is in `names`."""
    found = [c for c in channels if (c.unit.dimension == dimension if c.unit else c.name in names)]
    return [channel for channel in found if not has_unrelated_unit(channel.name)]


def _find_trip_channels(table: Table, channels: list[Channel], names: Words, dimension: str) -> list[Channel]:
    found = [
        channel
        for channel in channels_holding(channels, dimension, names)
        if channel.name not in _NOT_OF_THE_TRIP or vocabulary.words(channel.name).startswith("afstand")
    ]
    for channel in found:
        if channel.column.content == "empty":
            table.request.note(f"Its column {channel} is empty.")
    found = [channel for channel in found if channel.column.content != "empty"]
    return [channel for channel in found if channel.name in names] or found


def read_amount(table: Table, channel: Channel, usual: str, takes_setting: bool) -> Floats:
    request = table.request
    needs_setting = (takes_setting and request.settings.unit) or has_unclear_unit(channel.name)
    unit: Unit | None = resolve_unit(table, channel) if needs_setting else channel.unit
    if unit is None:
        request.note(f"{channel} states no unit, and was read in {usual}. See {request.setting('unit')}.")
    elif unit.dimension != ("energy" if usual == "kWh" else "distance"):
        raise request.error(
            f"{channel} cannot be in {unit.symbol}. Set {request.setting('unit')} to {usual}."
        )
    symbol = unit.symbol if unit else usual
    request.interpretation["unit"] = ", ".join(filter(None, (request.interpretation.get("unit"), symbol)))
    factor = 1 if unit is None else unit.factor / WS_PER_KWH if usual == "kWh" else unit.factor
    return read_numbers(table, channel.column) * factor


def is_one_of(column: Column, choices: tuple[str, ...]) -> Mask:
    """Return the mask of rows whose text, trimmed and in lower case, is one of `choices`."""
    return np.asarray(pc.is_in(pc.utf8_lower(pc.utf8_trim_whitespace(column.cells)), pa.array(choices)))


def place_columns(columns: list[Column]) -> list[Column]:
    """Return the text columns in which at least one row says "home" or a synonym."""
    return [column for column in columns if column.content == "text" and is_one_of(column, HOME).any()]
