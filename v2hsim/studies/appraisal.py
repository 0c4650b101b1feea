"""Adds investment KPIs to runs. Each needs the simulation of its baseline, and more if the PV declines."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from v2hsim import battery
from v2hsim.ageing import wear
from v2hsim.core.errors import InputError, log
from v2hsim.core.language import tr
from v2hsim.economics import decline
from v2hsim.economics.baselines import (
    AS_IT_IS_TODAY,
    SHARED_ENTRY_KEYS,
    SHARED_SECTIONS,
    Baseline,
    Settings,
    baseline_of,
    settings_of,
)
from v2hsim.economics.comparison import Comparison, combustion_km_kpi
from v2hsim.economics.existing import of_existing_site
from v2hsim.economics.inventory import BILL, devices
from v2hsim.engine.account import Account
from v2hsim.engine.case import Case
from v2hsim.inputs.bundle import Inputs, Origin
from v2hsim.inputs.profiles import FLEET
from v2hsim.inputs.sources import Sources
from v2hsim.kpis import run_kpis
from v2hsim.mobility import Trips
from v2hsim.results.outcome import Kpis, RunResult
from v2hsim.results.vehicle_kpis import stay_kpis
from v2hsim.scenario.schema import Scenario, dotted
from v2hsim.scenario.toml_file import read_scenario
from v2hsim.studies.options import ScenarioSource
from v2hsim.studies.plan import Plan, refuse_mixed_currencies
from v2hsim.studies.quotes import refuse_quotes
from v2hsim.system import build_case

_OF_THE_SITE = ("self_consumption", "autarky", "peak_import_kw", "loss_curtailment_kwh", "short_trips")


@dataclass(frozen=True)
class Side:
    """The system, or its baseline under one control, with all that is simulated to appraise it."""

    scenario: Scenario
    case: Case
    declined: Mapping[str, Case]
    """The same with the PV of later years, by the prefix of their KPIs."""
    unsimulated: Kpis = field(default_factory=dict)
    """The KPIs that come from the inputs alone."""

    @classmethod
    def of(cls, scenario: Scenario, case: Case, project_years: int, shared: Callable[[Case], Case]) -> Self:
        """`shared` returns the one case that stands for all that are equal to the given one."""
        supply = case.supply
        declined = {
            stage: shared(replace(case, supply=replace(supply, pv_scale=supply.pv_scale * share)))
            for stage, share in decline.stages(scenario, project_years).items()
        }
        side = cls(scenario, case, declined)
        if side.ages_battery and case.is_solved:
            raise InputError(
                tr(
                    "economics.battery.life_from needs a strategy that a controller could follow, and "
                    "{name} is only a bound on the cost. Choose another control.strategy, or set life_from "
                    'to "life_years".',
                    name=scenario.strategies()[0].name,
                )
            )
        return side

    @property
    def cases(self) -> list[Case]:
        return [self.case, *self.declined.values()]

    @property
    def life_kpis(self) -> list[str]:
        """The KPIs that give the lives of what it buys."""
        return [each.life_kpi for each in devices(self.scenario, []) if each.life_kpi]

    @property
    def ages_battery(self) -> bool:
        """Whether it is replayed to find its battery's life."""
        return battery.LIFE_KPI in self.life_kpis

    def later_years(self, accounts: Mapping[Case, Account]) -> dict[str, Any]:
        """Return the KPIs that only an appraisal needs: bills with declined PV, and the battery's life."""
        scenario, found = self.scenario, dict[str, Any]()
        for stage, case in self.declined.items():
            kpis = run_kpis(accounts[case], scenario.tariff, {})
            found |= {stage + key: kpis[key] for key in BILL}
        if self.ages_battery:
            model = scenario.economics.battery.life_from
            found[battery.LIFE_KPI] = wear.battery_life_years(self.case, model, scenario.ageing)
        return found


@dataclass(frozen=True)
class Appraisal:
    own_baseline: Settings | None = None
    """In place of the baseline that the scenario names."""

    def sides(
        self, sources: Sources, scenario: Scenario, inputs: Inputs, shared: Callable[[Case], Case]
    ) -> list[Side]:
        """Return the system, and then its baseline under each control that it may have."""
        baseline, years = self._baseline(scenario, inputs), scenario.economics.project_years
        ours = Side.of(scenario, shared(build_case(scenario, inputs)), years, shared)
        if baseline.counts_vehicles:
            ours = replace(ours, unsimulated=_combustion_distances(sources, scenario))
        try:
            others, theirs = self.baseline(sources, scenario, inputs)
            if baseline.name == "existing":
                _check_pv_size(scenario, baseline.scenario, theirs)
            return [
                ours,
                *(Side.of(each, shared(build_case(each, theirs)), years, shared) for each in others),
            ]
        except InputError as error:
            raise (of_existing_site(error) if baseline.name == "existing" else error) from None

    def baseline(self, sources: Sources, scenario: Scenario, inputs: Inputs) -> tuple[list[Scenario], Inputs]:
        """Return the baseline under each control, and its inputs: the run's trips, but its own PV."""
        baseline = self._baseline(scenario, inputs)
        house = sources.house(baseline.scenario, inputs.period.start.year)
        return [baseline.scenario, *baseline.planned], baseline.with_vehicles(house, inputs)

    def kpis(
        self,
        sides: Sequence[Side],
        accounts: Mapping[Case, Account],
        inputs: Inputs,
        own: Kpis,
        vehicles: Sequence[Kpis],
    ) -> Kpis:
        """Return the investment KPIs of the first side, with all that recomputes them.

        Of the other sides, the one that is cheapest in the first year is the baseline.
        """
        ours, *options = sides
        scenario = ours.scenario
        theirs: list[tuple[Side, Kpis]] = [
            (side, run_kpis(accounts[side.case], side.scenario.tariff, {})) for side in options
        ]
        other, best = min(theirs, key=lambda option: option[1]["net_cost_eur"])
        basis = {f"baseline_{key}": best[key] for key in BILL} | {"simulated_years": inputs.period.years}
        basis["baseline_plans"] = int(other is not options[0])
        best = {**best, **_use_of_site(best), **stay_kpis(accounts[other.case])}
        site = {key: best[key] for key in (*_OF_THE_SITE, "pv_used_share", "on_site_share")}
        basis |= {f"baseline_{key}": value for key, value in site.items()} | dict(ours.unsimulated)
        basis |= {key: v for key, v in _use_of_site(own).items() if key not in own}
        later = {key: best.get(key) for key in other.life_kpis} | other.later_years(accounts)
        basis |= ours.later_years(accounts) | {f"baseline_{key}": value for key, value in later.items()}
        comparison = Comparison.of(
            scenario, inputs, self._baseline(scenario, inputs), {**own, **basis}, vehicles
        )
        return comparison.kpis() | basis | comparison.item_kpis()

    def ageing_kpis(self, sources: Sources, run: RunResult) -> Kpis:
        """The wear of the run's cells, against that in the baseline."""
        options, inputs = self.baseline(sources, run.scenario, run.inputs)
        return wear.wear_kpis(run.scenario, run.inputs, options[run.kpis["baseline_plans"]], inputs)

    def _baseline(self, scenario: Scenario, inputs: Inputs) -> Baseline:
        return baseline_of(scenario, inputs.has_vehicles, self.own_baseline)


def _use_of_site(kpis: Kpis) -> dict[str, Any]:
    """Return how much of the possible PV is used and of the charging done on site (LIFT, eq. 9 and 11)."""
    possible_kwh = kpis["pv_ac_kwh"] + kpis["loss_curtailment_kwh"]
    charged_kwh = kpis["wallbox_charge_kwh"] + kpis["public_charge_kwh"]
    return {
        "pv_used_share": (kpis["pv_ac_kwh"] - kpis["pv_to_grid_kwh"]) / possible_kwh
        if possible_kwh > 0
        else None,
        "on_site_share": kpis["wallbox_charge_kwh"] / charged_kwh if charged_kwh > 0 else None,
    }


def _combustion_distances(sources: Sources, scenario: Scenario) -> dict[str, float]:
    """Return how far each entry's `combustion_count` drive: as its next vehicles would, or by its file."""
    counts = {
        f"vehicles.{number}.count": 1 if entry.trips.file else entry.count + entry.combustion_count
        for number, entry in enumerate(scenario.vehicles, start=1)
        if entry.combustion_count
    }
    if not counts:
        return {}
    whole, inputs = sources.gather(scenario.with_settings(counts), FLEET)
    found = {}
    for place, entry in enumerate(whole.members()):
        if entry.combustion_count:
            tours = [each.journeys for each in inputs.vehicles if each.entry == place][
                -entry.combustion_count :
            ]
            usual = entry.vehicle.consumption_kwh_per_100km
            total_km = sum(
                float(trips.energies_kwh(usual).sum()) / trips.consumption_kwh_per_km(usual)
                for trips in tours
                if isinstance(trips, Trips) and trips.energies_kwh(usual).any()
            )
            found[combustion_km_kpi(place + 1)] = total_km / len(tours) / inputs.period.years
    return found


def _check_pv_size(plan: Scenario, today: Scenario, inputs: Inputs) -> None:
    can_resize = inputs.pv_quantity == "pv_dc_w_per_kwp" or plan.pv.source_peak_power_kwp
    if not can_resize and len({plan.pv.size_kwp, today.pv.size_kwp} - {0}) > 1:
        raise InputError(
            tr(
                "Its PV has another size than the plan's, but the PV series is in W. Set "
                "pv.source_peak_power_kwp to the size of the plant that the series came from."
            )
        )


def appraised(plan: Plan, baseline: ScenarioSource = None, as_it_is_today: bool = False) -> Plan:
    """The plan with investment KPIs in each row.

    `baseline` replaces the one that the scenario names: either that system, or its site `as_it_is_today`.
    """
    refuse_quotes(variant.scenario for variant in plan.variants)
    own = None
    if baseline is not None:
        baseline = baseline if isinstance(baseline, Scenario) else read_scenario(baseline)
        _warn_of_unused(baseline, plan.variants[0].scenario)
        if "currency" in baseline.tariff.model_fields_set:
            refuse_mixed_currencies([plan.variants[0].scenario, baseline])
        own = settings_of(baseline) | ({AS_IT_IS_TODAY: True} if as_it_is_today else {})
    variants = [replace(variant, appraisal=Appraisal(own)) for variant in plan.variants]
    notes = [*plan.notes, *(_on_changing_site(plan) if own is None else ())]
    return replace(plan, variants=variants, details={**plan.details, "own_baseline": own}, notes=notes)


def _on_changing_site(plan: Plan) -> Iterator[str]:
    """Name the keys in which today's site follows the plan from run to run."""
    values = defaultdict(set)
    for scenario in (
        each.scenario for each in plan.variants if each.scenario.economics.baseline == "existing"
    ):
        stated = scenario.existing.settings()
        for key, value in dotted(
            scenario.model_dump(include=set(type(scenario.existing).model_fields), exclude_unset=True)
        ):
            if key not in stated:
                values[f"existing.{key}"].add(repr(value))
        for number, entry in enumerate(scenario.vehicles, start=1):
            if entry.existing_count is None:
                values[f"vehicles.{number}.existing_count"].add(repr(entry.count))
    if keys := [key for key in values if len(values[key]) > 1]:
        yield f"{', '.join(keys)}: Not set, so today's site changes with the plan from run to run."


def _warn_of_unused(baseline: Scenario, scenario: Scenario) -> None:
    for name in SHARED_SECTIONS:
        if name in baseline.model_fields_set and getattr(baseline, name) != getattr(scenario, name):
            log().warning(
                "The baseline's [%s] is not used: it has the scenario's house, inputs and trips.", name
            )
    for number, (theirs, ours) in enumerate(zip(baseline.vehicles, scenario.vehicles, strict=False), start=1):
        for name in theirs.model_fields_set.intersection(SHARED_ENTRY_KEYS) - {"name"}:
            if getattr(theirs, name) != getattr(ours, name):
                log().warning(
                    "The baseline's vehicles.%d.%s is not used: it has the scenario's trips.", number, name
                )


def fit_to_appraise(scenario: Scenario, inputs: Inputs) -> Inputs:
    """The inputs, with a note on whatever an appraisal must assume of them. Refuses too short a period."""
    period, pv, notes = inputs.period, scenario.pv, {}
    if period.years < 1 and not scenario.economics.scale_to_year:
        raise InputError(
            tr(
                "The inputs cover {days:.4g} days, and an investment is judged by whole years. Give a year, "
                "or take these days as typical of one with --set economics.scale_to_year=true.",
                days=period.days,
            )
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
