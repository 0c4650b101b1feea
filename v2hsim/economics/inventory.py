"""What a scenario buys, and what a year of running it takes."""

import math
from collections.abc import Mapping, Sequence

from v2hsim.battery import BatterySettings
from v2hsim.core.timeline import Period
from v2hsim.economics.project import Investment, Operation, Project
from v2hsim.economics.vehicles import Driven
from v2hsim.inputs.bundle import Inputs
from v2hsim.inputs.roster import Enrolled, roster
from v2hsim.mobility import Visits
from v2hsim.parking import spaces
from v2hsim.scenario.economics import CombustionPrices, EconomicsSettings, Prices
from v2hsim.scenario.schema import Scenario
from v2hsim.wallbox import WallboxSettings

BILL = ("net_cost_eur", "export_revenue_eur", "grid_import_kwh", "public_charge_kwh")
"""The figures of a run that its operation is worked out from."""
_WALLBOX_NAMES = {
    "wallbox": "Bidirectional wallbox",
    "one_way_wallbox": "One-way wallbox",
    "dc_charger": "DC charge point",
}


def charge_points(scenario: Scenario, inputs: Inputs) -> list[WallboxSettings]:
    """One for each vehicle, and for each visitor at the busiest time.

    Of fewer points, the most powerful are bought, since any of the vehicles may be plugged in together.
    """
    wallboxes = [
        each.member.wallbox for each in roster(scenario, inputs) for _ in range(_at_once(each, inputs.period))
    ]
    wallboxes.sort(key=lambda wallbox: (_rating_kw(wallbox), wallbox.discharge_w), reverse=True)
    return wallboxes[: scenario.charging.points if inputs.fleet else None]


def _at_once(enrolled: Enrolled, period: Period) -> int:
    journeys = enrolled.journeys
    return len(spaces(journeys, period, math.inf, False)) if isinstance(journeys, Visits) else 1


def devices(scenario: Scenario, wallboxes: Sequence[WallboxSettings]) -> list[Investment]:
    economics = scenario.economics
    return [
        *([_pv(scenario.pv.size_kwp, economics)] if scenario.pv.size_kwp else []),
        *([_battery(scenario.battery, economics)] if scenario.battery.capacity_kwh else []),
        *(_wallbox(wallbox, economics) for wallbox in wallboxes),
    ]


def project(
    terms: EconomicsSettings,
    investments: Sequence[Investment],
    vehicles: Sequence[Driven],
    bill: Mapping[str, float],
) -> Project:
    """`bill` holds the figures in `BILL` for one year."""
    parts = [_at_the_meter(bill, terms.grid_co2_kg_per_kwh)]
    parts += [_on_the_road(vehicle, terms.combustion) for vehicle in vehicles]
    operation = Operation(*map(sum, zip(*parts, strict=True)))
    return Project(terms, [*investments, *map(_vehicle, vehicles)], operation)


def _at_the_meter(bill: Mapping[str, float], co2_kg_per_kwh: float) -> Operation:
    """LIFT, eq. 2, 3, 7 and 8."""
    return Operation(
        energy_eur=bill["net_cost_eur"] + bill["export_revenue_eur"],
        export_eur=bill["export_revenue_eur"],
        co2_kg=(bill["grid_import_kwh"] + bill["public_charge_kwh"]) * co2_kg_per_kwh,
    )


def _on_the_road(vehicle: Driven, fuel: CombustionPrices) -> Operation:
    """LIFT, eq. 4 to 6."""
    costs, distance_km = vehicle.costs, vehicle.distance_km
    fuel_l = distance_km * costs.consumption_l_per_100km / 100
    return Operation(
        energy_eur=fuel_l * fuel.fuel_eur_per_l,
        distance_eur=distance_km * (costs.upkeep_eur_per_km + costs.toll_eur_per_km),
        co2_kg=fuel_l * fuel.fuel_co2_kg_per_l,
    )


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


def wallbox_kind(wallbox: WallboxSettings) -> str:
    """The table in `[economics]` that prices it."""
    if wallbox.discharge_w:
        return "wallbox"
    return "dc_charger" if wallbox.preset.startswith("dc") else "one_way_wallbox"


def _wallbox(wallbox: WallboxSettings, economics: EconomicsSettings) -> Investment:
    kind = wallbox_kind(wallbox)
    prices, size_kw = getattr(economics, kind), _rating_kw(wallbox)
    return Investment(
        kind=kind,
        name=f"{_WALLBOX_NAMES[kind]}, {size_kw:g} kW",
        price_eur=_quoted(prices, prices.fixed_eur + prices.eur_per_kw * size_kw),
        life_years=prices.life_years,
        upkeep_share=prices.upkeep_share,
        co2_kg=prices.co2_kg_per_kw * size_kw,
    )


def _vehicle(vehicle: Driven) -> Investment:
    costs = vehicle.costs
    return Investment(vehicle.drive, vehicle.name, costs.price_eur, costs.life_years, co2_kg=costs.co2_kg)


def _quoted(prices: Prices, by_size_eur: float) -> float:
    return by_size_eur if prices.price_eur is None else prices.price_eur


def _rating_kw(converter: BatterySettings | WallboxSettings) -> float:
    return max(converter.charge_w, converter.discharge_w) / 1000
