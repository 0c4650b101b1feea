"""Results in words and a few short lists, for the terminal and the report alike."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from v2hsim.inputs.roster import roster, strategies
from v2hsim.kpis import LOSSES
from v2hsim.results import findings
from v2hsim.results.findings import fleet
from v2hsim.results.findings.economics import tally
from v2hsim.results.findings.wording import euros
from v2hsim.results.investment import is_appraised
from v2hsim.results.outcome import RunResult, StudyResult, as_text, describe
from v2hsim.results.summary import summary
from v2hsim.results.terms import terms_of

_SHORT_DAYS = 90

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
    parts = [f"Strategy {_strategy(run)}" if run.inputs.has_vehicles else "No car"]
    if run.inputs.pv is None or scenario.pv.size_kwp == 0:
        parts.append("no PV")
    elif run.inputs.pv_quantity == "pv_dc_w_per_kwp" or scenario.pv.source_peak_power_kwp:
        parts.append(f"{scenario.pv.size_kwp:g} kWp")
    if run.inputs.fleet:
        parts += fleet.description(run)
    elif run.inputs.has_vehicles:
        parts += [f"{scenario.vehicle.capacity_kwh:g} kWh car", f"{scenario.wallbox.preset} wallbox"]
    if scenario.battery.capacity_kwh:
        parts.append(f"{scenario.battery.capacity_kwh:g} kWh battery")
    return f"{', '.join(parts)}. {period} ({period.days:.4g} days)."


def _strategy(run: RunResult) -> str:
    return " and ".join(strategies(run.scenario))


def listings(run: RunResult) -> list[Listing]:
    """Where the energy came from and went, what was lost where, and what it cost."""
    value = {key: figure or 0.0 for key, figure in run.figures.items()}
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


def verdict(run: RunResult) -> list[str]:
    """What the system saves, in sentences."""
    figures = run.figures
    baseline = "charging on arrival" if run.inputs.has_vehicles else "the same house"
    baseline += " without a battery" * (run.scenario.battery.capacity_kwh > 0 or not run.inputs.has_vehicles)
    saving_eur = figures["saving_eur"]
    sentences = [] if saving_eur is None else [f"{saves(saving_eur).capitalize()} {baseline}."]
    sentences += _split([run])
    if sentences and run.inputs.has_vehicles and run.inputs.period.days < _SHORT_DAYS:
        sentences.append(
            "So short a period skews the saving: charging on arrival starts with a full battery."
        )
    shares = {"autarky": figures["autarky"], "self-consumption": figures["self_consumption"]}
    if defined := [f"{name} {share * 100:.1f} %" for name, share in shares.items() if share is not None]:
        sentences.append(", ".join(defined).capitalize() + ".")
    if run.inputs.fleet:
        sentences += fleet.answer(run)
    elif figures["short_trips"]:
        sentences.append(
            f"{figures['short_trips']:.0f} of {figures['trips']:.0f} trips began short of their target."
        )
    if figures["over_limit_s"]:
        sentences.append(f"The import was over its limit for {figures['over_limit_s']:.0f} s.")
    return sentences


def _split(runs: Sequence[RunResult]) -> list[str]:
    """Which part of the saving one-way solar charging would make too, and which is left to discharging."""
    scenario = runs[0].scenario
    if not runs[0].inputs.has_vehicles or runs[0].figures.get("saving_vs_solar_eur") is None:
        return []
    total, rest = (fmean(run.figures[key] for run in runs) for key in ("saving_eur", "saving_vs_solar_eur"))
    timing = "One-way charging at the right time" + ", with the battery," * (
        scenario.battery.capacity_kwh > 0
    )
    car, others = terms_of(runs[0].inputs).car.lower(), set(strategies(scenario)) - {"solar"}
    if not others:
        return [f"{timing} makes all of that: the {car} never discharges."]
    if "on-arrival" in others:
        return [f"It {saves(rest)} one-way solar charging."]
    cause = "Discharging" if others == {"v2h"} else "Planning ahead and discharging"
    enrolled = roster(scenario, runs[0].inputs)
    if all(each.member.vehicle.sleep_after_s is None for each in enrolled) and others == {"v2h"}:
        cause += f", and keeping the {car} awake for it,"
    effect = "saves" if total >= rest else "costs"
    first = f"{timing} {effect} {euros(abs(total - rest))}."
    return [first, f"{cause} {'adds' if rest >= 0 else 'takes away'} {euros(abs(rest))}."]


def _breakeven(study: StudyResult) -> list[str]:
    (key,), run = study.details["varied"], study.runs[0]
    strategy, value = "The fleet" if run.inputs.fleet else _strategy(run), as_text(run.labels[key])
    if "pays" in study.details:
        return [
            f"{strategy} draws level with solar at {key} = {value}, and pays {study.details['pays']} that."
        ]
    low, high = study.details["searched"]
    closest = saves(study.table["saving_vs_solar_eur"].mean())
    return [
        f"{strategy} does not draw level with solar for {key} from {low:g} to {high:g}.",
        f"At {value} it comes closest, and {closest} solar.",
    ]


def saves(saving_eur: float) -> str:
    """The start of a comparison, to be followed by what is compared with."""
    amount = euros(abs(saving_eur))
    return f"saves {amount} against" if saving_eur > -0.005 else f"costs {amount} more than"


def study_heading(study: StudyResult) -> str:
    profiles = study.table["profile"].nunique()
    periods = list(
        dict.fromkeys(f"{run.inputs.period} ({run.inputs.period.days:.4g} days)" for run in study.runs)
    )
    means = (
        f", as means of {profiles} profiles" if profiles > 1 and study.kind not in ("batch", "peak") else ""
    )
    runs = "1 run" if len(study.runs) == 1 else f"{len(study.runs)} runs"
    return f"{study.kind.capitalize()}: {runs}{means}. {' and '.join(periods)}."


def answer(study: StudyResult) -> list[str]:
    """What the study found, in sentences."""
    if study.kind == "run":
        return verdict(study.runs[0])
    if study.kind in findings.ANSWERS:
        return findings.ANSWERS[study.kind](study)
    table = study.table if study.kind == "batch" else summary(study)
    invested = tally(study) if is_appraised(study.runs[0]) else []
    if study.kind == "batch":
        low, high = table["saving_eur"].min(), table["saving_eur"].max()
        mean = saves(table["saving_eur"].mean())
        wins = (table["saving_vs_solar_eur"] > 0).sum()
        overall = f"On average it {mean} charging on arrival (savings: {euros(low)} to {euros(high)})."
        return [
            overall,
            *_split(study.runs),
            f"It beats solar for {wins} of {len(table)} profiles.",
            *invested,
        ]
    if study.kind == "breakeven":
        return _breakeven(study)
    if study.kind == "losses":
        worst, total = table.loc[table["shapley_cost_eur"].idxmax()], table["cost_change_eur"].sum()
        share = euros(worst["shapley_cost_eur"])
        return [f"Losses cost {euros(total)}. The largest share, {share}, is that of {worst['step']}."]
    if study.kind == "sensitivity":
        return [f"The saving depends most on {table['parameter'][0]}."] if "parameter" in table else []
    if "possible_saving_share" in table:
        table = table[table["system"] != "optimum"] if len(table) > 1 else table
    best = table.loc[table["net_present_cost_eur" if invested else "net_cost_eur"].idxmin()]
    name = describe({key: best[key] for key in study.details.get("varied", ["system"])})
    if invested:
        cost = euros(best["net_present_cost_eur"])
        return [f"The net present cost is lowest, {cost}, with {name}.", *invested]
    lacking_kwh = round(best.get("shortfall_kwh", 0), 1)
    return [
        f"The net cost is lowest, {euros(best['net_cost_eur'])}, with {name}. Investments are not counted.",
        *[f"There, the fleet leaves {lacking_kwh} kWh short in all."] * bool(lacking_kwh),
        *fleet.visitors_caveat(study.runs),
    ]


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
