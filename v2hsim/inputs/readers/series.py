"""Load, PV and prices: one series each, from whichever columns hold it."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from v2hsim.core.errors import InputError
from v2hsim.core.timeline import Signal
from v2hsim.inputs.readers import gaps, vocabulary
from v2hsim.inputs.readers.channels import Channel, find_channels
from v2hsim.inputs.readers.choosing import Parts, ambiguity, candidates, could_be, listed, unit_of
from v2hsim.inputs.readers.measuring import Measured, added, is_plain, measure
from v2hsim.inputs.readers.plausibility import warn_of_night_sun, warn_of_size, warn_of_standstill
from v2hsim.inputs.readers.request import Request, Source
from v2hsim.inputs.readers.reshaping import with_row_for_each_time
from v2hsim.inputs.readers.sources import open_table
from v2hsim.inputs.readers.sun import Location, location_of_zone
from v2hsim.inputs.readers.table import Table
from v2hsim.inputs.readers.units import Unit
from v2hsim.scenario.input_file import FileSettings

_PLAIN = {"load": ("load_w", "W"), "prices": ("price_eur_per_kwh", "EUR/kWh")}
_UNIT_SUFFIXES = {"mean": "", "per interval": " per interval", "running total": ", a running total"}


@dataclass(frozen=True, eq=False)
class Reading:
    """A load, PV or price series with an even step and without gaps."""

    signal: Signal
    quantity: str
    """The column of a plain file that the values amount to, such as load_w or pv_ac_w."""
    notes: tuple[str, ...] = ()
    """Each assumption, repair and warning, as a sentence for the user."""


def read_load(source: Source, settings: FileSettings, timezone: str) -> Reading:
    """The household's load in W. `timezone` is the site's."""
    return _read_and_fill(Request(source, "load", settings, timezone))


def read_pv(
    source: Source, settings: FileSettings, timezone: str, *, location: Location | None = None
) -> Reading:
    """PV power, as the reading's `quantity` says. `location` only serves to tell night from day."""
    return _read_and_fill(Request(source, "pv", settings, timezone), location)


def read_prices(source: Source, settings: FileSettings, timezone: str) -> Reading:
    """Prices in EUR/kWh."""
    return _read_and_fill(Request(source, "prices", settings, timezone))


def _read_and_fill(request: Request, location: Location | None = None) -> Reading:
    measured, quantity = examine_series(request, location)
    gaps.check_gaps(request, measured.signal, measured.spread_s)
    return Reading(gaps.filled(request, measured.signal), quantity, request.named_notes())


def examine_series(request: Request, location: Location | None = None) -> tuple[Measured, str]:
    files = _files(request)
    found = [_read(file, is_whole=len(files) == 1) for file in files]
    measured = added([part for part, _ in found], [""])
    signal, (_, quantity) = measured.signal, found[0]
    if request.kind == "pv":
        location = location or location_of_zone(request.site_timezone)
        signal = gaps.with_dark_nights(request, signal, location)
        warn_of_night_sun(request, signal, location)
    signal = gaps.trimmed(request, signal)
    warn_of_size(request, signal, quantity)
    if request.kind != "prices":
        warn_of_standstill(request, signal)
    return replace(measured, signal=signal), quantity


def _files(request: Request) -> list[Request]:
    """ "PL1.csv + PL2.csv + PL3.csv" stands for the sum of three files in one folder."""
    if request.is_pandas or " + " not in request.name or request.kind == "prices":
        return [request]
    with suppress(OSError):
        path = Path(request.name)
        if not path.exists():
            return [replace(request, source=path.parent / name.strip()) for name in path.name.split(" + ")]
    return [request]


def _read(request: Request, *, is_whole: bool) -> tuple[Measured, str]:
    table = with_row_for_each_time(open_table(request))
    channels = find_channels(table)
    parts = _choose(table, channels)
    measured, unit = _measure(table, parts)
    measured = _with_blanks_as_zero(table, parts[0], channels, measured)
    columns = " + ".join(map(str, parts))
    in_unit = unit.symbol + _UNIT_SUFFIXES[measured.nature]
    request.understood.update(
        column=" + ".join(part.name or str(part.column.number) for part in parts), unit=in_unit
    )
    if not is_plain(parts[0]) and not isinstance(request.source, pd.Series):
        request.notes.insert(0, f"Read {columns} in {in_unit}.")
    if request.kind == "load":
        _warn_of_grid_exchange(table, parts[0], channels)
        names = [parts[0].name, "" if request.is_pandas else Path(request.name).stem]
        if is_whole and len(parts) == 1 and any(name in vocabulary.ONE_PHASE for name in names):
            request.note('Warning: this seems to be one phase of three. Add columns or files as "A + B + C".')
    if request.kind == "pv":
        _warn_of_feed_in(request, parts[0], channels)
    quantity = _PLAIN[request.kind][0] if request.kind in _PLAIN else _pv_quantity(request, parts[0], unit)
    return measured, quantity


def _measure(table: Table, parts: Parts) -> tuple[Measured, Unit]:
    request = table.request
    has_default = isinstance(request.source, pd.Series) and request.kind in _PLAIN
    units = [unit_of(table, part, _PLAIN[request.kind][1] if has_default else None) for part in parts]
    measured = measure(table, list(zip(parts, units, strict=True)))
    return added(measured, [part.name for part in parts]), units[0]


def _choose(table: Table, channels: list[Channel]) -> Parts:
    """The best candidate. Meters often give one series twice: as a total, an energy or a power."""
    request = table.request
    options = candidates(request, channels)
    if request.settings.column is not None or (len(options) == 1 and is_plain(options[0][0])):
        return options[0]
    twins = _possible_twins(request, options[0][0], channels) if len(options) == 1 else []
    if len(options) == 1 and (not twins or table.read_whole):
        return options[0]
    trials = [_trial(table, parts) for parts in options + twins] if len(options) <= 3 else [None]
    first = trials[0]
    same = [
        (parts, trial)
        for parts, trial in zip(options + twins, trials, strict=False)
        if first and trial and (trial is first or _are_twins(first, trial))
    ]
    if len(options) > 1 and len({trial.nature for _, trial in same}) < len(options):
        raise ambiguity(request, [channel for parts in options for channel in parts])
    return max(same, key=lambda found: _detail(found[1]))[0] if same else options[0]


def _possible_twins(request: Request, chosen: Channel, channels: list[Channel]) -> list[Parts]:
    def form(channel: Channel) -> tuple[bool, bool]:
        return bool(channel.unit and channel.unit.is_amount), channel.name in vocabulary.REGISTER

    def is_alike(channel: Channel) -> bool:
        is_meter = request.kind == "load" and channel.role == "import" and channel.name in vocabulary.REGISTER
        return channel.role in (chosen.role, "unnamed") or is_meter

    others = [
        c for c in channels if c.unit and could_be(request, c) and is_alike(c) and form(c) != form(chosen)
    ]
    return [[channel] for channel in others[:6]] if request.kind != "prices" else []


def _with_blanks_as_zero(
    table: Table, chosen: Channel, channels: list[Channel], measured: Measured
) -> Measured:
    """Some operators leave a zero blank. That is proven if the meter's total has no more than the column."""
    if measured.nature != "per interval" or table.read_whole:
        return measured
    signal = gaps.trimmed(table.request.trial(), measured.signal)
    for parts in _possible_twins(table.request, chosen, channels) if gaps.gap_share(signal) else []:
        total = _trial(table, parts)
        is_total = total and total.nature == "running total" and _are_twins(total, measured)
        if total and is_total and total.integral <= measured.integral * 1.0001:
            table.request.note(f"Blank values were taken as zero, since {parts[0]} shows no more energy.")
            return replace(measured, signal=replace(signal, values=np.nan_to_num(signal.values)))
    return measured


def _trial(table: Table, parts: Parts) -> Measured | None:
    try:
        return _measure(replace(table, request=table.request.trial()), parts)[0]
    except InputError:
        return None


def _are_twins(one: Measured, other: Measured) -> bool:
    # Readings span one interval less than the same number of energies.
    interval = float(np.nanmax(one.signal.values)) * one.signal.step_s
    allowed = 0.01 * one.integral + interval * ("running total" in (one.nature, other.nature))
    return one.nature != other.nature and abs(one.integral - other.integral) <= allowed


def _detail(measured: Measured) -> tuple[float, bool]:
    """A column that is often blank or coarsely rounded tells less. A total leaves no doubt about labels."""
    values = measured.signal.values
    return round(np.count_nonzero(values > 0) / len(values), 1), measured.nature == "running total"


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
        rivals = [
            c for c in channels if c is not chosen and c.name in vocabulary.HOUSE and could_be(request, c)
        ]
        hint = f' It also has {listed(rivals)}: add columns as "A + B" in {request.setting("column")}.'
        request.note(
            f"Warning: {chosen} is the exchange with the grid. It is the household's load only if there is "
            f"no PV or battery behind the meter.{hint if rivals else ''}"
        )


def _warn_of_feed_in(request: Request, chosen: Channel, channels: list[Channel]) -> None:
    if chosen.role == "export" or (chosen.role == "unnamed" and any(c.role == "import" for c in channels)):
        verb = "is" if chosen.role == "export" else "seems to be"
        request.note(
            f"Warning: {chosen} {verb} what was fed in. It is the PV's output only if none was used."
        )


def _pv_quantity(request: Request, channel: Channel, unit: Unit) -> str:
    if unit.is_per_kwp:
        return "pv_dc_w_per_kwp"
    for text in (request.settings.unit or "", channel.description):
        if (text in vocabulary.DC) != (text in vocabulary.AC):
            return "pv_dc_w" if text in vocabulary.DC else "pv_ac_w"
    request.note(
        "Taken as the AC output of the inverter, which is then not simulated. "
        f'For DC, set {request.setting("unit")} to "{unit.symbol} DC".'
    )
    return "pv_ac_w"
