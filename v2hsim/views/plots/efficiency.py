"""The wallbox's efficiency curves over the histogram of the power at which it ran."""

import numpy as np
from matplotlib.figure import Figure

from v2hsim.core.converter import convert
from v2hsim.vehicle import Vehicle, supply
from v2hsim.views import palette
from v2hsim.views.plots.style import INK, legend_below, number
from v2hsim.views.view import View
from v2hsim.wallbox import Wallbox

_DIRECTIONS = {1: "Charging", -1: "Discharging"}


def draw(figure: Figure, view: View) -> None:
    scenario = view.run.scenario
    entry = scenario.first_vehicle
    survey, settings = view.survey, entry.wallbox
    hardware = settings.wallbox(scenario.losses), entry.vehicle.vehicle(scenario.losses)
    ratings_w = {1: settings.charge_w, -1: settings.discharge_w}
    signs = [sign for sign in _DIRECTIONS if sign > 0 or ratings_w[sign]]
    for bars, sign in zip(figure.subplots(1, len(signs), squeeze=False)[0], signs, strict=True):
        hours = survey.hours[sign]
        edges_w = np.arange(len(hours) + 1) * survey.bin_w
        label = f"Time per {survey.bin_w:.0f} W"
        bars.stairs(hours, edges_w / 1000, fill=True, color=palette.WALLBOX, alpha=0.3, lw=0, label=label)
        title = f"{_DIRECTIONS[sign]}, {number(hours.sum(), hours.sum())} h in all"
        bars.set(title=title, xlabel="AC power, kW", ylabel="Time, h", xlim=(0, edges_w[-1] / 1000))
        bars.set_ylim(0, hours.max() * 1.3 or 1)

        top_w = max(ratings_w[sign], edges_w[len(np.trim_zeros(hours, "b"))], 1)
        power_w = np.geomspace(top_w / 1000, top_w, 200)
        own, with_car = 100 * np.array([efficiencies(*hardware, sign * each) for each in power_w]).T
        curves = bars.twinx()
        curves.plot(power_w / 1000, own, color=palette.WALLBOX, label="Wallbox")
        curves.plot(power_w / 1000, with_car, "--", color=INK, lw=1, label="With the car's draw and cells")
        curves.set(ylabel="Efficiency, %", ylim=(0, 101))
        curves.spines["right"].set_visible(True)
    figure.set_figheight(3.2)
    legend_below(figure)


def efficiencies(wallbox: Wallbox, vehicle: Vehicle, ac_w: float) -> tuple[float, float]:
    """Output over input: between the AC and DC sides, and between the AC side and the stored energy."""
    flowing_w, loss_w = convert(wallbox.converter, ac_w)
    dc_w = flowing_w - loss_w
    stored_w = supply(vehicle, dc_w, 0.0, False, False).stored_w
    return (dc_w / ac_w, max(stored_w / ac_w, 0.0)) if ac_w > 0 else (ac_w / dc_w, ac_w / stored_w)
