"""Runs the examples on a page of the manual, in the current folder."""

import re
from collections.abc import Callable
from pathlib import Path

from v2hsim import read_scenario

BLOCK = re.compile(r"^```(sh|python|toml)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def follow(page: Path, cli: Callable[[str], object]) -> None:
    """Execute `python` blocks, write and read `toml` blocks, and give `cli` each `v2hsim` line."""
    names = {}
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            exec(code, names)
        elif language == "toml":
            named = re.match(r"# (\S+\.toml)", code)
            path = Path(named[1] if named else "example.toml")
            path.write_text(code, "utf-8")
            read_scenario(path)
        else:
            for line in re.findall(r"^(?:\.venv/bin/)?v2hsim (.*)", code.replace("\\\n", " "), re.MULTILINE):
                cli(line)
