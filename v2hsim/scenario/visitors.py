"""The `visitors` table of a `[[vehicles]]` entry: a file of stays, or how to generate them."""

import math
import re
from datetime import time
from numbers import Real
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from v2hsim.core.language import tr
from v2hsim.core.week import days_of, plain, time_of_day_s
from v2hsim.scenario.input_file import FileSettings

LONGEST_STAY_H = 14 * 24
MOST_WANTED_KWH = 1000
_WINDOW = re.compile(r"(\d\d?:\d\d)(?:-(\d\d?:\d\d))?")


def _as_range(value: Any) -> Any:
    """A single number is a range without a spread."""
    ends = value if isinstance(value, list | tuple) else (value, value)
    if len(ends) != 2 or any(isinstance(end, bool) or not isinstance(end, int | float) for end in ends):
        raise ValueError(tr("give one number, or the least and the most as in [3, 8]"))
    return ends


def _ascending(ends: tuple[float, float]) -> tuple[float, float]:
    if not 0 < ends[0] <= ends[1]:
        raise ValueError(tr("give numbers above 0, with the smaller one first"))
    return ends


Range = Annotated[tuple[float, float], BeforeValidator(_as_range), AfterValidator(_ascending)]


def window_s(text: str) -> tuple[int, int]:
    """Both ends of a window such as "07:00-10:00", in seconds from midnight. It may end on the next day."""
    if not (match := _WINDOW.fullmatch(plain(text))):
        raise ValueError(tr('write a time of day, or a window as in "07:00-10:00"'))
    first_s, last_s = time_of_day_s(match[1]), time_of_day_s(match[2] or match[1])
    return first_s, last_s + (86_400 if last_s < first_s else 0)


class Visitors(FileSettings):
    """Cars that stay once and are not seen again."""

    per_day: int | None = Field(None, ge=0, le=2000, title="Number a day", examples=[4])
    """How many synthetic visitors come on each of their days. If it is not set, visitors come only if a file
    lists them."""
    days: str = Field("Mon-Fri", title="Days of the week")
    """The days on which visitors come, such as "Mon,Wed-Fri", "weekend" or "daily"."""
    arrival: str = Field("07:00-10:00", title="Arrival window")
    """The time of day over which the visitors' arrivals are spread, such as "07:00-10:00"."""
    arrival_weights: tuple[float, ...] | None = Field(None, examples=[[5, 3, 1]])
    """How likely an arrival is in each equal part of the arrival window, such as [5, 3, 1]. If it is not set,
    the arrivals are spread evenly."""
    stay_h: Range = Field((3.0, 8.0), title="Length of stay")
    """How long a visitor stays: one number, or the least and the most, such as [3, 8]."""
    wanted_kwh: Range | None = Field(None, title="Energy wanted", examples=[[10, 30]])
    """The energy that a visitor wants to charge: one number, or the least and the most, such as [10, 30]. If
    it is not set, each takes as much as it gets."""

    @property
    def come(self) -> bool:
        return self.file is not None or self.per_day is not None

    @field_validator("file", mode="before")
    @classmethod
    def _is_no_number(cls, value: Any) -> Any:
        """Refuse `visitors = 5`, which the shorthand for `visitors.file` would take as a path."""
        if isinstance(value, int):
            raise ValueError(tr("give the path of a file of stays, or a table such as { per_day = 5 }"))
        return value

    @field_validator("days", "arrival", mode="before")
    @classmethod
    def _as_text(cls, value: Any) -> Any:
        """TOML hands over a time without quotes as an object, and people list days in brackets."""
        if isinstance(value, time):
            return f"{value:%H:%M}"
        return ",".join(map(str, value)) if isinstance(value, list) else value

    @field_validator("days")
    @classmethod
    def _names_days(cls, text: str) -> str:
        days_of(plain(text))
        return text

    @field_validator("arrival")
    @classmethod
    def _is_a_window(cls, text: str) -> str:
        window_s(text)
        return text

    @field_validator("arrival_weights", mode="before")
    @classmethod
    def _are_weights(cls, weights: Any) -> Any:
        if weights is None:
            return None
        are_numbers = isinstance(weights, list | tuple) and all(isinstance(each, Real) for each in weights)
        if not (are_numbers and 0 < sum(weights) < math.inf and min(weights) >= 0):
            raise ValueError(tr("give a list of numbers such as [5, 3, 1], with none below 0 and one above"))
        return weights

    @field_validator("stay_h")
    @classmethod
    def _is_in_hours(cls, ends: tuple[float, float]) -> tuple[float, float]:
        if ends[0] < 1 / 60 or ends[1] > LONGEST_STAY_H:
            raise ValueError(
                tr("a stay lasts from a minute to {most} h. Give it in hours", most=LONGEST_STAY_H)
            )
        return ends

    @field_validator("wanted_kwh")
    @classmethod
    def _is_in_kwh(cls, ends: tuple[float, float] | None) -> tuple[float, float] | None:
        if ends and ends[1] > MOST_WANTED_KWH:
            raise ValueError(tr("that is more than a vehicle holds. Give it in kWh, for one visitor"))
        return ends

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        for key, field in type(self).model_fields.items():
            is_generating = key not in FileSettings.model_fields and getattr(self, key) != field.default
            if is_generating and self.file is not None:
                raise ValueError(
                    tr("{key} shapes generated visitors, but a file is given. Keep one of them", key=key)
                )
        if self.arrival_weights and len(set(window_s(self.arrival))) == 1:
            raise ValueError(
                tr('arrival_weights divide a window, but arrival is one time. Write it as in "07:00-10:00"')
            )
        return self
