"""Parse a column of dates, times of day or both, as text or as numbers (Unix, Excel, MATLAB).

Cells of the same shape (see `cell_types`) have their fields at the same positions. For speed, the pattern is
matched once for each shape, and NumPy extracts the digits of all those cells at once.
"""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from v2hsim.core.timeline import Floats
from v2hsim.inputs.readers import vocabulary
from v2hsim.inputs.readers.cell_types import MISSING, MONTHS, TO_SHAPE, match_time, shape_of
from v2hsim.inputs.readers.request import quoted
from v2hsim.inputs.readers.table import Column, Indices, Table

Millis = NDArray[np.int64]
Codes = NDArray[np.int32]

HOUR_MS = 3_600_000
DAY_MS = 86_400_000
NO_TIME = np.iinfo(np.int64).min
TYPICAL_YEAR = 2010
"""The non-leap year assigned to data without a year."""

_EPOCH = date(1970, 1, 1).toordinal()
_DAYS_BEFORE_1970 = {"excel": 25_569, "matlab": 719_529}
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,3})?)?(Z|[+-]\d\d:\d\d)?")
_ZONE_HOURS = {b"cet": 1, b"mez": 1, b"cest": 2, b"mesz": 2, b"eet": 2, b"eest": 3, b"wet": 0, b"west": 1}


def _date_code(first: Codes, middle: Codes, last: Codes, *, is_dmy: bool) -> Codes:
    """Pack a date's three numbers into one integer, negative if they are known to be day, month, year."""
    code = (first * 100 + middle) * 10_000 + last + 1  # 0 is kept for an empty cell
    return -code if is_dmy else code


def _days_of_codes(table: Table, column: Column, codes: Codes) -> NDArray[np.int64]:
    """Return days since 1970 for `_date_code` values, in the date order that fits the whole column."""
    changes = np.flatnonzero(np.r_[True, codes[1:] != codes[:-1]])  # a day's rows follow each other
    places, distinct = pd.factorize(codes[changes])
    orders = _orders(table, column, distinct)
    days = {order: [_day(int(code), order) for code in distinct] for order in orders}
    fitting = {order: found for order, found in days.items() if None not in found}
    if not fitting:
        order = min(days, key=lambda order: days[order].count(None))
        row = changes[np.argmax(places == days[order].index(None))]
        setting = table.request.setting("date_order")
        problem = f"is not a date. Correct it, or if day and month are in another order, set {setting}."
        possible = [each for each in _ORDERS if all(_day(int(code), each) is not None for code in distinct)]
        cure = {"setting": "date_order", "candidates": possible} if possible else {}
        raise table.cell_error(column, int(row), problem, **cure)
    order = next(iter(fitting))
    if len({tuple(found) for found in fitting.values()}) > 1:
        dated = {order: np.array(found)[distinct != 0] for order, found in fitting.items()}
        order = _order_with_consecutive_days(table, column, dated)
        table.request.offer("date_order", [order, *fitting], is_assumed=not table.source.date_order)
    return np.repeat(np.array(fitting[order], np.int64)[places], np.diff(changes, append=len(codes)))


def _orders(table: Table, column: Column, codes: Codes) -> list[str]:
    if given := table.request.settings.date_order:
        return [given]
    if stated := re.search(r"(?i)\b(?:(dd|tt)\W?mm|(?<!\w\W)mm\W?(?:dd|tt))\W?(?:yy|jj)", column.name):
        return ["dmy" if stated[1] else "mdy"]
    if re.search(r"(?<![\d:])\d\d?\. ?\d\d?\.", column.sample[0]):
        return ["dmy"]  # no country writes the month first with points
    if table.source.date_order:
        return [table.source.date_order, "mdy" if table.source.date_order == "dmy" else "dmy"]
    has_long_years = bool(((codes[codes > 0] - 1) % 10_000 > 99).any())
    return ["dmy", "mdy"] if has_long_years else list(_ORDERS)


def _day(code: int, order: str) -> int | None:
    if code == 0:
        return 0
    head, last = divmod(abs(code) - 1, 10_000)
    fields = dict(zip("dmy" if code < 0 else order, (*divmod(head, 100), last), strict=True))
    year = fields["y"] if fields["y"] > 99 else fields["y"] + (2000 if fields["y"] < 70 else 1900)
    try:
        return date(year, fields["m"], fields["d"]).toordinal() - _EPOCH
    except ValueError:
        return None


def _order_with_consecutive_days(table: Table, column: Column, days: dict[str, NDArray[np.int64]]) -> str:
    """Return the only date order that gives consecutive days, or raise if there is no single one."""
    steps = {order: np.median(np.diff(np.sort(found))) for order, found in days.items() if len(found) > 1}
    close = [order for order, step in steps.items() if step == 1]
    setting = table.request.setting("date_order")
    if table.source.date_order and (table.source.date_order in close or not close):
        return table.source.date_order
    if len(close) == 1:
        reason = "as only then do the days follow each other"
        table.request.note(f"Dates were read {_ORDERS[close[0]]}, {reason}. See {setting}.")
        return close[0]
    closest = sorted(days, key=lambda order: steps.get(order, 0))
    choices = " or ".join(f"{order} ({date.fromordinal(found[0] + _EPOCH)})" for order, found in days.items())
    problem = f"the date in {quoted(column.sample[0])} is ambiguous: day or month first?"
    raise table.error(f"{problem} Set {setting} to {choices}.", 0, setting="date_order", candidates=closest)


def days_of_fields(year: Floats, month: Floats, day: Floats) -> Floats:
    """Return days since 1970, or NaN for an invalid date."""
    is_valid = (year >= 1000) & (year < 3000) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(is_valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64)
    starts = np.stack([months, months + 1]).astype("datetime64[M]")
    first, following = starts.astype("datetime64[D]").astype(np.int64)
    return np.where(is_valid & (day <= following - first), first + day - 1, np.nan)


def numeric_form(values: Floats) -> str | None:
    """Return the time format that numbers of this magnitude suggest, such as "unix_s", or None."""
    typical = float(np.median(values))
    digits = len(f"{typical:.0f}")
    if digits in (8, 10, 12, 14) and 1900 <= typical // 10 ** (digits - 4) < 2100:
        form = f"digits{digits}"
        if not np.isnan(numeric_ms(values, form)).any() or digits != 10:
            return form
    for form, per_second in (("unix_s", 1), ("unix_ms", 1e3), ("unix_us", 1e6), ("unix_ns", 1e9)):
        if 6e8 < typical / per_second < 4e9:
            return form
    if 20_000 < typical < 70_000:
        return "excel"
    return "matlab" if 710_000 < typical < 770_000 else None


def numeric_ms(values: Floats, form: str) -> Floats:
    """Return milliseconds since 1970 for numbers in a `numeric_form`, or NaN for an invalid time."""
    if form.startswith("unix"):
        return np.round(values * {"s": 1e3, "ms": 1, "us": 1e-3, "ns": 1e-6}[form.removeprefix("unix_")])
    if form in _DAYS_BEFORE_1970:  # fractions of a day cannot hold whole seconds exactly
        return np.round((values - _DAYS_BEFORE_1970[form]) * 86_400) * 1000
    day, clock = np.divmod(values * 10.0 ** (14 - int(form.removeprefix("digits"))), 1e6)
    hour, minute, second = clock // 1e4, clock // 100 % 100, clock % 100
    clock_ms = np.where((hour <= 24) & (minute < 60), (hour * 60 + minute) * 60 + second, np.nan) * 1000
    return days_of_fields(day // 1e4, day // 100 % 100, day % 100) * DAY_MS + clock_ms


@dataclass(frozen=True, eq=False)
class Timestamps:
    """Milliseconds since 1970, or since midnight for times of day. An empty cell is NO_TIME."""

    ms: Millis
    is_utc: bool
    """Whether `ms` is in UTC. Otherwise it is local time in a zone that is still to be applied."""
    is_typical: bool = False
    """Whether the times were put on `TYPICAL_YEAR`, since the file has no year, or months of several."""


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
            ms += _days_of_codes(self.table, self.column, self.date_codes) * DAY_MS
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
        latest_s = 86_400 if self.has_date else 90_000  # some exports count on to 25:00 in autumn
        if (is_wrong := (minute > 59) | (second > 60) | (seconds > latest_s)).any():
            raise self._not_a_time(rows[is_wrong.argmax()])
        offset_s = (fields.number("offset_hour") * 60 + fields.number("offset_minute")) * 60
        offset_s *= -1 if fields.text("sign") == b"-" else 1
        if self.is_utc:
            seconds -= offset_s if fields.text("sign") else _ZONE_HOURS.get(fields.text("zone"), 0) * 3600
        fraction_ms = fields.number("fraction", 3) * 10 ** max(0, 3 - len(fields.text("fraction")))
        self.clock_ms[rows] = seconds * 1000 + fraction_ms
        if self.has_date:
            self.date_codes[rows] = fields.date_codes()

    def _not_a_time(self, row: int) -> Exception:
        advice = "Write it like the others or as 2024-12-31 23:45, or remove the row."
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
            return _date_code(self.number("first"), self.number("middle"), self.number("last"), is_dmy=False)
        month = self.number("month") + MONTHS.get(self.text("name"), 0)
        return _date_code(self.number("day"), month, self.number("year"), is_dmy=True)
