"""Notes on scenario keys that were set but have no effect."""

from collections.abc import Callable, Iterator, Sequence

from v2hsim.inputs.roster import roster, strategies
from v2hsim.results.hints import RunResult
from v2hsim.scenario.schema import Scenario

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
    (
        ("control.discharge_to_grid", "control.notice_h"),
        lambda run: "smart" not in strategies(run.scenario),
        "it is for the strategy smart",
    ),
]


def scenario_notes(runs: Sequence[RunResult]) -> Iterator[str]:
    """Settings that do not do what they seem to, in any of the runs."""
    for keys, is_in_vain, reason in _IN_VAIN:
        for key in keys if all(map(is_in_vain, runs)) else ():
            if any(run.scenario[key] != _DEFAULTS[key] for run in runs):
                yield f"{key}: It has no effect, as {reason}."
    for run in runs:
        for each in roster(run.scenario, run.inputs):
            member = each.member
            if each.is_visitors and member.strategy not in (None, each.strategy):
                yield f"{each.name}: Visitors follow solar or on-arrival, and not {member.strategy}."
            if (
                each.strategy == "v2h"
                and not member.wallbox.discharge_w
                and member.vehicle.sleep_after_s is None
            ):
                yield "control.strategy: Even at a one-way wallbox, v2h keeps a car awake. Try solar."
