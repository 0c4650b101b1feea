"""Figures of a run or a study. `catalogue` lists them."""

import textwrap
from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure

from v2hsim.core.errors import InputError, suggestion
from v2hsim.core.files import check_writable, replacing
from v2hsim.results.outcome import StudyResult, describe
from v2hsim.results.series import Time
from v2hsim.views.plots.catalogue import FIGURES, suitable
from v2hsim.views.plots.style import MUTED, printable
from v2hsim.views.plots.view import View

FORMATS = ("png", "svg", "pdf")


def draw(
    study: StudyResult,
    name: str,
    run: int | None = None,
    start: Time = None,
    end: Time = None,
    kpi: str | Sequence[str] = (),
) -> Figure:
    """The figure of that name, headed by a line that says what it is made from."""
    view = View(study, run or 0, start, end, (kpi,) if isinstance(kpi, str) else tuple(kpi))
    if name not in FIGURES:
        raise InputError(f"There is no figure {name!r}. {suggestion(name, FIGURES)}\n{menu(view)}")
    entry = FIGURES[name]
    if name not in suitable(view):
        raise InputError(f"The figure {name} needs {entry.needs.what}.\n{menu(view)}")
    for option, is_given, applies in (
        ("--run", run is not None and study.kind != "run", entry.needs.one_run),
        ("--from or --to", start is not None or end is not None, entry.takes == "window"),
        ("--kpi", bool(kpi), entry.takes == "kpi"),
    ):
        if is_given and not applies:
            raise InputError(f"The figure {name} takes no {option}. Leave it out.")
    figure = entry.figure(view)
    source = textwrap.fill(printable(_source(view, entry.needs.one_run)), 115, max_lines=3)
    figure.suptitle(source, x=0.008, ha="left", size="small", color=MUTED, parse_math=False)
    return figure


def menu(view: View) -> str:
    """The figures that can be drawn, a line for each."""
    lines = [f"  {name:13} {entry.description}" for name, entry in suitable(view).items()]
    return "\n".join(["These figures suit the results:", *lines])


def check_path(path: str | Path, overwrite: bool) -> Path:
    if Path(path).suffix[1:].lower() not in FORMATS:
        raise InputError(f"{path} names no format for a figure. End it in .png, .svg or .pdf.")
    return check_writable(path, overwrite)


def save(figure: Figure, path: Path) -> None:
    with replacing(path) as draft:
        figure.savefig(draft, format=path.suffix[1:].lower())


def _source(view: View, one_run: bool) -> str:
    """A figure travels without its report, so it says for itself what is synthetic or missing."""
    study = view.study
    runs = [view.run] if one_run else study.runs
    parts = [f"Run {view.number}: {describe(view.run.labels)}"] if one_run and study.kind != "run" else []
    parts.append("Simulated from " + " and ".join(dict.fromkeys(str(run.inputs.period) for run in runs)))
    if not one_run and view.profiles > 1:
        parts.append(f"{view.profiles} profiles")
    if not one_run and (missing := study.unfinished + len(study.failures)):
        parts.append(f"Runs missing: {missing}")
    if synthetic := dict.fromkeys(kind for run in runs for kind in run.inputs.synthetic):
        parts.append(f"Synthetic: {', '.join(synthetic)}")
    return ". ".join(parts) + "."
