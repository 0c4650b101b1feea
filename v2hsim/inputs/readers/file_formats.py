"""Open any source as a `Table`. A file's format is detected from its first bytes, not from its name."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from v2hsim.core.errors import InputError
from v2hsim.inputs.readers.arrays import from_pandas, read_matlab, read_parquet
from v2hsim.inputs.readers.delimited import read_delimited
from v2hsim.inputs.readers.request import MAX_BYTES, Request
from v2hsim.inputs.readers.table import Table


def open_table(request: Request) -> Table:
    if isinstance(request.source, pd.Series | pd.DataFrame):
        for key in ("sheet", "encoding"):
            request.note_unused(key, "this is no file")
        with as_input_error(request, "a table of times and numbers"):
            return from_pandas(request, request.source)
    signature = first_bytes(request)
    if signature.startswith((b"\x89HDF", b"MATLAB 7.3")):
        from v2hsim.inputs.readers.hdf5 import read_hdf5

        with as_input_error(request, "HDF5"):
            return read_hdf5(request)
    if signature.startswith(b"MATLAB 5.0"):
        with as_input_error(request, "a MATLAB file"):
            return read_matlab(request)
    if signature.startswith(b"PAR1"):
        with as_input_error(request, "Parquet"):
            return read_parquet(request)
    if signature.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from v2hsim.inputs.readers.workbook import read_workbook

        with as_input_error(request, "a workbook (unpack a zip archive first)"):
            return read_workbook(request)
    request.note_unused("sheet", "the file is plain text")
    return read_delimited(request)


def first_bytes(request: Request) -> bytes:
    """Return the file's first 16 bytes. Raise if it is missing, empty or too large."""
    path = Path(request.name)
    try:
        if not path.is_file():
            cause = "it is a folder or a device, not a file" if path.exists() else "there is no such file"
            raise request.error(f"{cause}. Check the path.")
        size = path.stat().st_size
        with path.open("rb") as file:
            signature = file.read(16)
    except OSError as error:
        advice = "Check the path and its rights."
        raise request.error(f"it cannot be opened: {error.strerror}. {advice}") from None
    if size > MAX_BYTES:
        size_gb, limit_gb = size / 1e9, MAX_BYTES / 1e9
        raise request.error(f"at {size_gb:.1f} GB it is past the limit of {limit_gb:g} GB. Split it.")
    if not size:
        raise request.error("the file is empty. Export it again.")
    return signature


@contextmanager
def as_input_error(request: Request, form: str) -> Iterator[None]:
    """Turn any exception that a library raises for a damaged file into an `InputError`."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise request.error(f"it cannot be read as {form}: {error}. Export it again, best as CSV.") from error
