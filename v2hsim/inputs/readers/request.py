"""One reading of one input: what was asked for, and what the user is told about it."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, SupportsInt, TypeAlias

import pandas as pd

from v2hsim.core.errors import InputError
from v2hsim.scenario.input_file import FileSettings

Source: TypeAlias = str | Path | pd.Series | pd.DataFrame
Kind = Literal["load", "pv", "weather", "mobility", "prices"]

MAX_BYTES = 10 * 10**9
MAX_ROWS = 160 * 10**6
"""Five years at one second."""
MAX_YEARS = 40


@dataclass
class Request:
    """The input, its settings, and the notes that are gathered on the way."""

    source: Source
    kind: Kind
    settings: FileSettings
    site_timezone: str
    table: str | None = None
    """Where the scenario holds the settings, if not under `inputs`."""
    row_word: str = "line"
    notes: list[str] = field(default_factory=list)
    interpretation: dict[str, str] = field(default_factory=dict)
    """The column, unit, label and zone that were used, for `inspect`."""

    @property
    def is_pandas(self) -> bool:
        return isinstance(self.source, pd.Series | pd.DataFrame)

    @property
    def name(self) -> str:
        return f"the {self.kind} {type(self.source).__name__}" if self.is_pandas else str(self.source)

    def setting(self, key: str) -> str:
        """A setting as the user writes it, in a scenario and for `inspect`."""
        if self.table:
            return f"{self.table}.{key}"
        return f"inputs.{self.kind}.{key} (--{key.replace('_', '-')} in inspect)"

    def error(self, message: str, line: int | None = None) -> InputError:
        """The error to raise for `message`, with the file and the line in front."""
        place = self.name if line is None else f"{self.name}, {self.row_word} {line}"
        return InputError(f"{place}: {message}")

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def named_notes(self) -> tuple[str, ...]:
        """The notes, each saying which input it is about."""
        name = self.name if self.is_pandas else Path(self.name).name
        return tuple(f"{name}: {sentence}" for sentence in self.notes)

    def scratch_copy(self) -> "Request":
        """A copy whose notes are thrown away."""
        return replace(self, notes=[], interpretation={})

    def check_rows(self, count: int) -> None:
        if count > MAX_ROWS:
            raise self.error(
                f"it holds more than the limit of {MAX_ROWS:,} values. Use a shorter period or a longer step."
            )


def quoted(text: object) -> str:
    """A cell or a name in quotes, short and printable enough for a message."""
    shown = "".join(letter if letter.isprintable() else " " for letter in str(text))
    return f'"{shown}"' if len(shown) <= 90 else f'"{shown[:30]} … {shown[-55:]}"'


def pluralize(count: SupportsInt, noun: str) -> str:
    return f"{int(count):,} {noun}" + ("" if count == 1 else "s")


def format_duration(seconds: float) -> str:
    """A length of time in the unit that a person would use."""
    for unit, length_s, from_s in (("days", 86_400, 172_800), ("h", 3600, 3600), ("min", 60, 60)):
        if seconds >= from_s:
            return f"{round(seconds / length_s, 1):g} {unit}"
    return f"{seconds:g} s"
