"""`v2hsim report`."""

import click

from v2hsim.cli.options import overwrite_option


@click.command()
@click.argument("results", metavar="RESULTS.h5")
@click.option("--out", metavar="FILE.html", required=True, help="Where the report goes.")
@overwrite_option
def report(results: str, out: str, overwrite: bool) -> None:
    """Write a results file up as one web page that works offline."""
    from v2hsim.results.file_reader import read_study
    from v2hsim.views.report import check_path, write_report

    path = check_path(out, overwrite)
    write_report(read_study(results), path)
    click.echo(f"The report is in {path.resolve()}", err=True)
