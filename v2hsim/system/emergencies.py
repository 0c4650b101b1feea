"""The timing of emergency charges where a limit or too few charge points may delay them."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from v2hsim.core.timeline import DAY_S, HOUR_S, Floats, Period, Seconds, Signal
from v2hsim.engine.case import VehicleCase
from v2hsim.mobility import NEVER
from v2hsim.scenario.schema import Scenario
from v2hsim.vehicle import vehicle_gain_w

MARGIN_S = 1800
"""Under a limit, a charge is timed to end this much early, for a load that is higher than expected."""
_PAST_DAYS = 7
_WINDOWS_S = np.array([1, 3, 8]) * HOUR_S
_SAMPLE_S = 60


def counted_on_w(scenario: Scenario, rating_w: float, count: int, load_w: Floats | float) -> Floats:
    """Return the power that each of `count` vehicles gets if all need an emergency charge at once."""
    room_w = np.clip(scenario.grid.grid().import_limit_w - load_w, 0.0, scenario.charging.cap_w)
    return np.minimum(rating_w * scenario.charging.points_for(count) / count, room_w / count)


def timed(scenario: Scenario, load: Signal, period: Period, vehicle: VehicleCase, count: int) -> VehicleCase:
    """Return the vehicle with the aim, the expected gain and the margin of each stay's emergency charge."""
    stays, levels, grid = vehicle.stays, vehicle.thresholds, scenario.grid
    load_w = np.full(len(stays), grid.expected_load_w)
    if grid.import_limit_w is not None and "expected_load_w" not in grid.model_fields_set:
        load_w = np.maximum(load_w, _recent_load_w(load, period, stays["announced_s"]))
    rating_w = vehicle.wallbox.converter.charge_rating_w
    power_w = counted_on_w(scenario, rating_w, count, load_w)
    if vehicle.rules.on_arrival or (power_w >= rating_w).all():
        return vehicle

    stays = stays.copy()
    gain_w = np.array([vehicle_gain_w(vehicle.wallbox, vehicle.hardware, each) for each in power_w.tolist()])
    stays["gain_share"] = np.clip(gain_w / (levels.fastest_gain_w or 1.0), 0, 1)
    # A vehicle may also have to wait for the turns of those with which it shares its power.
    turns = np.minimum(rating_w / np.maximum(power_w, 1.0), count) - 1
    stays["margin_s"] = np.where(power_w < rating_w, MARGIN_S + turns * scenario.charging.turn_s, 0)
    if not vehicle.for_visitors:
        lengths_s = np.maximum(stays["announced_s"] - stays["arrival_s"] - stays["margin_s"], 0)
        gains_ws, aims_ws = levels.fastest_gain_w * stays["gain_share"] * lengths_s, stays["aim_ws"]
        # What a stay may be too short to charge is brought along from the one before.
        for stay in range(len(stays) - 2, 0, -1):
            brought_ws = aims_ws[stay] - gains_ws[stay]
            if brought_ws > levels.return_ws and stays["margin_s"][stay]:
                needed_ws = min(brought_ws + stays["trip_ws"][stay], levels.full_ws)
                aims_ws[stay - 1] = max(aims_ws[stay - 1], needed_ws)
    return vehicle._replace(stays=stays)


def _recent_load_w(load: Signal, period: Period, departures_s: Seconds) -> Floats:
    """Return the highest mean load in the hours before each departure's time of day, over the week before.

    The first day has no past, and stands in for it.
    """
    energy_ws = _energy_until(load, period)
    ends_s = np.minimum(departures_s, period.end_s)[:, None] - DAY_S * np.arange(1, _PAST_DAYS + 1)
    ends_s = np.where(ends_s > period.start_s, ends_s, period.start_s + (ends_s - period.start_s) % DAY_S)
    ends_s = ends_s.clip(period.start_s + 1, period.end_s)[..., None]
    starts_s = np.maximum(ends_s - _WINDOWS_S, period.start_s)
    means_w = (energy_ws(ends_s) - energy_ws(starts_s)) / (ends_s - starts_s)
    return np.where(departures_s < NEVER, means_w.max(axis=(1, 2)), 0.0)


@lru_cache(maxsize=4)
def _energy_until(load: Signal, period: Period) -> Callable[[Seconds], Floats]:
    edges_s = np.arange(period.start_s, period.end_s + _SAMPLE_S, _SAMPLE_S)
    sums_ws = np.append(0, np.cumsum(load.at(edges_s[:-1]))) * _SAMPLE_S
    return lambda times_s: np.interp(times_s, edges_s, sums_ws)
