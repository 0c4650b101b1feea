"""The table that answers a study's question, made from its runs."""

import warnings
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from v2hsim.results.fleet_tables import has_fleet, vehicles_of
from v2hsim.results.outcome import StudyResult, as_text
from v2hsim.views import findings

HEADLINE = [
    "grid_import_kwh",
    "grid_export_kwh",
    "autarky",
    "net_cost_eur",
    "saving_eur",
    "saving_vs_solar_eur",
    "net_present_cost_eur",
    "net_present_value_eur",
    "max_wallbox_premium_eur",
]
_OF_FLEETS = ["peak_import_kw", "shortfall_kwh"]
"""Systems for a fleet differ in more than cost: the cheapest may be one that does not supply it."""
DISTANCE_CLASSES_KM = {
    "under 10,000 km": 10_000,
    "10,000 to 15,000 km": 15_000,
    "15,000 to 20,000 km": 20_000,
    "over 20,000 km": np.inf,
}
_TYPICAL_IN = ["driving_kwh", "grid_import_kwh", "grid_export_kwh", "saving_eur"]


def summary(study: StudyResult) -> pd.DataFrame:
    """Where a study has several profiles, its figures are their means."""
    return _SUMMARIES.get(study.kind, _runs)(study).reset_index(drop=True)


def _headline(study: StudyResult) -> list[str]:
    return [name for name in HEADLINE if name in study.table]


def _side_by_side(study: StudyResult) -> list[str]:
    return _headline(study) + _OF_FLEETS * has_fleet(study)


def _means(study: StudyResult, keys: list[str], columns: list[str]) -> pd.DataFrame:
    table = study.comparable
    # Lists cannot be grouped by, so such values become text.
    groups = [table[key].map(as_text) if table[key].dtype == object else table[key] for key in keys]
    return table[columns].groupby(groups, sort=False, dropna=False).mean().reset_index()


def _runs(study: StudyResult) -> pd.DataFrame:
    return study.table[[*study.runs[0].labels, *_headline(study)]]


def _run(study: StudyResult) -> pd.DataFrame:
    return vehicles_of(study.runs[0]) if has_fleet(study) else _runs(study)


def _batch(study: StudyResult) -> pd.DataFrame:
    rows = []
    for name, group in _groups(study):
        for figure in _headline(study):
            values = group[figure].dropna()
            if len(values):
                quantiles = {f"p{q}": values.quantile(q / 100) for q in (10, 50, 90)}
                spread = {"mean": values.mean(), "std": values.std(ddof=min(len(values) - 1, 1)), **quantiles}
                about = {"group": name, "profiles": len(group), "representative": representative(group)}
                rows.append({"figure": figure, **about, **spread})
    return pd.DataFrame(rows).sort_values(
        "figure", key=lambda names: names.map(HEADLINE.index), kind="stable"
    )


def _groups(study: StudyResult) -> Iterator[tuple[str, pd.DataFrame]]:
    table = study.table
    annual_km = table["distance_km"] * [365 / run.inputs.period.days for run in study.runs]
    distance = pd.cut(annual_km, [-1, *DISTANCE_CLASSES_KM.values()], labels=list(DISTANCE_CLASSES_KM))
    yield "all", table
    for classes in (table["household"], table["vehicle"], distance):
        yield from (
            (str(name), group)
            for name, group in table.groupby(classes, observed=True)
            if name and len(group) < len(table)
        )


def representative(group: pd.DataFrame) -> str:
    """The profile nearest to the group's means of energy need, import, export and saving (Salehi 2024, 3.2).

    Each of the four counts in units of its standard deviation.
    """
    values = group[_TYPICAL_IN]
    scores = ((values - values.mean()) / values.std().where(values.std() > 1e-9)).fillna(0)
    return str(group.loc[(scores**2).sum(axis=1).idxmin(), "profile"])


def _sweep(study: StudyResult) -> pd.DataFrame:
    return _means(study, study.details["varied"], _side_by_side(study))


def _compare(study: StudyResult) -> pd.DataFrame:
    return _means(study, ["system"], [*_side_by_side(study), *study.table.filter(["possible_saving_share"])])


def _losses(study: StudyResult) -> pd.DataFrame:
    changes = ["export_change_kwh", "import_change_kwh", "cost_change_eur", "shapley_cost_eur"]
    return _means(study, ["step"], ["grid_export_kwh", "grid_import_kwh", "net_cost_eur", *changes])


def _sensitivity(study: StudyResult) -> pd.DataFrame:
    if study.details["method"] != "one-at-a-time":
        return _indices(study)
    # A trip file may name its own vehicle, so the profiles need not start from the same value.
    bases = [run.labels for run in study.runs if run.labels["parameter"] == "base"] or [study.details["base"]]
    base = {key: " or ".join(sorted({as_text(each[key]) for each in bases})) for key in study.details["base"]}
    rows = [
        {"parameter": key, "base": base[key], "value": as_text(run.labels[key])}
        | {name: run.kpis[name] for name in ("saving_eur", "saving_change_eur")}
        for run in study.runs
        if (key := run.labels["parameter"]) != "base"
    ]
    if not rows:
        return _runs(study)
    means = pd.DataFrame(rows).groupby(["parameter", "base", "value"], sort=False).mean().reset_index()
    return means.sort_values("saving_change_eur", key=abs, ascending=False, kind="stable")


def _indices(study: StudyResult) -> pd.DataFrame:
    """Morris's effects, in € over each key's range, or Sobol's shares of the variance of the saving."""
    from SALib.analyze import morris, sobol

    names, points = study.details["varied"], np.array(study.details["points"])
    by_profile = study.table.pivot(index="sample", columns="profile", values="saving_eur")
    complete = by_profile.reindex(range(len(points))).dropna(axis="columns")
    if complete.empty:
        return _runs(study)
    saving_eur = complete.mean(axis="columns").to_numpy()
    problem = {"num_vars": len(names), "names": names, "bounds": study.details["bounds"]}
    with warnings.catch_warnings():
        # A saving that never changes has no variance to share out.
        warnings.simplefilter("ignore")
        if study.details["method"] == "morris":
            found = morris.analyze(problem, points, saving_eur, seed=1)
            columns = {"mean_abs_effect_eur": "mu_star", "mean_effect_eur": "mu", "effect_std_eur": "sigma"}
        else:
            found = sobol.analyze(problem, saving_eur, calc_second_order=False, seed=1)
            columns = {"total_share": "ST", "total_ci_share": "ST_conf"}
            columns |= {"first_order_share": "S1", "first_order_ci_share": "S1_conf"}
    low, high = np.array(study.details["bounds"]).T
    indices = {name: np.nan_to_num(np.asarray(found[key], float)) for name, key in columns.items()}
    table = pd.DataFrame({"parameter": names, "low": low, "high": high, **indices})
    return table.sort_values(next(iter(columns)), ascending=False, kind="stable")


_SUMMARIES: dict[str, Callable[[StudyResult], pd.DataFrame]] = {
    "run": _run,
    "batch": _batch,
    "sweep": _sweep,
    "sensitivity": _sensitivity,
    "losses": _losses,
    "compare": _compare,
    **findings.SUMMARIES,
}
