"""Trips, and what they ask of the car: its presence and its energy at each departure."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from v2hsim.core.records import Record
from v2hsim.core.timeline import DAY_S, WS_PER_KWH, Floats, Period, Seconds, to_times

NEVER = np.iinfo(np.int64).max // 2


@dataclass(frozen=True, eq=False)
class Trips:
    """Absences from home, in order and without overlap. At least one of energy and distance is known."""

    departure_s: Seconds
    arrival_s: Seconds
    energy_kwh: Floats | None
    distance_km: Floats | None = None
    vehicle: str | None = None
    """The vehicle preset that the profile was made for."""
    household: str | None = None
    synthetic: bool = False

    def __len__(self) -> int:
        return len(self.departure_s)

    def consumption_kwh_per_km(self, vehicle_kwh_per_100km: float) -> float:
        """The profile's own consumption, or the vehicle's if the profile does not tell."""
        if self.energy_kwh is None or self.distance_km is None or not self.distance_km.any():
            return vehicle_kwh_per_100km / 100
        return float(self.energy_kwh.sum() / self.distance_km.sum())

    def energies_kwh(self, vehicle_kwh_per_100km: float) -> Floats:
        """Each trip's energy, from its distance if need be."""
        if self.energy_kwh is not None:
            return self.energy_kwh
        assert self.distance_km is not None
        return self.distance_km * vehicle_kwh_per_100km / 100


@dataclass(frozen=True, eq=False)
class Visits:
    """Stays of cars that are not seen again, in the order of their arrivals. They may overlap."""

    arrival_s: Seconds
    departure_s: Seconds
    wanted_kwh: Floats
    """NaN where a visitor takes as much as it gets."""


class Stay(Record):
    """One stay at home: the trip that led to it, and the target for the one that ends it."""

    arrival_s: int
    trip_ws: float
    trip_s: int
    """That trip's whole duration, even if it began before the period."""
    plugs_in: bool
    departure_s: int
    announced_s: int
    target_ws: float
    aim_ws: float
    """What an emergency charge goes up to: the target, or more if later stays may be too short."""
    gain_share: float
    """The part of the vehicle's fastest gain that the site's load is expected to leave."""
    margin_s: int
    """How long before the departure an emergency charge is timed to end, if a limit may delay it."""
    wanted_ws: float
    """By a visitor. It is negative for one who takes as much as there is."""


NO_CAR = np.array([(NEVER, 0.0, 0, False, NEVER, NEVER, 0.0, 0.0, 1.0, 0, 0.0)], Stay.dtype)


class Driver(NamedTuple):
    """How far the driver can be relied on."""

    plug_in_share: float = 1.0
    early_departure_s: int = 0
    seed: int = 0
    number: int = 0
    """The vehicle's number in a fleet. It gives drivers with the same trips different random draws."""


def day_needs(departure_s: Seconds, energies: Floats, timezone: str) -> Floats:
    """For each trip, its energy and that of the later trips that depart on the same local day."""
    local = to_times(departure_s, timezone).tz_localize(None)
    day = np.asarray(local, "datetime64[s]").astype(np.int64) // DAY_S
    last_of_day = np.searchsorted(day, day, side="right") - 1
    so_far = np.cumsum(energies)
    return so_far[last_of_day] - so_far + energies


@lru_cache(maxsize=256)
def stays(
    trips: Trips, kwh_per_100km: float, period: Period, return_ws: float, full_ws: float, driver: Driver
) -> np.ndarray:
    """The stays at home from the start of `period` on, with their targets (Salehi 2024, eq. 2.11)."""
    trip_ws = trips.energies_kwh(kwh_per_100km) * WS_PER_KWH
    target_ws = np.minimum(day_needs(trips.departure_s, trip_ws, period.timezone) + return_ws, full_ws)
    table = Stay.zeros(len(trips) + 1)
    # A trip counts when it arrives. One that ends with the period would count neither here nor in the next.
    arrival_s = trips.arrival_s - ((trips.arrival_s == period.end_s) & (trips.departure_s < period.end_s))
    table["arrival_s"] = np.append(period.start_s, arrival_s)
    table["trip_s"] = np.append(0, arrival_s - trips.departure_s)
    table["trip_ws"] = np.append(0.0, trip_ws)
    table["departure_s"] = np.append(trips.departure_s, NEVER)
    table["target_ws"] = table["aim_ws"] = np.append(target_ws, 0.0)
    table["gain_share"] = 1.0
    # The first departure tells profiles apart, so that their drivers do not all forget on the same days.
    rng = np.random.default_rng([driver.seed, *abs(trips.departure_s[:1]), driver.number])
    plugging, hurry = rng.random((len(table), 2)).T
    table["plugs_in"] = plugging < driver.plug_in_share
    table["announced_s"] = table["departure_s"] + (hurry * driver.early_departure_s).astype(np.int64)
    return table[np.searchsorted(table["departure_s"], period.start_s) :]
