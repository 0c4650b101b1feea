"""Which runs of a study a results file holds already, and whether they belong to the same study and model."""

import hashlib
import inspect
import json
from collections.abc import Sequence
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from v2hsim import __version__
from v2hsim.core.errors import InputError, log
from v2hsim.core.schedule import PythonController, Schedule
from v2hsim.core.timeline import Signal
from v2hsim.core.version import MODEL
from v2hsim.inputs.bundle import Inputs
from v2hsim.mobility import Trips, Visits
from v2hsim.results.file_access import ResultsFile, text_of
from v2hsim.results.outcome import RunResult
from v2hsim.results.stored import StoredStudy
from v2hsim.results.summary import run_name
from v2hsim.scenario.inputs import KINDS, SERIES
from v2hsim.scenario.vehicles import FILE_TABLES
from v2hsim.studies.plan import Plan
from v2hsim.studies.tasks import Task

_PATHS: dict[str, Any] = {
    "inputs": {kind: {"file"} for kind in KINDS},
    "vehicles": {"__all__": {table: {"file"} for table in FILE_TABLES}},
}
_CHANGED = (
    "{} cannot be resumed: the scenario, the inputs or the list of runs has changed, first for {}. Restore "
    "them, or start anew with --overwrite."
)


def check_model(path: Path) -> None:
    """Refuse to resume what another model has begun. Version 0.1.0 did not store its model."""
    file = ResultsFile(path)
    if (model := text_of(file.attributes.get("model_digest", MODEL))) != MODEL:
        raise InputError(
            f"{path} cannot be resumed: it was begun by V2Hsim {file.program_version} with the model "
            f"{model}, and this is {__version__} with the model {MODEL}, whose results may differ. Finish it "
            "with the installation that began it, or start anew with --overwrite."
        )


def finished_before(
    stored: StoredStudy, plan: Plan, tasks: Sequence[Task], planned: dict[str, str]
) -> dict[Task, RunResult]:
    """Return the stored result of each task that has one. Raise if the study is not the same."""
    with stored.file.opened():
        before = dict(stored.about["planned"])
        finished = {run_name(run.labels): run for run in stored.runs}
        done = {task: run for task in tasks if (run := finished.get(run_name(task.labels)))}
        if "model_digest" in stored.file.attributes:
            changed = [name for name in before if planned.get(name) != before[name]]
        else:
            changed = [name for name in before if name not in planned] + _changed_runs(stored, plan, done)
        # A profile that was left out may have been mended since.
        may_join = {run_name(failure.labels) for failure in stored.failures}
        if changed := changed + [name for name in planned if name not in before and name not in may_join]:
            raise InputError(_CHANGED.format(stored.file.name, changed[0]))
        log().info("%d of %d runs are done already.", len(finished), len(tasks))
        if "model_digest" not in stored.file.attributes:
            log().warning(
                "Note on %s: V2Hsim %s began it, which did not record its model. Its runs are kept as they "
                "are, without the corrections made since. To compute them all anew, use --overwrite.",
                *(stored.file.name, stored.file.program_version),
            )
        return {task: _as_result_of(task, run) for task, run in done.items()}


def _as_result_of(task: Task, run: RunResult) -> RunResult:
    inputs = task.inputs.decided(run.inputs.schedule) if task.inputs.controller else task.inputs
    return RunResult(run.labels, task.scenario, inputs, dict(run.kpis), run.account, run.vehicles)


def _changed_runs(stored: StoredStudy, plan: Plan, done: dict[Task, RunResult]) -> list[str]:
    """Compare the finished runs themselves, for a file whose fingerprints cover other keys than today's."""
    details, content = json.loads(json.dumps(plan.details)), cache(_content)
    if stored.kind != plan.kind or any(details.get(key) != value for key, value in stored.details.items()):
        return ["its options"]

    def essence(each: Task | RunResult) -> tuple[Any, ...]:
        numbers = [content(part, only_numbers=True) for part in _series(each.inputs)]
        return each.scenario.model_dump(exclude=_PATHS), numbers, each.inputs.pv_quantity

    return [run_name(task.labels) for task, run in done.items() if essence(task) != essence(run)]


def fingerprints(plan: Plan, tasks: Sequence[Task]) -> dict[str, str]:
    """For each run, a digest of what the user gave that decides its result. Files count by content."""
    content, found = cache(_content), {}
    for task in tasks:
        inputs, series = task.inputs, list(map(content, _series(task.inputs)))
        parts = [plan.kind, plan.details, task.scenario.model_dump_json(exclude=_PATHS), series]
        parts += [_code(inputs.controller)] if inputs.controller else []
        text = json.dumps([*parts, inputs.pv_quantity, inputs.period.start_s, inputs.period.end_s])
        found[run_name(task.labels)] = hashlib.sha256(text.encode()).hexdigest()[:24]
    return found


@lru_cache(maxsize=1)
def _code(controller: PythonController) -> str:
    """Return a controller's step, and its source or else its name. What it calls or captures is not seen."""
    return f"{controller.step_s} {_source(controller.function)}"


def _source(function: Any) -> str:
    if isinstance(function, partial):
        bound = [*enumerate(function.args), *sorted(function.keywords.items())]
        plain = [(name, value) for name, value in bound if isinstance(value, int | float | str | None)]
        return f"{_source(function.func)} {plain}"
    function = function if inspect.isroutine(function) else type(function)
    try:
        return inspect.getsource(function)
    except (OSError, TypeError):
        return function.__qualname__


def _series(inputs: Inputs) -> list[Signal | Trips | Visits | Schedule | None]:
    series = [getattr(inputs, kind) for kind in SERIES] + [vehicle.journeys for vehicle in inputs.vehicles]
    return [*series, inputs.schedule] if inputs.schedule else series


def _content(part: Signal | Trips | Visits | Schedule | None, only_numbers: bool = False) -> str:
    digest = hashlib.sha256()
    for name in getattr(part, "__dataclass_fields__", ()):
        if isinstance(value := getattr(part, name), np.ndarray):
            # Single precision passes over the last digits, in which two versions may differ.
            is_rounded = only_numbers and value.dtype.kind == "f"
            digest.update(np.ascontiguousarray(value, np.float32 if is_rounded else None).data)
        elif not only_numbers or name in ("start_s", "step_s"):
            digest.update(str(value).encode())
    return digest.hexdigest()
