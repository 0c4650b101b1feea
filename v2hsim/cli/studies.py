"""The commands that simulate many runs."""

from typing import Any

import click

from v2hsim.cli.options import Options, scenario_argument, simulating

vary_option = click.option(
    "--vary", metavar="KEY=VALUES", multiple=True, help="Values as V1,V2,… or START:STOP:STEP; repeatable."
)
economics_option = click.option(
    "--economics", is_flag=True, help="Add the figures of `v2hsim economics` to each run."
)


@click.command()
@scenario_argument
@economics_option
@simulating
def batch(scenario: str | None, economics: bool, **given: Any) -> None:
    """Simulate the scenario for many mobility profiles.

    Without --mobility: 50 synthetic families and 50 synthetic retirees.
    """
    from v2hsim.studies.batch import plan_batch
    from v2hsim.studies.economics import appraised

    options = Options(**given)
    plan = plan_batch(options.setup(scenario))
    options.carry_out(appraised(plan) if economics else plan)


@click.command()
@scenario_argument
@vary_option
@economics_option
@simulating
def sweep(scenario: str | None, vary: tuple[str, ...], economics: bool, **given: Any) -> None:
    """Simulate every combination of values and profiles."""
    from v2hsim.studies.batch import parse_variation, plan_sweep
    from v2hsim.studies.economics import appraised

    options = Options(**given)
    plan = plan_sweep(options.setup(scenario), parse_variation(vary))
    options.carry_out(appraised(plan) if economics else plan)


@click.command()
@scenario_argument
@vary_option
@click.option(
    "--method",
    type=click.Choice(["one-at-a-time", "morris", "sobol"]),
    default="one-at-a-time",
    show_default=True,
)
@click.option("--samples", type=int, help="Morris's trajectories (10), or Sobol's base samples (64).")
@simulating
def sensitivity(
    scenario: str | None, vary: tuple[str, ...], method: str, samples: int | None, **given: Any
) -> None:
    """Show how the saving changes with each parameter.

    Without --vary: prices, the car's draw, the control's lag, and the wallbox's standby, size and efficiency.
    """
    from v2hsim.studies.batch import parse_variation
    from v2hsim.studies.sensitivity import plan_sensitivity

    options = Options(**given)
    options.carry_out(plan_sensitivity(options.setup(scenario), parse_variation(vary), method, samples))


@click.command()
@scenario_argument
@simulating
def losses(scenario: str | None, **given: Any) -> None:
    """Show what each loss mechanism costs."""
    from v2hsim.studies.losses import plan_losses

    options = Options(**given)
    options.carry_out(plan_losses(options.setup(scenario)))


@click.command()
@click.argument("scenarios", metavar="[SCENARIO.toml]...", nargs=-1)
@simulating
def compare(scenarios: tuple[str, ...], **given: Any) -> None:
    """Set systems side by side.

    Two or more scenario files are compared with each other. From one, or none, the usual systems are made.
    """
    from v2hsim.studies.compare import named, plan_compare, plan_compare_own

    options = Options(**given)
    if len(scenarios) > 1:
        options.carry_out(plan_compare_own({name: options.setup(s) for name, s in named(scenarios).items()}))
    else:
        options.carry_out(plan_compare(options.setup(scenarios[0] if scenarios else None)))


@click.command()
@scenario_argument
@click.option("--vary", metavar="KEY[=LOW,HIGH]", required=True, help="The parameter, and where to search.")
@simulating
def breakeven(scenario: str | None, vary: str, **given: Any) -> None:
    """Find the value at which V2H draws level with solar charging."""
    from v2hsim.studies.batch import parse_variation
    from v2hsim.studies.breakeven import plan_breakeven

    options = Options(**given)
    ((key, values),) = parse_variation([vary]).items() if "=" in vary else [(vary.strip(), [])]
    options.carry_out(plan_breakeven(options.setup(scenario), key, values, options.execution()))
