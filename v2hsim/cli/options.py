"""The options that several commands share. Those of all studies are in `v2hsim.studies.options`."""

import click

json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON and nothing else.")
summary_option = click.option(
    "--summary", is_flag=True, help="With --json: the summary in place of the runs."
)
overwrite_option = click.option("--overwrite", is_flag=True, help="Replace an existing file.")
