"""Power flows and states of charge through a day, or any other window."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from v2hsim.core.language import tr
from v2hsim.core.timeline import Floats
from v2hsim.devices import DEVICES, STORES
from v2hsim.grid import GRID, HOUSE
from v2hsim.results.series import RAISABLE
from v2hsim.system import build_case
from v2hsim.views import palette
from v2hsim.views.machines import NAMED_LOADS
from v2hsim.views.plots.data import explain
from v2hsim.views.plots.labels import (
    fitted,
)
from v2hsim.views.plots.style import INK, fill_steps, legend_below
from v2hsim.views.plots.window import window_of
from v2hsim.views.terms import Terms, terms_of
from v2hsim.views.view import View

_WITH_PORT = {store for device in DEVICES if device.port for store in device.stores}
"""A store whose device has a port is known by its colour."""
_STORES = {f"{store.name}_soc": store for store in STORES}


def draw(figure: Figure, view: View) -> None:
    window, terms = window_of(view), terms_of(view.run)
    frame, edges = window.means, window.edges
    stationary = _stationary(view)
    heights = [2.6, 1] if view.has_one_car or stationary or palette.of_vehicles(frame) else [1]
    panels = figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)[:, 0]
    figure.set_figheight(3.2 + len(heights) * 0.6)
    _powers(panels[0], frame, edges, terms)
    panels[0].set_title(window.title)
    if len(panels) > 1:
        _states(panels[1], view, frame, edges, stationary)
    window.label_time(panels[-1])
    figure.align_ylabels()
    legend_below(figure, columns=terms.legend_columns)


def _powers(axes: Axes, frame: pd.DataFrame, edges: Floats, terms: Terms) -> None:
    """Supply is stacked upwards and use downwards, so the two halves mirror each other."""
    frame = frame.assign(load_w=frame["load_w"] + frame["auxiliary_w"])
    supplied_w = {}
    for device in DEVICES:
        if (port := device.port) and port.column in frame:
            supplied_w[device.label, device.colour] = frame[port.column] * (-1 if port.takes else 1)
        if device is HOUSE:
            for name, power_w in frame.filter(list(NAMED_LOADS)).items():
                supplied_w[NAMED_LOADS[name].label, palette.SERIES[name]] = -power_w
    supplied_w[GRID.label, GRID.colour] = frame["grid_w"]
    for sign in (1, -1):
        base_kw = np.zeros(len(frame))
        for (name, colour), power_w in supplied_w.items():
            if (part_kw := sign * np.maximum(sign * power_w.to_numpy(), 0) / 1000).any():
                top_kw, label = base_kw + part_kw, terms.word(name)
                band = fill_steps(axes, top_kw, edges, base_kw, facecolor=colour, label=label)
                explain(band, series=f"{label}, {'supply' if sign > 0 else 'use'}")
                base_kw = top_kw
    axes.axhline(0, color=INK, lw=0.6)
    axes.use_sticky_edges = False
    axes.margins(y=0.05)
    axes.set_ylabel(tr("Power, kW\n← use | supply →"))
    axes.grid(axis="y")


def _stationary(view: View) -> list[str]:
    """Return the series column of each store that the site has beside its vehicles."""
    capacities_ws = build_case(view.run.scenario, view.run.inputs).capacities_ws
    return [f"{name}_soc" for name, full_ws in capacities_ws.items() if full_ws and name != "vehicle"]


def _states(axes: Axes, view: View, frame: pd.DataFrame, edges: Floats, stationary: list[str]) -> None:
    middles = (edges[:-1] + edges[1:]) / 2
    top = 104 * max([1, *frame.filter(RAISABLE).max()])

    def state(soc: pd.Series, name: str, colour: str, label: str | None) -> None:
        (line,) = axes.plot(middles, soc * 100, color=colour, label=label)
        explain(line, series=name, x=edges[:-1], x_end=edges[1:])

    if view.has_one_car:
        away = frame["at_home"].to_numpy() < 0.5
        if away.any():
            shade = fill_steps(axes, away * top, edges, color=palette.AWAY, label=tr("Car away"), zorder=0)
            explain(shade, x=edges[:-1], x_end=edges[1:], value=away * 1.0, name="Away", unit="")
        # A trip is booked on arrival, so the car's state is not known while it is away.
        state(frame["vehicle_soc"].where(frame["at_home"] == 1), "Car", palette.VEHICLE, None)
    for name, colour in palette.of_vehicles(frame).items():
        label = tr("State of {vehicle}", vehicle=fitted(name, 16, lines=1))
        state(frame[f"{name}.vehicle_soc"], name, colour, label)
    for column in stationary:
        store = _STORES[column]
        state(
            frame[column],
            store.label,
            palette.SERIES[column],
            None if store in _WITH_PORT else tr(store.label),
        )
    axes.set(
        ylabel=tr("State of\ncharge, %"),
        ylim=(-2, top),
        yticks=np.arange(0, top, 50 if top < 200 else 100 * (top // 200)),
    )
    axes.grid(axis="y")
