"""What `export` writes: one of the results' tables, all of them, or a run's series."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from v2hsim.api.notebook import progress_in_notebook
from v2hsim.core.errors import InputError, suggestion
from v2hsim.core.files import reserved
from v2hsim.results import investment
from v2hsim.results.exportable import DEFAULT_STEP, TABLES
from v2hsim.results.series import Time

if TYPE_CHECKING:
    from v2hsim.api.results import Results


def export(
    results: "Results",
    path: str | Path,
    table: str | None,
    *,
    run: int | None,
    start: Time,
    end: Time,
    step: str | None,
    overwrite: bool,
) -> tuple[int, Path]:
    """Write the file of `Results.export`. Return its number of rows, and where it is."""
    from v2hsim.results.export import export_series, export_sheets, export_table

    study, is_series = results._study, any(each is not None for each in (run, start, end, step))
    if table is not None and table not in TABLES:
        raise InputError(f"There is no table {table!r}. {suggestion(str(table), TABLES)}")
    if table and is_series:
        raise InputError("--table writes all runs, and --run, --from, --to and --step a series. Choose one.")
    if table == "all" and Path(path).suffix.lower() != ".xlsx":
        raise InputError(f"All tables need a sheet each, and {path} is no workbook. End it in .xlsx.")
    with (
        reserved(path, overwrite, inputs=study.input_files()) as path,
        study.interpreting(),
        progress_in_notebook(),
    ):
        if table == "all":
            return export_sheets(dict(_all_tables(results)), path)
        if not is_series:
            return export_table(_table(results, table or "runs"), path)
        if run is None and len(results) > 1:
            raise InputError(f"There are several runs. Choose one with --run 0 to {len(results) - 1}.")
        return export_series(study.run(run or 0), start, end, DEFAULT_STEP if step is None else step, path)


def _table(results: "Results", name: str) -> pd.DataFrame:
    if name != "runs":
        table = getattr(results, name)
        return table.reset_index() if table.index.name == "run" else table
    own, added = results._study.table.reset_index(), results._table.added().reset_index(drop=True)
    columns = {f"{key}_added" if str(key) in own else str(key): _plain(each) for key, each in added.items()}
    return pd.concat([own, pd.DataFrame(columns, own.index)], axis=1)


def _plain(values: pd.Series) -> pd.Series:
    """Return a user's column as numbers, truth values, times with a zone or text, which all formats hold."""
    if isinstance(values.dtype, pd.DatetimeTZDtype):
        return values
    if values.dtype.kind in "biuf" and isinstance(values.dtype, np.dtype):
        return values
    if values.dtype.kind in "iuf":
        return values.astype(float)
    return values.astype(object).map(str).astype(object).where(values.notna(), None)


def _all_tables(results: "Results") -> Iterator[tuple[str, pd.DataFrame]]:
    study = results._study
    is_fleet = any(run.vehicles for run in study.sample)
    for name in ("summary", "runs", "monthly", *("vehicles", "stays") * is_fleet):
        yield name, _table(results, name)
    if len(results) == 1 and investment.is_appraised(study.runs[0]):
        yield "cash_flows", results[0].cash_flows.reset_index()
        yield "costs_by_item", results[0].costs_by_item.reset_index()
    if study.failures:
        yield "failures", results.failures
