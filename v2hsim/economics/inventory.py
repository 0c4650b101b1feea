"""What a scenario buys, and what a year of running it takes."""

import math
from collections.abc import Mapping, Sequence

from v2hsim.core.prices import Investment
from v2hsim.core.timeline import Period
from v2hsim.devices import DEVICES
from v2hsim.economics.project import Operation, Project
from v2hsim.economics.vehicles import Driven
from v2hsim.inputs.bundle import Inputs
from v2hsim.mobility import Trips, Visits
from v2hsim.scenario.economics import CombustionPrices, EconomicsSettings
from v2hsim.scenario.schema import Scenario
from v2hsim.system.parking import spaces
from v2hsim.wallbox import WallboxSettings, wallbox_purchase

BILL = ("net_cost_eur", "export_revenue_eur", "grid_import_kwh", "public_charge_kwh")
"""The KPIs of a run that its operation is worked out from."""


def charge_points(scenario: Scenario, inputs: Inputs) -> list[WallboxSettings]:
    """Return a charge point for each vehicle, and for each visitor at the busiest time.

    Of fewer points, the most powerful are bought, since any of the vehicles may be plugged in together.
    """
    entries, period = scenario.vehicle_list(), inputs.period
    wallboxes = [
        entries[each.entry].wallbox
        for each in inputs.vehicles
        for _ in range(_at_once(each.journeys, period))
    ]
    wallboxes.sort(key=lambda wallbox: (wallbox.rating_kw, wallbox.discharge_w), reverse=True)
    return wallboxes[: scenario.charging.points]


def _at_once(journeys: Trips | Visits, period: Period) -> int:
    return len(spaces(journeys, period, math.inf, False)) if isinstance(journeys, Visits) else 1


def devices(scenario: Scenario, wallboxes: Sequence[WallboxSettings]) -> list[Investment]:
    """Return all that a scenario with these charge points buys, apart from vehicles."""
    purchases = [purchase for device in DEVICES for purchase in device.purchases(scenario)]
    return purchases + [wallbox_purchase(wallbox, scenario.economics) for wallbox in wallboxes]


def project(
    terms: EconomicsSettings,
    investments: Sequence[Investment],
    vehicles: Sequence[Driven],
    bill: Mapping[str, float],
) -> Project:
    """`bill` holds the KPIs in `BILL` for one year."""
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


def _vehicle(vehicle: Driven) -> Investment:
    costs = vehicle.costs
    return Investment(vehicle.drive, vehicle.name, costs.price_eur, costs.life_years, co2_kg=costs.co2_kg)
