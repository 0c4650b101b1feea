"""The outcome of a run and of a study, as the package passes them around."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from v2hsim.engine.account import COLUMNS, Account
from v2hsim.engine.trace import trace
from v2hsim.errors import InputError
from v2hsim.inputs.bundle import Inputs
from v2hsim.results import series
from v2hsim.scenario import Scenario
from v2hsim.system import build_case
from v2hsim.timeline import to_times

Labels = Mapping[str, Any]
Figures = Mapping[str, float | None]


@dataclass(frozen=True, eq=False)
class RunResult:
    """One scenario with one set of inputs, simulated."""

    labels: Labels
    """What tells the run from the others of its study."""
    scenario: Scenario
    inputs: Inputs
    figures: Figures
    account: Account

    def row(self) -> dict[str, Any]:
        """Labels and figures, as `--json` prints them."""
        return {
            **self.labels,
            **self.figures,
            "start": self.inputs.period.start.isoformat(),
            "end": self.inputs.period.end.isoformat(),
            "synthetic": ", ".join(self.inputs.synthetic),
        }

    def monthly(self) -> pd.DataFrame:
        """The ledger by calendar month."""
        period = self.inputs.period
        months = to_times(np.array(period.month_edges_s[:-1]), period.timezone).rename("month")
        return pd.DataFrame(self.account.monthly, months, list(COLUMNS))

    def series(self, start: series.Time, end: series.Time, step: str) -> Iterator[pd.DataFrame]:
        """Mean powers and states of charge, replayed piece by piece so that any length fits in memory."""
        span = series.window(self.inputs.period, start, end)
        edges = series.edges_s(span, step)
        seconds = trace(build_case(self.scenario, self.inputs), span.start_s, span.end_s)
        return series.averaged(seconds, edges, span.timezone)


class Failure(NamedTuple):
    """A run that could not be done."""

    labels: Labels
    reason: str


@dataclass(frozen=True, eq=False)
class StudyResult:
    """The runs of one command."""

    kind: str
    """The command: run, batch, sweep and so on."""
    runs: Sequence[RunResult]
    failures: Sequence[Failure] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    """What the study's summary needs beside the runs, such as the varied keys. It is plain JSON."""

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each run."""
        table = pd.DataFrame([run.row() for run in self.runs]).rename_axis("run")
        undefined = [name for name in table if table[name].isna().all()]
        return table.astype(dict.fromkeys(undefined, float))

    @property
    def notes(self) -> list[str]:
        """The notes on the inputs of all runs, each once."""
        return list(dict.fromkeys(note for run in self.runs for note in run.inputs.notes))

    def run(self, number: int) -> RunResult:
        if not 0 <= number < len(self.runs):
            raise InputError(f"There is no run {number}. Choose one from 0 to {len(self.runs) - 1}.")
        return self.runs[number]
