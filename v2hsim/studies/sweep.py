"""`v2hsim sweep`: every combination of some keys' values."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import ClassVar

from v2hsim.core.errors import InputError, no_effect
from v2hsim.core.language import tr
from v2hsim.results import groups
from v2hsim.results.hints import DataFrame, Profile, StudyResult
from v2hsim.results.summary import as_text, means, side_by_side
from v2hsim.studies.batch import PROFILES_PER_HOUSEHOLD, generated, repeats_of_fleet
from v2hsim.studies.options import option
from v2hsim.studies.plan import Plan, Setup, Variant
from v2hsim.studies.study import Study
from v2hsim.studies.variation import Variation, all_combinations, check_count, vary_option
from v2hsim.views.parts import Plot, TitledTable, drawn_by


class Sweep(Study):
    """Simulate every combination of values and profiles.

    With --by and without --mobility: 50 synthetic families and 50 synthetic retirees.
    """

    name = "sweep"
    example = 'v2hsim.sweep(vary={"pv.peak_power_kwp": [6, 10]}).summary'
    plots: ClassVar = {
        "sweep": Plot(drawn_by("spread.sweep"), "Results over the varied keys", "kpi", takes_groups=True)
    }
    meanings: ClassVar = {
        "distance": "The class of the distance that the row's profiles drive in a year.",
        "profiles": "The number of mobility profiles in the group.",
    }
    compares_variants = True
    describes_any_runs = True

    vary: Variation = vary_option(default=...)
    economics: bool = option("Add the KPIs of `v2hsim economics` to each run.", default=False)
    by: str | None = option("Give the results for each group of profiles.", choices=list(groups.GROUPINGS))
    repeats: int | None = option("Profiles to generate of each household. Default: 50 with --by.", "N")

    def plan(self, setup: Setup) -> Plan:
        from v2hsim.studies.appraisal import appraised

        settings = all_combinations(setup, self.vary)
        if not settings[0]:
            raise InputError("A sweep needs a key to vary, as in --vary pv.peak_power_kwp=6:16:2.")
        variants = [Variant(chosen, setup.scenario.with_settings(chosen)) for chosen in settings]
        profiles, details = self._profiles(setup, variants[0]), {"varied": list(settings[0])}
        check_count(len(variants) * len(profiles))
        is_idle = self.repeats and profiles is setup.profiles
        notes = [no_effect(["--repeats"], "the trips are given, or follow a routine")] if is_idle else []
        plan = Plan(self.name, setup.sources, variants, profiles, details, notes=notes)
        if self.by:
            _check_groups(plan, self.by)
            plan = replace(plan, details={**plan.details, "by": self.by})
        return appraised(plan) if self.economics else plan

    def _profiles(self, setup: Setup, first: Variant) -> Sequence[Profile]:
        if self.repeats is not None and self.repeats < 1:
            raise InputError(f"--repeats is {self.repeats}. Give 1 or more.")
        check_count(self.repeats or 0)
        if self.by:
            groups.check_grouping(self.by, bool(setup.scenario.vehicles))
        if setup.scenario.vehicles:
            return repeats_of_fleet(setup, self.repeats) if self.repeats else setup.profiles
        if setup.has_own_trips or not (self.by or self.repeats):
            return setup.profiles
        profiles = generated(replace(setup, scenario=first.scenario), self.repeats or PROFILES_PER_HOUSEHOLD)
        if "mobility.household" not in first.labels or profiles is setup.profiles:
            return profiles
        # Each run's scenario then says whose habits its trips follow.
        return [replace(each, name=f"synthetic_{each.number + 1:03}", household=None) for each in profiles]

    @classmethod
    def summary(cls, result: StudyResult) -> DataFrame:
        """The means over the profiles. With groups: over those of each group, and how many they are."""
        runs, by = cls.comparable(result), result.details.get("by")
        if not by:
            return means(runs, result.details["varied"], side_by_side(result))
        runs = runs.assign(**{by: groups.of_runs(result, by)}).sort_values(by, kind="stable")
        runs, labels = runs.astype({by: str}), [by, *groups.other_keys(result, by)]
        table = means(runs, labels, side_by_side(result))
        table.insert(len(labels), "profiles", _group_sizes(runs, labels))
        return table

    @classmethod
    def tables(cls, result: StudyResult) -> Iterator[TitledTable]:
        table = cls.summary(result)
        if not (by := result.details.get("by")):
            yield TitledTable("", table)
            return
        for group, rows in table.groupby(by, sort=False):
            yield TitledTable(groups.name_of(by, str(group)), rows.drop(columns=by))

    @classmethod
    def sentences(cls, result: StudyResult) -> list[str]:
        from v2hsim.views.groups import by_group
        from v2hsim.views.sentences import cheapest

        if by := result.details.get("by"):
            return by_group(result, cls.summary(result), by)
        return cheapest(result, cls.summary(result), result.details["varied"])


def _group_sizes(runs: DataFrame, labels: list[str]) -> list[int]:
    """Return the number of runs behind each row of `means`."""
    return runs.groupby([runs[key].map(as_text) for key in labels], sort=False).size().tolist()


def _check_groups(plan: Plan, by: str) -> None:
    """Refuse a grouping that the trips do not allow, before anything is simulated."""
    first = plan.variants[0]
    found: set[str | None] = set()
    for profile in plan.profiles:
        # The runner reports a profile that cannot be read.
        with suppress(InputError):
            scenario, inputs = plan.sources.gather(first.scenario, profile)
            if (trips := inputs.trips) is None:
                found.add(None)
            else:
                found.add({"household": trips.household, "vehicle": scenario.vehicle.preset}.get(by, by))
            if len(found) > 1 or (by != "vehicle" and any(found)):
                return
    if found and not any(found):
        raise groups.cannot_tell(by)
    if found and "vehicle.preset" not in first.labels:
        raise InputError(
            tr(
                "--by vehicle would give one group, as all profiles have the vehicle {name}. Add "
                "--vary vehicle.preset=midsize,large, or give trip files of several vehicles.",
                name=found.pop(),
            )
        )
