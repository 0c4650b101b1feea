"""The context of reading one input, and helpers that format its messages."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, SupportsInt, TypeAlias

import numpy as np
import pandas as pd

from v2hsim.core.errors import InputError
from v2hsim.scenario.input_file import FileSettings

Source: TypeAlias = str | Path | Sequence[str | Path] | pd.Series | pd.DataFrame
Kind = Literal["load", "pv", "weather", "mobility", "prices", "schedule"]

MAX_BYTES = 10 * 10**9
MAX_ROWS = 160 * 10**6
"""The limit of values in one series: five years at a step of one second."""
MAX_YEARS = 40
LINES_PER_FILE = 10**9
"""In a table joined from several files, a line's number is its own plus this times the index of its file."""


@dataclass
class Request:
    """One input to read: its source and settings, and the notes collected while reading it."""

    source: Source
    kind: Kind
    settings: FileSettings
    site_timezone: str
    table: str | None = None
    """The scenario table that holds the settings, if it is not `inputs.<kind>`."""
    heat: str = ""
    """space_heat or hot_water, for a demand for heat that is read as a load."""
    currency: str | None = None
    """The scenario's, which prices must be in. None accepts any."""
    row_word: str = "line"
    notes: list[str] = field(default_factory=list)
    interpretation: dict[str, str] = field(default_factory=dict)
    """The column, unit, interval label and time zone that were used, for `inspect`."""
    choices: dict[str, list[Any]] = field(default_factory=dict)
    """By setting: the values that make sense for this file. Once it is read, the first is the one in use."""
    assumed: set[str] = field(default_factory=set)
    """The settings whose value neither the user nor the file states."""
    line_text: Callable[[int], str] | None = None
    """A function that returns a line of the file by its number, for messages."""
    joined: "list[Request]" = field(default_factory=list)
    """The requests for each file, if the source is several."""

    @property
    def is_pandas(self) -> bool:
        return isinstance(self.source, pd.Series | pd.DataFrame)

    @property
    def name(self) -> str:
        return f"the {self.kind} {type(self.source).__name__}" if self.is_pandas else names_text(self.source)

    def setting(self, key: str) -> str:
        """Return a setting's name for messages: its scenario key and its `inspect` flag."""
        if self.table:
            return f"{self.table}.{key}"
        return f"inputs.{self.kind}.{key} (--{key.replace('_', '-')} in inspect)"

    def error(
        self, message: str, *lines: SupportsInt, setting: str | None = None, candidates: Iterable[Any] = ()
    ) -> InputError:
        """Return an `InputError` that names the file and the first of `lines`, and shows them all.

        `setting` is the one that would cure it. Its present value has failed, and so is no candidate.
        """
        present = setting and getattr(self.settings, setting)
        candidates = [value for value in candidates if value != present]
        if not lines:
            return InputError(f"{self.name}: {message}", setting=setting, candidates=candidates)
        file, number = self._file_and_line(lines[0])
        shown = "".join(self._shown(line) for line in sorted(set(map(int, lines))))
        message = f"{file.name}, {file.row_word} {number}: {message}{shown}"
        return InputError(message, setting=setting, candidates=candidates)

    def column_error(self, message: str, *lines: SupportsInt) -> InputError:
        """Return an error about the column in use, with the file's others as candidates."""
        others = self.choices.get("column", [])[1:]
        return self.error(message, *lines, setting="column" if others else None, candidates=others)

    def offer(self, setting: str, values: Iterable[Any], *, is_assumed: bool = False) -> None:
        """Record the values that a setting could have, beginning with the one in use."""
        self.choices[setting] = list(dict.fromkeys(values))
        if is_assumed and getattr(self.settings, setting) is None:
            self.assumed.add(setting)

    @property
    def usual_zones(self) -> list[str]:
        """The zones that times without an offset are most often in."""
        return [self.site_timezone, "UTC"]

    def line_name(self, line: SupportsInt) -> str:
        """Return a line's name for messages, such as "line 7" or "row 7 of may.xlsx"."""
        file, number = self._file_and_line(line)
        return f"{file.row_word} {number}" + f" of {Path(file.name).name}" * bool(self.joined)

    def _file_and_line(self, line: SupportsInt) -> "tuple[Request, int]":
        file, number = divmod(int(line), LINES_PER_FILE)
        return self.joined[file] if self.joined else self, number

    def _shown(self, line: int) -> str:
        file, number = self._file_and_line(line)
        text = file.line_text(number) if file.line_text else ""
        return f"\n  {self.line_name(line)}: {quoted(text, 160)[1:-1]}" if text.strip() else ""

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def note_unused(self, key: str, reason: str) -> None:
        """Note that a setting has no effect, if it is given."""
        if getattr(self.settings, key) is not None:
            self.note(f"The setting {key} has no effect, as {reason}.")

    def named_notes(self) -> tuple[str, ...]:
        """Return the notes, each prefixed with the input's name."""
        name = self.name if self.is_pandas else names_text(self.source, with_folder=False)
        return tuple(f"{name}: {sentence}" for sentence in self.notes)

    def scratch_copy(self) -> "Request":
        """Return a copy with separate notes, for trial reads that the user is not told about."""
        return replace(self, notes=[], interpretation={}, choices={}, assumed=set())

    def check_rows(self, count: int) -> None:
        if count > MAX_ROWS:
            advice = "Use a shorter period or a longer step."
            raise self.error(f"it holds more than the limit of {MAX_ROWS:,} values. {advice}")


def names_text(files: str | Path | Sequence[str | Path], *, with_folder: bool = True) -> str:
    """Return the name of a file, or of the first of several with the number of the others."""
    first, *others = [files] if isinstance(files, str | Path) else files or ["an empty list"]
    name = str(first) if with_folder else Path(first).name
    return f"{name} and {pluralize(len(others), 'more file')}" if others else name


def quoted(text: object, longest: int = 90) -> str:
    """Return `text` in quotes for a message, shortened and without unprintable characters."""
    shown = "".join(letter if letter.isprintable() else " " for letter in str(text))
    return f'"{shown}"' if len(shown) <= longest else f'"{shown[: longest - 60]} … {shown[-55:]}"'


def pluralize(count: SupportsInt, noun: str) -> str:
    return f"{int(count):,} {noun}" + ("" if count == 1 else "s")


def time_text(ms: int) -> str:
    return str(np.datetime64(int(ms) // 1000, "s")).replace("T", " ").removesuffix(":00")


def duration_text(seconds: float) -> str:
    """Return a duration as text, in seconds, minutes, hours or days according to its size."""
    for unit, length_s, from_s in (("days", 86_400, 172_800), ("h", 3600, 3600), ("min", 60, 60)):
        if seconds >= from_s:
            return f"{round(seconds / length_s, 1):g} {unit}"
    return f"{seconds:g} s"
