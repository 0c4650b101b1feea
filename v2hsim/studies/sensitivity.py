"""How the saving responds to each parameter: one at a time, or all together by Morris or Sobol."""

import logging
from collections.abc import Mapping
from typing import Any

from pydantic_core import to_jsonable_python

from v2hsim.core.errors import InputError, suggestion
from v2hsim.inputs.profiles import GENERATED
from v2hsim.results.outcome import Kpis, RunResult
from v2hsim.scenario.schema import Scenario, is_whole_number, refusal
from v2hsim.studies.batch import Variation, check_count, checked
from v2hsim.studies.plan import Plan, Setup, Variant
from v2hsim.system import on_arrival_baseline

DEFAULT_SAMPLES = {"one-at-a-time": 0, "morris": 10, "sobol": 64}


def thesis_variation(scenario: Scenario, has_prices: bool) -> dict[str, list[Any]]:
    """The changes of Salehi (2024, section 3.2), as far as the scenario allows them."""

    def around(key: str, change: float) -> tuple[str, list[float]]:
        return key, [round(scenario[key] - change, 9), round(scenario[key] + change, 9)]

    changes: list[tuple[str, list[float]]] = [
        around("tariff.surcharge_eur_per_kwh", round(0.05 / (1 + scenario.tariff.vat), 4))
        if has_prices
        else around("tariff.import_eur_per_kwh", 0.05)
    ]
    if scenario.tariff.export != "spot":
        changes.append(around("tariff.export_eur_per_kwh", 0.02))
    for name in ("dead_time_s", "time_constant_s"):
        changes.append((f"{'control' if scenario[f'wallbox.{name}'] is None else 'wallbox'}.{name}", [3]))
    # In a fleet, each entry has values of its own to start from.
    entries = [f"vehicles.{number}." for number, entry in enumerate(scenario.vehicles, 1) if entry.count]
    for entry in entries or [""]:
        changes += [
            around(f"{entry}vehicle.awake_w", 50),
            (f"{entry}wallbox.standby_w", [scenario[f"{entry}wallbox.standby_w"] / 2]),
            around(f"{entry}wallbox.charge_w", 3000),
            around(f"{entry}wallbox.discharge_w", 3000),
            around(f"{entry}wallbox.efficiency_shift", 0.02),
        ]
    allowed = {key: [value for value in values if _allows(scenario, key, value)] for key, values in changes}
    return {key: values for key, values in allowed.items() if values}


def _allows(scenario: Scenario, key: str, value: Any) -> bool:
    if reason := refusal(scenario, key, value):
        logging.getLogger("v2hsim").info("Leaving out %s = %s. %s", key, value, reason)
    return not reason and value != scenario[key]


def plan_sensitivity(setup: Setup, vary: Variation | None, method: str, samples: int | None) -> Plan:
    if method not in DEFAULT_SAMPLES:
        raise InputError(f"There is no method {method!r}. {suggestion(method, DEFAULT_SAMPLES)}")
    base, profiles = setup.scenario, setup.profiles or [GENERATED]
    values = checked(setup, vary or thesis_variation(base, setup.has_prices))
    as_given = {key: to_jsonable_python(base[key]) for key in values}
    details: dict[str, Any] = {"method": method, "varied": list(values), "base": as_given}
    if method == "one-at-a-time":
        variants = [_variant(base, {"parameter": "base", **as_given}, {})]
        for key, choices in values.items():
            variants += [_variant(base, {"parameter": key, **as_given, key: v}, {key: v}) for v in choices]
        return Plan("sensitivity", setup.sources, variants, profiles, details, _largest_first)

    details["bounds"] = [_bounds(key, choices, as_given[key]) for key, choices in values.items()]
    points = _sample(details, samples or DEFAULT_SAMPLES[method], len(profiles), base.inputs.seed)
    variants = []
    for number, point in enumerate(points):
        chosen = {key: round(x) if is_whole_number(key) else x for key, x in zip(values, point, strict=True)}
        variants.append(_variant(base, {"sample": number, **chosen}, chosen))
    return Plan("sensitivity", setup.sources, variants, profiles, details | {"points": points})


def _variant(base: Scenario, labels: dict[str, Any], settings: dict[str, Any]) -> Variant:
    related = {"base": base, "baseline": on_arrival_baseline(base)}
    others = [key for key in labels if "." in key and key not in settings]
    return Variant(labels, base.with_settings(settings), related, _saving_change, others)


def _saving_change(own: Kpis, related: Mapping[Any, Kpis]) -> Kpis:
    base_saving_eur = related["baseline"]["net_cost_eur"] - related["base"]["net_cost_eur"]
    return {"saving_change_eur": own["saving_eur"] - base_saving_eur}


def _largest_first(run: RunResult) -> float:
    return -abs(run.kpis["saving_change_eur"])


def _bounds(key: str, values: list[Any], base: Any) -> list[float]:
    """From the lowest value to the highest. A single value spans the range from the scenario's own."""
    values = values if len(values) > 1 else [*values, base]
    if any(isinstance(v, bool) or not isinstance(v, int | float) for v in values) or len(set(values)) < 2:
        raise InputError(f"Morris and Sobol need a range of numbers for {key}. Write it as {key}=LOW,HIGH.")
    return [min(values), max(values)]


def _sample(details: Mapping[str, Any], samples: int, profiles: int, seed: int) -> list[list[float]]:
    from SALib.sample import morris, sobol

    count = len(details["varied"])
    problem = {"num_vars": count, "names": details["varied"], "bounds": details["bounds"]}
    check_count(samples * (count + 2) * profiles)
    if samples < 2 or (details["method"] == "sobol" and samples & (samples - 1)):
        raise InputError(f"--samples is {samples}. Give at least 2, and for Sobol a power of two such as 64.")
    if details["method"] == "morris":
        return morris.sample(problem, samples, seed=seed).tolist()
    return sobol.sample(problem, samples, calc_second_order=False, seed=seed).tolist()
