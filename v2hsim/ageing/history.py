"""Each store's state of charge through a run, with the car's trips filled in."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from v2hsim.core.timeline import Floats
from v2hsim.engine.case import Case
from v2hsim.engine.replay import Replay
from v2hsim.engine.states import states_at
from v2hsim.vehicle import VehicleLevels, arrive

STEP_S = 60


class History(NamedTuple):
    """The state of charge changes evenly between these moments."""

    time_s: Floats
    soc: Floats


class Absence(NamedTuple):
    departure_s: int
    arrival_s: int
    trip_ws: float


def histories(case: Case, replay: Replay) -> dict[str, History]:
    """Return the history of "vehicle" and of "battery", for a case with at most one vehicle."""
    period, absences = case.supply.period, list(_absences(case))
    just_left_s = np.array([absence.departure_s + 1 for absence in absences], np.int64)
    times_s = np.union1d(np.arange(period.start_s, period.end_s, STEP_S), [*just_left_s, period.end_s])
    states = states_at(case, replay, times_s)
    vehicle_soc, battery_soc = states["vehicle"], states["battery"]

    # A run holds the car's state while it is away, and takes the whole trip at its arrival.
    pieces, home_from = [], 0
    for absence, left in zip(absences, np.searchsorted(times_s, just_left_s), strict=True):
        pieces.append((times_s[home_from:left], vehicle_soc[home_from:left]))
        pieces.append(on_the_road(case.vehicles[0].thresholds, absence, vehicle_soc[left]))
        home_from = int(np.searchsorted(times_s, absence.arrival_s, side="right"))
    pieces.append((times_s[home_from:], vehicle_soc[home_from:]))
    time_s, soc = np.hstack(pieces)
    distinct = np.diff(time_s, prepend=-np.inf) > 0
    return {
        "vehicle": History(time_s[distinct], soc[distinct]),
        "battery": History(times_s.astype(float), battery_soc),
    }


def on_the_road(levels: VehicleLevels, absence: Absence, departure_soc: float) -> History:
    """A trip at an even pace. The car charges in public when it is down to its return range, if at all."""
    start_ws = departure_soc * levels.capacity_ws
    end_ws, bought_ws, _ = arrive(levels, start_ws, absence.trip_ws)
    path_ws = [start_ws, end_ws]
    if bought_ws > 0:
        rest_ws = absence.trip_ws - max(start_ws - end_ws, 0.0)
        stops = math.ceil(rest_ws / max(levels.full_ws - end_ws, levels.band_ws, 1.0))
        path_ws += [end_ws + rest_ws / max(stops, 1), end_ws] * stops
    moved_ws = np.abs(np.diff(path_ws, prepend=start_ws)).cumsum()
    way = moved_ws / moved_ws[-1] if moved_ws[-1] else np.linspace(0, 1, len(path_ws))
    time_s = absence.departure_s + way * (absence.arrival_s - absence.departure_s)
    return History(time_s, np.array(path_ws) / levels.capacity_ws)


def _absences(case: Case) -> Iterator[Absence]:
    """Yield the absences that end within the period, which are the ones whose energy the run has taken."""
    period = case.supply.period
    departures_s = [period.start_s, *case.vehicles[0].stays["departure_s"][:-1]]
    for departure_s, stay in zip(departures_s, case.vehicles[0].stays, strict=True):
        if departure_s < stay["arrival_s"] < period.end_s:
            yield Absence(departure_s, stay["arrival_s"], stay["trip_ws"])
