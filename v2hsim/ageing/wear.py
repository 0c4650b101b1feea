"""From the stress on each store to its lost capacity and what that costs, beside those of a baseline."""

from collections.abc import Mapping
from typing import Protocol

from v2hsim.ageing import lfp, nmc
from v2hsim.ageing.stress import Cycles, Dwell, Stress, histories, stress_of
from v2hsim.core.timeline import Floats
from v2hsim.engine.replay import replay_of
from v2hsim.inputs.bundle import Inputs
from v2hsim.scenario.ageing import AgeingSettings
from v2hsim.scenario.schema import Scenario
from v2hsim.system import build_case

STORES = ("vehicle", "battery")
_ZERO_CELSIUS_K = 273.15


class CellModel(Protocol):
    """The ageing model of a cell chemistry. Losses follow a power law in time, or in full cycles."""

    CALENDAR_EXPONENT: float
    CYCLE_EXPONENT: float

    def calendar_loss(self, dwell: Dwell, temperature_k: float) -> Floats: ...

    def cycle_loss(self, cycles: Cycles) -> Floats: ...


MODELS: Mapping[str, CellModel] = {"lfp": lfp, "nmc": nmc}
_MODEL_KPIS = [f"{model}_{kpi}" for model in MODELS for kpi in ("fade_share", "annual_wear_eur")]


def accumulated(losses: Floats, exponent: float, repeats: float) -> float:
    """The loss after all entries, `repeats` times over, from what each would cost a new cell.

    Each entry continues along its own curve from the loss so far. For a power law, their order is irrelevant.
    """
    return float((repeats * (losses ** (1 / exponent)).sum()) ** exponent)


def fade(model: CellModel, stress: Stress, temperature_c: float, repeats: float) -> float:
    """The share of the capacity that time and cycles take together."""
    by_time = model.calendar_loss(stress.dwell, temperature_c + _ZERO_CELSIUS_K)
    calendar = accumulated(by_time, model.CALENDAR_EXPONENT, repeats)
    return min(calendar + accumulated(model.cycle_loss(stress.cycles), model.CYCLE_EXPONENT, repeats), 1.0)


def annual_wear_eur(fade_share: float, new_eur: float, settings: AgeingSettings) -> float:
    """The cells lose their value in step with their capacity, until the end of their life."""
    return new_eur * fade_share / (1 - settings.end_of_life_share) / settings.horizon_years


def wear_kpis(
    scenario: Scenario, inputs: Inputs, baseline: Scenario, baseline_inputs: Inputs
) -> dict[str, float | None]:
    """Return each store's wear, and how much of it is extra. A KPI is None if its store is absent."""
    own = _wear(scenario, inputs, scenario.ageing)
    is_same = (baseline, baseline_inputs) == (scenario, inputs)
    other = own if is_same else _wear(baseline, baseline_inputs, scenario.ageing)
    found: dict[str, float | None] = {}
    for store in STORES:
        for name in ("full_cycles", "mean_soc", *_MODEL_KPIS):
            value, usual = own.get((store, name)), other.get((store, name))
            found[f"{store}_{name}"] = value
            found[f"{store}_extra_{name}"] = None if value is None or usual is None else value - usual
    return found


def _wear(scenario: Scenario, inputs: Inputs, settings: AgeingSettings) -> dict[tuple[str, str], float]:
    case, entries = build_case(scenario, inputs), scenario.vehicle_list()
    capacity_kwh = {
        "vehicle": sum(entries[each.entry].vehicle.capacity_kwh for each in inputs.vehicles),
        "battery": scenario.battery.capacity_kwh,
    }
    eur_per_kwh = {"vehicle": settings.vehicle_eur_per_kwh, "battery": settings.battery_eur_per_kwh}
    found: dict[tuple[str, str], float] = {}
    if not any(capacity_kwh.values()):
        return found
    for store, history in histories(case, replay_of(case)).items():
        if not capacity_kwh[store]:
            continue
        stress, new_eur = stress_of(history), capacity_kwh[store] * eur_per_kwh[store]
        found[store, "full_cycles"], found[store, "mean_soc"] = stress.full_cycles, stress.mean_soc
        for name, model in MODELS.items():
            lost = fade(model, stress, settings.temperature_c, settings.horizon_years / inputs.period.years)
            found[store, f"{name}_fade_share"] = lost
            found[store, f"{name}_annual_wear_eur"] = annual_wear_eur(lost, new_eur, settings)
    return found
