"""The scenario's `[control]` and `[charging]` sections."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal

from pydantic import Field

from v2hsim.core.control import INSTANT, Response, settling_gain
from v2hsim.core.converter import MAX_DEAD_TIME_S, MAX_POWER_W, ConverterSettings
from v2hsim.core.mechanisms import Mechanisms
from v2hsim.core.parameters import Section, choice_names
from v2hsim.engine.control.strategies import STRATEGIES
from v2hsim.wallbox import Points, WallboxSettings

if TYPE_CHECKING:
    StrategyName = str
    SteppedStrategyName = str
else:
    StrategyName = Literal[tuple(STRATEGIES)]
    SteppedStrategyName = Literal[tuple(name for name, each in STRATEGIES.items() if not each.solver)]

STRATEGY_NAMES = choice_names(
    {
        "v2h": "Vehicle-to-home (V2H)",
        "on-arrival": "Charging on arrival",
        "solar": "Solar charging",
        "smart": "Smart, with forecasts and prices",
        "optimum": "Optimum (a bound)",
    }
)


class ControlSettings(Section):
    """The energy management, which decides when vehicles and home battery charge and discharge."""

    labels_stand_alone = True

    strategy: StrategyName = Field(
        "v2h",
        description="The rule by which the vehicles charge and discharge. "
        + " ".join(f"With {name}, {each.description}" for name, each in STRATEGIES.items()),
        title="Charging strategy",
        json_schema_extra=STRATEGY_NAMES,
    )
    dead_time_s: int = Field(1, ge=0, le=MAX_DEAD_TIME_S, title="Control dead time")
    """The delay with which the controller sees a change in the house's power, in whole seconds."""
    time_constant_s: float = Field(1, ge=0, le=3600, title="Control time constant")
    """How slowly wallbox and battery settle at a new set-point. After this time they have made 63 % of the
    change."""
    offset_w: float = Field(2, ge=0, le=MAX_POWER_W, title="Control offset")
    """The controller's steady error: each set-point is this much larger than the power that is needed."""
    peripherals_w: float = Field(5, ge=0, le=MAX_POWER_W, title="Draw of meters and controller")
    """The power that the meters and the controller draw at all times."""
    discharge_first: Literal["battery", "vehicle"] = Field(
        "battery",
        title="Store that discharges first",
        json_schema_extra=choice_names({"battery": "Home battery"}),
    )
    """Whether the home battery or the vehicle is the first to supply the house when PV is not enough."""
    sharing: Literal["priority", "equal", "least-slack", "fair"] = Field(
        "least-slack",
        title="Sharing among vehicles",
        json_schema_extra=choice_names(
            {
                "priority": "In the order of the list",
                "equal": "In equal parts",
                "least-slack": "Most urgent first",
                "fair": "By fair shares",
            }
        ),
    )
    """Which of several vehicles gets scarce power and charge points: the first in the list (priority), all
    alike (equal), the one that must start soonest to be ready for its trip (least-slack), or the one furthest
    behind its share of the surplus (fair). It also decides which discharges first."""
    battery_feeds_car: bool = Field(True, title="Home battery charges the car")
    """Whether the home battery also discharges to charge a vehicle. If not, it supplies only the house."""
    use_schedule: bool = Field(True, title="Follow the schedule")
    """Whether a schedule file or a controller written in Python is followed, if one is given. Baselines
    follow neither."""
    protect_trip_energy: bool = Field(False, title="Protect the energy for trips")
    """Whether the vehicle stops discharging at the charge that it needs for its next trips. If not, it may
    discharge down to its safety range, and recharge from the grid before it leaves."""
    discharge_to_grid: bool = Field(False, title="Discharge to the grid")
    """Whether the strategy smart may sell energy from vehicles and home battery to the grid."""
    notice_h: float = Field(48, ge=0, le=168, title="Notice of trips")
    """How long before its departure the strategy smart learns of a trip."""

    def response(self, device: ConverterSettings, on: Mechanisms) -> Response:
        """Return how a wallbox or the battery follows the request."""
        dead_time_s = self.dead_time_s if device.dead_time_s is None else device.dead_time_s
        time_constant_s = self.time_constant_s if device.time_constant_s is None else device.time_constant_s
        return Response(dead_time_s, settling_gain(time_constant_s)) if on.control else INSTANT


class ChargingSettings(Section):
    """The charge points and the charging power that the vehicles share."""

    labels_stand_alone = True

    points: int | None = Field(None, ge=0, le=10_000, title="Number of charge points", examples=[4])
    """How many vehicles can be plugged in at once. If it is not set, each vehicle has a charge point."""
    ac_points: int | None = Field(None, ge=0, le=10_000, title="Number of AC charge points", examples=[2])
    """The number of points for the vehicles with an AC wallbox, which can use no other point. If it is not
    set, only the total number limits them."""
    dc_points: int | None = Field(None, ge=0, le=10_000, title="Number of DC charge points", examples=[2])
    """The number of points for the vehicles with a DC or a bidirectional wallbox. If it is not set, only the
    total number limits them."""
    limit_w: float | None = Field(None, ge=0, le=MAX_POWER_W, title="Limit on all charging", examples=[22000])
    """A fixed cap on the charging power of all vehicles together, known as static load management. For
    dynamic load management, set the grid's import limit. If it is not set, there is no cap."""
    turn_s: int = Field(300, ge=60, le=86_400, multiple_of=60, title="Time between charging turns")
    """How often the order of the vehicles is decided anew, and so how often a charge point may pass to
    another vehicle. It must be whole minutes."""
    least_share_w: float = Field(3000, gt=0, le=MAX_POWER_W, title="Smallest share of charging power")
    """When power is shared in equal parts, it goes to fewer vehicles rather than give each less than this."""
    car_to_car: bool = Field(False, title="Charging from vehicle to vehicle")
    """Whether a vehicle may discharge to charge another one."""
    unbroken: bool = Field(False, title="Unbroken charges")
    """Whether each stay gets a single charge without a break, planned from a forecast of the PV surplus. It
    needs sharing by fair shares."""
    forecast: Literal["past", "perfect"] = Field(
        "past",
        title="Forecast of the surplus",
        json_schema_extra=choice_names({"past": "From the past week", "perfect": "Perfect forecast"}),
    )
    """The forecast from which unbroken charges are planned: one made from the past week and the last hours
    (past), or the surplus that really comes (perfect)."""

    @property
    def cap_w(self) -> float:
        return math.inf if self.limit_w is None else self.limit_w

    def points_for(self, wallboxes: Sequence[WallboxSettings]) -> Points:
        """Return the points for vehicles with these wallboxes."""
        ac_vehicles = sum(wallbox.is_ac for wallbox in wallboxes)
        dc_vehicles = len(wallboxes) - ac_vehicles
        ac, dc = (
            _least(ac_vehicles, self.ac_points, self.points),
            _least(dc_vehicles, self.dc_points, self.points),
        )
        return Points(_least(ac + dc, self.points), ac, dc, ac_vehicles, dc_vehicles)


def _least(count: int, *limits: int | None) -> int:
    return min(each for each in (count, *limits) if each is not None)
