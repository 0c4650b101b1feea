"""The wording of labels: names and units in place of keys, and numbers in the current language."""

import textwrap
from typing import Any

from v2hsim.core import language
from v2hsim.core.language import date_text, tr
from v2hsim.core.timeline import Period
from v2hsim.results.hints import Labels
from v2hsim.results.summary import as_text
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


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def number(value: float, largest: float, sign: str = "") -> str:
    """A value with as many decimals as the `largest` beside it calls for."""
    decimals = 0 if abs(largest) >= 100 else 1 if abs(largest) >= 10 else 2
    return language.number(value, f"{sign}z,.{decimals}f").replace("-", "−")


def period_text(period: Period) -> str:
    start, end = (date_text(time, tr("yyyy-MM-dd HH:mm")) for time in (period.start, period.end))
    return tr("{start} to {end}", start=start, end=end)


def axis_label(key: str, view: View) -> str:
    """The name and the unit of a KPI or a scenario key."""
    if "." not in key:
        return title_of(key, view.result.currency, view.study.labels, capital=True)
    return ", ".join(filter(None, (capital(key_label(key)), unit_text(key, view))))


def unit_text(key: str, view: View) -> str:
    return key_unit(key, view.result.currency)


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
    choices = choice_labels(key) if "." in key and isinstance(value, str) else None
    return (choices or {}).get(as_text(value), as_text(value))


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
            parts.append(f"{key_label(key)} {value_text(value, key)} {unit_text(key, view)}".rstrip())
        elif key == "step":
            parts.append(step_name(value))
        elif key == "parameter":
            parts += [tr("base")] * (value == "base")
        else:
            parts.append(value_text(value))
    return separator().join(parts)


def input_name(kind: str) -> str:
    names = {
        "load": tr("load"),
        "pv": tr("PV"),
        "mobility": tr("mobility"),
        "space_heat": tr("space heat"),
        "hot_water": tr("hot water"),
    }
    return names.get(kind, kind.replace("_", " "))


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
