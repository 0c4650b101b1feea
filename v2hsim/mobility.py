"""Trips, and what they ask of the car: its presence and its energy at each departure."""

from dataclasses import dataclass

from v2hsim.timeline import Floats, Seconds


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
