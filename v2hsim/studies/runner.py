"""Works through a plan: on all cores or on a cluster, with each distinct case simulated once."""

import math
from collections import defaultdict
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from itertools import chain, groupby

from v2hsim.core.errors import InputError, log
from v2hsim.core.files import files_read, refuse_input
from v2hsim.core.language import SOURCE_LANGUAGE, current_language, in_language
from v2hsim.engine.account import Account
from v2hsim.engine.case import Case
from v2hsim.engine.control.scheduled.controller_loop import ControllerError
from v2hsim.engine.driver import simulate
from v2hsim.results.outcome import Failure, RunResult, StudyResult
from v2hsim.results.summary import run_name
from v2hsim.studies.checkpoints import Checkpointer
from v2hsim.studies.options import StudyOptions
from v2hsim.studies.plan import Plan
from v2hsim.studies.tasks import Task, prepare

WAVE_PROFILES = 128
"""Profiles simulated together: enough to share much computing, and few enough to finish in seconds."""
WAVE_PROFILES_ALONE = 16
"""The same for runs that share no computing."""
WAVE_EFFORT = 32.0
"""A wave is a group of cases that the engine simulates together. It is filled up to this `_effort`."""
PROFILE_EFFORT = 0.04
"""The cost of one more run with the same hardware and supply, relative to the first."""
DC_SIDE_EFFORT = 0.25
"""The same for one whose vehicle differs only on its DC side."""

Simulated = tuple[Sequence[Case], Sequence[Account]]


class Cancelled(Exception):  # noqa: N818
    """A study was stopped through its `cancel` event. With `out`, the finished runs are in that file."""


def execute(plan: Plan, how: StudyOptions | None = None) -> StudyResult:
    """Simulate the plan. `how` says where, which file to keep the runs in, and whom to report progress to."""
    how = how or StudyOptions()
    tasks, failures = prepare(plan, partial(_check_cancelled, how))
    if failures and current_language() != SOURCE_LANGUAGE:
        with in_language(SOURCE_LANGUAGE):  # their reasons are stored
            tasks, failures = prepare(plan, partial(_check_cancelled, how))
    for output in filter(None, (how.out, how.report)):
        refuse_input(output, files_read())
    checkpointer = Checkpointer(how)
    for failure in failures if plan.warns else ():
        log().warning("Leaving out %s: %s", run_name(failure.labels), failure.reason)
    outcomes: dict[Task, RunResult | Failure] = dict(checkpointer.begin(plan, tasks))

    def so_far() -> StudyResult:
        done = [outcomes[task] for task in tasks if task in outcomes]
        runs = sorted((outcome for outcome in done if isinstance(outcome, RunResult)), key=plan.order)
        failed = [*failures, *(outcome for outcome in done if isinstance(outcome, Failure))]
        return StudyResult(plan.kind, runs, failed, plan.details, unfinished=len(tasks) - len(done))

    waiting = [task for task in tasks if task not in outcomes]
    accounts: dict[Case, Account] = {}
    simulated = {} if plan.simulated is None else plan.simulated
    known = [case for task in waiting for case in task.cases if simulated and case.identity in simulated]
    at_hand: list[Simulated] = [(known, [simulated[case.identity] for case in known])] if known else []
    waves = _waves(waiting, known)
    with (
        _naming_run(tasks),
        checkpointer.keeping(so_far) as checkpoint,
        closing(_batches(waves, how)) as batches,
    ):
        for cases, results in chain(at_hand, batches):
            accounts.update(zip(cases, results, strict=True))
            if plan.simulated is not None:
                plan.simulated.update({case.identity: accounts[case] for case in cases})
            for task in waiting:
                if all(case in accounts for case in task.cases):
                    if task.replays:
                        _check_cancelled(how)
                    outcomes[task] = task.finish(accounts)
            waiting = [task for task in waiting if task not in outcomes]
            checkpoint()
        if plan.examine_chosen and (result := so_far()).runs:
            _check_cancelled(how)
            further = plan.examine_chosen(result)
            for task, run in outcomes.items():
                if isinstance(run, RunResult) and run in further:
                    outcomes[task] = replace(run, kpis={**run.kpis, **further[run]})
        if known and not waves and how.progress:
            how.progress(1.0)
    if not (result := so_far()).runs:
        raise InputError(result.failures[0].reason)
    return result


@contextmanager
def _naming_run(tasks: Sequence[Task]) -> Iterator[None]:
    """Add to a controller's error in which of several runs it occurred."""
    try:
        yield
    except ControllerError as error:
        for task in tasks if len(tasks) > 1 else ():
            if any(case.controlled is error.controlled for case in task.cases):
                error.args = (f"{run_name(task.labels)}: {error}",)
                break
        raise


def _check_cancelled(how: StudyOptions) -> None:
    if how.cancel is not None and how.cancel.is_set():
        kept = f" Finished runs are kept in {how.out}, and resume=True does the rest." if how.out else ""
        raise Cancelled(f"The study was cancelled.{kept}")


def _waves(tasks: Sequence[Task], known: Iterable[Case] = ()) -> list[list[Case]]:
    """The distinct cases in groups that go through the engine together, in the order of the tasks."""
    waves: list[list[Case]] = []
    seen = set(known)
    for _, group in groupby(tasks, lambda task: id(task.variant)):
        alike = list(group)
        most = (
            WAVE_PROFILES
            if alike[0].own.shares_blocks and not alike[0].own.is_solved
            else WAVE_PROFILES_ALONE
        )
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
    """The time that the cases take, in units of one run alone."""
    groups, makes = len({case.group for case in cases}), len({(case.family, case.make) for case in cases})
    return groups + DC_SIDE_EFFORT * (makes - groups) + PROFILE_EFFORT * len(cases)


def _batches(waves: list[list[Case]], how: StudyOptions) -> Generator[Simulated, None, None]:
    """Groups of cases with their accounts, as they finish."""
    total, done = sum(map(_effort, waves)), 0.0

    def report(effort: float, share: float) -> None:
        if how.progress:
            how.progress(min((done + effort * share) / total, 1.0))
        if share < 1:  # a group that has just finished is worth keeping
            _check_cancelled(how)

    if how.scheduler:
        from v2hsim.studies.cluster import simulate_on_cluster

        for cases, accounts in simulate_on_cluster(waves, how.scheduler, partial(_check_cancelled, how)):
            report(_effort(cases), 1)
            yield cases, accounts
            done += _effort(cases)
        return
    for cases in waves:
        _check_cancelled(how)
        yield cases, simulate(cases, how.jobs, on_progress=partial(report, _effort(cases)))
        done += _effort(cases)
