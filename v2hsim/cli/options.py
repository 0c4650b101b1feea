"""The options that several commands share. Those of all studies are in `v2hsim.studies.options`."""

from collections.abc import Iterator
from contextlib import contextmanager

import click

from v2hsim.core.errors import InputError

json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON and nothing else.")
summary_option = click.option(
    "--summary", is_flag=True, help="With --json: the summary in place of the runs."
)
overwrite_option = click.option("--overwrite", is_flag=True, help="Replace an existing file.")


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
