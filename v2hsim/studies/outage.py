"""How long the stores bridge a grid failure."""

from v2hsim.inputs.profiles import GENERATED
from v2hsim.outage import durations
from v2hsim.results.outcome import Kpis, RunResult
from v2hsim.studies.plan import Plan, Setup, Variant, refuse_bound_or_fleet


def plan_outage(setup: Setup) -> Plan:
    refuse_bound_or_fleet(setup.scenario, "outage")
    variant = Variant({}, setup.scenario, examine=_figures)
    return Plan("outage", setup.sources, [variant], setup.profiles or [GENERATED])


def _figures(run: RunResult) -> Kpis:
    return durations.outage_kpis(durations.durations(run.scenario, run.inputs, run.replay))
