"""Parse a column as numbers, with a decimal point or comma. Missing values become NaN."""

import re
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from v2hsim.core.timeline import Floats
from v2hsim.inputs.readers.cell_types import MISSING
from v2hsim.inputs.readers.request import quoted
from v2hsim.inputs.readers.table import Column, Table, bare_text
from v2hsim.inputs.readers.units import find_unit

_LARGEST = 1e20
_GROUP_MARKS = " '’\xa0\u202f"
_NAMES = {".": "point", ",": "comma"}


def read_numbers(table: Table, column: Column) -> Floats:
    request = table.request
    values = np.empty(len(column.cells))
    if column.content == "time" and not column.is_text:
        raise request.column_error(f"{column} holds times. Choose another by {request.setting('column')}.")
    mark = _decimal_mark(table, column) if column.is_text else "."
    row = 0
    for cells in column.cells.chunks:
        numbers = _parse(table, column, cells, mark, row) if column.is_text else cells
        values[row : row + len(cells)] = numbers.to_numpy(zero_copy_only=False)
        row += len(cells)
    if (too_large := (values > _LARGEST) | (values < -_LARGEST)).any():
        row = int(too_large.argmax())
        raise table.cell_error(column, row, "is not a finite number. Correct it or leave it empty.")
    return values


def unit_suffix(column: Column) -> str:
    """Return the unit written after the numbers in the cells, as in "1.5 kW", or an empty string."""
    found = re.fullmatch(r"[^a-zA-Z€°]*\d\s?([a-zA-Z€°].*)", column.sample[0]) if column.sample else None
    return found[1] if found and find_unit(found[1]) else ""


def _parse(table: Table, column: Column, cells: pa.Array, mark: str, first_row: int) -> pa.Array:
    if mark == "." or not pc.match_substring(cells, ".").true_count:
        with suppress(pa.ArrowInvalid):
            pointed = cells if mark == "." else pc.replace_substring(cells, ",", ".")
            pointed[:100].cast(pa.float64())  # fail early: Arrow is slow on a long array of bad cells
            return pointed.cast(pa.float64())
    bare = bare_text(cells)
    # Exports that were pasted together repeat their header.
    is_missing = pc.is_in(bare, pa.array([*MISSING, column.name.lower()]))
    bare = pc.replace_substring(pc.if_else(is_missing, None, bare), "−", "-")
    if suffix := unit_suffix(column):
        bare = pc.replace_substring_regex(bare, rf"\s*{re.escape(suffix.lower())}$", "")
    group = f"[{',' if mark == '.' else '.'}{_GROUP_MARKS}]"
    number = rf"^[-+]?((\d+|[1-9]\d{{0,2}}({group}\d{{3}})+)([{mark}]\d*)?|[{mark}]\d+)(e[-+]?\d+)?$"
    row = pc.index(pc.match_substring_regex(bare, number), False).as_py()
    if row >= 0:
        problem = f"is not a number (with a decimal {_NAMES[mark]})."
        advice = "Correct it, or leave the cell empty if the value is missing."
        other = "," if mark == "." else "."
        is_set_wrongly = table.request.settings.decimal and other in cells[row].as_py()
        cure = {"setting": "decimal", "candidates": [other]} if is_set_wrongly else {}
        raise table.cell_error(column, first_row + row, f"{problem} {advice}", **cure)
    ungrouped = pc.replace_substring_regex(bare, rf"^\+|{group}", "")
    return pc.replace_substring(ungrouped, ",", ".").cast(pa.float64())


def _decimal_mark(table: Table, column: Column) -> str:
    """Return the column's decimal mark. Raise if numbers such as 1,234 leave it ambiguous."""
    if known := table.request.settings.decimal or _proven_mark(pa.array(column.sample, pa.string())):
        return known
    doubtful, first_row, example = "", 0, 0
    for cells in column.cells.chunks:
        for mark in ".,":
            row = pc.index(pc.match_substring(cells, mark), True).as_py()
            if row >= 0 and (proven := _proven_mark(cells)):
                return proven
            if row >= 0 and not doubtful and re.search(rf"\d[{mark}]\d", cells[row].as_py()):
                doubtful, example = mark, first_row + row
        first_row += len(cells)
    symbol = getattr(find_unit(column.name), "symbol", "")
    if doubtful and table.source.has_whole_watts and symbol in ("W", "Wh"):
        return "," if doubtful == "." else "."
    if not doubtful or _is_decimal(table, column, doubtful):
        return doubtful or "."
    problem = f"the {_NAMES[doubtful]} in {quoted(column.cells[example])} may mark decimals or thousands."
    advice = f'Set {table.request.setting("decimal")} to the decimal mark, "." or ",".'
    raise table.error(f"{problem} {advice}", example, setting="decimal", candidates=[doubtful, ".", ","])


def _proven_mark(cells: pa.Array) -> str | None:
    votes = {}
    for mark, other in (".,", ",."):
        not_three_digits = rf"\d[{mark}](\d{{1,2}}|\d{{4,}})([^\d.,]|$)"
        no_leading_group = rf"(^\s*[-+−]?0?|\d{{4}}|\d[{other}{_GROUP_MARKS}]\d{{3}})[{mark}]\d+([^\d.,]|$)"
        groups_of_other = rf"\d[{other}]\d{{3}}[{other}]\d{{3}}([^\d]|$)"
        pattern = "|".join((not_three_digits, no_leading_group, groups_of_other))
        votes[mark] = pc.match_substring_regex(cells, pattern).true_count
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def _is_decimal(table: Table, column: Column, mark: str) -> bool:
    """Return whether `mark`, always followed by three digits, is a decimal and not a thousands mark."""
    if mark == "." and table.separator in (",", None):
        return True
    others = [cell for other in table.columns if other.content == "number" for cell in other.sample]
    if proven := _proven_mark(pa.array(others, pa.string())):
        return proven == mark
    # In a column that also holds 987, 1.234 probably means 1234.
    has_hundreds = pc.any(pc.match_substring_regex(column.cells, r"^\s*-?\d{3}\s*$")).as_py()
    return not has_hundreds and (mark == "." or table.separator != ",")
