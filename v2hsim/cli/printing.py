"""Results on the terminal."""

import json

import click
import pandas as pd
from rich import box
from rich.console import Console, Group
from rich.table import Table

from v2hsim.results.outcome import RunResult, StudyResult, describe
from v2hsim.results.summary import summary
from v2hsim.views import answers, findings, overview
from v2hsim.views.findings import fleet
from v2hsim.views.presentation import formatted, presented

_ONE_OBJECT = ("run", "breakeven", "economics", "ageing", "outage", "peak")
"""The commands whose JSON is no array if there is only one run."""
_MOST_NOTES = 12


def console(stderr: bool = False) -> Console:
    # Without markup, users' names for files and profiles are shown as they are.
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def print_study(study: StudyResult, as_json: bool, only_summary: bool) -> None:
    """The result on stdout. Notes and failures go to stderr."""
    if as_json and only_summary:
        click.echo(summary(study).to_json(orient="records", indent=2, double_precision=15))
    elif as_json:
        rows = [run.row() for run in study.runs]
        click.echo(
            json.dumps(
                rows[0] if study.kind in _ONE_OBJECT and len(rows) == 1 else rows,
                indent=2,
                allow_nan=False,
            )
        )
    elif study.kind == "run":
        _print_run(study.runs[0])
    else:
        _print_summary(study)
    notes = study.notes
    for note in notes[:_MOST_NOTES]:
        click.echo(f"Note on {note}", err=True)
    if len(notes) > _MOST_NOTES:
        click.echo(f"There are {len(notes) - _MOST_NOTES} more notes. A report lists them all.", err=True)
    for failure in study.failures:
        click.echo(f"Failed: {describe(failure.labels)}: {failure.reason}", err=True)
    if study.unfinished:
        click.echo(f"{study.unfinished} runs are missing. Repeat the command with --resume.", err=True)


def _print_summary(study: StudyResult) -> None:
    out = console()
    answer, leads = answers.answer(study), study.kind in findings.ANSWERS
    if leads:
        _print_close(answer, [])
    out.print(overview.study_heading(study), end="\n\n", soft_wrap=True)
    for title, cells in presented(study):
        _print_table(title, cells)
    _print_close([] if leads else answer, overview.origins(study.runs))


def _print_table(title: str, cells: pd.DataFrame) -> None:
    out = console()
    table = Table(title=title, title_justify="left", box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name in cells:
        table.add_column(name, justify="right" if name in cells.attrs["numeric"] else "left", overflow="fold")
    for row in cells.itertuples(index=False):
        table.add_row(*row)
    if not out.is_terminal:
        out.width = 200
    if out.measure(table).maximum >= out.width:
        # Titles give way before names do.
        for column in table.columns:
            column.header = str(column.header).replace(" ", "\n")
    out.print(table, "")


def _print_close(sentences: list[str], origins: list[tuple[str, str]]) -> None:
    out = console()
    if sentences:
        out.print("\n".join(sentences), style="bold", end="\n\n", soft_wrap=True)
    for kind, origin in origins:
        out.print(f"{kind:9} {origin}", style="dim", soft_wrap=True)


def _print_run(run: RunResult) -> None:
    out = console()
    listings = overview.listings(run)
    decimals = (
        0 if max(abs(amount) for listing in listings for amount in listing.lines.values()) >= 1000 else 2
    )
    tables = [_listing(listing, decimals) for listing in listings]
    half = (len(tables) + 1) // 2
    columns = Table.grid(padding=(0, 5))
    columns.add_row(Group(*tables[:half]), Group(*tables[half:]))

    out.print(overview.heading(run), end="\n\n", soft_wrap=True)
    out.print(columns)
    if run.vehicles:
        _print_table("", formatted(fleet.table(run)))
    _print_close(answers.verdict(run), overview.origins([run]))


def _listing(listing: overview.Listing, decimals: int) -> Group:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, width=34)
    table.add_column(listing.title)
    table.add_column(listing.unit, justify="right")
    for number, (name, amount) in enumerate(listing.lines.items(), 1):
        is_total = listing.has_total and number == len(listing.lines)
        table.add_row(name, f"{amount:z.{decimals}f}", style="bold" if is_total else None)
    return Group(table, "")
