"""An investment over the years, and the candidates of a sizing."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from v2hsim.core.language import tr, translatable
from v2hsim.core.timeline import Floats
from v2hsim.economics import finance
from v2hsim.economics.comparison import Comparison
from v2hsim.results.investment import comparison_of
from v2hsim.views import palette
from v2hsim.views.investment import investment_baseline
from v2hsim.views.plots.data import explain
from v2hsim.views.plots.labels import (
    number,
)
from v2hsim.views.plots.style import INK, MUTED, legend_below
from v2hsim.views.view import View

_KINDS_OF_COST = {
    "purchases": (translatable("Purchases"), palette.WALLBOX),
    "instalments": (translatable("Loan"), palette.CONTRAST),
    "upkeep": (translatable("Upkeep"), palette.LOSSES),
    "energy": (translatable("Energy"), palette.GRID),
    "export": (translatable("Export"), palette.PV),
    "residual": (translatable("Residual value, less debt"), palette.ACCENT),
}


def cumulative_cost(figure: Figure, view: View) -> None:
    """Plot the discounted cost so far of system and baseline, and below it their small difference."""
    comparison = comparison_of(view.result, [view.run])
    rate = comparison.system.terms.discount_rate
    system = finance.running_total(*comparison.system.cash_flows.discounted(rate))
    baseline = finance.running_total(*comparison.baseline.cash_flows.discounted(rate))
    figure.set_figheight(4.8)
    costs, gap = figure.subplots(2, sharex=True, height_ratios=[3, 2])
    _both_curves(costs, comparison, system, baseline)
    costs.set_title(_cost_so_far(rate))
    explain(costs.yaxis, name="Discounted cost so far")

    years, gain_eur = finance.running_total(*comparison.gains.discounted(rate))
    explain(gap.plot(years, gain_eur, color=INK)[0], series="Lead")
    explain(gap.yaxis, name="Discounted lead over the baseline")
    for side, colour in ((np.maximum, palette.BATTERY), (np.minimum, palette.LOSSES)):
        where = side(gain_eur, 0) == gain_eur
        gap.fill_between(years, gain_eur, where=where, interpolate=True, color=colour, alpha=0.25, lw=0)
    if payback_years := comparison.payback_years(rate):
        gap.plot(
            payback_years,
            0,
            "o",
            color=INK,
            label=tr("Paid back after {years:.1f} years", years=payback_years),
        )
    lead = f"{number(gain_eur[-1], 100, '+')} {view.result.currency}"
    if comparison.baseline_name == "existing":
        gap.set_title(tr("The plan's lead: {lead} in the end", lead=lead))
    else:
        gap.set_title(tr("The system's lead: {lead} in the end", lead=lead))
    gap.set_xlabel(tr("Years"))
    for axes in (costs, gap):
        _by_year(axes, view.result.currency)
    figure.align_ylabels()
    legend_below(figure)


def cost_and_co2(figure: Figure, view: View) -> None:
    """Plot the discounted cost and the CO₂ so far of both sides, each with its payback time."""
    comparison = comparison_of(view.result, [view.run])
    rate, sides = comparison.system.terms.discount_rate, (comparison.system, comparison.baseline)
    costs = [finance.running_total(*side.cash_flows.discounted(rate)) for side in sides]
    tonnes = [finance.running_total(*np.divide(side.emissions_kg, 1000)) for side in sides]
    panels = [
        (
            _cost_so_far(rate),
            view.result.currency,
            costs,
            comparison.payback_years(rate),
        ),
        (tr("CO₂ so far"), "t", tonnes, comparison.co2_payback_years),
    ]
    figure.set_figheight(5.2)
    for axes, (title, unit, curves, years) in zip(figure.subplots(2, sharex=True), panels, strict=True):
        _both_curves(axes, comparison, *curves)
        if years:
            axes.axvline(years, color=INK, lw=0.8, ls=":", label=tr("Payback"))
            verdict = tr("paid back after {years:.1f} years", years=years)
        else:
            verdict = tr("never behind") if years == 0 else tr("not paid back")
        explain(axes.yaxis, name=title)
        axes.set_title(f"{title}: {verdict}")
        _by_year(axes, unit)
    axes.set_xlabel(tr("Years"))
    figure.align_ylabels()
    legend_below(figure)


def _cost_so_far(rate: float) -> str:
    return tr("Cost so far, discounted at {rate:g} %", rate=rate * 100)


def _sides(comparison: Comparison) -> tuple[str, str]:
    return (
        (tr("Plan"), tr("Today"))
        if comparison.baseline_name == "existing"
        else (tr("System"), tr("Baseline"))
    )


def _both_curves(
    axes: Axes, comparison: Comparison, system: tuple[Floats, Floats], baseline: tuple[Floats, Floats]
) -> None:
    is_own = comparison.baseline_name == "own"
    label = tr("Baseline") if is_own else tr("Baseline: {name}", name=investment_baseline(comparison))
    axes.plot(*system, color=palette.WALLBOX, label=_sides(comparison)[0], zorder=3)
    axes.plot(*baseline, color=palette.GRID, ls="--", label=label)


def cash_flows(figure: Figure, view: View) -> None:
    """A panel for each side. Costs point up, and earnings down."""
    comparison = comparison_of(view.result, [view.run])
    figure.set_figheight(4.8)
    panels = figure.subplots(2, sharex=True, sharey=True)
    sides = dict(zip(_sides(comparison), (comparison.system, comparison.baseline), strict=True))
    for axes, (title, side) in zip(panels, sides.items(), strict=True):
        flows = side.cash_flows
        years = np.arange(len(flows.total))
        above, below = np.zeros((2, len(years)))
        for kind, (label, colour) in _KINDS_OF_COST.items():
            if (amounts := getattr(flows, kind)).any():
                axes.bar(
                    years, amounts, 0.7, np.where(amounts > 0, above, below), color=colour, label=tr(label)
                )
                above, below = above + amounts.clip(min=0), below + amounts.clip(max=0)
        axes.plot(years, flows.total, "_", color=INK, markersize=9, label=tr("Net"))
        axes.set_title(tr("{side}: costs, undiscounted", side=title))
        explain(axes.yaxis, name=f"Undiscounted cost: {title.lower()}")
        axes.use_sticky_edges = False
        _by_year(axes, view.result.currency)
    panels[-1].set_xlabel(tr("End of year (0: the start)"))
    legend_below(figure, 7)


def front(figure: Figure, view: View) -> None:
    """Each candidate of `size` by cost and autarky, and the line of those that no cheaper one matches."""
    table, least = view.summary, view.result.details["min_autarky"]
    table = table.assign(x=table["autarky"].fillna(0) * 100, y=table["net_present_cost_eur"])
    edge = table[table["on_front"]].sort_values("y")
    figure.set_figheight(4.2)
    axes = figure.subplots()
    dots = axes.scatter(table["x"], table["y"], 10, palette.GRID, alpha=0.6, lw=0, label=tr("Candidates"))
    (line,) = axes.plot(
        edge["x"], edge["y"], "o-", color=palette.WALLBOX, label=tr("Front, with run numbers")
    )
    explain(dots, category=[f"run {run}" for run in table["run"]])
    explain(line, series="Front", category=[f"run {run}" for run in edge["run"]])
    if least is not None:
        axes.axvline(least * 100, color=MUTED, ls="--", lw=0.8, label=tr("Least autarky"))
    if (best := table.iloc[0])["feasible"]:
        label = tr("Best: run {number}", number=str(best["run"]))
        axes.plot(best["x"], best["y"], "*", color=palette.LOSSES, markersize=12, label=label)
    room, last = np.ptp(table[["x", "y"]].to_numpy(), axis=0) / 25, np.full(2, -np.inf)
    for run, *point in edge[["run", "x", "y"]].itertuples(index=False):
        if (abs(point - last) > room).any():
            axes.annotate(str(run), (point[0], point[1]), (5, -9), textcoords="offset points", size="small")
            last = np.array(point)
    years = view.run.scenario.economics.project_years
    cost = tr("Net present cost over {years} years, {currency}", years=years, currency=view.result.currency)
    axes.set(xlabel=tr("Autarky, %"), ylabel=cost)
    axes.margins(0.07)
    _money_ticks(axes)
    legend_below(figure)


def _by_year(axes: Axes, currency: str) -> None:
    axes.axhline(0, color=MUTED, lw=0.6)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    axes.set_ylabel(currency)
    explain(axes.yaxis, unit=currency)
    explain(axes.xaxis, name="Time", unit="years")
    _money_ticks(axes)


def _money_ticks(axes: Axes) -> None:
    axes.yaxis.set_major_formatter(lambda value, _: number(value, np.ptp(axes.get_ylim()) * 10))
    axes.grid(axis="y")
