"""`v2hsim economics` and `v2hsim size`."""

from typing import Any

import click

from v2hsim.cli.options import Options, scenario_argument, simulating
from v2hsim.cli.studies import vary_option


@click.command()
@scenario_argument
@click.option("--baseline", metavar="FILE.toml", help="The system to compare with.")
@simulating
def economics(scenario: str | None, baseline: str | None, **given: Any) -> None:
    """Show whether the system pays over its life.

    Without --baseline: against the same PV and battery, with solar charging from a one-way AC wallbox.
    Prices and terms are the keys of [economics].
    """
    from v2hsim.studies.economics import plan_economics

    options = Options(**given)
    options.carry_out(plan_economics(options.setup(scenario), baseline))


@click.command()
@scenario_argument
@vary_option
@click.option("--min-autarky", type=float, metavar="FRACTION", help="The least autarky, such as 0.8.")
@simulating
def size(scenario: str | None, vary: tuple[str, ...], min_autarky: float | None, **given: Any) -> None:
    """Find the sizes with the lowest life-cycle cost.

    Without --vary: PV, battery and wallbox in sizes that suit the demand, and under a demand charge also
    the battery's reserve.
    """
    from v2hsim.studies.batch import parse_variation
    from v2hsim.studies.size import plan_size

    options = Options(**given)
    options.carry_out(plan_size(options.setup(scenario), parse_variation(vary), min_autarky))
