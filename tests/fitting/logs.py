"""Synthetic wallbox logs, made with the model's own functions but without the replay."""

import math

import numpy as np
import pandas as pd

from v2hsim.core.control import Permit, set_point_w, settle
from v2hsim.core.converter import convert
from v2hsim.scenario.schema import Scenario
from v2hsim.wallbox import regulated_w

STAIRS_W = (0, 1000, 6000, 2500, 11000, 4000, 8000, 0, -800, -5000, -2000, -11000, -3500, -7500, 0)


def wallbox_log(settings, hold_s=40, noise_w=0.0, stairs_w=STAIRS_W):
    scenario = Scenario().with_settings(settings)
    wallbox, response = (
        scenario.wallbox.wallbox(),
        scenario.control.response(scenario.wallbox, scenario.losses),
    )
    permit, asked_w = Permit(True, True), np.repeat(stairs_w, hold_s)
    ac_w, powers_w = 0.0, []
    for request_w in np.append(np.zeros(response.dead_time_s), asked_w)[: asked_w.size]:
        set_w = set_point_w(wallbox.converter, permit, scenario.control.offset_w, request_w)
        settled_w = settle(response, permit, ac_w, set_w).lag_w
        ac_w, loss_w = convert(wallbox.converter, regulated_w(wallbox, settled_w, set_w, math.inf))
        powers_w.append((ac_w, ac_w - loss_w if ac_w else -wallbox.converter.standby_w))
    measured_w = np.random.default_rng(1).normal(powers_w, noise_w).round(1)
    time = pd.date_range("2024-05-30 10:00", periods=asked_w.size, freq="s")
    return pd.DataFrame(
        {"time": time, "set_point_w": asked_w, "ac_w": measured_w[:, 0], "dc_w": measured_w[:, 1]}
    )
