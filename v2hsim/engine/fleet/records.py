"""The site, its cars, and what is noted of each stay."""

from typing import Any, NamedTuple

from v2hsim.core.records import Record
from v2hsim.core.timeline import Floats
from v2hsim.engine.case import Sharing
from v2hsim.engine.ledger import Ledger
from v2hsim.engine.stepping import Run

MINUTE_S = 60

# How far a stay's unbroken charge has got.
WAITING, CHARGING, SATISFIED, DONE = range(4)


class Clock(Record):
    """Running totals of the site. What a car is due for any stretch is the difference of two readings."""

    fair_ws: float
    """The surplus divided by the number of cars parked (Weber 2022, eq. 5.2)."""
    solar_s: float
    """The share of all charging that the surplus covers."""
    sunny_s: float


class Visit(Record):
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
    """What the car lacked at its departure: of its target, or of what a visitor wanted."""


class Car(Record):
    """A vehicle, or a parking space that visitors use one after the other."""

    set_w: float
    acted_on_w: float
    spare_w: float
    """By how much a wallbox with DC control may exceed its set-point."""
    ac_w: float
    gain_w: float
    resting: bool
    """Each second is like the last, so they are booked together, from `rest`."""
    calm: bool
    """The last second left the lag as it was."""
    has_point: bool
    for_visitors: bool
    gets_point: bool
    tier: int
    rank: float
    turn: int
    quota_ws: float
    since_s: int
    """The second up to which the car is booked."""
    seen: Clock
    visit: Visit
    run: Run
    rest: Ledger


class Nowcast(Record):
    """How the fair share of late compares with its forecast."""

    since_s: int
    clock_ws: float
    real_ws: float
    forecast_ws: float


class Site(Record):
    sharing: Sharing
    run: Run
    """Holds the battery, the grid connection and the controller."""
    clock: Clock
    next_move_s: int
    stale: bool
    """Whether something has happened that calls for a new ranking."""

    nowcast: Nowcast

    # The ranking lists the cars that charge at full power, the others with a point, and those without.
    urgent: int
    plugged_in: int
    parked: int
    traders: int

    # Within one second.
    cap_left_w: float
    dealt_w: float
    """The set-points of the cars that charge."""
    owed_w: float
    """The set-points of the cars that discharge, less what they delivered in the last second."""
    waking_w: float
    """Set-points of cars that are still asleep."""
    discharging_w: float
    lent_w: float
    """The part of it that an emergency may count on."""


class Park(NamedTuple):
    """The arrays that the compiled code works on."""

    cars: Any
    order: Any
    stays: Any
    visits: Any
    """One for each stay, written when it ends."""
    ledgers: Any
    """One for each car."""
    forecast_ws: Floats
    """For unbroken charges: what `Clock.fair_ws` is expected to be at each minute from `start_s`."""
    start_s: int
