"""From the stress on each store to its lost capacity and what that costs, beside those of a baseline.

New cells are not counted, so wear costs at most their price. If the cells or the baseline's wear out within
the horizon, the extra wear is the difference in their values on the earlier of the two days, spread over the
horizon. For a fleet, costs are sums, the life is the shortest, and the rest are means weighted by capacity.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Protocol
from weakref import WeakKeyDictionary

from v2hsim.ageing import lfp, nmc
from v2hsim.ageing.stress import Cycles, Dwell, History, Stress, histories, stress_of
from v2hsim.core.timeline import Floats
from v2hsim.engine.case import Case
from v2hsim.engine.replay import replay_of
from v2hsim.inputs.bundle import Inputs
from v2hsim.kpis import BY_VEHICLE
from v2hsim.scenario.ageing import AgeingSettings
from v2hsim.scenario.schema import Scenario
from v2hsim.system import build_case

_ZERO_CELSIUS_K = 273.15


class CellModel(Protocol):
    """The ageing model of a cell chemistry. Losses follow a power law in time, or in full cycles."""

    CALENDAR_EXPONENT: float
    CYCLE_EXPONENT: float

    def calendar_loss(self, dwell: Dwell, temperature_k: float) -> Floats: ...

    def cycle_loss(self, cycles: Cycles) -> Floats: ...


MODELS: Mapping[str, CellModel] = {"lfp": lfp, "nmc": nmc}
_MODEL_KPIS = [f"{name}_{kpi}" for name in MODELS for kpi in ("fade_share", "annual_wear_eur", "life_years")]


def accumulated(losses: Floats, exponent: float, repeats: float) -> float:
    """The loss after all entries, `repeats` times over, from what each would cost a new cell.

    Each entry continues along its own curve from the loss so far. For a power law, their order is irrelevant.
    """
    return float((repeats * (losses ** (1 / exponent)).sum()) ** exponent)


class Fade(NamedTuple):
    """The share of their capacity that new cells lose in a first year, by time and by cycles."""

    model: CellModel
    by_time: float
    by_cycles: float

    def after(self, years: float) -> float:
        """The share that time and cycles take together. The power laws carry it past 1."""
        by_time = self.by_time * years**self.model.CALENDAR_EXPONENT
        return by_time + self.by_cycles * years**self.model.CYCLE_EXPONENT

    def life_years(self, settings: AgeingSettings) -> float:
        """The time until the cells are down to `end_of_life_share`."""
        from scipy.optimize import brentq

        lost = 1 - settings.end_of_life_share
        at_rest_years = (lost / self.by_time) ** (1 / self.model.CALENDAR_EXPONENT)
        return float(brentq(lambda years: self.after(years) - lost, 0, 2 * at_rest_years))


def fade(model: CellModel, stress: Stress, temperature_c: float, repeats: float) -> Fade:
    """The loss of capacity if `repeats` of the stress make a year."""
    losses = model.calendar_loss(stress.dwell, temperature_c + _ZERO_CELSIUS_K)
    by_time = accumulated(losses, model.CALENDAR_EXPONENT, repeats)
    return Fade(model, by_time, accumulated(model.cycle_loss(stress.cycles), model.CYCLE_EXPONENT, repeats))


_BATTERY_FADES: WeakKeyDictionary[Case, dict[float, dict[str, Fade]]] = WeakKeyDictionary()
"""By temperature and model. Many runs of a study share a case, and its replay takes seconds."""


def battery_life_years(case: Case, model: str, settings: AgeingSettings) -> float:
    """Return how long the home battery's cells last by one of `MODELS`, if the period repeats."""
    known, temperature_c = _BATTERY_FADES.setdefault(case, {}), settings.temperature_c
    if temperature_c not in known:
        ((_, history),) = histories(case, replay_of(case), range(0))
        stress, repeats = stress_of(history), 1 / case.supply.period.years
        known[temperature_c] = {
            name: fade(each, stress, temperature_c, repeats) for name, each in MODELS.items()
        }
    return known[temperature_c][model].life_years(settings)


def annual_wear_eur(fade_share: float, new_eur: float, settings: AgeingSettings) -> float:
    """The cells lose their value in step with their capacity, until the end of their life."""
    return new_eur * min(fade_share / (1 - settings.end_of_life_share), 1.0) / settings.horizon_years


class Wear(NamedTuple):
    """One store in one run."""

    full_cycles: float
    mean_soc: float
    fades: Mapping[str, Fade]
    capacity_kwh: float
    new_eur: float

    def kpis(self, settings: AgeingSettings) -> dict[str, float]:
        found = {"full_cycles": self.full_cycles, "mean_soc": self.mean_soc}
        for name, lost in self.fades.items():
            found[f"{name}_fade_share"] = min(lost.after(settings.horizon_years), 1.0)
            found[f"{name}_annual_wear_eur"] = self.annual_eur(name, settings.horizon_years, settings)
            found[f"{name}_life_years"] = lost.life_years(settings)
        return found

    def annual_eur(self, model: str, years: float, settings: AgeingSettings) -> float:
        """The value lost after `years`, spread over the horizon."""
        return annual_wear_eur(self.fades[model].after(years), self.new_eur, settings)


def extra_wear_eur(own: Wear, other: Wear, model: str, settings: AgeingSettings) -> float:
    """The difference in value at the horizon, or on the day that either's cells wear out, if that is sooner.

    From then on the other only catches up, and two worn-out stores would seem to have fared alike.
    """
    years = min(settings.horizon_years, *(each.fades[model].life_years(settings) for each in (own, other)))
    return own.annual_eur(model, years, settings) - other.annual_eur(model, years, settings)


class SiteWear(NamedTuple):
    """The stores of one run."""

    battery: list[Wear]
    """One, or none."""
    vehicles: dict[tuple[int, int], Wear]
    """The site's own, by their entry and their number within it."""
    names: list[str]
    """Of those vehicles."""


def wear_kpis(
    scenario: Scenario, inputs: Inputs, baseline: Scenario, baseline_inputs: Inputs
) -> dict[str, Any]:
    """Return each store's wear, and how much of it is extra. A KPI is None if its store is absent.

    The site's own vehicles count as one store. For a list, `BY_VEHICLE` holds the same KPIs of each by name.
    """
    settings = scenario.ageing
    ours = _wear(scenario, inputs, settings)
    is_same = (baseline, baseline_inputs) == (scenario, inputs)
    theirs = ours if is_same else _wear(baseline, baseline_inputs, settings)
    own, others = list(ours.vehicles.values()), list(theirs.vehicles.values())
    twins = [[theirs.vehicles[key]] if key in theirs.vehicles else [] for key in ours.vehicles]
    if len(own) == len(others) == 1:
        twins = [others]
    # Fleets with different vehicles do different work, so their difference would say nothing about wear.
    is_comparable = len(own) == len(others) and all(twins)
    found = _compared("vehicle", own, others if is_comparable else [], settings)
    found |= _compared("battery", ours.battery, theirs.battery, settings)
    if not scenario.vehicles:
        return found
    by_name = {vehicle.name: _compared("vehicle", [], [], settings) for vehicle in inputs.vehicles}
    for name, each, twin in zip(ours.names, own, twins, strict=True):
        by_name[name] = _compared("vehicle", [each], twin, settings)
    return found | {BY_VEHICLE: by_name}


def _compared(
    store: str, ours: Sequence[Wear], theirs: Sequence[Wear], settings: AgeingSettings
) -> dict[str, Any]:
    """The KPIs of some stores together, against those of the same stores in the baseline, if it has them."""
    own, other = (_together(each, settings) for each in (ours, theirs))
    found: dict[str, float | None] = {}
    for name in ("full_cycles", "mean_soc", *_MODEL_KPIS):
        found[f"{store}_{name}"] = own.get(name)
        found[f"{store}_extra_{name}"] = own[name] - other[name] if own and other else None
    for model in MODELS:
        name = f"{model}_annual_wear_eur"
        found[f"{store}_baseline_{name}"] = other.get(name) if own else None
        if own and other:
            pairs = zip(ours, theirs, strict=True)
            found[f"{store}_extra_{name}"] = sum(extra_wear_eur(*pair, model, settings) for pair in pairs)
    return found


def _together(stores: Sequence[Wear], settings: AgeingSettings) -> dict[str, float]:
    """Costs add up, the life is the shortest, and the rest are means weighted by capacity."""
    rows, total_kwh = [each.kpis(settings) for each in stores], sum(each.capacity_kwh for each in stores)
    weights, found = [each.capacity_kwh / total_kwh for each in stores], {}
    for name in rows[0] if rows else ():
        values = [row[name] for row in rows]
        if name.endswith("_eur"):
            found[name] = sum(values)
        elif name.endswith("_life_years"):
            found[name] = min(values)
        else:
            found[name] = sum(weight * value for weight, value in zip(weights, values, strict=True))
    return found


def _wear(scenario: Scenario, inputs: Inputs, settings: AgeingSettings) -> SiteWear:
    entries, battery_kwh = scenario.vehicle_list(), scenario.battery.capacity_kwh
    own = [vehicle for vehicle in inputs.vehicles if not entries[vehicle.entry].is_visitors]
    found, numbers = SiteWear([], {}, [vehicle.name for vehicle in own]), Counter[int]()
    if not (own or battery_kwh):
        return found

    def worn(history: History, capacity_kwh: float, eur_per_kwh: float) -> Wear:
        stress, repeats = stress_of(history), 1 / inputs.period.years
        fades = {name: fade(each, stress, settings.temperature_c, repeats) for name, each in MODELS.items()}
        return Wear(stress.full_cycles, stress.mean_soc, fades, capacity_kwh, capacity_kwh * eur_per_kwh)

    case = build_case(scenario, inputs)
    for place, history in histories(case, replay_of(case), range(len(own))):
        if place is not None:
            numbers[entry := own[place].entry] += 1
            capacity_kwh = entries[entry].vehicle.capacity_kwh
            found.vehicles[entry, numbers[entry]] = worn(history, capacity_kwh, settings.vehicle_eur_per_kwh)
        elif battery_kwh:
            found.battery.append(worn(history, battery_kwh, settings.battery_eur_per_kwh))
    return found
