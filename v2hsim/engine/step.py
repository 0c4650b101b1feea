"""One second of the system: each device acts on its set-point, and the grid takes the rest."""

from typing import NamedTuple

from v2hsim.battery import operate
from v2hsim.control import settle
from v2hsim.core.compiling import compiled
from v2hsim.core.converter import convert, resting
from v2hsim.engine import mode as flags
from v2hsim.engine.ledger import Ledger, book_flows
from v2hsim.engine.mode import Orders, has
from v2hsim.engine.state import Hardware, Lag, Second
from v2hsim.engine.wishes import battery_set_point_w, permit, set_points
from v2hsim.grid import Grid, curtailed_w, is_over_limit, room_for_cars_w
from v2hsim.vehicle import doze, supply
from v2hsim.wallbox import regulated_w


class Powers(NamedTuple):
    wallbox_w: float
    battery_w: float
    grid_w: float
    vehicle_stored_w: float
    battery_stored_w: float


@compiled
def step(hardware: Hardware, mode: int, orders: Orders, lag: Lag, second: Second, ledger: Ledger) -> Powers:
    """Run one second, and book it."""
    wallbox_set_w, battery_set_w = set_points(hardware, mode, orders, lag, second)
    taken_w = max(wallbox_set_w, 0.0) + max(battery_set_w, 0.0)
    spare_w = max(room_for_cars_w(hardware.grid, second.wallbox_request_w - taken_w), 0.0)
    wallbox_w, vehicle_stored_w = run_car(hardware, mode, lag, wallbox_set_w, spare_w, ledger)
    if lag.asleep and wallbox_set_w != 0:
        battery_set_w = battery_set_point_w(hardware, mode, orders, second.battery_request_w)
    battery_w, battery_stored_w = run_battery(hardware, mode, lag, battery_set_w, ledger)
    grid_w = run_grid(hardware.grid, second, max(wallbox_w, 0.0), max(-wallbox_w, 0.0), battery_w, ledger)
    return Powers(wallbox_w, battery_w, grid_w, vehicle_stored_w, battery_stored_w)


@compiled
def run_car(
    hardware: Hardware, mode: int, lag: Lag, set_w: float, spare_w: float, ledger: Ledger
) -> tuple[float, float]:
    """The wallbox's AC power and the change in the car's stored energy."""
    ledger.home_s += has(mode, flags.AT_HOME)
    if not has(mode, flags.PLUGGED_IN):
        lag.wallbox_w, lag.wallbox_idles_s, lag.asleep, lag.restless_s = 0.0, 0, False, 0
        return 0.0, 0.0
    wallbox, vehicle, at_once = hardware.wallbox, hardware.vehicle, has(mode, flags.FULL_POWER)
    if vehicle.sleeps:
        lag.asleep, lag.restless_s = doze(vehicle, lag.asleep and not at_once, lag.restless_s, set_w != 0)
    if lag.asleep:
        ac_w = 0.0
    elif at_once:
        ac_w = set_w
    else:
        settled_w = settle(hardware.controller.wallbox.settling_gain, permit(mode), lag.wallbox_w, set_w)
        ac_w = regulated_w(wallbox, settled_w, set_w, spare_w)
    ac_w, conversion_loss_w = convert(wallbox.converter, ac_w)
    standby_w, lag.wallbox_idles_s = resting(wallbox.converter, ac_w, lag.wallbox_idles_s)
    car = supply(vehicle, ac_w - conversion_loss_w, standby_w, has(mode, flags.EMPTY), lag.asleep)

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
def run_battery(hardware: Hardware, mode: int, lag: Lag, set_w: float, ledger: Ledger) -> tuple[float, float]:
    """The battery's AC power and the change in its stored energy."""
    if not hardware.battery.present:
        return 0.0, 0.0
    allowed = permit(mode >> flags.BATTERY_SHIFT)
    settled_w = settle(hardware.controller.battery.settling_gain, allowed, lag.battery_w, set_w)
    battery = operate(hardware.battery, settled_w, not allowed.discharge, lag.battery_idles_s)

    lag.battery_w, lag.battery_idles_s = battery.converter_w, battery.idles_s
    if battery.converter_w > 0:
        ledger.loss_battery_charging += battery.conversion_loss_w
    else:
        ledger.loss_battery_discharging += battery.conversion_loss_w
    ledger.loss_battery_standby += battery.standby_w
    ledger.loss_battery_cells += battery.cell_loss_w
    return battery.ac_w, battery.stored_w


@compiled
def run_grid(
    grid: Grid, second: Second, cars_in_w: float, cars_out_w: float, battery_w: float, ledger: Ledger
) -> float:
    """The power from the grid, after PV has been curtailed to the export limit."""
    pv_w = second.pv_w
    grid_w = second.house_w + (cars_in_w - cars_out_w) + battery_w - pv_w
    lost_w = curtailed_w(grid, grid_w, pv_w)
    if lost_w > 0:
        pv_w, grid_w = pv_w - lost_w, grid_w + lost_w
        ledger.loss_curtailment += lost_w
    book_flows(ledger, pv_w, second.house_w, cars_in_w, cars_out_w, battery_w)
    if grid_w > 0:
        ledger.varying_import_eur += grid_w * second.import_eur_per_kwh
        ledger.over_limit_s += is_over_limit(grid, grid_w)
    else:
        ledger.varying_export_eur -= grid_w * second.export_eur_per_kwh
    return grid_w
