"""Read a text file in blocks of whole lines, detecting gzip compression and the encoding."""

import codecs
import gzip
import io
import zlib
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from itertools import islice
from pathlib import Path

from v2hsim.inputs.readers.request import MAX_BYTES, Request

Block = tuple[str, bool]

BLOCK_CHARS = 1 << 20
HEAD_BLOCKS = 24
"""Files of up to this many blocks are loaded whole. Of longer ones, only the needed columns are."""
MAX_DOCUMENT_CHARS = 200 * 10**6
"""The limit for JSON, XML and other layouts that cannot be read block by block."""
_TAIL_CHARS = 1 << 16
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-8-sig": (codecs.BOM_UTF8,),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
_WESTERN = frozenset("äöüÄÖÜßéèëïçãõáàíóúñ€°²³µØ–\xa0")


def first_blocks(request: Request) -> list[Block]:
    with closing(blocks(request)) as all_blocks:
        return list(islice(all_blocks, HEAD_BLOCKS))


def blocks(request: Request) -> Generator[Block, None, None]:
    """Yield each block of text and whether it is the last, which is long enough to hold any footer."""
    with _opened(request) as stream:
        yield from _split(request, stream)


def head(request: Request) -> str:
    with _opened(request) as stream:
        return stream.read(_TAIL_CHARS)


def whole(request: Request) -> str:
    with _opened(request) as stream:
        content = stream.read(MAX_DOCUMENT_CHARS + 1)
    if len(content) > MAX_DOCUMENT_CHARS:
        limit = f"{MAX_DOCUMENT_CHARS / 1e6:g} MB for its layout"
        raise request.error(f"it is past the limit of {limit}. Split it, and give all parts by a pattern.")
    return content.rstrip("\x1a\0")


def line(request: Request, number: int) -> str:
    """Return the line of that `number`, counted from 1."""
    for block, _ in blocks(request):
        if number <= (count := block.count("\n") + (not block.endswith("\n"))):
            return block.split("\n", number)[number - 1]
        number -= count
    return ""


@contextmanager
def _opened(request: Request) -> Iterator[io.TextIOWrapper]:
    path = Path(request.name)
    try:
        with path.open("rb") as file:
            is_packed = file.read(2) == b"\x1f\x8b"
        with gzip.open(path) if is_packed else path.open("rb") as raw:
            encoding = _encoding(request, raw.read(_TAIL_CHARS))
            raw.seek(0)
            with io.TextIOWrapper(raw, encoding, errors="replace") as stream:
                yield stream
    except (OSError, EOFError, zlib.error, UnicodeError) as error:
        raise request.error(f"it cannot be read ({error}). Copy or export it again.") from None


def _split(request: Request, stream: io.TextIOWrapper) -> Iterator[Block]:
    ahead, size = "", 0
    while True:
        block = ahead + stream.read(BLOCK_CHARS) + stream.readline(_TAIL_CHARS)
        ahead = stream.read(_TAIL_CHARS)
        size += len(block)
        if len(ahead) < _TAIL_CHARS:
            yield (block + ahead).rstrip("\x1a\0"), True
            return
        if size > MAX_BYTES:
            raise request.error(f"it unpacks to more than the limit of {MAX_BYTES / 1e9:g} GB. Split it.")
        if not block.endswith("\n"):
            raise request.error("its lines are too long for a table. Export it as CSV, a row for each time.")
        yield block, False


def _encoding(request: Request, head: bytes) -> str:
    if given := request.settings.encoding:
        try:
            b"a".decode(given, "replace")
        except (LookupError, ValueError):
            advice = f"Set {request.setting('encoding')} to one such as cp1252."
            problem, usual = f"there is no encoding {given}. {advice}", ["utf-8", "cp1252", "utf-16", "cp850"]
            raise request.error(problem, setting="encoding", candidates=usual) from None
        return "utf-8-sig" if codecs.lookup(given).name == "utf-8" else given
    for encoding, marks in _MARKS.items():
        if head.startswith(marks):
            return encoding
    # In UTF-16, every other byte of digits and Latin letters is zero.
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 3 and min(even, odd) < len(head) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    if sum(map(head.count, range(9))) > len(head) / 100:
        raise request.error("it is not a table. Give CSV (or gzipped CSV), xlsx, Parquet, HDF5 or MATLAB.")
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return _code_page(head)
    return "utf-8"


def _code_page(head: bytes) -> str:
    # A header has too few umlauts for statistical detection, so try the usual code pages first.
    unusual = bytes(byte for byte in set(head) if byte > 127)
    for page in ("cp1252", "cp850", "mac_roman"):
        if set(unusual.decode(page, "replace")) <= _WESTERN:
            return page
    from charset_normalizer import from_bytes

    guess = from_bytes(head, cp_isolation=["cp1252", "cp1250", "cp1251", "cp1253", "cp1254"]).best()
    return guess.encoding if guess else "cp1252"
