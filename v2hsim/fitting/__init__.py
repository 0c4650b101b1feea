"""Fit a device's loss curves to datasheet efficiencies or to measurements.

`device.fit_device` runs these stages:

    table, inline                read a file or command-line points into `Data`
    datasheet, measurement       extract operating points
    losses                       fit one loss curve for each direction of power flow
    replay, set_point_control    simulate a logged set-point and compare with the log
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from v2hsim.fitting.device import fit_device
from v2hsim.fitting.paths import Device
from v2hsim.fitting.result import Fit
from v2hsim.fitting.table import read_data
from v2hsim.scenario.input_file import FileSettings

__all__ = ["Fit", "fit"]


def fit(
    source: str | Path | pd.DataFrame,
    *,
    device: Device = "wallbox",
    rating_w: float | None = None,
    settings: Mapping[str, Any] | None = None,
) -> Fit:
    """Fit the loss curves of a wallbox, a battery or an inverter.

    `source` has the columns `power_w` and `efficiency`, or `ac_w` and `dc_w` (positive: charging). With
    `time` and `set_point_w` too, a wallbox's log is replayed through the model. `rating_w` is the AC rating,
    or an inverter's DC rating; without it, the highest power in the data is taken. `settings` holds scenario
    keys that are known, such as `{"control.dead_time_s": 3}`.
    """
    return fit_device(read_data(source, FileSettings()), device, rating_w, settings or {})
