"""Supply and use by calendar month."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from v2hsim import kpis
from v2hsim.core.language import date_text, tr
from v2hsim.core.timeline import Floats, Period
from v2hsim.devices import ON_THE_BUS
from v2hsim.grid import HOUSE
from v2hsim.views import palette
from v2hsim.views.machines import NAMED_LOADS
from v2hsim.views.plots.data import explain
from v2hsim.views.plots.labels import (
    period_text,
)
from v2hsim.views.plots.style import INK, is_narrow, legend_below
from v2hsim.views.terms import terms_of
from v2hsim.views.view import View

BAR = 0.72
"""Of a month's width."""
_MOST_TICKS = 13


def draw(figure: Figure, view: View) -> None:
    """The balance of the house's AC side: what is supplied above the line equals what is used below it."""
    ledger, terms = view.run.monthly(), terms_of(view.run)
    axes, places = figure.subplots(), np.arange(len(ledger))
    for sign in (1, -1):
        base_kwh = np.zeros(len(ledger))
        for label, colour, energy_kwh in _parts(ledger, supplied=sign > 0):
            if energy_kwh.any():
                name = terms.word(label)
                bars = axes.bar(places, sign * energy_kwh, BAR, base_kwh, color=colour, label=name)
                explain(bars, series=f"{name}, {'supply' if sign > 0 else 'use'}")
                base_kwh = base_kwh + sign * energy_kwh
    axes.axhline(0, color=INK, lw=0.6)
    axes.use_sticky_edges = False
    axes.margins(y=0.05)
    axes.set_ylabel(tr("Energy, kWh\n← use | supply →"))
    axes.grid(axis="y")
    label_months(axes, view.run.inputs.period)
    legend_below(figure)


def _parts(ledger: pd.DataFrame, supplied: bool) -> Iterator[tuple[str, str, Floats]]:
    """The label, the colour and the monthly energy of all that supplies, or of all that uses."""
    months = [month.to_dict() for _, month in ledger.iterrows()]
    flow_kwh = kpis.outflow_kwh if supplied else kpis.inflow_kwh
    named = [
        (entry.label, palette.SERIES[name], ledger[entry.column].to_numpy())
        for name, entry in NAMED_LOADS.items()
        if entry.column in ledger
    ]
    for device in ON_THE_BUS:
        within = named if device is HOUSE and not supplied else []
        energy_kwh = np.array([flow_kwh(month, device.name) for month in months])
        yield device.label, device.colour, energy_kwh - sum(part_kwh for *_, part_kwh in within)
        yield from within


def label_months(axes: Axes, period: Period) -> None:
    """Name the months of an axis on which they are numbered from 0."""
    months = period.months
    axes.set_xlim(-0.7, len(months) - 0.3)
    whole_years = 12 * math.ceil(len(months) / 12 / _MOST_TICKS)
    most = _MOST_TICKS // (2 if is_narrow(axes.figure) else 1)
    every = next((n for n in (1, 2, 3, 6) if len(months) <= n * most), whole_years)
    explain(axes.xaxis, categories=list(months.strftime("%Y-%m")))
    axes.set_xticks(range(0, len(months), every), _names(months[::every]))
    if any(edge.day != 1 or edge != edge.normalize() for edge in (period.start, period.end)):
        axes.set_xlabel(tr("Only the time from {period} is counted", period=period_text(period)))


def _names(months: pd.DatetimeIndex) -> list[str]:
    new_year = ~months.year.duplicated()
    return [date_text(month, "LLL\ny" if new else "LLL") for month, new in zip(months, new_year, strict=True)]
