"""Writes the results file. docs/reference/results-file.md describes its layout.

The file is built in memory and then put in place whole, so no crash or full disk can leave half of one.
"""

import json
import os
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from uuid import uuid4

import numpy as np
import pandas as pd
import tables

from v2hsim import __version__
from v2hsim.core.currency import in_currency, written_code
from v2hsim.core.errors import InputError
from v2hsim.core.files import files_read, write_whole
from v2hsim.core.schedule import Schedule
from v2hsim.core.timeline import Signal, to_seconds
from v2hsim.core.version import MODEL
from v2hsim.inputs.bundle import Inputs
from v2hsim.inputs.synthetic.detail import DetailedSignal
from v2hsim.mobility import Trips, Visits
from v2hsim.results.file_format import FORMAT_VERSION, PROGRAM, unit_of
from v2hsim.results.fleet_tables import of_all_runs, vehicles_of
from v2hsim.results.outcome import RunResult, StudyResult
from v2hsim.results.series import edges_s
from v2hsim.scenario.given import given_keys
from v2hsim.scenario.inputs import SERIES

MAX_SERIES_ROWS = 70_000_000
"""Two years of seconds: about 5 GB before compression."""

# PyTables allows no slash in a column's name, and hides one that begins like _v_.
_FORBIDDEN = re.compile(r"/|^_(?=[a-z]_)|%(?=2F|5F|25)")
_ZLIB = tables.Filters(complevel=4, complib="zlib", shuffle=True)
_ZLIB_TEXT = tables.Filters(complevel=4, complib="zlib", shuffle=False)


class Writer:
    """Saves the states of one study. Its inputs are compressed only once."""

    def __init__(
        self, path: Path, inputs: Sequence[Inputs], planned: Mapping[str, str], series_step: str | None
    ) -> None:
        self._path, self._series_step = path, series_step
        self._plan = {"planned": planned, "series_step": series_step, "input_files": _input_files(path)}
        self.spare: Path | None = None
        """Where the results are, if another program keeps the file open."""
        if series_step:
            _check_size(inputs, series_step)
        self._names: dict[Signal | Trips | Visits | Schedule | None, Any] = {None: None}
        with _in_memory(None) as file:
            self._write_inputs(file, inputs)
            self._with_inputs = file.get_file_image()

    def save(self, study: StudyResult, with_series: bool = False) -> None:
        self._add_schedules(run.inputs.schedule for run in study.runs)
        with _in_memory(self._with_inputs) as file:
            _annotate(file.root, format_version=FORMAT_VERSION, program=PROGRAM, program_version=__version__)
            _annotate(file.root, kind=study.kind, unfinished=study.unfinished, model_digest=MODEL)
            frames = {"runs": study.table, "monthly": study.monthly()}
            if any(run.vehicles for run in study.runs):
                frames["vehicles"] = of_all_runs(study, vehicles_of)
            for name, frame in frames.items():
                _write_table(file, "/", name, frame)
            names = list(dict.fromkeys(name for frame in frames.values() for name in frame))
            currency = written_code(study.currency)
            units = [in_currency(unit_of(name), currency) for name in names]
            _write_table(file, "/", "units", pd.DataFrame({"name": names, "unit": units}))
            _write_texts(file, "scenarios", [run.scenario.model_dump_json() for run in study.runs])
            _write_texts(file, "given", [json.dumps(sorted(given_keys(run.scenario))) for run in study.runs])
            _write_texts(file, "sources", [json.dumps(self._sources(run)) for run in study.runs])
            about = {"details": study.details, "failures": study.failures, **self._plan}
            text = np.frombuffer(json.dumps(about).encode(), np.uint8)
            file.create_carray("/", "study", obj=text, filters=_ZLIB_TEXT)
            if self._series_step and with_series:
                for number, run in enumerate(study.runs):
                    _write_series(file, number, run, self._series_step)
            file.flush()
            image, cure = file.get_file_image(), "Make room, and repeat the command with --resume"
        saved = write_whole(self._path, lambda draft: draft.write_bytes(image), cure, self.spare)
        self.spare = None if saved == self._path else saved

    def _write_inputs(self, file: tables.File, inputs: Sequence[Inputs]) -> None:
        group = file.create_group("/", "inputs")
        for kind in SERIES:
            used = {getattr(each, kind): each for each in inputs if getattr(each, kind)}
            for number, (signal, user) in enumerate(used.items()):
                self._names[signal] = f"{kind}_{number}"
                node = file.create_carray(group, self._names[signal], obj=signal.values, filters=_ZLIB)
                quantity = SERIES[kind] or user.pv_quantity
                _annotate(node, start_s=signal.start_s, step_s=signal.step_s, quantity=quantity)
                if isinstance(signal, DetailedSignal):
                    _annotate(node, detail=signal.kind, seed=signal.seed)

        distinct = dict.fromkeys(vehicle.journeys for each in inputs for vehicle in each.vehicles)
        for kind in ("trips", "visits"):
            if numbered := list(enumerate(journeys for journeys in distinct if _kind(journeys) == kind)):
                self._names |= {journeys: number for number, journeys in numbered}
                _write_table(file, group, kind, pd.concat(_journey_rows(*pair) for pair in numbered))

    def _add_schedules(self, schedules: Iterable[Schedule | None]) -> None:
        """Those of a controller are known only once its runs are done."""
        if not (new := [each for each in dict.fromkeys(schedules) if each and each not in self._names]):
            return
        names, known = {}, sum(isinstance(each, Schedule) for each in self._names)
        with _in_memory(self._with_inputs) as file:
            for number, schedule in enumerate(new, start=known):
                names[schedule] = f"schedule_{number}"
                node = file.create_carray("/inputs", names[schedule], obj=schedule.values, filters=_ZLIB)
                _annotate(node, start_s=schedule.start_s, step_s=schedule.step_s)
            self._with_inputs = file.get_file_image()
        self._names.update(names.items())

    def _sources(self, run: RunResult) -> dict[str, Any]:
        # The car of a scenario without `[[vehicles]]` is stored as `trips`, and a list as `fleet`.
        inputs = run.inputs
        trips, listed = (None, inputs.vehicles) if run.scenario.vehicles else (inputs.trips, ())
        return {
            "labels": run.labels,
            "start_s": inputs.period.start_s,
            "end_s": inputs.period.end_s,
            **{kind: self._names[getattr(inputs, kind)] for kind in SERIES},
            "trips": self._names[trips],
            "schedule": inputs.schedule
            and {"name": self._names[inputs.schedule], "columns": inputs.schedule.columns},
            "pv_quantity": inputs.pv_quantity,
            "household": None if trips is None else trips.household,
            "fleet": [
                {"name": name, "member": member, _kind(journeys): self._names[journeys]}
                for name, member, journeys in listed
            ],
            "origins": [origin._asdict() for origin in inputs.origins],
        }


def _input_files(results: Path) -> list[str]:
    """Return each file that the study has read, as it was named and as seen from the results file."""
    names = files_read()
    for name in files_read():
        with suppress(ValueError):  # it is on another drive
            names.append(os.path.relpath(name, results.parent))
    return list(dict.fromkeys(Path(name).as_posix() for name in names))


@contextmanager
def _in_memory(image: bytes | None) -> Iterator[tables.File]:
    options = {"driver": "H5FD_CORE", "driver_core_backing_store": 0, "driver_core_image": image}
    with warnings.catch_warnings():
        # Scenario keys have dots in their names.
        warnings.simplefilter("ignore", tables.NaturalNameWarning)
        warnings.simplefilter("ignore", tables.PerformanceWarning)
        with tables.open_file(f"v2hsim-{uuid4().hex}", "a" if image else "w", **options) as file:
            yield file


def _annotate(node: tables.Node, **attributes: str | int) -> None:
    """Set attributes as NumPy scalars, because PyTables would pickle anything else."""
    for name, value in attributes.items():
        node._v_attrs[name] = np.bytes_(value) if isinstance(value, str) else np.int64(value)


def _write_table(file: tables.File, where: Any, name: str, frame: pd.DataFrame) -> None:
    file.create_table(where, name, _records(frame), filters=_ZLIB, createparents=True)


def _records(frame: pd.DataFrame) -> np.ndarray:
    columns = [
        values.to_numpy() if values.dtype.kind in "bif" else _utf8(values.fillna(""))
        for _, values in frame.items()
    ]
    fields = [(name, column.dtype) for name, column in zip(frame, columns, strict=True)]
    return np.rec.fromarrays(columns, fields)


def _utf8(values: Any) -> np.ndarray:
    texts = (value if isinstance(value, str) else json.dumps(value) for value in values)
    return np.array([text.encode(errors="replace") for text in texts], np.bytes_)


def _write_texts(file: tables.File, name: str, texts: list[str]) -> None:
    file.create_carray("/", name, obj=_utf8(texts), filters=_ZLIB_TEXT)


def _kind(journeys: Trips | Visits) -> str:
    return "trips" if isinstance(journeys, Trips) else "visits"


def _journey_rows(number: int, journeys: Trips | Visits) -> pd.DataFrame:
    times = {"departure_s": journeys.departure_s, "arrival_s": journeys.arrival_s}
    if isinstance(journeys, Visits):
        return pd.DataFrame({"visits": number, **times, "wanted_kwh": journeys.wanted_kwh})
    amounts = {"energy_kwh": journeys.energy_kwh, "distance_km": journeys.distance_km}
    known = {name: np.nan if values is None else values for name, values in amounts.items()}
    return pd.DataFrame({"trips": number, **times, **known})


def _check_size(inputs: Sequence[Inputs], step: str) -> None:
    periods = Counter(each.period for each in inputs)
    rows = sum(count * (len(edges_s(period, step)) - 1) for period, count in periods.items())
    if rows > MAX_SERIES_ROWS:
        raise InputError(
            f"--series {step} would store {rows:,} rows, and the limit is {MAX_SERIES_ROWS:,}. Choose a "
            "longer step. `v2hsim export` gives any run at any step, even if the file holds no series."
        )


def _write_series(file: tables.File, number: int, run: RunResult, step: str) -> None:
    name = f"/series/run_{number}"
    for piece in run.series(None, None, step):
        piece.columns = [_FORBIDDEN.sub(lambda found: f"%{ord(found[0]):X}", column) for column in piece]
        piece.insert(0, "time_s", to_seconds(piece.index))
        if name in file:
            file.get_node(name).append(_records(piece))
        else:
            _write_table(file, "/series", f"run_{number}", piece)
