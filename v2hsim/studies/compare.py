"""Systems side by side."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from v2hsim.inputs.profiles import GENERATED
from v2hsim.results.outcome import Kpis
from v2hsim.scenario.schema import Scenario
from v2hsim.studies.plan import Plan, Setup, Variant
from v2hsim.system import with_strategy

DEFAULT_BATTERY_KWH = 10
_NOISE_EUR = 1e-6


def plan_compare(setup: Setup) -> Plan:
    """The usual systems for the scenario."""
    systems = _of_a_fleet if setup.scenario.vehicles else _of_one_car
    return Plan("compare", setup.sources, systems(setup.scenario), setup.profiles or [GENERATED])


def _of_a_fleet(scenario: Scenario) -> list[Variant]:
    """The fleet as it is, and with all its vehicles following each strategy that they can."""
    own = [member for member in scenario.members() if member.count and not member.is_visitors]
    best = "v2h" if any(member.wallbox.discharge_w for member in own) else "solar"
    battery_kwh = scenario.battery.capacity_kwh or DEFAULT_BATTERY_KWH * max(sum(m.count for m in own), 1)
    plain = scenario.with_settings({"battery.capacity_kwh": 0})
    with_battery = scenario.with_settings({"battery.capacity_kwh": battery_kwh})
    systems = {
        "no PV": with_strategy(plain, "on-arrival").with_settings({"pv.peak_power_kwp": 0}),
        **{
            name: with_strategy(plain, name) for name in ["on-arrival", "solar", best] + ["smart"] * bool(own)
        },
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
        variants.append(
            Variant({"system": name}, system, {"optimum": optimum} if same_devices else {}, _share)
        )
    return variants


def _share(own: Kpis, related: Mapping[Any, Kpis]) -> Kpis:
    """The run's saving over the largest that any control of the same devices could make."""
    baseline_eur = own["net_cost_eur"] + own["saving_eur"]
    possible_eur = baseline_eur - related["optimum"]["net_cost_eur"] if related else 0.0
    return {"possible_saving_share": own["saving_eur"] / possible_eur if possible_eur > _NOISE_EUR else None}


def plan_compare_own(setups: Mapping[str, Setup]) -> Plan:
    """The user's own scenarios. Each may name its own inputs."""
    variants = [
        Variant({"system": name}, setup.scenario, profiles=setup.profiles or [GENERATED])
        for name, setup in setups.items()
    ]
    return Plan("compare", next(iter(setups.values())).sources, variants, [])


def named(scenarios: Any) -> dict[str, Any]:
    """Scenarios under their keys, their files' stems or, failing those, their paths or numbers."""
    if isinstance(scenarios, Mapping):
        return {str(name): scenario for name, scenario in scenarios.items()}
    names = [
        Path(s).stem if isinstance(s, str | Path) else f"scenario {n}" for n, s in enumerate(scenarios, 1)
    ]
    return {name if names.count(name) == 1 else str(s): s for name, s in zip(names, scenarios, strict=True)}
