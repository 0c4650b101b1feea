"""What a step is given: the hardware, the second's inputs, and what the devices carry over."""

from typing import NamedTuple

import numpy as np

from v2hsim.battery import Battery
from v2hsim.control import Controller
from v2hsim.core.compiling import compiled
from v2hsim.core.converter import MAX_DEAD_TIME_S
from v2hsim.core.records import Record
from v2hsim.core.timeline import Floats
from v2hsim.grid import Grid
from v2hsim.vehicle import Vehicle
from v2hsim.wallbox import Wallbox

LEAD_S = MAX_DEAD_TIME_S


class Hardware(NamedTuple):
    """What decides a second's powers, once the mode is known."""

    wallbox: Wallbox
    vehicle: Vehicle
    battery: Battery
    controller: Controller
    grid: Grid


class Window(NamedTuple):
    """Values for each second from `start_s` on. The powers begin `LEAD_S` seconds earlier."""

    start_s: int
    end_s: int
    pv_w: Floats
    house_w: Floats
    import_eur_per_kwh: Floats
    """Empty if the price is flat, as is the next."""
    export_eur_per_kwh: Floats


class Second(NamedTuple):
    """One second of the window. A request is the residual power, a dead time late (eq. 2.4 and 2.5)."""

    pv_w: float
    house_w: float
    wallbox_request_w: float
    battery_request_w: float
    import_eur_per_kwh: float
    export_eur_per_kwh: float


class Lag(Record):
    """What the devices carry from one second to the next. The counters stop, so that runs soon agree."""

    wallbox_w: float
    battery_w: float
    wallbox_idles_s: int
    """How much longer the wallbox idles before it goes to standby."""
    battery_idles_s: int
    asleep: bool
    restless_s: int
    """How long the car has been awake without a set-point, or asleep with one."""


@compiled
def second_at(window: Window, controller: Controller, now_s: int) -> Second:
    # Unsigned, so that no time goes to allowing for negative indices.
    second, now = np.uint64(now_s - window.start_s), np.uint64(now_s - window.start_s + LEAD_S)
    for_wallbox = now - np.uint64(controller.wallbox.dead_time_s)
    for_battery = now - np.uint64(controller.battery.dead_time_s)
    return Second(
        window.pv_w[now],
        window.house_w[now],
        window.pv_w[for_wallbox] - window.house_w[for_wallbox],
        window.pv_w[for_battery] - window.house_w[for_battery],
        window.import_eur_per_kwh[second] if len(window.import_eur_per_kwh) else 0.0,
        window.export_eur_per_kwh[second] if len(window.export_eur_per_kwh) else 0.0,
    )


@compiled
def same_lag(one: Lag, other: Lag) -> bool:
    return (
        one.wallbox_w == other.wallbox_w
        and one.battery_w == other.battery_w
        and one.wallbox_idles_s == other.wallbox_idles_s
        and one.battery_idles_s == other.battery_idles_s
        and one.asleep == other.asleep
        and one.restless_s == other.restless_s
    )
