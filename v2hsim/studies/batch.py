"""`v2hsim batch`: one scenario for many mobility profiles."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import ClassVar

from v2hsim.core.errors import InputError, no_effect
from v2hsim.core.language import tr
from v2hsim.results.groups import distance_classes
from v2hsim.results.hints import DataFrame, Profile, StudyResult
from v2hsim.results.summary import HEADLINE, representative, side_by_side
from v2hsim.studies.options import option
from v2hsim.studies.plan import Plan, Setup
from v2hsim.studies.study import Study
from v2hsim.studies.variation import check_count
from v2hsim.views import caveats
from v2hsim.views.parts import FeaturedRun, Plot, TitledTable, drawn_by
from v2hsim.views.wording import money, saves, span

PROFILES_PER_HOUSEHOLD = 50
FLEET_REPEATS = 20
_NOT_SHOWN = ["grid_import_kwh", "grid_export_kwh", "net_present_cost_eur"]


class Batch(Study):
    """Simulate the scenario for many mobility profiles.

    Without --mobility: 50 synthetic families and 50 synthetic retirees. A fleet is repeated with other
    generated trips and visitors.
    """

    name = "batch"
    example = 'v2hsim.batch(mobility=v2hsim.generate_profiles("family", count=4)).summary'
    plots: ClassVar = {
        "distribution": Plot(drawn_by("spread.distribution"), "How the profiles differ", "kpi")
    }
    labels: ClassVar = {"figure": "KPI"}
    meanings: ClassVar = {
        "figure": "The key of the KPI that the row is about.",
        "group": "The profiles that the row is about: all, or those of one household, vehicle or distance.",
        "profiles": "The number of mobility profiles in the group.",
        "representative": "The profile nearest to the group's means of driving, import, export and saving.",
        "mean": "The mean over the group's profiles.",
        "std": "The standard deviation over the group's profiles.",
        "p10": "One profile in ten lies below this.",
        "p50": "Half of the profiles lie below this.",
        "p90": "Nine profiles in ten lie below this.",
    }
    averages_profiles = False
    answer_first = True
    describes_any_runs = True

    economics: bool = option("Add the KPIs of `v2hsim economics` to each run.", default=False)
    repeats: int | None = option("How many to generate. Default: 20 of a fleet, 50 of a household.", "N")

    def plan(self, setup: Setup) -> Plan:
        from v2hsim.studies.appraisal import appraised

        if self.repeats is not None and self.repeats < 1:
            raise InputError(tr("--repeats is {repeats}. Give 1 or more.", repeats=self.repeats))
        check_count(self.repeats or 0)
        profiles = setup.profiles
        if setup.scenario.vehicles:
            profiles = repeats_of_fleet(setup, self.repeats or FLEET_REPEATS)
        elif not setup.has_own_trips:
            profiles = generated(setup, self.repeats or PROFILES_PER_HOUSEHOLD)
        is_idle = self.repeats and profiles is setup.profiles
        notes = [no_effect(["--repeats"], "the trips are given, or follow a routine")] if is_idle else []
        plan = replace(super().plan(replace(setup, profiles=profiles)), notes=notes)
        return appraised(plan) if self.economics else plan

    @classmethod
    def summary(cls, result: StudyResult) -> DataFrame:
        """The spread of each KPI: over all profiles, and by household, vehicle and distance."""
        import pandas as pd

        rows, groups = [], list(_groups(result))
        for key, (name, group) in product(side_by_side(result), groups):
            if len(values := group[key].dropna()):
                typical = group["profile"][representative(group)]
                about = {"figure": key, "group": name, "profiles": len(group), "representative": typical}
                spread = {"mean": values.mean(), "std": values.std(ddof=min(len(values) - 1, 1))}
                rows.append(about | spread | {f"p{q}": values.quantile(q / 100) for q in (10, 50, 90)})
        return pd.DataFrame(rows)

    @classmethod
    def sentences(cls, result: StudyResult) -> list[str]:
        from v2hsim.views.investment import investment_tally
        from v2hsim.views.sentences import baseline_name, discharging, saving_split

        table = result.table
        with_cars = [run for run, vehicle in zip(result.runs, table["vehicle"], strict=True) if vehicle]
        with_cars = list(result.runs) if result.runs[0].vehicles else with_cars
        savings, baseline = table["saving_eur"], baseline_name((with_cars or result.runs)[0])
        least, most = (money(amount, result.currency) for amount in (savings.min(), savings.max()))
        overall = tr(
            "On average the system {saves} (savings: {least} to {most}).",
            saves=saves(savings.mean(), result.currency, baseline),
            least=least,
            most=most,
        )
        split = saving_split(with_cars) if with_cars else []
        return [*discharging(result.runs), overall, *split, *_on_fleet(result), *investment_tally(result)]

    @classmethod
    def tables(cls, result: StudyResult) -> Iterator[TitledTable]:
        from v2hsim.results.file_format import unit_of
        from v2hsim.views.presentation import title_of

        table = cls.summary(result)
        yield TitledTable("", table[["group", "profiles", "representative"]].drop_duplicates())
        for key, rows in table[~table["figure"].isin(_NOT_SHOWN)].groupby("figure", sort=False):
            values = rows.drop(columns=["figure", "profiles", "representative"])
            yield TitledTable(title_of(key, result.currency, capital=True), values, unit_of(key))

    @classmethod
    def tiles(cls, result: StudyResult) -> DataFrame:
        return result.table.filter(HEADLINE)

    @classmethod
    def featured(cls, result: StudyResult) -> FeaturedRun:
        return FeaturedRun(representative(result.table), ["sankey", "monthly", "day"])


def repeats_of_fleet(setup: Setup, count: int) -> Sequence[Profile]:
    """The first repeat is the fleet that `run` simulates."""
    from v2hsim.inputs.profiles import FLEET, Profile

    if not any(
        entry.visitors.file is None if entry.is_visitors else not (entry.trips.file or entry.mobility.routine)
        for entry in setup.scenario.members()
        if entry.count
    ):
        raise InputError(
            tr(
                "There is nothing to repeat: all trips and visitors of [[vehicles]] come from files or "
                "routines. Use run, or remove an entry's file or routine to have its trips generated."
            )
        )
    return [Profile(f"{FLEET.name}_{n + 1:03}", number=n) for n in range(count)]


def _on_fleet(result: StudyResult) -> Iterator[str]:
    if not result.runs[0].vehicles:
        return
    table = result.table
    if len(short := table[table["short_trips"] > 0]):
        yield (
            tr(
                "In {count} of {total} repeats, vehicles leave short of energy: {times} times, by {energy} "
                "kWh in all.",
                count=len(short),
                total=len(table),
                times=span(short["short_trips"], 0),
                energy=span(short["shortfall_kwh"], 1),
            )
        )
    else:
        yield tr("In no repeat does a vehicle leave short of the energy that it needs.")
    yield tr(
        "The import peaks at {peak} kW over a quarter of an hour.", peak=span(table["peak_import_kw"], 1)
    )
    yield from caveats.visitors(result.sample)


def generated(setup: Setup, count: int) -> Sequence[Profile]:
    from v2hsim.inputs.profiles import Profile, generated_profiles
    from v2hsim.inputs.synthetic.duties import with_usual_duty

    mobility = with_usual_duty(setup.scenario.mobility, setup.scenario.vehicle.preset)
    if mobility.duty:
        return [Profile(f"{mobility.duty}_{n + 1:03}", number=n) for n in range(count)]
    households = [mobility.household] if "household" in mobility.model_fields_set else ["family", "retiree"]
    return setup.profiles if mobility.routine else generated_profiles(households, count)


def _groups(result: StudyResult) -> Iterator[tuple[str, DataFrame]]:
    table = result.table
    yield "all", table
    if result.runs[0].vehicles:
        return
    for classes in (table["household"], table["vehicle"], distance_classes(result)):
        groups = table.groupby(classes, observed=True)
        yield from ((str(name), group) for name, group in groups if name and len(group) < len(table))
