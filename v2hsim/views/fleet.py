"""A fleet in words, and its table of vehicles."""

from collections.abc import Iterator

import pandas as pd

from v2hsim.results.fleet_tables import vehicles_of
from v2hsim.results.outcome import RunResult
from v2hsim.views import caveats

_MOST_NAMED = 5
_ENERGIES = ["wallbox_charge_kwh", "solar_charge_kwh", "wallbox_discharge_kwh", "losses_kwh"]
_COMPACT = ["vehicle", *_ENERGIES, "on_site_share", "short_trips", "shortfall_kwh", "waiting_h"]
_SHORTER = {"wallbox_charge_kwh": "in_kwh", "wallbox_discharge_kwh": "out_kwh"}


def description(run: RunResult) -> list[str]:
    """The fleet's part of a heading."""
    entries, points = run.inputs.entries(run.scenario), run.scenario.charging.points
    own = sum(not each.is_visitors for each in entries)
    who = [_counted(own, "vehicle")] * bool(own) + ["visitors"] * (own < len(entries))
    where = [] if points is None else [_counted(points, "charge point")]
    return [" and ".join(who), *where, f"{run.scenario.control.sharing} sharing"]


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
            f"The site gives {_per_cent(kpis['on_site_share'])} of all charging, "
            f"{_per_cent(solar_share)} of that from its PV surplus."
        )
    if _shares_fairly(run) and kpis["fair_deviation_share"] is not None:
        yield (
            f"{_per_cent(kpis['charged_stays_share'])} of {_counted(kpis['stays'], 'stay')} get a "
            f"charge. They miss their fair share by {_per_cent(kpis['fair_deviation_share'])} on average."
        )
    if kpis["unused_surplus_share"] is not None:
        yield f"{_per_cent(kpis['unused_surplus_share'])} of the surplus is exported or curtailed."
    limit_w = run.scenario.grid.import_limit_w
    limit = "" if limit_w is None else f", on a connection of {limit_w / 1000:g} kW"
    yield f"The import peaks at {kpis['peak_import_kw']:.1f} kW over a quarter of an hour{limit}."
    yield from caveats.visitors([run])


def _shortfall(run: RunResult) -> str:
    short = [vehicle for vehicle in run.vehicles if vehicle["short_trips"]]
    if not short:
        return "No vehicle leaves short of the energy that it needs."
    short.sort(key=lambda vehicle: -vehicle["shortfall_kwh"])
    named = [f"{vehicle['vehicle']} lacks {vehicle['shortfall_kwh']:.1f} kWh" for vehicle in short]
    if len(named) > _MOST_NAMED:
        named[_MOST_NAMED:] = [f"and {len(named) - _MOST_NAMED} more"]
    return (
        f"The fleet is not fully supplied: {run.kpis['short_trips']:.0f} of "
        f"{_counted(run.kpis['trips'], 'departure')} fall short, by "
        f"{run.kpis['shortfall_kwh']:.1f} kWh in all ({', '.join(named)})."
    )


def _shares_fairly(run: RunResult) -> bool:
    return run.scenario.control.sharing == "fair"


def _counted(count: float, thing: str) -> str:
    return f"{count:.0f} {thing}{'s' * (count != 1)}"


def _per_cent(share: float) -> str:
    return f"{share * 100:.1f} %"
