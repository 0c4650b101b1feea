"""`v2hsim peak`: the lowest peak limit that the reserves hold, for one system or for a table of them."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

from v2hsim.core.errors import InputError, log
from v2hsim.core.language import tr, translatable
from v2hsim.results.hints import DataFrame, Kpis, StudyResult, View
from v2hsim.results.summary import describe, means, run_name, shows_keys
from v2hsim.studies.peak_limit import lowest_limit
from v2hsim.studies.plan import Plan, Setup, Variant, refuse_bound
from v2hsim.studies.searching import Search, side_by_side
from v2hsim.studies.study import Study
from v2hsim.studies.variation import Variation, all_combinations, vary_option
from v2hsim.views import caveats
from v2hsim.views.parts import Plot, TitledTable, drawn_by
from v2hsim.views.wording import money, saves, span

_KPIS = ["peak_limit_w", "peak_import_kw", "unshaved_peak_import_kw"]
_KPIS += ["demand_saving_eur", "saving_vs_unshaved_eur"]
_SET_A_CHARGE = translatable(
    "To see what that saves, set tariff.demand_eur_per_kw or tariff.demand_eur_per_kw_month."
)


def _is_varied(view: View) -> bool:
    return "varied" in view.result.details


class PeakShaving(Study):
    """Find the lowest grid.peak_limit_w that holds.

    It needs a reserve in the battery or in a vehicle. The result is the run at that limit, and with --vary
    one for each combination of the values.
    """

    name = "peak"
    example = 'v2hsim.peak(settings={"battery.capacity_kwh": 5, "battery.reserve_kwh": 2}).summary'
    plots: ClassVar = {
        "peaks": Plot(
            drawn_by("spread.peaks"),
            "Peak and net cost over the varied keys",
            "kpi",
            suits=_is_varied,
            needs="a peak study with --vary",
        )
    }
    labels: ClassVar = {
        "limit_w": "limit",
        "peak_kw": "peak",
        "unshaved_kw": "unshaved",
        "bill_saving_eur": "bill saving",
    }
    meanings: ClassVar = {
        "peak_limit_w": "The lowest limit on the import that the reserves hold in every quarter of an hour.",
        "unshaved_peak_import_kw": (
            "The highest quarter of an hour of import in the same system with no limit and no reserve."
        ),
        "demand_saving_eur": (
            "How much lower the demand charge is than in the same system with no limit and no reserve."
        ),
        "saving_vs_unshaved_eur": (
            "How much lower the net cost is than in the same system with no limit and no reserve."
        ),
    }
    json_object = answer_first = True
    averages_profiles = states_savings = False

    vary: Variation | None = vary_option()

    def plan(self, setup: Setup) -> Plan:
        """Search for the limit of each combination and profile. The plan holds the runs at those limits."""
        combinations = all_combinations(setup, self.vary or {})
        if "grid.peak_limit_w" in combinations[0]:
            raise InputError(tr("peak finds grid.peak_limit_w itself. To try limits of your own, use sweep."))
        systems = [Variant(chosen, setup.scenario.with_settings(chosen)) for chosen in combinations]
        for system in systems:
            refuse_bound(system.scenario, self.name)
        systems = [replace(system, profiles=[profile]) for system in systems for profile in setup.profiles]
        reserves = [_keeps_a_reserve(setup, system) for system in systems]
        if not (any if self.vary else all)(reserves):
            raise InputError(
                tr(
                    "No store keeps a reserve for peaks. Set battery.reserve_kwh and battery.capacity_kwh, "
                    "or vehicle.reserve_kwh for a car that may discharge."
                )
            )
        if self.vary:
            log().info("Searching for %d limits, in about a dozen runs each.", sum(reserves))
        details: dict[str, Any] = {"lower_peaks": {}}
        details |= {"varied": list(combinations[0])} if self.vary else {}
        searches = [_shaved(*pair, details["lower_peaks"]) for pair in zip(systems, reserves, strict=True)]
        plan = Plan(self.name, setup.sources, [], [], details)
        trial = replace(plan, details={}, with_savings=False, warns=False)
        variants = side_by_side(searches, lambda batch: self.trials(replace(trial, variants=batch)))
        return replace(plan, variants=variants)

    @classmethod
    def summary(cls, result: StudyResult) -> DataFrame:
        """A row for each profile, or with --vary the means of each combination."""
        if varied := result.details.get("varied"):
            return means(result.complete_profiles, varied, [*_KPIS, "net_cost_eur", "autarky"])
        return result.table[["profile", *_KPIS]].reset_index(drop=True)

    @classmethod
    def tables(cls, result: StudyResult) -> Iterator[TitledTable]:
        table = cls.summary(result)
        if "varied" not in result.details:
            yield TitledTable("", table)
            return
        title = tr("Savings are against the same system with no limit and no reserve")
        shorter = {"peak_limit_w": "limit_w", "peak_import_kw": "peak_kw"}
        shorter |= {"unshaved_peak_import_kw": "unshaved_kw", "saving_vs_unshaved_eur": "bill_saving_eur"}
        if shows_keys():
            shorter |= {"battery.capacity_kwh": "battery, kWh", "battery.c_rate": "C-rate"}
            shorter |= {"battery.reserve_kwh": "reserve, kWh", "battery.reserve_share": "reserve, share"}
        yield TitledTable(title, table.rename(columns=shorter))

    @classmethod
    def sentences(cls, result: StudyResult) -> list[str]:
        table, first = result.table, result.runs[0]
        sentences = cls._on_combinations(result) if "varied" in result.details else _on_one_system(result)
        if table["emergency_charge_kwh"].any() and first.scenario.grid.import_limit_w is None:
            sentences.append(
                tr("The fleet's emergency charging ignores the limit. grid.import_limit_w throttles it.")
                if first.vehicles
                else tr("The car's emergency charging ignores the limit. grid.import_limit_w throttles it.")
            )
        if first.scenario.has_several_vehicles and table["short_trips"].any():
            sentences += [
                tr("{count} departures fall short of the energy wanted.", count=span(table["short_trips"], 0))
            ]
        return [*sentences, *caveats.visitors(result.sample)]

    @classmethod
    def _on_combinations(cls, result: StudyResult) -> list[str]:
        table, currency = cls.summary(result), result.currency

        def best(key: str) -> tuple[Any, str]:
            number = table[key].idxmin()
            return table.loc[number], describe(
                {k: table[k][number] for k in result.details["varied"]}, currency
            )

        row, name = best("peak_import_kw")
        sentences = [
            tr("The peak is lowest, {peak:.2f} kW, with {name}.", peak=row["peak_import_kw"], name=name)
        ]
        if not any(run.scenario.tariff.has_demand_charge for run in result.sample):
            return [*sentences, tr(_SET_A_CHARGE)]
        row, name = best("net_cost_eur")
        unshaved = tr("the same system with no limit and no reserve")
        return [
            *sentences,
            tr(
                "The net cost is lowest, {cost}, with {name}.",
                cost=money(row["net_cost_eur"], currency),
                name=name,
            ),
            tr(
                "That {saves}. Investments are not counted; size does that.",
                saves=saves(row["saving_vs_unshaved_eur"], currency, unshaved),
            ),
        ]

    @classmethod
    def tiles(cls, result: StudyResult) -> DataFrame:
        if "varied" in result.details:
            return cls.summary(result).nsmallest(1, "peak_import_kw")[_KPIS]
        return result.table[_KPIS]


def _on_one_system(result: StudyResult) -> list[str]:
    table = result.table
    sentences = [
        tr(
            "The lowest limit that holds is {limit} W. With no limit and no reserve, the highest quarter of "
            "an hour is {peak} kW.",
            limit=span(table["peak_limit_w"], 0),
            peak=span(table["unshaved_peak_import_kw"], 2),
        ),
        tr(
            "That saves {saving} {currency} of demand charge. The whole bill changes by {change} {currency}.",
            saving=span(table["demand_saving_eur"], 0),
            currency=result.currency,
            change=span(-table["saving_vs_unshaved_eur"], 0, "+"),
        )
        if result.runs[0].scenario.tariff.has_demand_charge
        else tr(_SET_A_CHARGE),
    ]
    for lower in result.details["lower_peaks"].values() if len(table) == 1 else ():
        sentences += [
            tr("A limit of {limit_w} W does not hold, yet its peak is only {peak_kw:.2f} kW.", **lower)
        ]
    return sentences


def _keeps_a_reserve(setup: Setup, system: Variant) -> bool:
    scenario, inputs = setup.sources.gather(system.scenario, system.profiles[0])
    kept = [min(scenario.battery.reserve_kwh, scenario.battery.capacity_kwh)]
    kept += [each.vehicle.reserve_kwh for each in inputs.entries(scenario) if scenario.discharges(each)]
    return any(kept)


def _shaved(system: Variant, has_reserve: bool, lower_peaks: dict[str, Any]) -> "Search[Variant]":
    """Find the system at its lowest limit. A limit that fails with a lower peak is put in `lower_peaks`."""
    vehicles = system.scenario.entries_in_use()
    reserves = ["battery.reserve_kwh", *(f"{prefix}vehicle.reserve_kwh" for prefix in vehicles)]
    settings = {"grid.peak_limit_w": None, **dict.fromkeys(reserves, 0)}
    unshaved = replace(system, scenario=system.scenario.with_settings(settings))
    if not has_reserve:
        return replace(unshaved, derive=lambda own, related: _savings(None, own, own, related))
    if not (runs := (yield unshaved)):
        return unshaved  # It fails again, and so is listed among the study's failures.
    limit_w, peaks_w = yield from lowest_limit(system, runs, logs=not system.labels)
    best_w = min(peaks_w, key=peaks_w.__getitem__)
    if peaks_w[best_w] < 0.99 * peaks_w[limit_w]:
        lower_peaks[run_name(runs[0].labels)] = {"limit_w": best_w, "peak_kw": peaks_w[best_w] / 1000}
    shaved = system.scenario.with_settings({"grid.peak_limit_w": limit_w})
    return replace(system, scenario=shaved, derive=partial(_savings, float(limit_w), runs[0].kpis))


def _savings(limit_w: float | None, unshaved: Kpis, own: Kpis, related: Mapping[str, Kpis]) -> Kpis:
    """The savings against the same system with no limit and no reserve."""
    return {
        "peak_limit_w": limit_w,
        "unshaved_peak_import_kw": unshaved["peak_import_kw"],
        "demand_saving_eur": unshaved["demand_cost_eur"] - own["demand_cost_eur"],
        "saving_vs_unshaved_eur": unshaved["net_cost_eur"] - own["net_cost_eur"],
    }
