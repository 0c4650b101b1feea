"""The fewest charge points and the smallest connection that still supply a fleet."""

from bisect import bisect_left
from collections.abc import Generator, Sequence
from typing import Any

from v2hsim.core.errors import InputError, log
from v2hsim.core.language import tr
from v2hsim.scenario.schema import Scenario
from v2hsim.studies.candidates import Candidate
from v2hsim.studies.plan import Variant
from v2hsim.studies.searching import Search, Trials, side_by_side
from v2hsim.studies.tour_supply import TourSupply, owed
from v2hsim.system import build_case

POINTS, AC, DC = "charging.points", "charging.ac_points", "charging.dc_points"
CONNECTION = "grid.import_limit_w"
_KEYS = {"points": [DC, AC], "connection": [CONNECTION]} | {
    key: [key] for key in (POINTS, AC, DC, CONNECTION)
}
CONNECTIONS_W = [
    hundredths * 10**decade
    for decade in range(1, 6)
    for hundredths in (*range(100, 200, 2), *range(200, 500, 5), *range(500, 1000, 10))
]
"""Round values from 1 kW, each 1 to 2.5 % above the last."""
_BELOW, _ABOVE = (2, 3, 6), (1, 2)
"""The steps from the result that are tried too, since less may succeed where more has failed."""


def keys_asked(words: str | Sequence[str], varied: Sequence[str]) -> list[str]:
    """The keys that --smallest names, in its order."""
    given = [words] if isinstance(words, str) else words
    names = [name.strip() for each in given for name in each.split(",")]
    for name in names:
        if name not in _KEYS:
            raise InputError(f"--smallest {name} is unknown. Give one or more of {', '.join(_KEYS)}.")
    keys = list(dict.fromkeys(key for name in names for key in _KEYS[name]))
    for key in varied:
        if key in keys or (key == POINTS and {AC, DC} <= set(keys)):
            raise InputError(tr("--smallest finds what --vary {key} gives. Keep one of them.", key=key))
    return keys


def least(count: int, first: int | None = None) -> Generator[int, bool, int]:
    """Yield places below `count` and be sent whether each succeeds. Return the least that did, or the last.

    It bisects, and then looks further below the result. A success there starts the bisection anew.
    """
    known = {} if first is None else {first: (yield first)}
    while True:
        best = min((place for place in known if known[place]), default=count - 1)
        failing = max((place for place in known if place < best), default=-1)
        around = [best, *(best - step for step in _BELOW), *(best + step for step in _ABOVE)]
        wanted = [(failing + best) // 2] if best - failing > 1 else around
        if not (wanted := [place for place in wanted if 0 <= place < count and place not in known]):
            return best
        known[wanted[0]] = yield wanted[0]


def smallest_sites(
    base: Scenario, candidates: Sequence[Candidate], keys: Sequence[str], supply: TourSupply, trials: Trials
) -> tuple[list[Candidate], list[dict[str, Any]]]:
    """Return each candidate with the smallest values of the keys, and a record of what was tried for it."""
    log().info("Searching for the smallest site, in about ten runs for each size.")
    found = side_by_side([_smallest_site(base, each, keys, supply) for each in candidates], trials)
    sites = [candidate | site for candidate, (site, _) in zip(candidates, found, strict=True)]
    return sites, [{"site": site, "trials": rows} for site, (_, rows) in zip(sites, found, strict=True)]


def _smallest_site(
    base: Scenario, candidate: Candidate, keys: Sequence[str], supply: TourSupply
) -> "Search[tuple[Candidate, list[dict[str, Any]]]]":
    """Make each key in turn as small as it can be, while the later ones are ample.

    Return the values found, and a row for each trial.
    """
    scenario, rows = base.with_settings(candidate), []
    ranges = _ranges(supply, candidate)
    found: Candidate = {key: ranges[key][-1] for key in keys}
    # The pools take the place of the limit on all points.
    freed = {POINTS: None} if {AC, DC} <= set(keys) and POINTS not in keys else {}
    for key in (key for key in keys if len(ranges[key]) > 1):
        values, own = ranges[key], scenario[key]
        places = least(len(values), None if own is None else min(bisect_left(values, own), len(values) - 1))
        place = next(places)
        while True:
            tried = found | {key: values[place]}
            site = scenario.with_settings(freed | tried)
            runs = yield Variant(candidate | tried, site, examine=supply.kpis)
            for run in runs:
                kpis = {name: run.kpis[name] for name in ("unsupplied_trips", "overload_kw", "feasible")}
                rows.append({"key": key, "value": values[place], **kpis})
            try:
                place = places.send(bool(runs and runs[0].kpis["feasible"]))
            except StopIteration as stop:
                found[key] = values[stop.value]
                break
    return found | ({POINTS: found[AC] + found[DC]} if freed else {}), rows


def _ranges(supply: TourSupply, candidate: Candidate) -> dict[str, Sequence[int]]:
    """The values to choose from. The last of each is as good as no limit."""
    if not (runs := supply.unlimited(candidate)) or not owed(run := runs[0]):
        raise InputError(
            tr(
                "--smallest finds no tour to supply. List the site's own vehicles in [[vehicles]], or set "
                "guaranteed for its visitors."
            )
        )
    case = build_case(run.scenario, run.inputs)
    points = case.sharing.points
    ratings_w = sum(each.wallbox.converter.charge_rating_w for each in case.vehicles)
    ample = bisect_left(CONNECTIONS_W, run.kpis["peak_import_kw"] * 1000 + ratings_w)
    return {
        POINTS: range(points.vehicles + 1),
        AC: range(points.ac_vehicles + 1),
        DC: range(points.dc_vehicles + 1),
        CONNECTION: CONNECTIONS_W[: ample + 1],
    }
