"""`v2hsim init`."""

from pathlib import Path

import click

from v2hsim.cli.options import overwrite_option
from v2hsim.core.errors import InputError


@click.command()
@click.argument("scenario", type=click.Path(dir_okay=False, path_type=Path), default="scenario.toml")
@overwrite_option
def init(scenario: Path, overwrite: bool) -> None:
    """Write a commented scenario to start from."""
    from v2hsim.scenario.toml_file import template

    text = template()
    try:
        with scenario.open("w" if overwrite else "x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise InputError(f"{scenario} exists. Choose another name, or replace it with --overwrite.") from None
    except OSError as error:
        raise InputError(f"{scenario} cannot be written: {error.strerror}. Choose another path.") from None
    click.echo(f"Wrote {scenario}. Edit it, then simulate it with: v2hsim run {scenario}")
