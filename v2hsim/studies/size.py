"""The search for the system with the lowest life-cycle cost."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from v2hsim.core.errors import InputError
from v2hsim.economics.inventory import devices
from v2hsim.inputs.profiles import GENERATED
from v2hsim.results.outcome import Kpis, RunResult
from v2hsim.scenario.schema import Scenario
from v2hsim.studies.batch import Variation, check_count, plan_sweep
from v2hsim.studies.candidates import Candidate, completed, usual_candidates
from v2hsim.studies.economics import appraised
from v2hsim.studies.plan import Plan, Setup, Variant


def plan_size(setup: Setup, vary: Variation | None = None, min_autarky: float | None = None) -> Plan:
    """The candidates share one baseline, and go without those of the two savings."""
    if setup.scenario.vehicles:
        raise InputError(
            "size takes at most one car. With [[vehicles]], give the sizes yourself, as in "
            "sweep --economics --set economics.baseline=grid --vary pv.peak_power_kwp=50,100."
        )
    if min_autarky is not None and not 0 <= min_autarky <= 1:
        raise InputError(f"The least autarky is {min_autarky:g}. Give a fraction, such as 0.8 for 80 %.")
    base, profiles = setup.scenario, setup.profiles or [GENERATED]
    base = base.with_settings({"economics.baseline": base.economics.baseline or "grid"})
    chosen = [dict(v.labels) for v in plan_sweep(setup, vary).variants] if vary else _usual(setup)
    candidates = _distinct([completed(base, candidate) for candidate in chosen], base, list(chosen[0]))
    check_count(len(candidates) * len(profiles))

    derive = partial(_feasible, min_autarky)
    variants = [Variant(each, base.with_settings(each), derive=derive) for each in candidates]
    _refuse_quotes([variant.scenario for variant in variants])
    details = {"varied": list(candidates[0]), "chosen": list(chosen[0]), "min_autarky": min_autarky}
    plan = Plan("size", setup.sources, variants, profiles, details, _best_first, with_savings=False)
    return appraised(plan)


def _usual(setup: Setup) -> list[Candidate]:
    # A scenario without PV would bring no PV series to judge the candidates by.
    with_pv = setup.scenario.with_settings({"pv.peak_power_kwp": setup.scenario.pv.size_kwp or 1})
    _, inputs = setup.sources.gather(with_pv, (setup.profiles or [GENERATED])[0])
    candidates = usual_candidates(setup.scenario, inputs)
    if len(candidates) < 2:
        raise InputError("Nothing is left to size. Remove a price_eur from [economics], or give --vary.")
    return candidates


def _distinct(candidates: Sequence[Candidate], base: Scenario, chosen: list[str]) -> list[Candidate]:
    """Each candidate once, and without the keys that merely follow and never leave the scenario's value."""
    keys = [
        key for key in candidates[0] if key in chosen or any(each[key] != base[key] for each in candidates)
    ]
    shortened = ({key: each[key] for key in keys} for each in candidates)
    return list({repr(each): each for each in shortened}.values())


def _refuse_quotes(scenarios: Sequence[Scenario]) -> None:
    """With one price for all its sizes, the largest device would always win."""
    names: dict[tuple[str, float], str] = {}
    for scenario in scenarios:
        for device in devices(scenario, [scenario.wallbox]):
            quote_eur = scenario[key := f"economics.{device.kind}.price_eur"]
            if quote_eur is not None and names.setdefault((key, quote_eur), device.name) != device.name:
                raise InputError(
                    f"{key} is the price of one size, but the size varies. Remove it, and set "
                    f"economics.{device.kind}.fixed_eur and the price per unit beside it."
                )


def _feasible(min_autarky: float | None, own: Kpis, _related: Mapping[Any, Kpis]) -> Kpis:
    return {"feasible": int(min_autarky is None or (own["autarky"] or 0.0) >= min_autarky)}


def _best_first(run: RunResult) -> tuple[float, float]:
    return -run.kpis["feasible"], run.kpis["net_present_cost_eur"]
