"""Records: named fields in NumPy arrays, which compiled code reads and changes in place."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any, ClassVar, cast, get_type_hints

import numpy as np


class Record:
    """Named fields that compiled code changes in place.

    A subclass only declares the fields. The values live in a NumPy structured array of its `dtype`.
    """

    dtype: ClassVar[np.dtype]

    def __init_subclass__(cls) -> None:
        cls.dtype = _dtype(cast(type, cls))

    @classmethod
    def zeros(cls, *shape: int) -> Any:
        """An array of records, all zero."""
        return np.zeros(shape, cls.dtype)


def as_records(rows: Sequence[Any], kind: type) -> Any:
    """Nested named tuples as an array of records with the same names, which numba takes much faster."""
    return np.array(list(rows), _dtype(kind))


def record_type(fields: Mapping[str, Any]) -> np.dtype:
    """Return the dtype of a record from its fields' names and types. Records without fields are left out."""
    dtypes = {name: _dtype(kind) for name, kind in fields.items()}
    return np.dtype([(name, dtype) for name, dtype in dtypes.items() if dtype.itemsize], align=True)


def float_record(names: Iterable[str]) -> np.dtype:
    """Return the dtype of a record with a float for each name."""
    return record_type(dict.fromkeys(names, float))


def parts_of(records: np.ndarray, kind: type[Record]) -> Iterator[np.ndarray]:
    """Yield a view of each field of `records`, at any depth, that is a record of `kind`."""
    if records.dtype == kind.dtype:
        yield records
    for name in records.dtype.names or ():
        yield from parts_of(records[name], kind)


@cache
def _dtype(kind: Any) -> np.dtype:
    if not (isinstance(kind, type) and issubclass(kind, tuple | Record)):
        return np.dtype(kind)
    return record_type({name: field for name, field in get_type_hints(kind).items() if name != "dtype"})
