"""The base class of all studies.

`v2hsim --help` imports every study's file. Those files therefore import NumPy, pandas, pydantic, and
whatever needs them, inside the functions that use them, and take annotations from `v2hsim.results.hints`.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import Field, dataclass, field, fields
from typing import ClassVar, dataclass_transform

from v2hsim.core.errors import InputError
from v2hsim.results.hints import DataFrame, Labels, StudyResult, View
from v2hsim.results.summary import HEADLINE, headline
from v2hsim.studies.options import ScenarioSource, StudyOptions
from v2hsim.studies.plan import Plan, Setup, Variant
from v2hsim.views import caveats
from v2hsim.views.parts import FeaturedRun, Plot, TitledTable

STUDIES: dict[str, type[Study]] = {}


@dataclass_transform(kw_only_default=True, field_specifiers=(field,))
class Study(StudyOptions):
    """A question that is answered by simulating a list of scenarios.

    A subclass's docstring is its help text, and its `option` fields are its own options. An instance holds
    the options of one call and makes the plan. The class methods describe results, also those from a file.
    """

    name: ClassVar[str]
    """Of the command, of the Python function, and in the results file."""
    example: ClassVar[str]
    """A line of Python for the function's docstring."""
    labels: ClassVar[Mapping[str, str]] = {}
    """What tables and plots call the study's own KPIs, where the key without its unit would not do."""
    meanings: ClassVar[Mapping[str, str]] = {}
    """A sentence for each of the study's own KPIs and columns: what it is, and against which baseline."""
    plots: ClassVar[Mapping[str, Plot]] = {}
    """The study's own plots, by the name that `v2hsim plot` takes."""
    is_single_run: ClassVar[bool] = False
    """The result is one run, which is shown in full instead of summarised."""
    json_object: ClassVar[bool] = False
    """`--json` prints a single run as an object, not as an array of one."""
    answer_first: ClassVar[bool] = False
    """The terminal shows the sentences above the tables."""
    averages_profiles: ClassVar[bool] = True
    """The summary holds means over the mobility profiles."""
    compares_variants: ClassVar[bool] = False
    """The means of variants are compared, so all must be taken over the same profiles."""
    states_savings: ClassVar[bool] = True
    """The answer rests on costs or savings, which a short period skews."""
    describes_any_runs: ClassVar[bool] = False
    """Summary, answer and plots also hold for a selection of the runs. Otherwise that gets a plain table."""

    def __init_subclass__(cls, kw_only: bool = True) -> None:
        dataclass(cls, kw_only=kw_only, repr=False, eq=False)
        if hasattr(cls, "name"):
            STUDIES[cls.name] = cls

    @classmethod
    def options(cls) -> list[Field]:
        """The scenario, the study's own options, and then those of all studies."""
        shared = {each.name for each in fields(StudyOptions)}
        given = [each for each in fields(cls) if each.init]
        return sorted(given, key=lambda each: (each.kw_only, each.name in shared))

    def setup(self, scenario: ScenarioSource = None) -> Setup:
        """The study's scenario, or another, with the inputs and settings of the options."""
        from v2hsim.inputs.set_points import python_controller
        from v2hsim.scenario.inputs import KINDS

        inputs = {kind: getattr(self, kind) for kind in KINDS if KINDS[kind].has_option}
        controller = (
            None if self.controller is None else python_controller(self.controller, self.controller_step)
        )
        scenario = scenario or self.scenario
        return Setup.of(scenario, self.settings, without=self.without, controller=controller, **inputs)

    def plan(self, setup: Setup) -> Plan:
        """What to simulate. By default: the scenario, once for each mobility profile."""
        return Plan(self.name, setup.sources, [Variant({}, setup.scenario)], setup.profiles)

    def trial(self, setup: Setup, variant: Variant, with_savings: bool = True) -> StudyResult:
        """Simulate one step of a search that `plan` makes. It writes no file, and its progress stays 0."""
        plan = Plan(self.name, setup.sources, [variant], setup.profiles, with_savings=with_savings)
        return self.trials(plan)

    def trials(self, plan: Plan) -> StudyResult:
        """The same for several variants at once, which keeps several cores busy."""
        from v2hsim.studies.runner import execute

        waiting = (lambda _: report(0.0)) if (report := self.progress) else None
        how = StudyOptions(jobs=self.jobs, scheduler=self.scheduler, progress=waiting, cancel=self.cancel)
        return execute(plan, how)

    @classmethod
    def summary(cls, result: StudyResult) -> DataFrame:
        """The numbers that answer the study's question, with rows counted from 0. By default: the runs."""
        return result.table[[*result.runs[0].labels, *headline(result)]].reset_index(drop=True)

    @classmethod
    def comparable(cls, result: StudyResult) -> DataFrame:
        """The runs that means are taken of. See `compares_variants`."""
        return result.complete_profiles if cls.compares_variants else result.table

    @classmethod
    def sentences(cls, result: StudyResult) -> list[str]:
        """What the study found. The first sentence is the report's title."""
        return []

    @classmethod
    def answer(cls, result: StudyResult) -> list[str]:
        """The study's sentences, and the caveats that apply to any study."""
        short_period = caveats.short_period(result.sample) if cls.states_savings else []
        autarky = caveats.negative_autarky(result.runs)
        strategies = [*caveats.of_strategies(result.sample), *caveats.unfollowed_schedule(result.runs)]
        machines = caveats.heat_and_hydrogen(result.runs, result.sample)
        return [*cls.sentences(result), *short_period, *strategies, *autarky, *machines]

    @classmethod
    def tables(cls, result: StudyResult) -> Iterable[TitledTable]:
        """What the terminal and the report show. By default: the summary."""
        return [TitledTable("", cls.summary(result))]

    @classmethod
    def tiles(cls, result: StudyResult) -> DataFrame:
        """The KPIs at the top of the report, a column each. Of several rows, it shows mean and spread."""
        table = cls.summary(result).filter(HEADLINE)
        return table if table.shape[1] else result.table.filter(HEADLINE)

    @classmethod
    def featured(cls, result: StudyResult) -> FeaturedRun:
        """The run that stands for the study in its report."""
        return FeaturedRun()

    @classmethod
    def short_labels(cls, labels: Labels) -> Labels:
        """A run's labels as the explorer lists them."""
        return labels


class PlainRuns(Study):
    """Describes runs that were picked from a study whose own summary would mislead without the others."""

    averages_profiles = False


def view_of(result: StudyResult) -> View:
    """A result with the study that describes it. That of an unknown study gets the default tables."""
    from v2hsim.views.view import View

    if not result.runs:
        raise InputError("No run is chosen, so there is nothing to show. Choose at least one.")
    study = STUDIES.get(result.kind, Study)
    return View(PlainRuns if result.is_selection and not _describes(study, result) else study, result)


def _describes(study: type[Study], chosen: StudyResult) -> bool:
    """Return whether the study can sum up chosen runs. Variants are comparable only on the same profiles."""
    if not (study.describes_any_runs and study.compares_variants):
        return study.describes_any_runs
    pairs = {(run.labels["profile"], repr({**run.labels, "profile": ""})) for run in chosen.runs}
    profiles, variants = map(set, zip(*pairs, strict=True))
    return len(chosen.runs) == len(pairs) == len(profiles) * len(variants)
