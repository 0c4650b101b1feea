"""The value of a parameter at which the scenario draws level with one-way solar charging."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise
from statistics import fmean
from typing import Any

from v2hsim.core.errors import InputError
from v2hsim.inputs.profiles import GENERATED
from v2hsim.inputs.roster import strategies
from v2hsim.scenario.schema import Scenario, field_of, is_whole_number, refusal
from v2hsim.studies.batch import checked
from v2hsim.studies.plan import Plan, Setup, Variant
from v2hsim.studies.runner import Execution, execute
from v2hsim.studies.tasks import prepare

_FACTORS = (0, 0.25, 0.5, 1, 2, 4, 16)
_FROM_NOTHING = (0, 0.01, 0.1, 1, 10, 100, 1000, 10_000)
_PRECISION = 1e-3
_DIGITS = 4
_CENT = 0.01


def plan_breakeven(setup: Setup, key: str, values: Sequence[Any], how: Execution) -> Plan:
    """Searches, and plans the run at the value found or, if there is none, at the one that comes closest."""
    scenario, profiles = setup.scenario, setup.profiles or [GENERATED]
    if strategies(scenario) == ["solar"]:
        raise InputError("breakeven compares with the strategy solar. Set another control.strategy.")
    if key.startswith(("economics.", "ageing.", "outage.")):
        raise InputError(
            f"{key} does not change the yearly bill, which breakeven compares. Vary another key, or see "
            "max_wallbox_premium_eur in `v2hsim economics`."
        )
    ((key, tried),) = checked(setup, {key: values or _ladder(scenario, key)}).items()
    if len(tried) < 2 or any(
        isinstance(value, bool) or not isinstance(value, int | float) for value in tried
    ):
        raise InputError(
            f"breakeven needs a key that is a number, alone or with a range as in {key}=LOW,HIGH."
        )

    @cache
    def saving_eur(value: float) -> float:
        variant = Variant({key: value}, scenario.with_settings({key: value}))
        study = execute(
            Plan("breakeven", setup.sources, [variant], profiles), Execution(how.jobs, how.scheduler)
        )
        return fmean(run.kpis["saving_vs_solar_eur"] for run in study.runs)

    def crosses(span: tuple[float, float]) -> bool:
        """Where a key switches discharging off, the two draw level without one ever being ahead."""
        return min(map(saving_eur, span)) <= 0 and max(map(saving_eur, span)) > _CENT

    if not values:
        # The ladder may go beyond what the trips allow, as with a range that exceeds the battery.
        tried = [value for value in tried if _can_run(setup, key, value)] or tried
    own = scenario[key] or 0
    spans = sorted(pairwise(sorted(tried)), key=lambda span: min(abs(span[0] - own), abs(span[1] - own)))
    crossing = next(filter(crosses, spans), None)
    found = crossing and _root(saving_eur, *crossing, is_whole_number(key))
    value = min(tried, key=lambda value: abs(saving_eur(value))) if found is None else found
    variant = Variant(
        {key: value},
        scenario.with_settings({key: value}),
        derive=lambda own, related: {"breakeven_value": found},
    )
    details: dict[str, Any] = {"varied": [key], "searched": [min(tried), max(tried)]}
    if crossing:
        details["pays"] = "below" if saving_eur(crossing[0]) > saving_eur(crossing[1]) else "above"
    else:
        details["is_ahead"] = max(map(saving_eur, tried)) > _CENT
    return Plan("breakeven", setup.sources, [variant], profiles, details)


def _ladder(scenario: Scenario, key: str) -> list[Any]:
    """Values around the scenario's own, as far as the key allows them."""
    own = scenario[key]
    if isinstance(own, bool) or not isinstance(own, int | float | None):
        return [own]
    rungs = [own * factor for factor in _FACTORS] if own else list(_FROM_NOTHING)
    highest = min((rule.le for rule in field_of(key).metadata if hasattr(rule, "le")), default=max(rungs))
    rungs = [round(rung) if is_whole_number(key) else min(rung, highest) for rung in rungs]
    return [rung for rung in rungs if not refusal(scenario, key, rung)] or [own]


def _can_run(setup: Setup, key: str, value: float) -> bool:
    variants = [Variant({}, setup.scenario.with_settings({key: value}))]
    try:
        prepare(Plan("breakeven", setup.sources, variants, setup.profiles or [GENERATED]))
    except InputError:
        return False
    return True


def _root(function: Callable[[float], float], low: float, high: float, whole: bool) -> float:
    from scipy.optimize import brentq

    if whole:
        return round(brentq(lambda value: function(round(value)), low, high, xtol=0.25))
    root = brentq(function, low, high, xtol=_PRECISION * (high - low) / 10, rtol=_PRECISION)
    return min(max(float(f"{root:.{_DIGITS}g}"), low), high)
