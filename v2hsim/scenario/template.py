"""The scenario files that `v2hsim init` writes to start from."""

import re
import textwrap
from collections.abc import Iterator
from typing import Any

from v2hsim.scenario.schema import Scenario, field_of
from v2hsim.scenario.toml_values import to_toml

COMMON_KEYS = (
    *("inputs.annual_load_kwh", "inputs.load.file", "inputs.pv.file", "inputs.mobility.file"),
    *("mobility.household", "mobility.annual_km", "pv.peak_power_kwp", "pv.tilt_deg", "pv.azimuth_deg"),
    *("wallbox.preset", "vehicle.preset", "vehicle.awake_w", "battery.capacity_kwh", "control.strategy"),
    *("tariff.import_eur_per_kwh", "tariff.export_eur_per_kwh"),
)
"""The keys that most people change."""
_ENTRY = "vehicles.1."
_HEAD = """\
## A V2Hsim scenario. To change a value, remove the # before its key. Values are defaults unless marked.
## Paths are relative to this file. Whatever has no file is taken from the built-in example."""
_VEHICLES_EXAMPLE = """
## An example of three entries:
# [[vehicles]]
#   name = "commuter"
#   trips = "trips.csv"
# [[vehicles]]
#   name = "van"
#   count = 3
#   strategy = "solar"
#   vehicle = { preset = "van" }
#   wallbox = { preset = "ac" }
# [[vehicles]]
#   name = "guests"
#   visitors = { per_day = 4, days = "Mon-Fri", arrival = "07:00-10:00", stay_h = [3, 8] }"""


def short_template() -> str:
    """Return a scenario file with the common keys, commented out, and a few words on each."""
    lines = [_HEAD, "## `v2hsim init --all` writes a file with all keys."]
    for table, rows in Scenario().describe().loc[list(COMMON_KEYS)].groupby("table", sort=False):
        lines += ["", f"[{table}]"]
        for row in rows.itertuples():
            first_sentence = re.split(r"(?<=\.) ", row.help)[0]
            text: str = {"file": row.table_help, "choice": row.help}.get(row.type) or first_sentence
            lines += _key_lines(row, f"{table}.", text)
    return "\n".join(lines) + "\n"


def full_template() -> str:
    """Return a scenario file with a line for every key, commented out."""
    keys = Scenario().with_settings({"vehicles": [{}]}).describe()
    of_entry = keys.index.str.startswith(_ENTRY)
    lines, explained = [_HEAD], set()
    for table, rows in keys[~of_entry].groupby("table", sort=False):
        lines += ["", f"[{table}]", *_comment(rows["table_help"].iloc[0])]
        for row in rows.itertuples():
            # The tables of files, and those of today's site, repeat keys that are explained above.
            is_repeated = row.table.startswith("inputs.") and row.help in explained
            is_repeated |= row.table.startswith("existing.")
            lines += _key_lines(row, f"{table}.", "" if is_repeated else row.help)
            explained.add(row.help)
    lines += ["", "## Several vehicles: remove the # before [[vehicles]] too, and repeat it for each entry."]
    lines.append("# [[vehicles]]")
    for _, rows in keys[of_entry].groupby("table", sort=False):
        lines += _comment(rows["table_help"].iloc[0])
        for row in rows.itertuples():
            lines += _key_lines(row, _ENTRY, "" if row.help in explained else row.help)
    return "\n".join([*lines, _VEHICLES_EXAMPLE]) + "\n"


def _key_lines(row: Any, prefix: str, text: str) -> Iterator[str]:
    if text and row.choices:
        text += f" Choices: {', '.join(map(to_toml, row.choices))}."
    yield from _comment(text)
    # The size of PV is filled in, but has no default: giving it would rescale the roofs.
    is_example = row.value is None or field_of(row.Index).default is None
    value = to_toml(_example(row) if row.value is None else row.value)
    yield f"# {row.Index.removeprefix(prefix)} = {value}" + "  # an example" * is_example


def _example(row: Any) -> Any:
    """Return the first of a key's `examples`, or else the simplest value of its type."""
    if examples := field_of(row.Index.removeprefix("existing.")).examples:
        return examples[0]
    if row.choices:
        return next(iter(row.choices))
    simplest = {"file": f"{row.table.rpartition('.')[2]}.csv", "switch": True, "text": "", "list": []}
    return simplest.get(row.type, row.minimum or row.maximum or 1)


def _comment(text: str) -> list[str]:
    return textwrap.wrap(text, 110, initial_indent="## ", subsequent_indent="## ", break_on_hyphens=False)
