"""The Python interface: what the command line does, with pandas objects in and out."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from v2hsim.errors import InputError
from v2hsim.inputs.profiles import TripSource
from v2hsim.inputs.reading import Source
from v2hsim.kpis import FLOWS, LOSSES
from v2hsim.results.outcome import StudyResult
from v2hsim.results.series import Time
from v2hsim.scenario import Scenario
from v2hsim.scenario_file import read_scenario
from v2hsim.studies.plan import Setup, plan_run
from v2hsim.studies.runner import execute

__all__ = ["InputError", "Run", "Scenario", "read_scenario", "run"]


class Run:
    """The result of one simulation."""

    def __init__(self, study: StudyResult, number: int) -> None:
        self._study, self._number, self._run = study, number, study.run(number)

    @property
    def scenario(self) -> Scenario:
        return self._run.scenario

    @property
    def kpis(self) -> pd.Series:
        """Every figure under its JSON key. Those that are undefined are left out."""
        return pd.Series(self._run.figures, dtype=float).dropna()

    @property
    def flows(self) -> pd.Series:
        """The energy in kWh that went from each device to each other."""
        return self.kpis[list(FLOWS)]

    @property
    def losses(self) -> pd.Series:
        """Each loss in kWh."""
        return self.kpis[list(LOSSES)]

    @property
    def monthly(self) -> pd.DataFrame:
        """Flows and losses by calendar month."""
        return self._run.monthly()

    @property
    def notes(self) -> list[str]:
        """What was assumed, filled, shifted or cut in the inputs."""
        return self._run.inputs.notes

    def to_dict(self) -> dict[str, Any]:
        """Labels and figures, as `--json` prints them."""
        return self._run.row()

    def series(self, start: Time = None, end: Time = None, step: str = "15min") -> pd.DataFrame:
        """Mean powers and states of charge from `start` up to `end`, at a step such as "1s" or "1h"."""
        return pd.concat(self._run.series(start, end, step))

    def __repr__(self) -> str:
        cost, saving = self.kpis[["net_cost_eur", "saving_eur"]]
        return f"<Run {self._run.inputs.period}: net cost {cost:.2f} €, saving {saving:.2f} €>"


def run(
    scenario: Scenario | str | Path | None = None,
    *,
    settings: Mapping[str, Any] | None = None,
    load: Source | None = None,
    pv: Source | None = None,
    weather: Source | None = None,
    mobility: TripSource | None = None,
    prices: Source | None = None,
) -> Run:
    """Simulate one system and its baseline.

    `settings` overrides keys of the scenario, as in `{"battery.capacity_kwh": 10}`. Each input is a file
    or a pandas object, and what is not given comes from the built-in example. `mobility="none"`: no car.
    """
    setup = Setup.of(scenario, settings, mobility, load=load, pv=pv, weather=weather, prices=prices)
    return Run(execute(plan_run(setup)), 0)
