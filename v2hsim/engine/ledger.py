"""The ledger: a record with a sum for every flow and every loss. `devices.stepped_entries` names them."""

from typing import Any

from v2hsim.core.compiling import compiled
from v2hsim.core.record_fields import add_scaled, floats
from v2hsim.engine.site import route_table


@compiled
def clear(ledger: Any) -> None:
    entries = floats(ledger, "")
    for entry in range(len(entries)):
        entries[entry] = 0.0


@compiled
def add(ledger: Any, other: Any, times: int) -> None:
    add_scaled(ledger, other, float(times))


@compiled
def book_flows(site: Any, bus: Any, ledger: Any) -> None:
    """Assign one second's AC powers to the flows between the ports. This uses up the powers on the bus.

    PV serves house, wallbox and battery in that order. A discharging store serves the house and then
    the other stores. The grid takes or covers the rest.
    """
    powers_w, flows, routes = floats(bus, "ports"), floats(ledger, ""), route_table(site)
    # Each port has two floats on the bus: what it takes, and what it gives.
    grid = len(powers_w) // 2
    for source in range(grid - 1, -1, -1):
        left_w = powers_w[2 * source + 1]
        if left_w > 0:
            for turn in range(grid):
                # A shared port serves itself last.
                sink = turn if turn < source else turn + 1 if turn + 1 < grid else source
                if routes[source, sink] >= 0:
                    flow_w = min(left_w, powers_w[2 * sink])
                    flows[routes[source, sink]] += flow_w
                    powers_w[2 * sink] -= flow_w
                    left_w -= flow_w
            flows[routes[source, grid]] += left_w
    for sink in range(grid):
        if routes[grid, sink] >= 0:
            flows[routes[grid, sink]] += powers_w[2 * sink]
