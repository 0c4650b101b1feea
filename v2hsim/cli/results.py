"""The commands that read a results file: `show`, `export`, `plot`, `report` and `explore`."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from v2hsim.cli.options import (
    json_option,
    language_option,
    note_lone_summary,
    note_unused,
    overwrite_option,
    plot_options,
    summary_option,
)
from v2hsim.core.errors import InputError
from v2hsim.core.files import reserved
from v2hsim.core.language import in_language, tr
from v2hsim.results.exportable import DEFAULT_STEP, TABLES
from v2hsim.results.groups import GROUPINGS
from v2hsim.studies import SingleRun, view_of

if TYPE_CHECKING:
    from v2hsim.results.stored import StoredStudy


def _opening(command: Callable[..., None]) -> Callable[..., None]:
    """Hand a command the study in the file `results`. What then goes wrong is put down to an edit of it."""

    @wraps(command)
    def opened(results: str, **options: Any) -> None:
        from v2hsim.results.stored import read_study

        study = read_study(results)
        with study.interpreting():
            command(study, **options)

    return opened


def _reserved(out: str, overwrite: bool, study: "StoredStudy") -> Path:
    """Reserve an output file for the rest of the command."""
    return click.get_current_context().with_resource(reserved(out, overwrite, inputs=study.input_files()))


@click.command()
@click.argument("results", metavar="RESULTS.h5")
@click.option("--run", "number", type=int, metavar="N", help="Show one run in full. Runs count from 0.")
@json_option
@summary_option
@_opening
def show(stored: "StoredStudy", number: int | None, as_json: bool, summary: bool) -> None:
    """Summarise a results file."""
    from v2hsim.cli.printing import print_result
    from v2hsim.results.outcome import StudyResult
    from v2hsim.results.summary import run_name

    result: StudyResult = stored
    format_version, version = stored.file.format_version, stored.file.program_version
    gaps = {"still to do": result.unfinished, "failed": len(result.failures)}
    state = ", ".join(f"{count} {what}" for what, count in gaps.items() if count)
    status = f"Incomplete: {len(result.runs)} done, {state}." if state else "Complete."
    heading = (
        f"{stored.file.name}: {result.kind}, written by V2Hsim {version} in format {format_version}. {status}"
    )
    if number is not None:
        run = result.run(number)
        heading += f"\nRun {number}: {run_name(run.labels)}"
        result = StudyResult(SingleRun.name, [run], details=result.details)
    click.echo(heading, err=as_json)
    print_result(result, as_json, summary)
    note_lone_summary(summary, as_json)


@click.command()
@click.argument("results", metavar="RESULTS.h5")
@click.option(
    "--table", type=click.Choice(TABLES), help="Default: runs. all: a workbook with a sheet for each."
)
@click.option("--run", type=int, metavar="N", help="The run whose series to write, from 0.")
@click.option("--from", "start", metavar="TIME", help="The series' start, as in 2025-06-21T13:30.")
@click.option("--to", "end", metavar="TIME", help="The series' end, which is not included.")
@click.option("--step", metavar="STEP", help=f"As in 1s, 1min, 1h or 1d. Default: {DEFAULT_STEP}.")
@click.option("--out", metavar="FILE", required=True, help="Ends in .csv, .csv.gz, .xlsx or .parquet.")
@overwrite_option
@_opening
def export(result: "StoredStudy", table: str | None, out: str, overwrite: bool, **series: Any) -> None:
    """Write a table or one run's series to a file.

    Any of --run, --from, --to and --step asks for a series. Without them, the table of runs is written.
    """
    from v2hsim.api import Results, exporting

    rows, path = exporting.export(Results(result), out, table, overwrite=overwrite, **series)
    click.echo(f"Wrote {rows:,} row{'s' * (rows != 1)} to {path}.", err=True)
    if result.unfinished and all(value is None for value in series.values()):
        click.echo(f"The study is incomplete: {result.unfinished} runs are missing.", err=True)


@click.command()
@click.argument("results", metavar="RESULTS.h5")
@click.argument("figure", required=False)
@click.option("--out", metavar="FILE.png|svg|pdf", help="Where the figure goes.")
@click.option("--run", type=int, metavar="N", help="For a figure of one run. Default: 0.")
@click.option("--from", "start", metavar="TIME", help="Start of the window, as in 2025-06-21.")
@click.option("--to", "end", metavar="TIME", help="Its end, which is not included.")
@click.option("--kpi", metavar="KEY", multiple=True, help="What a study's figure shows; repeatable.")
@click.option("--by", type=click.Choice(list(GROUPINGS)), help="How a sweep's figure groups the profiles.")
@plot_options
@overwrite_option
@_opening
def plot(
    result: "StoredStudy",
    figure: str | None,
    out: str | None,
    data: str | None,
    width: str | None,
    font_size: float | None,
    language: str,
    overwrite: bool,
    **choice: Any,
) -> None:
    """Draw a figure from a results file.

    Without FIGURE, list those that suit the file.
    """
    from v2hsim.api import Results
    from v2hsim.cli.plotting import write_plot
    from v2hsim.views import plots

    click.get_current_context().with_resource(in_language(language))
    size = {"--width": width, "--font-size": font_size}
    if figure is None:
        menu = plots.menu(replace(view_of(result), chosen_run=choice["run"]))
        if (path := data if out is None else out) is not None:
            raise InputError(tr("Name the figure to write to {path}.", path=path) + f"\n{menu}")
        click.echo(menu)
        unused = {
            "--from": choice["start"],
            "--to": choice["end"],
            "--kpi": choice["kpi"],
            "--by": choice["by"],
        }
        note_unused(unused | size | {"--overwrite": overwrite}, "no figure is named")
        return
    draw = partial(Results(result).plot, figure, width=width, font_size=font_size, **choice)
    if out is None and data is None:
        draw()  # A plot that does not suit is the greater fault.
        raise InputError(tr("Say where the figure goes, as in --out {name}.png.", name=figure))
    table = partial(Results(result).plot_data, figure, **choice)
    write_plot(out, draw, data, table, overwrite, result.input_files())
    if out is None:
        note_unused(size, "no figure is written")


@click.command()
@click.argument("results", metavar="RESULTS.h5")
@click.option("--out", metavar="FILE.html", required=True, help="Where the report goes.")
@language_option
@overwrite_option
def report(results: str, out: str, language: str | None, overwrite: bool) -> None:
    """Write a results file up as one web page that works offline."""
    from v2hsim.api import open_results

    page = open_results(results).report(out, overwrite=overwrite, language=language)
    click.echo(f"The report is in {page.resolve()}", err=True)


@click.command()
@click.argument("results", metavar="RESULTS.h5")
@click.option("--port", type=click.IntRange(0, 65535), default=0, metavar="N", help="Default: any free one.")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@language_option
def explore(results: str, port: int, no_browser: bool, language: str) -> None:
    """Zoom into any run, from the year to the second.

    The page is served to this machine only, until Ctrl-C.
    """
    from v2hsim.views.explorer import require_bokeh

    click.get_current_context().with_resource(in_language(language))
    require_bokeh()
    import webbrowser
    from threading import Thread

    from v2hsim.results.stored import read_study
    from v2hsim.views.explorer.server import serve

    def announce(address: str) -> None:
        click.echo(tr("Exploring {file} at {address} (Ctrl-C stops it).", file=results, address=address))
        if not no_browser:
            # Some browsers return only when they are closed.
            Thread(target=webbrowser.open, args=[address], daemon=True).start()

    serve(view_of(read_study(results)), Path(results).name, port, announce)
