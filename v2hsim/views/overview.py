"""What was simulated, and where its energy went, in headings and short lists."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from v2hsim import kpis
from v2hsim.core.device import LOSS, SOURCE, USE
from v2hsim.core.language import number, tr, tr_in, tr_plural, translatable
from v2hsim.devices import DEVICES, ENTRIES
from v2hsim.results.outcome import RunResult, StudyResult
from v2hsim.results.stored_texts import KINDS, ORIGINS, retold
from v2hsim.results.summary import value_text
from v2hsim.scheduling import is_scheduled
from v2hsim.views import machines
from v2hsim.views.terms import terms_of
from v2hsim.views.view import View
from v2hsim.views.wording import capitalised, listed, period_text
from v2hsim.wallbox import WALLBOX

_DECIMALS_BELOW = 100


class Listing(NamedTuple):
    """Named amounts in one unit. The last line of a list with `has_total` is the sum of the others."""

    title: str
    unit: str
    lines: dict[str, float]
    has_total: bool = False
    decimals: Mapping[str, int] = {}
    """Of the lines that have their own."""

    def texts(self, decimals: int | None = None) -> dict[str, str]:
        """Each amount as text, with these decimals unless it has its own. By default, small ones have two."""
        if decimals is None:
            decimals = 2 if max(map(abs, self.lines.values())) < _DECIMALS_BELOW else 0
        return {
            name: number(each, f"z.{self.decimals.get(name, decimals)}f") for name, each in self.lines.items()
        }


def heading(run: RunResult) -> str:
    scenario, period = run.scenario, run.inputs.period
    strategies = listed(value_text(strategy.name, "system") for strategy in scenario.strategies())
    parts = [tr("Strategy {strategies}", strategies=strategies) if run.inputs.has_vehicles else tr("No car")]
    parts += [tr("own set-points")] * is_scheduled(scenario, run.inputs)
    if run.inputs.pv is None or scenario.pv.size_kwp == 0:
        parts.append(tr("no PV"))
    elif run.inputs.pv_quantity == "pv_dc_w_per_kwp" or scenario.pv.source_peak_power_kwp:
        parts.append(f"{number(scenario.pv.size_kwp, 'g')} kWp")
    if run.inputs.has_vehicles:
        parts += terms_of(run).vehicles(run)
    if scenario.battery.capacity_kwh:
        coupled = translatable("{size:g} kWh DC-coupled battery")
        battery = coupled if scenario.battery.is_dc_coupled else translatable("{size:g} kWh battery")
        parts.append(tr(battery, size=scenario.battery.capacity_kwh))
    parts += machines.description(run)
    return f"{', '.join(parts)}. {period_text(period)}."


def listings(run: RunResult) -> list[Listing]:
    """Where the energy came from and went, what was lost where, and what it cost. Then heat and hydrogen."""
    value = {key: kpi or 0.0 for key, kpi in run.kpis.items()}
    word, totals = terms_of(run).word, run.account.totals
    sources, uses, losses = (
        {word(entry.label): totals[entry.column] for entry in ENTRIES if entry.kind == kind}
        for kind in (SOURCE, USE, LOSS)
    )
    pv, *others = sources.items()
    sources = dict([pv, (tr("Grid"), value["grid_import_kwh"]), *others])
    uses |= {tr("Grid"): value["grid_export_kwh"], tr("Losses"): value["losses_kwh"]}
    uses[tr("Change in stores")] = kpis.stored_kwh(run.account)
    losses = dict(sorted(losses.items(), key=lambda line: -line[1]))
    stores = {}
    for device in (each for each in DEVICES if each.port and each.port.takes and each.port.gives):
        store = terms_of(run).noun(device.label)
        stores[tr("Into the {store}", store=store)] = kpis.inflow_kwh(totals, device.name)
        if device is WALLBOX:
            stores["  " + tr("in emergencies")] = value["emergency_charge_kwh"]
        stores[tr("Out of the {store}", store=store)] = kpis.outflow_kwh(totals, device.name)
    costs = {
        tr("Grid import"): value["import_cost_eur"],
        tr("Public charging"): value["public_cost_eur"],
        tr("Demand charge"): value["demand_cost_eur"],
        tr("Self-consumption levy"): value.get("self_consumption_cost_eur", 0.0),
        tr("Export"): -value["export_revenue_eur"],
    }
    found = [
        Listing(tr("Energy from"), "kWh", _not_zero(sources)),
        Listing(tr("Energy to"), "kWh", _not_zero(uses)),
        Listing(tr("Stores, AC side"), "kWh", _not_zero(stores)),
        Listing(tr("Losses"), "kWh", _not_zero(losses)),
        Listing(
            tr("Costs"),
            run.currency,
            _not_zero(costs) | {tr("Net cost"): value["net_cost_eur"]},
            has_total=True,
        ),
    ]
    for title, unit, figures in machines.figures(run, 0 if max(sources.values()) >= 1000 else 2):
        lines = {name: amount for name, (amount, _) in figures.items() if amount is not None}
        found.append(Listing(title, unit, lines, decimals={name: figures[name][1] for name in lines}))
    return [listing for listing in found if listing.lines]


def study_heading(view: View) -> str:
    """What was simulated: the system of a single run, or a study's runs and profiles."""
    study, result = view.study, view.result
    if study.is_single_run:
        return heading(view.run)
    profiles, of_all = (table["profile"].nunique() for table in (study.comparable(result), result.table))
    periods = dict.fromkeys(map(period_text, dict.fromkeys(run.inputs.period for run in result.sample)))
    runs = tr_plural("{count} run", "{count} runs", len(result.runs))
    if profiles < of_all:
        runs = tr(
            "{runs}, compared on the {count} of {total} profiles that all have",
            runs=runs,
            count=profiles,
            total=of_all,
        )
    elif profiles > 1 and study.averages_profiles:
        runs = tr("{runs}, as means of {count} profiles", runs=runs, count=profiles)
    return f"{capitalised(study_name(result))}: {runs}. {listed(periods)}."


def study_name(result: StudyResult) -> str:
    """A study that has no name here is called by its command."""
    names = {
        "run": tr_in("study", "run"),
        "batch": tr_in("study", "batch"),
        "sweep": tr_in("study", "sweep"),
        "sensitivity": tr_in("study", "sensitivity"),
        "losses": tr_in("study", "losses"),
        "compare": tr_in("study", "compare"),
        "breakeven": tr_in("study", "breakeven"),
        "ageing": tr_in("study", "ageing"),
        "outage": tr_in("study", "outage"),
        "peak": tr_in("study", "peak"),
        "economics": tr_in("study", "economics"),
        "size": tr_in("study", "size"),
    }
    return names.get(result.kind, result.kind)


def origins(result: StudyResult) -> list[tuple[str, str]]:
    """Each kind of input and where it came from."""
    names: dict[tuple[str, bool], dict[str, None]] = defaultdict(dict)
    for origin in result.origins:
        names[origin.kind, origin.synthetic][retold(origin.name, ORIGINS)] = None
    rows = []
    for (kind, synthetic), found in names.items():
        text = "; ".join(found) if len(found) < 4 else tr("{count} files", count=len(found))
        rows.append((retold(kind, KINDS), tr("synthetic: {origin}", origin=text) if synthetic else text))
    return rows


def _not_zero(lines: dict[str, float]) -> dict[str, float]:
    return {name: amount for name, amount in lines.items() if abs(amount) > 1e-6}
