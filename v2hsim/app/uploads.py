"""The temporary folder of one browser tab. Only files that were put here are ever opened."""

import re
import shutil
import tempfile
from itertools import count
from pathlib import Path, PureWindowsPath

from v2hsim import InputError
from v2hsim.core.language import tr

MOST_MB = 100
NO_CAR = "none"
"""What a scenario has in place of a file of trips if there is no car."""


class Uploads:
    """The files that the user has uploaded, by name, and room for those that the app writes."""

    def __init__(self) -> None:
        self._temporary = tempfile.TemporaryDirectory(prefix="v2hsim-", ignore_cleanup_errors=True)
        self._folder = Path(self._temporary.name, "uploads")
        self._folder.mkdir()
        self._paths: dict[str, Path] = {}

    def add(self, name: str, content: bytes) -> str:
        """Keep a file, and return the name that it has here. Another file of that name stays as it is."""
        if len(content) > MOST_MB * 10**6:
            raise InputError(too_large())
        # Readers take * ? [ for patterns, and Windows refuses the other signs.
        name = re.sub(r'[*?\[\]<>:"|\x00-\x1f]', "_", PureWindowsPath(name).name).strip(" .~")[-60:]
        stem, dot, suffixes = (name if name.lower() not in ("", NO_CAR) else f"_{name}").partition(".")
        for number in count(1):
            path = self._folder / f"{stem}{f' ({number})' * (number > 1)}{dot}{suffixes}"
            if not path.exists() or path.read_bytes() == content:
                break
        path.write_bytes(content)
        self._paths[path.name] = path
        return path.name

    def __contains__(self, name: object) -> bool:
        return name in self._paths

    def path(self, name: str) -> str:
        return str(self._paths[name])

    def new_file(self, name: str) -> Path:
        """Return a path of this name that is free."""
        return Path(tempfile.mkdtemp(dir=self._temporary.name), name)

    def discard(self, new_file: Path) -> None:
        shutil.rmtree(new_file.parent, ignore_errors=True)

    def without_folder(self, message: str) -> str:
        return re.sub(re.escape(str(self._folder)) + r"[/\\]", "", message)

    def remove(self) -> None:
        self._temporary.cleanup()


def too_large() -> str:
    return tr("The limit is {size} MB. Compress the file as .gz or .zip, or split it.", size=MOST_MB)
