"""Writes docs/scenario-keys.md from the scenario's schema."""

from pathlib import Path

from v2hsim.scenario import KEYS
from v2hsim.scenario_file import meaning, tables, to_toml

PAGE = Path(__file__).parents[1] / "docs" / "scenario-keys.md"
_SIGNS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}


def bounds(key: str) -> str:
    limits = [
        (sign, getattr(rule, name, None)) for rule in KEYS[key].metadata for name, sign in _SIGNS.items()
    ]
    return ", ".join(f"{sign} {limit:g}" for sign, limit in limits if limit is not None)


def page() -> str:
    lines = [
        "# Scenario keys",
        "",
        "[Scenarios](scenarios.md) says how to set them. `scripts/scenario_reference.py` writes this page.",
    ]
    for table, section, keys in tables():
        if table == "inputs.load":
            lines += ["", "## `[inputs.load]`, and likewise `pv`, `weather`, `mobility` and `prices`"]
        elif table.startswith("inputs."):
            continue
        else:
            lines += ["", f"## `[{table}]`"]
        lines += ["", "| key | default | range | meaning |", "|---|---|---|---|"]
        for key in keys:
            value = getattr(section, name := key.rpartition(".")[2])
            default = "" if value is None else f"`{to_toml(value)}`"
            lines.append(f"| `{name}` | {default} | {bounds(key)} | {meaning(key)} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
