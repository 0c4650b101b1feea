"""Works through a plan."""

from v2hsim.engine.driver import simulate
from v2hsim.errors import InputError
from v2hsim.results.outcome import Failure, StudyResult
from v2hsim.studies.plan import Plan
from v2hsim.studies.tasks import prepare


def execute(plan: Plan) -> StudyResult:
    (task,), _ = prepare(plan)
    cases = {case.identity: case for case in task.cases}
    result = task.finish(dict(zip(cases, simulate(list(cases.values())), strict=True)))
    if isinstance(result, Failure):
        raise InputError(result.reason)
    return StudyResult(plan.kind, [result])
