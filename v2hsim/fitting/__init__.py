"""A device's loss curves, from its datasheet or from measurements.

    table, inline             a file or typed points as `Data`    headers, units
    datasheet, measurement    the operating points in them
    losses                    a curve for each direction          curve
    replay, regulation        a logged set-point through the model

`device` puts the stages together.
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
