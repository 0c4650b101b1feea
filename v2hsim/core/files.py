"""Writing a file so that it is either whole or not there, and an existing one is never harmed."""

import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from v2hsim.core.errors import InputError


def check_writable(
    path: str | Path,
    overwrite: bool,
    cure: str = "replace it with --overwrite",
    source: str | Path | None = None,
) -> Path:
    """Refuse, before any work is done, a path that cannot or must not be written, such as `source`."""
    path = Path(path)
    try:
        if source is not None and path.exists() and path.samefile(source):
            raise InputError(f"{path} is the file that is being read. Choose another name.")
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a file. Choose another name.")
        if path.exists() and not overwrite:
            raise InputError(f"{path} exists. Choose another name, or {cure}.")
        draft = _draft_of(path)
        _remove_stale(draft)
        draft.touch()
        draft.unlink()
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Choose another path.") from None
    return path


@contextmanager
def replacing(path: Path, cure: str = "Make room or choose another path") -> Iterator[Path]:
    """Yield a temporary path to write to. The file replaces `path` once it is complete and on the disk."""
    draft = _draft_of(path)
    try:
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path.resolve())
    except OSError as error:
        intact = " What it held before is intact." if path.is_file() else ""
        raise InputError(f"{path} could not be written: {error.strerror or error}.{intact} {cure}.") from None
    finally:
        draft.unlink(missing_ok=True)


def _draft_of(path: Path) -> Path:
    target = path.resolve()
    return target.with_name(f".{target.name}.{os.getpid()}.part")


def _remove_stale(draft: Path) -> None:
    """Remove the drafts of the same file that killed processes left behind."""
    pattern = re.compile(re.escape(draft.name.rsplit(".", 2)[0]) + r"\.\d+\.part")
    for other in draft.parent.glob(".*.part"):
        if pattern.fullmatch(other.name):
            # In a shared folder it may be someone else's.
            with suppress(OSError):
                other.unlink()
