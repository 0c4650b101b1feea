"""A study and its runs as a results file holds them. Each part is read and checked when it is asked for."""

import json
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from functools import cache, cached_property, partial
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np
import pandas as pd

from v2hsim.core.timeline import Period
from v2hsim.devices import STORES
from v2hsim.engine.account import COLUMNS, Account
from v2hsim.engine.case import Case
from v2hsim.inputs.bundle import Inputs, Origin
from v2hsim.kpis import monthly_demand_eur
from v2hsim.results.file_access import ResultsFile, require, text_of
from v2hsim.results.file_format import MONTHLY_PEAK
from v2hsim.results.outcome import Failure, Kpis, Labels, RunResult, StudyResult
from v2hsim.results.stored_inputs import StoredInputs, origins_of
from v2hsim.scenario.given import restored
from v2hsim.scenario.inputs import KINDS
from v2hsim.scenario.schema import Scenario
from v2hsim.scenario.vehicles import FILE_TABLES

SAMPLE_RUNS = 100
"""Up to this many runs are checked when the file is opened. Of more, `sample` has about half as many."""
_TEXTS = ("household", "vehicle", "start", "end", "synthetic")
_AFTER_LABELS = b', "start_s": '


def read_study(path: str | Path) -> "StoredStudy":
    return StoredStudy(ResultsFile(path))


class StoredStudy(StudyResult):
    """The study in a results file. Opening it reads the table of runs, and no scenario, ledger or series."""

    def __init__(self, file: ResultsFile) -> None:
        self.file = file
        with file.opened():
            self.about = json.loads(file.read("study").tobytes())
            self.records = file.read("runs")
            self.labels, self.sources = _labels_and_sources(file.pieces("sources"))
            require(
                0 < len(self.records) == len(self.labels), "it holds no runs, or lacks the sources of some"
            )
            label_keys = {key for labels in self.labels for key in labels}
            fields = self.records.dtype
            numeric = (name for name in fields.names if fields[name].kind in "if")
            self.kpi_columns = {name: self.records[name] for name in numeric if name not in label_keys}
            failures = [Failure(dict(labels), str(reason)) for labels, reason in self.about["failures"]]
            runs = [StoredRun(self, number) for number in range(len(self.records))]
            kind, unfinished = text_of(file.attributes["kind"]), int(file.attributes["unfinished"])
            super().__init__(kind, runs, failures, dict(self.about["details"]), unfinished)
            self.stored_inputs, self.scenario_of = StoredInputs(file), cache(restored)
            for run in runs if len(runs) <= SAMPLE_RUNS else ():
                run.check()

    __setattr__ = object.__setattr__

    def interpreting(self) -> AbstractContextManager[None]:
        return self.file.interpreting()

    @cached_property
    def table(self) -> pd.DataFrame:
        with self.interpreting():
            texts = {name: _decoded(self.records[name]) for name in _TEXTS}
            kpis = pd.DataFrame(self.kpi_columns | texts)
            table = pd.concat([pd.DataFrame(self.labels), kpis], axis=1).rename_axis("run")
            return table.astype({name: float for name in table if table[name].isna().all()}).copy()

    @cached_property
    def sample(self) -> Sequence[RunResult]:
        """The first run with each value of a label, those with few values first, and runs in between."""
        if len(self.runs) <= SAMPLE_RUNS:
            return self.runs
        columns = self.table.drop(columns=list(self.kpi_columns)).items()
        firsts = [np.flatnonzero(~(v.map(repr) if v.dtype == object else v).duplicated()) for _, v in columns]
        chosen = list(dict.fromkeys(np.concatenate(sorted(firsts, key=len)).tolist()))[: SAMPLE_RUNS // 3]
        # Steps of the golden ratio do not keep meeting the same values of a sweep.
        between = np.arange(SAMPLE_RUNS // 6) * 0.6180339887 % 1 * len(self.runs)
        return [self.runs[number] for number in sorted({*chosen, *map(int, between), len(self.runs) - 1})]

    @cached_property
    def origins(self) -> list[Origin]:
        with self.interpreting():
            distinct = {id(sources): sources for sources in self.sources}.values()
            return list(dict.fromkeys(origin for sources in distinct for origin in origins_of(sources)))

    def input_files(self) -> Iterator[Path]:
        """Yield the file itself, and each path under which one of its study's inputs may be found."""
        from v2hsim.inputs.readers import expand

        yield self.file.path
        if (names := self.about.get("input_files")) is None:  # the first release did not list them
            names = [origin.name for origin in self.origins if not origin.synthetic]
            for scenario in (run.scenario for run in self.sample):
                tables = [getattr(scenario.inputs, kind) for kind in KINDS]
                tables += [getattr(entry, name) for entry in scenario.vehicles for name in FILE_TABLES]
                names += [name for table in tables for name in table.files]
        folders = Path(), self.file.path.parent
        own_shares = {PureWindowsPath(folder.absolute()).drive.lower() for folder in folders}
        for name in dict.fromkeys(str(name).replace("\\", "/") for name in names):
            # The file may come from anyone. Asking for a path on a server would connect to that server.
            if name.startswith(("//", "/??/")) and PureWindowsPath(name).drive.lower() not in own_shares - {
                ""
            }:
                continue
            # Nor may it have folders searched: only the last part of a name counts as a pattern.
            is_pattern = not re.search(r"[*?].*/|\*\*", name, re.DOTALL)
            for folder in folders:
                yield from map(Path, expand(folder / name) if is_pattern else [folder / name])

    def monthly(self) -> pd.DataFrame:
        with self.file.opened():
            records = self.file.read("monthly")
            table = pd.DataFrame(_ledger(records), columns=list(COLUMNS))
            table[MONTHLY_PEAK] = _peaks_kw(records)
            table.insert(0, "month", _decoded(records["month"]))
            table.insert(0, "run", records["run"])
            return table


def _labels_and_sources(pieces: Iterator[np.ndarray]) -> tuple[list[Labels], list[dict[str, Any]]]:
    """Return each run's labels, and the rest of its `/sources`, parsed once for all that share it."""
    heads, sources, parse = [], [], cache(json.loads)
    for text in (text for piece in pieces for text in piece.tolist()):
        head, found, rest = text.partition(_AFTER_LABELS)
        is_usual = found and head.startswith(b'{"labels": {') and head.endswith(b"}")
        heads.append(head + b"}" if is_usual else text)
        sources.append(parse(b'{"start_s": ' + rest if is_usual else text))
    return [dict(head["labels"]) for head in json.loads(b"[%b]" % b",".join(heads))], sources


def _decoded(texts: np.ndarray) -> list[str]:
    return list(map(cache(text_of), texts.tolist()))


class _Kpis(Mapping[str, Any]):
    """A run's KPIs, as a view of its row in the table of runs."""

    def __init__(self, study: StoredStudy, number: int) -> None:
        self._columns, self._number = study.kpi_columns, number

    def __getitem__(self, key: str) -> Any:
        value = self._columns[key].item(self._number)
        return None if math.isnan(value) else value

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)


def _part(read: Callable[["StoredRun"], Any]) -> Any:
    """A part of a run, which is read from the file on first use."""

    def checked(run: "StoredRun") -> Any:
        with run.study.file.opened():
            return read(run)

    return cached_property(checked)


class StoredRun(RunResult):
    """One run of a `StoredStudy`."""

    def __init__(self, study: StoredStudy, number: int) -> None:
        self.study, self.number = study, number
        vars(self).update(labels=study.labels[number], kpis=_Kpis(study, number))

    __setattr__ = object.__setattr__

    def _cases(self) -> tuple[Case, Case]:
        rounded, unrounded = super()._cases()
        return (unrounded, rounded) if self.study.file.format_version == 1 else (rounded, unrounded)

    def check(self) -> None:
        """Read all of the run, so that any damage shows."""
        _ = self.account, self.vehicles, [signal.values for signal in self.inputs.signals]

    def row(self) -> dict[str, Any]:
        record = self.study.records[self.number]
        return {
            **self.labels,
            **_defined(record, self.study.kpi_columns),
            **{name: text_of(record[name]) for name in _TEXTS},
        }

    @_part
    def scenario(self) -> Scenario:
        read = partial(self.study.file.read, rows=self.number)
        # Format 1 does not say which keys were given.
        given = json.loads(read("given")) if self.study.file.format_version > 1 else ()
        return self.study.scenario_of(bytes(read("scenarios")), frozenset(given))

    @_part
    def inputs(self) -> Inputs:
        return self.study.stored_inputs.of(self.study.sources[self.number], self.scenario)

    @_part
    def vehicles(self) -> list[Kpis]:
        file = self.study.file
        rows: Any = file.rows_of("vehicles", "run", self.number) if file.has("vehicles") else ()
        keys = [name for name in rows.dtype.names if name not in ("run", "vehicle")] if len(rows) else []
        vehicles: list[Kpis] = [{"vehicle": text_of(row["vehicle"]), **_defined(row, keys)} for row in rows]
        listed = {each.name for each in self.inputs.vehicles if self.scenario.vehicles}
        is_fleet = sorted(each["vehicle"] for each in vehicles) == sorted(listed)
        require(self.scenario.strategies()[0].solver or is_fleet, "the vehicles are not the fleet's")
        return vehicles

    @_part
    def account(self) -> Account:
        records = self.study.file.rows_of("monthly", "run", self.number)
        monthly, peaks_kw = _ledger(records), _peaks_kw(records)
        period: Period = self.inputs.period
        require(len(monthly) == len(period.month_edges_s) - 1, "months are missing")
        tariff, kpis = self.scenario.tariff, {key: value or 0.0 for key, value in self.kpis.items()}
        # A store that the file does not know was empty.
        start_kwh, end_kwh = (
            {
                each.name: kpis.get(f"{each.name}_{when}_{each.unit}", 0.0) * each.kwh_per_unit
                for each in STORES
            }
            for when in ("start", "end")
        )
        yearly_eur = kpis.get("demand_cost_eur", 0.0) - monthly_demand_eur(peaks_kw, period, tariff)
        billed_kw_years = yearly_eur / (tariff.demand_eur_per_kw or 1.0)
        varying = tariff.varies(self.inputs.prices is not None)
        return Account(monthly, start_kwh, end_kwh, peaks_kw, billed_kw_years, varying, period)


def _defined(record: np.void, keys: Iterable[str]) -> dict[str, Any]:
    values = dict(zip(record.dtype.names or (), record.item(), strict=True))
    return {key: None if math.isnan(values[key]) else values[key] for key in keys}


def _peaks_kw(records: np.ndarray) -> np.ndarray:
    """They are NaN if the file was written before there were monthly demand charges."""
    is_stored = MONTHLY_PEAK in (records.dtype.names or ())
    return records[MONTHLY_PEAK].astype(float) if is_stored else np.full(len(records), np.nan)


def _ledger(records: np.ndarray) -> np.ndarray:
    """A column that the ledger gained after the file was written had nothing to record."""
    absent, names = np.zeros(len(records)), records.dtype.names or ()
    return np.column_stack([records[name] if name in names else absent for name in COLUMNS])
