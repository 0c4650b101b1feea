"""The options that several commands share. Those of all studies are in `v2hsim.studies.options`."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from pathlib import Path
from typing import Any

import click

from v2hsim.core.errors import InputError, no_effect
from v2hsim.core.language import LANGUAGES, SOURCE_LANGUAGE

json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON and nothing else.")
summary_option = click.option(
    "--summary", is_flag=True, help="With --json: the summary in place of the runs."
)
overwrite_option = click.option("--overwrite", is_flag=True, help="Replace an existing file.")
language_option = click.option(
    "--language",
    type=click.Choice(list(LANGUAGES)),
    default=SOURCE_LANGUAGE,
    help="Of the texts. Default: en.",
)


def plot_options(command: Any) -> Any:
    """Add the options for a plot's size, language and data."""
    for option in (
        language_option,
        click.option("--font-size", type=float, metavar="POINTS", help="Of the figure. Default: 8.5."),
        click.option("--width", metavar="LENGTH", help="Of the figure, as in 85mm or 3.5in. Default: 183mm."),
        click.option(
            "--data", metavar="FILE", help="The figure's numbers, as .csv, .csv.gz, .xlsx or .parquet."
        ),
    ):
        command = option(command)
    return command


class StrictGroup(click.Group):
    """A group whose commands refuse two values for an option that takes one. Click would keep the last."""

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, rest = super().resolve_command(ctx, args)
        if command and not isinstance(command, click.Group) and not ctx.resilient_parsing:
            _refuse_two_values(command, rest)
        return name, command, rest


def _refuse_two_values(command: click.Command, args: list[str]) -> None:
    """Parse the line with a twin of the command, whose options all collect their values."""
    copies = [copy(each) for each in command.params]
    single = [each for each in copies if isinstance(each, click.Option) and not each.multiple]
    for option in single:
        option.multiple = True
    twin = click.Command(command.name, params=copies)
    found, _, _ = twin.make_parser(click.Context(twin, resilient_parsing=True)).parse_args(list(args))
    for option in single:
        values = found.get(option.name or "", ())
        # As paths, load.csv and ./load.csv are one value.
        if len({Path(str(value)) for value in values}) > 1:
            if option.secondary_opts:
                raise InputError(
                    f"{option.opts[0]} contradicts {option.secondary_opts[0]}. Keep one of them."
                )
            listed = " and ".join(map(str, dict.fromkeys(values)))
            raise InputError(f"{option.opts[0]} takes one value, but got {listed}. Keep one of them.")


def note_unused(options: Mapping[str, Any], reason: str) -> None:
    """Say on stderr that those of the options that were given have no effect. Their keys are their flags."""
    if given := [flag for flag, value in options.items() if value]:
        click.echo(f"Note on {no_effect(given, reason)}", err=True)


def note_lone_summary(summary: bool, as_json: bool) -> None:
    note_unused({"--summary": summary and not as_json}, "it is for --json")


@contextmanager
def naming_flags(prefix: str = "--") -> Iterator[None]:
    """Turn a scenario key's validation error into an `InputError` that names the flag of the same name."""
    from pydantic import ValidationError

    try:
        yield
    except ValidationError as error:
        fault = error.errors()[0]
        flag = prefix + str(fault["loc"][0]).replace("_", "-")
        reason = fault["msg"].removeprefix("Value error, ").replace("mobility.duty", "--duty")
        raise InputError(f"{flag} {fault['input']}: {reason}") from None
