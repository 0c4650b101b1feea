"""Building blocks for the summaries of studies: names of runs, headline KPIs and means."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from v2hsim.core.language import SOURCE_LANGUAGE, current_language, number, tr
from v2hsim.results.hints import DataFrame, Labels, StudyResult
from v2hsim.results.stored_texts import CELLS, retold

HEADLINE = ["grid_import_kwh", "grid_export_kwh", "autarky"]
HEADLINE += ["net_cost_eur", "saving_eur", "saving_vs_solar_eur", "saving_from_discharging_eur"]
HEADLINE += ["net_present_cost_eur", "net_present_value_eur", "max_wallbox_premium_eur"]
"""The KPIs that a table shows unless its study chooses others."""
_as_typed = ContextVar("keys_as_typed", default=False)


def as_text(value: Any) -> str:
    """A label's value for people to read."""
    value = value.item() if getattr(value, "shape", None) == () else value
    if isinstance(value, float):
        return f"{value:.12g}"
    return value if isinstance(value, str) else json.dumps(value)


def run_name(labels: Labels) -> str:
    """A run's name, which no other run of its study has. It is stored, so it is the same in any language."""
    return ", ".join(as_text(v) if "." not in key else f"{key}={as_text(v)}" for key, v in labels.items())


@contextmanager
def with_keys_as_typed() -> Iterator[None]:
    """Within the block, texts name scenario keys as they are typed in the terminal, and not by label."""
    token = _as_typed.set(True)
    try:
        yield
    finally:
        _as_typed.reset(token)


def shows_keys() -> bool:
    return _as_typed.get()


def key_name(key: str) -> str:
    """What a text calls a scenario key."""
    from v2hsim.scenario.labels import key_label

    return key if shows_keys() else key_label(key)


def value_text(value: Any, column: str | None = None) -> str:
    """`as_text` in the current language. `column` says which of the package's own words it may be."""
    value = value.item() if getattr(value, "shape", None) == () else value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return number(value, ".12g" if isinstance(value, float) else "")
    if current_language() != SOURCE_LANGUAGE and isinstance(value, list | tuple):
        return f"[{'; '.join(map(value_text, value))}]"  # commas are decimal signs here
    return retold(as_text(value), CELLS.get(column, ()) if column is not None else ())


def setting_value(key: str, value: Any, currency: str = "€") -> str:
    """A scenario key's value, with its unit unless the key is shown, which states it."""
    from v2hsim.scenario.labels import key_unit

    if shows_keys():
        return as_text(value)
    if value is None or value != value:  # NaN is the None of a table
        return tr("not set")
    return f"{value_text(value)} {key_unit(key, currency)}".rstrip()


def describe(labels: Labels, currency: str = "€") -> str:
    """A run's labels for people to read, as in "PV peak power 10 kWp"."""
    if "." in str(labels.get("parameter")):
        labels = {**labels, "parameter": key_name(labels["parameter"])}
    between = "=" if shows_keys() else " "
    return ", ".join(
        key_name(key) + between + setting_value(key, value, currency)
        if "." in key
        else value_text(value, key)
        for key, value in labels.items()
    )


def headline(result: StudyResult) -> list[str]:
    """The keys of `HEADLINE` that the result has. That of discharging needs a vehicle that may."""
    names = [name for name in HEADLINE if name in result.table]
    return [name for name in names if "discharging" not in name or result.table[name].notna().any()]


def side_by_side(result: StudyResult) -> list[str]:
    """The KPIs by which systems are compared. A fleet's cheapest system may be one that leaves it short."""
    return headline(result) + ["peak_import_kw", "shortfall_kwh"] * any(run.vehicles for run in result.sample)


def means(runs: DataFrame, labels: list[str], kpis: list[str]) -> DataFrame:
    """A row for each combination of the values of `labels`, with the mean of each KPI over the profiles."""
    # Lists cannot be grouped by, so such values become text.
    groups = [runs[key].map(as_text) if runs[key].dtype == object else runs[key] for key in labels]
    return runs[kpis].groupby(groups, sort=False, dropna=False).mean().reset_index()


def varied_keys(result: StudyResult) -> list[str]:
    """The keys of --vary, for a study that also works without it."""
    return result.details.get("varied", [])


def extremes(summary: DataFrame, labels: list[str], kpi: str, currency: str) -> list[tuple[float, str]]:
    """The lowest and the highest value of a KPI in a table of `means`, each with its row's name."""
    rows = summary[kpi].idxmin(), summary[kpi].idxmax()
    return [
        (summary[kpi][row], describe({key: summary[key][row] for key in labels}, currency)) for row in rows
    ]


def representative(runs: DataFrame) -> int:
    """The number of the run nearest to the means of driving, import, export and saving (Salehi 2024, 3.2).

    Each of the four counts in units of its standard deviation.
    """
    values = runs[["driving_kwh", "grid_import_kwh", "grid_export_kwh", "saving_eur"]]
    scores = ((values - values.mean()) / values.std().where(values.std() > 1e-9)).fillna(0)
    return int((scores**2).sum(axis=1).idxmin())
