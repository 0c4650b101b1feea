"""From the ledger to the figures that users quote."""

from collections.abc import Mapping
from typing import Any

from v2hsim.core.timeline import Period
from v2hsim.engine.account import COLUMNS, Account
from v2hsim.mobility import Trips
from v2hsim.tariff import TariffSettings
from v2hsim.vehicle import VehicleSettings

Totals = Mapping[str, float]

FLOWS = tuple(name for name in COLUMNS if "_to_" in name)
LOSSES = tuple(name for name in COLUMNS if name.startswith("loss_"))

REFERENCE_CHARGING_EFFICIENCY = 0.93
"""Autarky counts driving as the energy that it would take from a socket. It is the same for all systems."""


def outflow_kwh(totals: Totals, device: str) -> float:
    return sum(totals[flow] for flow in FLOWS if flow.startswith(f"{device}_to_"))


def inflow_kwh(totals: Totals, device: str) -> float:
    return sum(totals[flow] for flow in FLOWS if flow.endswith(f"_to_{device}_kwh"))


def self_consumption(totals: Totals) -> float | None:
    """The share of PV energy that is not exported (Salehi 2024, eq. 2.22)."""
    return 1 - totals["pv_to_grid_kwh"] / totals["pv_ac_kwh"] if totals["pv_ac_kwh"] > 0 else None


def autarky(totals: Totals) -> float | None:
    """The share of the demand that is not bought (eq. 2.23). Losses can make it negative."""
    demand_kwh = totals["load_kwh"] + totals["driving_kwh"] / REFERENCE_CHARGING_EFFICIENCY
    bought_kwh = outflow_kwh(totals, "grid") + totals["public_charge_kwh"]
    return 1 - bought_kwh / demand_kwh if demand_kwh > 0 else None


def costs_eur(account: Account, tariff: TariffSettings) -> dict[str, float]:
    """The bill (eq. 2.24). Where a price varies, the engine has summed energy times price."""
    totals, (import_varies, export_varies) = account.totals, account.varying
    flat_import = outflow_kwh(totals, "grid") * tariff.import_eur_per_kwh
    flat_export = inflow_kwh(totals, "grid") * tariff.export_eur_per_kwh
    costs = {
        "import_cost_eur": totals["varying_import_eur"] if import_varies else flat_import,
        "public_cost_eur": totals["public_charge_kwh"] * tariff.public_eur_per_kwh,
        "demand_cost_eur": account.peak_import_kw * tariff.demand_eur_per_kw * account.years,
    }
    revenue = totals["varying_export_eur"] if export_varies else flat_export
    return {**costs, "export_revenue_eur": revenue, "net_cost_eur": sum(costs.values()) - revenue}


def travel(
    account: Account, vehicle: VehicleSettings, trips: Trips | None, period: Period
) -> dict[str, float]:
    """How far the car went, at its mean consumption, and the share of the time that it was at home."""
    kwh_per_km = trips.consumption_kwh_per_km(vehicle.consumption_kwh_per_100km) if trips is not None else 0.0
    return {
        "distance_km": account.totals["driving_kwh"] / kwh_per_km if kwh_per_km else 0.0,
        "home_share": account.totals["home_s"] / (period.end_s - period.start_s),
    }


def throughput_kwh(totals: Totals) -> float:
    """All the energy that enters the system."""
    return totals["pv_dc_kwh"] + outflow_kwh(totals, "grid") + totals["public_charge_kwh"]


def balance_error_kwh(account: Account) -> float:
    """What enters, less what is used, exported, lost and stored. Each term is summed on its own."""
    totals = account.totals
    used_kwh = totals["load_kwh"] + totals["driving_kwh"] + inflow_kwh(totals, "grid")
    stored_kwh = account.vehicle_end_kwh - account.vehicle_start_kwh
    stored_kwh += account.battery_end_kwh - account.battery_start_kwh
    return throughput_kwh(totals) - used_kwh - sum(totals[loss] for loss in LOSSES) - stored_kwh


def figures(account: Account, tariff: TariffSettings, baselines: Mapping[str, Account]) -> dict[str, Any]:
    """All figures of a run. `baselines` holds, under the name of each saving, the run that it refers to."""
    totals = account.totals
    costs = costs_eur(account, tariff)
    return {
        **{key: totals[key] for key in ("pv_ac_kwh", "load_kwh", "driving_kwh", "public_charge_kwh")},
        "grid_import_kwh": outflow_kwh(totals, "grid"),
        "grid_export_kwh": inflow_kwh(totals, "grid"),
        "wallbox_charge_kwh": inflow_kwh(totals, "wallbox"),
        "wallbox_discharge_kwh": outflow_kwh(totals, "wallbox"),
        "battery_charge_kwh": inflow_kwh(totals, "battery"),
        "battery_discharge_kwh": outflow_kwh(totals, "battery"),
        "emergency_charge_kwh": totals["emergency_charge_kwh"],
        "self_consumption": self_consumption(totals),
        "autarky": autarky(totals),
        **costs,
        **{
            saving: costs_eur(baseline, tariff)["net_cost_eur"] - costs["net_cost_eur"]
            for saving, baseline in baselines.items()
        },
        "balance_error_kwh": balance_error_kwh(account),
        "pv_dc_kwh": totals["pv_dc_kwh"],
        "losses_kwh": sum(totals[loss] for loss in LOSSES),
        **{key: totals[key] for key in LOSSES + FLOWS},
        "vehicle_start_kwh": account.vehicle_start_kwh,
        "vehicle_end_kwh": account.vehicle_end_kwh,
        "battery_start_kwh": account.battery_start_kwh,
        "battery_end_kwh": account.battery_end_kwh,
        "peak_import_kw": account.peak_import_kw,
        "over_limit_s": round(totals["over_limit_s"]),
        "shortfall_kwh": totals["shortfall_kwh"],
        "trips": round(totals["trips"]),
        "short_trips": round(totals["short_trips"]),
    }
