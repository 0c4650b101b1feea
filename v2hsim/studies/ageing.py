"""What the strategy does to the cells of car and home battery."""

from v2hsim.ageing import wear
from v2hsim.inputs.profiles import GENERATED
from v2hsim.results.outcome import Kpis, RunResult
from v2hsim.studies.plan import Plan, Setup, Variant, refuse_bound_or_fleet


def plan_ageing(setup: Setup) -> Plan:
    refuse_bound_or_fleet(setup.scenario, "ageing")
    variant = Variant({}, setup.scenario, examine=_figures)
    return Plan("ageing", setup.sources, [variant], setup.profiles or [GENERATED])


def _figures(run: RunResult) -> Kpis:
    baseline = scenario = run.scenario
    if run.inputs.trips is not None:
        baseline = scenario.with_settings({"control.strategy": scenario.ageing.baseline})
    return wear.wear_kpis(scenario, run.inputs, baseline, run.inputs)
