"""The linear programme. Whatever the engine can do second by second satisfies every constraint here.

It relaxes the model as follows:

- Stores run at their best efficiency, the car's draw included. A car that supplies the house is held to the
  best efficiency up to that interval's largest deficit. All of a store's losses are booked as its
  converter's.
- A DC-coupled battery pays none of the bridge's loss in an interval with PV, and saves the most of it that it
  could.
- There is no standby, lag, minimum power, taper or reserve, and with at most one car no import limit.
- There is no safety range and no target, so the car may spend the energy that it starts with.
- Stores may sell to the grid and waste energy. The car may bring home energy that it bought in public, and
  may sell at its rating while it also supplies the house.
- The export limit holds for the mean of each interval. Only a surplus beyond it is curtailed.
- Vehicles share their charge points by time, and may charge each other.

Import can only go to the house or a store, so the bound stays finite when import is cheaper than export.
"""

from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from v2hsim.battery import ac_limits_w, battery_gain_w
from v2hsim.core.converter import NO_LOSS
from v2hsim.core.timeline import WS_PER_KWH, Floats
from v2hsim.engine.case import Case
from v2hsim.engine.control.optimum.bill import NETTED, add_grid, netted_eur
from v2hsim.engine.control.optimum.intervals import TimeGrid
from v2hsim.engine.control.optimum.linear import Programme, change
from v2hsim.engine.control.optimum.stores import best_efficiency, limits_w, one_step_kwh
from v2hsim.engine.control.optimum.vehicles import add_vehicles, of_all
from v2hsim.inverter import Inverter

_MOST_DESCENTS, _MOST_DESCENTS_IF_LONG, _LONG_DAYS = 5, 2, 100
"""Each takes as long as the first solution."""
_LEAST_GAIN_SHARE = 1e-3
"""Of what the house's load would cost from the grid. A descent that gains less is the last."""
_MIXING_SHARES = np.linspace(0, 1, 101).tolist()
_LOSSLESS_BRIDGE = Inverter(np.inf, np.inf, NO_LOSS, 0.0)


class Solution(NamedTuple):
    """The optimum's energies in kWh for each interval; `car_N` and `battery` are stored at its end."""

    amounts: Mapping[str, Floats]
    car_efficiency: Floats
    battery_efficiency: Any
    """Both efficiencies are those of charging. There is one for each vehicle, and for each interval
    of a DC-coupled battery."""
    other_eur: float
    """The cost of all but import and export."""


def solve(case: Case, time: TimeGrid) -> Solution:
    assert case.foresight
    solution = _solve_once(case, time, {"imported": time.deficit_kwh, "exported": time.surplus_kwh})
    if case.foresight.tariff.net_metering != "none" and any(case.supply.prices):
        return _descend(case, time, solution)
    return solution


def _descend(case: Case, time: TimeGrid, solution: Solution) -> Solution:
    """Lower a bill that is not linear by the method of Frank and Wolfe.

    A solution for the bill's slopes at the last one may overshoot by far. Any mix of the two is feasible,
    and the cheapest is kept.
    """

    def cost_eur(each: Solution) -> float:
        return each.other_eur + netted_eur(case, time, each.amounts["imported"], each.amounts["exported"])

    least_gain_eur = _LEAST_GAIN_SHARE * float(time.house_kwh @ abs(time.import_eur_per_kwh))
    for _ in range(_MOST_DESCENTS_IF_LONG if case.supply.period.days > _LONG_DAYS else _MOST_DESCENTS):
        before_eur, target = cost_eur(solution), _solve_once(case, time, solution.amounts)
        solution = min((_mixed(solution, target, share) for share in _MIXING_SHARES), key=cost_eur)
        if before_eur - cost_eur(solution) <= least_gain_eur:
            break
    return solution


def _mixed(first: Solution, second: Solution, share: float) -> Solution:
    amounts = {name: each + share * (second.amounts[name] - each) for name, each in first.amounts.items()}
    other_eur = first.other_eur + share * (second.other_eur - first.other_eur)
    return first._replace(amounts=amounts, other_eur=other_eur)


def _solve_once(case: Case, time: TimeGrid, guess: Mapping[str, Floats]) -> Solution:
    assert case.foresight
    programme, tariff = Programme(len(time.month)), case.foresight.tariff
    add_grid(programme, case, time, _export_limit_w(case, time), guess)
    car_efficiency = add_vehicles(programme, case, time)
    battery_efficiency = _add_battery(programme, case, time)
    into_stores: dict[str, Any] = {**of_all(case, car_in=-1), "battery_in": -1}
    out_of_stores: dict[str, Any] = {**of_all(case, car_to_house=1, car_beyond=1), "battery_out": 1}
    net_kwh = time.deficit_kwh - time.surplus_kwh
    programme.require(net_kwh, True, imported=1, exported=-1, curtailed=-1, **into_stores, **out_of_stores)
    # A surplus in one second cannot cover a deficit in another, unless it goes through a store.
    programme.require(-time.deficit_kwh, imported=-1, **of_all(case, car_to_house=-1), battery_out=-1)
    # Only house and stores can take import. That keeps the bound finite where import is cheaper than export.
    is_cheaper = time.import_eur_per_kwh <= time.export_eur_per_kwh + tariff.self_consumption_eur_per_kwh
    is_cheaper |= tariff.net_metering != "none"
    programme.require(time.deficit_kwh, False, is_cheaper, imported=1, **into_stores)
    if not case.controller.battery_feeds_cars:
        programme.require(time.deficit_kwh, battery_out=1, exported=-1)
    amounts = programme.solve()
    other_eur = sum(cost for name, cost in programme.costs(amounts).items() if name not in NETTED)
    return Solution(amounts, car_efficiency, battery_efficiency, other_eur)


def _export_limit_w(case: Case, time: TimeGrid) -> float:
    """A limit out of reach is left out, so that the solver picks the same of equally cheap solutions."""
    converters = *(car.wallbox.converter for car in case.vehicles), case.devices["battery"].hardware.converter
    most_w = time.largest_surplus_w.max() + sum(limits_w(each, time)[1] for each in converters)
    return np.inf if case.grid.export_limit_w > most_w else case.grid.export_limit_w


def _add_battery(programme: Programme, case: Case, time: TimeGrid) -> Any:
    battery = case.devices["battery"].hardware
    gain_w = partial(battery_gain_w, battery)
    charge_w, discharge_w = limits_w(battery.converter, time) if battery.present else (0.0, 0.0)
    # From the AC side, a DC-coupled battery takes the bridge's loss on top of its own rating.
    ac_charge_w = min(ac_limits_w(battery, 0.0)[0], 2 * charge_w) if time.dc_side else charge_w
    stored, given = best_efficiency(gain_w, ac_charge_w)[-1], best_efficiency(gain_w, -discharge_w)[-1]
    step_kwh = one_step_kwh(gain_w, charge_w, discharge_w) * battery.present
    kwh_per_w, count = time.duration_s / WS_PER_KWH, len(time.month)
    most_w = np.where(time.dc_side.largest_w > 0, charge_w, ac_charge_w) if time.dc_side else charge_w
    programme.add("battery_in", high=most_w * kwh_per_w)
    programme.add("battery_out", high=discharge_w * kwh_per_w, cost=case.battery_wear_eur_per_kwh)
    programme.add("battery", -step_kwh, case.capacities_ws["battery"] / WS_PER_KWH + step_kwh)
    gains: dict[str, Any] = {}
    if time.dc_side:
        # In an interval with any PV, the bound takes the PV to pay all of the bridge's loss.
        by_day = partial(battery_gain_w, battery._replace(bridge=_LOSSLESS_BRIDGE), pv_dc_w=1.0)
        is_day = time.dc_side.largest_w > 0
        stored = np.where(is_day, best_efficiency(by_day, charge_w)[-1], stored)
        given = np.where(is_day, best_efficiency(by_day, -discharge_w)[-1], given)
        _add_dc_side(programme, case, time, most_w * kwh_per_w)
        gains["battery_dc"] = -stored
    if battery.present:
        gains |= {"battery_in": -stored, "battery_out": 1 / given}
        programme.require(np.zeros(count), battery=change(count), **gains)
    return stored


def _add_dc_side(programme: Programme, case: Case, time: TimeGrid, most_kwh: Floats) -> None:
    """`battery_dc` is the PV that the battery gains beyond the AC power that it displaces."""
    assert case.foresight and time.dc_side
    pv, bridge = time.dc_side, case.devices["battery"].hardware.bridge
    quadratic_w, linear_w, _, rating_w = bridge.curve
    # The share that the bridge loses of its last watt, where that is highest.
    slope = np.clip((linear_w + 2 * max(quadratic_w, 0) * pv.largest_w / rating_w) / rating_w, 0, 0.5)
    programme.add("battery_dc", high=pv.lost_kwh, cost=case.foresight.tariff.self_consumption_eur_per_kwh)
    programme.require(pv.clipped_kwh, battery_dc=1, battery_in=-slope / (1 - slope))
    programme.require(most_kwh, False, pv.largest_w > 0, battery_in=1, battery_dc=1)
    if bridge.output_limit_w < np.inf:
        rated_kwh = bridge.output_limit_w * time.duration_s / WS_PER_KWH
        programme.require(np.maximum(rated_kwh - pv.ac_kwh, 0), battery_out=1, battery_in=-1)
        programme.require(rated_kwh + pv.ac_kwh, battery_in=1)
