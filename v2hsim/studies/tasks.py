"""From a plan to the engine's cases, and from their accounts to results."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

from pydantic_core import to_jsonable_python

from v2hsim import kpis
from v2hsim.core.errors import InputError
from v2hsim.engine.account import Account
from v2hsim.engine.case import Case
from v2hsim.inputs.bundle import Inputs
from v2hsim.inputs.profiles import Profile
from v2hsim.inputs.zones import Location
from v2hsim.results.outcome import Failure, Labels, RunResult
from v2hsim.results.presence import presence_kpis
from v2hsim.results.vehicle_kpis import site_kpis, vehicle_kpis
from v2hsim.scenario.schema import Scenario
from v2hsim.studies.appraisal import Side, fit_to_appraise
from v2hsim.studies.plan import Plan, Variant, refuse_mixed_currencies
from v2hsim.studies.variation import check_count
from v2hsim.system import baselines_of, build_case
from v2hsim.system.curves import check_loss_curves


@dataclass(frozen=True, eq=False)
class Task:
    """One row of a study, ready to be simulated."""

    labels: Labels
    variant: Variant
    scenario: Scenario
    inputs: Inputs
    location: Location
    own: Case
    baselines: Mapping[str, Sequence[Case]]
    related: Mapping[Any, Case]
    sides: Sequence[Side]
    """For the variant's appraisal: the system, and then its baseline under each control that it may have."""

    @property
    def cases(self) -> list[Case]:
        baselines = [case for cases in self.baselines.values() for case in cases]
        appraised = [case for side in self.sides for case in side.cases if case is not self.own]
        return [self.own, *baselines, *self.related.values(), *appraised]

    @property
    def replays(self) -> bool:
        """Whether `finish` goes through a run again, which takes seconds."""
        return bool(self.variant.examine) or any(side.ages_battery for side in self.sides)

    def finish(self, accounts: Mapping[Case, Account]) -> RunResult | Failure:
        """The result, given the account of each of its cases."""
        account = accounts[self.own]
        baselines = {
            saving: kpis.cheapest([accounts[case] for case in cases], self.scenario.tariff)
            for saving, cases in self.baselines.items()
            if cases
        }
        vehicles = vehicle_kpis(self.own, account) if self.own.logs_stays else []
        variant, scenario, inputs = self.variant, self.scenario, self.inputs.decided(account.decisions)
        own = kpis.run_kpis(account, scenario.tariff, baselines) | site_kpis(self.own, account, vehicles)
        own |= presence_kpis(self.own, account, self.location)
        if variant.appraisal:
            own |= variant.appraisal.kpis(self.sides, accounts, inputs, own, vehicles)
        if variant.derive:
            related = {
                name: kpis.run_kpis(accounts[case], variant.related[name].tariff, {})
                for name, case in self.related.items()
            }
            own |= variant.derive(own, related)
        if variant.examine:
            own |= variant.examine(RunResult(self.labels, scenario, inputs, own, account))
            by_vehicle: Any = own.pop(kpis.BY_VEHICLE, {})
            vehicles = [row | by_vehicle.get(row["vehicle"], {}) for row in vehicles]
        if not all(value is None or math.isfinite(value) for value in own.values()):
            return Failure(self.labels, "The figures overflow. Check the units of the inputs and parameters.")
        return RunResult(self.labels, scenario, inputs, own, account, vehicles)


def prepare(
    plan: Plan, check_cancelled: Callable[[], None] = lambda: None
) -> tuple[list[Task], list[Failure]]:
    """Read and check every input. Equal cases become one. A fault that leaves no run to do is raised."""
    check_count(sum(len(variant.profiles or plan.profiles) for variant in plan.variants))
    refuse_mixed_currencies(variant.scenario for variant in plan.variants)
    tasks, failures = [], []
    first_error: InputError | None = None
    distinct: dict[tuple, Case] = {}
    referred_to: dict[tuple[int, Profile], Case] = {}

    def shared(case: Case) -> Case:
        return distinct.setdefault(case.identity, case)

    def related(scenario: Scenario, profile: Profile) -> Case:
        """Variants often refer to the same scenario, which the plan keeps alive."""
        if (key := (id(scenario), profile)) not in referred_to:
            referred_to[key] = shared(build_case(*plan.sources.gather(scenario, profile)))
        return referred_to[key]

    for variant in plan.variants:
        for profile in variant.profiles or plan.profiles:
            check_cancelled()
            labels = {"profile": profile.name, **variant.labels}
            try:
                tasks.append(_task(plan, shared, related, variant, profile, labels))
            except InputError as error:
                failures.append(Failure(labels, str(error)))
                first_error = first_error or error.reworded(str(error))
    if first_error and not tasks:
        raise first_error
    return tasks, failures


def _task(
    plan: Plan,
    shared: Callable[[Case], Case],
    related: Callable[[Scenario, Profile], Case],
    variant: Variant,
    profile: Profile,
    labels: Labels,
) -> Task:
    def case_of(scenario: Scenario, inputs: Inputs) -> Case:
        return shared(build_case(scenario, inputs))

    sources, sides = plan.sources, []
    scenario, inputs = sources.gather(variant.scenario, profile)
    check_loss_curves(scenario)
    baselines = baselines_of(scenario, inputs) if plan.with_savings else {}
    if variant.appraisal:
        inputs = fit_to_appraise(scenario, inputs)
        sides = variant.appraisal.sides(sources, scenario, inputs, shared)
    return Task(
        labels={**labels, **{key: to_jsonable_python(scenario[key]) for key in variant.shown}},
        variant=variant,
        scenario=scenario,
        inputs=inputs,
        location=sources.located(scenario).location,
        own=case_of(scenario, inputs),
        baselines=_cases_of(baselines, lambda each: case_of(each, inputs)),
        related={name: related(other, profile) for name, other in variant.related.items()},
        sides=sides,
    )


def _cases_of(
    baselines: Mapping[str, Sequence[Scenario]], build: Callable[[Scenario], Case]
) -> dict[str, list[Case]]:
    """Return the cases of each saving's baselines. One that serves two savings is built once."""
    scenarios: list[Scenario] = []
    for scenario in chain.from_iterable(baselines.values()):
        if scenario not in scenarios:
            scenarios.append(scenario)
    cases = list(map(build, scenarios))
    return {saving: [cases[scenarios.index(each)] for each in some] for saving, some in baselines.items()}
