"""`v2hsim show`."""

import click

from v2hsim.cli.options import json_option, summary_option
from v2hsim.studies import SingleRun


@click.command()
@click.argument("results", metavar="RESULTS.h5")
@click.option("--run", "number", type=int, metavar="N", help="Show one run in full. Runs count from 0.")
@json_option
@summary_option
def show(results: str, number: int | None, as_json: bool, summary: bool) -> None:
    """Summarise a results file."""
    from v2hsim.cli.printing import print_result
    from v2hsim.results.file_reader import read_study, read_versions
    from v2hsim.results.outcome import StudyResult, describe

    result = read_study(results)
    format_version, program_version = read_versions(results)
    gaps = {"still to do": result.unfinished, "failed": len(result.failures)}
    state = ", ".join(f"{count} {what}" for what, count in gaps.items() if count)
    lines = [
        f"{results}: {result.kind}, written by V2Hsim {program_version} in format {format_version}. "
        + (f"Incomplete: {len(result.runs)} done, {state}." if state else "Complete.")
    ]
    if number is not None:
        run = result.run(number)
        lines.append(f"Run {number}: {describe(run.labels)}")
        result = StudyResult(SingleRun.name, [run])
    click.echo("\n".join(lines), err=as_json)
    print_result(result, as_json, summary)
