"""A run's figures of an investment, turned back into the comparison that they came from."""

from collections.abc import Sequence

import pandas as pd

from v2hsim.economics.baselines import baseline_of
from v2hsim.economics.comparison import Comparison
from v2hsim.results.outcome import RunResult, StudyResult


def is_appraised(run: RunResult) -> bool:
    return "net_present_cost_eur" in run.kpis


def comparison_of(study: StudyResult, runs: Sequence[RunResult]) -> Comparison:
    """For runs of one scenario, from the means of their figures. A fleet has only one such run."""
    scenario, inputs = runs[0].scenario, runs[0].inputs
    figures = pd.DataFrame([run.kpis for run in runs], dtype=float).mean().to_dict()
    baseline = baseline_of(scenario, inputs.has_vehicles, study.details.get("own_baseline"))
    return Comparison.of(scenario, inputs, baseline, figures, runs[0].vehicles)


def cash_flows(comparison: Comparison) -> pd.DataFrame:
    """The costs of both sides by year, undiscounted. Year 0 is the start, and earnings are negative."""
    ours = comparison.system.cash_flows
    columns = {f"{name}_eur": series for name, series in ours._asdict().items()}
    columns |= {"total_eur": ours.total, "baseline_total_eur": comparison.baseline.cash_flows.total}
    return pd.DataFrame(columns).rename_axis("year")
