"""Records: named fields in NumPy arrays, which compiled code reads and changes in place."""

from collections.abc import Sequence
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


@cache
def _dtype(kind: type) -> np.dtype:
    if not issubclass(kind, tuple | Record):
        return np.dtype(kind)
    fields = [(name, _dtype(field)) for name, field in get_type_hints(kind).items() if name != "dtype"]
    return np.dtype(fields, align=True)
