"""The scenario keys behind a study, with their values and meanings."""

from collections import defaultdict
from typing import NamedTuple

from v2hsim.results.outcome import StudyResult
from v2hsim.results.summary import as_text
from v2hsim.scenario.schema import Scenario, dotted, field_of
from v2hsim.scenario.vehicles import VehicleEntry

_MOST_VALUES = 6


class Assumption(NamedTuple):
    key: str
    value: str
    meaning: str
    is_default: bool


def assumptions(result: StudyResult) -> dict[str, list[Assumption]]:
    """By section. A key that differs between the runs lists its values."""
    entries = max(len(run.scenario.vehicles) for run in result.runs)
    default = _texts(Scenario().model_copy(update={"vehicles": (VehicleEntry(),) * entries}))
    values: dict[str, dict[str, None]] = defaultdict(dict)
    for scenario in {id(run.scenario): run.scenario for run in result.runs}.values():
        for key, text in _texts(scenario).items():
            values[key][text] = None

    sections = defaultdict(list)
    for key, texts in values.items():
        # Paths tell of the author's machine. The inputs are listed by name.
        if key.endswith(".file") or list(texts) == ["not set"]:
            continue
        value = "; ".join(texts) if len(texts) <= _MOST_VALUES else f"{len(texts)} values"
        is_default = list(texts) == [default.get(key)]
        section = ".".join(key.split(".")[: 2 if key.startswith("vehicles.") else 1])
        sections[section].append(Assumption(key, value, field_of(key).description or "", is_default))
    return dict(sections)


def _texts(scenario: Scenario) -> dict[str, str]:
    tables = scenario.model_dump(mode="json")
    entries = {f"vehicles.{number}": entry for number, entry in enumerate(tables.pop("vehicles"), 1)}
    values = dotted(tables | entries)
    return {key: "not set" if value is None else as_text(value) for key, value in values}
