"""`v2hsim export`."""

from pathlib import Path
from typing import Any

import click

from v2hsim.cli.options import overwrite_option
from v2hsim.core.errors import InputError
from v2hsim.core.files import check_writable

DEFAULT_STEP = "15min"
TABLES = ("runs", "monthly", "summary", "vehicles", "stays")


@click.command()
@click.argument("results", metavar="RESULTS.h5", type=click.Path(path_type=Path, readable=False))
@click.option("--table", type=click.Choice(TABLES), help="Default: runs.")
@click.option("--run", "number", type=int, metavar="N", help="The run whose series to write, from 0.")
@click.option("--from", "start", metavar="TIME", help="The series' start, as in 2025-06-21T13:30.")
@click.option("--to", "end", metavar="TIME", help="The series' end, which is not included.")
@click.option("--step", metavar="STEP", help=f"As in 1s, 1min, 1h or 1d. Default: {DEFAULT_STEP}.")
@click.option("--out", metavar="FILE", required=True, help="Ends in .csv, .csv.gz, .xlsx or .parquet.")
@overwrite_option
def export(results: Path, table: str | None, out: str, overwrite: bool, **series: Any) -> None:
    """Write a table or one run's series to a file.

    Any of --run, --from, --to and --step asks for a series. Without them, the table of runs is written.
    """
    from v2hsim.api import Results
    from v2hsim.results.export import export_series, export_table
    from v2hsim.results.file_reader import read_study

    given = {name: value for name, value in series.items() if value is not None}
    if table and given:
        raise InputError("--table writes all runs, and --run, --from, --to and --step a series. Choose one.")
    result = read_study(results)
    path = check_writable(out, overwrite, source=results)
    if not given:
        frame = getattr(Results(result), table or "runs")
        rows = export_table(frame.reset_index() if frame.index.name == "run" else frame, path)
    elif "number" not in given and len(result.runs) > 1:
        raise InputError(f"{results} holds several runs. Choose one with --run 0 to {len(result.runs) - 1}.")
    else:
        run, step = result.run(given.get("number", 0)), given.get("step", DEFAULT_STEP)
        rows = export_series(run, series["start"], series["end"], step, path)
    click.echo(f"Wrote {rows:,} row{'s' * (rows != 1)} to {path}.", err=True)
    if result.unfinished and not given:
        click.echo(f"The study is incomplete: {result.unfinished} runs are missing.", err=True)
