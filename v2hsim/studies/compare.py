"""`v2hsim compare`: systems side by side."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import field
from pathlib import Path
from typing import Any, ClassVar

from v2hsim.results.hints import DataFrame, Kpis, Scenario, StudyResult
from v2hsim.results.summary import means, side_by_side
from v2hsim.studies.options import ScenarioSource, option
from v2hsim.studies.plan import Plan, Setup, Variant
from v2hsim.studies.study import Study
from v2hsim.views.parts import Plot, drawn_by

DEFAULT_BATTERY_KWH = 10
_NOISE_EUR = 1e-6


class Compare(Study, kw_only=False):
    """Set systems side by side.

    Two or more scenario files are compared with each other. From one, or none, the usual systems are made.
    """

    name = "compare"
    example = 'v2hsim.compare().summary.set_index("system")["net_cost_eur"]'
    plots: ClassVar = {"systems": Plot(drawn_by("spread.systems"), "The systems side by side", "kpi")}
    labels: ClassVar = {"possible_saving_share": "of possible"}
    compares_variants = True

    scenario: ScenarioSource = field(default=None, init=False)  # `scenarios` takes its place
    scenarios: ScenarioSource | Sequence[ScenarioSource] | Mapping[str, ScenarioSource] = option(
        "A TOML file or a Scenario, a list of them, or a dict of them by name.",
        "[SCENARIO.toml]...",
        repeatable=True,
        parse=lambda files: files[0] if len(files) == 1 else files,
    )

    def setup(self, scenario: ScenarioSource = None) -> Setup:
        first: Any = next(iter(_named(self.scenarios).values()), self.scenarios)
        return super().setup(first)

    def plan(self, setup: Setup) -> Plan:
        variants = []
        for name, scenario in _named(self.scenarios).items():
            own = super().setup(scenario)
            variants.append(Variant({"system": name}, own.scenario, profiles=own.profiles))
        usual = _of_a_fleet if setup.scenario.vehicles else _of_one_car
        return Plan(self.name, setup.sources, variants or usual(setup.scenario), setup.profiles)

    @classmethod
    def summary(cls, result: StudyResult) -> DataFrame:
        kpis = [*side_by_side(result), *result.table.filter(["possible_saving_share"])]
        return means(cls.comparable(result), ["system"], kpis)

    @classmethod
    def sentences(cls, result: StudyResult) -> list[str]:
        from v2hsim.views.sentences import cheapest

        table = cls.summary(result)
        if "possible_saving_share" in table and len(table) > 1:
            bounds = [run.labels["system"] for run in result.runs if run.scenario.strategies()[0].solver]
            table = table[~table["system"].isin(bounds)]
        return cheapest(result, table, ["system"])


def _of_a_fleet(scenario: Scenario) -> list[Variant]:
    """The fleet as it is, and with all its vehicles following each strategy that they can."""
    from v2hsim.system import with_strategy

    own = [member for member in scenario.members() if member.count and not member.is_visitors]
    best = "v2h" if any(member.wallbox.discharge_w for member in own) else "solar"
    strategies = ["on-arrival", "solar", best] + ["smart"] * bool(own)
    battery_kwh = scenario.battery.capacity_kwh or DEFAULT_BATTERY_KWH * max(sum(m.count for m in own), 1)
    plain = scenario.with_settings({"battery.capacity_kwh": 0})
    with_battery = scenario.with_settings({"battery.capacity_kwh": battery_kwh})
    systems = {
        "no PV": with_strategy(plain, "on-arrival").with_settings({"pv.peak_power_kwp": 0}),
        **{name: with_strategy(plain, name) for name in strategies},
        f"{best}, {battery_kwh:g} kWh battery": with_strategy(with_battery, best),
    }
    if scenario.model_dump() not in (system.model_dump() for system in systems.values()):
        systems["as given"] = scenario
    return [Variant({"system": name}, system) for name, system in systems.items()]


def _of_one_car(scenario: Scenario) -> list[Variant]:
    """The systems of Salehi (2024, figure 3.10), and the other strategies for the scenario's own devices."""
    battery_kwh = scenario.battery.capacity_kwh or DEFAULT_BATTERY_KWH
    other = "reference" if scenario.wallbox.preset == "measured" else "measured"
    plain = scenario.with_settings({"battery.capacity_kwh": 0, "control.strategy": "v2h"})
    on_arrival = plain.with_settings({"control.strategy": "on-arrival"})
    # The other wallbox is the preset as it is, without the changes that the scenario makes to its own.
    other_wallbox = plain.model_copy(update={"wallbox": type(plain.wallbox)(preset=other)})
    with_battery = f", {battery_kwh:g} kWh battery"
    own_battery = with_battery if scenario.battery.capacity_kwh else ""
    systems = {
        "no PV": on_arrival.with_settings({"pv.peak_power_kwp": 0}),
        "on-arrival": on_arrival,
        "v2h": plain,
        f"v2h, {other} wallbox": other_wallbox,
        f"v2h{with_battery}": plain.with_settings({"battery.capacity_kwh": battery_kwh}),
        **{
            name + own_battery: scenario.with_settings({"control.strategy": name})
            for name in ("solar", "smart", "optimum")
        },
    }
    optimum, variants = systems["optimum" + own_battery], []
    for name, system in systems.items():
        same_devices = all(getattr(system, part) == getattr(scenario, part) for part in ("pv", "wallbox"))
        same_devices &= system.battery.capacity_kwh == scenario.battery.capacity_kwh
        related = {"optimum": optimum} if same_devices else {}
        variants.append(Variant({"system": name}, system, related, _share))
    return variants


def _share(own: Kpis, related: Mapping[Any, Kpis]) -> Kpis:
    """The run's saving over the largest that any control of the same devices could make."""
    baseline_eur = own["net_cost_eur"] + own["saving_eur"]
    possible_eur = baseline_eur - related["optimum"]["net_cost_eur"] if related else 0.0
    return {"possible_saving_share": own["saving_eur"] / possible_eur if possible_eur > _NOISE_EUR else None}


def _named(scenarios: Any) -> dict[str, Any]:
    """A list or dict of scenarios by name: a key, a file's stem, or else a path or number. One gives {}."""
    from v2hsim.scenario.schema import Scenario

    if isinstance(scenarios, Scenario | str | Path | None):
        return {}
    if isinstance(scenarios, Mapping):
        return {str(name): scenario for name, scenario in scenarios.items()}
    names = [
        Path(s).stem if isinstance(s, str | Path) else f"scenario {n}" for n, s in enumerate(scenarios, 1)
    ]
    return {name if names.count(name) == 1 else str(s): s for name, s in zip(names, scenarios, strict=True)}
