"""The manual's page of plots, from their declarations. scripts/pictures.py draws its pictures."""

from scripts.markdown_parts import plain, table
from v2hsim.studies import STUDIES
from v2hsim.views.parts import Plot
from v2hsim.views.plots.catalogue import SHARED_PLOTS

_OF_STUDIES = {
    name: plot._replace(needs=plot.needs or f"the results of `v2hsim {study.name}`")
    for study in STUDIES.values()
    for name, plot in study.plots.items()
}
PLOTS = SHARED_PLOTS | _OF_STUDIES

_INTRODUCTION = """# Plots

`v2hsim plot RESULTS.h5` lists the plots that suit a results file, and
`v2hsim plot RESULTS.h5 NAME --out FILE.png` draws one. The [guide to plots](../how-to/plots.md) covers sizes
and formats. With several profiles, a study's plot shows their mean. All pictures on this page are made from
synthetic inputs.
"""
_ONE_DAY = (
    "Without `--from` and `--to`, it picks a day on which much solar energy is stored, not a typical one."
)
_REMARKS = {
    "payback": "The costs are discounted.",
    "cost-and-co2": "The costs are discounted, and the CO₂ is not.",
    "cash-flows": "The amounts are not discounted.",
    "timeline": "For visitors, and in a fleet of more than 12, it marks only the span from first to last "
    f"charging. {_ONE_DAY}",
    "stack": f"Power above the surplus comes from the grid or from stores. {_ONE_DAY}",
    "sankey": "Energy that flows in a circle, as between car and battery, is taken out. Nodes under 0.02 % "
    "of the largest are left out.",
    "monthly": "The household includes the peripherals and the standby of inverter and electrolyser.",
    "heat": "A bar differs from the demand by the stores' losses and the change in what they hold.",
    "tank": "The values are means over 15 minutes, or over a day for 14 days and more.",
    "day": f"Short windows show single seconds, and longer ones show means. {_ONE_DAY}",
    "carpet": "The values are means over 15 minutes. Each colour scale ends at its 95th percentile.",
    "duration": "The values are means over 15 minutes, and each curve is sorted by itself. The load includes "
    "heating, but no charging and no peripherals.",
    "night": "Night is every second without PV power. The axis covers 90 % of the night's energy.",
    "step": "It simulates the run's wallbox, or its battery if the car is absent or charges on arrival.",
    "sweep": "The numeric key with the most values is on the axis, and each choice of the other keys gets a "
    "line. Bands show the 10th to 90th percentile of the profiles. Without a numeric key it draws bars, for "
    "the 40 choices with the lowest net cost.",
    "tornado": "For the methods Morris and Sobol, it shows their indices.",
}
_DATA = """## The data behind a plot

`--data` and `plot_data` give a row for each value that is drawn, with those of these columns that the plot
needs.

| column | holds |
| --- | --- |
| `value`, `name`, `unit` | the number and what it is; of a stacked band or bar, the height |
| `low`, `high` | the ends of its spread or confidence interval |
| `panel`, `series` | the panel, counted from 1, and the line or set of bars; in `sankey`, the source |
| `time`, `time_end` | the interval that it belongs to |
| `category` | its month, system or parameter; in `sankey`, the target |
| `x`, `x_end`, `x_name`, `x_unit` | its place along the other axis |
"""


def page() -> str:
    overview = [(f"[`{name}`](#{name})", plot.description) for name, plot in PLOTS.items()]
    parts = [_INTRODUCTION, table(("plot", "shows"), overview)]
    for title, one_run in (("Plots of one run", True), ("Plots of a study", False)):
        parts += [f"## {title}\n", *(_entry(*each) for each in PLOTS.items() if each[1].one_run == one_run)]
    return "\n".join([*parts, _DATA])


def _entry(name: str, plot: Plot) -> str:
    takes = {
        "`--run`": plot.one_run,
        "`--from`, `--to`": plot.takes == "window",
        "`--kpi`": plot.takes == "kpi",
        "`--by`": plot.takes_groups,
    }
    options = ", ".join(flag for flag, applies in takes.items() if applies)
    lines = [f"### {name}", "", f"{plot.description}. {_REMARKS.get(name, '')}".strip(), ""]
    lines += [f"- Needs: {plain(plot.needs)}", *([f"- Options: {options}"] if options else [])]
    return "\n".join([*lines, "", f"![{plot.description}](../pictures/{name}.png)", ""])
