"""The groups into which the mobility profiles of a study fall (Salehi 2024, section 3.1)."""

import math
from typing import NamedTuple

from v2hsim.core.errors import InputError, suggestion
from v2hsim.core.language import tr, translatable
from v2hsim.results.hints import Series, StudyResult

DISTANCE_CLASSES_KM = {
    translatable("under 10,000 km"): 10_000,
    translatable("10,000 to 15,000 km"): 15_000,
    translatable("15,000 to 20,000 km"): 20_000,
    translatable("over 20,000 km"): math.inf,
}
UNKNOWN = translatable("unknown")
_ROUTINE = translatable("routine")


class Grouping(NamedTuple):
    label: str
    key: str
    """The scenario key that decides the group, where the trips do not."""
    cure: str
    """What to do if no run's group is known."""


_NO_CAR = translatable("The runs have no car. Give trips, or leave out --by.")
GROUPINGS = {
    "household": Grouping(
        translatable("Household"),
        "mobility.household",
        translatable(
            "No trips state their household. Give the trip files a column household with family or retiree, "
            "or leave out --mobility and mobility.duty to have households generated."
        ),
    ),
    "vehicle": Grouping(translatable("Vehicle"), "vehicle.preset", _NO_CAR),
    "distance": Grouping(translatable("Distance in a year"), "mobility.annual_km", _NO_CAR),
}


def check_grouping(by: str, is_fleet: bool) -> None:
    if by not in GROUPINGS:
        raise InputError(tr("There is no grouping {name!r}.", name=by) + " " + suggestion(str(by), GROUPINGS))
    if is_fleet:
        raise InputError(
            tr("--by groups the profiles of one car, and these runs have [[vehicles]]. Leave it out.")
        )


def cannot_tell(by: str) -> InputError:
    return InputError(tr("--by {by} cannot tell the groups.", by=by) + " " + tr(GROUPINGS[by].cure))


def of_runs(result: StudyResult, by: str) -> Series:
    """Return each run's group, as ordered categories."""
    import pandas as pd

    check_grouping(by, bool(result.runs[0].vehicles))
    table = result.table
    if by == "distance":
        classes = distance_classes(result)
        names, order = classes.astype(str).where(table["vehicle"] != "", ""), list(classes.cat.categories)
    else:
        names, order = table[by], sorted(set(table[by]) - {""})
    if (names == "").all():
        raise cannot_tell(by)
    return names.replace("", UNKNOWN).astype(pd.CategoricalDtype([*order, UNKNOWN], ordered=True)).rename(by)


def distance_classes(result: StudyResult) -> Series:
    import pandas as pd

    annual_km = result.table["distance_km"] * 365 / result.days
    return pd.cut(annual_km, [-1, *DISTANCE_CLASSES_KM.values()], labels=list(DISTANCE_CLASSES_KM))


def other_keys(result: StudyResult, by: str | None) -> list[str]:
    """Return the varied keys, without one that only repeats the group, as a distance does not."""
    repeated = GROUPINGS[by].key if by in ("household", "vehicle") else None
    return [key for key in result.details["varied"] if key != repeated]


def name_of(by: str, group: str) -> str:
    """Return what people call a group."""
    from v2hsim.scenario.labels import choice_labels

    if by == "distance" or group in (UNKNOWN, _ROUTINE):
        return tr(group)
    return (choice_labels(GROUPINGS[by].key) or {}).get(group, group)
