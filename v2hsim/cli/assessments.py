"""The commands that ask one question of a system."""

from typing import Any

import click

from v2hsim.cli.options import Options, scenario_argument, simulating


@click.command()
@scenario_argument
@simulating
def ageing(scenario: str | None, **given: Any) -> None:
    """Show what the strategy does to the batteries' cells.

    Cycles, state of charge, lost capacity and its cost, against the same system with the strategy solar.
    The keys are in [ageing].
    """
    from v2hsim.studies.ageing import plan_ageing

    options = Options(**given)
    options.carry_out(plan_ageing(options.setup(scenario)))


@click.command()
@scenario_argument
@simulating
def outage(scenario: str | None, **given: Any) -> None:
    """Show how long car and battery bridge a grid failure.

    One outage begins at each hour of the period, with PV and without. The keys are in [outage].
    """
    from v2hsim.studies.outage import plan_outage

    options = Options(**given)
    options.carry_out(plan_outage(options.setup(scenario)))


@click.command()
@scenario_argument
@simulating
def peak(scenario: str | None, **given: Any) -> None:
    """Find the lowest grid.peak_limit_w that holds.

    It needs battery.reserve_kwh or vehicle.reserve_kwh. The result is the run at that limit.
    """
    from v2hsim.studies.peak import plan_peak

    options = Options(**given)
    options.carry_out(plan_peak(options.setup(scenario), options.execution()))
