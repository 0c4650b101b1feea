"""What a run has for heat and hydrogen, and its figures as short lists."""

from collections.abc import Iterator

from v2hsim.core.device import ENERGY, Entry
from v2hsim.core.language import tr, translatable
from v2hsim.devices import DEVICES
from v2hsim.hydrogen_tank import has_cyclic_start
from v2hsim.results.hints import RunResult

Figures = dict[str, tuple[float | None, int]]
"""By name: a value, and its number of decimals."""

_ENTRIES = {f"{entry.name}_w": entry for device in DEVICES for entry in device.entries}
NAMED_LOADS = {
    column: _ENTRIES.get(column, Entry(column.removesuffix("_w"), ENERGY, device.label))
    for device in DEVICES
    for column in device.load_outputs
}
"""What the flows count as house and the series do not: each series column, with its ledger entry."""
HEAT_SOURCES = {
    "heat_pump_heat_kwh": translatable("Heat pump"),
    "backup_kwh": translatable("Backup heater"),
    "fuel_cell_heat_kwh": translatable("Fuel cell"),
    "electrolyser_heat_kwh": translatable("Electrolyser"),
}
_HEAT_FROM = {
    "heat_pump_heat_kwh": translatable("From the heat pump"),
    "backup_kwh": translatable("From the backup heater"),
    "fuel_cell_heat_kwh": translatable("From the fuel cell"),
    "electrolyser_heat_kwh": translatable("From the electrolyser"),
}
_HEAT_PUMPS = {
    "air": translatable("{size:g} kW air-source heat pump"),
    "ground": translatable("{size:g} kW ground-source heat pump"),
}


def description(run: RunResult) -> Iterator[str]:
    """The machines' part of a heading."""
    scenario = run.scenario
    if run.scenario.has_heat_pump:
        yield tr(_HEAT_PUMPS[scenario.heat_pump.source], size=scenario.heat_pump.rating_w / 1000)
    if scenario.electrolyser.rating_w:
        yield tr("{size:g} kW electrolyser", size=scenario.electrolyser.rating_w / 1000)
    if scenario.has_hydrogen:
        yield tr("{size:g} kg hydrogen tank", size=scenario.hydrogen_tank.capacity_kg)
    if scenario.fuel_cell.rating_w:
        yield tr("{size:g} kW fuel cell", size=scenario.fuel_cell.rating_w / 1000)


def figures(run: RunResult, kwh_decimals: int) -> Iterator[tuple[str, str, Figures]]:
    """Title, unit and figures of each list. Without a unit, the names state theirs."""
    kpis, scenario = run.kpis, run.scenario

    def kwh(key: str) -> tuple[float, int]:
        return kpis[key], kwh_decimals

    def stack(machine: str) -> Figures:
        return {
            tr("Running, h"): (kpis[f"{machine}_h"], min(kwh_decimals, 1)),
            tr("Starts"): (kpis[f"{machine}_starts"], 0),
            tr("Life of the stack, years"): (kpis[f"{machine}_life_years"], 1),
        }

    if run.scenario.has_heat_pump:
        sources = [key for key in HEAT_SOURCES if kpis[key] or key in ("heat_pump_heat_kwh", "backup_kwh")]
        heat: Figures = {tr("Demand"): kwh("heat_demand_kwh"), "  " + tr("unmet"): kwh("unmet_heat_kwh")}
        yield tr("Heat"), "kWh", heat | {tr(_HEAT_FROM[key]): kwh(key) for key in sources}
        pump: Figures = {
            tr("Electricity, kWh"): kwh("heat_pump_kwh"),
            tr("SPF, with the heater"): (kpis["spf"], 2),
            tr("Starts"): (kpis["heat_pump_starts"], 0),
        }
        yield tr("Heat pump"), "", pump
    if scenario.has_hydrogen:
        # Balance and swing of a cyclic start are those of the first run, whose tank is never full or empty.
        if has_cyclic_start(run.scenario, run.inputs.period):
            balance, swing = tr("Balance, unlimited tank"), tr("Swing, unlimited tank")
        else:
            balance, swing = tr("Balance"), tr("Swing")
        names = {"start": tr("In the tank at the start"), "made": tr("Made"), "used": tr("Used")}
        names |= {"end": tr("In the tank at the end"), "balance": balance, "swing": swing}
        yield tr("Hydrogen"), "kg", {name: (kpis[f"hydrogen_{key}_kg"], 2) for key, name in names.items()}
    if scenario.electrolyser.rating_w:
        taken = {
            tr("Electricity, kWh"): kwh("electrolyser_kwh"),
            tr("Compressor, kWh"): kwh("compressor_kwh"),
        }
        yield tr("Electrolyser"), "", {**taken, **stack("electrolyser")}
    if scenario.fuel_cell.rating_w:
        yield tr("Fuel cell"), "", {tr("Electricity, kWh"): kwh("fuel_cell_kwh"), **stack("fuel_cell")}
