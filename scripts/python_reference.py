"""The manual's page on the Python interface. mkdocstrings fills in its lines that begin with `:::`."""

from inspect import isclass

import v2hsim
from v2hsim.studies import STUDIES

_INTRODUCTION = """# Python interface

Every command except the servers `explore` and `app` has a counterpart in Python, mostly of the same name.
`show` is `open_results`, `profiles generate` is `generate_profiles`, and `export`, `plot` and `report` are
methods of the results. The [tutorial](../tutorial.md#5-the-results-in-pandas) and the
[example notebook](../example.ipynb) show them at work.

Import every name from `v2hsim` itself, because its modules may change. Wherever an input file is taken, so is
a pandas Series or DataFrame. Bad input raises `InputError`, and warnings go to the logger `v2hsim`.
"""
_STUDIES = """\
`run` describes the keywords and errors that all these functions share. The others describe only their own.

`progress` is called in the thread that called the function. Without it, a notebook shows a progress bar.
`cancel` may be set from any thread, and takes effect after the current step, such as reading an input,
compiling or solving for `optimum`. `peak`, `breakeven` and some sizings search first. Meanwhile the progress
stays at 0, and a search that is cancelled starts anew.
"""
# The other members of these classes are internal, or are sections, which the page of keys lists.
_MEMBERS = {"Scenario": "with_settings, settings, describe, to_toml, from_toml", "InputError": ""}


def page() -> str:
    """Return the page, with every name that the package exports."""
    classes = {name: each for name in v2hsim.__all__ if isclass(each := getattr(v2hsim, name))}
    errors = [name for name, each in classes.items() if issubclass(each, Exception)]
    functions = [name for name in v2hsim.__all__ if name not in classes and name not in STUDIES]
    parts = [_INTRODUCTION, "## Simulating\n", _STUDIES, *map(_entry, STUDIES)]
    parts += ["## Other functions\n", *map(_entry, sorted(functions))]
    parts += ["## Classes\n", *(_entry(name) for name in classes if name not in errors)]
    return "\n".join([*parts, "## Errors\n", *map(_entry, errors)])


def _entry(name: str) -> str:
    members = f"    options:\n      members: [{_MEMBERS[name]}]\n" if name in _MEMBERS else ""
    return f"::: v2hsim.api.{name}\n{members}"
