"""What a report says, as plain values for its template."""

import base64
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

from v2hsim import __version__
from v2hsim.core.language import current_language, tr
from v2hsim.results.stored_texts import KINDS, retold
from v2hsim.results.summary import describe, headline
from v2hsim.views import fleet, overview
from v2hsim.views.headline import headline_kpis
from v2hsim.views.plots import render, suitable
from v2hsim.views.presentation import formatted, formatted_tables
from v2hsim.views.report.assumptions import assumptions
from v2hsim.views.report.two_cores import map_on_two_cores
from v2hsim.views.view import View

MOST_ROWS = 2000
"""Of one table. More would only make the file large; `export` has them all."""


class Picture(NamedTuple):
    name: str
    description: str
    address: str


def contents(view: View) -> dict[str, Any]:
    """The chosen run of `view` is the one that its study features."""
    study, result = view.study, view.result
    featured, is_run = study.featured(result), study.is_single_run
    plots = [name for name, plot in suitable(view).items() if plot.in_report and (is_run or not plot.one_run)]
    # A study whose report shows a run's energy also shows its heat and its tank.
    machines = [name for name in ("heat", "tank") if name in suitable(view) and "sankey" in featured.plots]
    featured_plots = dict.fromkeys([*featured.plots, *machines])
    pictures = _pictures(view, list(dict.fromkeys([*plots, *featured_plots])))
    runs = result.table[[*result.runs[0].labels, *headline(result)]]
    return {
        "version": __version__,
        "language": current_language(),
        "kind": overview.study_name(result),
        "heading": overview.study_heading(view),
        "answer": study.answer(result),
        "tiles": list(headline_kpis(view).itertuples()),
        "warnings": list(_warnings(view)),
        "synthetic": list(
            dict.fromkeys(retold(origin.kind, KINDS) for origin in result.origins if origin.synthetic)
        ),
        "pictures": [pictures[name] for name in plots],
        "summaries": [] if is_run else formatted_tables(view),
        "vehicles": formatted(fleet.table(view.run), result.currency) if view.run.vehicles else None,
        "listings": overview.listings(view.run) if is_run else [],
        "featured": featured,
        "featured_name": tr(
            "{name}, run {run}", name=describe(view.run.labels, result.currency), run=view.number
        ),
        "featured_pictures": [pictures[name] for name in featured_plots],
        "runs": formatted(runs.reset_index(), result.currency),
        "most_rows": MOST_ROWS,
        "failures": [
            (describe(failure.labels, result.currency), failure.reason) for failure in result.failures
        ],
        "origins": overview.origins(result),
        "notes": result.notes,
        "assumptions": assumptions(result),
    }


def _warnings(view: View) -> Iterator[str]:
    if unfinished := view.result.unfinished:
        yield tr(
            "Runs missing after an interruption: {count}. Repeat the command with --resume.", count=unfinished
        )
    if failed := len(view.result.failures):
        yield tr(
            "Runs that failed and are left out: {count}. The reasons are listed under Runs.", count=failed
        )
    if drift := view.run.drift_of(view.run.replay):
        yield drift


def _pictures(view: View, names: list[str]) -> dict[str, Picture]:
    """Draw the plots that need only the ledger while the run is replayed, and then the others."""
    of_series = [name for name in names if suitable(view)[name].takes == "window"]
    of_ledger, draw = [name for name in names if name not in of_series], partial(_picture, view)
    pictures = map_on_two_cores(
        draw, of_ledger, view.jobs, lambda: view.survey if view.study.is_single_run else view.run.replay
    )
    pictures += map_on_two_cores(draw, of_series, view.jobs)
    return {picture.name: picture for picture in pictures}


def _picture(view: View, name: str) -> Picture:
    """As an image, an SVG keeps its styles and ids to itself, and a browser runs nothing in it."""
    plot = suitable(view)[name]
    encoded = base64.b64encode(render(plot, view).final_svg()).decode()
    return Picture(name, tr(plot.description), f"data:image/svg+xml;base64,{encoded}")
