"""Read a vehicle's absences from home: from a list of trips, a list of legs, or a location log."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pyarrow.compute as pc

from v2hsim.core.timeline import Floats, Period
from v2hsim.inputs.readers import timezones, trip_columns, vocabulary
from v2hsim.inputs.readers.file_formats import open_table
from v2hsim.inputs.readers.local_clock import rows_to_utc
from v2hsim.inputs.readers.number_parsing import read_numbers
from v2hsim.inputs.readers.request import Request, Source, pluralize, quoted
from v2hsim.inputs.readers.rows import Rows, check_period, drop_empty_rows, sort_and_deduplicate
from v2hsim.inputs.readers.sessions import trips_between_sessions
from v2hsim.inputs.readers.table import Column, Indices, Table
from v2hsim.inputs.readers.time_axis import find_time_axis, given_timezone, resolve_timezone
from v2hsim.inputs.readers.time_columns import TimeColumns, find_time_columns, value_columns
from v2hsim.inputs.readers.timestamps import DAY_MS, NO_TIME, Millis
from v2hsim.inputs.readers.trip_columns import DRIVING, HOME, TripAmounts, is_one_of
from v2hsim.inputs.readers.vocabulary import Words
from v2hsim.mobility import Trips
from v2hsim.scenario.input_file import FileSettings

_DURATION = Words("dura|dauer|duur")
_CHARGING = Words(
    "lade(?:punkt|vorg|station|dauer)|laadpaal|laadsessie|charge ?point|connector|session", "rfid"
)
_OF_TRIPS = Words("depart|abfahrt|vertrek|distan|strecke|afstand|entfernung", "trip|fahrt|rit")
_SESSION_START = Words("start|begin|created|erstellt|plug ?in", "von|from|van")


@dataclass(frozen=True, eq=False)
class _Absences:
    """When each absence begins and ends, and the rows of the table that belong to it."""

    departure_ms: Millis
    arrival_ms: Millis
    rows: Indices
    first_rows: Indices
    """The index in `rows` of each absence's first row."""
    span_ms: tuple[int, int]
    """The start and the end of the period that the table covers."""


@dataclass(frozen=True, eq=False)
class TripsReading:
    """The trips of one vehicle, with the notes made while reading them."""

    trips: Trips
    period: Period
    """The period that the file covers: at least from the first departure to the last arrival."""
    notes: tuple[str, ...] = ()


def read_trips(
    source: Source, settings: FileSettings, timezone: str, *, table: str | None = None
) -> TripsReading:
    """Read one vehicle's trips. `table` is the scenario table of `settings`, if not `inputs.mobility`."""
    return examine_trips(Request(source, "mobility", settings, timezone, table))


def examine_trips(request: Request) -> TripsReading:
    table = open_table(request)
    times, others = find_time_columns(table.columns), value_columns(table.columns)
    with table.all_rows(table.columns):
        if _lists_sessions(table, times, others):
            trips, period = trips_between_sessions(table, others, *_session_times(table, times))
            return TripsReading(trips, period, request.named_notes())
        places = [column for column in others if column.content == "text" and is_one_of(column, HOME).any()]
        ends = _departure_and_arrival(request, times, has_places=bool(places))
        amounts = trip_columns.read_amounts(table, others)
        if ends and not any(is_one_of(column, DRIVING).any() for column in places):
            absences = _from_trips(table, *ends, others, amounts)
        else:
            absences, amounts = _from_location_log(table, places[0], others, amounts)
        trips = Trips(
            absences.departure_ms // 1000,
            absences.arrival_ms // 1000,
            _sum_per_absence(table, absences, amounts.energy_kwh, "energy"),
            _sum_per_absence(table, absences, amounts.distance_km, "distance"),
            vehicle=_label(table, "vehicle"),
            household=_label(table, "household"),
            synthetic=_label(table, "source") == "synthetic",
        )
    _check_magnitude(request, trips)
    period = Period(absences.span_ms[0] // 1000, absences.span_ms[1] // 1000, request.site_timezone)
    return TripsReading(trips, period, request.named_notes())


def _lists_sessions(table: Table, times: list[TimeColumns], others: list[Column]) -> bool:
    """Return whether the rows are stays at a charge point. They name one, and no departure or distance."""
    is_of_trips = any(column.name in _OF_TRIPS for column in table.columns)
    is_of_charging = any(column.name in _CHARGING for column in others) and not is_of_trips
    return len(times) > 1 and (table.source.lists_sessions or is_of_charging)


def _session_times(table: Table, times: list[TimeColumns]) -> tuple[Indices, Millis]:
    start = next((time for time in times if time.name in _SESSION_START), times[0])
    end = next(time for time in times if time is not start)
    starts, ends = start.read(table), end.read(table)
    if (is_open := (starts.ms != NO_TIME) & (ends.ms < 0)).any():  # the car is still plugged in
        for own, other in zip(end.parts.values(), start.parts.values(), strict=True):
            own.cells = pc.if_else(is_open, other.cells, own.cells)
    return read_event_times(table, "stay", start, end, None)


def _departure_and_arrival(
    request: Request, times: list[TimeColumns], *, has_places: bool
) -> tuple[TimeColumns, TimeColumns] | None:
    """Return the departure and arrival columns of a trip list, or None for a location log."""
    arrivals = [time for time in times if time.name in vocabulary.ARRIVAL]
    departures = [time for time in times if time.name in vocabulary.DEPARTURE and time not in arrivals]
    if departures and arrivals:
        return departures[0], arrivals[0]
    if times and has_places:
        return None
    raise request.error(
        "it does not say when the car is away. Give it columns of times named departure and arrival, "
        'or a column of times and one of places that include "home".'
    )


def _from_trips(
    table: Table, departure: TimeColumns, arrival: TimeColumns, others: list[Column], amounts: TripAmounts
) -> _Absences:
    request = table.request
    values = next(values for values in amounts if values is not None)
    rows, (departure_ms, arrival_ms) = read_event_times(table, "trip", departure, arrival, values)
    order = _checked_order(table, rows, departure_ms, arrival_ms, values[rows])
    rows, departure_ms, arrival_ms = rows[order], departure_ms[order], arrival_ms[order]
    is_back = trip_columns.ends_at_home(request, others, rows, departure_ms[1:] - arrival_ms[:-1])
    if charging := [column for column in others if column.name in _CHARGING]:
        reading = "Its rows were read as times away from home."
        request.note(f"Warning: {charging[0]} suggests a log of charging. {reading}")
    first_rows = np.flatnonzero(np.r_[True, is_back[:-1]])
    span_ms = int(departure_ms[0]), int(arrival_ms[-1])
    return _Absences(departure_ms[first_rows], arrival_ms[is_back], rows, first_rows, span_ms)


def read_event_times(
    table: Table, event: Literal["trip", "stay"], start: TimeColumns, end: TimeColumns, amounts: Floats | None
) -> tuple[Indices, Millis]:
    """Return the rows that have a time or an amount, and their start and end times in UTC as two arrays."""
    request = table.request
    start_word, end_word = ("departure", "arrival") if event == "trip" else ("arrival", "departure")
    starts, ends = start.read(table), end.read(table)
    times_ms = np.array([starts.ms, ends.ms])
    rows = np.flatnonzero((times_ms != NO_TIME).any(axis=0) | (amounts is not None and ~np.isnan(amounts)))
    times_ms = times_ms[:, rows]
    incomplete = rows[(times_ms == NO_TIME).any(axis=0)]
    table.refuse_rows(incomplete, f"the {event} lacks its {start_word} or its {end_word}. Add it.")
    check_period(request, times_ms.ravel(), np.tile(table.line_numbers(len(starts.ms))[rows], 2))
    shares_a_date = start.parts.get("date", start) is end.parts.get("date")
    if shares_a_date and (is_overnight := times_ms[1] < times_ms[0]).any():
        request.note(f"The {end_word} was put on the next day for {pluralize(is_overnight.sum(), event)}.")
        times_ms[1] += is_overnight * DAY_MS
    if starts.is_utc != ends.is_utc:
        advice = "Give both one, or none."
        raise request.error(f"only one of {start_word} and {end_word} has an offset from UTC. {advice}")
    if starts.is_utc:
        request.interpretation["timezone"] = "given with each time"
        request.note_unused("timezone", "the times state their own offset")
        return rows, times_ms
    request.interpretation["timezone"] = zone = resolve_timezone(table, start)
    if given_timezone(table, start) is None:
        request.assumed.add("timezone")
    # Trip generators often ignore daylight saving time, which shows as a time in the hour skipped in spring.
    if len(skipped_ms := times_ms.ravel()[timezones.skipped(times_ms.ravel(), zone)]):
        finding = timezones.skipped_message(int(skipped_ms[0]), zone)
        zone = timezones.noted_standard_time(request, zone, int(skipped_ms[0]), finding)
        request.interpretation["timezone"] = zone
    return rows, timezones.to_utc(times_ms, zone, is_series=False)


def _checked_order(
    table: Table, rows: Indices, departure_ms: Millis, arrival_ms: Millis, values: Floats
) -> Indices:
    """Return the indices that sort trips by departure, without duplicates. Raise if any overlap."""
    request = table.request
    backwards = rows[arrival_ms // 1000 <= departure_ms // 1000]
    table.refuse_rows(backwards, "the arrival is not after the departure. Correct the times.")
    order = departure_ms.argsort(kind="stable")
    is_repeat = np.all([np.diff(column[order]) == 0 for column in (departure_ms, arrival_ms, values)], axis=0)
    if is_repeat.any():
        request.note(f"Left out {pluralize(is_repeat.sum(), 'repeated row')}.")
        order = order[np.r_[True, ~is_repeat]]
    if len(overlaps := np.flatnonzero(departure_ms[order[1:]] < arrival_ms[order[:-1]])):
        earlier, later = map(table.line_of, rows[order[overlaps[0] : overlaps[0] + 2]])
        problem = f"the trip overlaps that in {request.line_name(earlier)}"
        advice = "Correct the times, or join the two."
        raise request.error(f"{problem}: it departs before the car is back. {advice}", later, earlier)
    return order


def _from_location_log(
    table: Table, place: Column, others: list[Column], amounts: TripAmounts
) -> tuple[_Absences, TripAmounts]:
    """Return the absences in a location log, whose rows each hold until the time of the next."""
    request = table.request
    axis = find_time_axis(table.columns)
    stamps, _ = axis.read(table, len(place.cells))
    lines = table.line_numbers(len(stamps.ms))
    is_home, has_place = is_one_of(place, HOME), ~is_one_of(place, ("",))
    log = drop_empty_rows(request, Rows(stamps.ms, np.where(has_place, is_home, np.nan), lines))
    check_period(request, log.time_ms, log.lines)
    zone = "given with each time"
    if not stamps.is_utc:
        given = given_timezone(table, axis.main)
        log, zone = rows_to_utc(request, log, given or request.site_timezone, is_assumed=given is None)
    request.interpretation["timezone"] = zone
    log = sort_and_deduplicate(request, log, last_wins=False)
    if (is_unknown := np.isnan(log.values)).any():
        raise request.error(f"{place} is empty. Say where the car is.", log.lines[is_unknown][0])
    rows = np.searchsorted(lines, log.lines)
    is_away = ~is_home[rows]
    if not is_away.any():
        advice = "For no car, use --mobility none."
        raise request.error(f"it is empty of trips: {place} always says home. {advice}")
    edges_ms = np.r_[log.time_ms, log.time_ms[-1] + _last_length_ms(table, log.time_ms, rows, others)]
    changes = np.flatnonzero(np.diff(is_away, prepend=False, append=False))
    request.note(f"A trip is each stretch in which {place} does not say home.")
    if is_away[0] or is_away[-1]:
        request.note("It begins or ends away from home. That trip was cut where the file does.")
    first_rows = np.r_[0, np.cumsum(is_away)][changes[::2]]
    span_ms = int(edges_ms[0]), int(edges_ms[-1])
    absences = _Absences(edges_ms[changes[::2]], edges_ms[changes[1::2]], rows[is_away], first_rows, span_ms)
    # Some logs count driving as negative, and list charging on the way in the same column.
    is_driving = is_one_of(place, DRIVING)
    is_parked = ~is_driving if is_driving.any() else is_home

    def driven(values: Floats | None) -> Floats | None:
        if values is None:
            return None
        values = np.where(is_parked | (np.isnan(values) & ~is_driving), 0, values)
        return -values if np.nansum(values) < 0 else values

    return absences, TripAmounts(*map(driven, amounts))


def _last_length_ms(table: Table, time_ms: Millis, rows: Indices, others: list[Column]) -> int:
    """Return the last row's length: from a duration column in any unit, or else the shortest step."""
    steps_ms = np.diff(time_ms)
    for column in others:
        if column.content == "number" and (column.name in vocabulary.TIME or column.name in _DURATION):
            lengths = read_numbers(table, column)[rows]
            unit_ms = steps_ms[0] / lengths[0] if lengths[0] > 0 else 0
            if lengths[-1] > 0 and np.isclose(lengths[:-1] * unit_ms, steps_ms).mean() > 0.8:
                return round(lengths[-1] * unit_ms)
    return int(steps_ms.min())


def _sum_per_absence(table: Table, absences: _Absences, values: Floats | None, what: str) -> Floats | None:
    if values is None:
        return None
    values = values[absences.rows]
    table.refuse_rows(absences.rows[np.isnan(values)], f"the trip's {what} is missing. Add it.")
    sums = np.add.reduceat(values, absences.first_rows)
    negative = absences.rows[absences.first_rows[sums < 0]]
    table.refuse_rows(negative, f"the trip's {what} is negative. Give what was used as a positive number.")
    return sums


def _label(table: Table, name: str) -> str | None:
    """Return the value of the column vehicle, household or source, which generated trip files have."""
    column = next((c for c in table.columns if c.name.lower() == name and c.content == "text"), None)
    if column is None:
        return None
    from v2hsim.vehicle import PRESETS  # Imported late, as it brings in numba.

    found = {text.strip().lower() for text in column.cells.unique().to_pylist()} - {""}
    if len(found) > 1 and name == "vehicle":
        raise table.request.error(f"it has trips of several vehicles: {', '.join(sorted(found))}. Keep one.")
    label = min(found)
    known = {"vehicle": tuple(PRESETS), "household": ("family", "retiree")}.get(name)
    if known and (len(found) > 1 or label not in known):
        table.request.note(f"The {name} {quoted(label)} is none of {', '.join(known)}, and was ignored.")
        return None
    return label


def _check_magnitude(request: Request, trips: Trips) -> None:
    for values, most, unit in ((trips.energy_kwh, 300, "kWh"), (trips.distance_km, 2000, "km")):
        if values is not None and values.mean() > most:
            advice = f"Check the unit, {request.setting('unit')}."
            request.note(f"Warning: a mean of {values.mean():,.0f} {unit} a trip is implausible. {advice}")
