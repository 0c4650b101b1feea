"""A study that runs in the background, and what it leaves."""

import shlex
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from threading import Event, RLock
from time import monotonic
from typing import Any

import pandas as pd

import v2hsim
from v2hsim.app.draft import Draft
from v2hsim.app.questions import Study

SCENARIO_FILE = "scenario.toml"
FILES_IN_USE = RLock()
"""Held by whatever reads or writes a file. The HDF5 library serves one thread at a time."""


@dataclass(eq=False)
class Outcome:
    """The results of a study, with what it was asked. Those from a results file have no `study`."""

    results: v2hsim.Results
    file: Path
    study: Study | None = None
    values: Mapping[str, Any] = field(default_factory=dict)
    toml: str = ""
    command: str = ""
    number: int = 0


class Job:
    """One study of a draft as it is now. `run` is for another thread."""

    def __init__(self, draft: Draft, study: Study, file: Path) -> None:
        self.file, self._study, self._values = file, study, dict(draft.values)
        self._scenario, self._portable = draft.scenario(with_paths=True), draft.scenario(with_paths=False)
        self.cancel, self.share, self.started_s = Event(), 0.0, monotonic()

    def run(self) -> Outcome:
        options = self._study.options(self._values)
        with FILES_IN_USE:
            found = self._peak_limit() if self._study.needs_peak_limit else {}
            results = getattr(v2hsim, self._study.function)(
                self._scenario.with_settings(found),
                **options,
                out=self.file,
                progress=self._report,
                cancel=self.cancel,
            )
        command = shlex.join(["v2hsim", self._study.function, SCENARIO_FILE, *_flags(options)])
        toml = f"# {command}\n{self._portable.with_settings(found).to_toml()}"
        return Outcome(results, self.file, self._study, self._values, toml, command)

    def _peak_limit(self) -> dict[str, float]:
        scenario = self._scenario
        has_limit = scenario["grid.peak_limit_w"] is not None or scenario["grid.import_limit_w"] is not None
        if has_limit or not (scenario["battery.reserve_kwh"] or scenario["vehicle.reserve_kwh"]):
            return {}
        return {
            "grid.peak_limit_w": float(v2hsim.peak(scenario, cancel=self.cancel).runs["peak_limit_w"].max())
        }

    def _report(self, share: float) -> None:
        self.share = share


def _flags(options: Mapping[str, Any]) -> Iterator[str]:
    for name, value in options.items():
        flag = f"--{name.replace('_', '-')}"
        if isinstance(value, Mapping):
            for key, values in value.items():
                yield from (flag, f"{key}={','.join(map(str, values))}")
        else:
            yield from (flag,) if value is True else (flag, str(value))


def warm_up() -> None:
    """Simulate and draw a day, so that the code is compiled and loaded before the first question is asked."""
    time = pd.date_range("2025-06-01", periods=96, freq="15min", tz="Europe/Berlin")
    settings = {"battery.capacity_kwh": 5, "inputs.refine": "synthetic"}
    with FILES_IN_USE, suppress(v2hsim.InputError):
        v2hsim.run(load=pd.Series(400.0, time, name="load_w"), settings=settings).plot("monthly")
