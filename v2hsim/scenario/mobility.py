"""The scenario's `[mobility]` section: what trips to generate when there is no trip file."""

from typing import Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from v2hsim.core.language import tr
from v2hsim.core.parameters import Section, choice_names
from v2hsim.scenario.routine import parse_routine

HOUSEHOLD_MOST_KM = 60_000


class Mobility(Section):
    """The synthetic trips that a vehicle makes when it has no trip file."""

    labels_stand_alone = True

    household: Literal["family", "retiree"] = Field(
        "family",
        title="Kind of household",
        json_schema_extra=choice_names({"family": "Commuting family", "retiree": "Retirees"}),
    )
    """The household whose habits the trips follow: a family that commutes, or retirees."""
    duty: Literal["delivery", "urban", "regional", "long-haul"] | None = Field(
        None,
        title="Commercial duty",
        json_schema_extra=choice_names(
            {"delivery": "Delivery rounds", "urban": "Urban haulage", "regional": "Regional haulage"}
        ),
    )
    """The daily tours of a van or lorry, in place of a household's habits. If it is not set, a van or lorry
    drives the tours that are usual for its type, unless a household or a routine is given."""
    annual_km: float | None = Field(None, ge=500, le=200_000, title="Annual distance", examples=[12000])
    """The distance that the vehicle drives in a year. If it is not set, it is about 15,100 km for a family
    and 9,400 km for retirees, or what the duty's tours add up to."""
    routine: tuple[str, ...] = Field((), title="Weekly routine")
    """A list of trips that repeat every week, such as ["Mon-Fri 07:30-17:00, 40 km"]. Each gives the days,
    the time away and the whole distance in km or mi. If the list is empty, the habits or the duty apply."""

    @field_validator("annual_km")
    @classmethod
    def _only_a_duty_goes_far(cls, annual_km: float | None, info: ValidationInfo) -> float | None:
        if (annual_km or 0) <= HOUSEHOLD_MOST_KM or info.data.get("duty"):
            return annual_km
        raise ValueError(
            tr("a household drives at most {most} km. Lower it, or set mobility.duty", most=HOUSEHOLD_MOST_KM)
        )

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
                tr("a routine states its own distances, so remove mobility.annual_km or the routine")
            )
        if self.routine and self.duty:
            raise ValueError(
                tr("a routine takes the place of a duty, so remove mobility.duty or the routine")
            )
        return self
