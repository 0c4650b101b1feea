"""Notes on scenario keys that were set but have no effect."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from v2hsim.engine.control.strategies import STRATEGIES
from v2hsim.engine.control.strategy import Strategy
from v2hsim.results.hints import RunResult
from v2hsim.scenario.schema import Scenario


def _lacks(strategy: Strategy, run: RunResult) -> bool:
    return strategy not in run.scenario.strategies()


_DEFAULTS = Scenario()
_IN_VAIN: list[tuple[tuple[str, ...], Callable[[RunResult], bool], str]] = [
    (
        ("tariff.surcharge_eur_per_kwh", "tariff.vat"),
        lambda run: run.inputs.prices is None,
        "it applies to day-ahead prices, and there are none",
    ),
    (
        ("tariff.import_eur_per_kwh",),
        lambda run: run.inputs.prices is not None,
        "day-ahead prices replace it",
    ),
    (
        ("tariff.export_eur_per_kwh",),
        lambda run: run.scenario.tariff.export == "spot",
        "export earns the day-ahead price",
    ),
    (("battery.reserve_kwh",), lambda run: not run.scenario.battery.capacity_kwh, "there is no battery"),
    (("charging.unbroken",), lambda run: not run.vehicles, "it is for [[vehicles]]"),
    *(
        (each.keys, partial(_lacks, each), f"it is for the strategy {name}")
        for name, each in STRATEGIES.items()
    ),
]


def scenario_notes(runs: Sequence[RunResult]) -> Iterator[str]:
    """Settings that do not do what they seem to, in any of the runs."""
    for keys, is_in_vain, reason in _IN_VAIN:
        for key in keys if all(map(is_in_vain, runs)) else ():
            if any(run.scenario[key] != _DEFAULTS[key] for run in runs):
                yield f"{key}: It has no effect, as {reason}."
    for run in runs:
        entries = run.scenario.vehicle_list()
        for name, place, _ in run.inputs.vehicles:
            entry, strategy = entries[place], run.scenario.strategy_of(entries[place])
            if entry.strategy not in (None, strategy.name):
                yield f"{name}: Visitors follow solar or on-arrival, and not {entry.strategy}."
            never_sleeps = strategy.sleep_after_s is None and entry.vehicle.sleep_after_s is None
            if never_sleeps and not (
                entry.wallbox.discharge_w or strategy.charges_on_arrival or strategy.solver
            ):
                fault = f"Even at a one-way wallbox, {strategy.name} keeps a car awake."
                yield f"control.strategy: {fault} Try solar."
