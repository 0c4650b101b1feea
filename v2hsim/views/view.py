"""What the terminal, a plot, the report or the explorer is asked to show."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from v2hsim.core.errors import InputError, suggestion
from v2hsim.results import series
from v2hsim.results.file_format import unit_of
from v2hsim.results.hints import Study
from v2hsim.results.outcome import RunResult, StudyResult
from v2hsim.results.summary import HEADLINE
from v2hsim.results.survey import Survey, survey

MOST_PANELS = 4


@dataclass(frozen=True)
class View:
    """A study's result, and the user's choice of run, window and KPIs. Plots of one view share its work."""

    study: type[Study]
    result: StudyResult
    chosen_run: int | None = None
    start: series.Time = None
    end: series.Time = None
    kpis: Sequence[str] = ()
    jobs: int | None = None
    """The most threads to replay a run on. By default, one for each core."""
    by: str | None = None
    """How a plot groups the profiles, if not as the study did."""

    @property
    def number(self) -> int:
        return self.chosen_run or 0

    @property
    def run(self) -> RunResult:
        return self.result.run(self.number)

    @property
    def has_one_car(self) -> bool:
        return self.run.inputs.has_vehicles and not self.run.vehicles

    @property
    def has_battery(self) -> bool:
        return self.run.scenario.battery.capacity_kwh > 0

    @property
    def profiles(self) -> int:
        return len({run.labels.get("profile") for run in self.result.runs})

    @cached_property
    def summary(self) -> pd.DataFrame:
        return self.study.summary(self.result)

    @cached_property
    def survey(self) -> Survey:
        return survey(self.run, series.window(self.run.inputs.period, self.start, self.end), self.jobs)

    def values(self, *default: str) -> pd.DataFrame:
        """The chosen KPIs of each run, with fractions in per cent. By default, the last headline KPIs."""
        table = self.result.table
        known = [key for key in self.run.kpis if table[key].notna().any()]
        for key in self.kpis:
            if key not in known:
                raise InputError(f"These results have no values of {key!r}. {suggestion(key, known)}")
        if len(self.kpis) > MOST_PANELS:
            raise InputError(f"A figure has room for {MOST_PANELS} KPIs. Leave some out.")
        usual = [key for key in HEADLINE if key in known and not key.startswith("grid_")]
        if "saving_from_discharging_eur" in usual:
            usual.remove("saving_vs_solar_eur")
        keys = list(dict.fromkeys(self.kpis or default or usual[-MOST_PANELS:]))
        values = self.study.comparable(self.result)[keys].reindex(table.index).astype(float)
        return values * [100 if unit_of(key) == "fraction" else 1 for key in keys]
