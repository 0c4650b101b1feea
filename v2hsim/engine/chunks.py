"""The pieces in which a period streams through the engine."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from v2hsim.core.timeline import DAY_S, Period

CHUNK_S = 2 * DAY_S


class Chunk(NamedTuple):
    start_s: int
    end_s: int
    month: int


def chunks(period: Period, chunk_s: int = CHUNK_S) -> Iterator[Chunk]:
    """The period in pieces of at most `chunk_s`, none of which spans two months."""
    for month, (first_s, last_s) in enumerate(pairwise(period.month_edges_s)):
        for start_s in range(first_s, last_s, chunk_s):
            yield Chunk(start_s, min(start_s + chunk_s, last_s), month)
