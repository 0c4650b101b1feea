"""The loss cascade (Salehi 2024, section 3.2), and each mechanism's Shapley share."""

from collections.abc import Mapping
from functools import partial
from itertools import combinations
from math import comb

from v2hsim.core.mechanisms import Mechanisms, switched_off
from v2hsim.inputs.profiles import GENERATED
from v2hsim.results.outcome import Kpis
from v2hsim.studies.plan import Plan, Setup, Variant

MECHANISMS = tuple(Mechanisms.model_fields)
_MEASURES = {"import": "grid_import_kwh", "export": "grid_export_kwh", "cost": "net_cost_eur"}

Subset = frozenset[str]


def plan_losses(setup: Setup) -> Plan:
    """One row for each step. A mechanism that the scenario switches off stays off."""
    scenario = setup.scenario
    subsets = [frozenset(on) for size in range(len(MECHANISMS) + 1) for on in combinations(MECHANISMS, size)]
    systems = {on: scenario.with_settings(switched_off(set(MECHANISMS) - on)) for on in subsets}
    variants = [
        Variant({"step": step}, systems[frozenset(MECHANISMS[:count])], systems, partial(_effects, count))
        for count, step in enumerate(("lossless", *MECHANISMS))
    ]
    return Plan("losses", setup.sources, variants, setup.profiles or [GENERATED])


def shapley_share(mechanism: str, value: Mapping[Subset, float]) -> float:
    """What the mechanism adds to `value`, as the mean over all orders of adding the mechanisms."""
    others = len(max(value, key=len)) - 1
    return sum(
        (value[on | {mechanism}] - value[on]) / ((others + 1) * comb(others, len(on)))
        for on in value
        if mechanism not in on
    )


def _effects(count: int, own: Kpis, systems: Mapping[Subset, Kpis]) -> Kpis:
    """What the step that has the first `count` mechanisms adds."""
    before = systems[frozenset(MECHANISMS[: max(count - 1, 0)])]
    changes, shares = {}, {}
    for name, key in _MEASURES.items():
        unit = key.rpartition("_")[2]
        value = {on: figures[key] for on, figures in systems.items()}
        changes[f"{name}_change_{unit}"] = own[key] - before[key]
        shares[f"shapley_{name}_{unit}"] = shapley_share(MECHANISMS[count - 1], value) if count else 0.0
    return changes | shares
