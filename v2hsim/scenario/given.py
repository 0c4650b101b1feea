"""A scenario keeps the keys that were given apart from those that a preset or a default filled in."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any, TypeVar

from v2hsim.core.parameters import Section
from v2hsim.scenario.schema import Scenario
from v2hsim.scenario.vehicles import INHERITED, handed_down

Table = TypeVar("Table", bound=Section)


def given_keys(section: Section, prefix: str = "") -> Iterator[str]:
    """Yield the dotted keys that were given, such as `wallbox.preset` or `vehicles.2.count`."""
    for name in section.model_fields_set:
        value = getattr(section, name)
        if isinstance(value, Section):
            yield from given_keys(value, f"{prefix}{name}.")
        elif name == "vehicles":
            for number, entry in enumerate(value, start=1):
                yield from given_keys(entry, f"vehicles.{number}.")
        else:
            yield prefix + name


def restored(stored: str | bytes, given: Collection[str] = ()) -> Scenario:
    """Return the scenario whose values are all in the JSON `stored`.

    Beside the keys in `given`, a key counts as given if its preset, its default or the scenario's own table
    would now give it another value. So the scenario keeps its values even where a default has changed.
    """
    whole = Scenario.model_validate_json(stored)
    scenario = _marked(whole, given, "", {})
    entries = []
    for number, entry in enumerate(whole.vehicles, start=1):
        tables = {
            key: handed_down(key, getattr(scenario, key), dict(getattr(entry, key))) for key in INHERITED
        }
        entries.append(_marked(entry, given, f"vehicles.{number}.", tables))
    return scenario.model_copy(update={"vehicles": tuple(entries)}) if entries else scenario


def _marked(section: Table, given: Collection[str], prefix: str, inherited: Mapping[str, Any]) -> Table:
    values, marked = dict(section), set()
    for name, field in type(section).model_fields.items():
        if isinstance(values[name], Section):
            values[name] = _marked(values[name], given, f"{prefix}{name}.", inherited.get(name, {}))
            is_given = bool(values[name].model_fields_set)
        else:
            usual = inherited.get(name, field.get_default(call_default_factory=True, validated_data=values))
            is_given = prefix + name in given or values[name] != usual
        marked |= {name} if is_given else set()
    return section.holding(values, marked)
