"""One second of the system: what the controller wants of each device, and what each then does."""

from typing import NamedTuple

from v2hsim.battery import Battery, operate
from v2hsim.compiling import Record, compiled
from v2hsim.control import MAX_DEAD_TIME_S, Controller, Permit, set_point_w, settle
from v2hsim.converter import convert
from v2hsim.engine import mode as flags
from v2hsim.engine.ledger import Ledger, book_flows
from v2hsim.engine.mode import has
from v2hsim.timeline import Floats
from v2hsim.vehicle import Vehicle, supply
from v2hsim.wallbox import Wallbox, regulated_w


class Hardware(NamedTuple):
    """What decides a second's powers, once the mode is known."""

    wallbox: Wallbox
    vehicle: Vehicle
    battery: Battery
    controller: Controller


class Window(NamedTuple):
    """The AC powers of PV and house for each second from `start_s`, and for `LEAD_S` seconds before."""

    start_s: int
    end_s: int
    pv_w: Floats
    house_w: Floats


LEAD_S = MAX_DEAD_TIME_S


class Lag(Record):
    """What the devices carry from one second to the next."""

    wallbox_w: float
    battery_w: float


class Powers(NamedTuple):
    wallbox_w: float
    battery_w: float
    vehicle_stored_w: float
    battery_stored_w: float


class Second(NamedTuple):
    """One second of the window."""

    pv_w: float
    house_w: float
    request_w: float
    """The residual power as the controller sees it, a dead time late (Salehi 2024, eq. 2.4 and 2.5)."""


@compiled
def second_at(window: Window, controller: Controller, now_s: int) -> Second:
    now = now_s - window.start_s + LEAD_S
    seen = now - controller.dead_time_s
    return Second(window.pv_w[now], window.house_w[now], window.pv_w[seen] - window.house_w[seen])


@compiled
def step(hardware: Hardware, mode: int, lag: Lag, second: Second, ledger: Ledger) -> Powers:
    """Run one second, and book it."""
    wallbox_set_w, battery_set_w = _set_points(hardware, mode, second.request_w)
    wallbox_w, vehicle_stored_w = _run_car(hardware, mode, lag, wallbox_set_w, ledger)
    battery_w, battery_stored_w = _run_battery(hardware, mode, lag, battery_set_w, ledger)

    book_flows(ledger, second.pv_w, second.house_w, wallbox_w, battery_w)
    ledger.home_s += has(mode, flags.AT_HOME)
    return Powers(wallbox_w, battery_w, vehicle_stored_w, battery_stored_w)


@compiled
def _car_permit(mode: int) -> Permit:
    return Permit(has(mode, flags.CAR_MAY_CHARGE), has(mode, flags.CAR_MAY_DISCHARGE))


@compiled
def _battery_permit(mode: int) -> Permit:
    return Permit(has(mode, flags.BATTERY_MAY_CHARGE), has(mode, flags.BATTERY_MAY_DISCHARGE))


@compiled
def _set_points(hardware: Hardware, mode: int, request_w: float) -> tuple[float, float]:
    """The set-points of wallbox and battery. The second device is asked for what the first leaves."""
    wallbox, battery, controller = hardware.wallbox, hardware.battery.converter, hardware.controller
    car_first = has(mode, flags.CAR_CHARGES_FIRST) if request_w > 0 else controller.vehicle_discharges_first
    if has(mode, flags.FULL_POWER):
        wallbox_w = wallbox.full_power_w
    elif car_first:
        wallbox_w = set_point_w(wallbox.converter, _car_permit(mode), controller.offset_w, request_w)
    else:
        battery_w = set_point_w(battery, _battery_permit(mode), controller.offset_w, request_w)
        rest_w = request_w - battery_w
        return set_point_w(wallbox.converter, _car_permit(mode), controller.offset_w, rest_w), battery_w
    return wallbox_w, set_point_w(battery, _battery_permit(mode), controller.offset_w, request_w - wallbox_w)


@compiled
def _run_car(hardware: Hardware, mode: int, lag: Lag, set_w: float, ledger: Ledger) -> tuple[float, float]:
    """The wallbox's AC power and the change in the car's stored energy."""
    if not has(mode, flags.PLUGGED_IN):
        lag.wallbox_w = 0.0
        return 0.0, 0.0
    wallbox, ac_w = hardware.wallbox, set_w
    if not has(mode, flags.FULL_POWER):
        settled_w = settle(hardware.controller.settling_gain, _car_permit(mode), lag.wallbox_w, set_w)
        ac_w = regulated_w(wallbox, settled_w, set_w)
    ac_w, conversion_loss_w = convert(wallbox.converter, ac_w)
    standby_w = wallbox.standby_w if ac_w == 0 else 0.0
    car = supply(hardware.vehicle, ac_w - conversion_loss_w, standby_w, has(mode, flags.CAR_EMPTY))

    lag.wallbox_w = ac_w
    if ac_w > 0:
        ledger.loss_wallbox_charging += conversion_loss_w
    else:
        ledger.loss_wallbox_discharging += conversion_loss_w
    if has(mode, flags.EMERGENCY):
        ledger.emergency_charge += ac_w
    ledger.loss_wallbox_standby += car.wallbox_standby_w
    ledger.loss_vehicle_draw += car.draw_w
    ledger.loss_vehicle_cells += car.cell_loss_w
    return ac_w, car.stored_w


@compiled
def _run_battery(
    hardware: Hardware, mode: int, lag: Lag, set_w: float, ledger: Ledger
) -> tuple[float, float]:
    """The battery's AC power and the change in its stored energy."""
    if not hardware.battery.present:
        return 0.0, 0.0
    permit = _battery_permit(mode)
    settled_w = settle(hardware.controller.settling_gain, permit, lag.battery_w, set_w)
    battery = operate(hardware.battery, settled_w, not permit.discharge)

    lag.battery_w = battery.converter_w
    if battery.converter_w > 0:
        ledger.loss_battery_charging += battery.conversion_loss_w
    else:
        ledger.loss_battery_discharging += battery.conversion_loss_w
    ledger.loss_battery_standby += battery.standby_w
    ledger.loss_battery_cells += battery.cell_loss_w
    return battery.ac_w, battery.stored_w
