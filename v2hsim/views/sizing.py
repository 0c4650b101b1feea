"""What a sizing says of a fleet's tours, of the smallest site, and of batteries under a demand charge."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from v2hsim.core.language import tr, tr_plural
from v2hsim.views.parts import TitledTable
from v2hsim.views.wording import listed, money

_KINDS = {"charging.dc_points": "DC", "charging.ac_points": "AC", "charging.points": ""}
_CAPACITY, _COST = "battery.capacity_kwh", "net_present_cost_eur"

Rows = Sequence[Mapping[str, Any]]
"""The trials of one search for the smallest site."""


def tours(candidate: pd.Series, table: pd.DataFrame) -> Iterator[str]:
    """How well the candidate that the answer names supplies the fleet, and which cheaper ones do not."""
    if faults := _faults(candidate):
        yield tr("With it, {faults}.", faults=faults)
    fails = (table["unsupplied_trips"] > 0) | (table["overload_kw"] > 0)
    if not faults and (cheaper := int((fails & (table[_COST] < candidate[_COST])).sum())):
        yield (
            tr(
                "Cheaper candidates that leave tours short or overload the connection are ruled out: "
                "{count} of {total}.",
                count=cheaper,
                total=len(table),
            )
        )
    if count := candidate["unreachable_trips"]:
        yield (
            tr(
                "Not counted: {tours} short even with a point for each vehicle and no limit. That takes a "
                "faster wallbox, a longer stay or another strategy.",
                tours=_tours(count),
            )
        )
    if count := candidate["start_up_trips"]:
        yield (
            tr(
                "Not counted: {tours} short in the first week, as the simulation begins with all vehicles "
                "nearly empty.",
                tours=_tours(count),
            )
        )


def smallest_site(candidate: pd.Series, rows: Rows) -> Iterator[str]:
    """What was found, what one step less does, and where more does worse."""
    keys = list(dict.fromkeys(row["key"] for row in rows))
    site = listed(_amount(key, candidate[key]) for key in keys)
    if _faults(candidate):
        yield tr("No site that was tried supplies every tour, not even one with {site}.", site=site)
        yield tr("Raise the limits that --smallest does not search, in [charging] and [grid].")
        return
    has_others = candidate["unreachable_trips"] or candidate["start_up_trips"]
    every = tr("every tour that counts") if has_others else tr("every tour")
    site = site or tr("the points that the scenario gives")
    yield tr("The smallest site that supplies {tours} has {site}.", tours=every, site=site)
    for key in keys:
        failed = {row["value"]: row for row in rows if row["key"] == key and not row["feasible"]}
        if less := [value for value in failed if value < candidate[key]]:
            yield tr(
                "With {site}, {faults}.", site=_amount(key, max(less)), faults=_faults(failed[max(less)])
            )
        if more := [value for value in failed if value > candidate[key]]:
            yield tr(
                "More is not always safe: with {site}, {faults}.",
                site=_amount(key, max(more)),
                faults=_faults(failed[max(more)]),
            )
    if set(keys) & set(_KINDS):
        yield tr(
            "Vehicles take turns at the points at any hour, so somebody or something must move the cables."
        )
    yield tr("This is found in hindsight and has no margin. batch tries a site with other generated tours.")


def trials(rows: Rows) -> Iterator[TitledTable]:
    for key in dict.fromkeys(row["key"] for row in rows):
        table = pd.DataFrame([row for row in rows if row["key"] == key]).sort_values("value")
        columns = ["value", "unsupplied_trips", *["overload_kw"] * bool(table["overload_kw"].any())]
        yield TitledTable(tr("Tried"), table[columns].rename(columns={"value": key}))


def largest_battery(table: pd.DataFrame, baseline: str, currency: str) -> Iterator[str]:
    """The largest battery whose system is no dearer than the grid alone (Jörck 2021, section 6.1)."""
    if baseline == "grid":
        saving_eur, against = table["net_present_value_eur"], tr("buying all energy from the grid")
    else:
        sizes = table.reindex(columns=["pv.peak_power_kwp", _CAPACITY])
        if not len(bare := table[(sizes == 0).all(axis=1)]):
            return
        saving_eur, against = bare[_COST].min() - table[_COST], tr("the candidate with no PV and no battery")
    offered = table.assign(saving_eur=saving_eur)[table["feasible"] & (table[_CAPACITY] > 0)]
    best = offered.sort_values("saving_eur").groupby(_CAPACITY).tail(1).sort_values(_CAPACITY)
    if not len(paying := best[best["saving_eur"] >= 0]):
        yield from [tr("Every system with a battery is dearer than {against}.", against=against)] * bool(
            len(best)
        )
        return
    largest = paying.iloc[-1]
    yield (
        tr(
            "The largest battery tried whose system is no dearer than {against} has {size:g} kWh: run {run} "
            "costs {amount} less.",
            against=against,
            size=largest[_CAPACITY],
            run=largest["run"],
            amount=money(largest["saving_eur"], currency),
        )
    )
    if len(larger := best[best[_CAPACITY] > largest[_CAPACITY]]):
        extra = money(-larger["saving_eur"].iloc[0], currency)
        yield tr(
            "With the next, of {size:g} kWh, the best system costs {amount} more.",
            size=larger[_CAPACITY].iloc[0],
            amount=extra,
        )
    else:
        yield tr("No larger one was among the feasible candidates. --vary {key} tries others.", key=_CAPACITY)


def _faults(kpis: Mapping[str, Any] | pd.Series) -> str:
    faults = [tr("{tours} short", tours=_tours(kpis["unsupplied_trips"]))] * bool(kpis["unsupplied_trips"])
    if kpis["overload_kw"]:
        faults.append(
            tr("a quarter of an hour is {power:.3g} kW over the import limit", power=kpis["overload_kw"])
        )
    return listed(faults)


def _tours(count: float) -> str:
    return tr_plural("{count:g} tour falls", "{count:g} tours fall", count)


def _amount(key: str, value: float) -> str:
    """In German it is in the dative."""
    if key not in _KINDS:
        return tr("a connection of {size:g} kW", size=value / 1000)
    if kind := _KINDS[key]:
        return tr_plural("{count:g} {kind} charge point", "{count:g} {kind} charge points", value, kind=kind)
    return tr_plural("{count:g} charge point", "{count:g} charge points", value)
