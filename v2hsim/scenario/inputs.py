"""The scenario's `[site]` and `[inputs]` sections: where the house is, and where its series come from."""

from typing import Literal, NamedTuple, Self

from pydantic import Field, model_validator

from v2hsim.core.parameters import Section, choice_names
from v2hsim.scenario.input_file import FileSettings, Timezone

LoadProfile = Literal[
    "household", "business", "farm", "g0", "g1", "g2", "g3", "g4", "g5", "g6", "l0", "l1", "l2"
]


class InputKind(NamedTuple):
    """A kind of input. Its name is its table in `[inputs]`, its keyword, and its flag on the command line."""

    name: str
    needs_location: bool = False
    """Whether its reader asks where the site is."""
    has_option: bool = True
    """Whether it has that keyword and that flag. Without them, only a scenario names its file."""


_KINDS = (
    InputKind("load"),
    InputKind("pv", needs_location=True),
    InputKind("weather", needs_location=True),
    InputKind("mobility"),
    InputKind("prices"),
    InputKind("schedule"),
    InputKind("space_heat", has_option=False),
    InputKind("hot_water", has_option=False),
)
KINDS = {kind.name: kind for kind in _KINDS}
SERIES = {
    "load": "load_w",
    "pv": "",
    "prices": "price_eur_per_kwh",
    "space_heat": "space_heat_w",
    "hot_water": "hot_water_w",
    "air_temperature": "temp_air_c",
}
"""The series in `Inputs` and in a results file, and what each holds. For PV, `Inputs.pv_quantity` says."""
NO_TRIPS_FILE = "none"
"""In place of a file of trips, this means that there is no car."""


class SiteSettings(Section):
    """Where the house stands."""

    latitude_deg: float | None = Field(None, ge=-90, le=90)
    """North is positive. Default: the weather file's, or else Potsdam's or, on another clock, the zone's."""
    longitude_deg: float | None = Field(None, ge=-180, le=180)
    """East is positive. Default: as for latitude_deg."""
    timezone: Timezone = Field("Europe/Berlin", title="Time zone")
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

    labels_stand_alone = True

    refine: Literal["hold", "synthetic"] | None = Field(
        None,
        title="Detail within intervals",
        json_schema_extra=choice_names({"hold": "Hold each value", "synthetic": "Add synthetic detail"}),
    )
    """hold: keep each value for its interval. synthetic: add detail down to the second. Default: hold for
    files, synthetic for the built-in series."""
    seed: int = Field(0, ge=0, lt=2**32, title="Random seed")
    """Of all that is synthetic or random."""
    annual_load_kwh: float | None = Field(None, ge=0, le=1e8, title="Annual consumption")
    """Scales the load to this consumption a year. Default: a file as it is, and otherwise 5010."""
    load_profile: LoadProfile = Field(
        "household",
        title="Standard load profile",
        json_schema_extra=choice_names(
            {
                "household": "Household (H25)",
                "business": "Business (G25)",
                "farm": "Farm (L25)",
                "g0": "General business (G0)",
                "g1": "Weekday business (G1)",
                "g2": "Evening business (G2)",
                "g3": "Continuous business (G3)",
                "g4": "Shop or hairdresser (G4)",
                "g5": "Bakery (G5)",
                "g6": "Weekend business (G6)",
                "l0": "General farm (L0)",
                "l1": "Dairy farm (L1)",
                "l2": "Other farm (L2)",
            }
        ),
    )
    """The BDEW profile of a synthetic load: H25 as a single house, or G25 or L25 as they are, at 15 min.
    g0 to g6 and l0 to l2 are the older ones, for kinds of business and of farm."""
    load: FileSettings = Field(FileSettings(), title="Load file")
    """The household's consumption, without the car."""
    pv: FileSettings = Field(FileSettings(), title="PV file")
    """PV power. It takes the place of the weather and the PV model."""
    weather: FileSettings = Field(FileSettings(), title="Weather file")
    """Irradiance and air temperature. Beside a PV file, it gives a heat pump its air temperature."""
    mobility: FileSettings = Field(FileSettings(), title="Trip file")
    """Trips. A study also takes a folder; "none" means that there is no car."""
    prices: FileSettings = Field(FileSettings(), title="Price file")
    """Day-ahead prices before surcharge and VAT, or retail prices: tariff.prices says which."""
    schedule: FileSettings = Field(FileSettings(), title="Schedule file")
    """Set-points for wallbox and battery, in place of the strategy's."""
    space_heat: FileSettings = Field(FileSettings(), title="Space heat file")
    """The demand for space heat, in W of heat. It replaces the one made from the air temperature."""
    hot_water: FileSettings = Field(FileSettings(), title="Hot water file")
    """The demand for hot water, in W of heat."""
