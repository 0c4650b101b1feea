"""Tables that are not one row for each time: a row for each day, or several tables side by side."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from v2hsim.inputs.reading.cells import content_of
from v2hsim.inputs.reading.table import Column, Table


def with_row_for_each_time(table: Table) -> Table:
    """A table with a row for each day and a column for each time of day, turned into a long one."""
    clocks = [column for column in table.columns if content_of(column.name) == "time" and column.is_text]
    dates = [column for column in table.columns if column.content == "time"]
    if len(clocks) < 23 or len(dates) != 1 or table.read_whole:
        return table
    day, clock = np.divmod(np.arange(len(dates[0].cells) * len(clocks)), len(clocks))
    values = pa.chunked_array([chunk for column in clocks for chunk in column.cells.chunks])
    columns = [
        Column(1, dates[0].name, dates[0].cells.take(day)),
        Column(2, "time", pa.chunked_array([[column.name for column in clocks]]).take(clock)),
        Column(3, "values", values.take(clock * len(dates[0].cells) + day)),
    ]
    return replace(table, columns=columns, rows_per_line=len(clocks))


def side_by_side(table: Table) -> list[list[Column]]:
    """The columns of each table. A new one begins where the name of a time column comes again."""
    blocks: list[list[Column]] = [[]]
    for column in table.columns:
        block = blocks[-1]
        is_repeat = column.content == "time" and any(other.name == column.name for other in block)
        if is_repeat and column.name and block[-1].content != "time":
            blocks.append([])
        blocks[-1].append(column)
    if len(blocks) == 1 or table.request.settings.column is not None:
        return blocks
    lengths = [max(len(column.filled) for column in block) for block in blocks]
    long = [block for block, length in zip(blocks, lengths, strict=True) if 2 * length > max(lengths)]
    if len(long) < len(blocks):
        table.request.note("Left out a shorter table that stands beside the one that was read.")
    return long
