"""What was simulated, and where its energy went, in headings and short lists."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from v2hsim.inputs.roster import strategies
from v2hsim.kpis import LOSSES
from v2hsim.results.outcome import RunResult
from v2hsim.views.terms import terms_of
from v2hsim.views.view import View

LOSS_NAMES = {
    "loss_inverter_clipping_kwh": "Inverter, clipping",
    "loss_inverter_conversion_kwh": "Inverter, conversion",
    "loss_inverter_standby_kwh": "Inverter, standby",
    "loss_peripherals_kwh": "Peripherals",
    "loss_wallbox_charging_kwh": "Wallbox, charging",
    "loss_wallbox_discharging_kwh": "Wallbox, discharging",
    "loss_wallbox_standby_kwh": "Wallbox, standby",
    "loss_vehicle_draw_kwh": "Car's own draw",
    "loss_vehicle_cells_kwh": "Car's cells",
    "loss_public_charging_kwh": "Public charging",
    "loss_battery_charging_kwh": "Battery, charging",
    "loss_battery_discharging_kwh": "Battery, discharging",
    "loss_battery_standby_kwh": "Battery, standby",
    "loss_battery_cells_kwh": "Battery's cells",
    "loss_curtailment_kwh": "PV curtailment",
}


class Listing(NamedTuple):
    """Named amounts in one unit. The last line of a list with `has_total` is the sum of the others."""

    title: str
    unit: str
    lines: dict[str, float]
    has_total: bool = False


def heading(run: RunResult) -> str:
    scenario, period = run.scenario, run.inputs.period
    parts = [f"Strategy {' and '.join(strategies(scenario))}" if run.inputs.has_vehicles else "No car"]
    if run.inputs.pv is None or scenario.pv.size_kwp == 0:
        parts.append("no PV")
    elif run.inputs.pv_quantity == "pv_dc_w_per_kwp" or scenario.pv.source_peak_power_kwp:
        parts.append(f"{scenario.pv.size_kwp:g} kWp")
    if run.inputs.has_vehicles:
        parts += terms_of(run.inputs).vehicles(run)
    if scenario.battery.capacity_kwh:
        parts.append(f"{scenario.battery.capacity_kwh:g} kWh battery")
    return f"{', '.join(parts)}. {period} ({period.days:.4g} days)."


def listings(run: RunResult) -> list[Listing]:
    """Where the energy came from and went, what was lost where, and what it cost."""
    value = {key: kpi or 0.0 for key, kpi in run.kpis.items()}
    terms = terms_of(run.inputs)
    stored_kwh = sum(
        value[f"{store}_end_kwh"] - value[f"{store}_start_kwh"] for store in ("vehicle", "battery")
    )
    sources = {
        "PV generator": value["pv_dc_kwh"],
        "Grid": value["grid_import_kwh"],
        "Public charging": value["public_charge_kwh"],
    }
    uses = {
        terms.load: value["load_kwh"],
        terms.driving: value["driving_kwh"],
        "Grid": value["grid_export_kwh"],
        "Losses": value["losses_kwh"],
        "Change in stores": stored_kwh,
    }
    stores = {
        f"Into the {terms.car.lower()}": value["wallbox_charge_kwh"],
        "  in emergencies": value["emergency_charge_kwh"],
        f"Out of the {terms.car.lower()}": value["wallbox_discharge_kwh"],
        "Into the battery": value["battery_charge_kwh"],
        "Out of the battery": value["battery_discharge_kwh"],
    }
    losses = {
        LOSS_NAMES[key].replace("Car", terms.car): value[key]
        for key in sorted(LOSSES, key=lambda key: -value[key])
    }
    costs = {
        "Grid import": value["import_cost_eur"],
        "Public charging": value["public_cost_eur"],
        "Demand charge": value["demand_cost_eur"],
        "Export": -value["export_revenue_eur"],
    }
    found = [
        Listing("Energy from", "kWh", _not_zero(sources)),
        Listing("Energy to", "kWh", _not_zero(uses)),
        Listing("Stores, AC side", "kWh", _not_zero(stores)),
        Listing("Losses", "kWh", _not_zero(losses)),
        Listing("Costs", "€", _not_zero(costs) | {"Net cost": value["net_cost_eur"]}, has_total=True),
    ]
    return [listing for listing in found if listing.lines]


def study_heading(view: View) -> str:
    """What was simulated: the system of a single run, or a study's runs and profiles."""
    study, result = view.study, view.result
    if study.is_single_run:
        return heading(view.run)
    profiles, of_all = (table["profile"].nunique() for table in (study.comparable(result), result.table))
    periods = dict.fromkeys(f"{run.inputs.period} ({run.inputs.period.days:.4g} days)" for run in result.runs)
    means = f", as means of {profiles} profiles" if profiles > 1 and study.averages_profiles else ""
    if profiles < of_all:
        means = f", compared on the {profiles} of {of_all} profiles that all have"
    runs = "1 run" if len(result.runs) == 1 else f"{len(result.runs)} runs"
    return f"{result.kind.capitalize()}: {runs}{means}. {' and '.join(periods)}."


def origins(runs: Sequence[RunResult]) -> list[tuple[str, str]]:
    """Each kind of input and where it came from."""
    names: dict[tuple[str, bool], dict[str, None]] = defaultdict(dict)
    for origin in (origin for run in runs for origin in run.inputs.origins):
        names[origin.kind, origin.synthetic][origin.name] = None
    return [
        (kind, "synthetic: " * synthetic + ("; ".join(found) if len(found) < 4 else f"{len(found)} files"))
        for (kind, synthetic), found in names.items()
    ]


def _not_zero(lines: dict[str, float]) -> dict[str, float]:
    return {name: amount for name, amount in lines.items() if abs(amount) > 1e-6}
