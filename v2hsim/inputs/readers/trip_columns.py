"""Find and read the distance, energy and place columns of a trip log, and tell which legs end at home."""

import re
from itertools import permutations
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from v2hsim.core.timeline import WS_PER_KWH, Floats
from v2hsim.inputs.readers import column_selection
from v2hsim.inputs.readers.channels import Channel
from v2hsim.inputs.readers.column_selection import ambiguity_error, channels_by_setting, list_channels
from v2hsim.inputs.readers.number_parsing import read_numbers, unit_suffix
from v2hsim.inputs.readers.request import Request, quoted
from v2hsim.inputs.readers.table import Column, Indices, Mask, Table, bare_text
from v2hsim.inputs.readers.time_axis import TimeAxis
from v2hsim.inputs.readers.timestamps import Millis
from v2hsim.inputs.readers.units import find_unit, has_unclear_unit, has_unrelated_unit, parse_unit_setting
from v2hsim.inputs.readers.vocabulary import Words, words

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
_DESTINATION = Words("destination|ziel|bestemming|arriv|ankunft|aankomst|^end|^eind", "to|nach|naar|end")
_ORIGIN = Words("origin|start|begin|depart|abfahrt|vertrek", "from|von|van")

Names = NDArray[np.str_]


class TripAmounts(NamedTuple):
    """Each row's energy and distance. At least one of them is known."""

    energy_kwh: Floats | None
    distance_km: Floats | None


def channels_of(columns: list[Column]) -> list[Channel]:
    units = [find_unit(column.name) or find_unit(unit_suffix(column)) for column in columns]
    return [Channel(c.name, c, TimeAxis(None), unit) for c, unit in zip(columns, units, strict=True)]


def read_amounts(table: Table, columns: list[Column]) -> TripAmounts:
    request, channels = table.request, channels_of(columns)
    chosen = channels_by_setting(request, channels)[:1] if request.settings.column is not None else []
    energy = [] if chosen else _find_trip_channels(table, channels, _ENERGY, "energy")
    distance = _find_trip_channels(table, channels, _DISTANCE, "distance")
    set_unit = parse_unit_setting(request.settings.unit or "")
    is_unit_of_distance = set_unit is not None and set_unit.dimension == "distance"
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
    takes_setting = is_unit_of_distance or not energy
    distance_km = read_amount(table, distance[0], "km", takes_setting) if distance else odometer_km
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
            if channel.column.content == "number" and re.search(unit, words(channel.name)):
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
    others = [c for c in channels if c.name in _NOT_OF_THE_TRIP and not words(c.name).startswith("afstand")]
    found = [channel for channel in channels_holding(channels, dimension, names) if channel not in others]
    for channel in found:
        if channel.column.content == "empty":
            table.request.note(f"Its column {channel} is empty.")
    found = [channel for channel in found if channel.column.content != "empty"]
    return [channel for channel in found if channel.name in names] or found


def read_amount(table: Table, channel: Channel, usual: str, takes_setting: bool) -> Floats:
    """Return the values in `usual`, kWh or km. `takes_setting`: the setting `unit` applies."""
    request, setting = table.request, table.request.setting("unit")
    needs_setting = (takes_setting and request.settings.unit) or has_unclear_unit(channel.name)
    unit = column_selection.resolve_unit(table, channel) if needs_setting else channel.unit
    if unit is None:
        request.note(f"{channel} states no unit, and was read in {usual}. See {setting}.")
    elif unit.dimension != ("energy" if usual == "kWh" else "distance"):
        raise request.error(f"{channel} cannot be in {unit.symbol}. Set {setting} to {usual}.")
    symbol = unit.symbol if unit else usual
    request.interpretation["unit"] = ", ".join(filter(None, (request.interpretation.get("unit"), symbol)))
    factor = 1 if unit is None else unit.factor / WS_PER_KWH if usual == "kWh" else unit.factor
    return read_numbers(table, channel.column) * factor


def is_one_of(column: Column, choices: tuple[str, ...]) -> Mask:
    """Return the mask of rows whose text, trimmed and in lower case, is one of `choices`."""
    return np.asarray(pc.is_in(bare_text(column.cells), pa.array(choices)))


def ends_at_home(request: Request, columns: list[Column], rows: Indices, parked_ms: Millis) -> Mask:
    """Return whether each leg ends at home. `rows` are in time order, with `parked_ms` between them."""
    texts = [column for column in columns if column.content == "text"]
    places = {column: np.array(bare_text(column.cells).take(rows).to_pylist()) for column in texts}
    homes = [column for column in places if np.isin(places[column], HOME).any()]
    chained = [to for start, to in permutations(places, 2) if _is_chain(places[start], places[to])]
    destinations = [column for column in places if column.name in _DESTINATION]
    at_home = np.ones(len(rows), bool)
    if found := [column for column in destinations + chained if column in homes]:
        at_home[:-1] = np.isin(places[found[0]][:-1], HOME)
        request.note(f"Legs were joined into one trip until {found[0]} says home.")
    elif found := [column for column in homes if column.name in _ORIGIN]:
        at_home[:-1] = np.isin(places[found[0]][1:], HOME)
        request.note(f"Legs were joined into one trip until the next one's {found[0]} says home.")
    elif chained:
        column = next((column for column in chained if column in destinations), chained[0])
        # The stay after the last leg has no end, so give it the length of the longest stay.
        home = pd.Series(np.r_[parked_ms, parked_ms.max()]).groupby(places[column]).sum().idxmax()
        at_home[:-1] = places[column][:-1] == home
        request.note(
            f"Legs were joined into one trip until {column} says {quoted(home)}, where the car is parked "
            'longest. If its wallbox is elsewhere, write "home" for that place.'
        )
    elif doubtful := homes + destinations:
        request.note(
            f"Warning: each row was taken as a whole trip from home and back, whatever {doubtful[0]} says. "
            'If they are legs, give them a column named destination that says "home" when the car is back.'
        )
    return at_home


def _is_chain(origins: Names, destinations: Names) -> bool:
    """Return whether most legs end at a new place and begin where the previous one ended."""
    if len(origins) < 2:
        return False
    return bool((origins != destinations).mean() > 0.5 and (origins[1:] == destinations[:-1]).mean() > 0.7)
