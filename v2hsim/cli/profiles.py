"""`v2hsim profiles`: synthetic mobility profiles."""

from pathlib import Path
from typing import Any

import click

from v2hsim.cli.options import naming_flags


@click.group()
def profiles() -> None:
    """Make synthetic mobility profiles."""


@profiles.command(context_settings={"show_default": True})
@click.option("--household", type=click.Choice(["family", "retiree"]), default="family", help="Whose habits.")
@click.option(
    "--duty",
    type=click.Choice(["delivery", "urban", "regional", "long-haul"]),
    help="A van's or lorry's tours, in place of a household's trips.",
)
@click.option("--count", type=click.IntRange(1, 100_000), default=1, help="Number of profiles.")
@click.option("--seed", type=click.IntRange(min=0), default=0, help="The same seed gives the same profiles.")
@click.option("--annual-km", type=float, help="Distance of every profile.  [default: varies by household]")
@click.option("--year", type=click.IntRange(1980, 2200), default=2025, help="Calendar year of the trips.")
@click.option("--timezone", default="Europe/Berlin", help="The zone whose clock the households live by.")
@click.option(
    "--out", type=click.Path(file_okay=False, path_type=Path), required=True, help="Folder to fill."
)
@click.option("--overwrite", is_flag=True, help="Replace files of the same names.")
def generate(
    count: int, seed: int, year: int, timezone: str, out: Path, overwrite: bool, **trips: Any
) -> None:
    """Write a year of synthetic trips for each of several households, large and midsize cars in turn."""
    from v2hsim.core.timeline import Period
    from v2hsim.inputs.synthetic.trips import write_profiles
    from v2hsim.scenario.inputs import SiteSettings
    from v2hsim.scenario.mobility import Mobility

    with naming_flags():
        settings = Mobility.model_validate(trips)
        period = Period.of_year(year, SiteSettings(timezone=timezone).timezone)
    paths = write_profiles(settings, period, out, count=count, seed=seed, overwrite=overwrite)
    written = str(paths[0]) if count == 1 else f"{paths[0]} to {paths[-1].name}"
    click.echo(f"Wrote synthetic {settings.duty or settings.household} trips for {year}: {written}")
