"""Build tables from typed data: pandas objects, Parquet files, and MATLAB or HDF5 variables."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from v2hsim.core.errors import suggestion
from v2hsim.inputs.readers import vocabulary
from v2hsim.inputs.readers.request import Request, quoted
from v2hsim.inputs.readers.size_limits import check_bytes
from v2hsim.inputs.readers.table import Column, Table

_HEAD_ROWS = 10_000
_MAX_COLUMNS = 2000


def from_pandas(request: Request, data: pd.Series | pd.DataFrame) -> Table:
    frame = data.to_frame("" if data.name is None else data.name) if isinstance(data, pd.Series) else data
    named = [(str(name), frame.iloc[:, place]) for place, name in enumerate(frame.columns)]
    for level in range(frame.index.nlevels):
        index = frame.index.get_level_values(level)
        if index.name is not None or not pd.api.types.is_integer_dtype(index):
            named.append((str(index.name or "time"), index))
    table = from_columns(request, [(name, _from_pandas(values)) for name, values in named])
    # `read_input` keeps there the place that a weather file states.
    place = {name: data.attrs.get(f"{name}_deg") for name in ("latitude", "longitude")}
    table.title = [f"{name}: {degrees:.6f}" for name, degrees in place.items() if isinstance(degrees, float)]
    return table


def _from_pandas(values: pd.Series | pd.Index) -> pa.Array:
    if isinstance(values.dtype, pd.PeriodDtype):
        values = pd.PeriodIndex(values).to_timestamp()
    if values.dtype == object:  # it may mix numbers with text, or times of several offsets
        return pa.array(["" if cell is None else str(cell) for cell in values], pa.string())
    return pa.array(values, from_pandas=True)


def read_parquet(request: Request) -> Table:
    import pyarrow.parquet

    with pyarrow.parquet.ParquetFile(request.name) as file:
        request.check_rows(file.metadata.num_rows)
        check_bytes(request, file.metadata.num_rows * file.metadata.num_columns * 8)
        data = file.read()
    names = ["time" if name.startswith("__index_level_") else name for name in data.column_names]
    return from_columns(request, list(zip(names, data.columns, strict=True)))


def from_columns(request: Request, named: list[tuple[str, Any]]) -> Table:
    """Return a table of the given (name, Arrow array) pairs."""
    request.row_word = "row"
    columns = [Column(number, name, _cells(cells)) for number, (name, cells) in enumerate(named, 1)]
    if not columns or not len(columns[0].cells):
        raise request.error("it is empty. Give one with rows of data.")
    return Table(request, columns)


def _cells(array: pa.Array | pa.ChunkedArray) -> pa.ChunkedArray:
    """Cast `array` to timestamps, floats or strings, the three types that a `Column` can hold."""
    cells = array if isinstance(array, pa.ChunkedArray) else pa.chunked_array([array])
    if pa.types.is_dictionary(cells.type):
        cells = cells.cast(cells.type.value_type)
    if pa.types.is_timestamp(cells.type):
        return cells
    if pa.types.is_integer(cells.type) or pa.types.is_floating(cells.type) or pa.types.is_decimal(cells.type):
        return cells.cast(pa.float64(), safe=False)
    try:
        return cells.cast(pa.string()).fill_null("")
    except pa.ArrowException:
        return pa.chunked_array([pa.repeat("", len(cells))])


@dataclass(frozen=True)
class Variable:
    """A MATLAB or HDF5 vector or matrix, read on demand. Its longer axis is time."""

    name: str
    shape: tuple[int, ...]
    read: Callable[[tuple[slice | int, ...]], Any]

    @property
    def length(self) -> int:
        return max(self.shape)

    @property
    def width(self) -> int:
        return min(self.shape) if len(self.shape) == 2 else 1

    def columns(self, places: slice, rows: int | None) -> list[pa.ChunkedArray]:
        if len(self.shape) == 1:
            block = [self.read((slice(rows),))]
        elif self.shape[0] >= self.shape[1]:
            block = self.read((slice(rows), places)).T
        else:
            block = self.read((places, slice(rows)))
        return [_cells(pa.array(values.astype(values.dtype.newbyteorder("=")))) for values in block]

    def column_name(self, place: int) -> str:
        if self.width == 6 and "datevec" in self.name.lower():
            return list(vocabulary.CALENDAR_FIELDS)[place]
        return self.name if self.width == 1 else f"{self.name} #{place + 1}"


def from_variables(request: Request, variables: Iterable[Variable]) -> Table:
    """Return a table of the longest variables. Of large data, only the first rows are loaded now."""
    request.row_word = "row"
    variables = [variable for variable in variables if len(variable.shape) in (1, 2) and variable.width]
    length = max((variable.length for variable in variables), default=0)
    if length < 2:
        raise request.error("it is empty: it holds no vector or matrix of numbers. Save the series as one.")
    if request.settings.sheet:
        chosen = chosen_names(request, [variable.name for variable in variables])
        length = max(variable.length for variable in variables if variable.name in chosen)
        variables = [v for v in variables if v.name in chosen or v.name in vocabulary.TIME]
    request.check_rows(length)
    variables = [variable for variable in variables if variable.length == length]
    width = sum(variable.width for variable in variables)
    if width > _MAX_COLUMNS:
        raise request.error(f"it has more than the limit of {_MAX_COLUMNS} columns. Save the series alone.")
    rows = _HEAD_ROWS if length * width > 4_000_000 else None
    origins: dict[Column, tuple[Variable, int]] = {}
    for variable in variables:
        for place, cells in enumerate(variable.columns(slice(None), rows)):
            number = len(origins) + 1 if width == len(variables) else place + 1
            origins[Column(number, variable.column_name(place), cells)] = variable, place

    def read_all_rows(wanted: list[Column]) -> list[pa.ChunkedArray]:
        places = (origins[column] for column in wanted)
        try:
            return [variable.columns(slice(place, place + 1), None)[0] for variable, place in places]
        except OSError as error:
            raise request.error(f"it cannot be read ({error}). Copy or export it again.") from None

    return Table(request, list(origins), read_all_rows=read_all_rows if rows else None)


def chosen_names(request: Request, names: list[str]) -> list[str]:
    """Return the sheets or variables that the setting `sheet` selects from `names`."""
    wanted = request.settings.sheet or ""
    by_spelling = {name.casefold().strip("/"): name for name in names}
    chosen = []
    for part in [wanted] if wanted.casefold() in by_spelling else wanted.split("+"):
        if (name := by_spelling.get(part.casefold().strip(" /"))) is None:
            setting, hint = request.setting("sheet"), suggestion(part, names)
            problem = f"it has nothing called {quoted(part.strip())} for {setting}. {hint}"
            raise request.error(
                problem, setting="sheet", candidates=[*get_close_matches(part, names), *names]
            )
        chosen.append(name)
    return chosen


def read_matlab(request: Request) -> Table:
    """Read a MATLAB file up to version 7. Files from version 7.3 on are HDF5."""
    from scipy.io import loadmat, whosmat

    check_bytes(request, sum(8 * math.prod(shape) for _, shape, _ in whosmat(request.name, appendmat=False)))

    def variables(prefix: str, content: dict[str, Any]) -> Iterator[Variable]:
        for name, value in content.items():
            if isinstance(value, dict):
                yield from variables(f"{prefix}{name}.", value)
            elif isinstance(value, np.ndarray) and value.dtype.kind in "fiuU":
                yield Variable(prefix + name, value.shape, value.__getitem__)

    return from_variables(request, variables("", loadmat(request.name, simplify_cells=True, appendmat=False)))
