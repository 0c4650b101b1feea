"""From a plan to the engine's cases, and from their accounts to results."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from pydantic_core import to_jsonable_python

from v2hsim import kpis
from v2hsim.core.errors import InputError
from v2hsim.engine.account import Account
from v2hsim.engine.case import Case
from v2hsim.inputs.bundle import Inputs
from v2hsim.inputs.profiles import Profile
from v2hsim.results.outcome import Failure, Labels, RunResult
from v2hsim.results.vehicle_kpis import site_kpis, vehicle_kpis
from v2hsim.scenario.schema import Scenario
from v2hsim.studies.appraisal import fit_to_appraise
from v2hsim.studies.plan import Plan, Variant
from v2hsim.system import BASELINES, build_case


@dataclass(frozen=True, eq=False)
class Task:
    """One row of a study, ready to be simulated."""

    labels: Labels
    variant: Variant
    scenario: Scenario
    inputs: Inputs
    own: Case
    baselines: Mapping[str, Case]
    related: Mapping[Any, Case]
    alternative: tuple[Scenario, Case] | None
    """The baseline of the variant's appraisal."""

    @property
    def cases(self) -> list[Case]:
        alternatives = [self.alternative[-1]] if self.alternative else []
        return [self.own, *self.baselines.values(), *self.related.values(), *alternatives]

    def finish(self, accounts: Mapping[Case, Account]) -> RunResult | Failure:
        """The result, given the account of each of its cases."""
        account = accounts[self.own]
        baselines = {saving: accounts[case] for saving, case in self.baselines.items()}
        vehicles = vehicle_kpis(self.own, account) if self.own.logs_stays else []
        variant, scenario, inputs = self.variant, self.scenario, self.inputs
        own = kpis.run_kpis(account, scenario.tariff, baselines) | site_kpis(self.own, account, vehicles)
        if variant.appraisal and self.alternative:
            other, case = self.alternative
            theirs = kpis.run_kpis(accounts[case], other.tariff, {})
            own |= variant.appraisal.kpis(scenario, inputs, own, vehicles, theirs)
        if variant.derive:
            related = {
                name: kpis.run_kpis(accounts[case], variant.related[name].tariff, {})
                for name, case in self.related.items()
            }
            own |= variant.derive(own, related)
        if variant.examine:
            own |= variant.examine(RunResult(self.labels, scenario, inputs, own, account))
        if not all(value is None or math.isfinite(value) for value in own.values()):
            return Failure(self.labels, "The figures overflow. Check the units of the inputs and parameters.")
        return RunResult(self.labels, scenario, inputs, own, account, vehicles)


def prepare(
    plan: Plan, check_cancelled: Callable[[], None] = lambda: None
) -> tuple[list[Task], list[Failure]]:
    """Read and check every input. Equal cases become one. A fault that leaves no run to do is raised."""
    tasks, failures = [], []
    distinct: dict[tuple, Case] = {}

    def case_of(scenario: Scenario, inputs: Inputs) -> Case:
        case = build_case(scenario, inputs)
        return distinct.setdefault(case.identity, case)

    for variant in plan.variants:
        for profile in variant.profiles or plan.profiles:
            check_cancelled()
            labels = {"profile": profile.name, **variant.labels}
            try:
                tasks.append(_task(plan, case_of, variant, profile, labels))
            except InputError as error:
                failures.append(Failure(labels, str(error)))
    if not tasks:
        raise InputError(failures[0].reason)
    return tasks, failures


def _task(
    plan: Plan, case_of: Callable[..., Case], variant: Variant, profile: Profile, labels: Labels
) -> Task:
    sources, baselines = plan.sources, BASELINES if plan.with_savings else {}
    scenario, inputs = sources.gather(variant.scenario, profile)
    alternative = None
    if variant.appraisal:
        inputs = fit_to_appraise(scenario, inputs)
        other, other_inputs = variant.appraisal.baseline(sources, scenario, inputs)
        alternative = other, case_of(other, other_inputs)
    return Task(
        labels={**labels, **{key: to_jsonable_python(scenario[key]) for key in variant.shown}},
        variant=variant,
        scenario=scenario,
        inputs=inputs,
        own=case_of(scenario, inputs),
        baselines={saving: case_of(baseline(scenario), inputs) for saving, baseline in baselines.items()},
        related={name: case_of(*sources.gather(other, profile)) for name, other in variant.related.items()},
        alternative=alternative,
    )
