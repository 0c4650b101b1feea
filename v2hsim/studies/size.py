"""`v2hsim size`: the search for the system with the lowest life-cycle cost."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

from v2hsim.core.errors import InputError, log, no_effect
from v2hsim.core.language import tr, translatable
from v2hsim.results.hints import DataFrame, Kpis, RunResult, Scenario, StudyResult, View
from v2hsim.results.summary import HEADLINE, shows_keys
from v2hsim.studies.options import option
from v2hsim.studies.plan import Plan, Setup, Variant
from v2hsim.studies.size_ranking import BALANCE, FLEET_FAULTS, MACHINES, TANK, named, runs_of
from v2hsim.studies.study import Study
from v2hsim.studies.variation import Variation, all_combinations, check_count, vary_option
from v2hsim.views.parts import FeaturedRun, Plot, TitledTable, drawn_by

_OF_A_CANDIDATE = ["investment_eur", "net_present_cost_eur", "net_present_value_eur", "autarky"]
_SHORT_NAMES = {
    "pv.peak_power_kwp": "PV, kWp",
    "battery.capacity_kwh": "battery, kWh",
    "battery.reserve_kwh": "reserve, kWh",
    "grid.peak_limit_w": "peak limit, W",
    "wallbox.charge_w": "wallbox, W",
    "electrolyser.rating_w": "electrolyser, W",
    "fuel_cell.rating_w": "fuel cell, W",
    TANK: "tank, kg",
    "battery.reserve_share": "reserve, share",
    "charging.points": "points",
    "charging.ac_points": "AC points",
    "charging.dc_points": "DC points",
    "grid.import_limit_w": "connection, W",
}
_OF_A_FLEET = [*FLEET_FAULTS, "unreachable_trips", "start_up_trips"]
_BEST = 5
_MOST_ON_FRONT = 12
SELF_SUFFICIENT = 0.99
"""The autarky that a search with hydrogen aims at by default. The control's lag keeps 1 out of reach."""


def _has_a_choice(view: View) -> bool:
    return len(view.result.details.get("smallest", ())) != 1


class Sizing(Study):
    """Find the sizes with the lowest life-cycle cost.

    Without --vary: PV, battery and wallbox in sizes that suit the demand, and under a demand charge also
    the battery's reserve. With hydrogen: a search of PV, battery, electrolyser, fuel cell and tank, by
    default for an autarky of 0.99. A fleet's candidates must supply its tours, and --smallest finds how few
    charge points and how small a connection still do.
    """

    name = "size"
    example = 'v2hsim.size(vary={"battery.capacity_kwh": [0, 5, 10]}, min_autarky=0.5).summary'
    plots: ClassVar = {
        "front": Plot(
            drawn_by("economics.front"),
            "The candidates by cost and autarky",
            suits=_has_a_choice,
            needs="several candidates",
        )
    }
    labels: ClassVar = {"balance_kg": "balance"}
    meanings: ClassVar = {
        "feasible": (
            "Whether the candidate reaches the autarky asked for, makes its own hydrogen and supplies its "
            "fleet."
        ),
        "on_front": "Whether no cheaper candidate matches its autarky.",
        "unsupplied_trips": "The tours that begin short of energy here, but not at a site with no limits.",
        "unreachable_trips": "The tours that begin short of energy even at a site with no limits.",
        "start_up_trips": (
            "The tours of the first week that begin short of energy, as all vehicles start nearly empty."
        ),
        "overload_kw": "How far the highest quarter of an hour lies above the import limit.",
        "shortage_h": "How long the house would be short of power if it had no grid.",
        "shortage_kwh": "The energy that the house would lack in those times.",
    }
    answer_first = True

    vary: Variation | None = vary_option()
    min_autarky: float | None = option("The least autarky, such as 0.8.", "FRACTION")
    margin: float | None = option("Raise load and heat demand by this, such as 0.1.", "FRACTION")
    max_pv: float | None = option("The most PV that there is room for.", "KWP")
    smallest: str | Sequence[str] | None = option(
        "points, connection, or both in order: the least that supplies every tour.", "WHAT", repeatable=True
    )

    def plan(self, setup: Setup) -> Plan:
        """The candidates share one baseline for the investment. Their savings are not simulated."""
        from v2hsim.studies.appraisal import appraised
        from v2hsim.studies.candidates import (
            PEAK_LIMIT,
            completed,
            usual_candidates,
            with_estimated_limits,
            with_margin,
        )
        from v2hsim.studies.found_limits import with_found_limits
        from v2hsim.studies.quotes import refuse_quotes
        from v2hsim.studies.smallest_site import smallest_sites
        from v2hsim.studies.tasks import prepare
        from v2hsim.studies.tour_supply import TourSupply

        base, least = setup.scenario, self.min_autarky
        self._check_options()
        asked = self._asked(base)
        details: dict[str, Any] = {}
        most_rating_w = math.inf
        if self.margin:
            base, details["margin"] = with_margin(setup, self.margin), self.margin
            setup = replace(setup, scenario=base)
        base = base.with_settings({"economics.baseline": base.economics.baseline or "grid"})
        plan = Plan(self.name, setup.sources, [], setup.profiles, with_savings=False)
        if self.vary or asked:
            chosen = all_combinations(setup, self.vary or {})
        elif base.has_hydrogen:
            least = SELF_SUFFICIENT if least is None else least
            base, plan = base.with_settings({"hydrogen_tank.start_share": None}), replace(plan, simulated={})
            chosen, most_rating_w, details["search"] = self._search(
                replace(setup, scenario=base), plan, least
            )
        else:
            chosen = usual_candidates(setup, self.max_pv)
        given = list(chosen[0]) if self.vary else []
        chosen = chosen if asked else with_estimated_limits(setup, chosen)
        has_estimates = PEAK_LIMIT in chosen[0] and PEAK_LIMIT not in given
        candidates = completed(base, chosen, most_rating_w)
        check_count(len(candidates) * len(setup.profiles))
        scenarios = [base.with_settings(each) for each in candidates]
        has_hydrogen = any(each.has_hydrogen for each in (base, *scenarios))
        has_fleet = bool(asked) or any(each.has_several_vehicles for each in scenarios)
        if has_estimates and plan.simulated is None:
            plan = replace(plan, simulated={})
        trials, supply = partial(self._tried, replace(plan, warns=False)), None

        def variant_of(candidate: dict[str, Any]) -> Variant:
            derive, examine = partial(_feasible, least, has_hydrogen), supply.kpis if supply else None
            variant = Variant(candidate, base.with_settings(candidate), derive=derive, examine=examine)
            return appraised(replace(plan, variants=[variant])).variants[0]

        if has_fleet or has_estimates:
            # What an appraisal refuses is refused before the searches.
            first = variant_of(candidates[0] | ({PEAK_LIMIT: 0} if asked else {}))
            prepare(replace(plan, variants=[first]))
            refuse_quotes(scenarios)
        if has_fleet:
            supply = TourSupply(base, candidates, trials)
        if supply and asked:
            candidates, details["smallest"] = smallest_sites(base, candidates, asked, supply, trials)
        if has_estimates:
            candidates, details["found_limits"] = with_found_limits(candidates, variant_of, trials)
        if has_hydrogen:
            plan, details["hydrogen"] = replace(plan, examine_chosen=self._shortages), True
        variants = list(map(variant_of, candidates))
        keys = [*chosen[0], *asked]
        details = {"varied": list(candidates[0]), "chosen": keys, "min_autarky": least, **details}
        is_idle = self.max_pv and "pv.peak_power_kwp" not in chosen[0]
        notes = [no_effect(["--max-pv"], "the PV keeps its size")] if is_idle else []
        return appraised(replace(plan, variants=variants, details=details, order=_best_first, notes=notes))

    def _tried(self, plan: Plan, variants: list[Variant]) -> StudyResult:
        return self.trials(replace(plan, variants=variants))

    def _asked(self, scenario: Scenario) -> list[str]:
        """The keys that --smallest is to find."""
        from v2hsim.scenario.schema import dotted
        from v2hsim.studies.smallest_site import keys_asked

        keys = keys_asked(self.smallest or (), [key for key, _ in dotted(self.vary or {})])
        if keys and not scenario.vehicles:
            raise InputError(
                tr("--smallest is for a fleet. List the vehicles in [[vehicles]], even if only one.")
            )
        return keys

    def _check_options(self) -> None:
        from v2hsim.scenario.schema import dotted
        from v2hsim.studies.candidates import ANNUAL_KEYS, MAX_PEAK_POWER_KWP

        if (least := self.min_autarky) is not None and not 0 <= least <= 1:
            raise InputError(
                tr("The least autarky is {least:g}. Give a fraction, such as 0.8 for 80 %.", least=least)
            )
        if self.margin is not None and not 0 <= self.margin <= 1:
            raise InputError(
                tr(
                    "The margin is {margin:g}. Give a fraction up to 1, such as 0.1 for 10 %.",
                    margin=self.margin,
                )
            )
        if self.max_pv is not None and not 0 < self.max_pv <= MAX_PEAK_POWER_KWP:
            raise InputError(
                tr(
                    "The most PV is {size:g} kWp. Give more than 0, and up to {limit}.",
                    size=self.max_pv,
                    limit=MAX_PEAK_POWER_KWP,
                )
            )
        if self.max_pv and self.vary:
            raise InputError(
                tr("--max-pv limits the sizes that size chooses, and --vary gives them. Keep one.")
            )
        for key, _ in dotted(self.vary or {}) if self.margin else ():
            if any(
                key == annual or key.startswith(f"inputs.{kind}.") for kind, annual in ANNUAL_KEYS.items()
            ):
                raise InputError(
                    tr("--margin sets the demand, and --vary {key} does too. Keep one of them.", key=key)
                )

    def _search(self, setup: Setup, plan: Plan, least: float) -> tuple[list[dict], float, dict[str, Any]]:
        """The candidates of a house with hydrogen, their batteries' highest rating, and what was searched."""
        from v2hsim.studies.candidates import Demand
        from v2hsim.studies.self_sufficiency import Search, size_ranges

        scenario, demand = setup.scenario, Demand.of(setup)
        ranges = size_ranges(scenario, demand, self.max_pv)
        log().info(
            "Searching the sizes for %g %% autarky. With a year of inputs it takes minutes.", least * 100
        )
        search = Search(scenario, demand, least, partial(self._tried, plan))
        chosen, ends = search.candidates(ranges), {key: each.high for key, each in ranges.items()}
        about = {"trials": len(search.tried), "largest": ends, "is_default": self.min_autarky is None}
        return chosen, search.most_rating_w, about

    @classmethod
    def _shortages(cls, result: StudyResult) -> Mapping[RunResult, Kpis]:
        """Only the candidate that the answer names is replayed."""
        from v2hsim.studies.lack import shortage_kpis

        runs = runs_of(result, named(cls.summary(result)))
        return {run: shortage_kpis(run) for run in runs if run.kpis["shortage_h"] is None}

    @classmethod
    def summary(cls, result: StudyResult) -> DataFrame:
        """The means of each candidate: the feasible ones first, and then by cost.

        A candidate is `on_front` if no cheaper one matches its autarky. One that uses more hydrogen than it
        makes, leaves tours short or overloads its connection is neither feasible nor on the front.
        """
        varied, least = result.details["varied"], result.details["min_autarky"]
        kpis = [*_OF_A_CANDIDATE, "peak_import_kw", "co2_kg", *result.table.filter(_OF_A_FLEET)]
        if has_hydrogen := result.details.get("hydrogen"):
            kpis += [BALANCE, "grid_import_kwh", "shortage_h", "shortage_kwh"]
        names = [repr([run.labels[key] for key in varied]) for run in result.runs]
        groups = result.table.copy().reset_index().assign(candidate=names).groupby("candidate", sort=False)
        table = groups[["run", *varied]].first(skipna=False).join(groups[kpis].mean().astype(float))
        table = table.sort_values(["net_present_cost_eur", "autarky"], ascending=[True, False])
        autarky = table["autarky"].fillna(0.0)
        table["feasible"] = least is None or autarky >= least
        if has_hydrogen:
            table["feasible"] &= table[BALANCE] >= 0
            autarky = autarky.where(table[BALANCE] >= 0, -math.inf)
        if "unsupplied_trips" in table:
            supplies = (table["unsupplied_trips"] == 0) & (table["overload_kw"] == 0)
            table["feasible"] &= supplies
            autarky = autarky.where(supplies, -math.inf)
        table["on_front"] = autarky > autarky.cummax().shift(fill_value=-math.inf)
        return table.sort_values("feasible", ascending=False, kind="stable", ignore_index=True)

    @classmethod
    def sentences(cls, result: StudyResult) -> list[str]:
        from v2hsim.studies.size_answer import sentences

        return sentences(result, cls.summary(result))

    @classmethod
    def tables(cls, result: StudyResult) -> Iterator[TitledTable]:
        import numpy as np

        from v2hsim.views import sizing

        table = cls.summary(result)
        if len(searches := result.details.get("smallest", ())) == 1:
            yield from sizing.trials(searches[0]["trials"])
            return
        peak = ["peak_import_kw"] if result.runs[0].scenario.tariff.has_demand_charge else []
        columns = ["run", *result.details["chosen"], *_OF_A_CANDIDATE, *peak]
        if not table["feasible"].any():
            columns += [key for key in table.filter(FLEET_FAULTS) if table[key].any()]
        if BALANCE in table:
            columns = [*(key for key in columns if key != "net_present_value_eur"), BALANCE]
            if {TANK, *MACHINES} <= set(table):
                table[TANK] = table[TANK].where(table[list(MACHINES)].any(axis=1), 0)
        values = table[columns].rename(
            columns=(_SHORT_NAMES if shows_keys() else {}) | {BALANCE: "balance_kg"}
        )
        if searches:
            yield TitledTable(tr("The smallest site of each combination"), values)
            return
        if table["feasible"].any():
            yield TitledTable(tr("The best"), values[table["feasible"]].head(_BEST))
        front = values[table["on_front"]].sort_values("net_present_cost_eur")
        shown = np.linspace(0, len(front) - 1, min(len(front), _MOST_ON_FRONT)).round().astype(int)
        count = (
            tr(", {count} of {total}", count=len(shown), total=len(front)) if len(shown) < len(front) else ""
        )
        if len(front):
            yield TitledTable(tr("The front of cost against autarky{count}", count=count), front.iloc[shown])
        else:
            yield TitledTable(tr("The cheapest"), values.head(_BEST))

    @classmethod
    def tiles(cls, result: StudyResult) -> DataFrame:
        return cls.summary(result).query("feasible").head(1).filter(["investment_eur", *HEADLINE])

    @classmethod
    def featured(cls, result: StudyResult) -> FeaturedRun:
        best = int(cls.summary(result)["run"][0])
        return FeaturedRun(
            best,
            ["payback", "cash-flows", "sankey"],
            translatable("The first in the ranking"),
            translatable("{run}."),
        )


def _feasible(least_autarky: float | None, has_hydrogen: bool, own: Kpis, _related: Any) -> Kpis:
    reaches = least_autarky is None or (own["autarky"] or 0.0) >= least_autarky
    unknown = dict.fromkeys(["shortage_h", "shortage_kwh"] if has_hydrogen else [])
    return {"feasible": int(reaches and own[BALANCE] >= 0), **unknown}


def _best_first(run: RunResult) -> tuple[float, float]:
    return -run.kpis["feasible"], run.kpis["net_present_cost_eur"]
