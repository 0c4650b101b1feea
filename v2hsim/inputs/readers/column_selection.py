"""Select the channel that holds the requested quantity, and determine its unit."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import partial

from v2hsim.core.errors import InputError
from v2hsim.inputs.readers import vocabulary
from v2hsim.inputs.readers.channels import Channel
from v2hsim.inputs.readers.request import Request, quoted
from v2hsim.inputs.readers.table import Table
from v2hsim.inputs.readers.units import (
    Dimension,
    Unit,
    find_unit,
    has_unclear_unit,
    has_unrelated_unit,
    parse_unit_setting,
    units_of,
)

Parts = list[Channel]
"""Channels to be summed, such as three phases or two tariff registers. Usually a single channel."""

DIMENSIONS: dict[str, tuple[Dimension, ...]] = {
    "load": ("power", "energy"),
    "pv": ("power", "energy"),
    "prices": ("price",),
    "weather": ("irradiance", "irradiation"),
    "mobility": ("energy", "distance"),
}
_ROLES = {
    "load": ("load", "import", "unnamed", "grid"),
    "pv": ("pv", "unnamed", "export"),
    "prices": ("price", "unnamed", "import", "load", "grid"),
}
_WANTED = {"load": "the load", "pv": "the PV power", "prices": "the price"}


def candidates(request: Request, channels: list[Channel]) -> list[Parts]:
    """Return the best matches for the requested input. Several mean that names and units are ambiguous."""
    if request.settings.column is not None:
        return [channels_by_setting(request, channels)]
    fitting = [channel for channel in channels if is_candidate(request, channel)]
    if request.kind == "prices" and (priced := [channel for channel in fitting if channel.unit]):
        return [[channel] for channel in priced]
    for role in _ROLES[request.kind]:
        if found := [channel for channel in fitting if channel.role == role]:
            if role == "pv" and all(channel.name in vocabulary.STRING for channel in found):
                # A single PV string is not the whole plant, whose column may have a generic name.
                found += [channel for channel in fitting if channel.role == "unnamed" and channel.unit]
            return _break_ties(found)
    if len(fitting) == 1 and fitting[0].role == "other" and len(channels) == 1:
        return [fitting]
    found = [channel for channel in channels if channel.column.content != "empty"]
    if not found:
        raise request.error("it has no column of values, or that column is empty. Export it again.")
    raise request.error(
        f"no column looks like {_WANTED[request.kind]}. It has {list_channels(found)}. "
        f"Check that this is the right file, or choose a column by {request.setting('column')}."
    )


def is_candidate(request: Request, channel: Channel) -> bool:
    """Return whether a channel could be the input: numeric or named with a unit, and in no wrong unit."""
    if channel.unit and channel.unit.dimension not in DIMENSIONS[request.kind]:
        return False
    if channel.column.content == "text":
        return find_unit(channel.name) is not None
    is_identifier = channel.unit is None and channel.name in vocabulary.IDENTIFIER
    return channel.column.content == "number" and not has_unrelated_unit(channel.name) and not is_identifier


def ambiguity_error(request: Request, options: Iterable[Channel], wanted: str = "") -> InputError:
    wanted = wanted or _WANTED.get(request.kind, "the values")
    return request.error(
        f"it is ambiguous which column holds {wanted}: {list_channels(options)}. "
        f"Choose one by {request.setting('column')}, with its number or a part of its name."
    )


def list_channels(channels: Iterable[Channel]) -> str:
    names = [f"{c}" + (f" ({c.column.number})" if c.name and not c.category else "") for c in channels]
    return ", ".join(names[:24]) + (f" and {len(names) - 24} more" if len(names) > 24 else "")


def channels_by_setting(request: Request, channels: list[Channel]) -> Parts:
    """Return the channels that the setting `column` selects."""
    wanted = str(request.settings.column).strip()
    terms = [wanted] if _matching(channels, wanted) else [term.strip() for term in wanted.split("+")]
    parts = []
    for term in terms:
        if not (found := _matching(channels, term)):
            raise request.error(
                f"it has no column of values {quoted(term)}. Set {request.setting('column')} to one of "
                f"{list_channels(channels)}."
            )
        found = prefer(found, lambda channel: channel.column.content == "number")
        if term.isdecimal():  # each matrix of a file has a column of that number
            found = prefer(found, lambda channel: channel.role != "other")
        groups = _group_phases_and_tariffs(found)
        if len(groups) > 1:
            raise ambiguity_error(request, found)
        parts += groups[0]
    return parts


def _matching(channels: list[Channel], term: str) -> list[Channel]:
    spelled = vocabulary.words(term)
    tests: list[Callable[[Channel], bool]] = [
        lambda channel: term.isdecimal() and channel.column.number == int(term),
        lambda channel: channel.name == term,
        lambda channel: channel.name.casefold() == term.casefold(),
        lambda channel: term.endswith(("+", "-")) and term.casefold() in channel.name.casefold(),
        lambda channel: vocabulary.words(channel.name) == spelled,
        lambda channel: f" {spelled} " in f" {vocabulary.words(channel.name)} " and not term.isdecimal(),
        lambda channel: (
            term.casefold() in channel.name.casefold() and (len(term) > 2 or not term.isdecimal())
        ),
    ]
    return next(filter(None, (list(filter(test, channels)) for test in tests)), [])


def _break_ties(found: list[Channel]) -> list[Parts]:
    found = prefer(found, lambda channel: channel.unit is not None)
    found = prefer(found, lambda channel: channel.column.content == "number")
    found = prefer(found, partial(_is_total_of, found))
    if not found[0].unit:
        found = prefer(found, lambda channel: not _is_row_counter(channel))
        found = prefer(found, lambda channel: channel.name in vocabulary.VALUE)
    if all(channel.name in vocabulary.DC or channel.name in vocabulary.AC for channel in found):
        found = prefer(found, lambda channel: channel.name in vocabulary.AC)
    return _group_phases_and_tariffs(found)


def _is_total_of(channels: list[Channel], total: Channel) -> bool:
    """Return whether `total` sums up the other channels, as "Load, total" does "Load, kitchen".

    "Heat pump, total" does not cover "Load, kitchen", and no device's total covers the whole house.
    """
    if total.name not in vocabulary.TOTAL:
        return False
    stem = [word for word in vocabulary.TOTAL.removed_from(total.name).split() if not find_unit(word)]

    def covers(part: Channel) -> bool:
        if part.name in vocabulary.HOUSE and total.name not in vocabulary.HOUSE:
            return False
        # An inverter logs its total yield beside all kinds of powers.
        is_yield = (
            total.role != "load" and total.unit and part.unit and total.unit.is_amount > part.unit.is_amount
        )
        is_named_alike = all(word in vocabulary.words(part.name) or word in vocabulary.VALUE for word in stem)
        return is_yield or is_named_alike or part.name in vocabulary.STRING

    return all(covers(part) for part in channels if part.name not in vocabulary.TOTAL)


def prefer(channels: list[Channel], test: Callable[[Channel], bool]) -> list[Channel]:
    """Return the channels that pass `test`, or all of them if none does."""
    return list(filter(test, channels)) or channels


def _is_row_counter(channel: Channel) -> bool:
    first = [str(cell).removesuffix(".0") for cell in channel.column.cells[:3].to_pylist()]
    return first in (["0", "1", "2"], ["1", "2", "3"])


def _group_phases_and_tariffs(channels: list[Channel]) -> list[Parts]:
    """Group the channels whose names differ only in the phase or the tariff."""
    by_stem: dict[tuple[str, Unit | None], Parts] = defaultdict(list)
    for channel in channels:
        stem = vocabulary.TARIFF.removed_from(vocabulary.PHASE.removed_from(channel.name))
        by_stem[stem, channel.unit].append(channel)
    groups = []
    for (stem, _), members in by_stem.items():
        names = [vocabulary.words(channel.name) for channel in members]
        # "Load A" and "Load B" may be two houses. Phases come in threes.
        is_split = all(name in vocabulary.TARIFF for name in names) or len(names) == 3
        if len(set(names)) < len(names):
            groups += [[channel] for channel in members]
        elif stem in names:
            groups.append([members[names.index(stem)]])
        else:
            groups += [members] if is_split else [[channel] for channel in members]
    return groups


def resolve_unit(table: Table, channel: Channel, default: str | None = None) -> Unit:
    """Return the channel's unit from the setting, the column, the title or `default`, in that order."""
    request = table.request
    dimensions = DIMENSIONS[request.kind]

    def fits(unit: Unit) -> bool:
        return unit.dimension in dimensions and (request.kind == "pv" or not unit.is_per_kwp)

    known = list(filter(fits, units_of(*dimensions)))
    advice = f"Set {request.setting('unit')} to one of {', '.join(unit.symbol for unit in known)}."
    if given := request.settings.unit:
        unit = parse_unit_setting(given)
        if unit is None or not fits(unit):
            raise request.error(f"{quoted(given)} is not a unit for {request.kind}. {advice}")
        if channel.unit and channel.unit != unit:
            request.note(
                f"Read {channel} in {unit.symbol}, as set, though the file says {channel.unit.symbol}."
            )
        return unit
    if channel.unit:
        if not fits(channel.unit):
            raise request.error(
                f"{channel} is in {channel.unit.symbol}, not a unit for {request.kind}. {advice}"
            )
        return channel.unit
    if has_unclear_unit(channel.name):
        raise request.error(
            f"the unit of {channel} is not stated clearly. {advice} A multiple is written as 10 Wh."
        )
    # Skip title lines such as "Contract: 11 kW", where the unit belongs to a number.
    in_title = {find_unit(line) for line in table.title if not re.search(r"\d\s?[kKM]?W", line)} & set(known)
    if len(in_title) == 1 and (unit := in_title.pop()):
        request.note(f"The unit {unit.symbol} was taken from the title.")
        return unit
    if default and (unit := find_unit(default)):
        return unit
    raise request.error(f"the unit of {channel} is not stated, so its values are ambiguous. {advice}")
