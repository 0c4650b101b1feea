"""The base of every scenario section.

A parameter's name, default, bounds and meaning are written once, as a field. Its unit is in its name.
"""

import ast
import linecache
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from typing import Any, ClassVar, Self, cast

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from v2hsim.core.language import tr

_CLASS = re.compile(r"class .*\n(?:[ )].*\n|\n)*")
"""A class ends before the next line that is not indented."""


class Section(BaseModel):
    """One `[section]` of a scenario: immutable, hashable, and strict about unknown keys and NaN."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        validate_default=True,
        defer_build=True,
    )

    labels_stand_alone: ClassVar[bool] = False
    """Whether its keys' labels are clear without the table's, as "Import price" is and "Capacity" is not."""

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        """Describe each field by its docstring. `use_attribute_docstrings` would add 0.2 s to every start.

        A field that is declared again keeps its title, and its description unless it has a new one.
        """
        for name, text in _attribute_docstrings(cls):
            if name in cls.model_fields and cls.model_fields[name].description is None:
                cls.model_fields[name].description = text
        for base in (each for each in cls.__bases__ if issubclass(each, Section)):
            for name, inherited in base.model_fields.items():
                field = cls.model_fields[name]
                field.title = field.title or inherited.title
                field.description = field.description or inherited.description

    def holding(self, values: Mapping[str, Any], given: Iterable[str]) -> Self:
        """Return a copy with other values, unchecked, of which only the keys in `given` count as given."""
        copy = self.model_copy(update=values)
        copy.model_fields_set.intersection_update(given)
        return copy

    @model_validator(mode="before")
    @classmethod
    def _true_is_no_number(cls, given: Any) -> Any:
        """This is one check for all fields, as one for each would add a tenth to the time of importing."""
        for name, value in given.items() if isinstance(given, dict) else ():
            field = cls.model_fields.get(name) if isinstance(value, bool) else None
            if field and field.annotation not in (bool, bool | None):
                reason = ValueError(tr("this is not a switch, so give it a value other than true or false"))
                fault: Any = {"type": "value_error", "loc": (name,), "input": value, "ctx": {"error": reason}}
                raise ValidationError.from_exception_data(cls.__name__, [fault])
        return given


def choice_names(labels: Mapping[str, str]) -> dict[str, Any]:
    """Return the `json_schema_extra` that names a key's choices. One that it leaves out is spelt out."""
    return {"labels": dict(labels)}


def _attribute_docstrings(cls: type) -> Iterator[tuple[str, str]]:
    """Yield the name and docstring of each documented attribute of a class at the top level of a module."""
    module = vars(sys.modules[cls.__module__])
    source = "".join(linecache.getlines(module.get("__file__", ""), module))
    if found := _CLASS.match(source, source.find(f"\nclass {cls.__name__}(") + 1):
        for pair in pairwise(cast(ast.ClassDef, ast.parse(found[0]).body[0]).body):
            match pair:
                case ast.AnnAssign(target=ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                    yield name, " ".join(text.split())
