"""The energy manager's signal path: from a request to a set-point, and from there to a power."""

import math
from typing import Literal, NamedTuple

from pydantic import Field

from v2hsim.core.compiling import compiled
from v2hsim.core.converter import MAX_DEAD_TIME_S, MAX_POWER_W, Converter, ConverterSettings
from v2hsim.core.parameters import Section

SETTLED_W = 1.0
"""A power that is settling towards 0 has arrived when it is smaller than this."""


class Response(NamedTuple):
    """How a device follows the request."""

    dead_time_s: int
    settling_gain: float
    """The share of the way to the set-point that a device goes in one second."""


class Controller(NamedTuple):
    wallbox: Response
    battery: Response
    offset_w: float
    vehicle_discharges_first: bool


class Permit(NamedTuple):
    """The directions in which a device may act."""

    charge: bool
    discharge: bool


@compiled
def set_point_w(converter: Converter, permit: Permit, offset_w: float, request_w: float) -> float:
    """The power that a device is told to take (Salehi 2024, eq. 2.6 and 2.7)."""
    if permit.charge and request_w > converter.min_charge_w:
        return min(request_w + offset_w, converter.charge_limit_w)
    if permit.discharge and request_w < -converter.min_discharge_w:
        return max(request_w - offset_w, -converter.discharge_limit_w)
    return 0.0


@compiled
def settle(gain: float, permit: Permit, before_w: float, set_point_w: float) -> float:
    """A device's power one second on, behind a first-order lag (eq. 2.8)."""
    power_w = before_w + (set_point_w - before_w) * gain
    allowed = permit.charge if power_w > 0 else permit.discharge
    if not allowed or (set_point_w == 0 and abs(power_w) < SETTLED_W):
        return 0.0
    return power_w


def settling_gain(time_constant_s: float) -> float:
    return -math.expm1(-1 / time_constant_s) if time_constant_s > 0 else 1.0


class ControlSettings(Section):
    """The energy manager."""

    strategy: Literal["v2h", "on-arrival", "solar", "smart", "optimum"] = "v2h"
    """v2h: the car takes surplus and covers deficits. on-arrival: it charges at full power until full.
    solar: it only takes surplus. smart: it plans with forecasts and prices. optimum: a bound on the cost."""
    dead_time_s: int = Field(1, ge=0, le=MAX_DEAD_TIME_S)
    """How late the controller sees the house's power, in whole seconds."""
    time_constant_s: float = Field(1, ge=0, le=3600)
    """Of the first-order lag with which a device follows its set-point."""
    offset_w: float = Field(2, ge=0, le=MAX_POWER_W)
    """Steady error: a set-point is this much larger than the request."""
    peripherals_w: float = Field(5, ge=0, le=MAX_POWER_W)
    """Drawn at all times by meters and the controller."""
    discharge_first: Literal["battery", "vehicle"] = "battery"
    """Which store covers a deficit first."""
    sharing: Literal["priority", "equal", "least-slack", "fair"] = "least-slack"
    """With several vehicles: who gets scarce power and points, and who discharges."""
    protect_trip_energy: bool = False
    """Whether the car also keeps its target for the next departure from being discharged."""
    discharge_to_grid: bool = False
    """With smart: whether the stores may sell to the grid."""
    notice_h: float = Field(48, ge=0, le=168)
    """With smart: how long before their departure trips are announced."""

    def controller(self, wallbox: ConverterSettings, battery: ConverterSettings) -> Controller:
        return Controller(
            wallbox=self._response(wallbox),
            battery=self._response(battery),
            offset_w=self.offset_w,
            vehicle_discharges_first=self.discharge_first == "vehicle",
        )

    def _response(self, device: ConverterSettings) -> Response:
        dead_time_s = self.dead_time_s if device.dead_time_s is None else device.dead_time_s
        time_constant_s = self.time_constant_s if device.time_constant_s is None else device.time_constant_s
        return Response(dead_time_s, settling_gain(time_constant_s))
