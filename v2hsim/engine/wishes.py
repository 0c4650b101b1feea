"""What the controller wants of each device. What a device does with its set-point is in `step`."""

from v2hsim.control import Controller, Permit, set_point_w
from v2hsim.core.compiling import compiled
from v2hsim.core.converter import Converter
from v2hsim.engine import mode as flags
from v2hsim.engine.mode import Orders, StoreOrders, has
from v2hsim.engine.state import Hardware, Lag, Second
from v2hsim.grid import emergency_room_w, room_for_cars_w
from v2hsim.wallbox import Wallbox


@compiled
def permit(store_flags: int) -> Permit:
    return Permit(has(store_flags, flags.MAY_CHARGE), has(store_flags, flags.MAY_DISCHARGE))


@compiled
def set_points(
    hardware: Hardware, mode: int, orders: Orders, lag: Lag, second: Second
) -> tuple[float, float]:
    """The set-points of wallbox and battery. The second device is asked for what the first leaves."""
    if has(mode, flags.FULL_POWER):
        room_w = emergency_room_w(hardware.grid, second.wallbox_request_w, lag.battery_w)
        wallbox_w = full_power_w(hardware.wallbox, orders, room_w)
    elif _car_is_first(hardware.controller, mode, orders, second.wallbox_request_w):
        wallbox_w = car_set_point_w(hardware, mode, orders, second.wallbox_request_w)
    else:
        battery_w = battery_set_point_w(hardware, mode, orders, second.battery_request_w)
        return car_set_point_w(hardware, mode, orders, second.wallbox_request_w - battery_w), battery_w
    owed_w = max(min(lag.wallbox_w, 0.0) - wallbox_w, 0.0)
    return wallbox_w, battery_set_point_w(
        hardware, mode, orders, second.battery_request_w - wallbox_w, owed_w
    )


@compiled
def full_power_w(wallbox: Wallbox, orders: Orders, room_w: float) -> float:
    """As much as wallbox, car and grid connection allow."""
    power_w = wallbox.converter.charge_rating_w * (1.0 - orders.taper_cut)
    if room_w < power_w:
        return room_w if room_w > wallbox.converter.min_charge_w else 0.0
    return power_w


@compiled
def car_set_point_w(
    hardware: Hardware, mode: int, orders: Orders, request_w: float, owed_w: float = 0.0
) -> float:
    """`owed_w` is what other cars are told to discharge, but do not. Charging cannot count on it."""
    converter, room_w = hardware.wallbox.converter, _sure_w(room_for_cars_w(hardware.grid, request_w), owed_w)
    power_w = _store_set_point_w(hardware, converter, mode, orders.car, request_w, room_w)
    if has(mode, flags.TAPERING):
        return min(power_w, converter.charge_rating_w * (1.0 - orders.taper_cut))
    return power_w


@compiled
def battery_set_point_w(
    hardware: Hardware, mode: int, orders: Orders, request_w: float, owed_w: float = 0.0
) -> float:
    battery, own_flags = hardware.battery, mode >> flags.BATTERY_SHIFT
    if not battery.present:
        return 0.0
    room_w = _sure_w(hardware.grid.peak_limit_w + request_w, owed_w)
    return _store_set_point_w(hardware, battery.converter, own_flags, orders.battery, request_w, room_w)


@compiled
def _sure_w(room_w: float, owed_w: float) -> float:
    return max(room_w - owed_w, min(room_w, 0.0))


@compiled
def _car_is_first(controller: Controller, mode: int, orders: Orders, request_w: float) -> bool:
    # A store that fills from the grid or guards its reserve goes last, so that the other does not feed it.
    holding_back = flags.HOLDS_BACK if request_w < 0 else flags.REFILLS | flags.BUYS
    if has(mode >> flags.BATTERY_SHIFT, holding_back) != has(mode, holding_back):
        return not has(mode, holding_back)
    if request_w > 0:
        return has(mode, flags.CHARGES_FIRST) and request_w > orders.car_first_above_w
    return controller.vehicle_discharges_first


@compiled
def _store_set_point_w(
    hardware: Hardware,
    converter: Converter,
    own_flags: int,
    orders: StoreOrders,
    request_w: float,
    room_w: float,
) -> float:
    controller, grid, wanted_w = hardware.controller, hardware.grid, request_w
    if has(own_flags, flags.REFILLS | flags.BUYS):
        wanted_w = max(converter.charge_rating_w, request_w)
    elif has(own_flags, flags.IN_RESERVE) and request_w < 0:
        wanted_w = 0.0
    elif has(own_flags, flags.SELLS) and not has(own_flags, flags.IN_RESERVE):
        wanted_w = max(
            -converter.discharge_rating_w, min(request_w - grid.export_limit_w + controller.offset_w, 0.0)
        )
    elif -orders.discharge_above_w < request_w < orders.charge_above_w:
        # Even a surplus that is not worth taking is better taken than curtailed.
        wanted_w = max(request_w - grid.export_limit_w, 0.0)
    # Above the peak limit this turns into discharging, which is all that peak shaving takes.
    wanted_w = min(wanted_w, room_w)
    return set_point_w(converter, permit(own_flags), controller.offset_w, wanted_w)
