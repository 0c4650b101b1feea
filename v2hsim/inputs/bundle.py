"""The inputs of one run, on one calendar."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from v2hsim.core.timeline import Period, Signal
from v2hsim.mobility import Trips, Visits

PvQuantity = Literal["pv_dc_w_per_kwp", "pv_dc_w", "pv_ac_w"]


class Origin(NamedTuple):
    """Where one input came from, and what the user should know about it."""

    kind: str
    name: str
    synthetic: bool
    notes: tuple[str, ...] = ()


class Party(NamedTuple):
    """One vehicle of a fleet with its trips, or all the visitors of one entry."""

    name: str
    member: int
    """Its entry in the scenario's `vehicles`."""
    journeys: Trips | Visits


@dataclass(frozen=True)
class Inputs:
    """Every series covers `period`. Runs share the series, and never change them."""

    period: Period
    load: Signal
    pv: Signal | None
    pv_quantity: PvQuantity
    prices: Signal | None
    trips: Trips | None
    origins: tuple[Origin, ...]
    fleet: tuple[Party, ...] = ()
    """In place of `trips`, for a scenario with `[[vehicles]]`."""

    @property
    def has_vehicles(self) -> bool:
        return self.trips is not None or bool(self.fleet)

    @property
    def has_visitors(self) -> bool:
        return any(isinstance(party.journeys, Visits) for party in self.fleet)

    @property
    def journeys(self) -> list[Trips | Visits]:
        """Those of the one car, or of each party of the fleet."""
        return [party.journeys for party in self.fleet] if self.trips is None else [self.trips]

    @property
    def synthetic(self) -> list[str]:
        return list(dict.fromkeys(origin.kind for origin in self.origins if origin.synthetic))

    @property
    def notes(self) -> list[str]:
        return [f"{origin.kind}: {note}" for origin in self.origins for note in origin.notes]
