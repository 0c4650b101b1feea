"""How one input file is read: the keys under `[inputs.load]`, `[inputs.pv]` and their like."""

import re
from datetime import date
from os import PathLike
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, Field, field_validator

from v2hsim.core.language import tr
from v2hsim.core.parameters import Section, choice_names
from v2hsim.scenario.faults import nearest


def _known_timezone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        hint = nearest(name, sorted(available_timezones()))
        hint = hint or tr("Use a name such as Europe/Berlin, UTC or Etc/GMT-1 (UTC+1).")
        raise ValueError(tr("there is no such time zone. {hint}", hint=hint)) from None
    return name


Timezone = Annotated[str, AfterValidator(_known_timezone)]


class FileSettings(Section):
    """One input file, and what cannot be told from its contents."""

    file: str | tuple[str, ...] | None = None
    """The path of the file, relative to the scenario file. The files of a list, or of a pattern with * or ?,
    are joined. If it is not set, no file is read."""
    column: str | int | None = Field(None, examples=["Power"])
    """The column to read, by its name, a part of its name, or its number from 1. "A + B" adds two columns. If
    it is not set, it is worked out from the file."""
    unit: str | None = Field(None, examples=["W"])
    """The unit of the values, such as W, kW, Wh, kWh, W/kWp or $/MWh. For PV, "W DC" says that they were
    measured before the inverter. If it is not set, it is worked out from the file."""
    timezone: Timezone | None = Field(None, title="Time zone", examples=["UTC"])
    """The time zone of the file's times that have no UTC offset. If it is not set, the zone that the file
    states is used, or else the site's."""
    label: Literal["start", "end"] | None = Field(
        None,
        title="Position of the time stamp",
        json_schema_extra=choice_names({"start": "Start of the interval", "end": "End of the interval"}),
    )
    """Whether a time in the file marks the start or the end of its interval. If it is not set, it is worked
    out from the file."""
    cumulative: bool | None = Field(None, title="Values are meter readings")
    """Whether the values are a meter's running total, and not the energy of each interval. If it is not set,
    it is worked out from the file."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        None,
        json_schema_extra=choice_names(
            {"dmy": "Day, month, year", "mdy": "Month, day, year", "ymd": "Year, month, day"}
        ),
    )
    """The order of day, month and year in a date such as 01/02/03. If it is not set, it is worked out from
    the file."""
    decimal: Literal[".", ","] | None = Field(
        None,
        title="Decimal mark",
        json_schema_extra=choice_names({".": "Decimal point", ",": "Decimal comma"}),
    )
    """The decimal mark, which decides what a number such as 1,234 means. If it is not set, it is worked out
    from the file."""
    encoding: str | None = Field(None, title="Text encoding", examples=["cp1252"])
    """The encoding of a text file, such as cp1252. If it is not set, it is worked out from the file."""
    sheet: str | None = Field(None, title="Sheet or variable", examples=["Sheet1"])
    """The part of the file to read: the sheet of a workbook, the vehicle of a charging log, or the variable
    of an HDF5 or MATLAB file. "A + B" adds two variables. If it is not set, it is worked out from the
    file."""
    start: str | None = Field(None, title="Start of the first interval", examples=["2025-01-01 00:00"])
    """When the first interval begins, such as "2010-01-01 00:00+01:00". Only a file without times needs
    this."""
    step_s: int | None = Field(None, ge=1, le=3600, title="Interval length", examples=[900])
    """The time from one value to the next. Only a file without times needs this."""
    max_gap_share: float = Field(0.25, ge=0, lt=1, title="Largest share of gaps")
    """The largest share of the period that may be missing in the file. Up to this share the gaps are filled,
    and beyond it the file is refused."""

    @property
    def files(self) -> tuple[str, ...]:
        """The paths and patterns of `file`."""
        return (self.file,) if isinstance(self.file, str) else self.file or ()

    @field_validator("file", mode="before")
    @classmethod
    def _paths(cls, value: Any) -> Any:
        paths = value if isinstance(value, list | tuple) else [value]
        if value is not None and not (paths and all(isinstance(path, str | PathLike) for path in paths)):
            raise ValueError(tr('give a path in quotes, or a list of them such as ["may.csv", "june.csv"]'))
        if value is not None and re.search("[\0\b\t\n\f\r]", "".join(map(str, paths))):
            raise ValueError(
                tr(
                    "in double quotes, \\t and \\n are no part of a path. "
                    "Write / for \\, or use single quotes"
                )
            )
        return value and (tuple(map(str, paths)) if paths is value else str(value))

    @field_validator("start", mode="before")
    @classmethod
    def _date_as_text(cls, value: Any) -> Any:
        """TOML hands over a date without quotes as an object."""
        return value.isoformat() if isinstance(value, date) else value
