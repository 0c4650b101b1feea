"""How one input file is read: the keys under `[inputs.load]`, `[inputs.pv]` and their like."""

import re
from datetime import date
from os import PathLike
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, Field, field_validator

from v2hsim.core.errors import suggestion
from v2hsim.core.parameters import Section, choice_names


def _known_timezone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        hint = suggestion(name, sorted(available_timezones()))
        if not hint.startswith("Did"):
            hint = "Use a name such as Europe/Berlin, UTC or Etc/GMT-1 (UTC+1)."
        raise ValueError(f"there is no such time zone. {hint}") from None
    return name


Timezone = Annotated[str, AfterValidator(_known_timezone)]


class FileSettings(Section):
    """One input file, and what cannot be told from its contents."""

    file: str | tuple[str, ...] | None = None
    """Path, relative to the scenario file. The files of a list, or of a pattern with * or ?, are joined."""
    column: str | int | None = None
    """The column to read: its name, a part of its name, or its number from 1. "A + B" adds columns."""
    unit: str | None = None
    """The column's unit, such as W, kW, Wh, kWh, W/kWp or $/MWh. For PV, "W DC" also names the side."""
    timezone: Timezone | None = Field(None, title="Time zone")
    """The zone of times without an offset. Default: the file's own statement, or else site.timezone."""
    label: Literal["start", "end"] | None = Field(
        None,
        title="Position of the time stamp",
        json_schema_extra=choice_names({"start": "Start of the interval", "end": "End of the interval"}),
    )
    """Whether a time marks the start or the end of its interval."""
    cumulative: bool | None = Field(None, title="Values are meter readings")
    """Whether the values are a meter's running total, and not the energy of each interval."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        None,
        json_schema_extra=choice_names(
            {"dmy": "Day, month, year", "mdy": "Month, day, year", "ymd": "Year, month, day"}
        ),
    )
    """The order of day, month and year in a date such as 01/02/03."""
    decimal: Literal[".", ","] | None = Field(
        None,
        title="Decimal mark",
        json_schema_extra=choice_names({".": "Decimal point", ",": "Decimal comma"}),
    )
    """The decimal mark, for numbers such as 1,234."""
    encoding: str | None = Field(None, title="Text encoding")
    """The text encoding, such as cp1252."""
    sheet: str | None = Field(None, title="Sheet or variable")
    """The sheet of a workbook, the vehicle of a charging log, or the variable of an HDF5 or MATLAB file.
    "A + B" adds variables."""
    start: str | None = Field(None, title="Start of the first interval")
    """For values without times: when the first interval begins, such as "2010-01-01 00:00+01:00"."""
    step_s: int | None = Field(None, ge=1, le=3600, title="Interval length")
    """For values without times: the length of an interval."""
    max_gap_share: float = Field(0.25, ge=0, lt=1, title="Largest share of gaps")
    """The largest share of the period that may be missing. Up to it, gaps are filled."""

    @property
    def files(self) -> tuple[str, ...]:
        """The paths and patterns of `file`."""
        return (self.file,) if isinstance(self.file, str) else self.file or ()

    @field_validator("file", mode="before")
    @classmethod
    def _paths(cls, value: Any) -> Any:
        paths = value if isinstance(value, list | tuple) else [value]
        if value is not None and not (paths and all(isinstance(path, str | PathLike) for path in paths)):
            raise ValueError('give a path in quotes, or a list of them such as ["may.csv", "june.csv"]')
        if value is not None and re.search("[\0\b\t\n\f\r]", "".join(map(str, paths))):
            raise ValueError(
                "in double quotes, \\t and \\n are no part of a path. Write / for \\, or use single quotes"
            )
        return value and (tuple(map(str, paths)) if paths is value else str(value))

    @field_validator("start", mode="before")
    @classmethod
    def _date_as_text(cls, value: Any) -> Any:
        """TOML hands over a date without quotes as an object."""
        return value.isoformat() if isinstance(value, date) else value
