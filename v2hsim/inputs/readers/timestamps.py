"""Parse a column of dates, times of day, or both.

Cells of the same shape (see `cell_types`) have their fields at the same positions. For speed, the pattern is
matched once for each shape, and NumPy extracts the digits of all those cells at once.
"""

import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from v2hsim.inputs.readers import vocabulary
from v2hsim.inputs.readers.cell_types import MISSING, MONTHS, TO_SHAPE, match_time, shape_of
from v2hsim.inputs.readers.dates import DAY_MS, NO_TIME, Millis, date_code, days_of_codes
from v2hsim.inputs.readers.request import quoted
from v2hsim.inputs.readers.table import Column, Indices, Table

_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,3})?)?(Z|[+-]\d\d:\d\d)?")
_ZONE_HOURS = {b"cet": 1, b"mez": 1, b"cest": 2, b"mesz": 2}


@dataclass(frozen=True, eq=False)
class Timestamps:
    """Milliseconds since 1970, or since midnight for times of day. An empty cell is NO_TIME."""

    ms: Millis
    is_utc: bool
    """Whether `ms` is in UTC. Otherwise it is local time in a zone that is still to be applied."""


def has_field(column: Column, *fields: str) -> bool:
    """Return whether a text column's times have one of `fields`, the group names of `match_time`."""
    return any(found.get(field) for found in _sample_fields(column) for field in fields)


def _sample_fields(column: Column) -> list[dict[str, bytes | None]]:
    return [match.groupdict() for match in map(match_time, set(map(shape_of, column.sample))) if match]


def _have_offsets(column: Column) -> bool:
    """Return whether the times have UTC offsets. CET or CEST on only some rows does not count."""
    zones = {fields.get("sign") or fields.get("zone") for fields in _sample_fields(column)}
    return any(zones) and not (None in zones and zones <= {None, *_ZONE_HOURS})


def read_timestamps(table: Table, column: Column) -> Timestamps:
    """Return the times in a text or timestamp column."""
    if not column.is_text:
        return _from_timestamps(column.cells)
    if iso := _ISO.fullmatch(column.sample[0] if column.sample else ""):
        with suppress(pa.ArrowInvalid):
            return _from_timestamps(column.cells.cast(pa.timestamp("ms", "UTC" if iso[1] else None)))
    return _TimestampParser(table, column).read()


def _from_timestamps(cells: pa.ChunkedArray) -> Timestamps:
    ms = cells.cast(pa.timestamp("ms", cells.type.tz), safe=False).cast(pa.int64())
    return Timestamps((ms.fill_null(NO_TIME) if ms.null_count else ms).to_numpy(), cells.type.tz is not None)


class _TimestampParser:
    """Parser for a text column of times in any of the formats of `cell_types`, also mixed."""

    def __init__(self, table: Table, column: Column) -> None:
        self.table, self.column = table, column
        self.clock_ms = np.zeros(len(column.cells), np.int64)
        self.date_codes = np.zeros(len(column.cells), np.int32)
        self.is_blank = np.zeros(len(column.cells), bool)
        self.has_date = has_field(column, "year", "last")
        self.is_utc = _have_offsets(column)

    def read(self) -> Timestamps:
        first_row = 0
        for cells in self.column.cells.chunks:
            if len(cells):
                self._read_chunk(pc.utf8_trim_whitespace(cells), first_row)
            first_row += len(cells)
        ms = self.clock_ms
        if self.has_date:
            ms += days_of_codes(self.table, self.column, self.date_codes) * DAY_MS
        ms[self.is_blank] = NO_TIME
        return Timestamps(ms, self.is_utc)

    def _read_chunk(self, cells: pa.Array, first_row: int) -> None:
        _, offsets, data = cells.buffers()
        shaped = pa.py_buffer(data.to_pybytes().translate(TO_SHAPE))
        shapes = pa.Array.from_buffers(pa.binary(), len(cells), [None, offsets, shaped]).dictionary_encode()
        starts = np.frombuffer(offsets, np.int32, len(cells)).astype(np.intp)
        for number, shape in enumerate(shapes.dictionary.to_pylist()):
            rows = np.flatnonzero(shapes.indices.to_numpy() == number)
            text = shape.decode()
            if text in MISSING or text in vocabulary.SUM_ROW or shape == shape_of(self.column.name):
                self.is_blank[first_row + rows] = True
            else:
                match = self._match(shape, first_row + rows[0])
                self._store(_TimeFields(match, np.frombuffer(data, np.uint8), starts[rows]), first_row + rows)

    def _match(self, shape: bytes, row: int) -> re.Match[bytes]:
        match = match_time(shape)
        found = match.groupdict() if match else {}
        if not match or self.has_date != bool(found.get("year") or found.get("last")):
            raise self._not_a_time(row)
        zone = found.get("sign") or found.get("zone")
        if self.is_utc != bool(zone) and zone not in _ZONE_HOURS:
            this, others = ("no", "have") if self.is_utc else ("an", "have none")
            cell = quoted(self.column.cells[row])
            problem = f"{cell} has {this} offset from UTC, but other times in {self.column} {others}."
            raise self.table.error(f"{problem} Give all of them one, or none.", row)
        return match

    def _store(self, fields: "_TimeFields", rows: Indices) -> None:
        hour, minute, second = (fields.number(name) for name in ("hour", "minute", "second"))
        if half := fields.text("half"):
            hour = np.where(hour > 12, 99, hour % 12 + (12 if half.startswith(b"p") else 0))
        seconds = (hour * 60 + minute) * 60 + second
        if (is_wrong := (minute > 59) | (second > 60) | (seconds > 86_400)).any():
            raise self._not_a_time(rows[is_wrong.argmax()])
        offset_s = (fields.number("offset_hour") * 60 + fields.number("offset_minute")) * 60
        offset_s *= -1 if fields.text("sign") == b"-" else 1
        if self.is_utc:
            seconds -= offset_s + _ZONE_HOURS.get(fields.text("zone"), 0) * 3600
        fraction_ms = fields.number("fraction", 3) * 10 ** max(0, 3 - len(fields.text("fraction")))
        self.clock_ms[rows] = seconds * 1000 + fraction_ms
        if self.has_date:
            self.date_codes[rows] = fields.date_codes()

    def _not_a_time(self, row: int) -> Exception:
        advice = "Write it like the others, or as 2024-12-31 23:45."
        return self.table.cell_error(self.column, row, f"is not a time. {advice}")


@dataclass(frozen=True)
class _TimeFields:
    """Access to the fields of all cells of one shape, which begin at `starts` in the buffer `data`."""

    match: re.Match[bytes]
    data: NDArray[np.uint8]
    starts: Indices

    def text(self, field: str) -> bytes:
        return self.match.groupdict().get(field) or b""

    def number(self, field: str, max_digits: int = 4) -> NDArray[np.int32]:
        """Return the field's value in each cell, or 0 if the shape lacks the field."""
        value = np.zeros(len(self.starts), np.int32)
        for place in range(min(len(self.text(field)), max_digits)):
            value *= 10
            value += self.data[self.match.start(field) + place :][self.starts] - ord("0")
        return value

    def date_codes(self) -> NDArray[np.int32]:
        if self.text("last"):
            return date_code(self.number("first"), self.number("middle"), self.number("last"), is_dmy=False)
        month = self.number("month") + MONTHS.get(self.text("name"), 0)
        return date_code(self.number("day"), month, self.number("year"), is_dmy=True)
