"""What a store gains in one second at a steady AC power, for code that looks ahead."""

from v2hsim.battery import operate
from v2hsim.core.compiling import compiled
from v2hsim.core.converter import convert
from v2hsim.engine.state import Hardware
from v2hsim.vehicle import supply


@compiled
def car_gain_w(hardware: Hardware, ac_w: float) -> float:
    """At 0, a car that can sleep does."""
    converter, vehicle = hardware.wallbox.converter, hardware.vehicle
    ac_w, loss_w = convert(converter, ac_w)
    standby_w = converter.standby_w if ac_w == 0 else 0.0
    return supply(vehicle, ac_w - loss_w, standby_w, False, vehicle.sleeps and ac_w == 0).stored_w


@compiled
def battery_gain_w(hardware: Hardware, ac_w: float) -> float:
    return operate(hardware.battery, ac_w, False, 0).stored_w
