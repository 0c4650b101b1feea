"""The manual's page of scenario keys, from `Scenario.describe`."""

from typing import Any

from scripts.markdown_parts import plain
from v2hsim.scenario.description import key_type
from v2hsim.scenario.input_file import FileSettings
from v2hsim.scenario.schema import Scenario, field_of
from v2hsim.scenario.toml_values import to_toml
from v2hsim.scenario.vehicles import INHERITED

_ENTRY = "vehicles.1."
_SIGNS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}
_HEAD = ["", "| key | default | unit | values | meaning |", "|---|---|---|---|---|"]


def bound(sign: str, limit: float) -> str:
    """Return a limit with grouped digits, which no line break parts from its sign."""
    return f"{_SIGNS[sign]} {limit:,.10g}".replace(",", " ").replace(" ", "\N{NO-BREAK SPACE}")


def line(row: Any, prefix: str) -> str:
    has_default = row.value is not None and field_of(row.Index).default is not None
    default = f"`{to_toml(row.value)}`" if has_default else ""
    bounds = [bound(sign, limit) for sign, limit in key_type(row.Index).bounds.items()]
    values = ", ".join([f"`{choice}`" for choice in row.choices or ()] or bounds)
    return f"| `{row.Index.removeprefix(prefix)}` | {default} | {row.unit} | {values} | {plain(row.help)} |"


def entry(rows: Any) -> list[str]:
    """The keys of a `[[vehicles]]` entry, without those that another table lists."""
    lines = [
        "",
        "## `[[vehicles]]`",
        "",
        rows["table_help"].iloc[0],
        "An entry also takes the tables `vehicle`, `wallbox` and `mobility`, with the keys above.",
        "`trips` and `visitors` also take the keys of `[inputs.load]`.",
        "The [guide to fleets](../how-to/fleet.md) has examples.",
        *_HEAD,
    ]
    for row in rows.itertuples():
        table, _, last = row.Index.removeprefix(_ENTRY).rpartition(".")
        if table not in INHERITED and (last == "file" or last not in FileSettings.model_fields):
            lines.append(line(row, _ENTRY))
    return lines


def page() -> str:
    keys = Scenario().with_settings({"vehicles": [{}]}).describe()
    lines = [
        "# Scenario keys",
        "",
        "A key stands under its table in a [scenario file](../how-to/scenario.md). On the command line and",
        "in Python, the table's name comes first, as in `--set battery.capacity_kwh=10`.",
    ]
    own = keys[~keys.index.str.startswith((_ENTRY, "existing."))]
    for table, rows in own.groupby("table", sort=False):
        lines += ["", f"## `[{table}]`", "", rows["table_help"].iloc[0]]
        if table.startswith("inputs.") and table != "inputs.load":
            lines.append("It takes the keys of `[inputs.load]`.")
        else:
            lines += [*_HEAD, *(line(row, f"{table}.") for row in rows.itertuples())]
    lines += [
        "",
        "## `[existing]`",
        "",
        "It takes the keys of `pv`, `battery`, `grid` and `charging`, as in `existing.pv.peak_power_kwp`.",
        "It describes [today's site, against which a plan is compared](../how-to/depot.md).",
    ]
    return "\n".join([*lines, *entry(keys[keys.index.str.startswith(_ENTRY)])]) + "\n"
