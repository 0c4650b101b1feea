"""Scenario keys with several values each, as `--vary` gives them."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from itertools import islice, product
from pathlib import Path
from typing import Any

from v2hsim.core.errors import InputError
from v2hsim.core.language import number, tr
from v2hsim.results.hints import Kpis, RunResult, Scenario
from v2hsim.studies.options import option
from v2hsim.studies.plan import Plan, Setup, Variant, refuse_bound

MAX_RUNS = 200_000

Variation = Mapping[str, Iterable[Any]]


def vary_option(default: Any = None) -> Any:
    """The option `vary` of a study."""
    python = 'In Python, a dict such as {"pv.peak_power_kwp": [6, 10]}.'
    help = "Values as V1,V2,… or START:STOP:STEP."
    return option(help, "KEY=VALUES", default=default, python=python, repeatable=True, parse=parse_variation)


def all_combinations(setup: Setup, vary: Variation) -> list[dict[str, Any]]:
    """The settings of each combination of the values."""
    values = checked(setup, vary)
    check_count(math.prod(map(len, values.values())) * len(setup.profiles))
    return [dict(zip(values, choice, strict=True)) for choice in product(*values.values())]


def examining_plan(
    name: str, setup: Setup, vary: Variation | None, examine: Callable[[RunResult], Kpis]
) -> Plan:
    """The plan of a study that replays its runs: the scenario, or each combination of the values."""
    variants = []
    for chosen in all_combinations(setup, vary or {}):
        scenario = setup.scenario.with_settings(chosen) if chosen else setup.scenario
        refuse_bound(scenario, name)
        variants.append(Variant(chosen, scenario, examine=examine))
    details = {"varied": list(variants[0].labels)} if vary else {}
    return Plan(name, setup.sources, variants, setup.profiles, details)


def check_count(runs: int, or_more: bool = False) -> None:
    if runs > MAX_RUNS:
        count = tr("{count:,} or more", count=runs) if or_more else number(runs, ",")
        count = count if runs < 10**18 else tr("countless")
        raise InputError(
            tr(
                "That makes {count} runs, and the limit is {limit:,}. Take fewer values or profiles.",
                count=count,
                limit=MAX_RUNS,
            )
        )


def checked(setup: Setup, vary: Variation) -> dict[str, list[Any]]:
    """The values of each key as a plain list, each once. Refuses what cannot be varied."""
    from v2hsim.scenario.schema import dotted

    values = {}
    for key, given in dotted(vary):
        if isinstance(given, str) or not isinstance(given, Iterable):
            given = [given]
        plain = [
            value.tolist() if hasattr(value, "tolist") else value for value in islice(given, MAX_RUNS + 1)
        ]
        check_count(len(plain), or_more=True)
        plain = [str(value) if isinstance(value, Path | date) else value for value in plain]
        distinct: dict[Any, Any] = {}
        for value in plain:
            distinct.setdefault(value if isinstance(value, float | int | str) else repr(value), value)
        values[key] = list(distinct.values())
        if not values[key]:
            raise InputError(tr("{key} is varied over no values. Give at least one.", key=key))
        _check_can_vary(setup, key)
    return values


def _check_can_vary(setup: Setup, key: str) -> None:
    from v2hsim.scenario.schema import check_key

    scenario = setup.scenario
    check_key(key)
    if key == "vehicles":
        raise InputError(
            "vehicles cannot be varied as a whole. Vary a key of an entry, such as vehicles.1.count."
        )
    if key == "inputs.mobility.file":
        raise InputError(f"{key} cannot be varied. Give --mobility a folder, or give it several times.")
    if scenario.vehicles:
        _check_reaches_an_entry(scenario, key)
    elif key.startswith("mobility.") and setup.has_own_trips:
        raise InputError(
            tr("{key} shapes generated trips, but trips are given. Leave out --mobility.", key=key)
        )
    if not key.startswith("pv.") or not (quantity := setup.sources.pv_series_quantity(scenario)):
        return
    if key not in ("pv.peak_power_kwp", "pv.source_peak_power_kwp"):
        raise InputError(
            tr("{key} is part of the PV model, which a PV series replaces. Give weather instead.", key=key)
        )
    if key == "pv.peak_power_kwp" and quantity != "pv_dc_w_per_kwp" and not scenario.pv.source_peak_power_kwp:
        raise InputError(
            tr(
                "{key} cannot be varied: the PV series is in W, and the size of its plant is unknown. State "
                "it with --set pv.source_peak_power_kwp=SIZE.",
                key=key,
            )
        )


def _check_reaches_an_entry(scenario: Scenario, key: str) -> None:
    """Refuse a key that no entry of `[[vehicles]]` uses, since all runs would be the same."""
    from v2hsim.scenario.schema import entry_place
    from v2hsim.scenario.vehicles import INHERITED

    table, name = ["", *key.split(".")][-2:]
    entries, is_inherited = scenario.vehicles, key.count(".") == 1 and table in INHERITED
    if key.startswith("vehicles."):
        entries = (entries[entry_place(key, len(entries))],)
    elif is_inherited and all(name in getattr(entry, table).model_fields_set for entry in entries):
        raise InputError(
            tr(
                "{key} has no effect, as every entry sets its own. Vary vehicles.1.{key} or the like.",
                key=key,
            )
        )
    if table == "mobility" and all(entry.is_visitors or entry.trips.file for entry in entries):
        raise InputError(
            tr("{key} shapes generated trips, but here there are none. Vary another key.", key=key)
        )


def parse_variation(texts: Sequence[str]) -> dict[str, list[Any]]:
    """The values of each key, from texts such as `KEY=V1,V2` and `KEY=START:STOP:STEP`."""
    from v2hsim.scenario.toml_file import split_setting

    values: dict[str, list[Any]] = {}
    for key, text in map(split_setting, texts):
        values.setdefault(key, []).extend(_values(key, text))
    return values


def _values(key: str, text: str) -> list[Any]:
    from v2hsim.scenario.toml_file import parse_value

    if isinstance(listed := parse_value(f"[{text}]"), list) and ":" not in text:
        return listed
    if text.count(":") == 2 and not set(text) & set(",\"'"):
        return _range(key, text)
    return listed if isinstance(listed, list) else [parse_value(part, key) for part in text.split(",")]


def _range(key: str, text: str) -> list[Any]:
    from decimal import Decimal

    try:
        start, stop, step = map(Decimal, text.split(":"))
        count = math.floor(min(max((stop - start) / step, Decimal(-1)), Decimal(10**18))) + 1
    except (ArithmeticError, ValueError):
        count = 0
    if count < 1:
        raise InputError(
            tr("{key}={text} is not a range. Write START:STOP:STEP, as in 6:16:2.", key=key, text=text)
        )
    check_count(count)
    numbers = [start + step * place for place in range(count)]
    kind = int if all(each == int(each) for each in numbers) else float
    return [kind(each) for each in numbers]
