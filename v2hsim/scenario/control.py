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
    """The energy manager."""

    labels_stand_alone = True

    strategy: StrategyName = Field(
        "v2h",
        description=" ".join(f"{name}: {each.description}" for name, each in STRATEGIES.items()),
        title="Charging strategy",
        json_schema_extra=STRATEGY_NAMES,
    )
    dead_time_s: int = Field(1, ge=0, le=MAX_DEAD_TIME_S, title="Control dead time")
    """How late the controller sees the house's power, in whole seconds."""
    time_constant_s: float = Field(1, ge=0, le=3600, title="Control time constant")
    """Of the first-order lag with which a device follows its set-point."""
    offset_w: float = Field(2, ge=0, le=MAX_POWER_W, title="Control offset")
    """Steady error: a set-point is this much larger than the request."""
    peripherals_w: float = Field(5, ge=0, le=MAX_POWER_W, title="Draw of meters and controller")
    """Drawn at all times by meters and the controller."""
    discharge_first: Literal["battery", "vehicle"] = Field(
        "battery",
        title="Store that discharges first",
        json_schema_extra=choice_names({"battery": "Home battery"}),
    )
    """Which store covers a deficit first."""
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
    """With several vehicles: who gets scarce power and points, and who discharges."""
    battery_feeds_car: bool = Field(True, title="Home battery charges the car")
    """Whether the home battery also discharges to charge a car. If not, it covers only the house."""
    use_schedule: bool = Field(True, title="Follow the schedule")
    """Whether a schedule or a controller is followed, if one is given. Baselines follow neither."""
    protect_trip_energy: bool = Field(False, title="Protect the energy for trips")
    """Whether the car also keeps its target for the next departure from being discharged."""
    discharge_to_grid: bool = Field(False, title="Discharge to the grid")
    """With smart: whether the stores may sell to the grid."""
    notice_h: float = Field(48, ge=0, le=168, title="Notice of trips")
    """With smart: how long before their departure trips are announced."""

    def response(self, device: ConverterSettings, on: Mechanisms) -> Response:
        """Return how a wallbox or the battery follows the request."""
        dead_time_s = self.dead_time_s if device.dead_time_s is None else device.dead_time_s
        time_constant_s = self.time_constant_s if device.time_constant_s is None else device.time_constant_s
        return Response(dead_time_s, settling_gain(time_constant_s)) if on.control else INSTANT


class ChargingSettings(Section):
    """The charge points. control.sharing says who is served first."""

    labels_stand_alone = True

    points: int | None = Field(None, ge=0, le=10_000, title="Number of charge points")
    """How many vehicles can be plugged in at once. Default: all."""
    ac_points: int | None = Field(None, ge=0, le=10_000, title="Number of AC charge points")
    """The same for the vehicles with the wallbox preset ac, which can use no other point."""
    dc_points: int | None = Field(None, ge=0, le=10_000, title="Number of DC charge points")
    """The same for all other vehicles."""
    limit_w: float | None = Field(None, ge=0, le=MAX_POWER_W, title="Limit on all charging")
    """Static load management: a cap on all charging. For dynamic load management, set grid.import_limit_w."""
    turn_s: int = Field(300, ge=60, le=86_400, multiple_of=60, title="Time between charging turns")
    """How often the vehicles are ranked anew, and so how often a point may change hands."""
    least_share_w: float = Field(3000, gt=0, le=MAX_POWER_W, title="Smallest share of charging power")
    """With equal sharing, power goes to fewer vehicles rather than give each less than this."""
    car_to_car: bool = Field(False, title="Charging from vehicle to vehicle")
    """Whether a vehicle may discharge to charge another."""
    unbroken: bool = Field(False, title="Unbroken charges")
    """With fair sharing: each stay gets one unbroken charge, planned from a forecast of the surplus."""
    forecast: Literal["past", "perfect"] = Field(
        "past",
        title="Forecast of the surplus",
        json_schema_extra=choice_names({"past": "From the past week", "perfect": "Perfect forecast"}),
    )
    """For unbroken charges: from the past week and the last hours, or the surplus that really comes."""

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
