"""What a vehicle costs, apart from its electricity, and what a combustion one would in its place."""

from typing import Literal, NamedTuple

from v2hsim.scenario.economics import EconomicsSettings
from v2hsim.scenario.vehicles import VehicleEntry

Drive = Literal["vehicle", "combustion"]
"""By its table in `[economics]`."""


class Costs(NamedTuple):
    """The keys of that table, with none left open."""

    price_eur: float
    life_years: int
    upkeep_eur_per_km: float
    co2_kg: float
    toll_eur_per_km: float = 0.0
    consumption_l_per_100km: float = 0.0


class Driven(NamedTuple):
    """A vehicle, and how far it goes in a year."""

    drive: Drive
    name: str
    costs: Costs
    distance_km: float


class _VehicleClass(NamedTuple):
    name: str
    vehicle: Costs
    combustion: Costs


# Vans and lorries are those of LIFT (Dietermann et al. 2025, section 4.2.5), and cars have the upkeep and
# CO₂ of its vans. Assumed are all prices, a car's life and consumption, and the share of toll roads by
# which each toll is multiplied.
_CAR = _VehicleClass("vehicle", Costs(40_000, 12, 0.0275, 13_870), Costs(35_000, 12, 0.0339, 8622, 0, 6))
_KINDS = {
    "large": _CAR,
    "midsize": _CAR,
    "van": _VehicleClass("van", Costs(55_000, 6, 0.0275, 13_870), Costs(40_000, 6, 0.0339, 8622, 0, 15)),
    "urban-lorry": _VehicleClass(
        "urban lorry", Costs(160_000, 6, 0.1051, 26_700), Costs(85_000, 6, 0.1577, 16_200, 0.137 * 0.3, 19)
    ),
    "regional-lorry": _VehicleClass(
        "regional lorry",
        Costs(250_000, 6, 0.1324, 59_000),
        Costs(115_000, 6, 0.185, 31_200, 0.242 * 0.6, 23),
    ),
    "heavy-lorry": _VehicleClass(
        "heavy lorry", Costs(280_000, 6, 0.1324, 84_600), Costs(125_000, 6, 0.185, 54_000, 0.269 * 0.8, 27)
    ),
}


def driven(drive: Drive, member: VehicleEntry, terms: EconomicsSettings, distance_km: float) -> Driven:
    """Each cost is the entry's own, or else the scenario's, or else that of the vehicle's preset."""
    kind = _KINDS[member.vehicle.preset]
    costs: Costs = getattr(kind, drive)
    for tables in (terms, member.economics):
        costs = costs._replace(
            **getattr(tables, drive).model_dump(include=set(Costs._fields), exclude_none=True)
        )
    return Driven(
        drive, f"{'Electric' if drive == 'vehicle' else 'Combustion'} {kind.name}", costs, distance_km
    )
