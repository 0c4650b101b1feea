"""Pieces of Markdown for the manual's generated pages."""

import re
from collections.abc import Iterable, Sequence


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, ("---",) * len(header), *rows))


def plain(text: str) -> str:
    """Return a help text with its flags as code, and the signs that Markdown would act on escaped."""
    pieces = re.split(r"(`[^`]*`)", text)
    pieces[::2] = [
        re.sub(r"--[a-z][a-z-]*", r"`\g<0>`", re.sub(r"[*|]", r"\\\g<0>", piece)).replace("<", "&lt;")
        for piece in pieces[::2]
    ]
    return "".join(pieces)
