"""The values of the settings `column` and `unit` that a user may choose from, the most likely first."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from statistics import fmean, median

from v2hsim.inputs.readers.channels import Channel
from v2hsim.inputs.readers.units import Unit

_USUAL = {"power": 600, "price": 0.15, "irradiance": 250, "distance": 30}
"""Typical values in the simulator's units. They only put the candidates in order."""
_USUAL_AMOUNT = {"energy": _USUAL["power"] * 900, "irradiation": _USUAL["irradiance"] * 3600}
_USUAL_TRIP_WS = 6 * 3.6e6
_NUMBER = re.compile(r"\d+(?:\.\d+)?")


def column_values(groups: Iterable[Sequence[Channel]], channels: Sequence[Channel]) -> list[str | int]:
    """Return the value of `column` that selects each group from `channels`: by name, or else by number."""
    names = Counter(channel.name for channel in channels)
    numbers = Counter(channel.column.number for channel in channels)

    def term(channel: Channel, is_added: bool) -> str | int | None:
        name = channel.name.strip()
        if name and names[channel.name] == 1 and not name.isdecimal() and not (is_added and "+" in name):
            return name
        return channel.column.number if numbers[channel.column.number] == 1 else None

    terms = ([term(channel, len(group) > 1) for channel in group] for group in groups)
    values = (each[0] if len(each) == 1 else " + ".join(map(str, each)) for each in terms if None not in each)
    return [value for value in dict.fromkeys(values) if value is not None]


def likeliest_units(units: Iterable[Unit], channel: Channel, *, of_trips: bool) -> list[Unit]:
    """Return the units in the order of how usual the channel's first values would be in them."""
    found = (_NUMBER.search(cell.replace(",", ".")) for cell in channel.column.sample)
    values = [value for number in found if number and 0 < (value := float(number[0])) < math.inf]
    changes = [later - earlier for earlier, later in pairwise(values)]
    # A meter's readings rise by little against their size, and what counts is the rise.
    is_register = len(changes) > 2 and min(changes) >= 0 and 0 < median(changes) < values[0] / 100
    size = median(changes) if is_register else fmean(values or [1])
    usual = _USUAL | _USUAL_AMOUNT | ({"energy": _USUAL_TRIP_WS} if of_trips else {})

    def oddness(unit: Unit) -> tuple[bool, bool, float]:
        ratio = size * unit.factor / usual[unit.dimension]
        return unit.is_per_kwp, is_register and not unit.is_amount, abs(math.log(ratio))

    return sorted(units, key=oddness)
