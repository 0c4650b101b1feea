"""Efficiency and loss over power, for all the wallboxes of a study (Salehi 2024, figure 2.4)."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from v2hsim.core.converter import convert
from v2hsim.core.language import tr
from v2hsim.results.outcome import RunResult
from v2hsim.views import palette
from v2hsim.views.plots.data import explain
from v2hsim.views.plots.labels import fitted, run_name, value_text
from v2hsim.views.plots.style import INK, MUTED, is_narrow, legend_below
from v2hsim.views.view import View
from v2hsim.wallbox import WallboxSettings

_COLOURS = (palette.WALLBOX, palette.LOSSES, palette.BATTERY, palette.CONTRAST, palette.PV, palette.GRID_DARK)
_LEAST_LOAD = 0.01
"""Of the rating. The curves begin there."""


def are_several(view: View) -> bool:
    return 2 <= len(_distinct(view)) <= len(_COLOURS)


def draw(figure: Figure, view: View) -> None:
    """The curves are those of the devices, whichever losses a run switches off."""
    efficiency, loss = figure.subplots(*((2, 1) if is_narrow(figure) else (1, 2)))
    for (name, settings), colour in zip(_named(view), _COLOURS, strict=False):
        converter = settings.wallbox().converter
        # The space keeps a name that begins with an underscore in the legend.
        explain(loss.plot([], [], color=colour, label=f" {fitted(name, 120, lines=1)}")[0], rows=None)
        for direction, rating_w, style in (
            ("charging", settings.charge_w, "-"),
            ("discharging", -settings.discharge_w, "--"),
        ):
            if not rating_w:
                continue
            asked_w = rating_w * np.geomspace(_LEAST_LOAD, 1, 100)
            points = np.array([convert(converter, each) for each in asked_w])
            # Below its minimum power, a wallbox does not run.
            ac_w, loss_w = points[points[:, 0] != 0].T
            ratio = 1 - loss_w / ac_w
            curves = efficiency.plot(abs(ac_w) / 1000, 100 * ratio ** np.sign(rating_w), style, color=colour)
            curves += loss.plot(ac_w / 1000, loss_w, style, color=colour)
            for curve in curves:
                explain(curve, series=name, category=direction)
    for style, label in (("-", tr("Charging")), ("--", tr("Discharging"))):
        explain(loss.plot([], [], style, color=INK, lw=1, label=label)[0], rows=None)
    efficiency.set(xlabel=tr("AC power, kW"), ylabel=tr("Efficiency, %"), xlim=(0, None), ylim=(70, 100))
    loss.set(xlabel=tr("AC power, kW\n(below 0: discharging)"), ylabel=tr("Loss, W"), ylim=(0, None))
    loss.axvline(0, color=MUTED, lw=0.6)
    for axes in (efficiency, loss):
        axes.grid()
    figure.set_figheight(5 if is_narrow(figure) else 3.3)
    figure.align_ylabels()
    legend_below(figure, 4)


def _distinct(view: View) -> list[tuple[RunResult, str, WallboxSettings]]:
    """Return each wallbox with other curves than those before it, with its run and any name of its entry."""
    found: dict[tuple, tuple[RunResult, str, WallboxSettings]] = {}
    for run in view.result.sample:
        if len(found) > len(_COLOURS):
            break
        for entry in run.scenario.members() or [run.scenario.first_vehicle]:
            box = entry.wallbox
            if run.inputs.has_vehicles:
                curves = (
                    box.charge_w,
                    box.discharge_w,
                    box.charge_loss_w,
                    box.discharge_loss_w,
                    box.efficiency_shift,
                )
                found.setdefault(curves, (run, (entry.name or "") if run.vehicles else "", box))
    return list(found.values())


def _named(view: View) -> Iterator[tuple[str, WallboxSettings]]:
    """Name the wallboxes by their presets, and where those are alike, by what sets their runs apart."""
    found = _distinct(view)
    presets = [box.preset for *_, box in found]
    for place, (run, entry, box) in enumerate(found):
        name = value_text(box.preset, "wallbox.preset")
        if presets.count(box.preset) > 1:
            own = {
                key: value
                for key, value in run.labels.items()
                if (key == "system" or "wallbox." in key)
                and not key.endswith("preset")
                and any(other.labels.get(key) != value for other, *_ in found)
            }
            name += f" ({', '.join(filter(None, (entry, run_name(own, view)))) or place + 1})"
        yield name, box
