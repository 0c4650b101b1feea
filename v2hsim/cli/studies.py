"""The simulating commands. Each is made from the declaration of its study."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import MISSING, Field
from functools import partial
from typing import Any

import click

from v2hsim.cli.options import json_option, note_lone_summary, summary_option
from v2hsim.core.language import current_language, in_language
from v2hsim.studies import Study
from v2hsim.studies.options import type_name


def study_command(study: type[Study]) -> click.Command:
    options = [each for each in study.options() if each.metadata["spec"].flag is not None]
    parameters = [_parameter(each) for each in options]
    command = click.Command(study.name, None, partial(_carry_out, study, options), parameters, study.__doc__)
    return summary_option(json_option(command))


def _parameter(option: Field) -> click.Parameter:
    spec, has_default = option.metadata["spec"], option.default not in (MISSING, None)
    if not option.kw_only:
        nargs = -1 if spec.repeatable else 1
        return click.Argument([option.name], required=False, metavar=spec.metavar, nargs=nargs)
    kind = {"bool": bool, "int": int, "float": float}.get(type_name(option).removesuffix(" | None"), str)
    settings: dict[str, Any] = {"default": option.default, "show_default": True} if has_default else {}
    return click.Option(
        [spec.flag or "--" + option.name.replace("_", "-"), option.name],
        type=click.Choice(spec.choices) if spec.choices else kind,
        is_flag=kind is bool or None,
        multiple=spec.repeatable,
        required=option.default is MISSING and not spec.repeatable,
        metavar=spec.metavar,
        help=spec.help.removesuffix(".") + "; repeatable." if spec.repeatable else spec.help,
        **settings,
    )


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Search for no garbage while importing, nor later among the million lasting objects that this makes."""
    if "v2hsim.api" in sys.modules or not gc.isenabled():
        yield
        return
    gc.disable()
    try:
        yield
        gc.freeze()
    finally:
        gc.enable()


def _carry_out(study: type[Study], options: list[Field], as_json: bool, summary: bool, **given: Any) -> None:
    """Run the study and print its result. The exit status is 2 if a run had to be left out."""
    with _without_collecting():
        from v2hsim.api.simulating import run_study
        from v2hsim.cli.printing import print_result
        from v2hsim.cli.progress import progress_bar

    for each in options:
        if parse := each.metadata["spec"].parse:
            given[each.name] = parse(given[each.name])
    try:
        with progress_bar() as progress:
            result, page = run_study(study(progress=progress, **{k: v for k, v in given.items() if v != ()}))
    except KeyboardInterrupt:
        kept = f" Finished runs are kept in {given['out']}, and --resume does the rest."
        click.echo(f"Stopped.{kept if given['out'] else ''}", err=True)
        raise SystemExit(130) from None
    with in_language(given["language"] or current_language()):
        print_result(result, as_json, summary)
    note_lone_summary(summary, as_json)
    if page:
        click.echo(f"The report is in {page.resolve()}", err=True)
    if result.failures:
        raise SystemExit(2)
