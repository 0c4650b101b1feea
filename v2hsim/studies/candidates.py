"""The systems that `size` tries, each as the settings that make it from the scenario.

Without --vary, the candidates are all combinations of the sizes below. PV and battery follow the site's
yearly demand, and the wallbox follows the scenario's rating. Under a demand charge, each battery is tried
without a reserve and with each of `RESERVE_SHARES`.

A reserve first gets a peak limit that is estimated from the worst day of load less PV, without vehicles. The
limit is no lower than the mean load, nor than the peak less the battery's rating. `found_limits` then
replaces the estimates of the best candidates.

Unless the user sets them, a wallbox discharges at the rating at which it charges, and a battery's ratings are
`C_RATE` times its capacity, but at least the preset's.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.optimize import brentq

from v2hsim.core.errors import InputError
from v2hsim.core.language import tr
from v2hsim.core.timeline import DAY_S, HOUR_S, Floats, Period, Signal
from v2hsim.grid import QUARTER_S
from v2hsim.heat_pump import HEAT_PUMP, cop
from v2hsim.heat_stores import BUFFER, HOT_WATER
from v2hsim.inputs.bundle import Inputs
from v2hsim.mobility import Visits
from v2hsim.pv import MAX_PEAK_POWER_KWP
from v2hsim.scenario.schema import Scenario
from v2hsim.studies.plan import Setup
from v2hsim.wallbox import wallbox_purchase

Candidate = dict[str, Any]

PEAK_LIMIT = "grid.peak_limit_w"
PV_KWP_PER_MWH = (0, 0.4, 0.8, 1.2, 1.6, 2.0)
"""By the year's demand of load, heating and driving."""
BATTERY_KWH_PER_MWH = (0, 0.5, 1, 2)
"""By the year's load and heating."""
SHAVING_BATTERY_KWH_PER_MWH = (0, 0.1, 0.4, 1)
"""The same under a demand charge, where a small battery can earn the most for its size."""
WALLBOX_SHARES = (1 / 3, 2 / 3, 1)
RESERVE_SHARES = (0.5, 1)
C_RATE = 0.5
"""A stationary battery's rating in kW per kWh (LIFT, section 3.3.4)."""
_HOURS_PER_YEAR = 365.25 * 24
_PV_YIELD_SHARE = 0.9
"""What is counted on behind the inverter, which is often at part load when the demand peaks."""
_RESERVE_MARGIN = 1.25
"""A reserve must hold more than the energy of a peak, since some of it is lost."""
ANNUAL_KEYS = {
    "load": "inputs.annual_load_kwh",
    "space_heat": "heat.space_kwh",
    "hot_water": "heat.hot_water_kwh",
}


class Demand(NamedTuple):
    """The electricity that a site needs, as far as it is known before any simulation."""

    inputs: Inputs
    load_w: Floats
    """With the heat pump's, by quarter of an hour."""
    load_mwh: float
    total_mwh: float
    """With driving, and with what visitors want. Both are of a year."""

    def net_w(self, scenario: Scenario) -> Floats:
        """What the scenario's PV leaves of the load."""
        pv = self.inputs.pv
        pv_w = 0.0 if pv is None else _pv_series_w(pv, self.inputs.period) * _pv_scale(scenario, self.inputs)
        return np.maximum(self.load_w - pv_w, 0)

    @classmethod
    def of(cls, setup: Setup) -> Self:
        scenario = setup.scenario
        # A scenario without PV would bring no PV series to judge the candidates by.
        with_pv = scenario.with_settings({"pv.peak_power_kwp": scenario.pv.size_kwp or 1})
        gathered, inputs = setup.sources.gather(with_pv, setup.profiles[0])
        load_w = _quarter_hours_w(inputs.load, inputs.period) + _heating_w(scenario, inputs)
        load_mwh = float(load_w.mean()) * _HOURS_PER_YEAR / 1e6
        driving_kwh = 0.0
        for (_, _, journeys), entry in zip(inputs.vehicles, inputs.entries(gathered), strict=True):
            if isinstance(journeys, Visits):
                driving_kwh += float(np.nansum(np.minimum(journeys.wanted_kwh, entry.vehicle.capacity_kwh)))
            else:
                car = entry.vehicle if scenario.vehicles else scenario.vehicle
                driving_kwh += float(journeys.energies_kwh(car.consumption_kwh_per_100km).sum())
        return cls(inputs, load_w, load_mwh, load_mwh + driving_kwh / inputs.period.years / 1000)


def with_margin(setup: Setup, margin: float) -> Scenario:
    """The scenario with its load and its demands for heat raised by this share."""
    scenario, settings = setup.scenario, {}

    def energy_kwh(kind: str, scaled: Candidate) -> float:
        signal = getattr(setup.sources.gather(scenario.with_settings(scaled), setup.profiles[0])[1], kind)
        return signal.energy_kwh if signal else 0.0

    for kind, key in ANNUAL_KEYS.items():
        if found_kwh := energy_kwh(kind, {}):
            # Where the key is not set, its value is the one that would leave the series as it is.
            annual_kwh = scenario[key] or 1000 * found_kwh / energy_kwh(kind, {key: 1000})
            settings[key] = float(f"{annual_kwh * (1 + margin):.6g}")
    return scenario.with_settings(settings)


def can_resize_pv(scenario: Scenario, inputs: Inputs) -> bool:
    has_known_size = inputs.pv_quantity == "pv_dc_w_per_kwp" or scenario.pv.source_peak_power_kwp
    return bool(has_known_size) and scenario.economics.pv.price_eur is None


def usual_candidates(setup: Setup, max_pv_kwp: float | None = None) -> list[Candidate]:
    """Sizes that suit the demand. A device with a quoted price keeps its size, as does an entry's wallbox."""
    scenario, demand = setup.scenario, Demand.of(setup)
    inputs, candidates = demand.inputs, []
    for pv in _pv_sizes(scenario, inputs, demand.total_mwh, max_pv_kwp or MAX_PEAK_POWER_KWP):
        net_w = demand.net_w(scenario.with_settings(pv))
        stores = product(_batteries(scenario, demand.load_mwh, net_w), _wallboxes(scenario, inputs))
        candidates += [pv | battery | wallbox for battery, wallbox in stores]
    if len(candidates) < 2:
        raise InputError(tr("Nothing is left to size. Remove a price_eur from [economics], or give --vary."))
    return candidates


def with_estimated_limits(setup: Setup, chosen: list[Candidate]) -> list[Candidate]:
    """Under a demand charge, give each battery's reserve a peak limit, unless there is one already."""
    scenario = setup.scenario
    if PEAK_LIMIT in chosen[0] or scenario.grid.peak_limit_w is not None:
        return chosen
    systems = [scenario.with_settings(with_dependent_keys(scenario, each)) for each in chosen]
    reserves_kwh = [
        min(each.battery.reserve_kwh, each.battery.capacity_kwh) * each.tariff.has_demand_charge
        for each in systems
    ]
    if not any(reserves_kwh):
        return chosen
    demand = Demand.of(setup)
    limits_w = [
        _estimated_limit_w(demand.net_w(system), kwh, system.battery.discharge_w) if kwh else None
        for system, kwh in zip(systems, reserves_kwh, strict=True)
    ]
    return [each | {PEAK_LIMIT: limit_w} for each, limit_w in zip(chosen, limits_w, strict=True)]


def completed(scenario: Scenario, chosen: Sequence[Candidate], most_w: float = math.inf) -> list[Candidate]:
    """Each candidate once, with the keys that follow its sizes wherever those leave the scenario's value."""
    full = [with_dependent_keys(scenario, candidate, most_w) for candidate in chosen]
    keys = [key for key in full[0] if key in chosen[0] or any(each[key] != scenario[key] for each in full)]
    shortened = ({key: each[key] for key in keys} for each in full)
    return list({repr(each): each for each in shortened}.values())


def with_dependent_keys(scenario: Scenario, candidate: Candidate, most_w: float = math.inf) -> Candidate:
    """The candidate with the keys that follow its sizes, unless the user has set them.

    A battery's ratings grow with its capacity up to `most_w`.
    """
    sized = scenario.with_settings(candidate)
    follows: Candidate = {}
    wallbox, battery = sized.wallbox, sized.battery
    if "wallbox.charge_w" in candidate and "discharge_w" not in wallbox.model_fields_set:
        follows["wallbox.discharge_w"] = round(wallbox.charge_w) if wallbox.discharge_w else 0
    if "battery.capacity_kwh" in candidate:
        follows |= _battery_ratings_w(sized, most_w)
    if "battery.reserve_kwh" in candidate:
        follows["battery.reserve_kwh"] = min(battery.reserve_kwh, battery.capacity_kwh)
    return candidate | follows


def lowest_limit_w(load_w: Floats, energy_kwh: float, rating_w: float) -> float:
    """The lowest limit that the load, by quarter of an hour, exceeds by at most this energy on any day."""
    day_starts = np.arange(0, len(load_w), DAY_S // QUARTER_S)

    def missing_kwh(limit_w: float) -> float:
        worst_w = np.add.reduceat(np.maximum(load_w - limit_w, 0), day_starts).max()
        return float(worst_w) * QUARTER_S / HOUR_S / 1000 - energy_kwh

    floor_w = max(load_w.max() - rating_w, load_w.mean())
    return float(floor_w if missing_kwh(floor_w) <= 0 else brentq(missing_kwh, floor_w, load_w.max()))


def _pv_sizes(scenario: Scenario, inputs: Inputs, demand_mwh: float, most_kwp: float) -> list[Candidate]:
    if not can_resize_pv(scenario, inputs):
        return [{}]
    return [{"pv.peak_power_kwp": min(_rounded(demand_mwh * ratio), most_kwp)} for ratio in PV_KWP_PER_MWH]


def _heating_w(scenario: Scenario, inputs: Inputs) -> Floats | float:
    """What a heat pump would draw by quarter of an hour if it followed the demand."""
    if not (inputs.air_temperature and HEAT_PUMP.setup and (setup := HEAT_PUMP.setup(scenario, inputs))):
        return 0.0
    pump, period = setup.hardware, inputs.period
    air_c, drawn_w = _quarter_hours_w(inputs.air_temperature, period), pump.standby_w
    for store, demand, loss_w in (
        (HOT_WATER, inputs.hot_water, scenario.hot_water.loss_w),
        (BUFFER, inputs.space_heat, scenario.buffer.loss_w),
    ):
        if demand:
            cops = np.array([cop(pump, store, each, False) for each in air_c.tolist()])
            drawn_w += (_quarter_hours_w(demand, period) + loss_w) / cops
    return drawn_w


def _pv_scale(scenario: Scenario, inputs: Inputs) -> float:
    """From the PV series to AC power, roughly."""
    pv = scenario.pv
    source_kwp = 1.0 if inputs.pv_quantity == "pv_dc_w_per_kwp" else pv.source_peak_power_kwp or pv.size_kwp
    return pv.size_kwp and pv.size_kwp / source_kwp * _PV_YIELD_SHARE


def _wallboxes(scenario: Scenario, inputs: Inputs) -> list[Candidate]:
    wallbox = scenario.wallbox
    prices = getattr(scenario.economics, wallbox_purchase(wallbox, scenario.economics).kind)
    is_the_entrys_own = any(entry.wallbox.model_fields_set for entry in scenario.vehicles)
    if not inputs.has_vehicles or is_the_entrys_own or prices.price_eur is not None:
        return [{}]
    ratings_w = [int(round(wallbox.charge_w * share, -2)) for share in WALLBOX_SHARES]
    return [{"wallbox.charge_w": each} for each in ratings_w if each >= wallbox.min_charge_w] or [{}]


def _batteries(scenario: Scenario, load_mwh: float, net_w: Floats) -> list[Candidate]:
    if scenario.economics.battery.price_eur is not None:
        return [{}]
    if not scenario.tariff.has_demand_charge:
        return [{"battery.capacity_kwh": _rounded(load_mwh * ratio)} for ratio in BATTERY_KWH_PER_MWH]
    sizes_kwh = [_rounded(load_mwh * ratio) for ratio in SHAVING_BATTERY_KWH_PER_MWH]
    return [each for size_kwh in sizes_kwh for each in _with_reserves(scenario, size_kwh, net_w)]


def _with_reserves(scenario: Scenario, size_kwh: float, net_w: Floats) -> list[Candidate]:
    """A battery without a reserve, and with each reserve at a limit that it can hold."""
    plain = {"battery.capacity_kwh": size_kwh}
    sized = scenario.with_settings(plain)
    rating_w = sized.with_settings(_battery_ratings_w(sized)).battery.discharge_w
    limits_w = {0.0: scenario.grid.peak_limit_w}
    for reserve_kwh in (size_kwh * share for share in RESERVE_SHARES if size_kwh):
        limits_w[reserve_kwh] = _estimated_limit_w(net_w, reserve_kwh, rating_w)
    return [plain | {"battery.reserve_kwh": kwh, PEAK_LIMIT: w} for kwh, w in limits_w.items()]


def _estimated_limit_w(net_w: Floats, reserve_kwh: float, rating_w: float) -> int:
    return math.ceil(lowest_limit_w(net_w, reserve_kwh / _RESERVE_MARGIN, rating_w) / 100) * 100


def _battery_ratings_w(scenario: Scenario, most_w: float = math.inf) -> Candidate:
    """The preset's ratings serve a home. A larger battery needs more."""
    battery = scenario.battery
    return {
        f"battery.{name}": round(
            max(getattr(battery, name), min(battery.capacity_kwh * C_RATE * 1000, most_w))
        )
        for name in ("charge_w", "discharge_w")
        if battery.is_left_at_default_rating and name not in battery.model_fields_set
    }


def _quarter_hours_w(signal: Signal, period: Period) -> Floats:
    """Means of one sample a minute, which is close enough for choosing candidates."""
    starts_s = np.arange(period.start_s, period.end_s, QUARTER_S)
    times_s = np.minimum(starts_s[:, None] + np.arange(0, QUARTER_S, 60), period.end_s - 1)
    return signal.at(times_s.ravel()).reshape(times_s.shape).mean(axis=1)


_pv_series_w = lru_cache(maxsize=1)(_quarter_hours_w)


def _rounded(size: float) -> float:
    """To two digits, and to no less than halves."""
    return round(2 * float(f"{size:.2g}")) / 2
