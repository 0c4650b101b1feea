"""A fleet over time: who is there and who charges, how many they are, and at what power."""

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from v2hsim.core.language import tr
from v2hsim.results.fleet_tables import stays_of
from v2hsim.results.outcome import RunResult
from v2hsim.views import palette
from v2hsim.views.plots.data import explain
from v2hsim.views.plots.labels import (
    fitted,
)
from v2hsim.views.plots.style import INK, is_narrow, legend_below
from v2hsim.views.plots.window import PlotWindow, window_of
from v2hsim.views.view import View

_BAR = 0.7
"""Of a lane's height."""
_LANE_IN, _LANES_IN = 0.22, (0.7, 3.6)
_MOST_NAMES = 24
_NOTABLE_W = 100
"""Less is a wallbox's standby."""


def draw(figure: Figure, view: View) -> None:
    run, window = view.run, window_of(view)
    stays = stays_of(run)
    stays = stays[(stays["departure"] > window.span.start) & (stays["arrival"] < window.span.end)]
    parties = {party.name: _in_lanes(stays[stays["vehicle"] == party.name]) for party in run.inputs.vehicles}

    lanes_in = float(np.clip(_LANE_IN * sum(map(_lane_count, parties.values())), *_LANES_IN))
    figure.set_figheight(lanes_in + 3.7)
    lanes, counts, powers = figure.subplots(3, sharex=True, height_ratios=[lanes_in, 1, 1.3])
    _stays(lanes, parties, window, run.scenario.charging.unbroken)
    lanes.set_title(window.title)
    _counts(counts, window, run.scenario.charging.points)
    _powers(powers, window, run)
    window.label_time(powers)
    figure.align_ylabels([counts, powers])
    legend_below(figure, columns=4)


def _in_lanes(stays: pd.DataFrame) -> pd.DataFrame:
    """Each stay with the first lane that is free at its arrival."""
    stays = stays.sort_values("arrival")
    free_from: dict[int, pd.Timestamp] = {}
    lanes = []
    for arrival, departure in zip(stays["arrival"], stays["departure"], strict=True):
        lane = next((lane for lane, time in free_from.items() if time <= arrival), len(free_from))
        free_from[lane] = departure
        lanes.append(lane)
    return stays.assign(lane=np.array(lanes, int))


def _lane_count(stays: pd.DataFrame) -> int:
    return max(stays["lane"].nunique(), 1)


def _stays(axes: Axes, parties: dict[str, pd.DataFrame], window: PlotWindow, unbroken: bool) -> None:
    """Charging is drawn from a vehicle's own series. Where it has none, a stay tells its first and last."""
    first_lane, middles = 0, []
    for name, stays in parties.items():
        placed = stays.assign(lane=stays["lane"] + first_lane)
        _bars(axes, placed, "arrival", "departure", palette.PARKED, tr("Parked"))
        if (power_w := window.means.get(f"{name}.wallbox_w")) is not None:
            _marks(axes, name, first_lane, window, power_w > _NOTABLE_W, palette.VEHICLE, tr("Charging"))
            _marks(
                axes, name, first_lane, window, power_w < -_NOTABLE_W, palette.DISCHARGING, tr("Discharging")
            )
        else:
            look = (
                (palette.VEHICLE, tr("Charging"))
                if unbroken
                else (palette.CONTRAST, tr("First to last charging"))
            )
            _bars(axes, placed, "charging_from", "charging_until", *look)
        middles.append(first_lane + (_lane_count(stays) - 1) / 2)
        first_lane += _lane_count(stays)
    every = -(-len(parties) // _MOST_NAMES)
    axes.set_yticks(
        middles[::every],
        [fitted(name, 12 if is_narrow(axes.figure) else 22, lines=1) for name in parties][::every],
    )
    axes.set_ylim(first_lane - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)


def _bars(axes: Axes, stays: pd.DataFrame, start: str, end: str, colour: str, label: str) -> None:
    if len(stays := stays.dropna(subset=start)):
        left, right = (dates.date2num(stays[name].dt.tz_convert(None).to_numpy()) for name in (start, end))
        bars = axes.barh(stays["lane"], right - left, _BAR, left, color=colour, lw=0, label=label)
        about = {"category": stays["vehicle"], "name": "Duration", "unit": "h"}
        explain(bars, x=left, x_end=right, value=(right - left) * 24, **about)


def _marks(
    axes: Axes, name: str, lane: int, window: PlotWindow, is_on: pd.Series, colour: str, label: str
) -> None:
    if is_on.any():
        bottom = lane - _BAR / 2
        tops = bottom + _BAR * is_on.to_numpy()
        marks = axes.stairs(tops, window.edges, baseline=bottom, fill=True, color=colour, lw=0, label=label)
        turns = np.flatnonzero(np.diff(is_on.to_numpy(), prepend=False, append=False))
        left, right = window.edges[turns].reshape(-1, 2).T
        about = {"category": name, "name": "Duration", "unit": "h"}
        explain(marks, x=left, x_end=right, value=(right - left) * 24, **about)


def _counts(axes: Axes, window: PlotWindow, points: int | None) -> None:
    for name, colour, label in (
        ("parked", palette.PARKED, tr("Parked")),
        ("charging", palette.VEHICLE, tr("Charging")),
    ):
        count = window.means[f"vehicles_{name}"]
        axes.stairs(count, window.edges, fill=True, color=colour, lw=0, label=label)
    if points is not None:
        axes.axhline(points, color=INK, ls=":", lw=1, label=tr("Charge points"))
    axes.set_ylabel(tr("Vehicles"))
    axes.locator_params(axis="y", integer=True, nbins=4)
    axes.grid(axis="y")


def _powers(axes: Axes, window: PlotWindow, run: RunResult) -> None:
    power_kw, edges = window.means.filter(regex=r"^[a-z_]+_w$") / 1000, window.edges
    for sign, colour, label in (
        (1, palette.VEHICLE, tr("Charging")),
        (-1, palette.DISCHARGING, tr("Discharging")),
    ):
        if (part_kw := (sign * power_kw["wallbox_w"]).clip(lower=0)).any():
            axes.stairs(sign * part_kw, edges, fill=True, color=colour, lw=0, label=label)
    for line_kw, colour, label in (
        (power_kw["grid_w"], palette.GRID_DARK, tr("Grid import")),
        (window.surplus_w / 1000, palette.PV, tr("PV surplus")),
    ):
        axes.stairs(line_kw.clip(lower=0), edges, baseline=None, color=colour, lw=1, label=label)
    if (limit_w := run.scenario.grid.import_limit_w) is not None:
        axes.axhline(limit_w / 1000, color=palette.LOSSES, ls="--", lw=1, label=tr("Import limit"))
    axes.set_ylabel(tr("Power, kW"))
    axes.grid(axis="y")
