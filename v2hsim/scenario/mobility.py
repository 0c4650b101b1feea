"""The scenario's `[mobility]` section: what trips to generate when there is no trip file."""

from typing import Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from v2hsim.core.parameters import Section, choice_names
from v2hsim.scenario.routine import parse_routine

HOUSEHOLD_MOST_KM = 60_000


class Mobility(Section):
    """Synthetic trips, used when no trip file is given."""

    labels_stand_alone = True

    household: Literal["family", "retiree"] = Field(
        "family",
        title="Kind of household",
        json_schema_extra=choice_names({"family": "Commuting family", "retiree": "Retirees"}),
    )
    """Whose habits the trips follow: a family that commutes, or retirees."""
    duty: Literal["delivery", "urban", "regional", "long-haul"] | None = Field(
        None,
        title="Commercial duty",
        json_schema_extra=choice_names(
            {"delivery": "Delivery rounds", "urban": "Urban haulage", "regional": "Regional haulage"}
        ),
    )
    """A van's or lorry's working days, in place of a household's habits. Default: that of such a vehicle
    preset, unless household or routine is set."""
    annual_km: float | None = Field(None, ge=500, le=200_000, title="Annual distance")
    """Distance driven in a year. Default: the duty's, or about 15,100 for families and 9,400 for retirees."""
    routine: tuple[str, ...] = Field((), title="Weekly routine")
    """A fixed week in place of the habits, in lines such as "Mon-Fri 07:30-17:00, 40 km", or with mi."""

    @field_validator("annual_km")
    @classmethod
    def _only_a_duty_goes_far(cls, annual_km: float | None, info: ValidationInfo) -> float | None:
        if (annual_km or 0) <= HOUSEHOLD_MOST_KM or info.data.get("duty"):
            return annual_km
        raise ValueError(f"a household drives at most {HOUSEHOLD_MOST_KM} km. Lower it, or set mobility.duty")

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
        if self.routine and self.duty:
            raise ValueError("a routine takes the place of a duty, so remove mobility.duty or the routine")
        return self
