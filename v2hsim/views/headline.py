"""The KPIs at the top of a study's results, and all its tables by title."""

import pandas as pd

from v2hsim.core.language import tr, translatable
from v2hsim.results.file_format import unit_of
from v2hsim.views import overview
from v2hsim.views.presentation import amounts, formatted_tables, meaning_of, name_of, unit_text
from v2hsim.views.view import View

_COLUMNS = ["name", "value", "text", "unit", "spread", "meaning"]
_RUNS_FOR_DECILES = 10


def headline_kpis(view: View) -> pd.DataFrame:
    """A row for each of the study's headline KPIs: the savings first, and of those that from discharging."""
    study, rows = view.study, {}
    table = study.tiles(view.result).dropna(axis="columns", how="all").astype(float)
    has_deciles = len(table) >= _RUNS_FOR_DECILES
    tail = 0.1 * has_deciles
    spread = translatable("8 in 10: {low} to {high}") if has_deciles else translatable("all: {low} to {high}")
    for key in sorted(table, key=lambda key: ("discharging" not in key, not key.startswith("saving"))):
        values, name = table[key], name_of(key, study.labels)
        text, low, high = amounts(
            pd.Series([values.mean(), *values.quantile([tail, 1 - tail])]), unit_of(key)
        )
        rows[key] = {
            "name": name if low == high else tr("mean {name}", name=name),
            "value": values.mean(),
            "text": text,
            "unit": unit_text(key, view.result.currency),
            "spread": "" if low == high else tr(spread, low=low, high=high),
            "meaning": meaning_of(key, study),
        }
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="kpi", dtype=str), _COLUMNS)


def tables_by_title(view: View) -> dict[str, pd.DataFrame]:
    """The study's tables as text, and before them the listings of a single run. Equal titles are numbered."""
    listings = overview.listings(view.run) if view.study.is_single_run else []
    tables: dict[str, pd.DataFrame] = {}
    for title, cells in [*((each.title, _as_table(each)) for each in listings), *formatted_tables(view)]:
        unique, count = (title := title or tr("Summary")), 1
        while unique in tables:
            unique = f"{title} ({(count := count + 1)})"
        tables[unique] = cells
    return tables


def _as_table(listing: overview.Listing) -> pd.DataFrame:
    amount = listing.unit or tr("value")
    cells = pd.DataFrame(listing.texts().items(), columns=[tr("item"), amount], dtype=str)
    cells.attrs["numeric"] = {amount}
    return cells
