"""An outcome on the page: the answer, the KPIs, and then plots, tables, the zoom and the downloads."""

import asyncio
import base64
import re
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from functools import partial
from io import BytesIO
from pathlib import Path
from typing import Any

import panel as pn
from markupsafe import Markup

from v2hsim import Results, in_language
from v2hsim.app import markup
from v2hsim.app.comparison import comparison
from v2hsim.app.draft import FOR_THE_TERMINAL, Draft
from v2hsim.app.markup import WIDE, box, each, html, pane
from v2hsim.app.session import Session
from v2hsim.app.work import FILES_IN_USE, SCENARIO_FILE, Outcome
from v2hsim.core.language import tr

_MOST_ROWS = 200


class OutcomeView:
    """One outcome. `others` are all that the tab has kept for this question, to compare it with."""

    def __init__(self, session: Session, draft: Draft, outcome: Outcome, others: Sequence[Outcome]) -> None:
        self._session, self._draft, self._outcome, self._results = session, draft, outcome, outcome.results
        self._others, self._section, self._made = others, box(), dict[Any, Any]()
        sections = {tr("Plots"): self._plots, tr("Tables"): self._tables, tr("Zoom"): self._zoom}
        sections |= {tr("Compare"): self._comparison} if len(others) > 1 else {}
        sections |= {tr("Download"): self._downloads}
        tabs = pn.widgets.RadioButtonGroup(options=sections, css_classes=["tabs"], **WIDE)
        summary = self._answer() + _tiles(self._results) + self._notes()
        self.view = box(pane(summary), session.watch(tabs, self._open), self._section)
        self._open(self._plots)

    def _open(self, section: Callable[[], Any]) -> None:
        if section not in self._made:
            self._made[section] = section()
        self._section.objects = [self._made[section]]

    def _answer(self) -> Markup:
        first, *others = self._results.answer or [self._results.heading]
        sentences = [self._draft.in_words(each) for each in (first, *others)]
        title, *rest = (re.sub(r"(?<=\d) (?=[%€]|kW|W\b)", "\N{NO-BREAK SPACE}", each) for each in sentences)
        rest = [each for each in rest if not FOR_THE_TERMINAL.search(each)]
        return html('<div class="answer" role="status"><h2>{}</h2><p>{}</p></div>', title, " ".join(rest))

    def _notes(self) -> Markup:
        results, worded = self._results, self._session.uploads.without_folder
        notes, reasons = (
            [self._draft.in_words(worded(text)) for text in dict.fromkeys(texts)]
            for texts in (results.notes, results.failures["reason"])
        )
        inputs = each(
            "<li>{}</li>", (f"{kind}: {worded(origin)}" for kind, origin in results.origins.items())
        )
        title = tr("What was assumed about the inputs ({count})", count=len(notes))
        listed = html(
            "<details><summary>{}</summary><ul>{}</ul></details>", title, each("<li>{}</li>", notes)
        )
        failed = tr("Runs that failed and are left out: {count}.", count=len(results.failures))
        about = html(
            '<div class="help"><p>{}</p><ul>{}</ul>{}</div>', results.heading, inputs, listed if notes else ""
        )
        return each("{}", map(markup.fault, [failed, *reasons] if reasons else [])) + about

    def _later(self, work: Callable[[], Any], present: Callable[[Any], Any], waiting: str) -> pn.Column:
        """Return a place that says `waiting` until the work is done."""
        place = box(pane(html('<p class="waiting" role="status">{}</p>', waiting)))

        def on_done(done: Future[Any]) -> None:
            error = done.exception()
            place.objects = [
                pane(markup.fault(self._session.explained(error))) if error else present(done.result())
            ]

        self._session.in_background(work, on_done)
        return place

    def _plots(self) -> pn.Column:
        results, choices, place = self._results, box(kind="pair"), box()
        runs = {f"{number}: {results[number].label}": number for number in range(len(results))[:_MOST_ROWS]}
        plot = pn.widgets.Select(label=tr("Plot"), options={v: k for k, v in results.plots.items()}, **WIDE)
        run = pn.widgets.Select(label=tr("Of the run"), options=runs, **WIDE)

        of_a_run, study = results[0].plots, self._outcome.study
        if study and study.first_plot in results.plots:
            plot.value = study.first_plot

        def draw(_: object = None) -> None:
            is_of_run = plot.value in of_a_run
            choices.objects = [plot, run] if is_of_run and len(runs) > 1 else [plot]
            of, name = results[run.value] if is_of_run else results, plot.value
            place.objects = [
                self._later(lambda: _picture(of.plot(name), results.plots[name]), pane, tr("Drawing …"))
            ]

        draw()
        for widget in (plot, run):
            self._session.watch(widget, draw)
        return box(choices, place)

    def _tables(self) -> pn.pane.HTML:
        tables = self._results.tables
        cut = tr("Long tables are cut here. The download has all their rows.")
        note = (
            html('<p class="help">{}</p>', cut) if any(len(t) > _MOST_ROWS for t in tables.values()) else ""
        )
        return pane(
            Markup().join(markup.table(t.head(_MOST_ROWS), title) for title, t in tables.items()) + note
        )

    def _zoom(self) -> pn.Column:
        waiting = tr("Going through the year second by second …")
        return self._later(self._results.explorer, partial(pn.pane.Bokeh, **WIDE), waiting)

    def _comparison(self) -> pn.pane.HTML:
        return pane(markup.table(comparison(self._others, self._draft.keys)))

    def _downloads(self) -> pn.Column:
        outcome, results, failure = self._outcome, self._results, pane()
        offers: list[tuple[str, str, Callable[[Path], object]]] = [
            (tr("Report (HTML)"), "report.html", results.report),
            (tr("Tables (Excel)"), "tables.xlsx", partial(results.export, table="all")),
            (
                tr("Results file (HDF5)"),
                "results.h5",
                lambda path: path.write_bytes(outcome.file.read_bytes()),
            ),
        ]
        repeat = Markup()
        if outcome.study:
            offers += [
                (tr("Scenario (TOML)"), SCENARIO_FILE, lambda path: path.write_text(outcome.toml, "utf-8"))
            ]
            hint = tr(
                "With the scenario and your uploaded files in one folder, this command repeats the result:"
            )
            repeat = html('<p class="help">{}</p><pre tabindex="0">{}</pre>', hint, outcome.command)
        return box(
            box(*(self._download(*offer, failure) for offer in offers), kind="row"), failure, pane(repeat)
        )

    def _download(
        self, label: str, name: str, write: Callable[[Path], object], failure: pn.pane.HTML
    ) -> pn.widgets.FileDownload:
        session = self._session

        def content() -> BytesIO | None:
            path = session.uploads.new_file(name)
            with in_language(session.language):
                try:
                    with FILES_IN_USE:
                        write(path)
                    return BytesIO(path.read_bytes())
                except Exception as error:
                    markup.fill(failure, markup.fault(session.explained(error)))
                    return None
                finally:
                    session.uploads.discard(path)

        async def prepare() -> BytesIO | None:
            button.loading = True
            try:
                return await asyncio.to_thread(content)
            finally:
                button.loading = False

        button = pn.widgets.FileDownload(
            callback=prepare, filename=name, label=label, margin=0, css_classes=["plain"]
        )
        return button


def _tiles(results: Results) -> Markup:
    tile = '<div><dt>{0.name}</dt><dd>{0.text} <small>{0.unit}</small></dd><dd class="help">{0.spread}</dd>'
    tile += '<dd class="help">{0.meaning}</dd></div>'
    return html('<dl class="tiles">{}</dl>', each(tile, results.headline.itertuples()))


def _picture(figure: Any, description: str) -> Markup:
    """As an image, an SVG keeps its styles to itself, and a browser runs nothing in it."""
    figure.savefig(svg := BytesIO(), format="svg")
    image = html(
        '<img alt="{}" src="data:image/svg+xml;base64,{}">',
        description,
        base64.b64encode(svg.getvalue()).decode(),
    )
    return html('<div class="scroll" tabindex="0">{}</div>', image)
