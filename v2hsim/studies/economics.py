"""A system as an investment, against a baseline."""

import logging
from dataclasses import replace
from functools import partial
from pathlib import Path

from v2hsim.ageing import wear
from v2hsim.economics.baselines import SHARED_SECTIONS, settings_of
from v2hsim.inputs.profiles import GENERATED
from v2hsim.inputs.sources import Sources
from v2hsim.results.outcome import Kpis, RunResult
from v2hsim.scenario.schema import Scenario
from v2hsim.scenario.toml_file import read_scenario
from v2hsim.studies.appraisal import Appraisal
from v2hsim.studies.plan import Plan, Setup, Variant

BaselineSource = Scenario | str | Path | None


def plan_economics(setup: Setup, baseline: BaselineSource = None) -> Plan:
    plan = Plan("economics", setup.sources, [Variant({}, setup.scenario)], setup.profiles or [GENERATED])
    plan = appraised(plan, baseline)
    (variant,), scenario = plan.variants, setup.scenario
    # Ageing replays each run second by second, which would make a study of many profiles slow.
    if (
        variant.appraisal
        and len(plan.profiles) == 1
        and scenario.control.strategy != "optimum"
        and not scenario.vehicles
    ):
        examine = partial(_ageing, variant.appraisal, plan.sources)
        return replace(plan, variants=[replace(variant, examine=examine)])
    return plan


def appraised(plan: Plan, baseline: BaselineSource = None) -> Plan:
    """The plan with the figures of an investment in each row."""
    if baseline is not None and not isinstance(baseline, Scenario):
        baseline = read_scenario(baseline)
    if baseline is not None:
        _warn_of_unused(baseline, plan.variants[0].scenario)
    appraisal = Appraisal(None if baseline is None else settings_of(baseline))
    return replace(
        plan,
        variants=[replace(variant, appraisal=appraisal) for variant in plan.variants],
        details={**plan.details, "own_baseline": appraisal.own_baseline},
    )


def _ageing(appraisal: Appraisal, sources: Sources, run: RunResult) -> Kpis:
    return wear.wear_kpis(run.scenario, run.inputs, *appraisal.baseline(sources, run.scenario, run.inputs))


def _warn_of_unused(baseline: Scenario, scenario: Scenario) -> None:
    for name in SHARED_SECTIONS:
        if name in baseline.model_fields_set and getattr(baseline, name) != getattr(scenario, name):
            logging.getLogger("v2hsim").warning(
                "The baseline's [%s] is not used: it has the scenario's house, inputs and trips.", name
            )
