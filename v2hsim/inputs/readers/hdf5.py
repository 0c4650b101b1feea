"""Read HDF5 files: plain datasets, MATLAB 7.3, and pandas' fixed and table formats.

This uses h5py, because PyTables unpickles attributes and could thereby run code from the file.
"""

import pickletools
from collections.abc import Iterator
from functools import partial
from itertools import takewhile
from typing import Any

import h5py
import hdf5plugin  # noqa: F401  (registers blosc, bzip2 and other compression filters)
import numpy as np
import pyarrow as pa

from v2hsim.core.errors import InputError
from v2hsim.inputs.readers.arrays import Variable, chosen_names, from_columns, from_variables
from v2hsim.inputs.readers.request import Request, quoted
from v2hsim.inputs.readers.size_limits import check_bytes
from v2hsim.inputs.readers.table import Table

Named = tuple[str, pa.Array]


def read_hdf5(request: Request) -> Table:
    with h5py.File(request.name, "r", locking=False) as file:
        nodes: dict[str, Any] = {}
        file.visititems(nodes.__setitem__)  # which follows no link out of the file
        for name, node in nodes.items():
            if isinstance(node, h5py.Dataset) and (node.is_virtual or node.external):
                raise _elsewhere_error(request, name)
        frames = [name for name in nodes if "pandas_type" in nodes[name].attrs and "/meta/" not in name]
        if not frames:
            datasets = [node for node in nodes.values() if isinstance(node, h5py.Dataset) and node.shape]
            return from_variables(request, [v for dataset in datasets for v in _variables(request, dataset)])
        chosen = chosen_names(request, frames) if request.settings.sheet else frames
        if len(chosen) > 1:
            listed, setting = ", ".join(map(quoted, chosen)), request.setting("sheet")
            problem = f"it holds several tables: {listed}. Choose one by {setting}."
            raise request.error(problem, setting="sheet", candidates=chosen)
        request.offer("sheet", chosen + frames)
        group = file[chosen[0]]
        for name in group:
            if not isinstance(group.get(name, getlink=True), h5py.HardLink):
                raise _elsewhere_error(request, f"{chosen[0]}/{name}")
        request.check_rows(max(len(node) for node in group.values()))
        check_bytes(request, sum(getattr(node, "nbytes", 0) for node in group.values()))
        return from_columns(request, list(_table_layout(group) if "table" in group else _fixed_layout(group)))


def _elsewhere_error(request: Request, name: str) -> InputError:
    problem = f"{quoted(name)} refers to data that is kept elsewhere, and such references are not followed."
    return request.error(f"{problem} Save the values themselves in the file.")


def _variables(request: Request, dataset: h5py.Dataset) -> Iterator[Variable]:
    path = dataset.name
    unit = _text(dataset.attrs.get("units", dataset.attrs.get("unit", "")))
    for field in dataset.dtype.names or [None]:
        dtype = dataset.dtype[field] if field else dataset.dtype
        if (dtype.kind in "fiu" or h5py.check_string_dtype(dtype)) and not path.startswith("/#"):
            name = field or path.lstrip("/") + (f" [{unit}]" if unit else "")
            yield Variable(name, dataset.shape, partial(_read, request.name, path, field))


def _read(filename: str, path: str, field: str | None, part: tuple[slice | int, ...]) -> Any:
    with h5py.File(filename, "r", locking=False) as file:
        return (file[path].fields(field) if field else file[path])[part]


def _fixed_layout(group: h5py.Group) -> Iterator[Named]:
    if "values" in group:
        name = _text(group.attrs.get("name", ""))
        blocks = [([name if name != "N." else ""], group["values"])]  # "N." is a pickled None
    else:
        keys = [f"block{number}" for number in range(group.attrs["nblocks"])]
        blocks = [(list(map(_text, group[f"{key}_items"][:])), group[f"{key}_values"]) for key in keys]
    for names, block in blocks:
        if block.dtype != object:  # objects are pickled
            for name, values in zip(names, block[:].reshape(len(block), -1).T, strict=True):
                yield name, _typed(values, block.attrs.get("value_type", ""), is_utc="tz" in block.attrs)
    index = group["index" if "index" in group else "axis1"]
    yield from _index(index[:], index.attrs["kind"], is_utc="tz" in index.attrs)


def _table_layout(group: h5py.Group) -> Iterator[Named]:
    attributes, records = group["table"].attrs, group["table"][:]
    info = _pickled_strings(group.attrs["info"])

    def is_utc(field: str) -> bool:
        about_field = info[info.index(field) + 1 :] if field in info else []
        return "tz" in takewhile(lambda word: word not in records.dtype.names, about_field)

    for field in records.dtype.names[1:]:
        block = records[field].reshape(len(records), -1).T
        names = _pickled_strings(attributes[f"{field}_kind"]) or [""] * len(block)
        for name, values in zip(names, block, strict=True):
            yield name, _typed(values, attributes[f"{field}_dtype"], is_utc=is_utc(field))
    yield from _index(records["index"], attributes["index_kind"], is_utc=is_utc("index"))


def _index(values: np.ndarray, kind: Any, *, is_utc: bool) -> Iterator[Named]:
    if _text(kind) != "integer":
        yield "time", _typed(values, kind, is_utc=is_utc)


def _typed(values: np.ndarray, kind: Any, *, is_utc: bool) -> pa.Array:
    if not _text(kind).startswith("datetime64"):
        return pa.array(values)
    unit = _text(kind).removeprefix("datetime64")[1:].split(",")[0].rstrip("]") or "ns"
    times = pa.array(values.astype(f"datetime64[{unit}]"))
    return times.cast(pa.timestamp(unit, "UTC")) if is_utc else times


def _pickled_strings(pickled: bytes) -> list[str]:
    """Return the strings in a pickle, in order, by disassembling it without running it."""
    strings: list[str] = []
    memo: dict[Any, Any] = {}
    latest = None
    for opcode, argument, _ in pickletools.genops(bytes(pickled)):
        if opcode.name.endswith("PUT"):
            memo[argument] = latest
            continue
        latest = memo.get(argument) if opcode.name.endswith("GET") else argument
        if isinstance(latest, str) and opcode.name != "GLOBAL":
            strings.append(latest)
    return strings


def _text(value: Any) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)
