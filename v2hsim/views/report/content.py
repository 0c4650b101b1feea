"""What a report says, as plain values for its template."""

import base64
import io
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from v2hsim import __version__
from v2hsim.results.investment import comparison_of
from v2hsim.results.outcome import StudyResult, describe
from v2hsim.results.summary import HEADLINE, representative, summary
from v2hsim.views import answers, findings, overview
from v2hsim.views.findings import fleet
from v2hsim.views.findings.economics import DECISIVE
from v2hsim.views.plots.catalogue import suitable
from v2hsim.views.plots.view import View
from v2hsim.views.presentation import formatted, presented
from v2hsim.views.report.assumptions import assumptions

MOST_ROWS = 2000
"""Of one table. More would only make the file large; `export` has them all."""
_OF_THE_FEATURED = {
    "batch": ("sankey", "monthly", "day"),
    "economics": ("payback", "cash-flows"),
    "outage": ("outage",),
    "size": ("payback", "cash-flows", "sankey"),
}


class Picture(NamedTuple):
    name: str
    description: str
    address: str


class Tile(NamedTuple):
    name: str
    value: str
    unit: str


def contents(study: StudyResult) -> dict[str, Any]:
    is_run, view = study.kind == "run", View(study, _featured(study))
    entries = suitable(view)
    of_study = [name for name, entry in entries.items() if is_run or not entry.needs.one_run]
    columns = [*study.runs[0].labels, *(key for key in HEADLINE if key in study.table)]
    return {
        "version": __version__,
        "kind": study.kind,
        "heading": overview.heading(view.run) if is_run else overview.study_heading(study),
        "answer": answers.answer(study),
        "tiles": list(_tiles(study)),
        "warnings": list(_warnings(view)),
        "synthetic": list(dict.fromkeys(kind for run in study.runs for kind in run.inputs.synthetic)),
        "pictures": [_picture(view, name) for name in of_study],
        "summaries": [] if is_run else list(presented(study)),
        "vehicles": formatted(fleet.table(view.run)) if view.run.vehicles else None,
        "listings": overview.listings(view.run) if is_run else [],
        "featured": f"{describe(view.run.labels)}, run {view.number}",
        "featured_pictures": [_picture(view, name) for name in _OF_THE_FEATURED.get(study.kind, ())],
        "runs": formatted(study.table[columns].reset_index()),
        "most_rows": MOST_ROWS,
        "failures": [(describe(failure.labels), failure.reason) for failure in study.failures],
        "origins": overview.origins(study.runs),
        "notes": study.notes,
        "assumptions": assumptions(study),
    }


def _featured(study: StudyResult) -> int:
    """The run that stands for the study."""
    if study.kind == "size":
        return int(summary(study)["run"].iloc[0])
    if study.kind not in ("batch", "economics"):
        return 0
    return int((study.table["profile"] == representative(study.table)).argmax())


def _tiles(study: StudyResult) -> Iterator[Tile]:
    """The headline figures, the saving first: a run's own, a batch's means, or the range in another study."""
    if study.kind in ("run", "batch"):
        values = study.table.filter(HEADLINE).mean().to_frame().T
    elif study.kind == "economics":
        values = pd.DataFrame([comparison_of(study, study.runs).kpis()], dtype=float)[DECISIVE]
    elif study.kind in findings.TILES:
        values = findings.TILES[study.kind](study)
    elif study.kind == "size":
        table = summary(study)
        values = table[table["feasible"]].head(1).filter(["investment_eur", *HEADLINE])
    else:
        table = summary(study).filter(HEADLINE)
        values = (table if table.shape[1] else study.table.filter(HEADLINE)).agg(["min", "max"])
    values = pd.DataFrame(values).dropna(axis="columns")
    for title, cells in formatted(
        values[sorted(values, key=lambda key: not key.startswith("saving"))]
    ).items():
        name, _, unit = title.rpartition(", ")
        yield Tile(f"mean {name}" if study.kind == "batch" else name, " to ".join(cells.unique()), unit)


def _warnings(view: View) -> Iterator[str]:
    study = view.study
    if study.unfinished:
        yield f"Runs missing after an interruption: {study.unfinished}. Repeat the command with --resume."
    if study.failures:
        yield f"Runs that failed and are left out: {len(study.failures)}. The reasons are listed under Runs."
    if drift := view.run.drift_of(view.run.replay):
        yield drift


def _picture(view: View, name: str) -> Picture:
    """As an image, an SVG keeps its styles and ids to itself, and a browser runs nothing in it."""
    entry, svg = suitable(view)[name], io.BytesIO()
    entry.figure(view).savefig(svg, format="svg", metadata={"Date": None})
    return Picture(
        name, entry.description, f"data:image/svg+xml;base64,{base64.b64encode(svg.getvalue()).decode()}"
    )
