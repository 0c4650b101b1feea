"""Read a spreadsheet as a table. Cells are converted to text, since a column may mix types."""

from contextlib import suppress
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook

from v2hsim.core.errors import InputError
from v2hsim.inputs.readers.arrays import chosen_names
from v2hsim.inputs.readers.request import Request, quoted
from v2hsim.inputs.readers.stacked import table_of_rows
from v2hsim.inputs.readers.table import Row


def read_sheet(request: Request) -> list[Row]:
    """Return the cells of the sheet that the setting chooses, or else of the one with the data."""
    request.row_word = "row"
    with Path(request.name).open("rb") as file:
        book = CalamineWorkbook.from_filelike(file)
        names = chosen_names(request, book.sheet_names) if request.settings.sheet else book.sheet_names
        cells = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}
    sheets = {name: [list(map(_as_text, row)) for row in rows] for name, rows in cells.items()}
    name = next(iter(sheets)) if len(sheets) == 1 else _sheet_with_data(request, sheets)
    request.offer("sheet", [name, *book.sheet_names], is_assumed=len(sheets) > 1)
    return sheets[name]


def _sheet_with_data(request: Request, sheets: dict[str, list[Row]]) -> str:
    """Return the name of the sheet with by far the longest table. Raise if several are similar."""
    lengths = dict.fromkeys(sheets, 0)
    for name, rows in sheets.items():
        with suppress(InputError):
            lengths[name] = len(table_of_rows(request.scratch_copy(), rows).columns[0].cells)
    long = [name for name, length in lengths.items() if 3 * length >= max(lengths.values())]
    if len(long) > 1 and any(lengths.values()):
        listed, setting = ", ".join(map(quoted, long)), request.setting("sheet")
        problem = f"several sheets hold tables: {listed}. Choose one by {setting}."
        raise request.error(
            problem, setting="sheet", candidates=sorted(long, key=lambda name: -lengths[name])
        )
    request.note(f"Read the sheet {quoted(long[0])}, which has the longest table.")
    return long[0]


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
