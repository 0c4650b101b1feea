"""From the ledger to the KPIs that users quote."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from v2hsim.core.device import COUNT, LOSS, SOURCE, USE, Entry, StoreKind
from v2hsim.core.timeline import Floats, Period
from v2hsim.devices import DEMAND, DEVICES, ENTRIES, STORES, flow_entries
from v2hsim.engine.account import COLUMNS, Account
from v2hsim.tariff import TariffSettings, month_shares, netting_periods

Totals = Mapping[str, float]

FLOWS = tuple(entry.column for entry in flow_entries(DEVICES))
SOURCES, USES, LOSSES = (tuple(e.column for e in ENTRIES if e.kind == kind) for kind in (SOURCE, USE, LOSS))

REFERENCE_CHARGING_EFFICIENCY = 0.93
"""Autarky counts driving as the energy that it would take from a socket. It is the same for all systems."""

BY_VEHICLE = "by_vehicle"
"""Among the further KPIs of a run, the key of those that belong to single vehicles, by their names."""


def outflow_kwh(totals: Totals, device: str) -> float:
    return sum(totals[flow] for flow in _flows(start=f"{device}_to_"))


def inflow_kwh(totals: Totals, device: str) -> float:
    return sum(totals[flow] for flow in _flows(end=f"_to_{device}_kwh"))


@cache
def _flows(start: str = "", end: str = "") -> tuple[str, ...]:
    return tuple(flow for flow in FLOWS if flow.startswith(start) and flow.endswith(end))


def self_consumption(totals: Totals) -> float | None:
    """The share of PV energy that is not exported (Salehi 2024, eq. 2.22)."""
    return 1 - totals["pv_to_grid_kwh"] / totals["pv_ac_kwh"] if totals["pv_ac_kwh"] > 0 else None


def autarky(totals: Totals) -> float | None:
    """The share of the demand that is not bought (eq. 2.23). Losses can make it negative."""
    efficiencies = {"driving_kwh": REFERENCE_CHARGING_EFFICIENCY}
    demand_kwh = sum(totals[use] / efficiencies.get(use, 1) for use in DEMAND)
    bought_kwh = outflow_kwh(totals, "grid") + totals["public_charge_kwh"]
    return 1 - bought_kwh / demand_kwh if demand_kwh > 0 else None


def costs_eur(account: Account, tariff: TariffSettings) -> dict[str, float]:
    """The bill (eq. 2.24), with demand charges, net metering and the levy on self-consumption."""
    totals = account.totals
    settled = [_energy_eur(part, account.varying, tariff) for part in _settled_apart(account, tariff)]
    import_eur, revenue = map(sum, zip(*settled, strict=True))
    used_on_site_kwh = totals["pv_ac_kwh"] - totals["pv_to_grid_kwh"]
    costs = {
        "import_cost_eur": import_eur,
        "public_cost_eur": totals["public_charge_kwh"] * tariff.public_eur_per_kwh,
        "demand_cost_eur": account.billed_kw_years * tariff.demand_eur_per_kw
        + monthly_demand_eur(account.monthly_peaks_kw, account.period, tariff),
        "self_consumption_cost_eur": max(0.0, used_on_site_kwh) * tariff.self_consumption_eur_per_kwh,
    }
    return {**costs, "export_revenue_eur": revenue, "net_cost_eur": sum(costs.values()) - revenue}


def monthly_demand_eur(peaks_kw: Floats, period: Period, tariff: TariffSettings) -> float:
    """The charge on the peak of each calendar month. Part of a month pays its share."""
    price = tariff.demand_eur_per_kw_month
    return float(peaks_kw @ month_shares(period)) * price if price else 0.0


def _settled_apart(account: Account, tariff: TariffSettings) -> list[Totals]:
    """Return the totals of each period of net metering, or without it those of the whole run."""
    if tariff.net_metering == "none":
        return [account.totals]
    numbers = netting_periods(tariff, account.period)
    sums = (account.monthly[numbers == number].sum(axis=0) for number in np.unique(numbers))
    return [dict(zip(COLUMNS, each.tolist(), strict=True)) for each in sums]


def _energy_eur(totals: Totals, varying: tuple[bool, bool], tariff: TariffSettings) -> tuple[float, float]:
    """Return what import costs and what export earns. Where a price varies, the engine has summed that.

    Net metering takes the same share off each kWh, whatever its price.
    """
    import_kwh, export_kwh = outflow_kwh(totals, "grid"), inflow_kwh(totals, "grid")
    import_varies, export_varies = varying
    cost = totals["varying_import_eur"] if import_varies else import_kwh * tariff.import_eur_per_kwh
    revenue = totals["varying_export_eur"] if export_varies else export_kwh * tariff.export_eur_per_kwh
    if tariff.net_metering != "none" and (offset_kwh := min(import_kwh, export_kwh)) > 0:
        return cost * (1 - offset_kwh / import_kwh), revenue * (1 - offset_kwh / export_kwh)
    return cost, revenue


def cheapest(accounts: Sequence[Account], tariff: TariffSettings) -> Account:
    """Return the first of the accounts with the lowest net cost."""
    if len(accounts) == 1:
        return accounts[0]
    return min(accounts, key=lambda account: costs_eur(account, tariff)["net_cost_eur"])


def throughput_kwh(totals: Totals) -> float:
    """All the energy that enters the system."""
    return sum(totals[source] for source in SOURCES) + outflow_kwh(totals, "grid")


def stored_kwh(account: Account) -> float:
    """What all stores hold more at the end than at the start."""
    return sum(end_kwh - account.start_kwh[store] for store, end_kwh in account.end_kwh.items())


def balance_error_kwh(account: Account) -> float:
    """What enters, less what is used, exported, lost and stored. Each term is summed on its own."""
    totals = account.totals
    spent_kwh = sum(totals[name] for name in USES + LOSSES) + inflow_kwh(totals, "grid")
    return throughput_kwh(totals) - spent_kwh - stored_kwh(account)


class Basis(NamedTuple):
    """What the KPIs of a run are worked out from."""

    account: Account
    totals: Totals
    costs: Mapping[str, float]
    baseline_costs: Mapping[str, float]
    """The net cost of each baseline, by the name of the saving that refers to it."""


class Kpi(NamedTuple):
    """A number that each run reports. Its name ends in its unit, and it is None where it is undefined."""

    name: str
    of: Callable[[Basis], float | None]
    heading: str = ""
    """For a column of a table, if the name without its unit will not do."""
    meaning: str = ""
    """One sentence: what it is, and against which baseline."""
    labels: Mapping[str, str] = {}
    """The labels of devices or entries that fill the placeholders of `heading` and `meaning`."""


_OF_ENTRIES = {
    "pv_dc_kwh": "What the PV modules generate, before the inverter.",
    "load_kwh": "What the household or site consumes, without vehicles and heat pump.",
    "driving_kwh": "What the trips take from the vehicles' batteries.",
    "public_charge_kwh": "What is bought at public charge points during trips.",
    "emergency_charge_kwh": (
        "What is charged whatever the surplus, to be ready for a trip or to keep the safety range."
    ),
    "shortfall_kwh": "What the vehicles lack of their target at departure, summed over all trips.",
    "scheduled_kwh": "The energy that a schedule or a controller asks the stores to take or give.",
    "heat_demand_kwh": "The heat that rooms and hot water ask for.",
    "heat_used_kwh": "The heat that rooms and hot water get.",
    "unmet_heat_kwh": "The heat that is asked for and not delivered.",
    "heat_pump_kwh": "The electricity that the heat pump takes, without the backup heater.",
    "backup_kwh": "The electricity that the backup heater turns into heat.",
    "ambient_heat_kwh": "The heat that the heat pump draws from the air or the ground.",
    "fuel_cell_kwh": "The electricity that the fuel cell makes.",
    "electrolyser_kwh": "The electricity that the electrolyser takes.",
    "trips": "The number of departures.",
    "short_trips": "The number of trips that begin with less energy than their target.",
    "over_limit_s": "How long the import is above grid.import_limit_w.",
}
"""The meanings of the ledger's entries whose label does not say it all."""


def _total(entry: Entry) -> Kpi:
    column, is_count = entry.column, entry.kind == COUNT

    def total(run: Basis) -> float:
        return round(run.totals[column]) if is_count else run.totals[column]

    if column in _OF_ENTRIES:
        return Kpi(column, total, "backup heater" if entry.name == "backup" else "", _OF_ENTRIES[column])
    if column in FLOWS:
        labels = {device.name: device.label for device in DEVICES}
        source, sink = (labels[name] for name in entry.name.split("_to_"))
        meaning = "The energy that flows on the AC side: {source} → {sink}."
        return Kpi(column, total, "{source} → {sink}", meaning, {"source": source, "sink": sink})
    if entry.kind == LOSS:
        return Kpi(
            column, total, "loss: {label}", "The energy that is lost here: {label}.", {"label": entry.label}
        )
    return Kpi(column, total, entry.label, "{label}, summed over the period.", {"label": entry.label})


def _totals(*columns: str) -> list[Kpi]:
    return [_total(entry) for column in columns for entry in ENTRIES if entry.column == column]


def _through(
    name: str, flow_kwh: Callable[[Totals, str], float], device: str, meaning: str, heading: str = ""
) -> Kpi:
    return Kpi(name, lambda run: flow_kwh(run.totals, device), heading, meaning)


def _cost(name: str, meaning: str) -> Kpi:
    return Kpi(name, lambda run: run.costs[name], meaning=meaning)


def _saving(name: str, meaning: str, heading: str = "") -> Kpi:
    def saving_eur(run: Basis) -> float | None:
        return run.baseline_costs[name] - run.costs["net_cost_eur"] if name in run.baseline_costs else None

    return Kpi(name, saving_eur, heading, meaning)


def _level(store: StoreKind, when: str) -> Kpi:
    def level(run: Basis) -> float:
        return getattr(run.account, f"{when}_kwh").get(store.name, 0.0) / store.kwh_per_unit

    heading, meaning = {
        "start": ("{store} at the start", "What this store holds at the start of the period: {store}."),
        "end": ("{store} at the end", "What this store holds at the end of the period: {store}."),
    }[when]
    return Kpi(f"{store.name}_{when}_{store.unit}", level, heading, meaning, {"store": store.label})


_NAMED = [
    Kpi("pv_ac_kwh", lambda run: run.totals["pv_ac_kwh"], "PV", "The PV energy behind the inverter."),
    *_totals("load_kwh", "driving_kwh", "public_charge_kwh"),
    _through(
        "grid_import_kwh", outflow_kwh, "grid", "The energy bought from the grid at the site.", "import"
    ),
    _through("grid_export_kwh", inflow_kwh, "grid", "The energy fed into the grid.", "export"),
    _through(
        "wallbox_charge_kwh",
        inflow_kwh,
        "wallbox",
        "The energy that goes into the wallboxes, on the AC side.",
    ),
    _through(
        "wallbox_discharge_kwh",
        outflow_kwh,
        "wallbox",
        "The energy that the wallboxes give back, on the AC side.",
    ),
    _through("battery_charge_kwh", inflow_kwh, "battery", "The energy that goes into the home battery."),
    _through("battery_discharge_kwh", outflow_kwh, "battery", "The energy that the home battery gives back."),
    *_totals("emergency_charge_kwh"),
    Kpi(
        "self_consumption",
        lambda run: self_consumption(run.totals),
        "self-consumption",
        "The share of the PV energy that is not exported.",
    ),
    Kpi(
        "autarky",
        lambda run: autarky(run.totals),
        meaning="The share of the demand, driving included, that need not be bought.",
    ),
    _cost("import_cost_eur", "What the energy from the grid costs."),
    _cost("public_cost_eur", "What charging at public charge points costs."),
    _cost("demand_cost_eur", "The demand charge on the highest quarter of an hour of import."),
    _cost("self_consumption_cost_eur", "The levy on the PV energy that is used on site."),
    _cost("export_revenue_eur", "What the export earns."),
    _cost(
        "net_cost_eur",
        "All costs of electricity in the period, less what the export earns, without investments.",
    ),
    _saving(
        "saving_eur",
        "How much lower the net cost is than with charging on arrival and no battery, at the same PV.",
    ),
    _saving(
        "saving_vs_solar_eur",
        "How much lower the net cost is than in the same system with one-way solar charging.",
        "saving vs solar",
    ),
    _saving(
        "saving_from_discharging_eur",
        "How much lower the net cost is than in the same system with the best one-way charging.",
    ),
    Kpi(
        "balance_error_kwh",
        lambda run: balance_error_kwh(run.account),
        meaning="What enters, less what is used, exported, lost and stored: a check that is near 0.",
    ),
    *_totals("pv_dc_kwh"),
    Kpi("losses_kwh", lambda run: sum(run.totals[loss] for loss in LOSSES), meaning="The sum of all losses."),
    *_totals(*LOSSES, *FLOWS),
    *(_level(store, when) for store in STORES for when in ("start", "end")),
    Kpi(
        "peak_import_kw",
        lambda run: run.account.peak_import_kw,
        meaning="The highest mean import over a quarter of an hour.",
    ),
    *_totals("over_limit_s"),
]
KPIS = {kpi.name: kpi for kpi in _NAMED}
"""Every KPI of a run, in the order of the results' columns. Each ledger entry with a label is one."""
KPIS |= {entry.column: _total(entry) for entry in ENTRIES if entry.label and entry.column not in KPIS}


def run_kpis(
    account: Account, tariff: TariffSettings, baselines: Mapping[str, Account]
) -> dict[str, float | None]:
    """Return all KPIs of a run. `baselines` holds the run that each saving refers to, by its name."""
    baseline_costs = {name: costs_eur(other, tariff)["net_cost_eur"] for name, other in baselines.items()}
    basis = Basis(account, account.totals, costs_eur(account, tariff), baseline_costs)
    of_devices = {name: value for device in DEVICES for name, value in device.kpis(account).items()}
    return {name: kpi.of(basis) for name, kpi in KPIS.items()} | of_devices
