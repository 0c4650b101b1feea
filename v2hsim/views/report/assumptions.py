"""The scenario keys behind a study, with their values and meanings."""

import re
from collections import defaultdict
from typing import NamedTuple

from v2hsim.core.currency import EURO
from v2hsim.core.language import tr
from v2hsim.results.outcome import StudyResult
from v2hsim.results.summary import value_text
from v2hsim.scenario.labels import key_help, key_label, key_unit, table_label
from v2hsim.scenario.schema import Scenario, dotted
from v2hsim.scenario.vehicles import VehicleEntry

_MOST_VALUES = 6
_OF_HEAT = ("heat", "heat_pump", "hot_water", "buffer", "space_heat")
_TELLING_IF_UNSET = ("hydrogen_tank.start_share", "economics.heat_pump.eur_per_kw")


class Assumption(NamedTuple):
    key: str
    label: str
    value: str
    meaning: str
    is_default: bool


def assumptions(result: StudyResult) -> dict[tuple[str, str], list[Assumption]]:
    """By section, which has a key and a label. A key that differs between the runs lists its values.

    The defaults for heat and hydrogen are left out where no run has the device.
    """
    entries = max(len(run.scenario.vehicles) for run in result.runs)
    default = _texts(Scenario().model_copy(update={"vehicles": (VehicleEntry(),) * entries}))
    values: dict[str, dict[str, None]] = defaultdict(dict)
    for scenario in {id(run.scenario): run.scenario for run in result.runs}.values():
        filled_in = scenario.model_copy(update={"inverter": scenario.inverter_settings()})
        for key, text in _texts(filled_in).items():
            values[key][text] = None

    sections, absent = defaultdict(list), _absent(result)
    for key, texts in values.items():
        # Paths tell of the author's machine. The inputs are listed by name.
        if key.endswith(".file") or (list(texts) == [tr("not set")] and key not in _TELLING_IF_UNSET):
            continue
        unit = key_unit(key, result.currency) * (tr("not set") not in texts)
        value = f"{'; '.join(texts)} {unit}".rstrip()
        value = value if len(texts) <= _MOST_VALUES else tr("{count} values", count=len(texts))
        is_default = list(texts) == [default.get(key)]
        if is_default and absent.intersection(key.split(".")[:-1]):
            continue
        section = ".".join(key.split(".")[: 2 if key.startswith("vehicles.") else 1])
        row = Assumption(key, key_label(key), value, _meaning(key, result.currency), is_default)
        sections[section, table_label(section)].append(row)
    return dict(sections)


def _meaning(key: str, currency: str) -> str:
    """The key's description, with its unit in `currency`. An amount that it cites stays one in euros."""
    text = key_help(key)
    return text if currency == EURO else re.sub(rf"(?<=\d ){EURO}", tr("euros"), text).replace(EURO, currency)


def _absent(result: StudyResult) -> set[str]:
    """The names of the scenario's tables for the machines that no run has."""
    has = {
        **dict.fromkeys(_OF_HEAT, any(run.scenario.has_heat_pump for run in result.sample)),
        "electrolyser": any(run.scenario.electrolyser.rating_w for run in result.sample),
        "fuel_cell": any(run.scenario.fuel_cell.rating_w for run in result.sample),
        "hydrogen_tank": any(run.scenario.has_hydrogen for run in result.sample),
    }
    return {name for name in has if not has[name]}


def _texts(scenario: Scenario) -> dict[str, str]:
    tables = scenario.model_dump(mode="json")
    entries = {f"vehicles.{number}": entry for number, entry in enumerate(tables.pop("vehicles"), 1)}
    values = dotted(tables | entries)
    return {key: _text(key, value) for key, value in values}


def _text(key: str, value: object) -> str:
    """A choice is shown as it is typed, since that is how its meaning names it."""
    if isinstance(value, bool):
        return tr("true") if value else tr("false")
    return tr("not set") if value is None else value_text(value)
