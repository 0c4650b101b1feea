"""A system as an investment, against a baseline."""

import logging
from dataclasses import replace
from pathlib import Path

from v2hsim.inputs.profiles import GENERATED
from v2hsim.lifecycle.baselines import SHARED_SECTIONS, settings_of
from v2hsim.scenario import Scenario
from v2hsim.scenario_file import read_scenario
from v2hsim.studies.appraisal import Appraisal
from v2hsim.studies.plan import Plan, Setup, Variant

BaselineSource = Scenario | str | Path | None


def plan_economics(setup: Setup, baseline: BaselineSource = None) -> Plan:
    plan = Plan("economics", setup.sources, [Variant({}, setup.scenario)], setup.profiles or [GENERATED])
    return appraised(plan, baseline)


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


def _warn_of_unused(baseline: Scenario, scenario: Scenario) -> None:
    for name in SHARED_SECTIONS:
        if name in baseline.model_fields_set and getattr(baseline, name) != getattr(scenario, name):
            logging.getLogger("v2hsim").warning(
                "The baseline's [%s] is not used: it has the scenario's house, inputs and trips.", name
            )
