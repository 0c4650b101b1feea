"""Shows mkdocstrings the study functions, whose signatures and docstrings exist only at run time."""

import inspect
import re
from typing import Any

import griffe

import v2hsim
from v2hsim.studies import STUDIES

_PARAMETER = re.compile(r"^\w+ : .*\n    .*\n", re.MULTILINE)


class StudyFunctions(griffe.Extension):
    """Replaces each `run = study_function(…)` of `v2hsim.api` by the function that it makes."""

    def on_module(self, *, mod: griffe.Module, loader: griffe.GriffeLoader, **_: Any) -> None:
        if mod.path != "v2hsim.api":
            return
        for name in STUDIES:
            function = griffe.Function(name, parameters=_parameters(name))
            function.docstring = griffe.Docstring(
                _docstring(name),
                parent=function,
                parser=loader.docstring_parser,
                parser_options=loader.docstring_options,
            )
            mod.set_member(name, function)


def _parameters(name: str) -> griffe.Parameters:
    return griffe.Parameters(
        *(
            griffe.Parameter(
                each.name,
                kind=griffe.ParameterKind[each.kind.name.lower()],
                default=None if each.default is each.empty else repr(each.default),
            )
            for each in inspect.signature(getattr(v2hsim, name)).parameters.values()
        )
    )


def _docstring(name: str) -> str:
    """Return the docstring without the parameters and errors that `run` describes in the same words."""
    text = inspect.getdoc(getattr(v2hsim, name))
    if name == "run":
        return text
    for shared in _PARAMETER.findall(inspect.getdoc(v2hsim.run)):
        text = text.replace(f"\n{shared}", "\n")
    text = text.replace("Parameters\n----------\n\n", "")
    return re.sub(r"Raises\n-+\n.*?\n\n", "", text, flags=re.DOTALL)
