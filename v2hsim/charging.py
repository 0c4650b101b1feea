"""How several vehicles share charge points and power."""

from typing import Literal

from pydantic import Field

from v2hsim.core.converter import MAX_POWER_W
from v2hsim.core.parameters import Section


class ChargingSettings(Section):
    """The charge points of a scenario with `[[vehicles]]`. control.sharing says who is served first."""

    points: int | None = Field(None, ge=0, le=10_000)
    """How many vehicles can be plugged in at once. Default: all."""
    limit_w: float | None = Field(None, ge=0, le=MAX_POWER_W)
    """Static load management: a cap on all charging. For dynamic load management, set grid.import_limit_w."""
    turn_s: int = Field(300, ge=60, le=86_400, multiple_of=60)
    """How often the vehicles are ranked anew, and so how often a point may change hands."""
    least_share_w: float = Field(3000, gt=0, le=MAX_POWER_W)
    """With equal sharing, power goes to fewer vehicles rather than give each less than this."""
    car_to_car: bool = False
    """Whether a vehicle may discharge to charge another."""
    unbroken: bool = False
    """With fair sharing: each stay gets one unbroken charge, planned from a forecast of the surplus."""
    forecast: Literal["past", "perfect"] = "past"
    """For unbroken charges: from the past week and the last hours, or the surplus that really comes."""
