"""The scenario's `[site]` and `[inputs]` sections: where the house is, and where its series come from."""

from typing import Literal, NamedTuple, Self

from pydantic import Field, model_validator

from v2hsim.core.parameters import Section
from v2hsim.scenario.input_file import FileSettings, Timezone


class InputKind(NamedTuple):
    """A kind of input. Its name is its table in `[inputs]`, its keyword, and its flag on the command line."""

    name: str
    needs_location: bool = False
    """Whether its reader asks where the site is."""
    is_stored: bool = False
    """Whether it is a field of `Inputs`, and so a series in the results file."""
    quantity: str = ""
    """What that series holds. For PV, `Inputs.pv_quantity` says."""


_KINDS = (
    InputKind("load", is_stored=True, quantity="load_w"),
    InputKind("pv", needs_location=True, is_stored=True),
    InputKind("weather", needs_location=True),
    InputKind("mobility"),
    InputKind("prices", is_stored=True, quantity="price_eur_per_kwh"),
)
KINDS = {kind.name: kind for kind in _KINDS}
SERIES = [name for name, kind in KINDS.items() if kind.is_stored]
NO_TRIPS_FILE = "none"
"""In place of a file of trips, this means that there is no car."""


class SiteSettings(Section):
    """Where the house stands."""

    latitude_deg: float | None = Field(None, ge=-90, le=90)
    """North is positive. Default: the weather file's, or else Potsdam's or, on another clock, the zone's."""
    longitude_deg: float | None = Field(None, ge=-180, le=180)
    """East is positive. Default: as for latitude_deg."""
    timezone: Timezone = "Europe/Berlin"
    """The zone of times without an offset, and of days and months in the results. Unless it is set, the
    coordinates or else the weather file decide."""

    @property
    def location(self) -> tuple[float, float] | None:
        if self.latitude_deg is None or self.longitude_deg is None:
            return None
        return self.latitude_deg, self.longitude_deg

    @model_validator(mode="after")
    def _both_or_neither(self) -> Self:
        if (self.latitude_deg is None) != (self.longitude_deg is None):
            raise ValueError("give both latitude_deg and longitude_deg, or neither")
        return self


class InputSettings(Section):
    """Where the series come from. What has no file is synthetic."""

    refine: Literal["hold", "synthetic"] | None = None
    """hold: keep each value for its interval. synthetic: add detail down to the second. Default: hold for
    files, synthetic for the built-in series."""
    seed: int = Field(0, ge=0, lt=2**32)
    """Of all that is synthetic or random."""
    annual_load_kwh: float | None = Field(None, ge=0, le=1e8)
    """Scales the load to this consumption a year. Default: a file as it is, and otherwise 5010."""
    load_profile: Literal["household", "business", "farm"] = "household"
    """The BDEW profile of a synthetic load: H25 as a single house, or G25 or L25 as they are, at 15 min."""
    load: FileSettings = FileSettings()
    """The household's consumption, without the car."""
    pv: FileSettings = FileSettings()
    """PV power. It takes the place of the weather and the PV model."""
    weather: FileSettings = FileSettings()
    """Irradiance and air temperature."""
    mobility: FileSettings = FileSettings()
    """Trips. A study also takes a folder; "none" means that there is no car."""
    prices: FileSettings = FileSettings()
    """Day-ahead prices, before surcharge and VAT."""

    @model_validator(mode="after")
    def _one_source_of_pv(self) -> Self:
        if self.pv.file and self.weather.file:
            raise ValueError("both a PV file and a weather file are given. Keep one of them")
        return self
