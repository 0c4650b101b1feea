"""The format-independent table that all file readers return: named columns of unparsed cells."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, SupportsInt

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from v2hsim.core.errors import InputError
from v2hsim.inputs.readers.cell_types import MISSING, CellType, cell_type
from v2hsim.inputs.readers.known_source import UNKNOWN, KnownSource
from v2hsim.inputs.readers.request import Request, quoted

Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]
Lines = NDArray[np.signedinteger]
Row = list[str]

_SAMPLE_SIZE = 40


@dataclass(eq=False)
class Column:
    """A column of strings (no nulls), floats or timestamps. Of a large table, only the first rows."""

    number: int
    """The column's position in its table or matrix, counted from 1 as in the setting `column`."""
    name: str
    cells: pa.ChunkedArray
    legend: str = ""
    """The column's explanation from the title or the footer."""

    def __str__(self) -> str:
        return f"column {quoted(self.name)}" if self.name else f"column {self.number}"

    @property
    def description(self) -> str:
        return f"{self.name} {self.legend}".strip()

    @property
    def is_text(self) -> bool:
        return bool(pa.types.is_string(self.cells.type))

    @cached_property
    def filled(self) -> pa.ChunkedArray:
        """The non-empty cells."""
        if self.is_text:
            bare = pc.ascii_lower(pc.ascii_trim_whitespace(self.cells))
            return self.cells.filter(pc.invert(pc.is_in(bare, pa.array(sorted(MISSING)))))
        return self.cells.filter(pc.invert(pc.is_null(self.cells, nan_is_null=True)))

    @cached_property
    def sample(self) -> list[str]:
        """Up to 40 non-empty cells as text, spread over the column."""
        spread = [cell for cell in _sample_cells(self.cells) if cell_type(cell) != "empty"]
        return spread if 2 * len(spread) > min(_SAMPLE_SIZE, len(self.cells)) else _sample_cells(self.filled)

    @cached_property
    def content(self) -> CellType:
        if pa.types.is_timestamp(self.cells.type):
            return "time"
        counts = Counter(map(cell_type, self.sample))
        # A few numbers make it a numeric column, so that text in it raises an error.
        if counts["time"] > counts["number"] and 2 * counts["time"] >= counts["text"]:
            return "time"
        if counts["number"] and 4 * counts["number"] >= counts["text"]:
            return "number"
        return "text" if counts["text"] else "empty"


def text_columns(cells: Iterable[tuple[str, Iterable[str]]]) -> list[Column]:
    """Return a column for each pair of a name and its cells."""
    arrays = ((name, pa.chunked_array([list(texts)], pa.string())) for name, texts in cells)
    return [Column(number, *named) for number, named in enumerate(arrays, 1)]


def bare_text(cells: pa.Array | pa.ChunkedArray) -> pa.Array | pa.ChunkedArray:
    return pc.utf8_lower(pc.utf8_trim_whitespace(cells))


def _sample_cells(cells: pa.ChunkedArray) -> list[str]:
    # Golden-ratio spacing avoids sampling the same time of day again and again.
    places = np.arange(min(len(cells), _SAMPLE_SIZE))
    if len(cells) > _SAMPLE_SIZE:
        places = np.sort((places * 0.6180339887 % 1 * len(cells)).astype(np.int64))
    taken = cells.take(places).cast(pa.string())
    return [(cell or "").strip() for cell in taken.to_pylist()]


@dataclass(eq=False)
class Table:
    """Columns of equal length, with the title lines above them."""

    request: Request
    columns: list[Column]
    first_line: int = 1
    title: list[str] = field(default_factory=list)
    """The lines above the header, without separators."""
    separator: str | None = None
    """A text file's delimiter, which helps to determine the decimal mark."""
    lines: Lines | None = None
    """The number of each row's line in the file, where rows do not simply count on from `first_line`."""
    source: KnownSource = UNKNOWN
    read_all_rows: Callable[[list[Column]], list[pa.ChunkedArray]] | None = None
    """For a partly loaded table: a function that reads all rows of the given columns."""

    def line_numbers(self, count: int) -> Lines:
        """Return the line numbers of the first `count` rows."""
        return (
            np.arange(count, dtype=np.int32) + self.first_line if self.lines is None else self.lines[:count]
        )

    def line_of(self, row: SupportsInt) -> int:
        return self.first_line + int(row) if self.lines is None else int(self.lines[int(row)])

    def stated(self, pattern: str) -> str | None:
        """Return the first group of `pattern` in the title, in any letter case, or None."""
        found = re.search(pattern, "\n".join(self.title), re.IGNORECASE | re.MULTILINE)
        return found[1] if found else None

    def stated_number(self, name: str) -> float | None:
        """Return the number that follows the pattern `name` in the title, or None."""
        number = self.stated(rf"{name}[ \t:=\"]*([-+]?\d+(?:[.,]\d+)?)")
        return None if number is None else float(number.replace(",", "."))

    def error(self, message: str, row: SupportsInt, **cure: Any) -> InputError:
        """Return the error for a row. `cure` is the `setting` and the `candidates` of `Request.error`."""
        return self.request.error(message, self.line_of(row), **cure)

    def cell_error(self, column: Column, row: int, problem: str, **cure: Any) -> InputError:
        return self.error(f"{quoted(column.cells[row])} in {column} {problem}", row, **cure)

    def refuse_rows(self, rows: Indices, message: str) -> None:
        """Raise an error for the first of `rows`, if there are any."""
        if len(rows):
            raise self.error(message, rows[0])

    @contextmanager
    def all_rows(self, columns: Iterable[Column]) -> Iterator[None]:
        """Load all rows of `columns` for the `with` block only: a year of 1 s text takes over 1 GB."""
        if self.read_all_rows is None:
            yield
            return
        heads = {column: column.cells for column in columns}
        for column in heads:
            _ = column.content  # cache the type now, from the first rows only
        for column, cells in zip(heads, self.read_all_rows(list(heads)), strict=True):
            column.cells = cells
        try:
            yield
        finally:
            for column, cells in heads.items():
                column.cells = cells
            pa.default_memory_pool().release_unused()
