"""A question's values as the user has typed them, and what is wrong with them."""

import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import PureWindowsPath
from typing import Any

from v2hsim import Scenario, ScenarioError
from v2hsim.app.keys import Key, describe
from v2hsim.app.questions import OPTION, VARIED, VEHICLES, Question
from v2hsim.app.uploads import NO_CAR, Uploads
from v2hsim.core.language import tr

TRIPS_FILE = "inputs.mobility.file"
FOR_THE_TERMINAL = re.compile(r"(?<![\w-])--[a-z]|`v2hsim ")
_STAND_INS = {"inputs.load.file": ("inputs.annual_load_kwh", "inputs.load_profile")}
"""The keys with which an example does without a file. They would rescale the user's own."""
_A_KEY = re.compile(r"\b[a-z_]+(?:\.[a-z0-9_]+)+")


class Draft:
    """The values of a form. They are kept even while they are wrong."""

    def __init__(self, question: Question, uploads: Uploads) -> None:
        self.question, self._uploads = question, uploads
        self.keys: dict[str, Key] = {}
        self.faults: dict[str, str] = {}
        """A message for each key or table that is wrong, and under "" for the scenario as a whole."""
        self.on_change: Callable[[], None] = lambda: None
        self.start_from(next(iter(question.examples.values())), is_example=True)

    def start_from(self, values: Mapping[str, Any], is_example: bool = False) -> None:
        self.values: dict[str, Any] = dict(values)
        self.unreadable: dict[str, str] = {}
        """The text of each field that gives no value."""
        self.set_aside: dict[str, Any] = {}
        """Values that the user has typed for a choice that is not the present one."""
        self._example = values if is_example else {}
        self.check()

    def load(self, scenario: Scenario) -> None:
        """Take over a scenario. A path in it counts only if a file of that name has been uploaded."""
        values = {key: value for key, value in self.values.items() if key.startswith(OPTION)}
        values |= scenario.settings
        for key, names in _files(values, scenario.describe()["type"].to_dict()):
            own = [PureWindowsPath(name).name for name in names]
            if all(name in self._uploads for name in own):
                values[key] = one_or_list(own)
        self.start_from(values)

    def change(self, values: Mapping[str, Any], unreadable: Mapping[str, str] | None = None) -> None:
        """Set keys, or with None unset them. `unreadable` holds texts that give no value."""
        for key, value in values.items():
            self.unreadable.pop(key, None)
            self.values.pop(key, None)
            if value is not None:
                self.values[key] = value
            for other in _STAND_INS.get(key, ()):
                if value is None and other in self._example:
                    self.values.setdefault(other, self._example[other])
                elif self.values.get(other) == self._example.get(other):
                    self.values.pop(other, None)
        self.unreadable |= unreadable or {}
        self.check()
        self.on_change()

    @property
    def entries(self) -> int:
        return len(self.values.get(VEHICLES, ()))

    def add_entry(self, values: Mapping[str, Any]) -> None:
        number = self.entries + 1
        own = {f"vehicles.{number}.{key}": value for key, value in values.items()}
        self.change({VEHICLES: [{} for _ in range(number)], **own})

    def remove_entry(self, removed: int) -> None:
        def renumbered(by_key: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
            for key, value in by_key.items():
                if not (found := re.fullmatch(r"vehicles\.(\d+)\.(.+)", key)):
                    yield key, value
                elif (number := int(found[1])) != removed:
                    yield f"vehicles.{number - (number > removed)}.{found[2]}", value

        self.values, self.unreadable = dict(renumbered(self.values)), dict(renumbered(self.unreadable))
        self.change({VEHICLES: [{} for _ in range(self.entries - 1)] or None})

    def check(self) -> None:
        """Work out `faults`, and describe the keys in the current language by the values that are right."""
        settings, faults = self._settings(), dict[str, str]()
        while True:
            try:
                scenario = Scenario().with_settings(settings)
                break
            except ScenarioError as error:
                faults = error.faults | faults
                right = {
                    key: value
                    for key, value in settings.items()
                    if key == VEHICLES or not any(is_within(key, wrong) for wrong in error.faults)
                }
                least = {key: value for key, value in settings.items() if key == VEHICLES}
                settings = right if right != settings else least if least != settings else {}
        self.keys = describe(scenario, self.values.get(VARIED))
        self.faults = {key: self.in_words(message) for key, message in faults.items()}
        self.faults |= {key: self._reason(key, text) for key, text in self.unreadable.items()}
        for key, names in self._files():
            if missing := [name for name in names if name not in self._uploads]:
                self.faults[key] = tr("The scenario names {file}. Upload it here.", file=", ".join(missing))

    def mark(self, message: str) -> str:
        """Put the refusal of a study at the fields that it names, and return it in words."""
        message = self._uploads.without_folder(message)
        worded = self.in_words(message)
        self.faults |= {key: worded for key in _A_KEY.findall(message)[:3] if key in self.keys}
        self.on_change()
        return worded

    def in_words(self, message: str) -> str:
        """Return a message with the names of keys and tables, and with no advice for the command line."""
        tables = {f"[{key.table}]": key.table_label for key in self.keys.values()}
        message = re.sub(r" \([^()]*--[a-z][^()]*\)", "", message)
        first, *others = re.split(r"(?<=[.!?]) (?=[A-ZÄÖÜ`-])", message)
        message = " ".join([first, *(each for each in others if not FOR_THE_TERMINAL.search(each))])
        message = re.sub(r"\[[a-z_.]+\]", lambda found: _quoted(tables.get(found[0])) or found[0], message)
        names = {name: key.name for name, key in self.keys.items()}
        return _A_KEY.sub(lambda found: _quoted(names.get(found[0])) or found[0], message)

    def scenario(self, with_paths: bool) -> Scenario:
        """Return the scenario of a draft without faults. Its files have their paths, or only their names."""
        paths = {key: one_or_list([*map(self._uploads.path, names)]) for key, names in self._files()}
        return Scenario().with_settings(self._settings() | (paths if with_paths else {}))

    def _settings(self) -> dict[str, Any]:
        settings = {key: value for key, value in self.values.items() if not key.startswith(OPTION)}
        # The list of entries must come before their keys.
        return dict(sorted(settings.items(), key=lambda pair: pair[0] != VEHICLES))

    def _files(self) -> Iterator[tuple[str, list[str]]]:
        return _files(self.values, {key: each.type for key, each in self.keys.items()})

    def _reason(self, key: str, text: str) -> str:
        if not text.strip():
            return tr("Enter a value.")
        try:
            self.keys.get(key, Key("", "")).parse(text)
        except ValueError as error:
            return str(error)
        return tr("Enter this value again.")


def _quoted(name: str | None) -> str:
    return tr("“{name}”", name=name) if name else ""


def _files(values: Mapping[str, Any], types: Mapping[str, str]) -> Iterator[tuple[str, list[str]]]:
    for key, value in values.items():
        if types.get(key) == "file" and value and (key, value) != (TRIPS_FILE, NO_CAR):
            yield key, as_list(value)


def as_list(names: str | list[str] | None) -> list[str]:
    return [names] if isinstance(names, str) else list(names or ())


def one_or_list(names: list[str]) -> str | list[str]:
    return names[0] if len(names) == 1 else names


def is_within(key: str, table: str) -> bool:
    """Return whether a key is, or belongs to, this dotted table."""
    return f"{key}.".startswith(f"{table}.")
