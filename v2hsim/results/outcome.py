"""The outcome of a run and of a study, as the package passes them around."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd

from v2hsim import kpis
from v2hsim.core.errors import InputError, log
from v2hsim.core.language import tr
from v2hsim.engine.account import COLUMNS, Account
from v2hsim.engine.case import Case
from v2hsim.engine.replay import Replay, replay_of
from v2hsim.inputs.bundle import Inputs, Origin
from v2hsim.results import series
from v2hsim.results.file_format import MONTHLY_PEAK
from v2hsim.results.remarks import Request, scenario_notes
from v2hsim.results.stored_texts import KINDS, NOTES, retold
from v2hsim.results.vehicle_kpis import stay_kpis
from v2hsim.scenario.schema import Scenario
from v2hsim.system import build_case

_REPLAY_TOLERANCE = 1e-6
_MONTHLY_COLUMNS = [*COLUMNS, MONTHLY_PEAK]

Labels = Mapping[str, Any]
Kpis = Mapping[str, Any]
"""Numbers, and None where one is undefined."""


@dataclass(frozen=True, eq=False)
class RunResult:
    """One scenario with one set of inputs, simulated."""

    labels: Labels
    """What tells the run from the others of its study."""
    scenario: Scenario
    inputs: Inputs
    kpis: Kpis
    account: Account
    vehicles: Sequence[Kpis] = ()
    """For a fleet: the name and the KPIs of each vehicle."""

    @property
    def currency(self) -> str:
        return self.scenario.tariff.currency

    def row(self) -> dict[str, Any]:
        """Labels and KPIs, as `--json` prints them."""
        trips = None if self.scenario.vehicles else self.inputs.trips
        return {
            **self.labels,
            **self.kpis,
            "household": (trips.household if trips is not None else None) or "",
            "vehicle": self.scenario.vehicle.preset if trips is not None else "",
            "start": self.inputs.period.start.isoformat(),
            "end": self.inputs.period.end.isoformat(),
            "synthetic": ", ".join(self.inputs.synthetic),
        }

    def monthly(self) -> pd.DataFrame:
        """The ledger and the peak import by calendar month."""
        return pd.DataFrame(_by_month(self.account), self.inputs.period.months, _MONTHLY_COLUMNS)

    def series(self, start: series.Time, end: series.Time, step: str) -> Iterator[pd.DataFrame]:
        """Mean powers and states of charge, replayed piece by piece so that any length fits in memory."""
        span = series.window(self.inputs.period, start, end)
        edges = series.edges_s(span, step)
        seconds = self.replay.seconds(span.start_s, span.end_s, packed=series.are_on_minutes(edges))
        return series.averaged(seconds, edges, span.timezone)

    def outages(self) -> pd.DataFrame:
        """A row for a grid failure that begins at each hour."""
        from v2hsim.outage.durations import durations, needs_replay

        return durations(self.scenario, self.inputs, self.replay if needs_replay(self.scenario) else None)

    @cached_property
    def replay(self) -> Replay:
        """The run, simulated again. It warns if that no longer gives the stored KPIs."""
        first, second = self._cases()
        if drift := self.drift_of(replay := replay_of(first)):
            if not (first.is_solved or self.drift_of(other := replay_of(second))):
                return other
            log().warning(drift)
        return replay

    def _cases(self) -> tuple[Case, Case]:
        """The two ways in which the run may have been stepped, the likelier first."""
        case = build_case(self.scenario, self.inputs)
        return case, case.unrounded()

    def drift_of(self, replay: Replay) -> str | None:
        """A warning if the replay's KPIs are not the stored ones."""
        again = kpis.run_kpis(replay.account, self.scenario.tariff, {}) | stay_kpis(replay.account)
        stored = {key: value for key, value in self.kpis.items() if value is not None}
        gaps = {key: abs(again[key] - stored[key]) for key in stored if again.get(key) is not None}
        key = max(gaps, key=gaps.__getitem__)
        if gaps[key] <= _REPLAY_TOLERANCE * kpis.throughput_kwh(replay.account.totals) + 1e-9:
            return None
        return tr(
            "Warning: the replay no longer gives the stored figures. {key} was {stored:.3f} and is now "
            "{now:.3f}. The file was changed, or comes from another version.",
            key=key,
            stored=stored[key],
            now=again[key],
        )


def _by_month(account: Account) -> np.ndarray:
    return np.column_stack([account.monthly, account.monthly_peaks_kw])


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
    unfinished: int = 0
    """The number of runs that an interrupted study has yet to do."""
    request: Request | None = None
    files_read: Sequence[str] = ()
    """The study's input files, which no output may replace."""
    is_selection: ClassVar[bool] = False
    """The user has picked these runs from a study."""

    def input_files(self) -> Iterator[Path]:
        return map(Path, self.files_read)

    def interpreting(self) -> AbstractContextManager[None]:
        """A context for work on the figures. For a stored study, faults in it are put down to the file."""
        return nullcontext()

    @property
    def currency(self) -> str:
        """The sign of its amounts of money, which is the same in all runs."""
        return self.runs[0].currency

    @property
    def sample(self) -> Sequence[RunResult]:
        """The runs whose scenarios and inputs notes and caveats speak of: all, unless the file is large."""
        return self.runs

    @property
    def origins(self) -> list[Origin]:
        """Where the inputs of all runs came from, each once."""
        return list(dict.fromkeys(origin for run in self.runs for origin in run.inputs.origins))

    @property
    def days(self) -> pd.Series:
        """The length of each run's period."""
        start, end = (pd.to_datetime(self.table[key], utc=True) for key in ("start", "end"))
        return (end - start) / pd.Timedelta(days=1)

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each run."""
        table = pd.DataFrame([run.row() for run in self.runs]).rename_axis("run")
        undefined = [name for name in table if table[name].isna().all()]
        # The copy joins the columns again. Adding one to over 100 separate ones makes pandas warn.
        return table.astype(dict.fromkeys(undefined, float)).copy()

    def monthly(self) -> pd.DataFrame:
        """A row for each run and calendar month, with its flows, losses and peak import."""
        periods = [run.inputs.period for run in self.runs]
        months = {period: period.months.strftime("%Y-%m") for period in set(periods)}
        table = pd.DataFrame(
            np.vstack([_by_month(run.account) for run in self.runs]), columns=_MONTHLY_COLUMNS
        )
        table.insert(0, "month", np.concatenate([months[period] for period in periods]))
        table.insert(0, "run", np.repeat(range(len(periods)), [len(months[period]) for period in periods]))
        return table

    @cached_property
    def complete_profiles(self) -> pd.DataFrame:
        """The rows of the profiles that have a run of every variant, or all rows if no profile has."""
        if not (self.failures or self.unfinished):
            return self.table
        variants = {repr({**run.labels, "profile": ""}) for run in self.runs}
        is_complete = self.table.groupby("profile")["profile"].transform("size") == len(variants)
        return self.table[is_complete] if is_complete.any() else self.table

    @property
    def notes(self) -> list[str]:
        """The notes on the inputs and scenarios of all runs, each once."""
        on_inputs = [
            f"{retold(origin.kind, KINDS)}: {retold(note, NOTES)}"
            for origin in self.origins
            for note in origin.notes
        ]
        return list(dict.fromkeys([*scenario_notes(self, self.sample), *on_inputs]))

    def run(self, number: int) -> RunResult:
        if not 0 <= number < len(self.runs):
            raise InputError(f"There is no run {number}. Choose one from 0 to {len(self.runs) - 1}.")
        return self.runs[number]
