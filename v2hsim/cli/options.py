"""The options that all simulating commands share, and what they set in motion."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from v2hsim.studies.plan import Plan, Setup
    from v2hsim.studies.runner import Execution

json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON and nothing else.")
summary_option = click.option(
    "--summary", is_flag=True, help="With --json: the summary in place of the runs."
)
overwrite_option = click.option("--overwrite", is_flag=True, help="Replace an existing file.")
scenario_argument = click.argument("scenario", metavar="[SCENARIO.toml]", required=False)

_OPTIONS = [
    click.option("--load", metavar="FILE", help="The household's consumption."),
    click.option("--pv", metavar="FILE", help="PV power."),
    click.option("--weather", metavar="FILE", help="Weather for the PV model, in place of --pv."),
    click.option("--mobility", metavar="FILE|DIR|none", multiple=True, help="Trips; none: no car."),
    click.option("--prices", metavar="FILE", help="Day-ahead prices."),
    click.option(
        "--set", "settings", metavar="KEY=VALUE", multiple=True, help="Any scenario key; repeatable."
    ),
    click.option(
        "--without",
        metavar="LOSS",
        multiple=True,
        help="Switch off sizing, conversion, control, standby, vehicle_draw, or all; repeatable.",
    ),
    click.option("--out", metavar="FILE.h5", help="Keep the results."),
    click.option("--series", metavar="STEP", help="Also keep each run's series, at a step such as 15min."),
    click.option("--report", metavar="FILE.html", help="Write the results up as a web page."),
    overwrite_option,
    click.option("--resume", is_flag=True, help="Do only the runs that --out does not hold yet."),
    json_option,
    summary_option,
    click.option("--jobs", type=int, metavar="N", help="Cores to use. Default: all."),
    click.option("--scheduler", metavar="ADDRESS", help="Run on a Dask cluster."),
]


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
    without: Sequence[str]
    out: str | None
    series: str | None
    report: str | None
    overwrite: bool
    resume: bool
    as_json: bool
    summary: bool
    jobs: int | None
    scheduler: str | None

    def setup(self, scenario: str | None) -> "Setup":
        from v2hsim.core.mechanisms import switched_off
        from v2hsim.scenario.toml_file import parse_value, split_setting
        from v2hsim.studies.plan import Setup

        settings: dict[str, Any] = {
            key: parse_value(value, key) for key, value in map(split_setting, self.settings)
        }
        settings |= switched_off(name for names in self.without for name in names.split(","))
        series = {"load": self.load, "pv": self.pv, "weather": self.weather, "prices": self.prices}
        return Setup.of(scenario, settings, self.mobility or None, **series)

    def execution(self) -> "Execution":
        from v2hsim.studies.runner import Execution

        return Execution(
            self.jobs, self.scheduler, self.out, self.overwrite, self.resume, self.series, self.report
        )

    def carry_out(self, plan: "Plan") -> None:
        """Simulate the plan and print what came of it. The exit status is 2 if a run had to be left out."""
        from v2hsim.cli.printing import print_study
        from v2hsim.cli.progress import progress_bar
        from v2hsim.studies.runner import execute

        how = self.execution()
        try:
            with progress_bar() as on_progress:
                study = execute(plan, how, on_progress)
        except KeyboardInterrupt:
            kept = f" Finished runs are kept in {self.out}, and --resume does the rest." if self.out else ""
            click.echo(f"Stopped.{kept}", err=True)
            raise SystemExit(130) from None
        print_study(study, self.as_json, self.summary)
        if self.report:
            click.echo(f"The report is in {Path(self.report).resolve()}", err=True)
        if study.failures:
            raise SystemExit(2)
