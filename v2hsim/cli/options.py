"""The options that all simulating commands share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from v2hsim.studies.plan import Plan, Setup

_OPTIONS = [
    click.option("--load", metavar="FILE", help="The household's consumption."),
    click.option("--pv", metavar="FILE", help="PV power."),
    click.option("--weather", metavar="FILE", help="Weather for the PV model, in place of --pv."),
    click.option("--mobility", metavar="FILE|DIR|none", multiple=True, help="Trips; none: no car."),
    click.option("--prices", metavar="FILE", help="Day-ahead prices."),
    click.option(
        "--set", "settings", metavar="KEY=VALUE", multiple=True, help="Any scenario key; repeatable."
    ),
    click.option("--json", "as_json", is_flag=True, help="Print JSON and nothing else."),
]

scenario_argument = click.argument("scenario", metavar="[SCENARIO.toml]", required=False)


def simulating(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options that make up `Options`."""
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


@dataclass(frozen=True)
class Options:
    load: str | None
    pv: str | None
    weather: str | None
    mobility: Sequence[str]
    prices: str | None
    settings: Sequence[str]
    as_json: bool

    def setup(self, scenario: str | None) -> "Setup":
        from v2hsim.scenario_file import parse_value, split_setting
        from v2hsim.studies.plan import Setup

        settings: dict[str, Any] = {
            key: parse_value(value) for key, value in map(split_setting, self.settings)
        }
        series = {"load": self.load, "pv": self.pv, "weather": self.weather, "prices": self.prices}
        return Setup.of(scenario, settings, self.mobility or None, **series)

    def carry_out(self, plan: "Plan") -> None:
        """Simulate the plan and print what came of it."""
        from v2hsim.cli.printing import print_study
        from v2hsim.studies.runner import execute

        print_study(execute(plan), self.as_json)
