"""Find the data series (channels) in a table: one for each column, or for each category of a long table."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from v2hsim.core.timeline import Floats
from v2hsim.inputs.readers import vocabulary
from v2hsim.inputs.readers.number_parsing import read_numbers, unit_suffix
from v2hsim.inputs.readers.request import quoted
from v2hsim.inputs.readers.table import Column, Mask, Table
from v2hsim.inputs.readers.time_axis import TimeAxis, find_time_axis, is_htw_profile
from v2hsim.inputs.readers.time_columns import value_columns
from v2hsim.inputs.readers.units import Unit, find_unit
from v2hsim.inputs.readers.wide_tables import split_side_by_side

_MAX_CATEGORIES = 200
_OBIS_CODE = re.compile(r"\d\.\d+\.\d")


@dataclass(frozen=True, eq=False)
class Channel:
    """One data series of a table: its value column, time axis and unit."""

    name: str
    column: Column
    axis: TimeAxis
    unit: Unit | None
    """The unit that the table states, if any."""
    category: tuple[Column, str] | None = None
    """In a long-format table: the category column, and its value in this channel's rows."""
    status: Column | None = None
    """A quality flag column, which can mark a zero as not measured."""

    def __str__(self) -> str:
        return quoted(self.name) if self.name else f"column {self.column.number}"

    @property
    def description(self) -> str:
        return f"{self.name} {self.column.legend}".strip()

    @property
    def role(self) -> vocabulary.Role:
        return vocabulary.role_of(self.description)

    @property
    def columns(self) -> list[Column]:
        return [self.column, *self.axis.columns, *(self.category or ())[:1], *filter(None, [self.status])]

    def read(self, table: Table) -> tuple[Floats, Mask | None]:
        """Return a value for each table row and, for a long table, the mask of this channel's rows."""
        column, is_own = self.column, None
        if self.category:
            is_own = pc.equal(self.category[0].cells, self.category[1])
            column = replace(column, cells=pc.if_else(is_own, column.cells, "" if column.is_text else None))
        values = read_numbers(table, column)
        if self.status:
            bad = [text for text in self.status.cells.unique().to_pylist() if text in vocabulary.NOT_MEASURED]
            is_bad = np.asarray(pc.is_in(self.status.cells, pa.array(bad, pa.string()))) & (values == 0)
            if is_bad.any():
                table.request.note(f"A zero is a gap where {self.status} says {quoted(bad[0])}.")
                values[is_bad] = np.nan
        return values, None if is_own is None else np.asarray(is_own)


def find_channels(table: Table) -> list[Channel]:
    """Return the channels of all columns that are not times, including text and empty columns."""
    channels = []
    for columns in split_side_by_side(table):
        axis = find_time_axis(columns)
        values = value_columns(columns)
        category = _category_column(values, axis)
        texts = [column for column in values if column.content == "text"]
        units = next((column for column in texts if column.name in vocabulary.UNIT), None)
        states = [column for column in texts if column.name in vocabulary.STATUS]
        for column in values:
            status = next((state for state in states if state.number > column.number), None)
            if category is None or column.content != "number" or column is category:
                channels.append(Channel(column.name, column, axis, _unit(table, column, units), None, status))
                continue
            for key in filter(str.strip, category.cells.unique().to_pylist()):
                row = pc.index(category.cells, key).as_py()
                name = key if category.name in vocabulary.ENTITY else f"{key} {column.name}"
                unit = find_unit(key) or _unit(table, column, units, row)
                channels.append(Channel(name.strip(), column, axis, unit, (category, key), status))
    return channels


def _unit(table: Table, column: Column, units: Column | None, row: int | None = None) -> Unit | None:
    if unit := find_unit(column.description) or find_unit(unit_suffix(column)):
        return unit
    if units and column.name not in vocabulary.IDENTIFIER:
        stated = {units.cells[row].as_py()} if row is not None else set(units.filled.unique().to_pylist())
        found = {find_unit(text) for text in stated - {units.name}}
        if len(found) > 1:
            listed = ", ".join(sorted(stated))
            raise table.request.error(f"{units} holds several units: {listed}. Use only one.")
        return found.pop() if found else None
    if re.search(r"(?<![\d.])[12]\.(?:8|29)\.\d", column.name):  # OBIS codes of energy
        return find_unit("kWh")
    return find_unit("W") if is_htw_profile(table) and column.name not in vocabulary.TIME else None


def _category_column(values: list[Column], axis: TimeAxis) -> Column | None:
    """Return the text column that distinguishes rows with the same time in a long table, if any."""
    strings = [column for column in values if column.is_text]
    texts = [c for c in strings if c.content == "text" or _OBIS_CODE.fullmatch("".join(c.sample[:1]))]
    for column in texts:
        if column.name in vocabulary.ENTITY:
            return column
    if not texts or not axis.columns:
        return None

    def distinct(columns: list[Column]) -> int:
        names = [str(place) for place in range(len(columns))]
        return len(pa.table([column.cells for column in columns], names).group_by(names).aggregate([]))

    times = distinct(axis.columns)
    for column in texts:
        if distinct([column]) <= _MAX_CATEGORIES and distinct([*axis.columns, column]) > 1.3 * times:
            return column
    return None
