"""Notes on scenario keys that were set but have no effect."""

from collections.abc import Iterator, Sequence

from v2hsim.engine.control.strategies import STRATEGIES
from v2hsim.results.hints import RunResult
from v2hsim.scenario.schema import Scenario

_DEFAULTS = Scenario()


def _unused_keys(run: RunResult) -> dict[str, str]:
    """Return the scenario keys that have no effect on a run, each with the reason."""
    scenario, unused = run.scenario, dict[str, str]()
    if run.inputs.prices is None:
        reason = "it applies to day-ahead prices, and there are none"
        unused |= {"tariff.surcharge_eur_per_kwh": reason, "tariff.vat": reason}
    else:
        unused["tariff.import_eur_per_kwh"] = "day-ahead prices replace it"
    if scenario.tariff.export == "spot":
        unused["tariff.export_eur_per_kwh"] = "export earns the day-ahead price"
    if not scenario.battery.capacity_kwh:
        unused["battery.reserve_kwh"] = "there is no battery"
    if not run.vehicles:
        unused["charging.unbroken"] = "it is for [[vehicles]]"
    followed = scenario.strategies()
    for strategy in (each for each in STRATEGIES.values() if each not in followed):
        unused |= dict.fromkeys(strategy.keys, f"it is for the strategy {strategy.name}")
    return unused


def scenario_notes(runs: Sequence[RunResult]) -> Iterator[str]:
    """Settings that do not do what they seem to, in any of the runs."""
    unused = [_unused_keys(run) for run in runs]
    for key, reason in unused[0].items() if runs else ():
        if all(key in each for each in unused) and any(run.scenario[key] != _DEFAULTS[key] for run in runs):
            yield f"{key}: It has no effect, as {reason}."
    for run in runs:
        for vehicle, entry in zip(run.inputs.vehicles, run.inputs.entries(run.scenario), strict=True):
            strategy = run.scenario.strategy_of(entry)
            if entry.strategy not in (None, strategy.name):
                yield f"{vehicle.name}: Visitors follow solar or on-arrival, and not {entry.strategy}."
            never_sleeps = strategy.sleep_after_s is None and entry.vehicle.sleep_after_s is None
            is_fine = entry.wallbox.discharge_w or strategy.charges_on_arrival or strategy.solver
            if never_sleeps and not is_fine:
                fault = f"Even at a one-way wallbox, {strategy.name} keeps a car awake."
                yield f"control.strategy: {fault} Try solar."
