"""What wears a cell: the time at each state of charge, and the cycles that rainflow counting finds.

Both come from each store's state of charge through a run, with a vehicle's trips filled in.

A trip drains the car evenly from departure to arrival, with public charging at the return range. A trip that
the period cuts keeps its real pace, and its cycles count in the period in which it arrives.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import rainflow

from v2hsim.core.timeline import HOUR_S, Floats, Period
from v2hsim.engine.case import Case, VehicleCase
from v2hsim.engine.replay import Replay, states_at
from v2hsim.vehicle import VehicleLevels, arrive

STEP_S = 60
_MOST_STATES = 2**25
"""Minutes times vehicles that one pass through a run keeps: 256 MB, or a year of 63 vehicles."""


class History(NamedTuple):
    """A store's state of charge over time. It changes linearly between the entries."""

    time_s: Floats
    soc: Floats
    period_s: tuple[float, float] = (-math.inf, math.inf)
    """The time that counts. A trip that is under way at either end reaches beyond it."""
    cycles_until_s: float = math.inf
    """A trip's cycles count when it arrives, as its energy does. So they end where the last trip departs,
    if that is still under way."""


class Absence(NamedTuple):
    departure_s: int
    arrival_s: int
    trip_ws: float


def histories(case: Case, replay: Replay, places: range) -> Iterator[tuple[int | None, History]]:
    """Yield the home battery's history under None, and then that of the vehicle at each of these places.

    A large fleet takes several passes through the run, so that the memory is bounded.
    """
    period = case.supply.period
    minutes_s = np.append(np.arange(period.start_s, period.end_s, STEP_S), period.end_s)
    at_once = max(_MOST_STATES // len(minutes_s), 1)
    for first in range(0, max(len(places), 1), at_once):
        group = places[first : first + at_once]
        absences = [list(_absences(case.vehicles[place], period)) for place in group]
        own_s = [_just_left_s(each, period) for each in absences]
        times_s = np.unique(np.concatenate([minutes_s, *own_s]))
        states = states_at(case, replay, times_s, group)
        if not first:
            yield None, History(times_s.astype(float), states.stores["battery"])
        for place, away, left_s, soc in zip(group, absences, own_s, states.vehicles, strict=True):
            own = np.searchsorted(times_s, np.union1d(minutes_s, left_s))
            yield place, _with_trips(case.vehicles[place].thresholds, away, period, times_s[own], soc[own])


def _just_left_s(absences: list[Absence], period: Period) -> np.ndarray:
    return np.array([max(absence.departure_s, period.start_s) + 1 for absence in absences], np.int64)


def _with_trips(
    levels: VehicleLevels, absences: list[Absence], period: Period, times_s: np.ndarray, vehicle_soc: Floats
) -> History:
    """Return a vehicle's history from its states in the run, which include one just after each departure."""
    just_left_s = _just_left_s(absences, period)
    # A run holds the car's state while it is away, and takes the whole trip at its arrival.
    pieces, home_from = [], 0
    for absence, left in zip(absences, np.searchsorted(times_s, just_left_s), strict=True):
        if absence.departure_s >= period.start_s:
            pieces.append((times_s[home_from:left], vehicle_soc[home_from:left]))
        pieces.append(on_the_road(levels, absence, vehicle_soc[left])[:2])
        home_from = int(np.searchsorted(times_s, absence.arrival_s, side="right"))
    pieces.append((times_s[home_from:], vehicle_soc[home_from:]))
    time_s, soc = np.hstack(pieces)
    distinct = np.diff(time_s, prepend=-np.inf) > 0
    until_s = next((each.departure_s for each in absences if each.arrival_s >= period.end_s), math.inf)
    return History(time_s[distinct], soc[distinct], (period.start_s, period.end_s), until_s)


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


def _absences(vehicle: VehicleCase, period: Period) -> Iterator[Absence]:
    """Yield the absences that overlap the period, each with its real departure and arrival."""
    for arrival_s, trip_s, trip_ws in vehicle.stays[["arrival_s", "trip_s", "trip_ws"]].tolist():
        if trip_s and arrival_s > period.start_s and arrival_s - trip_s < period.end_s:
            yield Absence(arrival_s - trip_s, arrival_s, trip_ws)


class Dwell(NamedTuple):
    """The time spent at each state of charge, with an entry for each interval."""

    duration_s: Floats
    soc: Floats


class Cycles(NamedTuple):
    """The cycles of a history, with an entry for each cycle or half cycle."""

    full_cycles: Floats
    """Equivalent full cycles: a cycle of depth 0.5 is half a full one."""
    depth: Floats
    mean_soc: Floats
    c_rate: Floats
    """In capacities per hour."""


class Stress(NamedTuple):
    dwell: Dwell
    cycles: Cycles

    @property
    def full_cycles(self) -> float:
        return float(self.cycles.full_cycles.sum())

    @property
    def mean_soc(self) -> float:
        return float(np.average(self.dwell.soc, weights=self.dwell.duration_s))


def stress_of(history: History) -> Stress:
    time_s = history.time_s.clip(*history.period_s)
    soc = np.interp(time_s, history.time_s, history.soc)
    return Stress(Dwell(np.diff(time_s), (soc[:-1] + soc[1:]) / 2), count_cycles(history))


def count_cycles(history: History) -> Cycles:
    """Rainflow counting (ASTM E1049). A C-rate is a mean over the charge moved, so rests do not count."""
    counted = history.time_s <= history.cycles_until_s
    time_s, soc = history.time_s[counted], history.soc[counted]
    found = np.array([cycle for cycle in rainflow.extract_cycles(soc.tolist()) if cycle[0] > 0])
    depth, mean_soc, count, first, last = found.reshape(-1, 5).T

    def within_cycles(amounts: Floats) -> Floats:
        so_far = np.append(0.0, amounts.cumsum())
        return so_far[last.astype(int)] - so_far[first.astype(int)]

    moved = np.abs(np.diff(soc))
    c_rate = moved / np.diff(time_s) * HOUR_S
    # In a long sum, rounding can swallow the tiniest cycle. It moved at least its depth.
    mean_c_rate = within_cycles(moved * c_rate) / np.maximum(within_cycles(moved), depth)
    return Cycles(depth * count, depth, mean_soc, mean_c_rate)
