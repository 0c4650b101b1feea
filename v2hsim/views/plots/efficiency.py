"""The wallbox's efficiency curves over the histogram of the power at which it ran."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from v2hsim.core.converter import convert
from v2hsim.core.language import tr, translatable
from v2hsim.vehicle import Vehicle, supply
from v2hsim.views import palette
from v2hsim.views.plots.data import explain
from v2hsim.views.plots.labels import (
    number,
)
from v2hsim.views.plots.style import INK, is_narrow, legend_below
from v2hsim.views.view import View
from v2hsim.wallbox import Wallbox

_TITLES = {1: translatable("Charging, {hours} h in all"), -1: translatable("Discharging, {hours} h in all")}


def draw(figure: Figure, view: View) -> None:
    scenario = view.run.scenario
    entry = scenario.first_vehicle
    survey, settings = view.survey, entry.wallbox
    hardware = settings.wallbox(scenario.losses), entry.vehicle.vehicle(scenario.losses)
    ratings_w = {1: settings.charge_w, -1: settings.discharge_w}
    signs = [sign for sign in _TITLES if sign > 0 or ratings_w[sign]]
    shape = (len(signs), 1) if is_narrow(figure) else (1, len(signs))
    for bars, sign in zip(figure.subplots(*shape, squeeze=False).flat, signs, strict=True):
        hours = survey.hours[sign]
        edges_w = np.arange(len(hours) + 1) * survey.bin_w
        label = tr("Time per {width:.0f} W", width=survey.bin_w)
        bars.stairs(hours, edges_w / 1000, fill=True, color=palette.WALLBOX, alpha=0.3, lw=0, label=label)
        title = tr(_TITLES[sign], hours=number(hours.sum(), hours.sum()))
        bars.set(title=title, xlabel=tr("AC power, kW"), ylabel=tr("Time, h"), xlim=(0, edges_w[-1] / 1000))
        bars.set_ylim(0, hours.max() * 1.3 or 1)

        top_w = max(ratings_w[sign], edges_w[len(np.trim_zeros(hours, "b"))], 1)
        draw_efficiencies(bars, *hardware, sign * top_w)
        explain(bars.xaxis, name=f"AC power, {'charging' if sign > 0 else 'discharging'}")
    figure.set_figheight(1.2 + 2 * shape[0])
    legend_below(figure)


def draw_efficiencies(under: Axes, wallbox: Wallbox, vehicle: Vehicle, top_w: float) -> None:
    """Draw the curves up to `top_w`, which is negative for discharging, on a second axis over `under`."""
    power_w = np.geomspace(top_w / 1000, top_w, 200)
    own, with_car = 100 * np.array([efficiencies(wallbox, vehicle, each) for each in power_w]).T
    curves, power_kw = under.twinx(), abs(power_w) / 1000
    curves.plot(power_kw, own, color=palette.WALLBOX, label=tr("Wallbox"))
    curves.plot(power_kw, with_car, "--", color=INK, lw=1, label=tr("With the car's draw and cells"))
    curves.set(ylabel=tr("Efficiency, %"), ylim=(0, 101))
    curves.spines["right"].set_visible(True)


def efficiencies(wallbox: Wallbox, vehicle: Vehicle, ac_w: float) -> tuple[float, float]:
    """Output over input: between the AC and DC sides, and between the AC side and the stored energy."""
    flowing_w, loss_w = convert(wallbox.converter, ac_w)
    dc_w = flowing_w - loss_w
    stored_w = supply(vehicle, dc_w, 0.0, False, False).stored_w
    return (dc_w / ac_w, max(stored_w / ac_w, 0.0)) if ac_w > 0 else (ac_w / dc_w, ac_w / stored_w)
