"""A run's seconds as named columns."""

from collections.abc import Iterator

import numpy as np

from v2hsim.core.timeline import Floats
from v2hsim.engine.case import Case
from v2hsim.engine.window import Window

Seconds = Iterator[tuple[int, dict[str, Floats]]]
"""Chunk by chunk: when it begins, and a value for each of its seconds in each column."""


def columns_of(case: Case, window: Window, samples: np.ndarray) -> dict[str, Floats]:
    """Return the series of a window from its records of `Layout.sample`."""
    ports, devices = samples["ports"], case.layout.devices
    powers_w = {
        d.port.column: ports[d.name] if d.port.takes else 0 - ports[d.name] for d in devices if d.port
    }
    load_w = case.supply.load.seconds(window.start_s, window.end_s)
    levels_ws = {name: samples["levels"][name] for name in list(case.capacities_ws)[1:]}
    levels_ws["vehicle"] = samples["vehicle_ws"]
    return {
        **powers_w,
        "load_w": load_w,
        "grid_w": samples["grid_w"],
        **{
            f"{name}_soc": levels_ws[name] / (full_ws or np.inf)
            for name, full_ws in case.capacities_ws.items()
        },
        "at_home": samples["at_home"],
        "auxiliary_w": powers_w["load_w"] - load_w,
        **{name: samples["outputs"][name] for device in devices for name in device.outputs},
    }
