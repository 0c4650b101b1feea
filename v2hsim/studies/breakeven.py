"""`v2hsim breakeven`: the value of a key at which the scenario draws level with one-way solar charging."""

from collections.abc import Callable
from functools import cache
from itertools import pairwise
from typing import Any, ClassVar

from v2hsim.core.errors import InputError
from v2hsim.core.language import tr, translatable
from v2hsim.results.hints import Scenario, StudyResult
from v2hsim.results.summary import key_name, setting_value, shows_keys
from v2hsim.studies.options import option
from v2hsim.studies.plan import Plan, Setup, Variant
from v2hsim.studies.study import Study
from v2hsim.studies.variation import checked, parse_variation
from v2hsim.views.wording import saves

_FACTORS = (0, 0.25, 0.5, 1, 2, 4, 16)
_FROM_NOTHING = (0, 0.01, 0.1, 1, 10, 100, 1000, 10_000)
_PRECISION = 1e-3
_DIGITS = 4
_CENT = 0.01


class Breakeven(Study):
    """Find the value at which V2H draws level with solar charging.

    The result is the run at that value. If there is none, its KPI breakeven_value is undefined.
    """

    name = "breakeven"
    example = 'v2hsim.breakeven(vary="vehicle.awake_w", between=(0, 300)).runs["breakeven_value"]'
    meanings: ClassVar = {
        "breakeven_value": (
            "The value of the varied key at which the system costs as much as with one-way solar charging."
        )
    }
    json_object = True

    vary: str = option("The parameter, and where to search.", "KEY[=LOW,HIGH]", default=...)
    between: tuple[float, float] | None = option("The range to search, if `vary` is only a key.", flag=None)

    def plan(self, setup: Setup) -> Plan:
        """Search, and plan the run at the value found or, if there is none, at the one that comes closest."""
        scenario, (key, tried) = setup.scenario, self._values(setup)

        @cache
        def saving_eur(value: float) -> float:
            result = self.trial(setup, Variant({key: value}, scenario.with_settings({key: value})))
            return float(result.table["saving_vs_solar_eur"].mean())

        def crosses(pair: tuple[float, float]) -> bool:
            """Where a key switches discharging off, the two draw level without one ever being ahead."""
            return min(map(saving_eur, pair)) <= 0 and max(map(saving_eur, pair)) > _CENT

        own = scenario[key] or 0
        pairs = sorted(pairwise(sorted(tried)), key=lambda pair: min(abs(pair[0] - own), abs(pair[1] - own)))
        crossing = next(filter(crosses, pairs), None)
        found = crossing and _root(saving_eur, *crossing, key)
        at = {key: min(tried, key=lambda value: abs(saving_eur(value))) if found is None else found}
        variant = Variant(at, scenario.with_settings(at), derive=lambda *_: {"breakeven_value": found})
        details: dict[str, Any] = {"varied": [key], "searched": [min(tried), max(tried)]}
        if crossing:
            details["pays"] = "below" if saving_eur(crossing[0]) > saving_eur(crossing[1]) else "above"
        else:
            details["is_ahead"] = max(map(saving_eur, tried)) > _CENT
        return Plan(self.name, setup.sources, [variant], setup.profiles, details)

    def _values(self, setup: Setup) -> tuple[str, list[float]]:
        """The key, and the values between which to look for a change of sign."""
        given = parse_variation([self.vary]) if "=" in self.vary else {self.vary.strip(): self.between or ()}
        ((key, values),) = given.items()
        if self.between is not None and list(self.between) != list(values):
            raise InputError(f"Both vary and between give a range for {key}. Keep one of them.")
        if [each.name for each in setup.scenario.strategies()] == ["solar"]:
            raise InputError("breakeven compares with the strategy solar. Set another control.strategy.")
        if key.startswith(("economics.", "ageing.", "outage.")):
            raise InputError(
                f"{key} does not change the yearly bill, which breakeven compares. Vary another key, or see "
                "max_wallbox_premium_eur in `v2hsim economics`."
            )
        ((key, tried),) = checked(setup, {key: values or _ladder(setup.scenario, key)}).items()
        if len(tried) < 2 or any(isinstance(v, bool) or not isinstance(v, int | float) for v in tried):
            raise InputError(
                f"breakeven needs a key that is a number, alone or with a range as in {key}=LOW,HIGH."
            )
        # The ladder may go beyond what the trips allow, as with a range that exceeds the battery.
        return key, tried if values else [value for value in tried if _can_run(setup, key, value)] or tried

    @classmethod
    def sentences(cls, result: StudyResult) -> list[str]:
        from v2hsim.views.terms import terms_of

        details, run = result.details, result.runs[0]
        (key,), searched = details["varied"], details["searched"]
        low, high = (
            f"{each:g}" if shows_keys() else setting_value(key, each, run.currency) for each in searched
        )
        value = setting_value(key, run.labels[key], run.currency)
        about = {"subject": terms_of(run).subject(run), "key": key_name(key)}
        if details.get("pays") == "below":
            return [
                tr(
                    "{subject} draws level with solar at {key} = {value}, and pays below that.",
                    value=value,
                    **about,
                )
            ]
        if "pays" in details:
            return [
                tr(
                    "{subject} draws level with solar at {key} = {value}, and pays above that.",
                    value=value,
                    **about,
                )
            ]
        finding = (
            translatable("{subject} always beats solar for {key} from {low} to {high}.")
            if details["is_ahead"]
            else translatable("{subject} never beats solar for {key} from {low} to {high}.")
        )
        saving = saves(result.table["saving_vs_solar_eur"].mean(), run.currency, tr("solar"))
        return [
            tr(finding, low=low, high=high, **about),
            tr("At {value} it comes closest, and {saves}.", value=value, saves=saving),
        ]


def _ladder(scenario: Scenario, key: str) -> list[Any]:
    """Values around the scenario's own, as far as the key allows them."""
    from v2hsim.scenario.schema import field_of, is_whole_number, refusal

    own = scenario[key]
    if isinstance(own, bool) or not isinstance(own, int | float | None):
        return [own]
    rungs = [own * factor for factor in _FACTORS] if own else list(_FROM_NOTHING)
    highest = min((rule.le for rule in field_of(key).metadata if hasattr(rule, "le")), default=max(rungs))
    rungs = [round(rung) if is_whole_number(key) else min(rung, highest) for rung in rungs]
    return [rung for rung in rungs if not refusal(scenario, key, rung)] or [own]


def _can_run(setup: Setup, key: str, value: float) -> bool:
    from v2hsim.studies.tasks import prepare

    variants = [Variant({}, setup.scenario.with_settings({key: value}))]
    try:
        prepare(Plan(Breakeven.name, setup.sources, variants, setup.profiles))
    except InputError:
        return False
    return True


def _root(function: Callable[[float], float], low: float, high: float, key: str) -> float:
    from scipy.optimize import brentq

    from v2hsim.scenario.schema import is_whole_number

    if is_whole_number(key):
        return round(brentq(lambda value: function(round(value)), low, high, xtol=0.25))
    root = brentq(function, low, high, xtol=_PRECISION * (high - low) / 10, rtol=_PRECISION)
    return min(max(float(f"{root:.{_DIGITS}g}"), low), high)
