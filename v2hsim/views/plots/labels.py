"""The wording of labels: names and units in place of keys, and numbers in the current language."""

import textwrap
from collections.abc import Iterable
from typing import Any

from v2hsim.core import language
from v2hsim.core.language import date_text, tr
from v2hsim.core.timeline import Period
from v2hsim.results import summary
from v2hsim.results.hints import Labels
from v2hsim.results.stored_texts import KINDS, retold
from v2hsim.scenario.labels import choice_labels, key_label, key_unit
from v2hsim.views.presentation import title_of
from v2hsim.views.view import View


def printable(text: str) -> str:
    """Replace control characters, which SVG cannot hold, with spaces."""
    return "".join(character if character.isprintable() else " " for character in text)


def fitted(text: str, width: int, lines: int = 2) -> str:
    """Wrap a user's text to fit a box. If need be, cut its middle, as names mostly differ at their ends."""
    text, room = printable(text), width * lines
    if len(text) > room:
        text = f"{text[: room // 2 - 1]}…{text[-(room // 2) :]}"
    return textwrap.fill(text, width)


def number(value: float, largest: float, sign: str = "") -> str:
    """A value with as many decimals as the `largest` beside it calls for."""
    decimals = 0 if abs(largest) >= 100 else 1 if abs(largest) >= 10 else 2
    return language.number(value, f"{sign}z,.{decimals}f").replace("-", "−")


def period_text(period: Period) -> str:
    start, end = (date_text(time, tr("yyyy-MM-dd HH:mm")) for time in (period.start, period.end))
    return tr("{start} to {end}", start=start, end=end)


def axis_label(key: str, view: View) -> str:
    """The name and the unit of a KPI or a scenario key."""
    return title_of(key, view.result.currency, view.study.labels, capital=True)


def value_text(value: Any, key: str = "") -> str:
    """A label's value, with the language's numbers."""
    value = value.item() if getattr(value, "shape", None) == () else value
    if isinstance(value, bool):
        return tr("on") if value else tr("off")
    if isinstance(value, int | float):
        return language.number(value, ".12g")
    if isinstance(value, list | tuple):
        return f"[{separator().join(map(value_text, value))}]"
    if value is None:
        return tr("not set")
    if "." not in key:
        return summary.value_text(value, key or None)
    return (choice_labels(key) or {}).get(text := summary.as_text(value), text)


def separator() -> str:
    """What stands between numbers. A comma would not do where it is the decimal sign."""
    return "; " if "," in language.number(0.5) else ", "


def run_name(labels: Labels, view: View) -> str:
    """A run's labels, with each key's name and unit."""
    parts, changed = [], labels.get("parameter")
    for key, value in labels.items():
        if "." in key and changed not in (None, key):
            continue  # A run that changes one parameter is known by that one.
        if "." in key:
            parts.append(
                f"{key_label(key)} {value_text(value, key)} {key_unit(key, view.result.currency)}".rstrip()
            )
        elif key == "step":
            parts.append(step_name(value))
        elif key == "parameter":
            parts += [tr("base")] * (value == "base")
        else:
            parts.append(value_text(value, key))
    return separator().join(parts)


def input_names(kinds: Iterable[str]) -> str:
    return ", ".join(retold(kind, KINDS) for kind in dict.fromkeys(kinds))


def step_name(step: str) -> str:
    """The name of a step of the loss cascade."""
    names = {
        "lossless": tr("Lossless"),
        "sizing": tr("Sizing"),
        "conversion": tr("Conversion"),
        "control": tr("Control"),
        "standby": tr("Standby"),
        "vehicle_draw": tr("Vehicle draw"),
    }
    return names.get(step, step)
