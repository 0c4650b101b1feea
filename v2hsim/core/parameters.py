"""The base of every scenario section.

A parameter's name, default, bounds and meaning are written once, as a field. Its unit is in its name.
"""

from collections.abc import Iterable, Mapping
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationInfo, field_validator


class Section(BaseModel):
    """One `[section]` of a scenario: immutable, hashable, and strict about unknown keys and NaN."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        validate_default=True,
        use_attribute_docstrings=True,
    )

    def holding(self, values: Mapping[str, Any], given: Iterable[str]) -> Self:
        """Return a copy with other values, unchecked, of which only the keys in `given` count as given."""
        copy = self.model_copy(update=values)
        copy.model_fields_set.intersection_update(given)
        return copy

    @field_validator("*", mode="before")
    @classmethod
    def _true_is_no_number(cls, value: Any, info: ValidationInfo) -> Any:
        annotation = cls.model_fields[info.field_name or ""].annotation
        if isinstance(value, bool) and annotation not in (bool, bool | None):
            raise ValueError("this is not a switch, so give it a value other than true or false")
        return value
