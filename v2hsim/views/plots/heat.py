"""Heat by source and calendar month, and the heat pump's performance."""

import numpy as np
from matplotlib.figure import Figure

from v2hsim.core.language import tr
from v2hsim.views import palette
from v2hsim.views.machines import HEAT_SOURCES
from v2hsim.views.plots.data import explain
from v2hsim.views.plots.monthly import BAR, label_months
from v2hsim.views.plots.style import INK, legend_below
from v2hsim.views.view import View

_COLOURS = (palette.HEAT_PUMP, palette.BACKUP, palette.FUEL_CELL, palette.ELECTROLYSER)


def draw(figure: Figure, view: View) -> None:
    """A bar differs from the demand by what the stores lose, and by the change in what they hold."""
    ledger = view.run.monthly()
    heat, factor = figure.subplots(2, sharex=True, height_ratios=[2.6, 1])
    places, base_kwh = np.arange(len(ledger)), np.zeros(len(ledger))
    for (column, label), colour in zip(HEAT_SOURCES.items(), _COLOURS, strict=True):
        if (heat_kwh := ledger[column].to_numpy()).any():
            heat.bar(places, heat_kwh, BAR, base_kwh, color=colour, label=tr(label))
            base_kwh = base_kwh + heat_kwh
    if (unmet_kwh := ledger["unmet_heat_kwh"]).any():
        heat.bar(places, unmet_kwh, BAR, base_kwh, fc="white", ec=INK, hatch="////", lw=0, label=tr("Unmet"))
    marks = heat.hlines(
        ledger["heat_demand_kwh"], places - 0.45, places + 0.45, color=INK, label=tr("Demand")
    )
    explain(marks, x=places, value=ledger["heat_demand_kwh"])
    heat.use_sticky_edges = False
    heat.margins(y=0.05)
    heat.set(ylabel=tr("Heat, kWh"), ylim=(0, None))

    used_kwh = ledger["heat_pump_kwh"] + ledger["backup_kwh"]
    factors = (ledger["heat_pump_heat_kwh"] + ledger["backup_kwh"]) / used_kwh.where(used_kwh > 0)
    (line,) = factor.plot(places, factors, "o-", color=palette.HEAT_PUMP)
    explain(line, series="Heat pump and heater", unit="kWh/kWh")
    factor.set(ylabel=tr("Heat per\nelectricity"), ylim=(0, 1.25 * max(factors.fillna(0).max(), 1)))
    factor.set_title(tr("Heat pump and heater together, with standby"))
    for axes in (heat, factor):
        axes.grid(axis="y")
    label_months(factor, view.run.inputs.period)
    figure.set_figheight(4.2)
    figure.align_ylabels()
    legend_below(figure)
