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
from v2hsim.inputs.readers.units import (
    MILES,
    Unit,
    find_unit,
    has_unclear_unit,
    has_unrelated_unit,
    parse_unit_setting,
)
from v2hsim.inputs.readers.vocabulary import UNIT, Words, words
from v2hsim.scenario.routine import KM_PER_MILE

HOME = ("home", "at home", "zuhause", "zu hause", "daheim", "heim", "wohnung", "thuis", "huis")
DRIVING = ("driving", "drive", "fahren", "fahrt", "unterwegs", "rijden", "onderweg")

_ENERGY = Words("energ|consum|verbrauch|verbruik", "soe")
_DISTANCE = Words("distan|strecke|entfernung|afstand|kilomet|mileage")
_NOT_OF_THE_TRIP = Words(
    "charg|laden|geladen|capacity|kapazit|odometer|stand$|range|reichweite|100 ?km|per km|speed"
    "|rekup|recup|regen|durchschn|average|gemiddeld",
    f"soc|km stand|start|end|ende|beginn|avg|ø|(?:k?wh |per |100 ?){MILES}|k?wh km"
    f"|(?:km|{MILES}) (?:per )?kwh",
)
_ODOMETER = Words(
    r"odometer|(?:km|kilometer|tacho|teller|begin|eind|end) ?stand|\b(?:start|end)(?:ing)? mile",
    "odo|km (?:start|beginn?|ende?)|mile(?:s|age) (?:start|end)",
)
_CONSUMPTIONS = {
    pattern.format(length): (factor / km, exponent)
    for length, km in (("km", 1.0), (rf"{MILES}\b", KM_PER_MILE))
    for pattern, factor, exponent in (
        (r"kwh (?:\w+ )?100 ?{}", 0.01, 1),
        (r"kwh (?:per |pro )?{}", 1.0, 1),
        (r"\bwh (?:per |pro )?{}", 0.001, 1),
        (r"\b{} (?:per |pro )?kwh", 1.0, -1),
    )
}
"""Patterns of consumption units, as `vocabulary.words` spells them. kWh/km is factor * value ** exponent."""
_OF_MILES = Words("mileage", f"{MILES}|100mi|mph|mpge?")
_DESTINATION = Words("destination|ziel|bestemming|arriv|ankunft|aankomst|^end|^eind", "to|nach|naar|end")
_ORIGIN = Words("origin|start|begin|depart|abfahrt|vertrek", "from|von|van")
_USUAL_UNITS = {"kWh": ("kWh", "Wh"), "km": ("km", "mi", "m")}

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
    is_unit_of_distance = sets_unit_of_distance(request)
    if chosen and (chosen[0] in distance or (is_unit_of_distance and _is_no_energy(chosen[0]))):
        distance = chosen
    elif chosen:
        energy = chosen
    for found, wanted in ((energy, "the energy of a trip"), (distance, "the distance of a trip")):
        if len(found) > 1:
            raise ambiguity_error(request, found, channels, wanted)
    odometer_km = None if distance else _by_odometer(table, channels)
    if not energy and not distance and odometer_km is None:
        possible = column_selection.possible_columns(request, channels)
        others = f", only {list_channels(channels)}" if channels else ""
        raise request.error(
            f"it has no energy or distance for its trips{others}. Add the column "
            f"energy_kwh or distance_km with its values, or choose one by {request.setting('column')}.",
            setting="column" if possible else None,
            candidates=possible,
        )
    column_selection.offer_columns(request, chosen or energy or distance, channels)
    names = [*(channel.name for channel in energy + distance), request.interpretation.get("column")]
    request.interpretation["column"] = ", ".join(filter(None, names))
    energy_kwh = read_amount(table, energy[0], "kWh", not is_unit_of_distance) if energy else None
    takes_setting = is_unit_of_distance or not energy
    distance_km = read_amount(table, distance[0], "km", takes_setting) if distance else odometer_km
    if is_unit_of_distance and distance_km is None:
        request.note_unused("unit", "the file has no distances")
    if energy and not chosen and energy[0].name not in _ENERGY:
        request.note(f"{energy[0]} was taken as the energy of a trip. See {request.setting('column')}.")
    if energy_kwh is None and distance_km is not None:
        energy_kwh = _by_consumption(table, channels, distance_km)
    return TripAmounts(energy_kwh, distance_km)


def sets_unit_of_distance(request: Request) -> bool:
    unit = parse_unit_setting(request.settings.unit or "")
    return unit is not None and unit.dimension == "distance"


def _is_no_energy(channel: Channel) -> bool:
    return channel.unit is None or channel.unit.dimension != "energy"


def read_odometer_km(table: Table, channel: Channel) -> Floats:
    is_set = sets_unit_of_distance(table.request)
    unit = column_selection.resolve_unit(table, channel) if is_set else _stated_distance_unit(table, channel)
    table.request.interpretation["unit"] = unit.symbol if unit else "km"
    return read_numbers(table, channel.column) * (unit.factor if unit else 1)


def _stated_distance_unit(table: Table, channel: Channel) -> Unit | None:
    """Return the unit in a distance's name, its cells or a column of units. None means km.

    Raise if these contradict each other, or if there is none but the file speaks of miles.
    """
    request = table.request
    columns = [column for column in table.columns if column.name in UNIT and column.content == "text"]
    texts = [text for column in columns for text in column.filled.unique().to_pylist()]
    beside = map(find_unit, [unit_suffix(channel.column), *([] if channel.unit else texts)])
    found = {unit for unit in beside if unit and unit.dimension == "distance"} | {channel.unit} - {None}
    if len(found) > 1:
        symbols = " and ".join(sorted(unit.symbol for unit in found if unit))
        raise request.error(f"{channel} is given both in {symbols}. Use one unit throughout.")
    if not found:
        for text in (channel.name, *(column.name for column in table.columns), *table.title):
            if text in _OF_MILES and "km" not in words(text).split():
                problem = f"{channel} states no unit, and {quoted(text)} suggests miles."
                advice = f"Set {request.setting('unit')} to mi or km."
                raise request.error(f"{problem} {advice}", setting="unit", candidates=["mi", "km"])
    return next(iter(found), None)


def _by_odometer(table: Table, channels: list[Channel]) -> Floats | None:
    readings = [c for c in channels if c.name in _ODOMETER and c.column.content == "number"]
    if len(readings) != 2:
        return None
    first, second = (read_odometer_km(table, channel) for channel in readings)
    table.request.interpretation["column"] = f"{readings[0].name}, {readings[1].name}"
    table.request.note(f"The distance is the difference of {readings[0]} and {readings[1]}.")
    return second - first if np.nansum(second - first) >= 0 else first - second


def _by_consumption(table: Table, channels: list[Channel], distance_km: Floats) -> Floats | None:
    """Return each trip's energy from a column such as kWh/100 km, if every trip has a value there."""
    for channel in channels:
        for unit, (factor, exponent) in _CONSUMPTIONS.items():
            if channel.column.content == "number" and re.search(unit, words(channel.name)):
                with np.errstate(divide="ignore", invalid="ignore"):
                    energy_kwh = read_numbers(table, channel.column) ** exponent * factor * distance_km
                if (np.isfinite(energy_kwh) == np.isfinite(distance_km)).all():
                    operation = "times" if exponent > 0 else "divided by"
                    table.request.note(f"The energy is the distance {operation} {channel}.")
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
    others += [c for c in channels if c.name in _ODOMETER or (c.name in UNIT and c.column.content == "text")]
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
    unit = channel.unit
    if needs_setting:
        unit = column_selection.resolve_unit(table, channel)
    elif usual == "km":
        unit = _stated_distance_unit(table, channel)
    if unit is None:
        request.note(f"{channel} states no unit, and was read in {usual}. See {setting}.")
        request.assumed.add("unit")
    elif unit.dimension != ("energy" if usual == "kWh" else "distance"):
        problem = f"{channel} cannot be in {unit.symbol}. Set {setting} to {usual}."
        raise request.error(problem, setting="unit", candidates=_USUAL_UNITS[usual])
    symbol = unit.symbol if unit else usual
    request.offer("unit", [*request.choices.get("unit", ()), symbol, *_USUAL_UNITS[usual]])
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
