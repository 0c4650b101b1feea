"""A study before it is run: variants of a scenario, each for every mobility profile."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, Self

from v2hsim.core.errors import InputError
from v2hsim.core.language import tr
from v2hsim.results.hints import (
    Appraisal,
    Kpis,
    Labels,
    MobilitySource,
    Profile,
    RunResult,
    Scenario,
    Sources,
    StudyResult,
)
from v2hsim.studies.options import merged

_TRIPS_KEY = "inputs.mobility.file"


@dataclass(frozen=True)
class Setup:
    """The scenario and the inputs that a study starts from."""

    scenario: Scenario
    sources: Sources
    profiles: Sequence[Profile]
    has_own_trips: bool = True
    """False if the user names no trips. `profiles` then holds one generated profile."""
    typed: Sequence[str] = ()
    """The keys that options set. An input that is given counts as its key `file`."""

    @classmethod
    def of(
        cls,
        scenario: Any = None,
        settings: Mapping[str, Any] | None = None,
        mobility: MobilitySource | None = None,
        without: str | Sequence[str] | None = None,
        controller: Any = None,
        **series: Any,
    ) -> Self:
        """`scenario` is a Scenario or a file. Each of `series` is a file or a pandas object, by its kind."""
        import pandas as pd

        from v2hsim.core.mechanisms import switched_off
        from v2hsim.inputs.profiles import FLEET, GENERATED, find_profiles
        from v2hsim.inputs.sources import Sources
        from v2hsim.scenario.schema import TRIPS_OF_ENTRIES, Scenario
        from v2hsim.scenario.toml_file import read_scenario

        losses = [without] if isinstance(without, str) else without or ()
        switches = switched_off(name for names in losses for name in names.split(","))
        if not isinstance(scenario, Scenario):
            scenario = Scenario() if scenario is None else read_scenario(scenario)
        given = {kind: source for kind, source in series.items() if source is not None}
        objects = {kind: each for kind, each in given.items() if isinstance(each, pd.Series | pd.DataFrame)}
        files = {kind: None if kind in objects else _paths(given[kind]) for kind in given}
        options = [("--set", settings or {}), ("--without", switches)]
        options += [(f"--{kind}", {f"inputs.{kind}.file": file}) for kind, file in files.items()]
        typed = merged(options)
        # PV and weather stand in for each other, so either overrides both of the scenario's, unless a heat
        # pump needs the weather's temperature.
        rivals = ["inputs.pv.file", "inputs.weather.file"] if given.keys() & {"pv", "weather"} else []
        if rivals and scenario.with_settings(typed).has_heat_pump:
            rivals = []
        scenario = scenario.with_settings(dict.fromkeys(rivals) | typed)
        keys = [key for key, value in typed.items() if value is not None or not key.endswith(".file")]
        keys += [f"inputs.{kind}.file" for kind in objects]
        if scenario.vehicles:
            if mobility is not None:
                raise InputError(f"--mobility is for one vehicle. {TRIPS_OF_ENTRIES}.")
            return cls(scenario, Sources(objects, controller), [FLEET], typed=keys)
        file = scenario.inputs.mobility.file
        trips = file if mobility is None else mobility
        profiles = [GENERATED] if trips is None else find_profiles(trips)
        if mobility is not None:
            if file is not None and _TRIPS_KEY in typed and not _has_all(profiles, find_profiles(file)):
                raise InputError(f"Both --mobility and --set {_TRIPS_KEY} give trips. Keep one of them.")
            keys.append(_TRIPS_KEY)
        return cls(scenario, Sources(objects, controller), profiles, trips is not None, keys)


def _has_all(profiles: Sequence[Profile], others: Sequence[Profile]) -> bool:
    paths = {Path(each.source) for each in profiles if isinstance(each.source, str | Path)}
    return all(Path(str(each.source)) in paths for each in others)


@dataclass(frozen=True)
class Variant:
    """One scenario of a study."""

    labels: Labels
    scenario: Scenario
    related: Mapping[Any, Scenario] = field(default_factory=dict)
    """Scenarios that are simulated only for `derive`, and get no row."""
    derive: Callable[[Kpis, Mapping[Any, Kpis]], Kpis] | None = None
    """Further KPIs, from the run's own and those of the related runs."""
    shown: Sequence[str] = ()
    """Keys that become labels with the values that the run really has, which its trips may decide."""
    profiles: Sequence[Profile] = ()
    """In place of the plan's."""
    appraisal: Appraisal | None = None
    """With it, the row also has investment KPIs."""
    examine: Callable[[RunResult], Kpis] | None = None
    """Further KPIs for which the run is replayed. Under `BY_VEHICLE`, it may give some for each vehicle."""


@dataclass(frozen=True)
class Plan:
    """Everything that the runner simulates for a study."""

    kind: str
    sources: Sources
    variants: Sequence[Variant]
    profiles: Sequence[Profile]
    details: Mapping[str, Any] = field(default_factory=dict)
    order: Callable[[RunResult], Any] = lambda run: 0
    """Sorts the results. Where it makes no difference, they stay in the order of variants and profiles."""
    with_savings: bool = True
    """Without them, no baselines are simulated."""
    notes: Sequence[str] = ()
    """On the study's own options that do nothing."""
    simulated: dict[tuple, Any] | None = None
    """The accounts by their case's identity. Plans that share it simulate no case twice."""
    examine_chosen: Callable[[StudyResult], Mapping[RunResult, Kpis]] | None = None
    """Once all runs are done: further KPIs for those that it picks."""
    warns: bool = True
    """Of the runs that it leaves out. A search's trials need not, if the final plan has those runs too."""


def refuse_mixed_currencies(scenarios: Iterable[Scenario]) -> None:
    first, *others = dict.fromkeys(scenario.tariff.currency for scenario in scenarios)
    if others:
        raise InputError(
            tr(
                "tariff.currency is both {first} and {second}. Nothing is converted, so the costs cannot be "
                "compared. Give all scenarios of a study the same currency.",
                first=first,
                second=others[0],
            )
        )


def refuse_bound(scenario: Scenario, command: str) -> None:
    """Refuse a strategy that has no control loop."""
    if (strategy := scenario.strategies()[0]).solver:
        raise InputError(
            tr(
                "{command} needs a strategy that a controller could follow, and {name} is only a bound on "
                "the cost. Choose another control.strategy.",
                command=command,
                name=strategy.name,
            )
        )


def _paths(source: Any) -> str | tuple[str, ...]:
    return str(source) if isinstance(source, str | PathLike) else tuple(map(str, source))
