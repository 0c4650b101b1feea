"""Find the data series (channels) in a table of any shape: wide, long, a row a day, or side by side."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from v2hsim.core.timeline import Floats
from v2hsim.inputs.readers import timezones, vocabulary
from v2hsim.inputs.readers.cell_types import cell_type
from v2hsim.inputs.readers.number_parsing import read_numbers, unit_suffix
from v2hsim.inputs.readers.request import quoted
from v2hsim.inputs.readers.table import Column, Indices, Mask, Table
from v2hsim.inputs.readers.time_axis import TimeAxis, find_time_axis, is_htw_profile, resolve_timezone
from v2hsim.inputs.readers.time_columns import value_columns
from v2hsim.inputs.readers.timestamps import DAY_MS, NO_TIME, read_timestamps
from v2hsim.inputs.readers.units import Unit, find_unit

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
    for columns in _split_side_by_side(table):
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


def unpivot_days(table: Table) -> Table:
    """Convert a table of days (rows) by times of day (columns) to long form. Return others unchanged."""
    clocks = [column for column in table.columns if cell_type(column.name) == "time" and column.is_text]
    dates = [column for column in table.columns if column.content == "time"]
    if len(clocks) < 23 or len(dates) != 1 or table.read_all_rows:
        return table
    # Unnamed columns that are mostly filled hold something else, such as the day's sum.
    beyond = [column for column in table.columns if column.number > clocks[-1].number and not column.name]
    unnamed = [column for column in beyond if 2 * len(column.filled) <= len(column.cells)]
    texts = [column.cells.cast(pa.string()).fill_null("").to_pylist() for column in clocks + unnamed]
    cells = np.array(texts).T
    clock = _time_slot_of_cells(table, dates[0], np.char.strip(cells) != "", len(clocks))
    is_kept = clock.ravel() >= 0
    day = np.repeat(np.arange(len(cells)), cells.shape[1])
    # Cells without a time become empty rows, so that errors can still give line numbers.
    day_or_none, clock_or_none = (pa.array(places, mask=~is_kept) for places in (day, clock.ravel()))
    days = dates[0].cells.take(day_or_none)
    names = pa.chunked_array([[column.name for column in clocks]])
    columns = [
        Column(1, dates[0].name, days.fill_null("") if dates[0].is_text else days),
        Column(2, "time", names.take(clock_or_none).fill_null("")),
        Column(3, "values", pa.chunked_array([cells.ravel().tolist()])),
    ]
    return replace(table, columns=columns, rows_per_line=cells.shape[1])


def _time_slot_of_cells(table: Table, dates: Column, is_filled: Mask, count: int) -> Indices:
    """Return the index of each cell's time of day among the `count` in the header, or -1.

    On a day of 23 or 25 hours, some exports write the values consecutively and ignore the header.
    """
    places = np.arange(is_filled.shape[1])
    clock = np.tile(np.where(places < count, places, -1), (len(is_filled), 1))
    used = len(places) - is_filled[:, ::-1].argmax(axis=1)
    zone, step_ms, dates_ms = resolve_timezone(table, None), DAY_MS // count, read_timestamps(table, dates).ms
    for day in np.flatnonzero((used != count) & is_filled.any(axis=1) & (dates_ms != NO_TIME)):
        start_ms, end_ms = map(int, timezones.to_utc(dates_ms[day] + np.array([0, DAY_MS]), zone))
        if used[day] * step_ms == end_ms - start_ms:
            wall_ms = np.array([timezones.to_wall_ms(zone, ms) for ms in range(start_ms, end_ms, step_ms)])
            clock[day] = -1
            clock[day, : used[day]] = (wall_ms - dates_ms[day]) // step_ms
        elif used[day] > count:
            raise table.error(f"it has {used[day]} values for the header's {count} times. Correct it.", day)
    return clock


def _split_side_by_side(table: Table) -> list[list[Column]]:
    """Split the columns into tables. A new table begins where the name of a time column repeats."""
    blocks: list[list[Column]] = [[]]
    for column in table.columns:
        block = blocks[-1]
        is_repeat = column.content == "time" and any(other.name == column.name for other in block)
        if is_repeat and column.name and block[-1].content != "time":
            blocks.append([])
        blocks[-1].append(column)
    if len(blocks) == 1 or table.request.settings.column is not None:
        return blocks
    lengths = [max(len(column.filled) for column in block) for block in blocks]
    long = [block for block, length in zip(blocks, lengths, strict=True) if 2 * length > max(lengths)]
    if len(long) < len(blocks):
        table.request.note("Left out a shorter table that stands beside the one that was read.")
    return long
