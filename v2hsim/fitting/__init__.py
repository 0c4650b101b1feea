"""Fit a device's loss curves to datasheet efficiencies or to measurements.

`device.fit_device` runs these stages:

    table, headers            read a file into `Data`
    datasheet, measurement    extract operating points
    curve                     fit one loss curve for each direction of power flow
    replay                    simulate a logged set-point and compare with the log
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from v2hsim.fitting.data import Device
from v2hsim.fitting.device import fit_device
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

    Parameters
    ----------
    source : path or DataFrame
        A table with the columns `power_w` and `efficiency`, or `ac_w` and `dc_w` (positive: charging).
        A wallbox log that also has `time` and `set_point_w` is replayed through the model.
    device : {"wallbox", "battery", "inverter"}
    rating_w : float, optional
        The AC rating, or an inverter's DC rating. Default: the highest power in the data.
    settings : mapping, optional
        Scenario keys that are known, such as `{"control.dead_time_s": 3}`.

    Returns
    -------
    Fit
        The fitted scenario keys, and how well they match the data.

    Examples
    --------
    >>> points = pd.DataFrame({"power_w": [1100, 5500, 11000], "efficiency": [0.945, 0.971, 0.965]})
    >>> fit(points).settings["wallbox.charge_w"]
    11000.0
    """
    return fit_device(read_data(source, FileSettings()), device, rating_w, settings or {})
