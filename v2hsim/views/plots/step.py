"""The step response of a run's control, from the engine itself."""

import math

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from v2hsim.core.language import tr
from v2hsim.core.timeline import Period, Signal
from v2hsim.engine.replay import replay_of
from v2hsim.inputs.bundle import Inputs, VehicleInput
from v2hsim.mobility import Trips
from v2hsim.scenario.schema import Scenario
from v2hsim.system import build_case
from v2hsim.views import palette
from v2hsim.views.plots.style import INK, legend_below
from v2hsim.views.view import View

_LEAD_S = 3


def has_control(view: View) -> bool:
    """The optimum is a bound on the cost, and has no control loop. A fleet has no one response."""
    has_loop = not (view.run.scenario.strategies()[0].solver or view.run.vehicles)
    return has_loop and (_car_follows(view) or view.has_battery)


def _car_follows(view: View) -> bool:
    return view.has_one_car and not view.run.scenario.strategies()[0].charges_on_arrival


def draw(figure: Figure, view: View) -> None:
    scenario = view.run.scenario
    device, colour = ("wallbox", palette.WALLBOX) if _car_follows(view) else ("battery", palette.BATTERY)
    seconds = response(scenario, device)
    edges_s = np.arange(len(seconds) + 1) - _LEAD_S
    device_kw = seconds[f"{device}_w"] / 1000
    surplus_kw = device_kw - seconds["grid_w"] / 1000

    axes = figure.subplots()
    left, name = tr("Left to the grid"), tr("Wallbox") if device == "wallbox" else tr("Battery")
    axes.stairs(
        device_kw, edges_s, baseline=surplus_kw, fill=True, color=palette.GRID, alpha=0.3, lw=0, label=left
    )
    axes.stairs(surplus_kw, edges_s, baseline=None, color=INK, ls="--", lw=1, label=tr("Surplus"), zorder=3)
    axes.stairs(device_kw, edges_s, baseline=None, color=colour, lw=1.8, label=name)
    dead_time_s, time_constant_s = _lag_s(scenario, device)
    lag = tr("Dead time {dead} s, time constant {constant:.3g} s", dead=dead_time_s, constant=time_constant_s)
    axes.use_sticky_edges = False
    axes.margins(y=0.05)
    axes.set(xlabel=tr("Time, s"), ylabel=tr("AC power, kW"), xlim=edges_s[[0, -1]])
    axes.set_title(lag if scenario.losses.control else tr("Control losses are switched off"))
    axes.grid(axis="y")
    figure.set_figheight(3.0)
    legend_below(figure)


def response(scenario: Scenario, device: str) -> pd.DataFrame:
    """The seconds of the wallbox or the battery alone, as a surplus comes, turns into a deficit, and ends."""
    ratings, (dead_time_s, time_constant_s) = getattr(scenario, device), _lag_s(scenario, device)
    hold_s = 8 + dead_time_s + math.ceil(6 * time_constant_s)
    # A store begins empty. So the surplus comes first, and is the larger.
    surplus_w = 0.4 * ratings.charge_w
    deficit_w = min(0.4 * ratings.discharge_w or math.inf, surplus_w / 2)
    steps_w = np.repeat([0.0, surplus_w, -deficit_w, 0.0], [_LEAD_S, hold_s, hold_s, hold_s])

    sections = {name: getattr(scenario, name) for name in (device, "vehicle", "control", "losses")}
    # A plan would hide the control loop, but a car that only charges must not be shown discharging.
    strategy = "v2h" if scenario.strategies()[0].discharges else "solar"
    undisturbed = {
        "control": {"strategy": strategy, "peripherals_w": 0},
        "vehicle": {"safety_range_km": 0, "return_range_km": 0},
    }
    bench = Scenario().model_copy(update=sections).with_settings(undisturbed)
    never = np.zeros(0, np.int64)
    inputs = Inputs(
        period=Period(0, len(steps_w), "UTC"),
        load=Signal(0, 1, np.maximum(-steps_w, 0)),
        pv=Signal(0, 1, np.maximum(steps_w, 0)),
        pv_quantity="pv_ac_w",
        prices=None,
        vehicles=(VehicleInput("car", 0, Trips(never, never, np.zeros(0))),) if device == "wallbox" else (),
        origins=(),
    )
    pieces = replay_of(build_case(bench, inputs)).seconds(0, len(steps_w))
    return pd.concat([pd.DataFrame(columns) for _, columns in pieces], ignore_index=True)


def _lag_s(scenario: Scenario, device: str) -> tuple[int, float]:
    """The dead time and the time constant that the engine gives the device."""
    lag = scenario.control.response(getattr(scenario, device), scenario.losses)
    return lag.dead_time_s, -1 / math.log1p(-lag.settling_gain) if lag.settling_gain < 1 else 0.0
