"""The systems that `size` tries, each as the settings that make it from the scenario."""

import math
from itertools import product
from typing import Any

import numpy as np
from scipy.optimize import brentq

from v2hsim.grid import QUARTER_S
from v2hsim.inputs.bundle import Inputs
from v2hsim.scenario import Scenario
from v2hsim.timeline import DAY_S, HOUR_S, Floats

Candidate = dict[str, Any]

PV_KWP_PER_MWH = (0, 0.4, 0.8, 1.2, 1.6, 2.0)
"""By the year's demand of load and driving."""
BATTERY_KWH_PER_MWH = (0.5, 1, 2)
"""By the year's load."""
WALLBOX_SHARES = (1 / 3, 2 / 3, 1)
RESERVE_SHARES = (0.5, 1)
C_RATE = 0.5
"""A stationary battery's rating in kW per kWh (LIFT, section 3.3.4)."""
_MAX_PV_KWP = 1000
_RESERVE_MARGIN = 1.25
"""A reserve must hold more than the energy of a peak, since some of it is lost."""


def usual_candidates(scenario: Scenario, inputs: Inputs, pv_can_vary: bool) -> list[Candidate]:
    """Sizes that suit the demand. A device with a quoted price keeps its size."""
    economics, car = scenario.economics, scenario.vehicle
    load_w = _quarter_hours_w(inputs)
    load_mwh = float(load_w.mean()) * 8766 / 1e6
    choices = []
    if pv_can_vary and economics.pv.price_eur is None:
        trips_kwh = 0.0 if inputs.trips is None else inputs.trips.energies_kwh(car.consumption_kwh_per_100km)
        demand_mwh = load_mwh + float(np.sum(trips_kwh)) / inputs.period.years / 1000
        sizes_kwp = [min(_rounded(demand_mwh * ratio), _MAX_PV_KWP) for ratio in PV_KWP_PER_MWH]
        choices.append([{"pv.peak_power_kwp": size_kwp} for size_kwp in sizes_kwp])
    if economics.battery.price_eur is None:
        sizes_kwh = [0, *(_rounded(load_mwh * ratio) for ratio in BATTERY_KWH_PER_MWH)]
        choices.append([each for size_kwh in sizes_kwh for each in _batteries(scenario, size_kwh, load_w)])
    wallbox_prices = economics.wallbox if scenario.wallbox.discharge_w else economics.one_way_wallbox
    if inputs.trips is not None and wallbox_prices.price_eur is None:
        ratings_w = [round(scenario.wallbox.charge_w * share, -2) for share in WALLBOX_SHARES]
        usable_w = [int(rating_w) for rating_w in ratings_w if rating_w >= scenario.wallbox.min_charge_w]
        choices.append([{"wallbox.charge_w": rating_w} for rating_w in usable_w])
    return [{key: value for part in parts for key, value in part.items()} for parts in product(*choices)]


def completed(scenario: Scenario, candidate: Candidate) -> Candidate:
    """The candidate with the keys that follow its sizes, unless the user has set them."""
    sized, follows = scenario.with_settings(candidate), {}
    wallbox, battery = sized.wallbox, sized.battery
    if "wallbox.charge_w" in candidate and "discharge_w" not in wallbox.model_fields_set:
        follows["wallbox.discharge_w"] = round(wallbox.charge_w) if wallbox.discharge_w else 0
    if "battery.capacity_kwh" in candidate:
        follows |= _battery_ratings_w(sized)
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


def _batteries(scenario: Scenario, size_kwh: float, load_w: Floats) -> list[Candidate]:
    """Under a demand charge, a battery is also tried with reserves, each with a limit that it can hold."""
    plain = {"battery.capacity_kwh": size_kwh}
    if not scenario.tariff.demand_eur_per_kw:
        return [plain]
    sized = scenario.with_settings(plain)
    rating_w = sized.with_settings(_battery_ratings_w(sized)).battery.discharge_w
    limits_w = {0.0: scenario.grid.peak_limit_w}
    for reserve_kwh in (size_kwh * share for share in RESERVE_SHARES if size_kwh):
        limit_w = lowest_limit_w(load_w, reserve_kwh / _RESERVE_MARGIN, rating_w)
        limits_w[reserve_kwh] = math.ceil(limit_w / 100) * 100
    return [plain | {"battery.reserve_kwh": kwh, "grid.peak_limit_w": w} for kwh, w in limits_w.items()]


def _battery_ratings_w(scenario: Scenario) -> Candidate:
    """The preset's ratings serve a home. A larger battery needs more."""
    battery = scenario.battery
    return {
        f"battery.{name}": round(max(getattr(battery, name), battery.capacity_kwh * C_RATE * 1000))
        for name in ("charge_w", "discharge_w")
        if name not in battery.model_fields_set
    }


def _quarter_hours_w(inputs: Inputs) -> Floats:
    """Means of one sample a minute, which is close enough for choosing candidates."""
    starts_s = np.arange(inputs.period.start_s, inputs.period.end_s, QUARTER_S)
    times_s = np.minimum(starts_s[:, None] + np.arange(0, QUARTER_S, 60), inputs.period.end_s - 1)
    return inputs.load.at(times_s.ravel()).reshape(times_s.shape).mean(axis=1)


def _rounded(size: float) -> float:
    """To two digits, and to no less than halves."""
    return round(2 * float(f"{size:.2g}")) / 2
