"""The last outcomes side by side: the inputs in which they differ, their answers and their KPIs."""

from collections.abc import Mapping, Sequence

import pandas as pd

from v2hsim.app.fields import with_unit
from v2hsim.app.keys import Key
from v2hsim.app.questions import FIRST, LAST, VARIED, VEHICLES
from v2hsim.app.work import Outcome
from v2hsim.core.language import tr


def comparison(outcomes: Sequence[Outcome], keys: Mapping[str, Key]) -> pd.DataFrame:
    """Return a table of texts, with a column for each outcome."""
    rows: dict[str, list[str]] = {}
    for name in dict.fromkeys(name for outcome in outcomes for name in outcome.values):
        key = keys.get(name, Key(name, "", "text"))
        if name in (FIRST, LAST):
            key = Key(key.name, "")
        texts = [_input(outcome, name, key, keys) for outcome in outcomes]
        if len(set(texts)) > 1:
            rows[with_unit(key.name, key)] = texts
    rows[tr("Answer")] = [" ".join(outcome.results.answer[:1]) for outcome in outcomes]
    for place, outcome in enumerate(outcomes):
        for kpi in outcome.results.headline.itertuples():
            title = f"{kpi.name[:1].upper()}{kpi.name[1:]}, {kpi.unit}".removesuffix(", ")
            rows.setdefault(title, ["–"] * len(outcomes))[place] = kpi.text
    titles = [tr("Result {number}", number=outcome.number) for outcome in outcomes]
    return pd.DataFrame([[name, *texts] for name, texts in rows.items()], columns=["", *titles])


def _input(outcome: Outcome, name: str, key: Key, keys: Mapping[str, Key]) -> str:
    if name not in outcome.values:
        return tr("Default") if outcome.study else "–"
    value = outcome.values[name]
    if name in (FIRST, LAST):  # each outcome may have varied another parameter
        return keys.get(outcome.values.get(VARIED, ""), key).with_unit(value)
    return key.text(len(value) if name == VEHICLES else value)
