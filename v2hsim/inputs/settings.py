"""The scenario's `[site]` and `[inputs]` sections: where the house is, and how its files are read."""

from typing import Annotated, Literal
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, Field

from v2hsim.errors import suggestion
from v2hsim.parameters import Section


def _known_timezone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        hint = suggestion(name, sorted(available_timezones()))
        hint = hint if hint.startswith("Did") else "Use a name such as Europe/Berlin, UTC or Etc/GMT-1 (UTC+1)."
        raise ValueError(f"there is no such time zone. {hint}") from None
    return name


Timezone = Annotated[str, AfterValidator(_known_timezone)]


class Site(Section):
    """Where the house stands."""

    latitude_deg: float | None = Field(None, ge=-90, le=90)
    """North is positive. Default: the weather file's, or else Potsdam's."""
    longitude_deg: float | None = Field(None, ge=-180, le=180)
    """East is positive. Default: the weather file's, or else Potsdam's."""
    timezone: Timezone = "Europe/Berlin"
    """The zone of times without an offset, and of days and months in the results."""


class FileSettings(Section):
    """One input file, and what cannot be told from its contents."""

    file: str | None = None
    """Path, relative to the scenario file."""
    column: str | int | None = None
    """The column to read: its name, a part of its name, or its number from 1."""
    unit: str | None = None
    """The column's unit, such as W, kW, Wh or kWh."""
    timezone: Timezone | None = None
    """The zone of times without an offset. Default: the file's own statement, or else site.timezone."""
    label: Literal["start", "end"] | None = None
    """Whether a time marks the start or the end of its interval."""
