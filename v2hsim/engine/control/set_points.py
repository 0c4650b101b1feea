"""The set-point of one vehicle or of the battery, given the request that the dispatch passes on to it.

`owed_w` is what vehicles are told to discharge but do not deliver yet. Charging cannot count on it.
"""

from typing import Any

from v2hsim.core import stores
from v2hsim.core.compiling import compiled
from v2hsim.core.control import set_point_w
from v2hsim.core.converter import Converter
from v2hsim.core.stores import has
from v2hsim.grid import room_for_cars_w
from v2hsim.vehicle import TAPERING, VehicleRecord


@compiled
def full_power_w(vehicle: VehicleRecord, room_w: float) -> float:
    """Return as much as the wallbox, the vehicle and the room within the import limit allow."""
    converter = vehicle.wallbox.converter
    power_w = converter.charge_rating_w * (1.0 - vehicle.taper_cut)
    if room_w < power_w:
        return room_w if room_w > converter.min_charge_w else 0.0
    return power_w


@compiled
def vehicle_set_point_w(site: Any, vehicle: VehicleRecord, request_w: float, owed_w: float) -> float:
    converter, room_w = vehicle.wallbox.converter, room_for_cars_w(site.grid, request_w)
    power_w = _store_set_point_w(site, vehicle, converter, request_w, room_w, owed_w)
    if has(vehicle.flags, TAPERING):
        return min(power_w, converter.charge_rating_w * (1.0 - vehicle.taper_cut))
    return power_w


@compiled
def battery_set_point_w(site: Any, request_w: float, owed_w: float, unserved_w: float) -> float:
    """The battery makes room within the limit for `unserved_w`, which vehicles take once it is delivered."""
    battery = site.battery
    if not battery.hardware.present:
        return 0.0
    converter, room_w = battery.hardware.converter, site.grid.peak_limit_w + request_w - unserved_w
    return _store_set_point_w(site, battery, converter, request_w, room_w, owed_w)


@compiled
def _store_set_point_w(
    site: Any, store: Any, converter: Converter, request_w: float, room_w: float, owed_w: float
) -> float:
    """`store` is a vehicle or the battery. `room_w` is what it may take within the peak limit."""
    offset_w, export_limit_w, wanted_w = site.controller.offset_w, site.grid.export_limit_w, request_w
    flags, plan = store.flags, store.plan
    if has(flags, stores.REFILLS | stores.BUYS):
        wanted_w = max(converter.charge_rating_w, request_w)
    elif has(flags, stores.IN_RESERVE) and request_w < 0:
        wanted_w = 0.0
    elif has(flags, stores.SELLS) and not has(flags, stores.IN_RESERVE):
        # A store that is to sell still takes what would be curtailed.
        beyond_w = request_w - export_limit_w
        wanted_w = beyond_w if beyond_w > 0 else min(beyond_w + offset_w, 0.0)
        wanted_w = max(wanted_w, -converter.discharge_rating_w)
    elif -plan.discharge_above_w < request_w < plan.charge_above_w:
        # Even a surplus that is not worth taking is better taken than curtailed.
        wanted_w = max(request_w - export_limit_w, 0.0)
    # Above the peak limit this turns into discharging, which is all that peak shaving takes.
    wanted_w = min(wanted_w, max(room_w - owed_w, min(room_w, 0.0)))
    return set_point_w(converter, stores.permit(flags), offset_w, wanted_w)
