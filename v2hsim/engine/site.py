"""The records that the engine steps, laid out for the devices that a site has.

A device that a site lacks is not in its records, and so not in the code that is compiled for them.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import intrinsic

from v2hsim.core.compiling import call_in_kernel
from v2hsim.core.device import Device, PortPower
from v2hsim.core.record_fields import finder_of, temporary
from v2hsim.core.records import float_record, record_type
from v2hsim.core.stores import Store, WatchedStore
from v2hsim.devices import DEVICES, ports_by_rank, routes, stepped_entries
from v2hsim.engine.window import Controller
from v2hsim.grid import Grid, Meter
from v2hsim.vehicle import VehicleRecord
from v2hsim.wallbox import Points

PRIORITY, EQUAL, LEAST_SLACK, FAIR = range(4)
POLICIES = {"priority": PRIORITY, "equal": EQUAL, "least-slack": LEAST_SLACK, "fair": FAIR}


class Sharing(NamedTuple):
    """How vehicles share charge points and power."""

    policy: int
    points: Points
    limit_w: float
    turn_s: int
    least_share_w: float
    least_power_w: float
    """No wallbox of the site acts on a request that is smaller than this."""
    car_to_car: bool
    unbroken: bool
    perfect_forecast: bool


class Layout(NamedTuple):
    """The dtypes of the engine's records for one set of devices."""

    devices: tuple[Device, ...]
    site: np.dtype
    """The grid connection, the controller, and a record for each device but the vehicles."""
    run: np.dtype
    """One vehicle and its site."""
    bus: np.dtype
    """What the devices of a site tell each other within one second."""
    ledger: np.dtype
    sample: np.dtype
    """One second of a run's series, or `seconds` that are alike. The levels are those at their end."""


@cache
def layout_of(names: frozenset[str]) -> Layout:
    """Return the layout for a site whose record has these fields, or which has devices of these names."""
    devices = tuple(device for device in DEVICES if not device.record or device.name in names)
    ports = [device.name for device in ports_by_rank(devices)]
    outputs = float_record(name for device in devices for name in device.outputs)
    # Records end in fields that all layouts have. numba takes one that only adds fields for a subtype.
    shared = {"grid": Grid, "controller": Controller, "sharing": Sharing, "meter": Meter}
    site = record_type({device.name: device.record for device in devices if device.record} | shared)
    bus = {
        "wallbox_request_w": float,
        "battery_request_w": float,
        "battery_set_w": float,
        # The request less the set-points of all that charge.
        "left_w": float,
        # What a generator such as the fuel cell delivers, and the part that only the battery is offered.
        "generated_w": float,
        "battery_only_w": float,
        "ports": record_type(dict.fromkeys(ports, PortPower)),
        "inputs": float_record(name for device in devices for name in device.inputs),
        "signals": float_record(name for device in devices for name in device.signals),
        "outputs": outputs,
        # What PV gives a DC-coupled battery. It does not pass the AC bus.
        "pv_to_battery_w": float,
    }
    levels = float_record(store.name for device in devices if device.record for store in device.stores)
    sample = {"ports": float_record(ports), "grid_w": float, "vehicle_ws": float, "levels": levels}
    sample |= {"vehicle_gain_w": float, "gains": levels}
    # The first three stand for the properties of `Case` that have these names.
    of_executors = {"make": int, "ac_make": int, "controls_only_vehicles": bool}
    of_executors |= {"flags_are_current": bool, "samples_taken": int}
    return Layout(
        devices,
        site,
        run=record_type({"vehicle": VehicleRecord, "site": site} | of_executors),
        bus=record_type(bus),
        ledger=float_record(entry.name for entry in stepped_entries(devices)),
        sample=record_type(sample | {"outputs": outputs, "at_home": float, "seconds": int}),
    )


def _layout_for(site: Any) -> Layout:
    return layout_of(frozenset(site.fields))


def _caller_of(hook: str) -> Any:
    """Return a compiled function that calls one hook of each of a site's devices, and gives their results."""

    def call_hooks(typing_context: Any, arguments: Any) -> Any:
        hooks = filter(None, (getattr(device, hook) for device in _layout_for(arguments[0]).devices))
        calls = [call_in_kernel(typing_context, function, tuple(arguments)) for function in hooks]
        results = types.Tuple([result for result, _ in calls])

        def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
            values = [builder.extract_value(given[0], place) for place in range(len(arguments))]
            return context.make_tuple(builder, results, [call(context, builder, values) for _, call in calls])

        return results(arguments), generate

    return intrinsic(call_hooks)


def _route_table(typing_context: Any, site: Any) -> Any:
    """Return the ledger's index of each flow by source and sink, or -1. Ports go by rank, then the grid."""
    devices = _layout_for(site).devices
    places = {device: place for place, device in enumerate(ports_by_rank(devices))}
    table = np.full((len(places) + 1,) * 2, -1)
    for index, (source, sink) in enumerate(routes(devices)):
        table[places.get(source, -1), places.get(sink, -1)] = index
    result = types.Array(types.int64, 2, "C", readonly=True)
    return result(site), lambda context, builder, *_: context.make_constant_array(builder, result, table)


def _acts_before_dispatch(typing_context: Any, site: Any) -> Any:
    """Return whether any device of the site has the hook `before_dispatch`."""
    found = any(device.before_dispatch for device in _layout_for(site).devices)
    return types.boolean(site), lambda context, *_: context.get_constant(types.boolean, found)


# Each of these four takes its hook's arguments as one tuple.
device_flags = _caller_of("flags")
before_dispatch = _caller_of("before_dispatch")
after_dispatch = _caller_of("after_dispatch")
balance = _caller_of("balance")

route_table: Any = intrinsic(_route_table)
acts_before_dispatch: Any = intrinsic(_acts_before_dispatch)
new_bus = temporary(lambda site: _layout_for(site).bus)
stores_of = finder_of(Store)
watched_of = finder_of(WatchedStore)
