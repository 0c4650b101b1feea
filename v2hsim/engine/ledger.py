"""The ledger: every flow and every loss by name. The engine sums them in Ws."""

from v2hsim.core.compiling import as_floats, compiled
from v2hsim.core.records import Record


class SupplyLedger(Record):
    """What does not depend on the stores."""

    pv_dc: float
    pv_ac: float
    load: float
    loss_inverter_clipping: float
    loss_inverter_conversion: float
    loss_inverter_standby: float
    loss_peripherals: float


class Ledger(Record):
    """What does. `house` is the load with the peripherals and the inverter's standby."""

    pv_to_house: float
    pv_to_wallbox: float
    pv_to_battery: float
    pv_to_grid: float
    wallbox_to_house: float
    wallbox_to_battery: float
    wallbox_to_wallbox: float
    wallbox_to_grid: float
    battery_to_house: float
    battery_to_wallbox: float
    battery_to_grid: float
    grid_to_house: float
    grid_to_wallbox: float
    grid_to_battery: float

    loss_wallbox_charging: float
    loss_wallbox_discharging: float
    loss_wallbox_standby: float
    loss_vehicle_draw: float
    loss_vehicle_cells: float
    loss_public_charging: float
    loss_battery_charging: float
    loss_battery_discharging: float
    loss_battery_standby: float
    loss_battery_cells: float
    loss_curtailment: float

    driving: float
    public_charge: float
    emergency_charge: float
    shortfall: float
    """What the car lacked of its targets when it left."""

    varying_import_eur: float
    """Energy times its price, where that is not flat."""
    varying_export_eur: float

    trips: float
    short_trips: float
    home_s: float
    over_limit_s: float


COUNTS = ("trips", "short_trips", "home_s", "over_limit_s")
"""The entries that are not energies."""


_ENTRIES = Ledger.dtype.itemsize // 8


@compiled
def clear(ledger: Ledger) -> None:
    entries = as_floats(ledger)
    for entry in range(_ENTRIES):
        entries[entry] = 0.0


@compiled
def add(ledger: Ledger, other: Ledger, times: int) -> None:
    entries, others = as_floats(ledger), as_floats(other)
    for entry in range(_ENTRIES):
        entries[entry] += others[entry] * times


@compiled
def _serve(supply_w: float, demand_w: float) -> tuple[float, float, float]:
    """What flows, and what is then left of supply and of demand."""
    flow_w = min(supply_w, demand_w)
    return flow_w, supply_w - flow_w, demand_w - flow_w


@compiled
def book_flows(
    ledger: Ledger, pv_w: float, house_w: float, wallbox_in_w: float, wallbox_out_w: float, battery_w: float
) -> None:
    """Assign one second's AC powers to the flows between the devices.

    PV serves house, wallbox and battery in that order. A discharging store serves the house and then
    the other stores. The grid takes or covers the rest.
    """
    battery_in_w, battery_out_w = max(battery_w, 0.0), max(-battery_w, 0.0)

    flow_w, pv_w, house_w = _serve(pv_w, house_w)
    ledger.pv_to_house += flow_w
    flow_w, pv_w, wallbox_in_w = _serve(pv_w, wallbox_in_w)
    ledger.pv_to_wallbox += flow_w

    if battery_w > 0:
        flow_w, pv_w, battery_in_w = _serve(pv_w, battery_in_w)
        ledger.pv_to_battery += flow_w
    elif battery_w < 0:
        flow_w, battery_out_w, house_w = _serve(battery_out_w, house_w)
        ledger.battery_to_house += flow_w
        flow_w, battery_out_w, wallbox_in_w = _serve(battery_out_w, wallbox_in_w)
        ledger.battery_to_wallbox += flow_w
        ledger.battery_to_grid += battery_out_w

    if wallbox_out_w > 0:
        flow_w, wallbox_out_w, house_w = _serve(wallbox_out_w, house_w)
        ledger.wallbox_to_house += flow_w
        flow_w, wallbox_out_w, battery_in_w = _serve(wallbox_out_w, battery_in_w)
        ledger.wallbox_to_battery += flow_w
        flow_w, wallbox_out_w, wallbox_in_w = _serve(wallbox_out_w, wallbox_in_w)
        ledger.wallbox_to_wallbox += flow_w
        ledger.wallbox_to_grid += wallbox_out_w

    ledger.pv_to_grid += pv_w
    ledger.grid_to_house += house_w
    ledger.grid_to_wallbox += wallbox_in_w
    ledger.grid_to_battery += battery_in_w
