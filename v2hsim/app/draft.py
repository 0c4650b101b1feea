"""A question's values as the user has typed them, and what is wrong with them."""

import json
import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import PureWindowsPath
from typing import Any

from v2hsim import Scenario, ScenarioError
from v2hsim.app.keys import Key, describe
from v2hsim.app.questions import COUNT, FIRST, LAST, OPTION, VARIED, VEHICLES, Question, Study
from v2hsim.app.uploads import NO_CAR, Uploads
from v2hsim.core.language import tr

TRIPS_FILE = "inputs.mobility.file"
FOR_THE_TERMINAL = re.compile(r"(?<![\w-])--[a-z]|`v2hsim ")
_STAND_INS = {"inputs.load.file": ("inputs.annual_load_kwh", "inputs.load_profile")}
"""The keys with which an example does without a file. They would rescale the user's own."""
_A_KEY = re.compile(r"\b[a-z_]+(?:\.[a-z0-9_]+)+")
_A_SET_FLAG = re.compile(rf"--set ({_A_KEY.pattern})=([\w-]+(?:\.\d+)?)")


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
        if values.get(VARIED, self.values.get(VARIED)) != self.values.get(VARIED):
            values = {FIRST: None, LAST: None, **values}  # they were in the last parameter's unit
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
        no_car = {TRIPS_FILE: None} if self.values.get(TRIPS_FILE) == NO_CAR else {}
        self.change({VEHICLES: [{} for _ in range(number)], **own, **no_car})

    def remove_entry(self, removed: int) -> None:
        def renumbered(by_key: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
            for key, value in by_key.items():
                if not (found := re.fullmatch(r"vehicles\.(\d+)\.(.+)", key)):
                    yield key, value
                elif (number := int(found[1])) != removed:
                    yield f"vehicles.{number - (number > removed)}.{found[2]}", value

        self.values, self.unreadable = dict(renumbered(self.values)), dict(renumbered(self.unreadable))
        if VARIED in self.values:
            for key, _ in renumbered({self.values.pop(VARIED): None}):
                self.values[VARIED] = key
        # Without a list of vehicles, a scenario would have a household's car.
        left: list[dict[str, Any]] = [{} for _ in range(self.entries - 1)]
        self.change({VEHICLES: left} if left else {VEHICLES: None, TRIPS_FILE: NO_CAR})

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
        self.faults |= self._faults_of_the_sweep()
        self.faults |= {key: self._reason(key, text) for key, text in self.unreadable.items()}
        for key, names in self._files():
            if missing := [name for name in names if name not in self._uploads]:
                self.faults[key] = tr("The scenario names {file}. Upload it here.", file=", ".join(missing))

    def _faults_of_the_sweep(self) -> dict[str, str]:
        values = self.values
        if COUNT not in values:
            return {}
        if values.get(VARIED) not in self.keys:
            return {VARIED: tr("Please choose")}
        if missing := [key for key in (FIRST, LAST) if key not in values]:
            return dict.fromkeys(missing, tr("Enter a value."))
        if values[FIRST] == values[LAST]:
            return {LAST: tr("Enter another value than the first.")}
        if self.keys[FIRST].type == "integer" and (values[LAST] - values[FIRST]) % (values[COUNT] - 1):
            return {COUNT: tr("This parameter takes whole numbers. Choose a number that gives whole steps.")}
        return {}

    def faults_for(self, study: Study) -> set[str]:
        """Return the keys that keep a study from running. The fields of a sweep hold up only that."""
        return set(self.faults) - (set() if study.function == "sweep" else {VARIED, FIRST, LAST, COUNT})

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
        message = _A_SET_FLAG.sub(self._as_setting, message)
        first, *others = re.split(r"(?<=[.!?]) (?=[A-ZÄÖÜ`-])", message)
        message = " ".join([first, *(each for each in others if not FOR_THE_TERMINAL.search(each))])
        message = re.sub(r"\[[a-z_.]+\]", lambda found: _quoted(tables.get(found[0])) or found[0], message)
        names = {name: key.name for name, key in self.keys.items()}
        return _A_KEY.sub(lambda found: _quoted(names.get(found[0])) or found[0], message)

    def _as_setting(self, flag: re.Match[str]) -> str:
        if not (key := self.keys.get(flag[1])):
            return flag[0]
        try:
            value = json.loads(flag[2])
        except ValueError:
            value = flag[2]
        return f"{flag[1]} = {key.with_unit(value)}"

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
