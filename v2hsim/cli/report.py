"""`v2hsim report`."""

from pathlib import Path

import click

from v2hsim.cli.options import overwrite_option


@click.command()
@click.argument("results", metavar="RESULTS.h5")
@click.option("--out", metavar="FILE.html", required=True, help="Where the report goes.")
@overwrite_option
def report(results: str, out: str, overwrite: bool) -> None:
    """Write a results file up as one web page that works offline."""
    from v2hsim.api import open_results

    open_results(results).report(out, overwrite=overwrite)
    click.echo(f"The report is in {Path(out).resolve()}", err=True)
