"""A run's seconds as named columns."""

from collections.abc import Iterator

import numpy as np

from v2hsim.core.timeline import Floats
from v2hsim.engine.case import Case
from v2hsim.engine.state import LEAD_S, Window

Seconds = Iterator[tuple[int, dict[str, Floats]]]
"""Chunk by chunk: when it begins, and a value for each of its seconds in each column."""


def columns_of(case: Case, window: Window, samples: np.ndarray) -> dict[str, Floats]:
    pv_w, house_w = window.pv_w[LEAD_S:], window.house_w[LEAD_S:]
    if case.hardware.grid.export_limit_w < np.inf:
        pv_w = np.clip(house_w + samples["wallbox_w"] + samples["battery_w"] - samples["grid_w"], 0, pv_w)
    load_w = case.supply.load.seconds(window.start_s, window.end_s)
    return {
        "pv_ac_w": pv_w,
        "load_w": load_w,
        "wallbox_w": samples["wallbox_w"],
        "battery_w": samples["battery_w"],
        "grid_w": samples["grid_w"],
        "vehicle_soc": samples["vehicle_ws"] / case.rules.vehicle.capacity_ws,
        "battery_soc": samples["battery_ws"] / (case.rules.battery.full_ws or np.inf),
        "at_home": samples["at_home"],
        "auxiliary_w": house_w - load_w,
    }
