"""The manual's page of commands, from their help texts."""

import re
from collections.abc import Iterable, Iterator
from inspect import cleandoc

import click

from scripts.markdown_parts import plain, table
from v2hsim.cli import main
from v2hsim.studies import STUDIES

Option = tuple[str, str]
"""The flag with its argument, and its help."""

_INTRODUCTION = """# Commands

`v2hsim COMMAND --help` prints the same as this page. Bad input ends a command with exit status 2.
"""
_SHARED = "Options of every simulation"


def page() -> str:
    """Return the page. The options that all simulating commands share stand once."""
    commands = dict(_commands(click.Context(main, info_name="v2hsim")))
    options = {name: _options(context) for name, context in commands.items()}
    shared = [each for each in options["run"] if all(each in options[name] for name in STUDIES)]
    overview = [
        (f"[`{name}`](#{name.replace(' ', '-')})", plain(context.command.get_short_help_str(200)))
        for name, context in commands.items()
    ]
    parts = [_INTRODUCTION, table(("command", "purpose"), overview), f"## {_SHARED}\n", _table(shared)]
    for name, context in commands.items():
        usage = " ".join([context.command_path, *context.command.collect_usage_pieces(context)])
        parts += [f"## {name}\n", f"```text\n{usage}\n```\n", _help(context.command)]
        if name in STUDIES:
            parts.append(f"It takes the [{_SHARED.lower()}](#{_SHARED.lower().replace(' ', '-')}).\n")
        if own := [each for each in options[name] if name not in STUDIES or each not in shared]:
            parts.append(_table(own))
    return "\n".join(parts)


def _commands(group: click.Context) -> Iterator[tuple[str, click.Context]]:
    for name in group.command.list_commands(group):
        command = group.command.get_command(group, name)
        context = click.Context(command, group, name, **command.context_settings)
        if isinstance(command, click.Group):
            yield from _commands(context)
        else:
            yield context.command_path.removeprefix("v2hsim "), context


def _options(context: click.Context) -> list[Option]:
    options = [each for each in context.command.params if isinstance(each, click.Option)]
    return [record for each in options if (record := each.get_help_record(context))]


def _help(command: click.Command) -> str:
    """Return the help, in which click's mark \\b keeps a paragraph's lines as they are."""
    paragraphs = [
        f"```text{each[1:]}\n```" if each.startswith("\b") else plain(each)
        for each in cleandoc(command.help).split("\n\n")
    ]
    return "\n\n".join(paragraphs) + "\n"


def _table(options: Iterable[Option]) -> str:
    # A bar cannot stand in code in a table, so choices are parted by slashes.
    rows = [
        (f"`{flag.replace('|', ' / ')}`", plain(re.sub(r"(?:^|  )\[(.*)\]$", r" (\1)", text).strip()))
        for flag, text in options
    ]
    return table(("option", "meaning"), rows)
