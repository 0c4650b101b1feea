"""The scenario's `[site]` and `[inputs]` sections: where the house is, and how its files are read."""

from pydantic import Field

from v2hsim.inputs.file_settings import FileSettings, Timezone
from v2hsim.parameters import Section

__all__ = ["FileSettings", "Site", "Timezone"]


class Site(Section):
    """Where the house stands."""

    latitude_deg: float | None = Field(None, ge=-90, le=90)
    """North is positive. Default: the weather file's, or else Potsdam's."""
    longitude_deg: float | None = Field(None, ge=-180, le=180)
    """East is positive. Default: the weather file's, or else Potsdam's."""
    timezone: Timezone = "Europe/Berlin"
    """The zone of times without an offset, and of days and months in the results."""
