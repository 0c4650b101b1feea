"""`v2hsim run`."""

from typing import Any

import click

from v2hsim.cli.options import Options, scenario_argument, simulating


@click.command()
@scenario_argument
@simulating
def run(scenario: str | None, **given: Any) -> None:
    """Simulate one system and its baseline.

    Whatever input is not given comes from the built-in example.
    """
    from v2hsim.studies.plan import plan_run

    options = Options(**given)
    options.carry_out(plan_run(options.setup(scenario)))
