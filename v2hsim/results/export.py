"""Tables and series as CSV, Excel or Parquet files. A series is written piece by piece."""

import gzip
import math
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from v2hsim.core.errors import InputError
from v2hsim.core.files import write_whole
from v2hsim.results import series
from v2hsim.results.outcome import RunResult
from v2hsim.results.summary import as_text

EXCEL_ROWS = 1_048_575
"""What a sheet holds below its header."""
SERIES_DECIMALS = 9
"""In CSV. It drops the noise of averaging, and still shows what a second adds to a state of charge."""

Pieces = Iterable[pd.DataFrame]
Write = Callable[[Pieces, Path], None]

_FORMULA_START = ("=", "+", "-", "@", "\t", "\r")
_NUMBER = re.compile(r"[+-]\d+(\.\d+)?(e[+-]?\d+)?")


def export_table(table: pd.DataFrame, path: Path) -> tuple[int, Path]:
    """Write a table. Return its number of rows, and where it is."""
    return len(table), write_whole(path, partial(_writer_for(path, len(table)), [table]))


def export_sheets(tables: Mapping[str, pd.DataFrame], path: Path) -> tuple[int, Path]:
    """Write a workbook with a sheet for each table. Return their number of rows, and where it is."""
    _check_sheet(path, max(map(len, tables.values())))
    sheets: dict[str | None, Pieces] = {name: [table] for name, table in tables.items()}
    return sum(map(len, tables.values())), write_whole(path, partial(_write_sheets, sheets))


def export_series(
    run: RunResult, start: series.Time, end: series.Time, step: str, path: Path
) -> tuple[int, Path]:
    """Write a run's series from `start` up to `end`. Return its number of rows, and where it is."""
    rows = len(series.edges_s(series.window(run.inputs.period, start, end), step)) - 1
    write = _writer_for(path, rows)
    path = write_whole(path, partial(write, (piece.reset_index() for piece in run.series(start, end, step))))
    series.warn_of_cut(run.inputs.period, start, end)
    return rows, path


def _writer_for(path: Path, rows: int) -> Write:
    writers: dict[str, Write] = {
        ".csv": _write_csv,
        ".csv.gz": partial(_write_csv, compressed=True),
        ".xlsx": _write_xlsx,
        ".parquet": _write_parquet,
    }
    ending = next((ending for ending in writers if path.name.lower().endswith(ending)), None)
    if ending is None:
        raise InputError(f"{path} names no format to export to. End it in one of {', '.join(writers)}.")
    if ending == ".xlsx":
        _check_sheet(path, rows)
    return writers[ending]


def _check_sheet(path: Path, rows: int) -> None:
    if rows > EXCEL_ROWS:
        raise InputError(
            f"{path} would get {rows:,} rows, and an Excel sheet holds {EXCEL_ROWS:,}. "
            "Export to .csv or .parquet, or choose a longer --step or a shorter window."
        )


def _iso_times(times: pd.Series) -> np.ndarray:
    """Times as in 2025-06-21T13:30:00+02:00. `strftime` is too slow for millions of them."""
    local = times.dt.tz_localize(None)
    _, firsts, which = np.unique(local - times.dt.tz_convert(None), return_index=True, return_inverse=True)
    offsets = np.array([time.isoformat()[19:] for time in times.iloc[firsts]])
    return np.strings.add(local.to_numpy("datetime64[s]").astype("S19"), offsets.astype("S")[which])


def _with_iso_times(table: pd.DataFrame) -> pd.DataFrame:
    """The table with its times as text. Those that are missing stay so."""
    texts = {}
    for name, times in table.select_dtypes("datetimetz").items():
        known = times.dropna()
        texts[name] = pd.Series(_iso_times(known), known.index).str.decode("ascii") if len(known) else None
    return table.assign(**texts)


def _write_csv(pieces: Pieces, path: Path, compressed: bool = False) -> None:
    with ExitStack() as stack:
        file: Any = stack.enter_context(path.open("wb"))
        if compressed:
            # Without a name of its own, the archive would unpack to the draft's.
            file = stack.enter_context(gzip.GzipFile("", "wb", compresslevel=1, fileobj=file))
        for number, piece in enumerate(pieces):
            if number == 0:
                piece[:0].rename(columns=_defused).to_csv(file, index=False, lineterminator="\n")
            (_append_series if piece.columns[0] == "time" else _append_table)(piece, file)


def _append_table(table: pd.DataFrame, file: Any) -> None:
    table = _with_iso_times(table)
    for name in [name for name in table if table[name].dtype.kind == "O"]:
        table[name] = table[name].map(lambda value: _defused(as_text(value)), na_action="ignore")
    table.to_csv(file, index=False, header=False, lineterminator="\n")


def _append_series(piece: pd.DataFrame, file: Any) -> None:
    """Append a piece of a series with Arrow, which writes numbers several times as fast as pandas."""
    from pyarrow import csv

    # Adding 0 turns -0.0 into 0.0.
    numbers = {name: values.round(SERIES_DECIMALS) + 0 for name, values in piece.items() if name != "time"}
    table = pa.table({"time": pa.array(_iso_times(piece["time"]), pa.string()), **numbers})
    csv.write_csv(table, file, csv.WriteOptions(include_header=False, quoting_style="none"))


def _defused(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running the text as a formula."""
    return f"'{text}" if text.startswith(_FORMULA_START) and not _NUMBER.fullmatch(text) else text


def _write_xlsx(pieces: Pieces, path: Path) -> None:
    _write_sheets({None: pieces}, path)


def _write_sheets(sheets: Mapping[str | None, Pieces], path: Path) -> None:
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    with TemporaryDirectory() as scratch:
        try:
            with Workbook(path, {"constant_memory": True, "tmpdir": scratch}) as book:
                bold = book.add_format({"bold": True})
                for name, pieces in sheets.items():
                    _fill_sheet(book.add_worksheet(name), bold, pieces)
        except FileCreateError as error:
            raise error.args[0] from None


def _fill_sheet(sheet: Any, bold: Any, pieces: Pieces) -> None:
    row = 0
    for piece in pieces:
        # Excel's own times have no zone, so an hour in autumn would be there twice.
        piece = _with_iso_times(piece)
        if row == 0:
            sheet.freeze_panes(1, 1)
            for column, (name, values) in enumerate(piece.items()):
                sheet.set_column(column, column, max(len(name), 25 if values.dtype.kind == "O" else 10) + 2)
                sheet.write_string(0, column, name, bold)
        for cells in piece.itertuples(index=False, name=None):
            row += 1
            for column, value in enumerate(cells):
                _write_cell(sheet, row, column, value)


def _write_cell(sheet: Any, row: int, column: int, value: Any) -> None:
    """Write a cell by its type: the sheet's own `write` would guess formulas and links from a text."""
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif isinstance(value, float | int):
        if math.isfinite(value):
            sheet.write_number(row, column, value)
    elif value is not None:
        sheet.write_string(row, column, as_text(value))


def _write_parquet(pieces: Pieces, path: Path) -> None:
    from pyarrow.parquet import ParquetWriter

    with ExitStack() as stack:
        writer = None
        for piece in pieces:
            # A column has one type, so labels that are lists or of mixed types become text.
            mixed = [name for name in piece if piece[name].dtype == object]
            texts = {name: piece[name].map(as_text, na_action="ignore") for name in mixed}
            table = pa.Table.from_pandas(piece.assign(**texts), preserve_index=False)
            writer = writer or stack.enter_context(ParquetWriter(path, table.schema))
            writer.write_table(table)
