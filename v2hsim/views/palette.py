"""One colour per device, for every plot and page.

The hues are those of Okabe and Ito, which stay apart for colour-blind readers.
"""

from collections.abc import Iterable

PV = "#E69F00"
LOAD = "#222222"
VEHICLE = WALLBOX = "#0072B2"
BATTERY = "#009E73"
GRID = "#8C8C8C"
GRID_DARK = "#4D4D4D"
LOSSES = "#D55E00"

# For what is no device: a KPI, its counterpart, and the hours in which the car is away.
ACCENT = "#56B4E9"
CONTRAST = "#CC79A7"
DISCHARGING = "#8C510A"  # on a colour scale whose other end is a store's own colour
AWAY = "#ECECEC"
PARKED = "#CFDCE6"
_VEHICLES = (ACCENT, CONTRAST, DISCHARGING, LOSSES)

# By the columns of a run's series.
SERIES = {
    "pv_ac_w": PV,
    "load_w": LOAD,
    "wallbox_w": WALLBOX,
    "battery_w": BATTERY,
    "grid_w": GRID,
    "vehicle_soc": VEHICLE,
    "battery_soc": BATTERY,
    "vehicles_parked": GRID,
    "vehicles_plugged_in": ACCENT,
    "vehicles_charging": VEHICLE,
}


def of_vehicles(columns: Iterable[str]) -> dict[str, str]:
    """A colour for each vehicle that has its own `columns` in a series, if they are few enough for that."""
    names = [column.removesuffix(".vehicle_soc") for column in columns if column.endswith(".vehicle_soc")]
    return dict(zip(names, _VEHICLES, strict=False)) if len(names) <= len(_VEHICLES) else {}
