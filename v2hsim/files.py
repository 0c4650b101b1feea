"""Writing a file so that it is either whole or not there, and an existing one is never harmed."""

import glob
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from v2hsim.errors import InputError


def check_writable(path: str | Path, overwrite: bool, cure: str = "replace it with --overwrite") -> Path:
    """Refuse, before any work is done, a path that cannot or must not be written."""
    path = Path(path)
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a file. Choose another name.")
        if path.exists() and not overwrite:
            raise InputError(f"{path} exists. Choose another name, or {cure}.")
        draft = _draft_of(path)
        # Drafts that a killed process left behind.
        for stale in draft.parent.glob(f".{glob.escape(path.resolve().name)}.[0-9]*.part"):
            stale.unlink(missing_ok=True)
        draft.touch()
        draft.unlink()
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Choose another path.") from None
    return path


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft to write to. It takes the place of `path` once it is complete and on the disk."""
    draft = _draft_of(path)
    try:
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        draft.replace(path.resolve())
    except OSError as error:
        raise InputError(
            f"{path} could not be written: {error.strerror or error}. What it held before is intact. "
            "Make room or choose another path."
        ) from None
    finally:
        draft.unlink(missing_ok=True)


def _draft_of(path: Path) -> Path:
    target = path.resolve()
    return target.with_name(f".{target.name}.{os.getpid()}.part")
