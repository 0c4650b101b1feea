"""Draws the plots of a run or a study."""

from collections.abc import Callable, Iterable
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from v2hsim.core.errors import InputError, suggestion
from v2hsim.core.files import write_whole
from v2hsim.core.language import SOURCE_LANGUAGE, in_language, tr
from v2hsim.results.hints import Study
from v2hsim.results.series import warn_of_cut
from v2hsim.views.parts import Plot
from v2hsim.views.plots.catalogue import SHARED_PLOTS, suitable
from v2hsim.views.plots.data import data_of
from v2hsim.views.plots.labels import fitted, input_names, period_text, run_name
from v2hsim.views.plots.layout import finish
from v2hsim.views.plots.size import Size
from v2hsim.views.plots.style import DRAWING, StyledFigure
from v2hsim.views.view import View

FORMATS = ("png", "svg", "pdf")
_LONGEST_RUN_NAME = 160


def draw(view: View, name: str, studies: Iterable[type[Study]], size: Size) -> Figure:
    """The plot of that name, under a line that says what it is made from. Errors name those of `studies`."""
    with DRAWING:
        plot = _chosen(view, name, studies)
        return figure_of(lambda figure: plot.draw(figure, view), size, _source(view, plot.one_run))


def data(view: View, name: str, studies: Iterable[type[Study]]) -> pd.DataFrame:
    """The numbers that the plot of that name shows."""
    with DRAWING:
        plot = _chosen(view, name, studies)
        return table_of(lambda figure: plot.draw(figure, view))


def render(plot: Plot, view: View) -> StyledFigure:
    return figure_of(lambda figure: plot.draw(figure, view), Size())


def figure_of(draw_on: Callable[[Figure], None], size: Size, source: str = "") -> StyledFigure:
    with (figure := StyledFigure(size)).styled():
        draw_on(figure)
        finish(figure, source)
    return figure


def table_of(draw_on: Callable[[Figure], None]) -> pd.DataFrame:
    """The numbers that a function draws. As in all exports, their names are English."""
    with in_language(SOURCE_LANGUAGE), (figure := StyledFigure(Size())).styled():
        draw_on(figure)
        return data_of(figure)


def descriptions(view: View) -> dict[str, str]:
    """What each plot that can be drawn shows: first those of the study, then those of one run."""
    with DRAWING:
        return {name: tr(plot.description) for name, plot in suitable(view).items()}


def menu(view: View) -> str:
    """The plots that can be drawn, a line for each."""
    lines = [f"  {name:13} {description}" for name, description in descriptions(view).items()]
    return "\n".join([tr("These figures suit the results:"), *lines])


def check_format(path: str | Path) -> None:
    if Path(path).suffix[1:].lower() not in FORMATS:
        raise InputError(f"{path} names no format for a figure. End it in .png, .svg or .pdf.")


def save(figure: Figure, path: Path) -> Path:
    return write_whole(path, lambda draft: figure.savefig(draft, format=path.suffix[1:].lower()))


def _chosen(view: View, name: str, studies: Iterable[type[Study]]) -> Plot:
    """Return the plot of that name, if it suits the results and takes the options of `view`."""
    if (plot := suitable(view).get(name)) is None:
        needs = {
            other: tr(each.needs) or tr("the results of `v2hsim {study}`", study=study.name)
            for study in studies
            for other, each in study.plots.items()
            if other == name
        } | {other: tr(each.needs) for other, each in SHARED_PLOTS.items() if other == name}
        if not needs:
            known = [*(other for study in studies for other in study.plots), *SHARED_PLOTS]
            fault = tr("There is no figure {name!r}.", name=name) + " " + suggestion(name, known)
        else:
            fault = tr("The figure {name} needs {needs}.", name=name, needs=needs[name])
        raise InputError(f"{fault}\n{menu(view)}")
    for option, is_given, applies in (
        ("--run", view.chosen_run is not None and not view.study.is_single_run, plot.one_run),
        (tr("--from or --to"), view.start is not None or view.end is not None, plot.takes == "window"),
        ("--kpi", bool(view.kpis), plot.takes == "kpi"),
        ("--by", view.by is not None, plot.takes_groups),
    ):
        if is_given and not applies:
            raise InputError(
                tr("The figure {name} takes no {option}. Leave it out.", name=name, option=option)
            )
    if plot.takes == "window":
        warn_of_cut(view.run.inputs.period, view.start, view.end)
    return plot


def _source(view: View, one_run: bool) -> str:
    """A plot travels without its report, so it says for itself what is synthetic or missing."""
    runs, parts = [view.run] if one_run else view.result.sample, []
    if one_run and not view.study.is_single_run:
        name = fitted(run_name(view.run.labels, view), _LONGEST_RUN_NAME, lines=1)
        parts.append(tr("Run {number}: {name}.", number=str(view.number), name=name))
    first, *others = dict.fromkeys(run.inputs.period for run in runs)
    if others:
        parts.append(tr("Simulated from {period}, and in other periods.", period=period_text(first)))
    else:
        parts.append(tr("Simulated from {period}.", period=period_text(first)))
    if not one_run and view.profiles > 1:
        parts.append(tr("{count} profiles.", count=view.profiles))
    if not one_run and (missing := view.result.unfinished + len(view.result.failures)):
        parts.append(tr("Runs missing: {count}.", count=missing))
    if synthetic := [kind for run in runs for kind in run.inputs.synthetic]:
        parts.append(tr("Synthetic: {inputs}.", inputs=input_names(synthetic)))
    return " ".join(parts)
