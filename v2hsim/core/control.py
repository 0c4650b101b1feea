"""The energy manager's signal path: from a request to a set-point, and from there to a power."""

import math
from typing import NamedTuple

from v2hsim.core.compiling import compiled
from v2hsim.core.converter import Converter

SETTLED_W = 1.0
"""A power that is settling towards 0 has arrived when it is smaller than this."""


class Response(NamedTuple):
    """How a device follows the request, which is the PV power less the load."""

    dead_time_s: int
    settling_gain: float
    """The share of the way to the set-point that a device goes in one second."""
    last_ws: float = 0.01
    """Once all that is left of a lag amounts to less energy than this, it takes place in one second."""


INSTANT = Response(0, 1.0)


class Permit(NamedTuple):
    """The directions in which a device may act."""

    charge: bool
    discharge: bool


class Settling(NamedTuple):
    """One second of a lag."""

    power_w: float
    lag_w: float
    """The same, except in the lag's last second, where it is the set-point."""


@compiled
def set_point_w(converter: Converter, permit: Permit, offset_w: float, request_w: float) -> float:
    """The power that a device is told to take (Salehi 2024, eq. 2.6 and 2.7)."""
    if permit.charge and request_w > converter.min_charge_w:
        return min(request_w + offset_w, converter.charge_limit_w)
    if permit.discharge and request_w < -converter.min_discharge_w:
        return max(request_w - offset_w, -converter.discharge_limit_w)
    return 0.0


@compiled
def settle(response: Response, permit: Permit, lag_w: float, set_point_w: float) -> Settling:
    """Take a first-order lag one second on from `lag_w` (eq. 2.8).

    To follow a lag to the last bit would take three times as long as to its `last_ws`. These must not be
    dropped: they would add up in the stores, and shift the second in which a threshold is met.
    """
    gain = response.settling_gain
    power_w = next_w = lag_w + (set_point_w - lag_w) * gain
    if abs(power_w - set_point_w) < response.last_ws * gain:
        power_w, next_w = set_point_w + (lag_w - set_point_w) * (1.0 / gain - 1.0), set_point_w
    allowed = permit.charge if power_w > 0 else permit.discharge
    if not allowed or (set_point_w == 0 and abs(power_w) < SETTLED_W):
        return Settling(0.0, 0.0)
    return Settling(power_w, next_w)


@compiled
def next_lag_w(settling: Settling, real_w: float) -> float:
    """Return where the lag goes on from, which is the device's real power if that was not the lag's."""
    return settling.lag_w if real_w == settling.power_w else real_w


def settling_gain(time_constant_s: float) -> float:
    """Return the share of the way to its set-point that a first-order lag goes in one second."""
    return -math.expm1(-1 / time_constant_s) if time_constant_s > 0 else 1.0
