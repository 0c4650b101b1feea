"""What people call a scenario key, its table and its unit, and how it is explained to them.

A label is the field's `title`, or else its name without the unit. Public functions use the current language.
"""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from v2hsim.core.currency import EURO
from v2hsim.core.language import tr, translatable
from v2hsim.core.parameters import Section
from v2hsim.core.prices import Prices
from v2hsim.scenario.schema import ENTRY_KEYS, KEYS, Scenario, check_key, field_of
from v2hsim.scenario.vehicles import VehicleEntry

_SYMBOLS = {
    **{name.lower(): name for name in ("W", "kW", "kWp", "kWh", "K", "kg", "km", "l", "s", "h")},
    "c": "°C",
    "deg": "°",
    "100km": "100 km",
    "eur": EURO,
}
_UNIT_WORDS = {"years": translatable("years"), "month": translatable("month")}
_UNIT = "|".join([*_SYMBOLS, *_UNIT_WORDS])
_SUFFIX = re.compile(rf"(?:^|_)((?:per_)?(?:{_UNIT})(?:_(?:per_)?(?:{_UNIT}))*)$")
_WORDS = {
    **{name.lower(): name for name in ("AC", "DC", "PV", "COP", "VAT")},
    "co2": "CO₂",
    "soc": "state of charge",
    "min": "minimum",
    "max": "maximum",
}
_ENTRY = re.compile(r"vehicles\.([0-9]+)(?:\.(.+))?")


def key_label(key: str) -> str:
    """Return a name that stands alone, as on an axis: "PV peak power"."""
    if entry := _ENTRY.fullmatch(check_key(key)):
        name = key_label(entry[2]) if entry[2] in KEYS else _name(key)
        return tr("{name} (entry {entry})", name=name, entry=entry[1])
    if key.startswith("existing."):
        return tr("{name} (today)", name=key_label(key.removeprefix("existing.")))
    return _name(key)


def short_label(key: str) -> str:
    """Return the name of a key within its table: "Peak power"."""
    return tr(_label(key.removeprefix("existing.")))


def key_unit(key: str, currency: str = EURO) -> str:
    """Return the unit as people write it, such as "kWp" or "€/kWh". It is empty if the key has none."""
    if not (suffix := _SUFFIX.search(check_key(key).rpartition(".")[2])):
        return ""
    symbols = _SYMBOLS | {"eur": currency, "per": "1"}
    parts = suffix[1].replace("_per_", "_").split("_")
    return "/".join(symbols.get(part) or tr(_UNIT_WORDS[part]) for part in parts)


def key_help(key: str) -> str:
    """Return the sentences that explain a key."""
    if check_key(key).startswith("existing."):
        note = tr("This is the value of today's site. If it is not set, the planned site's value applies.")
        return f"{note} {key_help(key.removeprefix('existing.'))}".strip()
    return tr(text) if (text := field_of(key).description) else ""


def choice_labels(key: str) -> dict[str, str] | None:
    """Return the values that a key takes, each with its name, or None if it is not a choice."""
    return {value: tr(label) for value, label in _choices(key.removeprefix("existing.")).items()} or None


def table_label(table: str) -> str:
    """Return the name of a dotted table, such as `economics.pv` or `vehicles.2.wallbox`."""
    if entry := _ENTRY.fullmatch(table):
        if not entry[2]:
            return tr("Vehicle entry {entry}", entry=entry[1])
        return tr("{name} (entry {entry})", name=tr(_table_title(table)), entry=entry[1])
    if table.startswith("existing."):
        return tr("{name} (today)", name=table_label(table.removeprefix("existing.")))
    return tr(_table_title(table))


def table_help(table: str) -> str:
    """Return the sentence that says what a dotted table is for."""
    return tr(_table_description(table))


def declared_texts() -> Iterator[str]:
    """Yield every English text that the functions above take from the schema and translate."""
    for key in (*KEYS, *(f"vehicles.1.{name}" for name in ENTRY_KEYS)):
        parts = key.split(".")
        for table in (".".join(parts[:end]) for end in range(1, len(parts))):
            if table != "vehicles":
                yield _table_description(table)
            if table not in ("vehicles", "vehicles.1") and not table.startswith("existing."):
                yield _table_title(table)
        if parts[0] != "existing":
            yield from (_label(key), field_of(key).description or "", *_choices(key).values())
            yield _whole_name(key) if len(parts) == 2 else ""


def _name(key: str) -> str:
    table = key.rpartition(".")[0]
    if not table or re.fullmatch(r"vehicles\.[0-9]+", table):
        return short_label(key)
    if "." not in table:
        return tr(_whole_name(key))
    return f"{tr(_table_title(table))}: {short_label(key)}"


def _whole_name(key: str) -> str:
    """Join table and label in English. The result is translated as a whole, as "PV-Nennleistung"."""
    table, label = key.partition(".")[0], _label(key)
    if _table_field(table).default.labels_stand_alone:
        return label
    return f"{_table_title(table)} {label[0].lower() + label[1:] if label[1:2].islower() else label}"


@cache
def _label(key: str) -> str:
    if title := field_of(key).title:
        return title
    name = key.rpartition(".")[2]
    stem, unit = (name[: suffix.start()], suffix[1]) if (suffix := _SUFFIX.search(name)) else (name, "")
    if not stem and unit.startswith("eur_per_"):
        return f"Price per {key_unit(key).partition('/')[2]}"
    return _spelt_out(f"{stem}_price" if unit.startswith("eur") and stem != "price" else stem or name)


def _spelt_out(name: str) -> str:
    text = " ".join(_WORDS.get(word, word) for word in re.split("[_-]", name))
    return text[0].upper() + text[1:]


def _choices(key: str) -> dict[str, str]:
    field = field_of(key)
    kinds = (field.annotation, *get_args(field.annotation))
    values = [value for kind in kinds if get_origin(kind) is Literal for value in get_args(kind)]
    extra: Any = field.json_schema_extra or {}
    return {value: extra.get("labels", {}).get(value) or _spelt_out(value) for value in values}


def _table_field(table: str) -> FieldInfo:
    section: type[Section] = Scenario
    if entry := _ENTRY.fullmatch(table):
        section, table = VehicleEntry, entry[2]
    for name in table.split("."):
        field = section.model_fields[name]
        section = type(field.default)
    return field


def _table_title(table: str) -> str:
    field = _table_field(table)
    suffix = " costs" if isinstance(field.default, Prices) else ""
    return field.title or _spelt_out(table.rpartition(".")[2]) + suffix


def _table_description(table: str) -> str:
    """A table is described where it is used, or else by the first paragraph of its class's docstring."""
    if (entry := _ENTRY.fullmatch(table)) and not entry[2]:
        text = VehicleEntry.__doc__
    else:
        field = _table_field(table)
        text = field.description or type(field.default).__doc__
    return " ".join((text or "").partition("\n\n")[0].split())
