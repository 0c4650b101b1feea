"""Read load, PV and price series."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from v2hsim.core.currency import CURRENCY_NAMES, EURO, in_currency, is_same_currency
from v2hsim.core.errors import InputError
from v2hsim.core.timeline import Signal
from v2hsim.inputs.readers import column_selection, gaps, vocabulary
from v2hsim.inputs.readers.channels import Channel, find_channels
from v2hsim.inputs.readers.column_selection import Parts, is_candidate, list_channels, resolve_unit
from v2hsim.inputs.readers.file_formats import open_table
from v2hsim.inputs.readers.place import stated_location
from v2hsim.inputs.readers.plausibility import check_magnitude, check_night_generation, check_stuck_values
from v2hsim.inputs.readers.raw_series import (
    RawSeries,
    centred_on_moments,
    has_plain_names,
    read_raw_series,
    sum_series,
)
from v2hsim.inputs.readers.request import Request, Source
from v2hsim.inputs.readers.solar_noon import read_by_the_sun
from v2hsim.inputs.readers.table import Table
from v2hsim.inputs.readers.units import Unit
from v2hsim.inputs.zones import Location, location_of_zone
from v2hsim.scenario.input_file import FileSettings

_PLAIN = {"load": ("load_w", "W"), "prices": ("price_eur_per_kwh", "EUR/kWh")}
_OTHER_CURRENCY = vocabulary.Words(whole="|".join(code.lower() for code in CURRENCY_NAMES if code != "EUR"))
_UNIT_SUFFIXES = {"mean": "", "per interval": " per interval", "running total": ", a running total"}


@dataclass(frozen=True, eq=False)
class Reading:
    """A load, PV or price series with an even step and without gaps."""

    signal: Signal
    quantity: str
    """The standard column name of what was read, such as load_w or pv_ac_w."""
    span_s: tuple[int, int]
    """The start and the end of the file's period. A signal that is centred on moments reaches beyond it."""
    notes: tuple[str, ...] = ()
    """Each assumption, repair and warning, as a sentence for the user."""


def read_load(source: Source, settings: FileSettings, timezone: str) -> Reading:
    """Read the household's load in W. `timezone` is the site's."""
    return _read_and_fill(Request(source, "load", settings, timezone))


def read_space_heat(source: Source, settings: FileSettings, timezone: str) -> Reading:
    """Read the demand for space heat in W, as a load is read."""
    return _read_heat(source, settings, timezone, "space_heat")


def read_hot_water(source: Source, settings: FileSettings, timezone: str) -> Reading:
    """Read the demand for hot water in W, as a load is read."""
    return _read_heat(source, settings, timezone, "hot_water")


def _read_heat(source: Source, settings: FileSettings, timezone: str, demand: str) -> Reading:
    return _read_and_fill(heat_request(source, settings, timezone, demand))


def heat_request(source: Source, settings: FileSettings, timezone: str, demand: str) -> Request:
    return Request(source, "load", settings, timezone, f"inputs.{demand}", heat=demand)


def read_pv(
    source: Source, settings: FileSettings, timezone: str, *, location: Location | None = None
) -> Reading:
    """Read PV power: AC, DC or DC per kWp (see `Reading.quantity`). `location` determines night hours."""
    return _read_and_fill(Request(source, "pv", settings, timezone), location)


def read_prices(source: Source, settings: FileSettings, timezone: str, *, currency: str = EURO) -> Reading:
    """Read electricity prices per kWh. A file that states another currency is refused."""
    return _read_and_fill(Request(source, "prices", settings, timezone, currency=currency))


def _read_and_fill(request: Request, location: Location | None = None) -> Reading:
    raw, quantity = examine_series(request, location)
    gaps.check_gaps(request, raw.signal, raw.averaged_s)
    (signal,) = centred_on_moments(request, raw.time_base, gaps.fill_gaps(request, raw.signal))
    return Reading(signal, quantity, (raw.signal.start_s, raw.signal.end_s), request.named_notes())


def examine_series(request: Request, location: Location | None = None) -> tuple[RawSeries, str]:
    """Return the series before gap filling and its `Reading.quantity`, noting implausible values."""
    files = _split_file_sum(request)
    found = [_read_file(file, location, is_whole=len(files) == 1) for file in files]
    raw = sum_series([part for part, _ in found])
    signal, (_, quantity) = raw.signal, found[0]
    if request.kind == "pv":
        location = location or location_of_zone(request.site_timezone)
        signal = gaps.zero_night_gaps(request, signal, location)
        check_night_generation(request, signal, location)
    signal = gaps.trim_empty_ends(request, signal)
    check_magnitude(request, signal, quantity)
    if request.kind != "prices" and not request.heat:  # heat is often constant for a day, and 0 for months
        check_stuck_values(request, signal)
    return replace(raw, signal=signal), quantity


def _split_file_sum(request: Request) -> list[Request]:
    """Return a request for each file of a source such as "PL1.csv + PL2.csv + PL3.csv"."""
    if not isinstance(request.source, str | Path) or " + " not in request.name or request.kind == "prices":
        return [request]
    with suppress(OSError):
        path = Path(request.name)
        if not path.exists():
            return [replace(request, source=path.parent / name.strip()) for name in path.name.split(" + ")]
    return [request]


def _read_file(request: Request, location: Location | None, *, is_whole: bool) -> tuple[RawSeries, str]:
    table = open_table(request)
    channels = find_channels(table)
    parts = _choose(table, channels)
    column_selection.offer_columns(request, parts, channels)
    series = _with_units(table, parts)
    if request.kind == "pv":
        found = read_by_the_sun(table, series, stated_location(table) or location)
    else:
        found = read_raw_series(table, series)
    raw, unit = _added(table, parts, found), series[0][1]
    if len({unit for _, unit in series}) > 1:  # the setting would hold for all of them
        request.offer("unit", [])
    raw = _with_blanks_as_zero(table, parts[0], channels, raw)
    request.interpretation["column"] = " + ".join(part.name or str(part.column.number) for part in parts)
    request.interpretation["unit"] = in_unit = unit.symbol + _UNIT_SUFFIXES[raw.value_type]
    if unit.currency and not is_same_currency(unit.currency, EURO):
        request.interpretation["currency"] = unit.currency
    if not has_plain_names(parts[0]) and not isinstance(request.source, pd.Series):
        request.notes.insert(0, f"Read {' + '.join(map(str, parts))} in {in_unit}.")
    if request.kind == "load" and not request.heat:
        _warn_of_grid_exchange(table, parts[0], channels)
        names = [parts[0].name, "" if request.is_pandas else Path(request.name).stem]
        if is_whole and len(parts) == 1 and any(name in vocabulary.ONE_PHASE for name in names):
            request.note('Warning: this seems to be one phase of three. Add columns or files as "A + B + C".')
    if request.kind == "pv":
        _warn_of_feed_in(request, parts[0], channels)
    quantity = _PLAIN[request.kind][0] if request.kind in _PLAIN else _pv_quantity(table, parts[0], unit)
    return raw, quantity


def _with_units(table: Table, parts: Parts) -> list[tuple[Channel, Unit]]:
    request = table.request
    has_default = isinstance(request.source, pd.Series) and request.kind in _PLAIN
    default = in_currency(_PLAIN[request.kind][1], request.currency or EURO) if has_default else None
    if request.kind == "prices" and parts[0].name in _OTHER_CURRENCY:
        default = None
    return [(part, resolve_unit(table, part, default)) for part in parts]


def _added(table: Table, parts: Parts, found: list[RawSeries]) -> RawSeries:
    """Return the sum of the parts. Tariffs take turns, and so do bidding zones that replaced each other."""
    request = table.request
    is_chosen_zone = request.kind == "prices" and (
        request.settings.column is None
        or parts in column_selection.channels_of_source(table, parts, "prices")
    )
    return sum_series(
        found, take_turns=is_chosen_zone or all(part.name in vocabulary.TARIFF for part in parts)
    )


def _choose(table: Table, channels: list[Channel]) -> Parts:
    """Return the channels to read. Of a series given twice, as power and as energy, take the better one."""
    request = table.request
    if request.heat and request.settings.column is None:
        # The names by which a load is found would lead to the electricity beside the heat.
        possible = [channel for channel in channels if is_candidate(request, channel)]
        possible = [channel for channel in possible if channel.name.startswith(request.heat)] or possible
        if len(possible) > 1:
            raise column_selection.ambiguity_error(request, possible, channels, "the heat")
        if possible:
            return possible
    options = column_selection.candidates(table, channels)
    is_settled = has_plain_names(options[0][0]) or column_selection.channels_of_source(
        table, channels, request.kind
    )
    if request.settings.column is not None or (len(options) == 1 and is_settled):
        return options[0]
    alternatives = _alternative_channels(request, options[0][0], channels) if len(options) == 1 else []
    if len(options) == 1 and (not alternatives or table.read_all_rows):
        return options[0]
    trials = [(parts, _try_read(table, parts)) for parts in options + alternatives if len(options) <= 3]
    first = trials[0][1] if trials else None
    read = [(parts, raw) for parts, raw in trials if raw]
    same = [(parts, raw) for parts, raw in read if first and (raw is first or _have_same_energy(first, raw))]
    if len(options) > 1 and len({trial.value_type for _, trial in same}) < len(options):
        rivals = [channel for parts in options for channel in parts]
        raise column_selection.ambiguity_error(request, rivals, channels)
    return max(same, key=lambda found: _quality_rank(found[1]))[0] if same else options[0]


def _alternative_channels(request: Request, chosen: Channel, channels: list[Channel]) -> list[Parts]:
    def form(channel: Channel) -> tuple[bool, bool]:
        return bool(channel.unit and channel.unit.is_amount), channel.name in vocabulary.REGISTER

    def is_alike(channel: Channel) -> bool:
        is_meter = request.kind == "load" and channel.role == "import" and channel.name in vocabulary.REGISTER
        return channel.role in (chosen.role, "unnamed") or is_meter

    others = [c for c in channels if c.unit and is_candidate(request, c) and form(c) != form(chosen)]
    return [[channel] for channel in others if is_alike(channel)][:6] if request.kind != "prices" else []


def _with_blanks_as_zero(table: Table, chosen: Channel, channels: list[Channel], raw: RawSeries) -> RawSeries:
    """Set blank values to zero if the file's meter readings show that no energy is missing."""
    if raw.value_type != "per interval" or table.read_all_rows:
        return raw
    signal = gaps.trim_empty_ends(table.request.scratch_copy(), raw.signal)
    for parts in _alternative_channels(table.request, chosen, channels) if gaps.gap_share(signal) else []:
        total = _try_read(table, parts)
        is_total = total and total.value_type == "running total" and _have_same_energy(total, raw)
        if total and is_total and total.integral <= raw.integral * 1.0001:
            table.request.note(f"Blank values were taken as zero, since {parts[0]} shows no more energy.")
            return replace(raw, signal=replace(signal, values=np.nan_to_num(signal.values)))
    return raw


def _try_read(table: Table, parts: Parts) -> RawSeries | None:
    trial = replace(table, request=table.request.scratch_copy())
    try:
        return _added(trial, parts, read_raw_series(trial, _with_units(trial, parts)))
    except InputError:
        return None


def _have_same_energy(one: RawSeries, other: RawSeries) -> bool:
    # N meter readings cover only N − 1 intervals, so allow a difference of one interval's energy.
    interval = float(np.nanmax(one.signal.values)) * one.signal.step_s
    allowed = 0.01 * one.integral + interval * ("running total" in (one.value_type, other.value_type))
    return one.value_type != other.value_type and abs(one.integral - other.integral) <= allowed


def _quality_rank(raw: RawSeries) -> tuple[float, bool, int]:
    """Return a sort key: the share of positive values, then a timing that is not assumed, then the length."""
    values = raw.signal.values
    share = round(int(np.count_nonzero(values > 0)) / len(values), 1)
    is_register = raw.value_type == "running total"
    return (
        share,
        not raw.time_base.is_label_assumed,
        int(np.count_nonzero(~np.isnan(values))) * 2 + is_register,
    )


def _warn_of_grid_exchange(table: Table, chosen: Channel, channels: list[Channel]) -> None:
    request = table.request
    in_title = set(map(vocabulary.role_of, table.title))
    if chosen.role == "unnamed" and in_title & {"export", "pv"} and not in_title & {"load", "import"}:
        request.note(
            "Warning: its title speaks of feed-in or generation, not of consumption. Check the file."
        )
    roles = {channel.role for channel in channels if channel.column.content == "number"}
    # A file that has a load besides the grid's columns comes from a system that measures the house.
    is_from_meter = "export" in roles and not (chosen.role == "load" and roles & {"import", "grid", "pv"})
    if chosen.role in ("import", "grid") or is_from_meter:
        houses = [channel for channel in channels if channel.name in vocabulary.HOUSE]
        rivals = [channel for channel in houses if channel is not chosen and is_candidate(request, channel)]
        hint = f' It also has {list_channels(rivals)}: add columns as "A + B" in {request.setting("column")}.'
        request.note(
            f"Warning: {chosen} is the exchange with the grid. It is the household's load only if there is "
            f"no PV or battery behind the meter.{hint if rivals else ''}"
        )


def _warn_of_feed_in(request: Request, chosen: Channel, channels: list[Channel]) -> None:
    if chosen.role == "export" or (chosen.role == "unnamed" and any(c.role == "import" for c in channels)):
        verb = "is" if chosen.role == "export" else "seems to be"
        caveat = "It is the PV's output only if none was used."
        request.note(f"Warning: {chosen} {verb} what was fed in. {caveat}")


def _pv_quantity(table: Table, channel: Channel, unit: Unit) -> str:
    request = table.request
    if unit.is_per_kwp:
        return "pv_dc_w_per_kwp"
    for text in (request.settings.unit or "", channel.description, *table.source.units):
        if (text in vocabulary.DC) != (text in vocabulary.AC):
            return "pv_dc_w" if text in vocabulary.DC else "pv_ac_w"
    advice = f'For DC, set {request.setting("unit")} to "{unit.symbol} DC".'
    if offered := request.choices["unit"]:
        request.offer("unit", [offered[0], f"{unit.symbol} DC", *offered])
    request.note(f"Taken as the AC output of the inverter, which is then not simulated. {advice}")
    return "pv_ac_w"
