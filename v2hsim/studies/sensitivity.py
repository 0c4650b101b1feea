"""`v2hsim sensitivity`: how the saving responds to each key, one at a time or by Morris or Sobol."""

import warnings
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar

from v2hsim.core.errors import InputError, log, no_effect, suggestion
from v2hsim.core.language import tr
from v2hsim.results.hints import DataFrame, Kpis, Labels, RunResult, Scenario, StudyResult
from v2hsim.results.summary import as_text, key_name
from v2hsim.studies.options import option
from v2hsim.studies.plan import Plan, Setup, Variant
from v2hsim.studies.study import Study
from v2hsim.studies.variation import Variation, check_count, checked, vary_option
from v2hsim.views.parts import Plot, drawn_by
from v2hsim.views.wording import NOTABLE_EUR

METHODS = {"one-at-a-time": 0, "morris": 10, "sobol": 64}
"""Each with its default number of samples."""


class Sensitivity(Study):
    """Show how the saving changes with each parameter.

    Without --vary: prices, the car's draw, the control's lag, and the wallbox's standby, size and efficiency.
    """

    name = "sensitivity"
    example = 'v2hsim.sensitivity(vary={"vehicle.awake_w": [100, 200]}).summary'
    plots: ClassVar = {
        "tornado": Plot(
            drawn_by("tornado.draw"),
            "What the saving depends on",
            suits=lambda view: _has_effects(view.summary),
            needs="enough finished runs of `v2hsim sensitivity`",
        )
    }
    labels: ClassVar = {
        "total_share": "total",
        "total_ci_share": "± total",
        "first_order_share": "alone",
        "first_order_ci_share": "± alone",
    }
    meanings: ClassVar = {
        "parameter": "The scenario key that is changed.",
        "base": "The key's value in the scenario.",
        "value": "The value that is tried.",
        "sample": "The number of the combination of values that was drawn.",
        "low": "The lowest value that is tried.",
        "high": "The highest value that is tried.",
        "saving_change_eur": "How much higher the saving is than with the scenario's own values.",
        "mean_abs_effect_eur": "The mean size of the change in the saving over the key's range, by Morris.",
        "mean_effect_eur": "The mean change in the saving over the key's range, with its sign, by Morris.",
        "effect_std_eur": "How much the key's effect varies with its own value and those of the others.",
        "total_share": (
            "The share of the saving's variance that the key causes, alone or with others, by Sobol."
        ),
        "total_ci_share": "Half the 95 % confidence interval of the total share.",
        "first_order_share": "The share of the saving's variance that the key causes alone, by Sobol.",
        "first_order_ci_share": "Half the 95 % confidence interval of the share that it causes alone.",
    }

    vary: Variation | None = vary_option()
    method: str = option("How keys are varied.", default="one-at-a-time", choices=list(METHODS))
    samples: int | None = option("Morris's trajectories (10), or Sobol's base samples (64).")

    def plan(self, setup: Setup) -> Plan:
        from pydantic_core import to_jsonable_python

        from v2hsim.system import on_arrival_baseline

        if self.method not in METHODS:
            raise InputError(f"There is no method {self.method!r}. {suggestion(self.method, METHODS)}")
        base = setup.sources.located(setup.scenario).scenario
        has_prices = setup.sources.source(base, "prices") is not None
        values = checked(setup, self.vary or thesis_variation(base, has_prices))
        given = {key: to_jsonable_python(base[key]) for key in values}
        details: dict[str, Any] = {"method": self.method, "varied": list(values), "base": given}
        related = {"base": base, "baseline": on_arrival_baseline(base)}
        if self.method == "one-at-a-time":
            variants = [_variant(related, {"parameter": "base", **given}, {})]
            for key, choices in values.items():
                variants += [
                    _variant(related, {"parameter": key, **given, key: v}, {key: v}) for v in choices
                ]
            notes = [no_effect(["--samples"], "it is for morris and sobol")] * (self.samples is not None)
            return Plan(
                self.name, setup.sources, variants, setup.profiles, details, _largest_first, notes=notes
            )

        details["bounds"] = [_bounds(key, choices, given[key]) for key, choices in values.items()]
        samples = METHODS[self.method] if self.samples is None else self.samples
        details["points"] = _sample(details, samples, len(setup.profiles), base.inputs.seed)
        listed = ", ".join(key for key, choices in values.items() if len(choices) > 2)
        notes = [f"{listed}: Only the lowest and the highest value count for {self.method}."] * bool(listed)
        variants = list(_sampled(related, details))
        return Plan(self.name, setup.sources, variants, setup.profiles, details, notes=notes)

    @classmethod
    def summary(cls, result: StudyResult) -> DataFrame:
        """An interrupted study may lack the runs that its method needs. It then only lists its runs."""
        table = _changes(result) if result.details["method"] == "one-at-a-time" else _indices(result)
        return super().summary(result) if table is None else table

    @classmethod
    def sentences(cls, result: StudyResult) -> list[str]:
        table, savings = cls.summary(result), result.table.groupby("profile")["saving_eur"]
        if not _has_effects(table):
            return []
        if (savings.max() - savings.min()).max() < NOTABLE_EUR:
            return [tr("None of these parameters changes the saving.")]
        return [tr("The saving depends most on {key}.", key=key_name(table["parameter"][0]))]

    @classmethod
    def short_labels(cls, labels: Labels) -> Labels:
        """A run that changes one parameter is known by that one, and not by all that it leaves alone."""
        if (key := labels.get("parameter")) is None:
            return labels
        return {"profile": labels["profile"], "parameter": key, "value": labels.get(key, "–")}


def thesis_variation(scenario: Scenario, has_prices: bool) -> dict[str, list[Any]]:
    """The changes of Salehi (2024, section 3.2), as far as the scenario allows them."""

    def around(key: str, change: float) -> tuple[str, list[float]]:
        return key, [round(scenario[key] - change, 9), round(scenario[key] + change, 9)]

    changes: list[tuple[str, list[float]]] = []
    if not has_prices:
        changes.append(around("tariff.import_eur_per_kwh", 0.05))
    elif scenario.tariff.prices == "day-ahead":
        changes.append(around("tariff.surcharge_eur_per_kwh", round(0.05 / (1 + scenario.tariff.vat), 4)))
    else:
        log().info("Leaving out the import price. No key shifts the retail prices of a file.")
    if scenario.tariff.export != "spot":
        changes.append(around("tariff.export_eur_per_kwh", 0.02))
    for name in ("dead_time_s", "time_constant_s"):
        changes.append((f"{'control' if scenario[f'wallbox.{name}'] is None else 'wallbox'}.{name}", [3]))
    for entry in scenario.entries_in_use():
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
    from v2hsim.scenario.schema import refusal

    if reason := refusal(scenario, key, value):
        log().info("Leaving out %s = %s. %s", key, value, reason)
    return not reason and value != scenario[key]


def _variant(related: Mapping[str, Scenario], labels: dict[str, Any], settings: dict[str, Any]) -> Variant:
    """A run whose saving is compared with that of the scenario `related["base"]`."""
    others = [key for key in labels if "." in key and key not in settings]
    return Variant(labels, related["base"].with_settings(settings), related, _saving_change, others)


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

    check_count(samples * (len(details["varied"]) + 2) * profiles)
    if samples < 2 or (details["method"] == "sobol" and samples & (samples - 1)):
        raise InputError(f"--samples is {samples}. Give at least 2, and for Sobol a power of two such as 64.")
    if details["method"] == "morris":
        return morris.sample(_problem(details), samples, seed=seed).tolist()
    return sobol.sample(_problem(details), samples, calc_second_order=False, seed=seed).tolist()


def _problem(details: Mapping[str, Any]) -> dict[str, Any]:
    """The keys and their ranges as SALib takes them."""
    return {"num_vars": len(details["varied"]), "names": details["varied"], "bounds": details["bounds"]}


def _sampled(related: Mapping[str, Scenario], details: Mapping[str, Any]) -> Iterator[Variant]:
    from v2hsim.scenario.schema import is_whole_number

    for number, point in enumerate(details["points"]):
        pairs = zip(details["varied"], point, strict=True)
        chosen = {key: round(x) if is_whole_number(key) else x for key, x in pairs}
        yield _variant(related, {"sample": number, **chosen}, chosen)


def _has_effects(summary: DataFrame) -> bool:
    return "profile" not in summary


def _changes(result: StudyResult) -> DataFrame | None:
    """The change in the saving for each value tried, the largest first."""
    import pandas as pd

    # A trip file may name its own vehicle, so the profiles need not start from the same value.
    bases = [run.labels for run in result.runs if run.labels["parameter"] == "base"]
    given = result.details["base"]
    base = {key: " or ".join(sorted({as_text(each[key]) for each in bases or [given]})) for key in given}
    rows = [
        {"parameter": key, "base": base[key], "value": as_text(run.labels[key])}
        | {name: run.kpis[name] for name in ("saving_eur", "saving_change_eur")}
        for run in result.runs
        if (key := run.labels["parameter"]) != "base"
    ]
    if not rows:
        return None
    table = pd.DataFrame(rows).groupby(["parameter", "base", "value"], sort=False).mean().reset_index()
    return table.sort_values("saving_change_eur", key=abs, ascending=False, kind="stable", ignore_index=True)


def _indices(result: StudyResult) -> DataFrame | None:
    """Morris's effects, in € over each key's range, or Sobol's shares of the variance of the saving."""
    import numpy as np
    import pandas as pd
    from SALib.analyze import morris, sobol

    problem, points = _problem(result.details), np.array(result.details["points"])
    by_profile = result.table.pivot(index="sample", columns="profile", values="saving_eur")
    complete = by_profile.reindex(range(len(points))).dropna(axis="columns")
    if complete.empty:
        return None
    saving_eur = complete.mean(axis="columns").to_numpy()
    with warnings.catch_warnings():
        # A saving that never changes has no variance to share out.
        warnings.simplefilter("ignore")
        if result.details["method"] == "morris":
            found = morris.analyze(problem, points, saving_eur, seed=1)
            columns = {"mean_abs_effect_eur": "mu_star", "mean_effect_eur": "mu", "effect_std_eur": "sigma"}
        else:
            found = sobol.analyze(problem, saving_eur, calc_second_order=False, seed=1)
            columns = {"total_share": "ST", "total_ci_share": "ST_conf"}
            columns |= {"first_order_share": "S1", "first_order_ci_share": "S1_conf"}
    low, high = np.array(result.details["bounds"]).T
    indices = {name: np.nan_to_num(np.asarray(found[key], float)) for name, key in columns.items()}
    table = pd.DataFrame({"parameter": problem["names"], "low": low, "high": high, **indices})
    return table.sort_values(next(iter(columns)), ascending=False, kind="stable", ignore_index=True)
