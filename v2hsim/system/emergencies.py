"""The timing of emergency charges where a limit or too few charge points may delay them.

A charge is timed as if all vehicles needed theirs at once, each with an equal part of the charge points, of
`charging.limit_w`, and of what the load leaves of the import limit. Unless `grid.expected_load_w` is set,
that load is the highest mean over 1, 3 or 8 hours before the same time of day in the past week, and at least
1000 W. A charge that may be delayed is timed to end half an hour early, and one `charging.turn_s` more for
each other vehicle that shares its power. What a stay may be too short to charge is brought along from the
stays before it.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from v2hsim.core.timeline import DAY_S, HOUR_S, Floats, Period, Seconds, Signal
from v2hsim.engine.case import VehicleCase
from v2hsim.engine.given_load import GivenLoad
from v2hsim.mobility import NEVER
from v2hsim.scenario.schema import Scenario
from v2hsim.vehicle import vehicle_gain_w
from v2hsim.wallbox import Points, Wallbox

MARGIN_S = 1800
"""A charge is timed to end this much early if a peak of the load or other vehicles may delay it."""
_PAST_DAYS = 7
_WINDOWS_H = (1, 3, 8)
_SAMPLE_S = 60


class Load(NamedTuple):
    """All that the house draws."""

    household: Signal
    devices: GivenLoad | None

    def at(self, times_s: Seconds) -> Floats:
        return self.household.at(times_s) + (self.devices.by_minute.at(times_s) if self.devices else 0.0)


def counted_on_w(scenario: Scenario, wallbox: Wallbox, points: Points, load_w: Floats | float) -> Floats:
    """Return the power that a vehicle gets if all need an emergency charge at once."""
    room_w = np.clip(scenario.grid.grid().import_limit_w - load_w, 0.0, scenario.charging.cap_w)
    usable, users = points.scarcest(wallbox.is_ac)
    return np.minimum(wallbox.converter.charge_rating_w * usable / users, room_w / points.vehicles)


def timed(
    scenario: Scenario, load: Load, period: Period, vehicle: VehicleCase, points: Points
) -> VehicleCase:
    """Return the vehicle with the aim, the expected gain and the margin of each stay's emergency charge."""
    stays, levels, grid = vehicle.stays, vehicle.thresholds, scenario.grid
    mean_w = peak_w = np.full(len(stays), grid.expected_load_w)
    if grid.import_limit_w is not None and "expected_load_w" not in grid.model_fields_set:
        mean_w, peak_w = np.maximum(mean_w, _recent_load_w(load, period, stays["announced_s"]))
    rating_w = vehicle.wallbox.converter.charge_rating_w
    power_w, least_w = (
        counted_on_w(scenario, vehicle.wallbox, points, load_w) for load_w in (mean_w, peak_w)
    )
    if vehicle.rules.on_arrival or (least_w >= rating_w).all():
        return vehicle

    stays = stays.copy()
    gain_w = np.array([vehicle_gain_w(vehicle.wallbox, vehicle.hardware, each) for each in power_w.tolist()])
    stays["gain_share"] = np.clip(gain_w / (levels.fastest_gain_w or 1.0), 0, 1)
    turns = np.minimum(rating_w / np.maximum(power_w, 1.0), points.vehicles) - 1
    may_be_delayed = (least_w < power_w - 1) | (turns > 0)
    stays["margin_s"] = np.where(may_be_delayed, MARGIN_S + turns * scenario.charging.turn_s, 0)
    if not vehicle.for_visitors:
        lengths_s = np.maximum(stays["announced_s"] - stays["arrival_s"] - stays["margin_s"], 0)
        gains_ws, aims_ws = levels.fastest_gain_w * stays["gain_share"] * lengths_s, stays["aim_ws"]
        # What a stay may be too short to charge is brought along from the one before.
        for stay in range(len(stays) - 2, 0, -1):
            brought_ws = aims_ws[stay] - gains_ws[stay]
            if brought_ws > levels.return_ws and least_w[stay] < rating_w:
                needed_ws = min(brought_ws + stays["trip_ws"][stay], levels.full_ws)
                aims_ws[stay - 1] = max(aims_ws[stay - 1], needed_ws)
    return vehicle._replace(stays=stays)


def _recent_load_w(load: Load, period: Period, departures_s: Seconds) -> Floats:
    """Return the highest mean and the peak of the load before each departure's time of day, over a past week.

    The first day has no past, and stands in for it.
    """
    ends_s = np.minimum(departures_s, period.end_s)[:, None] - DAY_S * np.arange(1, _PAST_DAYS + 1)
    ends_s = np.where(ends_s > period.start_s, ends_s, period.start_s + (ends_s - period.start_s) % DAY_S)
    recent_w = _trailing_w(load, period).take((ends_s - 1 - period.start_s) // _SAMPLE_S, axis=1, mode="clip")
    return recent_w.max(axis=2) * (departures_s < NEVER)


@lru_cache(maxsize=4)
def _trailing_w(load: Load, period: Period) -> Floats:
    """Return for each minute the highest mean of the windows that end with it, and the longest's peak."""
    samples_w = pd.Series(load.at(np.arange(period.start_s, period.end_s, _SAMPLE_S)))
    windows = [samples_w.rolling(hours * HOUR_S // _SAMPLE_S, 1) for hours in _WINDOWS_H]
    return np.array([np.max([window.mean() for window in windows], axis=0), windows[-1].max()])
