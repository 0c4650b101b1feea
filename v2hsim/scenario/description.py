"""A scenario's keys as a table, from which a form, a file to start from and the reference page are made."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache, lru_cache
from html import escape
from types import NoneType
from typing import Annotated, Any, Literal, NamedTuple, get_args, get_origin

import pandas as pd

from v2hsim.core.currency import EURO
from v2hsim.core.errors import InputError
from v2hsim.core.language import current_language, number, tr
from v2hsim.scenario import labels
from v2hsim.scenario.existing import NOT_SET
from v2hsim.scenario.schema import ENTRY_KEYS, KEYS, Scenario, dotted, field_of
from v2hsim.scenario.toml_values import to_toml

_TYPES = ((Literal, "choice"), (tuple, "list"), (str, "text"), (bool, "switch"), (int, "integer"))
_SHARES = ("share", "_soc")


class KeyType(NamedTuple):
    """The values that a key takes."""

    name: str
    optional: bool
    bounds: Mapping[str, float]
    """By pydantic's names: gt, ge, lt and le."""

    @property
    def minimum(self) -> float | None:
        return self.bounds.get("ge", self.bounds.get("gt"))

    @property
    def maximum(self) -> float | None:
        return self.bounds.get("le", self.bounds.get("lt"))


@cache
def key_type(key: str) -> KeyType:
    if key.startswith("existing."):
        return key_type(key.removeprefix("existing."))._replace(optional=True)
    field = field_of(key)
    parts = [*_unwrapped(field.annotation), *field.metadata]
    name = next((name for kind, name in _TYPES if kind in parts), "number")
    limits = ((sign, getattr(part, sign, None)) for part in parts for sign in ("gt", "ge", "lt", "le"))
    bounds = {sign: limit for sign, limit in limits if limit is not None}
    return KeyType("file" if key.endswith(".file") else name, NoneType in parts, bounds)


def _unwrapped(annotation: Any) -> Iterator[Any]:
    """Yield the types that an annotation allows, and its constraints, but nothing of a list's items."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin in (None, Literal, tuple):
        yield origin or annotation
    elif origin is Annotated:
        yield from _unwrapped(arguments[0])
        for constraint in arguments[1:]:
            yield from getattr(constraint, "metadata", [constraint])
    else:
        for alternative in arguments:
            yield from _unwrapped(alternative)


def is_share(key: str) -> bool:
    """Return whether a key is a fraction, by its name or as a number without a unit from -1 to 1."""
    kind = key_type(key)
    if kind.name != "number" or labels.key_unit(key) or key.endswith("_factor"):
        return False
    is_bounded = kind.minimum is not None and kind.maximum is not None
    return key.endswith(_SHARES) or (is_bounded and all(abs(limit) <= 1 for limit in kind.bounds.values()))


def describe(scenario: Scenario) -> pd.DataFrame:
    """Return the table that `Scenario.describe` documents."""
    given, values, rows = scenario.settings, _effective_values(scenario), []
    for key, value in values.items():
        row = _declared(key, scenario.tariff.currency, current_language())
        toml = "" if value is None else to_toml(value, exact=True)
        choices = row["choices"] and dict(row["choices"])  # the caller may change its copy
        rows.append(row | {"choices": choices, "value": value, "toml": toml, "given": key in given})
    # As objects, None stays None and whole numbers stay whole.
    frame = pd.DataFrame(rows, index=pd.Index(list(values), name="key"), dtype=object)
    return frame.astype(dict.fromkeys(("is_share", "optional", "given"), bool))


@lru_cache(maxsize=10_000)
def _declared(key: str, currency: str, _language: str) -> dict[str, Any]:
    """Return the part of a key's row that no value changes. `_language` keeps the cache's languages apart."""
    table, kind = key.rpartition(".")[0], key_type(key)
    return {
        "table": table,
        "table_label": labels.table_label(table),
        "table_help": labels.table_help(table),
        "label": labels.short_label(key),
        "name": labels.key_label(key),
        "unit": labels.key_unit(key, currency),
        "help": labels.key_help(key).replace(f"in {EURO}/", f"in {currency}/"),
        "type": kind.name,
        "choices": labels.choice_labels(key),
        "minimum": kind.minimum,
        "maximum": kind.maximum,
        "is_share": is_share(key),
        "optional": kind.optional,
    }


def _effective_values(scenario: Scenario) -> dict[str, Any]:
    own, values = _own_values(scenario), dict[str, Any]()
    today = own
    if stated := scenario.existing.settings():
        today = own | {key: own[f"existing.{key}"] for key in stated if f"existing.{key}" in own}
        with suppress(InputError):  # it is refused where it is simulated
            today = _own_values(scenario.with_settings(stated))
    for key in KEYS:
        if key == "vehicles":
            values |= _entry_values(scenario, own)
        elif key.startswith("existing."):
            value = today[key.removeprefix("existing.")]
            values[key] = None if value == NOT_SET else value
        else:
            values[key] = own[key]
    return values


def _own_values(scenario: Scenario) -> dict[str, Any]:
    tables = scenario.model_dump(mode="json", exclude={"vehicles"})
    tables["inverter"] = scenario.inverter_settings().model_dump(mode="json")
    # A roof without an azimuth faces the equator, which the default of 180 would overrule.
    roofs = [roof.model_dump(exclude_unset=True) for roof in scenario.pv.roofs]
    return dict(dotted(tables)) | {"pv.peak_power_kwp": scenario.pv.size_kwp, "pv.roofs": roofs}


def _entry_values(scenario: Scenario, own: Mapping[str, Any]) -> dict[str, Any]:
    values = {}
    inherited = {name: own[name] for name in ENTRY_KEYS if name.startswith("economics.")}
    if scenario.control.strategy in (labels.choice_labels("vehicles.1.strategy") or ()):
        inherited["strategy"] = scenario.control.strategy
    for place, member in enumerate(scenario.members(), start=1):
        for name, value in dotted(member.model_dump(mode="json")):
            values[f"vehicles.{place}.{name}"] = inherited.get(name) if value is None else value
    return values


def as_html(scenario: Scenario) -> str:
    """Return a table of the given keys, for a notebook."""
    given = {key: value for key, value in scenario.settings.items() if key != "vehicles"}
    if scenario.vehicles:
        given["vehicles"] = len(scenario.vehicles)
    if not given:
        return "<p>" + escape(tr("This scenario has the default for every key.")) + "</p>"
    head = _cells("th", tr("Key"), tr("Name"), tr("Value"), tr("Unit"))
    currency = scenario.tariff.currency
    rows = (
        _cells("td", key, labels.key_label(key), _shown(value), labels.key_unit(key, currency))
        for key, value in given.items()
    )
    # The classes keep Jupyter from setting what stands between two dollar signs as a formula.
    body = "".join(rows)
    return f'<table class="tex2jax_ignore mathjax_ignore"><thead>{head}</thead><tbody>{body}</tbody></table>'


def _cells(tag: str, *texts: str) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts) + "</tr>"


def _shown(value: Any) -> str:
    if value is None:
        return tr("not set")
    if isinstance(value, float):
        return number(value, ".12g")
    return value if isinstance(value, str) else to_toml(value)
