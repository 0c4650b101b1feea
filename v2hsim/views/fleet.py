"""A fleet in words, and its table of vehicles."""

from collections.abc import Iterator

import pandas as pd

from v2hsim.core.language import number, tr, tr_plural, translatable
from v2hsim.results.fleet_tables import vehicles_of
from v2hsim.results.outcome import RunResult
from v2hsim.views import caveats
from v2hsim.views.wording import listed

_MOST_NAMED = 5
_ENERGIES = ["wallbox_charge_kwh", "solar_charge_kwh", "wallbox_discharge_kwh", "losses_kwh"]
_COMPACT = ["vehicle", *_ENERGIES, "on_site_share", "short_trips", "shortfall_kwh", "waiting_h"]
_SHORTER = {"wallbox_charge_kwh": "in_kwh", "wallbox_discharge_kwh": "out_kwh"}
_SHARING = {
    "priority": translatable("priority sharing"),
    "equal": translatable("equal sharing"),
    "least-slack": translatable("least-slack sharing"),
    "fair": translatable("fair sharing"),
}


def description(run: RunResult) -> list[str]:
    """The fleet's part of a heading."""
    entries, points = run.inputs.entries(run.scenario), run.scenario.charging.points
    own = sum(not each.is_visitors for each in entries)
    who = [tr_plural("{count} vehicle", "{count} vehicles", own)] * bool(own)
    who += [tr("visitors")] * (own < len(entries))
    where = [] if points is None else [tr_plural("{count} charge point", "{count} charge points", points)]
    return [listed(who), *where, tr(_SHARING[run.scenario.control.sharing])]


def table(run: RunResult) -> pd.DataFrame:
    """The main KPIs of each vehicle, without those that are zero for all."""
    vehicles = vehicles_of(run)[_COMPACT + ["fair_deviation_share"] * _shares_fairly(run)]
    return vehicles.loc[:, vehicles.fillna(0).astype(bool).any()].rename(columns=_SHORTER)


def supply(run: RunResult) -> Iterator[str]:
    """How well the site supplies its fleet."""
    kpis = run.kpis
    yield _shortfall(run)
    if kpis["wallbox_charge_kwh"]:
        solar_share = kpis["solar_charge_kwh"] / kpis["wallbox_charge_kwh"]
        yield (
            tr(
                "The site gives {share} of all charging, {solar} of that from its PV surplus.",
                share=_per_cent(kpis["on_site_share"]),
                solar=_per_cent(solar_share),
            )
        )
    if _shares_fairly(run) and kpis["fair_deviation_share"] is not None:
        stays = tr_plural("{count} stay", "{count} stays", round(kpis["stays"]))
        yield (
            tr(
                "{share} of {stays} get a charge. They miss their fair share by {deviation} on average.",
                share=_per_cent(kpis["charged_stays_share"]),
                stays=stays,
                deviation=_per_cent(kpis["fair_deviation_share"]),
            )
        )
    if kpis["unused_surplus_share"] is not None:
        yield tr(
            "{share} of the surplus is exported or curtailed.", share=_per_cent(kpis["unused_surplus_share"])
        )
    peak = number(kpis["peak_import_kw"], ".1f")
    if (limit_w := run.scenario.grid.import_limit_w) is None:
        yield tr("The import peaks at {peak} kW over a quarter of an hour.", peak=peak)
    else:
        yield tr(
            "The import peaks at {peak} kW over a quarter of an hour, on a connection of {limit:g} kW.",
            peak=peak,
            limit=limit_w / 1000,
        )
    yield from caveats.visitors([run])


def _shortfall(run: RunResult) -> str:
    short = [vehicle for vehicle in run.vehicles if vehicle["short_trips"]]
    if not short:
        return tr("No vehicle leaves short of the energy that it needs.")
    short.sort(key=lambda vehicle: -vehicle["shortfall_kwh"])
    named = [
        tr("{vehicle} lacks {energy:.1f} kWh", vehicle=vehicle["vehicle"], energy=vehicle["shortfall_kwh"])
        for vehicle in short
    ]
    if len(named) > _MOST_NAMED:
        named[_MOST_NAMED:] = [tr("and {count} more", count=len(named) - _MOST_NAMED)]
    departures = tr_plural("{count} departure", "{count} departures", round(run.kpis["trips"]))
    return tr(
        "The fleet is not fully supplied: {short:.0f} of {departures} fall short, by {energy:.1f} kWh in "
        "all ({vehicles}).",
        short=run.kpis["short_trips"],
        departures=departures,
        energy=run.kpis["shortfall_kwh"],
        vehicles=", ".join(named),
    )


def _shares_fairly(run: RunResult) -> bool:
    return run.scenario.control.sharing == "fair"


def _per_cent(share: float) -> str:
    return f"{number(share * 100, '.1f')} %"
