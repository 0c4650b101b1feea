"""Stays of visitors, from a list of arrivals and departures."""

import numpy as np

from v2hsim.core.timeline import Floats
from v2hsim.inputs.readers.choosing import ambiguity, listed, named
from v2hsim.inputs.readers.clock import zone_of
from v2hsim.inputs.readers.dates import DAY_MS, NO_TIME, Millis
from v2hsim.inputs.readers.moments import Moment, find_moments
from v2hsim.inputs.readers.readings import VisitsReading
from v2hsim.inputs.readers.request import Request, counted
from v2hsim.inputs.readers.rows import check_period
from v2hsim.inputs.readers.sources import open_table
from v2hsim.inputs.readers.table import Column, Table
from v2hsim.inputs.readers.trip_columns import channels_of, read_amount
from v2hsim.inputs.readers.trips import Places, ends_in_utc
from v2hsim.inputs.readers.units import has_foreign_unit
from v2hsim.inputs.readers.vocabulary import Words
from v2hsim.mobility import Visits
from v2hsim.scenario.visitors import MOST_WANTED_KWH

# A stay starts with an arrival, where a trip starts with a departure.
_COMING = Words("arriv|ankunft|einfahrt|aankomst|begin|start|plug ?in", "von|from|van|arr|in")
_GOING = Words(
    "depart|abfahrt|abreise|ausfahrt|vertrek|leav|unplug|plug ?out|ende|eind|endzeit|enddat|endtime",
    "end|stop|bis|to|until|tot|dep|out",
)
_WANTED = Words("energ|want|request|demand|bedarf|wunsch|lademenge")
_NOT_WANTED = Words("capacity|kapazit|capacit|100 ?km|per km|meter|stand$", "soc|start|end")


def read_visits(request: Request) -> VisitsReading:
    table = open_table(request)
    moments = find_moments(table.columns)
    times = {column for moment in moments for column in moment.parts.values()}
    others = [column for column in table.columns if column not in times and column.content != "time"]
    with table.whole(table.columns):
        ends = _arrival_and_departure(request, moments)
        wanted_kwh = _wanted_kwh(table, others)
        rows, (arrival_ms, departure_ms) = _times(table, *ends, wanted_kwh)
    if wanted_kwh is not None and (unstated := np.isnan(wanted_kwh[rows]).sum()):
        request.note(
            f"No energy is stated for {counted(unstated, 'stay')}: such a visitor takes what it gets."
        )
    wanted_kwh = np.full(len(rows), np.nan) if wanted_kwh is None else wanted_kwh[rows]
    if (is_negative := wanted_kwh < 0).any():
        raise table.fault(
            "the energy wanted is negative. Give it as a positive number.", rows[is_negative][0]
        )
    if (is_huge := wanted_kwh > MOST_WANTED_KWH).any():
        raise table.fault(
            f"{wanted_kwh[is_huge][0]:,.0f} kWh is more than a vehicle holds. "
            f"Correct it, or set {request.setting('unit')}.",
            rows[is_huge][0],
        )
    _note_repeats(request, np.column_stack([arrival_ms, departure_ms, np.nan_to_num(wanted_kwh, nan=-1)]))
    order = arrival_ms.argsort(kind="stable")
    visits = Visits(arrival_ms[order] // 1000, departure_ms[order] // 1000, wanted_kwh[order])
    return VisitsReading(visits, request.named_notes())


def _arrival_and_departure(request: Request, moments: list[Moment]) -> tuple[Moment, Moment]:
    arrivals = [moment for moment in moments if moment.name in _COMING and moment.own_name not in _GOING]
    departures = [moment for moment in moments if moment.name in _GOING and moment not in arrivals]
    if not (arrivals and departures):
        raise request.fault(
            "it does not say when visitors come and go. "
            "Give it columns named arrival and departure, each with date and time, and a row for each stay."
        )
    if len(arrivals) > 1 or len(departures) > 1:
        request.note(f"A stay was taken to last from {arrivals[0].own_name} to {departures[0].own_name}.")
    return arrivals[0], departures[0]


def _times(
    table: Table, arrival: Moment, departure: Moment, wanted_kwh: Floats | None
) -> tuple[Places, Millis]:
    """The rows that hold a stay, and its arrival and departure in UTC."""
    request = table.request
    comes, goes = arrival.read(table), departure.read(table)
    both_ms = np.array([comes.ms, goes.ms])
    is_stay = (both_ms != NO_TIME).any(axis=0) | (wanted_kwh is not None and ~np.isnan(wanted_kwh))
    rows = np.flatnonzero(is_stay)
    both_ms = both_ms[:, rows]
    if (is_blank := (both_ms == NO_TIME).any(axis=0)).any():
        raise table.fault("the stay lacks its arrival or its departure. Add it.", rows[is_blank][0])
    check_period(request, both_ms.ravel(), np.tile(rows + table.first_line, 2))
    shares_a_date = arrival.parts.get("date", arrival) is departure.parts.get("date")
    if shares_a_date and (is_late := both_ms[1] < both_ms[0]).any():
        request.note(f"The departure was put on the next day for {counted(is_late.sum(), 'stay')}.")
        both_ms[1] += is_late * DAY_MS
    if comes.is_utc != goes.is_utc:
        raise request.fault(
            "only one of arrival and departure has an offset from UTC. Give both one, or none."
        )
    if not comes.is_utc:
        both_ms = ends_in_utc(request, both_ms, zone_of(table, arrival))
    if (is_backwards := both_ms[1] // 1000 <= both_ms[0] // 1000).any():
        cure = (
            "If these are one car's trips, name the file as trips."
            if is_backwards.all()
            else "Correct the times."
        )
        raise table.fault(f"the departure is not after the arrival. {cure}", rows[is_backwards][0])
    return rows, both_ms


def _wanted_kwh(table: Table, columns: list[Column]) -> Floats | None:
    """Each row's energy, with NaN for an empty cell. None if there is no such column."""
    request, channels = table.request, channels_of(columns)
    if request.settings.column is not None:
        found = named(request, channels)[:1]
    else:
        found = [
            channel
            for channel in channels
            if (channel.unit.dimension == "energy" if channel.unit else channel.name in _WANTED)
            and channel.name not in _NOT_WANTED
            and channel.column.content != "empty"
            and not has_foreign_unit(channel.name)
        ]
        found = [channel for channel in found if channel.name in _WANTED] or found
    if len(found) > 1:
        raise ambiguity(request, found, "the energy wanted")
    if not found:
        if channels:
            request.note(
                f"No energy wanted was found in {listed(channels)}, so visitors take what they get. "
                f"Name its column wanted_kwh, or set {request.setting('column')}."
            )
        return None
    return read_amount(table, found[0], "kWh", takes_setting=True)


def _note_repeats(request: Request, stays: Floats) -> None:
    """Two cars may well come and go together, so unlike a trip, a repeated stay is kept."""
    if repeats := len(stays) - len(np.unique(stays, axis=0)):
        request.note(f"Kept {counted(repeats, 'repeated row')}, each as a visitor of its own.")
