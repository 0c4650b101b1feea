"""A single value as it is written in TOML."""

import json
from collections.abc import Mapping
from typing import Any


def to_toml(value: Any, exact: bool = False) -> str:
    """Return a parameter's value as it is written in a scenario, with 12 digits unless it must be `exact`."""
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{name} = {to_toml(item, exact)}" for name, item in value.items()) + " }"
    if isinstance(value, tuple | list):
        return f"[{', '.join(to_toml(item, exact) for item in value)}]"
    if isinstance(value, float):
        short = f"{value:.12g}"
        return repr(value) if exact and float(short) != value else short
    # JSON's escapes are TOML's, but leave some characters as they are that would end a line.
    text = json.dumps(value, ensure_ascii=False)
    return "".join(each if each.isprintable() else f"\\U{ord(each):08X}" for each in text)
