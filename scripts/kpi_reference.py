"""The manual's page of KPIs, from their declarations."""

import re
from collections.abc import Iterable

from scripts.markdown_parts import table
from v2hsim.core.currency import in_currency
from v2hsim.results.file_format import unit_of
from v2hsim.studies import STUDIES, Study
from v2hsim.views.glossary import FAMILIES, GROUPS
from v2hsim.views.presentation import meaning_of, name_of

INTRODUCTION = """# KPIs

These are the columns of `runs` and `summary`, and the keys of `--json`. A key ends in its unit. Amounts of
money are in the scenario's currency. Fractions are shown in per cent only in tables for people.
The [results file](results-file.md#series) lists the columns of a time series.
"""


def page() -> str:
    """Return the page, with a table for each group of KPIs and for each study that has its own."""
    sections = [INTRODUCTION, *(_section(title, keys) for title, keys in GROUPS.items())]
    sections += [
        _section(f"Only in `{name}`", study.meanings, study)
        for name, study in STUDIES.items()
        if study.meanings
    ]
    rows = [(_spelled(pattern), _with_capitals(term.meaning)) for pattern, term in FAMILIES.items()]
    return "\n".join([*sections, _table("Keys that are made of others", ("key", "meaning"), rows)])


def _section(title: str, keys: Iterable[str], study: type[Study] | None = None) -> str:
    labels = study.labels if study else None
    rows = [
        (f"`{key}`", name_of(key, labels), in_currency(unit_of(key), "€"), meaning_of(key, study))
        for key in keys
    ]
    return _table(title, ("key", "name", "unit", "meaning"), rows)


def _spelled(pattern: str) -> str:
    """Return a pattern of keys with a word in capitals for each part that varies."""
    return "`" + re.sub(r"\(\?P<(\w+)>[^)]*\)", lambda part: part[1].upper(), pattern) + "`"


def _with_capitals(meaning: str) -> str:
    return meaning.format(
        meaning="the same as KEY.", store="STORE (`vehicle` or `battery`)", item="ITEM", entry="ENTRY"
    )


def _table(title: str, header: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    return f"## {title}\n\n{table(header, rows)}"
