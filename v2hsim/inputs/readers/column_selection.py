"""Select the channel that holds the requested quantity, and determine its unit."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from functools import partial

from v2hsim.core.currency import EURO, in_currency, is_same_currency, written_code
from v2hsim.core.errors import InputError
from v2hsim.inputs.readers import units, vocabulary
from v2hsim.inputs.readers.channels import Channel
from v2hsim.inputs.readers.choices import column_values, likeliest_units
from v2hsim.inputs.readers.known_source import plain, search
from v2hsim.inputs.readers.request import Request, quoted
from v2hsim.inputs.readers.table import Table
from v2hsim.inputs.readers.units import Dimension, Unit, find_unit

Parts = list[Channel]
"""Channels to be summed, such as three phases or two tariff registers. Usually a single channel."""

DIMENSIONS: dict[str, tuple[Dimension, ...]] = {
    "load": ("power", "energy"),
    "pv": ("power", "energy"),
    "prices": ("price",),
    "weather": ("irradiance", "irradiation"),
    "mobility": ("energy", "distance"),
    "schedule": ("power",),
}
_ROLES = {
    "load": ("load", "import", "unnamed", "grid"),
    "pv": ("pv", "unnamed", "export"),
    "prices": ("price", "unnamed", "import", "load", "grid"),
}
_WANTED = {"load": "the load", "pv": "the PV power", "prices": "the price"}


def candidates(table: Table, channels: list[Channel]) -> list[Parts]:
    """Return the best matches for the requested input. Several mean that names and units are ambiguous."""
    request = table.request
    if request.settings.column is not None:
        return [channels_by_setting(request, channels)]
    if known := channels_of_source(table, channels, request.kind):
        return known
    fitting = [channel for channel in channels if is_candidate(request, channel)]
    if request.kind == "prices" and (priced := [channel for channel in fitting if channel.unit]):
        own = prefer(priced, lambda channel: _is_in(channel.unit, request.currency or EURO))
        return [[channel] for channel in own]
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
    possible = possible_columns(request, channels)
    raise request.error(
        f"no column looks like {_WANTED[request.kind]}. It has {list_channels(found)}. "
        f"Check that this is the right file, or choose a column by {request.setting('column')}.",
        setting="column" if possible else None,
        candidates=possible,
    )


def possible_columns(request: Request, channels: list[Channel]) -> list[str | int]:
    """Return the values of `column` that could give the input. Those whose names suggest it come first."""
    roles = _ROLES.get(request.kind, ())
    found = [channel for channel in channels if is_candidate(request, channel)]
    found.sort(key=lambda c: (roles.index(c.role) if c.role in roles else len(roles), c.unit is None))
    sums = [group for group in _group_phases_and_tariffs(found) if len(group) > 1]
    first_of = {group[0]: [group] for group in sums} if request.kind in _ROLES else {}
    return column_values((each for c in found for each in (*first_of.get(c, ()), [c])), channels)


def offer_columns(request: Request, chosen: Parts, channels: list[Channel]) -> None:
    """Record the column in use, and the others that could be chosen."""
    in_use = column_values([chosen], channels) if chosen else []
    request.offer("column", in_use + possible_columns(request, channels) if in_use else [])


def _is_in(unit: Unit | None, currency: str) -> bool:
    return not (unit and unit.currency) or is_same_currency(unit.currency, currency)


def channels_of_source(table: Table, channels: list[Channel], quantity: str) -> list[Parts]:
    """Return the channels in which the table's known source keeps `quantity`, grouped as they are added."""
    columns = table.source.columns
    patterns = columns.get(f"{quantity} in {table.request.site_timezone}") or columns.get(quantity, ())
    choices = []
    for pattern in [patterns] if isinstance(patterns, str) else patterns:
        groups: dict[tuple[str, int], Parts] = defaultdict(list)
        seen: Counter[str] = Counter()
        for channel in channels:
            if channel.column.content == "number" and (found := search(pattern, plain(channel.name))):
                groups[found.string.replace(found[0], "", 1), seen[found.string]].append(channel)
                seen[found.string] += 1
        choices += [list(groups.values())] if groups else []
    # A meter fills the registers that it does not use with zeros.
    used = [choice for choice in choices if re.search("[1-9]", "".join(choice[0][0].column.sample))]
    return next(iter(used if used and quantity == "load" else choices), [])


def is_candidate(request: Request, channel: Channel) -> bool:
    """Return whether a channel could be the input: numeric or named with a unit, and in no wrong unit."""
    if channel.unit and channel.unit.dimension not in DIMENSIONS[request.kind]:
        return False
    if channel.column.content == "text":
        return find_unit(channel.name) is not None
    is_identifier = channel.unit is None and channel.name in vocabulary.IDENTIFIER
    is_unrelated = is_identifier or units.has_unrelated_unit(channel.name)
    return channel.column.content == "number" and not is_unrelated


def ambiguity_error(
    request: Request, options: Parts, channels: list[Channel], wanted: str = ""
) -> InputError:
    """Return the error that asks which of `options` is meant. `channels` are all that the table has."""
    wanted = wanted or _WANTED.get(request.kind, "the values")
    advice = f"Choose one by {request.setting('column')}, with its number or a part of its name."
    groups = _group_phases_and_tariffs(options) if request.kind in _ROLES else [[each] for each in options]
    return request.error(
        f"it is ambiguous which column holds {wanted}: {list_channels(options)}. {advice}",
        setting="column",
        candidates=column_values(groups, channels),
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
            advice = f"Set {request.setting('column')} to one of {list_channels(channels)}."
            problem, possible = (
                f"it has no column of values {quoted(term)}.",
                possible_columns(request, channels),
            )
            raise request.error(f"{problem} {advice}", setting="column", candidates=possible)
        found = prefer(found, lambda channel: channel.column.content == "number")
        if term.isdecimal():  # each matrix of a file has a column of that number
            found = prefer(found, lambda channel: channel.role != "other")
        groups = _group_phases_and_tariffs(found)
        if len(groups) > 1:
            raise ambiguity_error(request, found, channels)
        parts += groups[0]
    return parts


def _matching(channels: list[Channel], term: str) -> list[Channel]:
    spelled, folded, is_number = vocabulary.words(term), term.casefold(), term.isdecimal()
    tests: list[Callable[[Channel], bool]] = [
        lambda channel: is_number and channel.column.number == int(term),
        lambda channel: channel.name == term,
        lambda channel: channel.name.casefold() == folded,
        lambda channel: term.endswith(("+", "-")) and folded in channel.name.casefold(),
        lambda channel: vocabulary.words(channel.name) == spelled,
        lambda channel: f" {spelled} " in f" {vocabulary.words(channel.name)} " and not is_number,
        lambda channel: folded in channel.name.casefold() and (len(term) > 2 or not is_number),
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
        is_energy_beside_power = total.unit and part.unit and total.unit.is_amount > part.unit.is_amount
        is_yield = total.role != "load" and is_energy_beside_power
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
    """Return the unit from the setting, the column, the source, the title or `default`, in that order."""
    request, unit = table.request, _find_unit(table, channel, default)
    if request.currency and not _is_in(unit, request.currency):
        raise request.error(
            f"{channel} is in {unit.symbol}, but tariff.currency is {request.currency}. Set that to "
            f"{unit.currency}, or convert the prices: set {request.setting('unit')} to what one "
            f'{unit.symbol} is worth, in the form "0.85 {request.currency}/{unit.symbol[-3:]}".',
            setting="unit",
        )
    if request.kind in _ROLES:
        as_set = request.settings.unit or unit.symbol
        request.offer(
            "unit", [as_set, *(each for each in _likeliest(request, channel) if each != unit.symbol)]
        )
    return unit


def _fits(request: Request, unit: Unit) -> bool:
    return unit.dimension in DIMENSIONS[request.kind] and (request.kind == "pv" or not unit.is_per_kwp)


def _symbols(request: Request, found: Iterable[Unit]) -> list[str]:
    code = written_code(request.currency or EURO)
    return list(dict.fromkeys(in_currency(unit.symbol, code) for unit in found))


def _likeliest(request: Request, channel: Channel) -> list[str]:
    fitting = filter(partial(_fits, request), units.KNOWN_UNITS)
    return _symbols(request, likeliest_units(fitting, channel, of_trips=request.kind == "mobility"))


def _find_unit(table: Table, channel: Channel, default: str | None) -> Unit:
    request, stated = table.request, channel.unit
    if request.kind == "prices" and channel.name.lower() == "price_eur_per_kwh":
        # Like the scenario's keys, the plain column has eur in its name in any currency.
        stated = units.parse_unit_setting(f"{request.currency or EURO}/kWh", request.currency)

    fits = partial(_fits, request)
    known = _symbols(request, filter(fits, units.KNOWN_UNITS))

    def refusal(problem: str, hint: str = "") -> InputError:
        message = f"{problem} Set {request.setting('unit')} to one of {', '.join(known)}.{hint}"
        return request.error(message, setting="unit", candidates=_likeliest(request, channel))

    if given := request.settings.unit:
        unit = units.parse_unit_setting(given, request.currency)
        if unit is None or not fits(unit):
            raise refusal(f"{quoted(given)} is not a unit for {request.kind}.")
        if stated and stated.symbol != unit.symbol:
            request.note(f"Read {channel} in {unit.symbol}, as set, though the file says {stated.symbol}.")
        return unit
    if stated:
        if not fits(stated):
            raise refusal(f"{channel} is in {stated.symbol}, not a unit for {request.kind}.")
        return stated
    # Skip title lines such as "Contract: 11 kW", where the unit belongs to a number.
    lines = [line for line in table.title if not re.search(r"\d\s?[kKM]?W", line)]
    in_title = {
        unit for unit in map(find_unit, lines) if unit and fits(unit) and not unit.symbol[0].isdigit()
    }
    # A source's title may name the units of other columns than the one that its entry picks.
    if table.source.columns or len(in_title) != 1:
        for unit in filter(None, map(find_unit, table.source.units)):
            if fits(unit):
                return unit
    if units.has_unclear_unit(channel.name):
        raise refusal(f"the unit of {channel} is not stated clearly.", " A multiple is written as 10 Wh.")
    if len(in_title) == 1 and (unit := in_title.pop()):
        request.note(f"The unit {unit.symbol} was taken from the title.")
        return unit
    if default and (unit := units.parse_unit_setting(default, request.currency)):
        request.assumed.add("unit")
        return unit
    raise refusal(f"the unit of {channel} is not stated, so its values are ambiguous.")
