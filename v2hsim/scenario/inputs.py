"""The scenario's `[site]` and `[inputs]` sections: where the house is, and where its series come from."""

from typing import Literal, NamedTuple, Self

from pydantic import Field, model_validator

from v2hsim.core.language import tr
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
    """The location and the time zone of the site."""

    latitude_deg: float | None = Field(None, ge=-90, le=90, examples=[52.4])
    """The latitude of the site, with north positive. If it is not set, the weather file's is used. Without
    one, the site is in Potsdam or, outside German time, in the city that its time zone is named after."""
    longitude_deg: float | None = Field(None, ge=-180, le=180, examples=[13.1])
    """The longitude of the site, with east positive. Give it together with the latitude. If it is not set, it
    is found in the same way as the latitude."""
    timezone: Timezone = Field("Europe/Berlin", title="Time zone")
    """The site's time zone, such as Europe/Berlin. It applies to times without a UTC offset, and to the days
    and months of the results. If it is not set, the coordinates or else the weather file decide."""

    @property
    def location(self) -> tuple[float, float] | None:
        if self.latitude_deg is None or self.longitude_deg is None:
            return None
        return self.latitude_deg, self.longitude_deg

    @model_validator(mode="after")
    def _both_or_neither(self) -> Self:
        if (self.latitude_deg is None) != (self.longitude_deg is None):
            raise ValueError(tr("give both latitude_deg and longitude_deg, or neither"))
        return self


class InputSettings(Section):
    """The time series of a run come from files, and load, weather and trips are synthetic without one."""

    labels_stand_alone = True

    refine: Literal["hold", "synthetic"] | None = Field(
        None,
        title="Detail within intervals",
        json_schema_extra=choice_names({"hold": "Hold each value", "synthetic": "Add synthetic detail"}),
    )
    """How coarse series, such as quarter-hourly ones, are brought to seconds: each value is held for its
    interval (hold), or synthetic fluctuations are added (synthetic). If it is not set, files are held, and
    the built-in series get fluctuations."""
    seed: int = Field(0, ge=0, lt=2**32, title="Random seed")
    """The starting number for all that is synthetic or random. The same number gives the same trips, clouds
    and load again."""
    annual_load_kwh: float | None = Field(None, ge=0, le=1e8, title="Annual consumption", examples=[4500])
    """The site's electricity consumption in a year, without vehicles and the simulated heat pump. The load is
    scaled to it. If it is not set, a file is used as it is, and a synthetic load has 5010 kWh."""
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
    """The BDEW standard load profile that is used without a load file. The household is H25, made into the
    load of a single house. Business and farm are G25 and L25 in quarter hours. G0 to G6 and L0 to L2 are the
    older profiles for kinds of business and of farm."""
    load: FileSettings = Field(FileSettings(), title="Load file")
    """A file of the site's electricity consumption without the vehicles, such as a meter export."""
    pv: FileSettings = Field(FileSettings(), title="PV file")
    """A file of PV power, which takes the place of the weather and the PV model."""
    weather: FileSettings = Field(FileSettings(), title="Weather file")
    """A file of irradiance and air temperature for the PV model and the heat pump."""
    mobility: FileSettings = Field(FileSettings(), title="Trip file")
    """A file of the car's trips, a folder of such files for a study, or "none" if there is no car."""
    prices: FileSettings = Field(FileSettings(), title="Price file")
    """A file of electricity prices over time, either day-ahead or retail prices as the tariff says."""
    schedule: FileSettings = Field(FileSettings(), title="Schedule file")
    """A file of set-points for wallbox and battery, which take the place of the strategy's."""
    space_heat: FileSettings = Field(FileSettings(), title="Space heat file")
    """A file of the demand for space heat, which replaces the one made from the air temperature."""
    hot_water: FileSettings = Field(FileSettings(), title="Hot water file")
    """A file of the heat that is drawn as hot water, which replaces the built-in daily pattern."""
