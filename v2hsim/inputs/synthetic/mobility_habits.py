"""Driving habits of synthetic households: the average of each type, and each household's variation.

The values are assumptions, calibrated so that the means of 50 households match Salehi (2024), table 2.2.
"""

from dataclasses import dataclass, replace
from math import isqrt
from typing import NamedTuple

import numpy as np

Week = tuple[float, ...]
"""One probability or weight for each day from Monday to Sunday."""


@dataclass(frozen=True)
class Outing:
    """A type of trip that returns on the same day. The distance is that of the round trip."""

    chance: Week
    departure_h: float
    departure_spread_h: float
    duration_h: float
    distance_km: float
    variation: float = 0.4
    """The standard deviation of the logarithm of duration and of distance between trips."""


@dataclass(frozen=True)
class OvernightTrip:
    """A type of trip with nights away from home, such as a holiday."""

    share: float
    """This type's share of the household's nights away."""
    nights: tuple[int, int]
    """The minimum and maximum number of nights."""
    distance_km: float
    weekdays: Week
    """The relative probability of starting on each day of the week."""
    months: tuple[float, ...]
    """The relative probability of starting in each month."""


@dataclass(frozen=True)
class Habits:
    """How a household uses its car. If trips overlap, the type that is listed first takes precedence."""

    annual_km: float
    nights_away: float
    stays: tuple[OvernightTrip, ...]
    commute: Outing | None
    outings: tuple[Outing, ...]


def _week(weekday: float, saturday: float, sunday: float) -> Week:
    return (*[weekday] * 5, saturday, sunday)


_ALL_YEAR = (2, 2, 3, 4, 4, 4, 4, 4, 4, 3, 2, 3)
_SCHOOL_HOLIDAYS = (0, 1, 0, 2, 1, 1, 8, 8, 0, 2, 0, 0)
_MILD_SEASON = (2, 2, 3, 4, 5, 5, 3, 3, 5, 4, 2, 1)

_AVERAGE = {
    "family": Habits(
        annual_km=15_100,
        nights_away=38,
        stays=(
            OvernightTrip(0.6, (6, 14), 700, _week(1, 12, 3), _SCHOOL_HOLIDAYS),
            OvernightTrip(0.4, (1, 2), 190, (0, 0, 0, 0, 1, 1, 0), _ALL_YEAR),
        ),
        commute=Outing(_week(0.95, 0, 0), 7.4, 0.2, 8.0, 40, variation=0.07),
        outings=(
            Outing(_week(0.01, 0.14, 0.2), 10.2, 1.2, 7.0, 110),  # a day out
            Outing(_week(0.06, 0.3, 0.05), 18.9, 0.7, 3.3, 20),  # an evening out
            Outing(_week(0.3, 0.75, 0.1), 10.0, 1.0, 1.5, 11),  # shopping
            Outing(_week(0.35, 0.35, 0.4), 15.6, 1.3, 2.0, 15),  # children, visits
        ),
    ),
    "retiree": Habits(
        annual_km=9_400,
        nights_away=97,
        stays=(
            OvernightTrip(0.72, (9, 28), 520, _week(1, 1, 1), _MILD_SEASON),
            OvernightTrip(0.28, (2, 6), 160, _week(1, 1, 1), _ALL_YEAR),
        ),
        commute=None,
        outings=(
            Outing(_week(0.02, 0.04, 0.08), 10.0, 0.9, 6.0, 90),  # a day out
            Outing(_week(0.03, 0.1, 0.02), 18.3, 0.6, 2.8, 18),  # an evening out
            Outing(_week(0.36, 0.4, 0.05), 9.8, 0.8, 1.1, 12),  # shopping, the doctor
            Outing(_week(0.12, 0.12, 0.2), 14.7, 0.9, 1.9, 20),  # visits
        ),
    ),
}


class _Quantiles(NamedTuple):
    """A household's position among those of its type, from 0 to 1 for each trait."""

    activity: float
    travel: float
    distance: float
    working_hours: float


def habits(household: str, seed: int, index: int, random: np.random.Generator) -> Habits:
    """Return one household's habits. Its quantiles set the annual totals, and `random` the details."""
    average = _AVERAGE[household]
    quantiles = _quantiles(seed, index)
    # Active households also drive more. Each factor has mean 1; that of distance is right-skewed.
    habit_factor = _around_one(quantiles.activity, 0.22) * _around_one(quantiles.travel, 0.15)
    distance_factor = 0.62 + 0.6 * quantiles.distance + 0.4 * quantiles.distance**4
    outing_factor = 1.0 if average.commute else _around_one(quantiles.activity, 0.6)
    commute = average.commute and _own_commute(average.commute, quantiles, random)
    outings = [_weekly_appointment(random)]
    outings += [_own_outing(outing, outing_factor, random) for outing in average.outings]
    annual_km = average.annual_km * habit_factor * distance_factor
    nights_away = average.nights_away * _around_one(quantiles.travel, 0.7)
    return Habits(annual_km, nights_away, average.stays, commute, tuple(outings))


def _quantiles(seed: int, index: int) -> _Quantiles:
    """Return the quantiles of household `index` from a Kronecker (low-discrepancy) sequence.

    Any run of indices covers 0 to 1 evenly, so a few dozen households already match their type's means, and
    none depends on how many there are. The seed shifts the sequence; seed 0 starts it at 0.5.
    """
    one = 2**64

    def turn(steps: int, prime: int) -> int:
        return steps * isqrt(prime * one**2)

    # Square roots of different primes give uncorrelated traits. Integers keep large seeds exact.
    pairs = ((2, 19), (3, 23), (13, 29), (11, 31))
    return _Quantiles(*((one // 2 + turn(index, a) + turn(seed, b)) % one / one for a, b in pairs))


def _around_one(quantile: float, spread: float) -> float:
    return 1 + spread * (2 * quantile - 1)


def _own_commute(average: Outing, quantiles: _Quantiles, random: np.random.Generator) -> Outing:
    """Return the household's commute: two to five days a week, from part time to long hours."""
    days = min(1.9 + 3.7 * quantiles.activity, 5)
    attendance = random.permutation(np.clip(days - np.arange(5), 0, 1))
    return replace(
        average,
        chance=tuple(np.append(attendance, [0, 0]) * average.chance),
        departure_h=random.normal(average.departure_h, 0.6),
        duration_h=average.duration_h * (1.2 - 0.6 * (1 - quantiles.working_hours) ** 2),
        distance_km=average.distance_km * (0.4 + 1.2 * quantiles.distance),
    )


def _own_outing(average: Outing, factor: float, random: np.random.Generator) -> Outing:
    """Return `average` with the household's own preferred days and departure time."""
    chance = tuple(factor * np.array(average.chance) * random.uniform(0.3, 1.7, 7))
    return replace(average, chance=chance, departure_h=random.normal(average.departure_h, 0.5))


def _weekly_appointment(random: np.random.Generator) -> Outing:
    """Return an outing on the same evening of nearly every week, such as sport or a club."""
    chance = np.zeros(7)
    chance[random.integers(5)] = 0.8
    return Outing(tuple(chance), random.uniform(17.5, 19.5), 0.05, 2.0, random.uniform(6, 24), variation=0.08)
