"""Lets compiled code reach the fields of a record whose layout depends on the scenario's devices.

Each function is resolved while a kernel is compiled, so it costs no more than naming the fields would.
"""

from collections.abc import Callable, Iterator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numba.np import numpy_support

from v2hsim.core.records import Record

Field = tuple[int, Any]
"""An offset in bytes, and a numba type."""


def _find(record: Any, is_wanted: Callable[[str, Any], bool], start: int = 0) -> Iterator[Field]:
    for name, kind in record.members:
        offset = start + record.offset(name)
        if is_wanted(name, kind):
            yield offset, kind
        elif isinstance(kind, types.Record):
            yield from _find(kind, is_wanted, offset)


def _is_number(name: str, kind: Any) -> bool:
    return not isinstance(kind, types.Record)


def _numbers_in(record: Any, wanted: Any) -> list[Field]:
    """Return the scalar fields within all fields of the `wanted` name, at any depth."""
    numbers: list[Field] = []
    for offset, kind in _find(record, lambda name, _: name == wanted.literal_value):
        numbers += [(offset, kind)] if _is_number("", kind) else _find(kind, _is_number, offset)
    return numbers


def _address(context: Any, builder: Any, record: Any, field: Field) -> Any:
    return cgutils.get_record_member(builder, record, field[0], context.get_data_type(field[1]))


def _read_fields(typing_context: Any, record: Any, name: Any) -> Any:
    """Return the values within all fields called `name`, at any depth, as one tuple."""
    fields = _numbers_in(record, name)
    result = types.Tuple([kind for _, kind in fields])

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = [
            context.unpack_value(builder, field[1], _address(context, builder, arguments[0], field))
            for field in fields
        ]
        return context.make_tuple(builder, result, values)

    return result(record, name), generate


def _write_fields(typing_context: Any, record: Any, name: Any, values: Any) -> Any:
    """Write a tuple such as `read_fields` returns."""
    fields = _numbers_in(record, name)
    assert [kind for _, kind in fields] == list(values)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        for field, value in zip(fields, cgutils.unpack_tuple(builder, arguments[2]), strict=True):
            context.pack_value(builder, field[1], value, _address(context, builder, arguments[0], field))

    return types.none(record, name, values), generate


def _floats(typing_context: Any, record: Any, name: Any) -> Any:
    """Return the field `name` of a record of floats as an array: all of it for "", and empty if absent."""
    found = dict(record.members).get(name.literal_value) if name.literal_value else record
    offset = record.offset(name.literal_value) if name.literal_value and found else 0
    result = types.Array(types.float64, 1, "C")

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        from numba.np import arrayobj  # it is slow to import, and only compiling needs it

        array = context.make_array(result)(context, builder)
        data = _address(context, builder, arguments[0], (offset, types.float64))
        length, size = (context.get_constant(types.intp, n) for n in (found.size // 8 if found else 0, 8))
        return arrayobj.populate_array(array, data, [length], [size], size, None)._getvalue()

    return result(record, name), generate


read_fields: Any = intrinsic(prefer_literal=True)(_read_fields)
write_fields: Any = intrinsic(prefer_literal=True)(_write_fields)
floats: Any = intrinsic(prefer_literal=True)(_floats)


def finder_of(kind: type[Record]) -> Any:
    """Return a compiled function that gives the parts of a record that are of `kind`, as a tuple."""
    part = numpy_support.from_dtype(kind.dtype)

    def find_parts(typing_context: Any, record: Any) -> Any:
        fields = list(_find(record, lambda _, found: found == part))
        result = types.UniTuple(part, len(fields))

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            addresses = [_address(context, builder, arguments[0], field) for field in fields]
            return context.make_tuple(builder, result, addresses)

        return result(record), generate

    return intrinsic(find_parts)


def temporary(dtype_for: Callable[[Any], Any]) -> Any:
    """Return a compiled function that makes a record of zeros on the stack.

    `dtype_for` gets the type of its one argument. The record lasts until the calling function returns.
    """

    def make_record(typing_context: Any, argument: Any) -> Any:
        result = numpy_support.from_dtype(dtype_for(argument))

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            address = cgutils.alloca_once(builder, context.get_data_type(result))
            address.align = 8
            cgutils.memset(builder, address, context.get_constant(types.intp, result.size), 0)
            return address

        return result(argument), generate

    return intrinsic(make_record)


def _copy_of(typing_context: Any, record: Any) -> Any:
    """Return a copy of a record on the stack. It lasts until the calling function returns."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = cgutils.alloca_once(builder, context.get_data_type(record))
        address.align = 8
        size = context.get_constant(types.intp, record.size)
        cgutils.raw_memcpy(builder, address, arguments[0], size, 1)
        return address

    return record(record), generate


copy_of: Any = intrinsic(_copy_of)


def _add_scaled(typing_context: Any, record: Any, other: Any, factor: Any) -> Any:
    """Add `factor` times each float of one record to those of another of its type.

    The compiler would not use vector instructions for a loop, as it cannot tell that the records are apart.
    """
    assert record == other
    vector = ir.VectorType(ir.DoubleType(), record.size // 8)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        target, source = (builder.bitcast(address, vector.as_pointer()) for address in arguments[:2])
        factors = vector(ir.Undefined)
        for place in range(vector.count):
            factors = builder.insert_element(factors, arguments[2], ir.IntType(32)(place))
        scaled = builder.fmul(builder.load(source, align=8), factors)
        builder.store(builder.fadd(builder.load(target, align=8), scaled), target, align=8)

    return types.none(record, other, types.float64), generate


add_scaled: Any = intrinsic(_add_scaled)
