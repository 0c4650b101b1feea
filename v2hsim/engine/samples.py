"""A run's seconds as named columns."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from v2hsim.core.compiling import kernel
from v2hsim.core.record_fields import floats
from v2hsim.core.timeline import Floats
from v2hsim.engine.case import Case, VehicleCase
from v2hsim.engine.window import Window

MOST_COLUMNS = 12
"""In a fleet of at most this many vehicles, each gets its own columns in the series."""
DURATION = "duration_s"
Seconds = Iterator[tuple[int, dict[str, Floats]]]
"""Chunk by chunk: when it begins, and a value for each of its seconds in each column."""


def unpacked(samples: np.ndarray) -> np.ndarray:
    """Return a sample for each second, from samples that each stand for several."""
    seconds = np.empty(samples["seconds"].sum(), samples.dtype)
    if len(seconds) == len(samples):
        return samples
    _unpack(samples, seconds)
    return seconds


@kernel
def _unpack(samples: Any, seconds: Any) -> None:
    row = 0
    for sample in samples:
        for to_come in range(sample.seconds - 1, -1, -1):
            seconds[row] = sample
            second, row = seconds[row], row + 1
            levels_ws, gains_w = floats(second, "levels"), floats(second, "gains")
            for place in range(len(levels_ws)):
                levels_ws[place] -= gains_w[place] * to_come
            second.vehicle_ws -= second.vehicle_gain_w * to_come


def columns_of(case: Case, window: Window, samples: np.ndarray) -> dict[str, Floats]:
    """Return the series of a window from its records of `Layout.sample`.

    If there are fewer than it has seconds, a column `DURATION` says of how many each row is the mean.
    """
    ports, devices = samples["ports"], case.layout.devices
    columns = {d.port.column: ports[d.name] if d.port.takes else 0 - ports[d.name] for d in devices if d.port}
    house_w, load = columns["load_w"], case.supply.load
    if is_packed := len(samples) < window.end_s - window.start_s:
        columns[DURATION] = samples["seconds"]
        values_w, step_s, skipped_s = load.intervals(window.start_s, window.end_s)
        load_w = values_w[(samples["seconds"].cumsum() + (skipped_s - 1)) // step_s]
    else:
        load_w = load.seconds(window.start_s, window.end_s)
    columns |= {"load_w": load_w, "grid_w": samples["grid_w"]}
    for name, full_ws in case.capacities_ws.items():
        levels_ws = samples["vehicle_ws"] if name == "vehicle" else samples["levels"][name]
        if is_packed:
            gains_w = samples["vehicle_gain_w"] if name == "vehicle" else samples["gains"][name]
            levels_ws = levels_ws - gains_w * (samples["seconds"] - 1) / 2
        columns[f"{name}_soc"] = levels_ws / (full_ws or np.inf)
    outputs = {name: samples["outputs"][name] for device in devices for name in device.outputs}
    named_w = sum((outputs[name] for device in devices for name in device.load_outputs), load_w)
    return columns | {"at_home": samples["at_home"], "auxiliary_w": house_w - named_w} | outputs


def with_columns(case: Case) -> list[VehicleCase]:
    """Return the vehicles of a fleet that get columns of their own. They are its first ones."""
    are_few = len({vehicle.name for vehicle in case.vehicles}) <= MOST_COLUMNS
    return [vehicle for vehicle in case.vehicles if are_few and not vehicle.for_visitors]


def fleet_columns(
    case: Case, counts: Mapping[str, Floats], powers_w: Floats, levels_ws: Floats
) -> dict[str, Floats]:
    """Return a fleet's further series. The last two arguments have a row for each of `with_columns`."""
    columns = {f"vehicles_{name}": values for name, values in counts.items()}
    for vehicle, power_w, level_ws in zip(with_columns(case), powers_w, levels_ws, strict=True):
        columns[f"{vehicle.name}.wallbox_w"] = power_w
        columns[f"{vehicle.name}.vehicle_soc"] = level_ws / vehicle.thresholds.capacity_ws
    return columns
