"""The command line: options in, tables out."""

import atexit
import gc
from typing import Any

import click

from v2hsim import __version__
from v2hsim.cli import inputs, results
from v2hsim.cli.options import StrictGroup
from v2hsim.cli.studies import study_command
from v2hsim.core.errors import InputError, log
from v2hsim.studies import STUDIES

# Each command imports the heavy libraries inside its function, so that --help answers at once.
_INPUT_COMMANDS = ["init", "inspect", "fit", "profiles"]
_RESULT_COMMANDS = ["show", "export", "plot", "report", "explore"]


class _Refusal(click.ClickException):
    exit_code = 2


class _Commands(StrictGroup):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(dict.fromkeys(["run", *_INPUT_COMMANDS, *STUDIES, *_RESULT_COMMANDS]))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in STUDIES:
            return study_command(STUDIES[cmd_name])
        if cmd_name in _INPUT_COMMANDS:
            return getattr(inputs, cmd_name)
        return getattr(results, cmd_name) if cmd_name in _RESULT_COMMANDS else None

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise _Refusal(str(error)) from None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="v2hsim")
def main() -> None:
    """Simulate vehicle-to-home charging second by second, with every loss."""
    from v2hsim.cli.notes import TO_STDERR

    # Importing the libraries makes a million lasting objects. Searching them for garbage again and again,
    # and once more on the way out, would take a fifth of a short run.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    log().setLevel("INFO")
    log().addHandler(TO_STDERR)
