"""Tables as people read them: plain names with units, and no more digits than matter."""

import re
from collections.abc import Mapping

import pandas as pd

from v2hsim.core.currency import in_currency
from v2hsim.core.language import number, tr, translatable
from v2hsim.economics.items import items_of
from v2hsim.results.file_format import unit_of
from v2hsim.results.hints import Study
from v2hsim.results.stored_texts import ITEMS, retold
from v2hsim.results.summary import shows_keys, value_text
from v2hsim.scenario.labels import key_help, key_label, key_unit
from v2hsim.views.glossary import FAMILIES, TERMS
from v2hsim.views.view import View
from v2hsim.views.wording import capitalised

_DECIMALS = {"fraction": 1, "years": 1, "EUR/kWh": 3, "kW": 1}
_UNITS_IN_WORDS = (translatable("years"), translatable("full cycles"))
_STORES = {"vehicle": translatable("Vehicle"), "battery": translatable("Battery")}


def stem_of(key: str) -> str:
    """The key in words, without its unit."""
    unit = unit_of(key)
    stem = key if unit == "fraction" else key.removesuffix("_" + unit.lower().replace("/", "_per_"))
    return stem.replace("_", " ")


def name_of(key: str, labels: Mapping[str, str] | None = None) -> str:
    """What people call a KPI or another column. `labels` are a study's."""
    if labels and key in labels:
        return tr(labels[key])
    if term := TERMS.get(key):
        return tr(term.name or stem_of(key), **_translated(term.labels))
    if found := _in_family(key):
        pattern, inner, values = found
        return tr(FAMILIES[pattern].name, name=inner and name_of(inner, labels), **values)
    return tr(stem_of(key))


def meaning_of(key: str, study: "type[Study] | None" = None) -> str:
    """What a KPI or another column of results is, and against which baseline. Empty if it is unknown."""
    if "." in key:
        return key_help(key) or key_label(key)
    if study and key in study.meanings:
        return tr(study.meanings[key])
    if term := TERMS.get(key):
        return tr(term.meaning, **_translated(term.labels))
    if not (found := _in_family(key)):
        return ""
    pattern, inner, values = found
    meaning = inner and meaning_of(inner, study)
    return tr(FAMILIES[pattern].meaning, meaning=meaning, **values) if meaning or not inner else ""


def _translated(labels: Mapping[str, str]) -> dict[str, str]:
    return {name: tr(label) for name, label in labels.items()}


def _in_family(key: str) -> tuple[str, str, dict[str, str]] | None:
    """Return the pattern that a key follows, the key within it if any, and the words for its other parts."""
    for pattern in FAMILIES:
        if match := re.fullmatch(pattern, key):
            values = match.groupdict()
            if store := values.get("store"):
                values["store"] = tr(_STORES[store])
            if item := values.get("item"):
                label = items_of()[item].label if item in items_of() else capitalised(item.replace("_", " "))
                values["item"] = retold(label, ITEMS)
            return pattern, values.pop("key", ""), values
    return None


def unit_text(key: str, currency: str) -> str:
    """The unit in which a KPI is shown. That of a fraction is per cent."""
    unit = unit_of(key)
    return "%" if unit == "fraction" else tr(unit) if unit in _UNITS_IN_WORDS else in_currency(unit, currency)


def title_of(key: str, currency: str, labels: Mapping[str, str] | None = None, capital: bool = False) -> str:
    """The name and unit of a KPI or a scenario key, as in "net cost, €". `labels` are a study's."""
    if "." in key and shows_keys():
        return key
    name, unit = (
        (key_label(key), key_unit(key, currency))
        if "." in key
        else (name_of(key, labels), unit_text(key, currency))
    )
    name = capitalised(name) if capital else name
    return f"{name}, {unit}" if unit else name


def formatted(
    table: pd.DataFrame, currency: str, labels: Mapping[str, str] | None = None, unit: str | None = None
) -> pd.DataFrame:
    """The table as text, with its columns of numbers in `attrs["numeric"]`. `unit` serves unnamed ones."""
    columns, numeric = dict[str, list[str]](), set()
    for key, values in table.items():
        title, own_unit = title_of(key, currency, labels), unit_of(key) or unit
        title = key if title in columns else title
        if values.dtype.kind in "if":
            numeric.add(title)
        if values.dtype.kind != "f" or "." in key or own_unit is None:
            cells = zip(values.tolist(), values.notna().tolist(), strict=True)
            columns[title] = [_cell(value, key, currency) if is_given else "–" for value, is_given in cells]
        else:
            columns[title] = amounts(values, own_unit)
    texts = pd.DataFrame(columns, dtype=str)
    texts.attrs["numeric"] = numeric
    return texts


def _cell(value: object, column: str, currency: str) -> str:
    if column == "parameter" and "." in str(value):
        return title_of(str(value), currency)
    return value_text(value, column)


def amounts(values: pd.Series, unit: str) -> list[str]:
    """The values as text, all with the same decimals."""
    scaled, decimals = displayed(values, unit)
    return [number(value, f"z.{decimals}f") if pd.notna(value) else "–" for value in scaled]


def displayed(values: pd.Series, unit: str) -> tuple[pd.Series, int]:
    """The values with fractions in per cent, and the number of decimals to show."""
    scaled = values * 100 if unit == "fraction" else values
    return scaled, _DECIMALS.get(unit, 0 if scaled.abs().max() >= 25 else 2)


def formatted_tables(view: View) -> list[tuple[str, pd.DataFrame]]:
    """The study's tables as text, each with its title."""
    tables, currency = view.study.tables(view.result), view.result.currency
    return [(title, formatted(values, currency, view.study.labels, unit)) for title, values, unit in tables]
