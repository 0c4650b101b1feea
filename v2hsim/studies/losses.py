"""`v2hsim losses`: the loss cascade (Salehi 2024, section 3.2), and each mechanism's Shapley share."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import combinations
from typing import ClassVar

from v2hsim.core.language import tr
from v2hsim.results.hints import DataFrame, Kpis, StudyResult
from v2hsim.results.summary import means, value_text
from v2hsim.studies.plan import Plan, Setup, Variant
from v2hsim.studies.study import Study
from v2hsim.views.parts import Plot, drawn_by
from v2hsim.views.wording import NOTABLE_EUR, money

_MEASURES = {"import": "grid_import_kwh", "export": "grid_export_kwh", "cost": "net_cost_eur"}

Subset = frozenset[str]


class LossCascade(Study):
    """Show what each loss mechanism costs."""

    name = "losses"
    example = 'v2hsim.losses().summary.set_index("step")["shapley_cost_eur"]'
    plots: ClassVar = {"waterfall": Plot(drawn_by("waterfall.draw"), "What each loss mechanism adds", "kpi")}
    labels: ClassVar = {"shapley_cost_eur": "Shapley share"}
    meanings: ClassVar = {
        "step": "The loss mechanism that the row adds to those of the rows before it.",
        "import_change_kwh": "What the mechanism adds to the import, against the row before.",
        "export_change_kwh": "What the mechanism adds to the export, against the row before.",
        "cost_change_eur": "What the mechanism adds to the net cost, against the row before.",
        "shapley_import_kwh": (
            "What the mechanism adds to the import, as the mean over all orders of the mechanisms."
        ),
        "shapley_export_kwh": (
            "What the mechanism adds to the export, as the mean over all orders of the mechanisms."
        ),
        "shapley_cost_eur": (
            "What the mechanism adds to the net cost, as the mean over all orders of the mechanisms."
        ),
    }
    compares_variants = True

    def plan(self, setup: Setup) -> Plan:
        """Each row adds one mechanism. A mechanism that the scenario switches off stays off."""
        from v2hsim.core.mechanisms import Mechanisms, switched_off

        names = tuple(Mechanisms.model_fields)
        subsets = [frozenset(on) for size in range(len(names) + 1) for on in combinations(names, size)]
        systems = {on: setup.scenario.with_settings(switched_off(set(names) - on)) for on in subsets}
        variants = [
            Variant({"step": step}, systems[frozenset(names[:n])], systems, partial(_effects, names[:n]))
            for n, step in enumerate(("lossless", *names))
        ]
        return Plan(self.name, setup.sources, variants, setup.profiles)

    @classmethod
    def summary(cls, result: StudyResult) -> DataFrame:
        levels = ["grid_export_kwh", "grid_import_kwh", "net_cost_eur"]
        changes = ["export_change_kwh", "import_change_kwh", "cost_change_eur", "shapley_cost_eur"]
        return means(cls.comparable(result), ["step"], levels + changes)

    @classmethod
    def sentences(cls, result: StudyResult) -> list[str]:
        table = cls.summary(result)
        worst, total = table.loc[table["shapley_cost_eur"].idxmax()], table["cost_change_eur"].sum()
        cost, largest = (money(amount, result.currency) for amount in (total, worst["shapley_cost_eur"]))
        if worst["shapley_cost_eur"] <= NOTABLE_EUR:
            return [tr("Losses cost {cost}.", cost=cost)]
        return [
            tr(
                "Losses cost {cost}. The largest share, {largest}, is that of {step}.",
                cost=cost,
                largest=largest,
                step=value_text(worst["step"], "step"),
            )
        ]


def shapley_share(mechanism: str, value: Mapping[Subset, float]) -> float:
    """What the mechanism adds to `value`, as the mean over all orders of adding the mechanisms."""
    others = len(max(value, key=len)) - 1
    return sum(
        (value[on | {mechanism}] - value[on]) / ((others + 1) * math.comb(others, len(on)))
        for on in value
        if mechanism not in on
    )


def _effects(mechanisms: Sequence[str], own: Kpis, systems: Mapping[Subset, Kpis]) -> Kpis:
    """What the last of `mechanisms` adds to those before it, and its Shapley shares."""
    before = systems[frozenset(mechanisms[:-1])]
    changes, shares = {}, {}
    for name, key in _MEASURES.items():
        unit = key.rpartition("_")[2]
        value = {on: kpis[key] for on, kpis in systems.items()}
        changes[f"{name}_change_{unit}"] = own[key] - before[key]
        shares[f"shapley_{name}_{unit}"] = shapley_share(mechanisms[-1], value) if mechanisms else 0.0
    return changes | shares
