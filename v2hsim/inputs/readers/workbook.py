"""Read a spreadsheet as a table. Cells are converted to text, since a column may mix types."""

from contextlib import suppress
from datetime import datetime, time, timedelta
from itertools import zip_longest
from pathlib import Path
from typing import Any

import pyarrow as pa
from python_calamine import CalamineWorkbook

from v2hsim.core.errors import InputError
from v2hsim.inputs.readers.arrays import chosen_names
from v2hsim.inputs.readers.layout import EDGE_ROWS, find_layout, note_footer
from v2hsim.inputs.readers.request import Request, quoted
from v2hsim.inputs.readers.table import Table


def read_workbook(request: Request) -> Table:
    request.row_word = "row"
    with Path(request.name).open("rb") as file:
        book = CalamineWorkbook.from_filelike(file)
        names = chosen_names(request, book.sheet_names) if request.settings.sheet else book.sheet_names
        sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}
    name = next(iter(sheets)) if len(sheets) == 1 else _sheet_with_data(request, sheets)
    return _table(request, sheets[name])


def _sheet_with_data(request: Request, sheets: dict[str, list[list[Any]]]) -> str:
    """Return the name of the sheet with by far the longest table. Raise if several are similar."""
    lengths = dict.fromkeys(sheets, 0)
    for name, rows in sheets.items():
        with suppress(InputError):
            lengths[name] = len(_table(request.scratch_copy(), rows).columns[0].cells)
    long = [name for name, length in lengths.items() if 3 * length >= max(lengths.values())]
    if len(long) > 1 and any(lengths.values()):
        listed, setting = ", ".join(map(quoted, long)), request.setting("sheet")
        raise request.error(f"several sheets hold tables: {listed}. Choose one by {setting}.")
    request.note(f"Read the sheet {quoted(long[0])}, which has the longest table.")
    return long[0]


def _table(request: Request, cells: list[list[Any]]) -> Table:
    rows = [[_as_text(cell) for cell in row] for row in cells]
    layout = find_layout(request, rows[:EDGE_ROWS])
    end = layout.footer_start(rows)
    note_footer(request, rows[end:])
    body = zip_longest(*rows[layout.first_row : end], fillvalue="")
    return layout.table(request, [pa.chunked_array([texts], pa.string()) for texts in body], rows[end:])


def _as_text(cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, time):
        cell = datetime.combine(datetime.min, cell, tzinfo=None) - datetime.min
    # Workbooks keep times as fractions of a day, so 00:15 may come back as 00:14:59.999.
    if isinstance(cell, timedelta):
        minutes, second = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{second:02}"
    if isinstance(cell, datetime):
        return (cell + timedelta(milliseconds=500)).isoformat(" ", "seconds")
    return str(cell)
