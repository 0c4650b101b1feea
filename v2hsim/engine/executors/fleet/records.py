"""The bookkeeping of a fleet, of its vehicles and of their stays."""

from typing import Any, NamedTuple

from v2hsim.core.records import Record
from v2hsim.core.timeline import Floats
from v2hsim.vehicle import VehicleRecord

# How far a stay's unbroken charge has got.
WAITING, CHARGING, SATISFIED, DONE = range(4)


class SurplusTotals(Record):
    """Running totals of the site. A vehicle's part of a stretch of time is the difference of two readings."""

    fair_ws: float
    """The surplus divided by the number of vehicles parked (Weber 2022, eq. 5.2)."""
    solar_s: float
    """The share of all charging that the surplus covers."""
    sunny_s: float


class StayLog(Record):
    """What happened during one stay."""

    begun: bool
    charged_ws: float
    solar_ws: float
    discharged_ws: float
    fair_ws: float
    waited_s: float
    charging_from_s: int
    charging_until_s: int
    lacking_ws: float
    """What the vehicle lacked at its departure: of its target, or of what a visitor wanted."""


class FleetVehicle(VehicleRecord):
    """A vehicle of a fleet, or a parking space that visitors use one after the other."""

    acted_on_w: float
    """The set-point of its last step."""
    spare_w: float
    """By how much a wallbox with DC control may exceed its set-point."""
    repeating: bool
    """Each second is like the last, so they are booked together, from `Fleet.repeats`."""
    next_look_s: int
    """Until when the vehicle is sure to keep its flags, and so needs no `refresh`."""
    steady: bool
    """The last second left the state as it was."""
    has_point: bool
    for_visitors: bool
    gets_point: bool
    tier: int
    urgency: float
    """Orders the vehicles of a tier before their rank does."""
    rank: float
    turn: int
    quota_ws: float
    booked_s: int
    """The second up to which its level, its ledger and its log are up to date."""
    booked_totals: SurplusTotals
    log: StayLog


class Nowcast(Record):
    """How the fair share of the last hours compares with its forecast."""

    since_s: int
    fair_ws: float
    real_ws: float
    forecast_ws: float


class FleetStatus(Record):
    totals: SurplusTotals
    nowcast: Nowcast
    next_move_s: int
    next_look_s: int
    """No parked vehicle has an earlier one."""
    stale: bool
    """Whether something has happened that calls for a new ranking."""
    plugged_in: int
    """The ranking lists this many vehicles with a charge point, and then the other parked ones."""
    parked: int
    any_flags: int
    """The union of the flags of the vehicles with a charge point."""
    discharging_w: float
    waiting_repeat: bool
    """Whether every parked vehicle without a charge point is known to repeat its last second."""


class Fleet(NamedTuple):
    """The arrays that the compiled code works on."""

    status: FleetStatus
    vehicles: Any
    order: Any
    repeats: Any
    """For each vehicle, and last for the site, the ledger of the second that it repeats."""
    ledgers: Any
    """One for each vehicle, and last the site's."""
    stays: Any
    logs: Any
    """One for each stay, written when it ends. A last one stays blank, to begin the others from."""
    forecast_ws: Floats
    """For unbroken charges: what `SurplusTotals.fair_ws` is expected to be at each minute from `start_s`."""
    start_s: int
