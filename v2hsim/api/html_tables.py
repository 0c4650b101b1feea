"""Results as a notebook shows them: the answer, and the tables that the command prints."""

from collections.abc import Iterable
from html import escape

import pandas as pd

from v2hsim.core.language import tr
from v2hsim.results.outcome import RunResult, StudyResult
from v2hsim.studies import view_of
from v2hsim.views import fleet, overview
from v2hsim.views.presentation import formatted, formatted_tables

MOST_ROWS = 20
MOST_COLUMNS = 16


def as_html(result: StudyResult) -> str:
    """Return the answer, a line on what was simulated, and the tables. All text in it is escaped."""
    with result.interpreting():
        view = view_of(result)
        first, *others = map(escape, view.study.answer(result) or [""])
        parts = [f"<p><b>{first}</b> {' '.join(others)}</p>"]
        parts.append(f"<p>{escape(overview.study_heading(view))}</p>")
        tables = _of_run(view.run) if view.study.is_single_run else formatted_tables(view)
        parts.append('<div style="display: flex; flex-wrap: wrap; gap: 1em 2em; align-items: flex-start">')
        parts += [*(_table(title, cells) for title, cells in tables), "</div>"]
        if missing := result.unfinished + len(result.failures):
            remark = tr("Runs that failed or are yet to do: {count}.", count=missing)
            parts.append(f"<p>{escape(remark)}</p>")
        origins = "<br>".join(escape(f"{kind}: {origin}") for kind, origin in overview.origins(result))
    # The classes keep Jupyter from setting what stands between two dollar signs as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}<p><small>{origins}</small></p></div>'


def _of_run(run: RunResult) -> Iterable[tuple[str, pd.DataFrame]]:
    listings = overview.listings(run)
    largest = max(abs(amount) for each in listings if not each.decimals for amount in each.lines.values())
    for listing in listings:
        lines = listing.texts(0 if largest >= 1000 else 2)
        yield "", pd.DataFrame(list(lines.items()), columns=[listing.title, listing.unit])
    if run.vehicles:
        yield "", formatted(fleet.table(run), run.currency)


def _table(title: str, cells: pd.DataFrame) -> str:
    table = cells.to_html(index=False, escape=True, border=0, max_rows=MOST_ROWS, max_cols=MOST_COLUMNS)
    heading = f"<p><b>{escape(title)}</b></p>" if title else ""
    is_cut = len(cells) > MOST_ROWS
    cut = tr("{shown} of {count} rows are shown.", shown=MOST_ROWS, count=len(cells)) if is_cut else ""
    return f"<div>{heading}{table}<small>{escape(cut)}</small></div>"
