"""Systems side by side."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from v2hsim.inputs.profiles import GENERATED
from v2hsim.studies.plan import Plan, Setup, Variant

DEFAULT_BATTERY_KWH = 10


def plan_compare(setup: Setup) -> Plan:
    """The systems of Salehi (2024, figure 3.10), made from the scenario."""
    scenario = setup.scenario
    battery_kwh = scenario.battery.capacity_kwh or DEFAULT_BATTERY_KWH
    other = "reference" if scenario.wallbox.preset == "measured" else "measured"
    plain = scenario.with_settings({"battery.capacity_kwh": 0, "control.strategy": "v2h"})
    on_arrival = plain.with_settings({"control.strategy": "on-arrival"})
    # The other wallbox is the preset as it is, without the changes that the scenario makes to its own.
    other_wallbox = plain.model_copy(update={"wallbox": type(plain.wallbox)(preset=other)})
    systems = {
        "no PV": on_arrival.with_settings({"pv.peak_power_kwp": 0}),
        "on-arrival": on_arrival,
        "v2h": plain,
        f"v2h, {other} wallbox": other_wallbox,
        f"v2h, {battery_kwh:g} kWh battery": plain.with_settings({"battery.capacity_kwh": battery_kwh}),
    }
    variants = [Variant({"system": name}, system) for name, system in systems.items()]
    return Plan("compare", setup.sources, variants, setup.profiles or [GENERATED])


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
