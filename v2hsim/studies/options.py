"""Options of studies. Each is declared once, and becomes a Python keyword and a command-line flag."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, MISSING, Field, dataclass, field
from inspect import formatannotation
from pathlib import Path
from threading import Event
from typing import Any, NamedTuple, TypeAlias

from v2hsim.core.errors import InputError, log
from v2hsim.core.language import LANGUAGES
from v2hsim.results.hints import MobilitySource, Scenario, Source

ScenarioSource: TypeAlias = "Scenario | str | Path | None"
_OR_PANDAS = "A file, a pattern or list of files to join, a Series or a DataFrame."


class OptionSpec(NamedTuple):
    """How an option is described and typed. Its name, type and default are those of its dataclass field."""

    help: str
    metavar: str | None = None
    """The value's placeholder in `--help`."""
    python: str = ""
    """What the function's docstring says after `help`."""
    flag: str | None = ""
    """By default the option's name, as in --min-autarky. None: the option exists only in Python."""
    repeatable: bool = False
    choices: Sequence[str] = ()
    parse: Callable[[Any], Any] | None = None
    """Turns what was typed on the command line into the Python value."""


def option(help: str, metavar: str | None = None, *, default: Any = None, **spec: Any) -> Any:
    """A dataclass field with an `OptionSpec`. `default=...` makes the option required."""
    metadata = {"spec": OptionSpec(help, metavar, **spec)}
    return field(default=MISSING if default is ... else default, metadata=metadata)


def type_name(option: Field) -> str:
    """The option's annotation as text, such as "int | None"."""
    text = option.type if isinstance(option.type, str) else formatannotation(option.type)
    return re.sub(r"(\w+\.)+", "", text)


def parse_settings(texts: Sequence[str]) -> dict[str, Any]:
    """Scenario keys and their values, from texts such as `battery.capacity_kwh=10`. The last one counts."""
    from v2hsim.scenario.schema import dotted
    from v2hsim.scenario.toml_file import parse_value, split_setting

    settings: dict[str, Any] = {}
    for key, text in map(split_setting, texts):
        for name, value in dotted({key: parse_value(text, key)}):
            if name in settings and settings[name] != value:
                log().warning("Note on %s: It is set twice. %s replaces %s.", name, value, settings[name])
            settings[name] = value
    return settings


def merged(options: Iterable[tuple[str, Mapping[str, Any]]]) -> dict[str, Any]:
    """The settings of several options, each with its flag, by dotted key. Refuses two values for one key."""
    from v2hsim.scenario.schema import dotted

    found: dict[str, tuple[str, Any]] = {}
    for flag, settings in options:
        for key, value in dotted(settings):
            first_flag, first = found.setdefault(key, (flag, value))
            is_file = key.endswith(".file") and isinstance(first, str) and isinstance(value, str)
            if first is not value and (Path(first) != Path(value) if is_file else first != value):
                both = f"{first_flag} and {flag} give" if first_flag != flag else f"{flag} gives"
                values = " and ".join("none" if each is None else str(each) for each in (first, value))
                raise InputError(f"{both} {key} two values, {values}. Keep one of them.")
    return {key: value for key, (_, value) in found.items()}


@dataclass(repr=False, eq=False)
class StudyOptions:
    """The options that every study takes."""

    scenario: ScenarioSource = option("A TOML file or a Scenario. Default: all defaults.", "[SCENARIO.toml]")
    _: KW_ONLY
    load: Source | None = option("The household's consumption.", "FILE", python=_OR_PANDAS)
    pv: Source | None = option("PV power.", "FILE", python=_OR_PANDAS)
    weather: Source | None = option("Weather for the PV model, in place of --pv.", "FILE", python=_OR_PANDAS)
    mobility: MobilitySource | None = option(
        "Trips; none: no car.",
        "FILE|DIR|none",
        python="A file, a folder or a DataFrame, a list of them, or a dict of them by name.",
        repeatable=True,
    )
    prices: Source | None = option("Day-ahead or retail prices (tariff.prices).", "FILE", python=_OR_PANDAS)
    schedule: Source | None = option("Set-points in place of the strategy's.", "FILE", python=_OR_PANDAS)
    controller: Callable[[Any], Mapping[str, float | None] | None] | None = option(
        'Gets the site\'s state at each step, and returns powers as in {"wallbox_w": 3000}.',
        python="None leaves a store to the strategy. docs/how-to/own-control.md describes the state.",
        flag=None,
    )
    controller_step: str = option(
        'How often the controller is called, from "1s" to "1h".', default="15min", flag=None
    )
    settings: Mapping[str, Any] | None = option(
        "Any scenario key.",
        "KEY=VALUE",
        python='As in {"battery.capacity_kwh": 10}.',
        flag="--set",
        repeatable=True,
        parse=parse_settings,
    )
    without: str | Sequence[str] | None = option(
        "Switch off sizing, conversion, control, standby, vehicle_draw, or all.", "LOSS", repeatable=True
    )
    out: str | Path | None = option("Keep the results.", "FILE.h5", python="The path of an HDF5 file.")
    series: str | None = option("Also keep each run's series, at a step such as 15min.", "STEP")
    report: str | Path | None = option("Write the results up as a web page.", "FILE.html")
    language: str | None = option("Of the report and of the answer.", choices=list(LANGUAGES))
    overwrite: bool = option("Replace an existing file.", default=False)
    resume: bool = option("Do only the runs that --out does not hold yet.", default=False)
    jobs: int | None = option("Cores to use. Default: all.", "N")
    scheduler: str | None = option("Run on a Dask cluster.", "ADDRESS")
    progress: Callable[[float], object] | None = option("Gets the share done, from 0 to 1.", flag=None)
    cancel: Event | None = option("Once it is set, the study stops and raises Cancelled.", flag=None)

    def __post_init__(self) -> None:
        if self.jobs is not None and self.jobs < 1:
            raise InputError(f"jobs is {self.jobs}. Give 1 or more, or leave it out to use all cores.")
        if self.out is None and (self.resume or self.series):
            raise InputError("--resume and --series concern the results file. Name it with --out.")
        if self.controller is not None and self.scheduler:
            raise InputError("A controller runs in this process, and not on a cluster. Leave out scheduler.")
        if self.language is not None and self.language not in LANGUAGES:
            raise InputError(f"There is no language {self.language!r}. Choose from: {', '.join(LANGUAGES)}.")
        if self.overwrite and self.resume:
            raise InputError("--overwrite starts anew and --resume goes on. Choose one of them.")
