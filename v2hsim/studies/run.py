"""`v2hsim run`: the study of one run."""

from v2hsim.core.errors import InputError
from v2hsim.core.language import tr
from v2hsim.results.hints import DataFrame, StudyResult
from v2hsim.studies.plan import Plan, Setup
from v2hsim.studies.study import Study
from v2hsim.views.parts import TitledTable


class SingleRun(Study):
    """Simulate one system and its baseline.

    Whatever input is not given comes from the built-in example.
    """

    name = "run"
    example = 'v2hsim.run(settings={"battery.capacity_kwh": 10}).kpis["saving_eur"]'
    is_single_run = answer_first = json_object = True

    def plan(self, setup: Setup) -> Plan:
        if (count := len(setup.profiles)) > 1:
            raise InputError(
                tr("run takes one mobility profile, but got {count}. Use batch for several.", count=count)
            )
        return super().plan(setup)

    @classmethod
    def summary(cls, result: StudyResult) -> DataFrame:
        from v2hsim.results.fleet_tables import vehicles_of

        return vehicles_of(result.runs[0]) if result.runs[0].vehicles else super().summary(result)

    @classmethod
    def tables(cls, result: StudyResult) -> list[TitledTable]:
        from v2hsim.views import fleet

        return [TitledTable(tr("Vehicles"), fleet.table(run)) for run in result.runs[:1] if run.vehicles]

    @classmethod
    def answer(cls, result: StudyResult) -> list[str]:
        from v2hsim.views.sentences import verdict

        return verdict(result.runs[0])
