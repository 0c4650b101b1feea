"""Adds the figures of an investment to a run, for which it needs one more run: the baseline."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from v2hsim.core.errors import InputError
from v2hsim.economics.baselines import Baseline, Settings, baseline_of
from v2hsim.economics.comparison import Comparison
from v2hsim.economics.inventory import BILL
from v2hsim.inputs.bundle import Inputs, Origin
from v2hsim.inputs.sources import Sources
from v2hsim.results.outcome import Kpis
from v2hsim.scenario.schema import Scenario


@dataclass(frozen=True)
class Appraisal:
    own_baseline: Settings | None = None
    """In place of the baseline that the scenario names."""

    def baseline(self, sources: Sources, scenario: Scenario, inputs: Inputs) -> tuple[Scenario, Inputs]:
        """What to simulate beside the run. It has the run's calendar and trips, but its own PV."""
        baseline = self._baseline(scenario, inputs)
        house = sources.house(baseline.scenario, inputs.period.start.year)
        return baseline.scenario, baseline.with_vehicles(house, inputs)

    def figures(
        self,
        scenario: Scenario,
        inputs: Inputs,
        figures: Kpis,
        vehicles: Sequence[Kpis],
        theirs: Kpis,
    ) -> Kpis:
        """What is added to a run's `figures`, given the baseline's. It is enough to compare them again."""
        basis = {f"baseline_{key}": theirs[key] for key in BILL} | {"simulated_years": inputs.period.years}
        baseline = self._baseline(scenario, inputs)
        comparison = Comparison.of(scenario, inputs, baseline, {**figures, **basis}, vehicles)
        return comparison.kpis() | basis

    def _baseline(self, scenario: Scenario, inputs: Inputs) -> Baseline:
        return baseline_of(scenario, inputs.has_vehicles, self.own_baseline)


def fit_to_appraise(scenario: Scenario, inputs: Inputs) -> Inputs:
    """The inputs, with a note on whatever an appraisal must assume of them. Refuses too short a period."""
    period, pv, notes = inputs.period, scenario.pv, {}
    if period.years < 1 and not scenario.economics.scale_to_year:
        raise InputError(
            f"The inputs cover {period.days:.4g} days, and an investment is judged by whole years. Give a "
            "year, or take these days as typical of one with --set economics.scale_to_year=true."
        )
    if period.years < 1:
        notes["load"] = f"Life-cycle figures are scaled up from {period.days:.4g} days to a year."
    elif not period.years.is_integer():
        notes["load"] = f"Life-cycle figures take the mean of {period.years:.2f} years, uneven in seasons."
    elif period.years > 1:
        notes["load"] = f"Life-cycle figures take the mean of {period.years:g} years."
    if inputs.pv_quantity != "pv_dc_w_per_kwp" and pv.peak_power_kwp is None:
        notes["pv"] = f"Priced as {pv.size_kwp:g} kWp. If the plant has another size, set pv.peak_power_kwp."

    def noted(origin: Origin) -> Origin:
        return origin._replace(notes=(*origin.notes, notes[origin.kind])) if origin.kind in notes else origin

    return replace(inputs, origins=tuple(map(noted, inputs.origins)))
