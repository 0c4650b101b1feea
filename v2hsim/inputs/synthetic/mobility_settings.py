"""The scenario's `[mobility]` section: what trips to generate when there is no trip file."""

from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from v2hsim.inputs.synthetic.routine import parse_routine
from v2hsim.parameters import Section


class Mobility(Section):
    """Synthetic trips, used when no trip file is given."""

    household: Literal["family", "retiree"] = "family"
    """Whose habits the trips follow: a family that commutes, or retirees."""
    annual_km: float | None = Field(None, ge=500, le=60_000)
    """Distance driven in a year. Default: varies around 15,100 for families and 9,400 for retirees."""
    routine: tuple[str, ...] = ()
    """A fixed week in place of the household's habits, in lines such as "Mon-Fri 07:30-17:00, 40 km"."""

    @field_validator("routine", mode="before")
    @classmethod
    def _one_text_may_hold_the_lines(cls, value: Any) -> Any:
        if isinstance(value, str):
            return tuple(line.strip() for line in value.replace(";", "\n").splitlines() if line.strip())
        return value

    @field_validator("routine")
    @classmethod
    def _routine_is_a_possible_week(cls, lines: tuple[str, ...]) -> tuple[str, ...]:
        parse_routine(lines)
        return lines

    @model_validator(mode="after")
    def _distance_is_stated_once(self) -> Self:
        if self.routine and self.annual_km is not None:
            raise ValueError(
                "a routine states its own distances, so remove mobility.annual_km or the routine"
            )
        return self
