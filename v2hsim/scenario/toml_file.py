"""Scenarios as TOML: reading a file or a `KEY=VALUE`, and writing a scenario's file."""

import os
import re
import tomllib
from itertools import chain
from pathlib import Path, PureWindowsPath
from typing import Any

from v2hsim.core.errors import InputError, log
from v2hsim.core.files import track_input
from v2hsim.core.language import tr
from v2hsim.scenario.description import key_type
from v2hsim.scenario.existing import NOT_SET
from v2hsim.scenario.faults import ScenarioError
from v2hsim.scenario.inputs import NO_TRIPS_FILE
from v2hsim.scenario.schema import Scenario, dotted, is_key, is_optional_number
from v2hsim.scenario.toml_values import to_toml
from v2hsim.scenario.vehicles import FILE_TABLES

MAX_BYTES = 2 * 10**6
MAX_DEPTH = 12


def read_scenario(path: str | Path) -> Scenario:
    """Read a scenario from a TOML file.

    Parameters
    ----------
    path : str or Path
        A file such as `v2hsim init` writes. Paths in it are taken relative to that file.

    Examples
    --------
    >>> scenario = v2hsim.read_scenario("scenario.toml")
    >>> v2hsim.run(scenario.with_settings({"battery.capacity_kwh": 10}))
    """
    path = Path(path)
    try:
        track_input(path)
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        cure = "Check the path, or write a scenario with `v2hsim init`."
        raise InputError(f"{path}: {error.strerror}. {cure}") from None
    scenario = parse_scenario(content, str(path))
    try:
        files = {
            key: _beside(path, value) if isinstance(value, str) else [_beside(path, each) for each in value]
            for key, value in scenario.settings.items()
            if key.endswith(".file") and value not in (None, "", NO_TRIPS_FILE)
        }
        return scenario.with_settings(files)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def parse_scenario(content: str | bytes, name: str = "") -> Scenario:
    """Return the scenario in TOML text, without looking at any path. Messages begin with `name`."""
    try:
        text = _text(content.encode(errors="replace") if isinstance(content, str) else content)
        return Scenario().with_settings(dict(dotted(_with_none(_parsed(text), ""))))
    except tomllib.TOMLDecodeError as error:
        message = tr(
            "{name} is not valid TOML: {error}. Write key = value, with a decimal point in numbers, "
            "straight quotes around text, and / in paths.",
            name=name or tr("The scenario"),
            error=error,
        )
        raise ScenarioError(message) from None
    except InputError as error:
        raise ScenarioError(
            f"{name}: {error}" if name else str(error), getattr(error, "faults", None)
        ) from None


def scenario_text(scenario: Scenario) -> str:
    """Return the given keys as the text of a scenario file."""
    tables: dict[str, dict[str, Any]] = {}
    entries: list[dict[str, Any]] = [{} for _ in scenario.vehicles]
    for key, value in scenario.settings.items():
        if key == "vehicles" or (value is None and not _takes_none(key)):
            continue
        if key.startswith("vehicles."):
            _, number, name = key.split(".", 2)
            keys = entries[int(number) - 1]
        else:
            table, _, name = key.rpartition(".")
            keys = tables.setdefault(table, {})
        keys[name] = NOT_SET if value is None else value
    lines = ["# A V2Hsim scenario. Paths are relative to this file."]
    headed = [(f"[{table}]", keys) for table, keys in tables.items()]
    for header, keys in (*headed, *(("[[vehicles]]", _without_idle_tables(keys)) for keys in entries)):
        lines += ["", header, *(f"{name} = {to_toml(value, exact=True)}" for name, value in keys.items())]
    return "\n".join(lines) + "\n"


def _without_idle_tables(entry: dict[str, Any]) -> dict[str, Any]:
    """Drop the keys for reading a file that is not set. They have no effect, and would be refused."""
    idle = [table for table in FILE_TABLES if not entry.keys() & {f"{table}.file", f"{table}.per_day"}]
    return {key: value for key, value in entry.items() if key.partition(".")[0] not in idle}


def _takes_none(key: str) -> bool:
    """Whether "none" stands for None, which TOML lacks. In `[existing]` it is a value of its own."""
    if not is_key(key) or key.startswith("existing."):
        return False
    return key_type(key).optional and key_type(key).name not in ("text", "file")


def _with_none(value: Any, key: str) -> Any:
    """Return what TOML holds under a key, with None for each "none" that stands for it."""
    if isinstance(value, dict):
        return {name: _with_none(item, f"{key}.{name}" if key else name) for name, item in value.items()}
    if key == "vehicles" and isinstance(value, list):
        return [_with_none(entry, f"vehicles.{number}") for number, entry in enumerate(value, start=1)]
    return None if value == NOT_SET and _takes_none(key) else value


def _beside(scenario: Path, file: str) -> str:
    """Return a path that a scenario names, which may have been written on Windows or on another machine."""
    path = scenario.parent / os.path.expanduser(file)  # noqa: PTH111  (Path's raises for an unknown user)
    if os.path.lexists(path):
        return str(path)
    if not (written := PureWindowsPath(file)).anchor:
        return str(scenario.parent / os.path.expanduser(file.replace("\\", "/")))  # noqa: PTH111
    if not written.is_absolute() if os.name != "nt" else written.drive:
        return str(path)  # a full path of this system, which is missing
    for first in range(1, len(written.parts)):
        if os.path.lexists(moved := scenario.parent.joinpath(*written.parts[first:])):
            log().warning("Note on %s: This system has no such path. %s is read in its place.", file, moved)
            return str(moved)
    raise InputError(
        f"{file} is a path of another system. Give one from the scenario's folder, as data/load.csv."
    )


def _parsed(text: str) -> dict[str, Any]:
    """Return what TOML text holds, unless that is more than Python can take."""
    try:
        if re.search(rf"^[ \t\[]*(?:[\w \"'-]+\.){{{MAX_DEPTH * 5}}}", text, re.MULTILINE):
            raise RecursionError  # the parser's memory would grow with the square of a key's parts
        level: list[Any] = [document := tomllib.loads(text)]
        for _ in range(MAX_DEPTH):
            if any(isinstance(each, int) and abs(each) > 10**300 for each in level):
                raise ValueError
            nested = (
                each.values() if isinstance(each, dict) else each
                for each in level
                if isinstance(each, dict | list)
            )
            level = list(chain.from_iterable(nested))
        if level:
            raise RecursionError
    except tomllib.TOMLDecodeError:
        raise
    except RecursionError:
        raise InputError(
            tr("Lists or tables are nested more than {depth} deep. No key takes that.", depth=MAX_DEPTH)
        ) from None
    except ValueError:
        raise InputError(tr("A number has hundreds of digits. No key takes that: correct it.")) from None
    return document


def _text(content: bytes) -> str:
    if len(content) > MAX_BYTES:
        raise InputError(
            tr("it is past a scenario's limit of {size:g} MB. Check that it is one.", size=MAX_BYTES / 1e6)
        )
    try:
        text = content.decode("utf-8-sig")
        if "\0" in text:
            raise UnicodeError
    except UnicodeError:
        from charset_normalizer import from_bytes

        match = from_bytes(content, cp_isolation=["utf_16", "utf_16_le", "utf_16_be", "utf_32"]).best()
        text = str(match) if match else content.decode("cp1252", errors="replace")
        if not match:
            log().warning("The scenario is not UTF-8, and is read as Windows-1252.")
    if not text.strip():
        raise InputError(tr("the file is empty. Write one to start from with `v2hsim init`."))
    return "\n".join(text.splitlines())


def parse_value(text: str, key: str = "") -> Any:
    """A value as in TOML. A bare word is a string, but `none` unsets a `key` that is a number."""
    try:
        return _parsed(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        word = text.strip()
    if word.lower() in ("none", "null") and is_optional_number(key):
        return None
    return {"true": True, "false": False}.get(word.lower(), word)


def split_setting(text: str) -> tuple[str, str]:
    """The two sides of `KEY=VALUE`."""
    key, equals, value = text.partition("=")
    if not equals or not value.strip():
        raise InputError(f"{text!r} gives no value. Write it as in battery.capacity_kwh=10.")
    return key.strip(), value
