"""Read the stays of visiting vehicles from a list of arrivals and departures."""

from dataclasses import dataclass

import numpy as np

from v2hsim.core.timeline import Floats
from v2hsim.inputs.readers.column_selection import (
    ambiguity_error,
    channels_by_setting,
    list_channels,
    offer_columns,
    prefer,
)
from v2hsim.inputs.readers.file_formats import open_table
from v2hsim.inputs.readers.request import Request, Source, pluralize
from v2hsim.inputs.readers.table import Column, Table
from v2hsim.inputs.readers.time_columns import TimeColumns, find_time_columns, value_columns
from v2hsim.inputs.readers.trip_columns import channels_holding, channels_of, read_amount
from v2hsim.inputs.readers.trips import read_event_times
from v2hsim.inputs.readers.vocabulary import Words
from v2hsim.mobility import Visits
from v2hsim.scenario.input_file import FileSettings
from v2hsim.scenario.visitors import MOST_WANTED_KWH

# A stay starts with an arrival, where a trip starts with a departure.
_ARRIVAL = Words("arriv|ankunft|einfahrt|aankomst|begin|start|plug ?in", "von|from|van|arr|in")
_DEPARTURE = Words(
    "depart|abfahrt|abreise|ausfahrt|vertrek|leav|unplug|plug ?out|ende|eind|endzeit|enddat|endtime",
    "end|stop|bis|to|until|tot|dep|out",
)
_WANTED = Words("energ|want|request|demand|bedarf|wunsch|lademenge")
_NOT_WANTED = Words("capacity|kapazit|capacit|100 ?km|per km|meter|stand$", "soc|start|end")


@dataclass(frozen=True, eq=False)
class VisitsReading:
    """The stays of visiting vehicles, with the notes made while reading them."""

    visits: Visits
    notes: tuple[str, ...] = ()


def read_visits(source: Source, settings: FileSettings, timezone: str, *, table: str) -> VisitsReading:
    """Read visitors' stays, which may overlap. `table` is the scenario table that holds `settings`."""
    return examine_visits(Request(source, "mobility", settings, timezone, table))


def examine_visits(request: Request) -> VisitsReading:
    table = open_table(request)
    times, others = find_time_columns(table.columns), value_columns(table.columns)
    with table.all_rows(table.columns):
        ends = _arrival_and_departure(request, times)
        wanted_kwh = _wanted_kwh(table, others)
        rows, (arrival_ms, departure_ms) = read_event_times(table, "stay", *ends, wanted_kwh)
    if (is_backwards := departure_ms // 1000 <= arrival_ms // 1000).any():
        advice = "Correct the times."
        if is_backwards.all():
            advice = "If these are one car's trips, name the file as trips."
        raise table.error(f"the departure is not after the arrival. {advice}", rows[is_backwards][0])
    if wanted_kwh is not None and (unstated := np.isnan(wanted_kwh[rows]).sum()):
        count = pluralize(unstated, "stay")
        request.note(f"No energy is stated for {count}: such a visitor takes what it gets.")
    wanted_kwh = np.full(len(rows), np.nan) if wanted_kwh is None else wanted_kwh[rows]
    table.refuse_rows(rows[wanted_kwh < 0], "the energy wanted is negative. Give it as a positive number.")
    if (is_huge := wanted_kwh > MOST_WANTED_KWH).any():
        problem = f"{wanted_kwh[is_huge][0]:,.0f} kWh is more than a vehicle holds."
        advice = f"Correct it, or set {request.setting('unit')}."
        raise table.error(f"{problem} {advice}", rows[is_huge][0], setting="unit", candidates=["Wh"])
    # Duplicate rows are kept, because two cars can arrive and leave together.
    stays = np.column_stack([arrival_ms, departure_ms, np.nan_to_num(wanted_kwh, nan=-1)])
    if repeats := len(stays) - len(np.unique(stays, axis=0)):
        request.note(f"Kept {pluralize(repeats, 'repeated row')}, each as a visitor of its own.")
    order = arrival_ms.argsort(kind="stable")
    visits = Visits(arrival_ms[order] // 1000, departure_ms[order] // 1000, wanted_kwh[order])
    return VisitsReading(visits, request.named_notes())


def _arrival_and_departure(request: Request, times: list[TimeColumns]) -> tuple[TimeColumns, TimeColumns]:
    arrivals = [time for time in times if time.name in _ARRIVAL and time.own_name not in _DEPARTURE]
    departures = [time for time in times if time.name in _DEPARTURE and time not in arrivals]
    if not (arrivals and departures):
        raise request.error(
            "it does not say when visitors come and go. "
            "Give it columns named arrival and departure, each with date and time, and a row for each stay."
        )
    if len(arrivals) > 1 or len(departures) > 1:
        request.note(f"A stay was taken to last from {arrivals[0].own_name} to {departures[0].own_name}.")
    return arrivals[0], departures[0]


def _wanted_kwh(table: Table, columns: list[Column]) -> Floats | None:
    """Return each row's requested energy (NaN for an empty cell), or None if there is no such column."""
    request, channels = table.request, channels_of(columns)
    if request.settings.column is not None:
        found = channels_by_setting(request, channels)[:1]
    else:
        found = channels_holding(channels, "energy", _WANTED)
        found = [c for c in found if c.name not in _NOT_WANTED and c.column.content != "empty"]
        found = prefer(found, lambda channel: channel.name in _WANTED)
    if len(found) > 1:
        raise ambiguity_error(request, found, channels, "the energy wanted")
    offer_columns(request, found, channels)
    if not found and channels:
        request.note(
            f"No energy wanted was found in {list_channels(channels)}, so visitors take what they get. "
            f"Name its column wanted_kwh, or set {request.setting('column')}."
        )
    return read_amount(table, found[0], "kWh", takes_setting=True) if found else None
