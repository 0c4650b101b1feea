"""Carries out a study, and makes its public function from its declaration."""

import re
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import MISSING, replace
from inspect import Parameter, Signature, getdoc
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast

from v2hsim.api.notebook import progress_in_notebook
from v2hsim.core.errors import suggestion
from v2hsim.core.files import files_read, refuse_input, tracking_inputs
from v2hsim.core.language import current_language, in_language
from v2hsim.results.outcome import StudyResult
from v2hsim.scenario.inputs import KINDS
from v2hsim.studies import Study, view_of
from v2hsim.studies.checkpoints import reserved_results_file
from v2hsim.studies.options import type_name
from v2hsim.studies.request import request_of
from v2hsim.studies.runner import execute
from v2hsim.views import report

Keywords = ParamSpec("Keywords")
Returned = TypeVar("Returned")

_DOCSTRING = """{help}

Parameters
----------
{parameters}

Returns
-------
{returns}

Raises
------
InputError
    For anything that the user must correct. `out` and `report` are checked before anything is simulated.
Cancelled
    If `cancel` is set. The finished runs are in `out`, and `resume=True` does the rest.

Examples
--------
>>> {example}
"""


def run_study(study: Study) -> tuple[StudyResult, Path | None]:
    """Reserve the output files, plan, simulate and report. Return the result, and where the report is."""
    may_replace = study.overwrite or study.resume
    reserved_page = nullcontext() if study.report is None else report.reserved_page(study.report, may_replace)
    language = in_language(study.language or current_language())
    with language, tracking_inputs(), reserved_results_file(study), reserved_page as page:
        setup = study.setup()
        # Those that a pattern or a folder brings in are checked once they have been read.
        named = [name for kind in KINDS for name in getattr(setup.scenario.inputs, kind).files]
        for output in filter(None, (study.out, study.report)):
            refuse_input(output, named)
        with report.importing_meanwhile() if page else nullcontext():
            result = execute(plan := study.plan(setup), study)
        kept = [str(Path(name).absolute()) for name in files_read()]
        result = replace(result, request=request_of(study, setup, plan, result.runs), files_read=kept)
        return result, page and report.write_report(replace(view_of(result), jobs=study.jobs), page)


def study_function(
    declared: Callable[Keywords, Study], returns: Callable[[StudyResult], Returned]
) -> Callable[Keywords, Returned]:
    """The public function of a `Study` class. `help` and type checkers see its options as keywords."""
    study = cast(type[Study], declared)
    parameters = {
        each.name: Parameter(
            each.name,
            Parameter.KEYWORD_ONLY if each.kw_only else Parameter.POSITIONAL_OR_KEYWORD,
            default=Parameter.empty if each.default is MISSING else each.default,
            annotation=type_name(each),
        )
        for each in study.options()
    }

    def function(*arguments: Any, **keywords: Any) -> Returned:
        for name in keywords.keys() - parameters.keys():
            raise TypeError(f"There is no option {name!r}. {suggestion(name, parameters)}")
        with progress_in_notebook() if keywords.get("progress") is None else nullcontext() as bar:
            keywords |= {"progress": bar} if bar else {}
            return returns(run_study(declared(*arguments, **keywords))[0])

    function.__module__, function.__name__, function.__qualname__ = "v2hsim", study.name, study.name
    function.__doc__ = _docstring(study, f"{returns.__name__}\n    {getdoc(returns)}".split("\n\n")[0])
    vars(function)["__signature__"] = Signature(list(parameters.values()), return_annotation=returns.__name__)
    return function


def _docstring(study: type[Study], returns: str) -> str:
    lines = []
    for each in study.options():
        spec = each.metadata["spec"]
        choices = f"One of {', '.join(map(repr, spec.choices))}." if spec.choices else ""
        lines += [f"{each.name} : {type_name(each)}", f"    {spec.help} {spec.python or choices}".rstrip()]
    parts = {"help": getdoc(study), "parameters": "\n".join(lines), "example": study.example}
    text = _DOCSTRING.format(returns=returns, **parts)
    # The help texts name flags, such as --min-autarky.
    return re.sub(r"--([a-z][a-z-]*)", lambda flag: f"`{flag[1].replace('-', '_')}`", text)
