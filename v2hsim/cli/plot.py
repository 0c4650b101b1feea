"""`v2hsim plot`."""

from dataclasses import replace
from typing import Any

import click

from v2hsim.cli.options import overwrite_option
from v2hsim.core.errors import InputError
from v2hsim.studies import view_of


@click.command()
@click.argument("results", metavar="RESULTS.h5")
@click.argument("figure", required=False)
@click.option("--out", metavar="FILE.png|svg|pdf", help="Where the figure goes.")
@click.option("--run", type=int, metavar="N", help="For a figure of one run. Default: 0.")
@click.option("--from", "start", metavar="TIME", help="Start of the window, as in 2025-06-21.")
@click.option("--to", "end", metavar="TIME", help="Its end, which is not included.")
@click.option("--kpi", metavar="KEY", multiple=True, help="What a study's figure shows; repeatable.")
@overwrite_option
def plot(results: str, figure: str | None, out: str | None, overwrite: bool, **choice: Any) -> None:
    """Draw a figure from a results file.

    Without FIGURE, list those that suit the file.
    """
    from v2hsim.api import Results
    from v2hsim.results.file_reader import read_study
    from v2hsim.views import plots

    result = read_study(results)
    if figure is None:
        menu = plots.menu(replace(view_of(result), chosen_run=choice["run"]))
        if out is not None:
            raise InputError(f"Name the figure to write to {out}.\n{menu}")
        click.echo(menu)
        return
    path = None if out is None else plots.check_path(out, overwrite)
    # A plot that does not suit is the greater fault, so it is found before a missing --out.
    drawn = Results(result).plot(figure, **choice)
    if path is None:
        raise InputError(f"Say where the figure goes, as in --out {figure}.png.")
    plots.save(drawn, path)
    click.echo(f"The figure is in {path}.", err=True)
