"""The figures of a site with several vehicles: for each of them, and for all."""

from typing import Any

import pandas as pd

from v2hsim.core.timeline import HOUR_S, WS_PER_KWH, Period
from v2hsim.engine.account import Account
from v2hsim.engine.case import Fleet
from v2hsim.kpis import LOSSES
from v2hsim.vehicle import SHORT_BY_WS


def fair_deviation(stays: pd.DataFrame) -> float | None:
    """How far a stay's solar energy is from its fair share, on average (Weber 2022, eq. 5.1).

    Unlike there, every stay that had any surplus counts in full.
    """
    sunny = stays[stays["fair_kwh"] > 0]
    return float((sunny["solar_kwh"] / sunny["fair_kwh"] - 1).abs().mean()) if len(sunny) else None


def _shared_figures(stays: pd.DataFrame, public_kwh: float) -> dict[str, Any]:
    charged_kwh = float(stays["charged_kwh"].sum())
    return {
        "solar_charge_kwh": float(stays["solar_kwh"].sum()),
        "on_site_share": charged_kwh / (charged_kwh + public_kwh) if charged_kwh + public_kwh > 0 else None,
        "stays": len(stays),
        "charged_stays_share": float((stays["charged_kwh"] > 0).mean()) if len(stays) else None,
        "short_trips": int((stays["lacking_kwh"] > SHORT_BY_WS / WS_PER_KWH).sum()),
        "shortfall_kwh": float(stays["lacking_kwh"].sum()),
        "waiting_h": float(stays["waited_s"].sum()) / HOUR_S,
        "fair_share_kwh": float(stays["fair_kwh"].sum()),
        "fair_deviation_share": fair_deviation(stays),
    }


def stay_figures(account: Account) -> dict[str, Any]:
    """The site's figures that come from its stays. A run without a fleet has none."""
    stays = account.stays
    return {} if stays is None else _shared_figures(stays, account.totals["public_charge_kwh"])


def vehicle_figures(account: Account, fleet: Fleet) -> list[dict[str, Any]]:
    """A row for each vehicle, and one for the visitors of each entry."""
    rows = []
    for party in fleet.parties:
        totals, stays = account.parties.loc[party.name], account.stays[account.stays["vehicle"] == party.name]
        rows.append(
            {
                "vehicle": party.name,
                "wallbox_charge_kwh": float(stays["charged_kwh"].sum()),
                "wallbox_discharge_kwh": float(stays["discharged_kwh"].sum()),
                **{
                    key: float(totals[key])
                    for key in ("emergency_charge_kwh", "public_charge_kwh", "driving_kwh")
                },
                "distance_km": float(totals["driving_kwh"]) / party.kwh_per_km if party.kwh_per_km else 0.0,
                "losses_kwh": float(totals[list(LOSSES)].sum()),
                "trips": round(totals["trips"]),
                **_shared_figures(stays, float(totals["public_charge_kwh"])),
            }
        )
    return rows


def site_figures(
    account: Account, fleet: Fleet, vehicles: list[dict[str, Any]], period: Period
) -> dict[str, Any]:
    """Those beyond a single run's. The surplus is the PV energy that the site's own load leaves."""
    totals = account.totals
    unused_kwh = totals["pv_to_grid_kwh"] + totals["loss_curtailment_kwh"]
    surplus_kwh = unused_kwh + totals["pv_to_wallbox_kwh"] + totals["pv_to_battery_kwh"]
    return {
        "distance_km": sum(vehicle["distance_km"] for vehicle in vehicles),
        "home_share": totals["home_s"] / (period.end_s - period.start_s) / len(fleet.cars),
        **stay_figures(account),
        "unused_surplus_kwh": unused_kwh,
        "unused_surplus_share": unused_kwh / surplus_kwh if surplus_kwh > 0 else None,
    }
