"""The questions that the app starts from. Each names its studies, its examples and the fields in sight."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from v2hsim.core.language import translatable

OPTION = "option."
"""The prefix of a study's options among a draft's keys."""
TRIPS, VEHICLES = "trips", "vehicles"
"""In place of a key in a `Group`: where trips come from, and a row for each class of vehicle."""
VARIED, FIRST, LAST, COUNT = (f"{OPTION}{name}" for name in ("varied", "first", "last", "count"))


class TodayAndAdded(NamedTuple):
    """In place of a key in a `Group`: today's value and what the plan adds, side by side."""

    today: str
    plan: str


def _extended(key: str) -> TodayAndAdded:
    return TodayAndAdded(f"existing.{key}", key)


class Group(NamedTuple):
    title: str
    keys: Sequence[str | TodayAndAdded]
    is_folded: bool = False


class Study(NamedTuple):
    """A button, and the function of `v2hsim` that it calls. The command has the same name."""

    label: str
    function: str
    options: Callable[[Mapping[str, Any]], dict[str, Any]] = lambda values: {}
    """Its keywords, from a draft's values."""
    first_plot: str = ""
    """By default, the first that suits the results."""
    needs_peak_limit: bool = False
    """Whether a reserve without a limit is run at the limit that `v2hsim.peak` finds."""


class Question(NamedTuple):
    name: str
    text: str
    description: str
    studies: Sequence[Study]
    examples: Mapping[str, Mapping[str, Any]]
    """The values to start from, by name. The first is the default."""
    groups: Sequence[Group]


def _passed_on(*names: str) -> Callable[[Mapping[str, Any]], dict[str, Any]]:
    return lambda values: {name: values[OPTION + name] for name in names if OPTION + name in values}


def _variation(values: Mapping[str, Any]) -> dict[str, Any]:
    first, last, count = values[FIRST], values[LAST], values[COUNT]
    steps = (float(f"{first + (last - first) * step / (count - 1):.10g}") for step in range(count))
    return {"vary": {values[VARIED]: [int(each) if each.is_integer() else each for each in steps]}}


_CALCULATE = translatable("Calculate")
_HOUSE, _CAR, _SITE = translatable("Your house"), translatable("Your car"), translatable("Your site")
_PRICES, _OWN_DATA = translatable("Prices"), translatable("Location, and more data of your own")
_LOAD = ["inputs.load.file", "inputs.annual_load_kwh"]
_ENERGY_PRICES = ["tariff.import_eur_per_kwh", "tariff.export_eur_per_kwh"]
_LOCATION = Group(
    _OWN_DATA,
    [
        *("site.latitude_deg", "site.longitude_deg", "site.timezone", "pv.tilt_deg", "pv.azimuth_deg"),
        "inputs.refine",
        *("inputs.pv.file", "pv.source_peak_power_kwp", "inputs.weather.file", "inputs.prices.file"),
        *("tariff.prices", "tariff.surcharge_eur_per_kwh", "tariff.vat"),
    ],
    is_folded=True,
)
_BY_THE_MINUTE = {"inputs.refine": "hold"}
_A_FAMILY = {"inputs.annual_load_kwh": 4500, "vehicle.sleep_after_s": 60, **_BY_THE_MINUTE}
_ONE_CAR = Group(_CAR, [TRIPS, "vehicle.preset", "control.strategy"])
_HEATED = {"heat.space_kwh": 8000, "heat.hot_water_kwh": 1500}
_TO_SIZE = _A_FAMILY | {"wallbox.preset": "ac", "control.strategy": "solar"}

HOUSEHOLD = Question(
    "household",
    translatable("Does a bidirectional wallbox pay for my house? Or a battery, or both?"),
    translatable("Compares a one-way and a bidirectional wallbox, each with and without a home battery."),
    [Study(_CALCULATE, "compare", lambda values: {"economics": True})],
    {translatable("A family with PV"): {**_A_FAMILY, "battery.capacity_kwh": 8}},
    [
        Group(_HOUSE, [*_LOAD, "pv.peak_power_kwp", "battery.capacity_kwh"]),
        _ONE_CAR,
        Group(
            _PRICES,
            [
                *_ENERGY_PRICES,
                *(f"economics.{name}.price_eur" for name in ("wallbox", "one_way_wallbox", "battery")),
            ],
        ),
        _LOCATION,
    ],
)

SIZE = Question(
    "size",
    translatable("How large should PV and battery be? With a heat pump, or hydrogen?"),
    translatable("Searches for the sizes with the lowest cost over the system's life."),
    [Study(_CALCULATE, "size", _passed_on("max_pv", "min_autarky"))],
    {
        translatable("PV and battery"): _TO_SIZE,
        translatable("With a heat pump"): _TO_SIZE | _HEATED,
        translatable("With hydrogen"): {
            **_HEATED,
            **_BY_THE_MINUTE,
            "inputs.mobility.file": "none",
            "heat_pump.source": "ground",
            "electrolyser.rating_w": 6000,
            "fuel_cell.rating_w": 1400,
        },
    },
    [
        Group(_HOUSE, [*_LOAD, f"{OPTION}max_pv", f"{OPTION}min_autarky"]),
        Group(_CAR, [TRIPS, "wallbox.preset", "control.strategy"]),
        Group(
            translatable("Heat pump and hydrogen"), [*_HEATED, "electrolyser.rating_w", "fuel_cell.rating_w"]
        ),
        Group(_PRICES, [*_ENERGY_PRICES, "economics.pv.eur_per_kwp", "economics.battery.eur_per_kwh"]),
        _LOCATION,
    ],
)

_DEPOT_TODAY = {
    "pv.peak_power_kwp": 60,
    "battery.capacity_kwh": 0,
    "grid.import_limit_w": 100_000,
    "charging.ac_points": 2,
    "charging.dc_points": 0,
}
_DEPOT_PLAN = dict(zip(_DEPOT_TODAY, (200, 60, 150_000, 6, 2), strict=True))
_DEPOT_VEHICLES = [
    {"count": 6, "existing_count": 2, "combustion_count": 2, "vehicle.preset": "van", "wallbox.preset": "ac"},
    {"count": 2, "existing_count": 0, "vehicle.preset": "urban-lorry", "wallbox.preset": "dc-50"},
]
DEPOT = Question(
    "depot",
    translatable("Does electrifying my depot pay, against the site as it is today?"),
    translatable(
        "Sets a plan with more electric vehicles, PV and charge points against today's costs and CO₂."
    ),
    [Study(_CALCULATE, "economics", first_plot="cost-and-co2")],
    {
        translatable("Vans and lorries"): {
            "inputs.load_profile": "g1",
            "inputs.annual_load_kwh": 120_000,
            "tariff.import_eur_per_kwh": 0.22,
            "tariff.export_eur_per_kwh": 0.06,
            "tariff.demand_eur_per_kw": 60,
            "control.strategy": "solar",
            "battery.c_rate": 0.5,
            "economics.baseline": "existing",
            "economics.project_years": 18,
            "economics.discount_rate": 0.05,
            "economics.construction_eur": 30_000,
            **_DEPOT_PLAN,
            **{f"existing.{key}": value for key, value in _DEPOT_TODAY.items()},
            VEHICLES: [{} for _ in _DEPOT_VEHICLES],
            **{
                f"vehicles.{number}.{key}": value
                for number, entry in enumerate(_DEPOT_VEHICLES, start=1)
                for key, value in entry.items()
            },
        }
    },
    [
        Group(_SITE, [*_LOAD, "inputs.load_profile"]),
        Group(
            translatable("Today, and what the plan adds"),
            [*map(_extended, _DEPOT_TODAY), "economics.baseline"],
        ),
        Group(translatable("Vehicles"), [VEHICLES]),
        Group(
            _PRICES,
            [
                *_ENERGY_PRICES,
                *("tariff.demand_eur_per_kw", "tariff.public_eur_per_kwh"),
                *("economics.combustion.fuel_eur_per_l", "economics.construction_eur"),
            ],
        ),
        Group(
            translatable("Investment and load management"),
            [
                *("economics.project_years", "economics.discount_rate"),
                *("economics.pv.eur_per_kwp", "economics.battery.eur_per_kwh", "economics.grid.eur_per_kw"),
                *("economics.one_way_wallbox.price_eur", "economics.dc_charger.price_eur"),
                *(_extended("charging.limit_w"), "control.strategy", "economics.grid_co2_kg_per_kwh"),
            ],
            is_folded=True,
        ),
        _LOCATION,
    ],
)

BATTERY = Question(
    "battery",
    translatable("What does a battery save on my demand charge, and how long does it bridge an outage?"),
    translatable(
        "Finds the lowest peak that the battery holds. With the battery run in that way, it lets the grid "
        "fail at every hour of a year."
    ),
    [
        Study(translatable("Calculate the demand charge"), "peak", first_plot="duration"),
        Study(translatable("Calculate outages"), "outage", needs_peak_limit=True),
    ],
    {
        translatable("A business with PV"): {
            **_BY_THE_MINUTE,
            "inputs.load_profile": "business",
            "inputs.annual_load_kwh": 100_000,
            "inputs.mobility.file": "none",
            "pv.peak_power_kwp": 30,
            "battery.capacity_kwh": 40,
            "battery.reserve_kwh": 25,
            "battery.c_rate": 0.75,
            "tariff.import_eur_per_kwh": 0.22,
            "tariff.demand_eur_per_kw": 120,
        }
    },
    [
        Group(_SITE, [*_LOAD, "inputs.load_profile", "pv.peak_power_kwp", "outage.load_share"]),
        Group(
            translatable("Your battery"), ["battery.capacity_kwh", "battery.reserve_kwh", "battery.c_rate"]
        ),
        Group(_PRICES, ["tariff.demand_eur_per_kw", *_ENERGY_PRICES]),
        Group(_CAR, [TRIPS], is_folded=True),
        _LOCATION,
    ],
)

SPREAD = Question(
    "spread",
    translatable("How does the result spread over many drivers, or change with one parameter?"),
    translatable("Repeats the year for many synthetic drivers, or for several values of any setting."),
    [
        Study(translatable("Calculate many drivers"), "batch", _passed_on("repeats")),
        Study(translatable("Vary the parameter"), "sweep", _variation),
    ],
    {
        translatable("A house with PV"): {
            **_A_FAMILY,
            f"{OPTION}repeats": 10,
            VARIED: "pv.peak_power_kwp",
            FIRST: 4,
            LAST: 16,
            COUNT: 4,
        }
    },
    [
        Group(translatable("Many drivers"), [f"{OPTION}repeats"]),
        Group(translatable("One parameter"), [VARIED, FIRST, LAST, COUNT]),
        Group(_HOUSE, [*_LOAD, "pv.peak_power_kwp", "battery.capacity_kwh"]),
        _ONE_CAR,
        Group(_PRICES, _ENERGY_PRICES),
        _LOCATION,
    ],
)

QUESTIONS = {question.name: question for question in (HOUSEHOLD, SIZE, DEPOT, BATTERY, SPREAD)}
