"""Results on the terminal."""

import json

import click
from rich import box
from rich.console import Console, Group
from rich.table import Table

from v2hsim.results import overview
from v2hsim.results.outcome import RunResult, StudyResult


def console(stderr: bool = False) -> Console:
    # Without markup, users' names for files and profiles are shown as they are.
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def print_study(study: StudyResult, as_json: bool) -> None:
    if as_json:
        click.echo(json.dumps(study.runs[0].row(), indent=2, allow_nan=False))
    else:
        _print_run(study.runs[0])
    for note in study.notes:
        click.echo(f"Note on {note}", err=True)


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
    out.print("\n".join(overview.verdict(run)), style="bold", end="\n\n", soft_wrap=True)
    for kind, origin in overview.origins(run):
        out.print(f"{kind:9} {origin}", style="dim", soft_wrap=True)


def _listing(listing: overview.Listing, decimals: int) -> Group:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, width=34)
    table.add_column(listing.title)
    table.add_column(listing.unit, justify="right")
    for number, (name, amount) in enumerate(listing.lines.items(), 1):
        is_total = listing.has_total and number == len(listing.lines)
        table.add_row(name, f"{amount:z.{decimals}f}", style="bold" if is_total else None)
    return Group(table, "")
