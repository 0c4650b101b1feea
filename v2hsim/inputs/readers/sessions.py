"""Turn a wallbox's log of charging sessions into the trips between them."""

import numpy as np

from v2hsim.core.errors import suggestion
from v2hsim.core.timeline import Period
from v2hsim.inputs.readers.column_selection import channels_by_setting, offer_columns, possible_columns
from v2hsim.inputs.readers.number_parsing import read_numbers
from v2hsim.inputs.readers.request import pluralize, quoted
from v2hsim.inputs.readers.table import Column, Indices, Table
from v2hsim.inputs.readers.timestamps import Millis
from v2hsim.inputs.readers.trip_columns import (
    channels_holding,
    channels_of,
    read_amount,
    read_odometer_km,
    sets_unit_of_distance,
)
from v2hsim.inputs.readers.vocabulary import Words
from v2hsim.mobility import Trips

_VEHICLE = Words(whole="vehicle|fahrzeug|voertuig|vehicule")
_ODOMETER = Words("odometer|kilometerstand|mileage|kilometrage")
_ENERGY = Words("energ|lademenge|geladen")
_REGISTER = Words("meter|zaehler|stand|pric|preis|prijs|co2|per k")


def trips_between_sessions(
    table: Table, columns: list[Column], rows: Indices, times_ms: Millis
) -> tuple[Trips, Period]:
    """Return the trips and their period. `times_ms` are the starts and the ends of the sessions in `rows`."""
    request = table.request
    order = times_ms[0].argsort(kind="stable")
    order = order[_is_chosen_vehicle(table, columns, rows[order])]
    rows, (start_s, end_s) = rows[order], times_ms[:, order] // 1000
    departure_s, arrival_s = np.maximum.accumulate(end_s)[:-1], start_s[1:]
    is_trip, distance_km, energy_kwh = arrival_s > departure_s, None, None
    channels = channels_of(columns)
    odometers = [c for c in channels if c.name in _ODOMETER and c.column.content == "number"]
    readings = read_numbers(table, odometers[0].column)[rows] if odometers else np.zeros(1)
    if request.settings.column is None and (readings > 0).all() and (np.diff(readings) >= 0).all():
        distance_km = amounts = np.diff(read_odometer_km(table, odometers[0])[rows])
        request.interpretation["column"] = odometers[0].name
        basis = f"Its distance is what {odometers[0].column} gained."
    else:
        found = [c for c in channels_holding(channels, "energy", _ENERGY) if c.name not in _REGISTER]
        if not (
            found := found if request.settings.column is None else channels_by_setting(request, channels)
        ):
            raise request.error(
                f"it lists charging sessions, but not their energy. Set {request.setting('column')}.",
                setting="column",
                candidates=possible_columns(request, channels),
            )
        offer_columns(request, found[:1], channels)
        charged_kwh = read_amount(table, found[0], "kWh", not sets_unit_of_distance(request))
        energy_kwh = amounts = np.nan_to_num(charged_kwh[rows][1:])
        request.interpretation["column"] = found[0].name
        basis = "Its energy is what the next one charged, with its losses and without charging elsewhere."
    # What is charged after a pause without a trip, or in a parallel session, belongs to the trip before.
    is_trip &= amounts > 0
    if not is_trip.any():
        raise request.error(
            "it lists charging sessions, but no trip lies between two of them. Export a longer period."
        )
    sums = np.add.reduceat(amounts, np.flatnonzero(is_trip))
    request.note(
        f"It lists {pluralize(len(rows), 'charging session')}. A trip is the time between two. {basis}"
    )
    trips = Trips(
        departure_s[is_trip],
        arrival_s[is_trip],
        None if energy_kwh is None else sums,
        None if distance_km is None else sums,
    )
    return trips, Period(int(trips.departure_s[0]), int(trips.arrival_s[-1]), request.site_timezone)


def _is_chosen_vehicle(table: Table, columns: list[Column], rows: Indices) -> np.ndarray:
    """Return the mask of the sessions of the one vehicle, or of the one that the setting `sheet` names."""
    request = table.request
    column = next((column for column in columns if column.name in _VEHICLE and column.is_text), None)
    names = np.array(
        [name.strip() for name in column.cells.take(rows).to_pylist()] if column else [""] * len(rows)
    )
    vehicles, chosen = sorted(set(names.tolist()) - {""}), request.settings.sheet
    if len(vehicles) > 1 and chosen not in vehicles:
        hint = suggestion(chosen, vehicles) if chosen else ""
        problem = f"it has the sessions of several vehicles: {', '.join(map(quoted, vehicles))}."
        advice = f"Choose one by {request.setting('sheet')}. {hint}".strip()
        if request.row_word == "row":
            raise request.error(f"{problem} Keep the rows of one.")
        busiest = sorted(vehicles, key=lambda name: -np.count_nonzero(names == name))
        raise request.error(f"{problem} {advice}", setting="sheet", candidates=busiest)
    if len(vehicles) > 1:
        request.offer("sheet", [chosen, *vehicles])
    is_chosen = names == (chosen if len(vehicles) > 1 else max(vehicles, default=""))
    if not is_chosen.all():
        request.note(f"Left out {pluralize((~is_chosen).sum(), 'session')} of other or unnamed vehicles.")
    return is_chosen
