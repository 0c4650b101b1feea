"""What a scenario buys, and what a year of running it takes."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from v2hsim.battery import BatterySettings
from v2hsim.lifecycle.project import Investment, Operation, Project
from v2hsim.lifecycle.settings import CombustionPrices, EconomicsSettings, Prices, VehiclePrices
from v2hsim.scenario import Scenario
from v2hsim.wallbox import WallboxSettings

BILL = ("net_cost_eur", "export_revenue_eur", "grid_import_kwh", "public_charge_kwh")
"""The figures of a run that its operation is worked out from."""


class Driven(NamedTuple):
    """A vehicle, and how far it goes in a year."""

    prices: VehiclePrices
    distance_km: float


def devices(scenario: Scenario, has_car: bool) -> list[Investment]:
    economics = scenario.economics
    return [
        *([_pv(scenario.pv.size_kwp, economics)] if scenario.pv.size_kwp else []),
        *([_battery(scenario.battery, economics)] if scenario.battery.capacity_kwh else []),
        *([_wallbox(scenario.wallbox, economics)] if has_car else []),
    ]


def project(
    terms: EconomicsSettings,
    investments: Sequence[Investment],
    vehicles: Sequence[Driven],
    bill: Mapping[str, float],
) -> Project:
    """`bill` holds the figures in `BILL` for one year."""
    parts = [_at_the_meter(bill, terms.grid_co2_kg_per_kwh), *map(_on_the_road, vehicles)]
    operation = Operation(*map(sum, zip(*parts, strict=True)))
    return Project(terms, [*investments, *(_vehicle(each.prices) for each in vehicles)], operation)


def _at_the_meter(bill: Mapping[str, float], co2_kg_per_kwh: float) -> Operation:
    """LIFT, eq. 2, 3, 7 and 8."""
    return Operation(
        energy_eur=bill["net_cost_eur"] + bill["export_revenue_eur"],
        export_eur=bill["export_revenue_eur"],
        co2_kg=(bill["grid_import_kwh"] + bill["public_charge_kwh"]) * co2_kg_per_kwh,
    )


def _on_the_road(vehicle: Driven) -> Operation:
    """LIFT, eq. 4 to 6."""
    prices, distance_km = vehicle
    distance_eur = distance_km * (prices.upkeep_eur_per_km + prices.toll_eur_per_km)
    if not isinstance(prices, CombustionPrices):
        return Operation(distance_eur=distance_eur)
    fuel_l = distance_km * prices.consumption_l_per_100km / 100
    return Operation(fuel_l * prices.fuel_eur_per_l, 0.0, distance_eur, fuel_l * prices.fuel_co2_kg_per_l)


def _pv(size_kwp: float, economics: EconomicsSettings) -> Investment:
    prices = economics.pv
    return Investment(
        kind="pv",
        name=f"PV, {size_kwp:g} kWp",
        price_eur=_quoted(prices, prices.fixed_eur + prices.eur_per_kwp * size_kwp),
        life_years=prices.life_years,
        upkeep_share=prices.upkeep_share,
        co2_kg=prices.co2_kg_per_kwp * size_kwp,
    )


def _battery(battery: BatterySettings, economics: EconomicsSettings) -> Investment:
    prices, size_kwh, size_kw = economics.battery, battery.capacity_kwh, _rating_kw(battery)
    return Investment(
        kind="battery",
        name=f"Battery, {size_kwh:g} kWh, {size_kw:g} kW",
        price_eur=_quoted(
            prices, prices.fixed_eur + prices.eur_per_kwh * size_kwh + prices.eur_per_kw * size_kw
        ),
        life_years=prices.life_years,
        upkeep_share=prices.upkeep_share,
        co2_kg=prices.co2_kg_per_kwh * size_kwh,
    )


def _wallbox(wallbox: WallboxSettings, economics: EconomicsSettings) -> Investment:
    kind, way = ("wallbox", "Bidirectional") if wallbox.discharge_w else ("one_way_wallbox", "One-way")
    prices, size_kw = getattr(economics, kind), _rating_kw(wallbox)
    return Investment(
        kind=kind,
        name=f"{way} wallbox, {size_kw:g} kW",
        price_eur=_quoted(prices, prices.fixed_eur + prices.eur_per_kw * size_kw),
        life_years=prices.life_years,
        upkeep_share=prices.upkeep_share,
        co2_kg=prices.co2_kg_per_kw * size_kw,
    )


def _vehicle(prices: VehiclePrices) -> Investment:
    burns = isinstance(prices, CombustionPrices)
    kind, name = ("combustion", "Combustion vehicle") if burns else ("vehicle", "Electric vehicle")
    return Investment(kind, name, prices.price_eur, prices.life_years, co2_kg=prices.co2_kg)


def _quoted(prices: Prices, by_size_eur: float) -> float:
    return by_size_eur if prices.price_eur is None else prices.price_eur


def _rating_kw(converter: BatterySettings | WallboxSettings) -> float:
    return max(converter.charge_w, converter.discharge_w) / 1000
