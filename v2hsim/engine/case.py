"""A case: all that the engine needs for one run, and what it gives back."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from v2hsim.core.cells import in_grains
from v2hsim.core.timeline import WS_PER_KWH, Floats
from v2hsim.engine.account import Account
from v2hsim.engine.mode import Rules
from v2hsim.engine.state import Hardware
from v2hsim.engine.stepping import Run, Team
from v2hsim.engine.supply import Supply
from v2hsim.grid import QUARTER_S


class Foresight(NamedTuple):
    """What a strategy that looks ahead needs beside the supply. The prices are the flat ones."""

    perfect: bool
    import_eur_per_kwh: float
    export_eur_per_kwh: float
    public_eur_per_kwh: float
    demand_eur_per_kw: float
    day_ahead: bool
    """Whether varying prices are published only the day before."""
    notice_s: int


PRIORITY, EQUAL, LEAST_SLACK, FAIR = range(4)
POLICIES = {"priority": PRIORITY, "equal": EQUAL, "least-slack": LEAST_SLACK, "fair": FAIR}


class Sharing(NamedTuple):
    """How several vehicles share points and power."""

    policy: int
    points: int
    limit_w: float
    turn_s: int
    least_share_w: float
    car_to_car: bool
    unbroken: bool
    perfect_forecast: bool


class Owner(NamedTuple):
    """One vehicle, or all the visitors of an entry."""

    name: str
    visitors: bool
    kwh_per_km: float


class Fleet(NamedTuple):
    """A case for each vehicle, followed by one for each of the visitors' parking spaces."""

    cars: tuple["Case", ...]
    party_of: tuple[int, ...]
    parties: tuple[Owner, ...]
    sharing: Sharing


@dataclass(frozen=True, eq=False)
class Case:
    """With a fleet, it has no car of its own, and `vehicle_start_ws` is the sum of theirs."""

    supply: Supply
    hardware: Hardware
    rules: Rules
    stays: np.ndarray
    vehicle_start_ws: float
    foresight: Foresight | None = None
    fleet: Fleet | None = None

    @property
    def is_bound(self) -> bool:
        """Whether the case is solved as a linear programme, instead of being stepped."""
        return self.foresight is not None and self.foresight.perfect

    @property
    def family(self) -> tuple:
        """Equal for cases that can share the outcomes of blocks, and mostly do."""
        return (
            self.supply,
            self.hardware,
            self.rules.on_arrival,
            self if self.foresight or self.fleet else None,
        )

    @property
    def identity(self) -> tuple:
        """Equal for cases that must give the same result."""
        return (
            self.supply,
            self.hardware,
            self.rules,
            self.stays.tobytes(),
            self.vehicle_start_ws,
            self.foresight,
            self.fleet and (*self.fleet[1:], *(car.identity for car in self.fleet.cars)),
        )

    def account(
        self, monthly: Floats, vehicle_end_ws: float, battery_end_ws: float, peak_ws: float
    ) -> Account:
        imported, exported = self.supply.prices
        return Account(
            monthly=monthly,
            vehicle_start_kwh=self.vehicle_start_ws / WS_PER_KWH,
            vehicle_end_kwh=float(vehicle_end_ws) / WS_PER_KWH,
            battery_start_kwh=0.0,
            battery_end_kwh=float(battery_end_ws) / WS_PER_KWH,
            peak_import_kw=float(peak_ws) / QUARTER_S / 1000,
            years=self.supply.period.years,
            varying=(imported is not None, exported is not None),
        )


def line_up(cases: Sequence[Case]) -> Team:
    """Cases with the same hardware as a team at the start of their period."""
    runs = Run.zeros(len(cases))
    first_stay = 0
    for run, case in zip(runs, cases, strict=True):
        run["hardware"], run["rules"] = case.hardware, case.rules
        at, stay = run["at"], case.stays[0]
        at["vehicle_ws"] = in_grains(case.vehicle_start_ws)
        at["stay"], at["target_ws"] = first_stay, stay["target_ws"]
        at["announced_s"], at["plugs_in"] = stay["announced_s"], stay["plugs_in"]
        at["at_home"] = stay["arrival_s"] <= case.supply.period.start_s
        at["next_move_s"] = stay["departure_s" if at["at_home"] else "arrival_s"]
        first_stay += len(case.stays)
    return Team(runs, np.concatenate([case.stays for case in cases]))
