"""`v2hsim show`."""

import click

from v2hsim.cli.options import json_option, summary_option


@click.command()
@click.argument("results", metavar="RESULTS.h5")
@click.option("--run", "number", type=int, metavar="N", help="Show one run in full. Runs count from 0.")
@json_option
@summary_option
def show(results: str, number: int | None, as_json: bool, summary: bool) -> None:
    """Summarise a results file."""
    from v2hsim.cli.printing import print_study
    from v2hsim.results.file_reader import read_study, read_versions
    from v2hsim.results.outcome import StudyResult, describe

    study = read_study(results)
    format_version, program_version = read_versions(results)
    gaps = {"still to do": study.unfinished, "failed": len(study.failures)}
    state = ", ".join(f"{count} {what}" for what, count in gaps.items() if count)
    lines = [
        f"{results}: {study.kind}, written by V2Hsim {program_version} in format {format_version}. "
        + (f"Incomplete: {len(study.runs)} done, {state}." if state else "Complete.")
    ]
    if number is not None:
        run = study.run(number)
        lines.append(f"Run {number}: {describe(run.labels)}")
        study = StudyResult("run", [run])
    click.echo("\n".join(lines), err=as_json)
    print_study(study, as_json, summary)
