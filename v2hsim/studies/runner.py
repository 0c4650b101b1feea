"""Works through a plan: on all cores or on a cluster, with each distinct case simulated once."""

import logging
import math
from collections import defaultdict
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from pathlib import Path

from v2hsim.core.errors import InputError
from v2hsim.engine.account import Account
from v2hsim.engine.case import Case
from v2hsim.engine.driver import simulate
from v2hsim.results.outcome import Failure, RunResult, StudyResult, describe
from v2hsim.studies.checkpoints import Checkpointer
from v2hsim.studies.plan import Plan
from v2hsim.studies.tasks import Task, prepare

WAVE_PROFILES = 128
"""Enough profiles to share each block widely, and few enough for results to arrive every few seconds."""
WAVE_PROFILES_ALONE = 16
"""For strategies that look ahead, whose runs share nothing."""
WAVE_EFFORT = 8.0
PROFILE_EFFORT = 0.04
"""Of one more run in a family, relative to its first."""

Progress = Callable[[float], None]
Batch = tuple[Sequence[Case], Sequence[Account]]


@dataclass(frozen=True)
class Execution:
    """How a plan is carried out, and where its results are kept."""

    jobs: int | None = None
    scheduler: str | None = None
    out: str | Path | None = None
    overwrite: bool = False
    resume: bool = False
    series: str | None = None
    report: str | Path | None = None

    def __post_init__(self) -> None:
        if self.jobs is not None and self.jobs < 1:
            raise InputError(f"jobs is {self.jobs}. Give 1 or more, or leave it out to use all cores.")
        if self.out is None and (self.resume or self.series):
            raise InputError("--resume and --series concern the results file. Name it with --out.")
        if self.overwrite and self.resume:
            raise InputError("--overwrite starts anew and --resume goes on. Choose one of them.")


def execute(
    plan: Plan, how: Execution | None = None, on_progress: Progress = lambda done: None
) -> StudyResult:
    """Simulate the plan. `on_progress` gets the share of the work that is done."""
    how = how or Execution()
    checkpointer = Checkpointer(how.out, how.overwrite, how.resume, how.series)
    report = _reporter(how)
    tasks, failures = prepare(plan)
    for failure in failures:
        logging.getLogger("v2hsim").warning("Leaving out %s: %s", describe(failure.labels), failure.reason)
    outcomes: dict[Task, RunResult | Failure] = dict(checkpointer.begin(plan, tasks))

    def so_far() -> StudyResult:
        done = [outcomes[task] for task in tasks if task in outcomes]
        runs = sorted((outcome for outcome in done if isinstance(outcome, RunResult)), key=plan.order)
        failed = [*failures, *(outcome for outcome in done if isinstance(outcome, Failure))]
        return StudyResult(plan.kind, runs, failed, plan.details, unfinished=len(tasks) - len(done))

    waiting = [task for task in tasks if task not in outcomes]
    accounts: dict[Case, Account] = {}
    with (
        checkpointer.keeping(so_far) as checkpoint,
        closing(_batches(_waves(waiting), how, on_progress)) as batches,
    ):
        for cases, results in batches:
            accounts.update(zip(cases, results, strict=True))
            for task in waiting:
                if all(case in accounts for case in task.cases):
                    outcomes[task] = task.finish(accounts)
            waiting = [task for task in waiting if task not in outcomes]
            checkpoint()
    study = so_far()
    if not study.runs:
        raise InputError(study.failures[0].reason)
    report(study)
    return study


def check_files(how: Execution) -> None:
    """Refuse now what `execute` would, for a study that has to simulate before it has its plan."""
    Checkpointer(how.out, how.overwrite, how.resume, how.series)
    _reporter(how)


def _reporter(how: Execution) -> Callable[[StudyResult], None]:
    """What writes the report, if one is wanted. A path that will not do is refused before any simulating."""
    if how.report is None:
        return lambda study: None
    from v2hsim.views.report import check_path, write_report

    return partial(write_report, path=check_path(how.report, how.overwrite or how.resume))


def _waves(tasks: Sequence[Task]) -> list[list[Case]]:
    """The distinct cases in groups that go through the engine together, in the order of the tasks."""
    waves: list[list[Case]] = []
    seen: set[Case] = set()
    for _, group in groupby(tasks, lambda task: id(task.variant)):
        alike = list(group)
        most = WAVE_PROFILES_ALONE if alike[0].own.foresight else WAVE_PROFILES
        size = math.ceil(len(alike) / math.ceil(len(alike) / most))
        for first in range(0, len(alike), size):
            by_period = defaultdict(list)
            for case in (case for task in alike[first : first + size] for case in task.cases):
                if case not in seen:
                    seen.add(case)
                    by_period[case.supply.period].append(case)
            for period, cases in by_period.items():
                if waves and waves[-1][0].supply.period == period and _effort(waves[-1]) < WAVE_EFFORT:
                    waves[-1] += cases
                else:
                    waves.append(cases)
    return waves


def _effort(cases: Sequence[Case]) -> float:
    return len({case.family for case in cases}) + PROFILE_EFFORT * len(cases)


def _batches(waves: list[list[Case]], how: Execution, on_progress: Progress) -> Generator[Batch, None, None]:
    total, done = sum(map(_effort, waves)), 0.0
    if how.scheduler:
        from v2hsim.studies.cluster import simulate_on_cluster

        for cases, accounts in simulate_on_cluster(waves, how.scheduler):
            done += _effort(cases)
            on_progress(done / total)
            yield cases, accounts
        return
    for cases in waves:
        effort = _effort(cases)
        report = partial(_report, on_progress, done / total, effort / total)
        yield cases, simulate(cases, how.jobs, on_progress=report)
        done += effort


def _report(on_progress: Progress, before: float, weight: float, share: float) -> None:
    on_progress(before + weight * share)
