"""Synthetic duty cycles of vans and lorries. All parameter values are assumptions."""

from typing import NamedTuple

import numpy as np

from v2hsim.core.timeline import DAY_S, HOUR_S
from v2hsim.inputs.synthetic.mobility_diary import TravelDiary
from v2hsim.scenario.mobility import Mobility


class Duty(NamedTuple):
    """A duty cycle: one tour from the depot on each working day."""

    vehicle: str
    """The default vehicle preset."""
    days_per_week: int
    """The number of working days, counted from Monday."""
    departure_h: float
    tour_h: float
    tour_km: float


DUTIES = {
    "delivery": Duty("van", 6, 8.0, 8.0, 100.0),
    "urban": Duty("urban-lorry", 5, 6.5, 8.0, 120.0),
    "regional": Duty("regional-lorry", 5, 6.0, 9.5, 240.0),
    "long-haul": Duty("heavy-lorry", 5, 5.0, 12.0, 450.0),
}
_DAY_OFF_SHARE = 0.08
"""The share of working days without a tour: public holidays, maintenance, no orders."""
_HABIT_H = 1.0
"""A vehicle's usual departure is up to this much before or after the duty's."""
_PUNCTUALITY_H = 0.25
_SPREAD = 0.3
"""A tour is up to this share longer or shorter than the mean. Its duration varies half as much."""


def with_usual_duty(settings: Mobility, preset: str) -> Mobility:
    """Return `settings` with the default duty of a van or lorry preset, unless they set another use."""
    usual = [name for name, duty in DUTIES.items() if duty.vehicle == preset]
    if not usual or settings.duty or settings.routine or "household" in settings.model_fields_set:
        return settings
    return settings.model_copy(update={"duty": usual[0]})


def draw_tours(duty: Duty, annual_km: float | None, year: int, identity: tuple[int, ...]) -> TravelDiary:
    """Return one calendar year of tours. `identity` seeds the vehicle's random numbers."""
    usual_h = duty.departure_h + np.random.default_rng(identity).uniform(-_HABIT_H, _HABIT_H)
    dates = np.arange(f"{year:04}", f"{year + 1:04}", dtype="datetime64[D]")
    dates = dates[np.is_busday(dates, weekmask=[day < duty.days_per_week for day in range(7)])]
    rng = np.random.default_rng((*identity, year))
    days = dates.astype(np.int64)[rng.random(len(dates)) >= _DAY_OFF_SHARE]

    departure_h = usual_h + rng.uniform(-_PUNCTUALITY_H, _PUNCTUALITY_H, len(days))
    excess = rng.triangular(-_SPREAD, 0, _SPREAD, len(days))
    hours = np.column_stack([departure_h, departure_h + duty.tour_h * (1 + excess / 2)])
    distance_km = duty.tour_km * (1 + excess)
    if annual_km is not None:
        distance_km *= annual_km / distance_km.sum()
    return TravelDiary(days[:, None] * DAY_S + (hours * HOUR_S).astype(np.int64), distance_km)
