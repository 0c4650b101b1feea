"""Print results on the terminal."""

import json
from contextlib import nullcontext

import click
import pandas as pd
from rich import box
from rich.console import Console, Group
from rich.table import Table

from v2hsim.core.language import SOURCE_LANGUAGE, current_language, tr
from v2hsim.results.outcome import RunResult, StudyResult
from v2hsim.results.summary import run_name, with_keys_as_typed
from v2hsim.studies import view_of
from v2hsim.views import fleet, overview
from v2hsim.views.presentation import formatted, formatted_tables
from v2hsim.views.view import View

_MOST_NOTES = 12
_MOST_RICH_ROWS = 200


def console() -> Console:
    # Without markup, users' names for files and profiles are shown as they are.
    return Console(markup=False, emoji=False, highlight=False)


def print_result(result: StudyResult, as_json: bool, only_summary: bool) -> None:
    """Print the result on stdout. Notes and failures go to stderr."""
    view = view_of(result)
    if as_json and only_summary:
        click.echo(view.summary.to_json(orient="records", indent=2, double_precision=15))
    elif as_json:
        _print_json(result, is_object=view.study.json_object and len(result.runs) == 1)
    else:
        with with_keys_as_typed() if current_language() == SOURCE_LANGUAGE else nullcontext():
            _print_text(view)
    notes = result.notes
    for note in notes[:_MOST_NOTES]:
        click.echo(tr("Note on {note}", note=note), err=True)
    if len(notes) > _MOST_NOTES:
        click.echo(
            tr("There are {count} more notes. A report lists them all.", count=len(notes) - _MOST_NOTES),
            err=True,
        )
    for failure in result.failures:
        click.echo(f"Failed: {run_name(failure.labels)}: {failure.reason}", err=True)
    if result.unfinished:
        click.echo(f"{result.unfinished} runs are missing. Repeat the command with --resume.", err=True)


def _print_json(result: StudyResult, is_object: bool) -> None:
    """Print run by run, so that a large study begins at once and takes no more memory."""
    rows = (json.dumps(run.row(), indent=2, allow_nan=False) for run in result.runs)
    if is_object:
        click.echo(next(rows))
        return
    for number, row in enumerate(rows):
        click.echo(("," if number else "[") + f"\n{row}".replace("\n", "\n  "), nl=False)
    click.echo("\n]")


def _print_text(view: View) -> None:
    out, study, result = console(), view.study, view.result
    answer = "\n".join(study.answer(result))
    if answer and study.answer_first:
        out.print(answer, style="bold", end="\n\n", soft_wrap=True)
    out.print(overview.study_heading(view), end="\n\n", soft_wrap=True)
    if study.is_single_run:
        _print_run(result.runs[0])
    else:
        for title, cells in formatted_tables(view):
            _print_table(title, cells)
    if answer and not study.answer_first:
        out.print(answer, style="bold", end="\n\n", soft_wrap=True)
    origins = overview.origins(result)
    width = max([9, *(len(kind) for kind, _ in origins)])
    for kind, origin in origins:
        out.print(f"{kind:{width}} {origin}", style="dim", soft_wrap=True)


def _print_table(title: str, cells: pd.DataFrame) -> None:
    if len(cells) > _MOST_RICH_ROWS:
        _print_long_table(title, cells)
        return
    out = console()
    table = Table(title=title, title_justify="left", box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name in cells:
        table.add_column(name, justify="right" if name in cells.attrs["numeric"] else "left", overflow="fold")
    for row in cells.itertuples(index=False):
        table.add_row(*row)
    if not out.is_terminal:
        out.width = 200
    if out.measure(table).maximum >= out.width:
        # Wrap the column titles, so that the names in the cells need not be.
        for column in table.columns:
            column.header = str(column.header).replace(" ", "\n")
    out.print(table, "")


def _print_long_table(title: str, cells: pd.DataFrame) -> None:
    """Print a table without fitting it to the terminal, for which rich takes a second per 500 rows."""
    columns = []
    for name in cells:
        texts = [name, *cells[name].tolist()]
        width, align = max(map(len, texts)), str.rjust if name in cells.attrs["numeric"] else str.ljust
        columns.append([align(text, width) for text in texts])
    header, *rows = map("   ".join, zip(*columns, strict=True))
    click.echo("\n".join([*filter(None, [title]), header, "─" * len(header), *rows, ""]))


def _print_run(run: RunResult) -> None:
    listings = overview.listings(run)
    balance, machines = ([each for each in listings if bool(each.decimals) == own] for own in (False, True))
    decimals = 0 if max(abs(amount) for each in balance for amount in each.lines.values()) >= 1000 else 2
    columns = Table.grid(padding=(0, 5))
    for part in filter(None, (balance, machines)):
        tables = [_listing(listing, decimals) for listing in part]
        half = (len(tables) + 1) // 2
        columns.add_row(Group(*tables[:half]), Group(*tables[half:]))
    console().print(columns)
    if run.vehicles:
        _print_table("", formatted(fleet.table(run), run.currency))


def _listing(listing: overview.Listing, decimals: int) -> Group:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, width=34)
    table.add_column(listing.title)
    table.add_column(listing.unit, justify="right")
    for number, (name, amount) in enumerate(listing.texts(decimals).items(), 1):
        is_total = listing.has_total and number == len(listing.lines)
        table.add_row(name, amount, style="bold" if is_total else None)
    return Group(table, "")
