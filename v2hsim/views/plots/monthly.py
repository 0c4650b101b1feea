"""Supply and use by calendar month."""

import math

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from v2hsim import kpis
from v2hsim.devices import ON_THE_BUS
from v2hsim.views.plots.style import INK, legend_below
from v2hsim.views.terms import terms_of
from v2hsim.views.view import View

_MOST_TICKS = 13


def draw(figure: Figure, view: View) -> None:
    """The balance of the house's AC side: what is supplied above the line equals what is used below it."""
    ledger, terms = view.run.monthly(), terms_of(view.run)
    months = [month.to_dict() for _, month in ledger.iterrows()]
    axes, places = figure.subplots(), np.arange(len(months))
    for sign, flow_kwh in ((1, kpis.outflow_kwh), (-1, kpis.inflow_kwh)):
        base_kwh = np.zeros(len(months))
        for device in ON_THE_BUS:
            if (energy_kwh := sign * np.array([flow_kwh(month, device.name) for month in months])).any():
                label = terms.word(device.label)
                axes.bar(places, energy_kwh, 0.72, base_kwh, color=device.colour, label=label)
                base_kwh = base_kwh + energy_kwh
    axes.axhline(0, color=INK, lw=0.6)
    axes.use_sticky_edges = False
    axes.margins(y=0.05)
    axes.set(ylabel="Energy, kWh\n← use | supply →", xlim=(-0.7, len(months) - 0.3))
    axes.grid(axis="y")

    whole_years = 12 * math.ceil(len(months) / 12 / _MOST_TICKS)
    every = next((n for n in (1, 2, 3, 6) if len(months) <= n * _MOST_TICKS), whole_years)
    axes.set_xticks(places[::every], _names(ledger.index[::every]))
    period = view.run.inputs.period
    if any(edge.day != 1 or edge != edge.normalize() for edge in (period.start, period.end)):
        axes.set_xlabel(f"Only the time from {period} is counted")
    legend_below(figure)


def _names(months: pd.DatetimeIndex) -> list[str]:
    new_year = ~months.year.duplicated()
    return [f"{month:%b}" + f"\n{month:%Y}" * bool(new) for month, new in zip(months, new_year, strict=True)]
