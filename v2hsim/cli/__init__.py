"""The command line: options in, tables out."""

import atexit
import gc
import os
import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import click

from v2hsim import __version__
from v2hsim.cli import inputs, pages, results, streams
from v2hsim.cli.options import StrictGroup
from v2hsim.cli.studies import study_command
from v2hsim.core.errors import InputError, log
from v2hsim.studies import STUDIES

# Each command imports the heavy libraries inside its function, so that --help answers at once.
_INPUT_COMMANDS = ["init", "inspect", "fit", "profiles"]
_RESULT_COMMANDS = ["show", "export", "plot", "report"]
_PAGE_COMMANDS = ["explore", "app"]


class _Refusal(click.ClickException):
    exit_code = 2


class _Commands(StrictGroup):
    def main(self, args: Sequence[str] | None = None, *more: Any, **options: Any) -> Any:
        streams.tolerate_any_encoding()
        if args is None:
            sys.argv[1:] = _with_patterns_kept(sys.argv[1:])
        try:
            return super().main(args, *more, **options)
        except (OSError, MemoryError) as error:
            with suppress(OSError):
                click.echo(f"Error: {_explained(error)}", err=True)
            raise SystemExit(2) from None
        finally:
            streams.abandon_broken()

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(dict.fromkeys(["run", *_INPUT_COMMANDS, *STUDIES, *_RESULT_COMMANDS, *_PAGE_COMMANDS]))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in STUDIES:
            return study_command(STUDIES[cmd_name])
        if cmd_name in _INPUT_COMMANDS:
            return getattr(inputs, cmd_name)
        if cmd_name in _PAGE_COMMANDS:
            return getattr(pages, cmd_name)
        return getattr(results, cmd_name) if cmd_name in _RESULT_COMMANDS else None

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise _Refusal(str(error)) from None


def _with_patterns_kept(words: list[str]) -> list[str]:
    """Join a pattern to its flag, as in --load=*.csv. On Windows, click would make a word of each file."""
    kept: list[str] = []
    for word in words:
        if (
            kept
            and kept[-1] in ("--load", "--pv", "--weather", "--prices", "--schedule")
            and re.search(r"[*?]", word)
        ):
            kept[-1] += f"={word}"
        else:
            kept.append(word)
    return kept


def _explained(error: OSError | MemoryError) -> str:
    if isinstance(error, MemoryError):
        return "There is not enough memory. Close other programs, or take fewer runs, vehicles or years."
    what = f"{error.filename} cannot be used" if error.filename else "The output cannot be written"
    return f"{what}: {error.strerror or error}. Make room, or send it elsewhere."


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="v2hsim")
def main() -> None:
    """Simulate vehicle-to-home charging second by second, with every loss."""
    from v2hsim.cli.notes import TO_STDERR

    # Searching the libraries' objects for garbage again and again, and once more on the way out, would take a
    # fifth of a short run.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # pydantic would search every installed package for plugins.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    # A thread that comes back from compiled code waits this long for one that draws or imports.
    sys.setswitchinterval(0.0005)
    # Once glibc has freed a block this large, it keeps the memory of one chunk's arrays for the next.
    bytes(30_000_000)
    log().setLevel("INFO")
    log().addHandler(TO_STDERR)
