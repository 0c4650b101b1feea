"""What an outage meets, step by step: load, sun and the car's trips."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from v2hsim.core.timeline import DAY_S, HOUR_S, Floats
from v2hsim.engine.case import Case
from v2hsim.engine.supply import Supply
from v2hsim.engine.window import LEAD_S
from v2hsim.scenario.outage import OutageSettings


class Course(NamedTuple):
    """A value for each step, from the start of the period until the longest outage after its end."""

    step_s: int
    demand_w: Floats
    """What the stores must deliver. A surplus is negative."""
    at_home: NDArray[np.bool_]
    trip_ws: Floats
    """The energy of the trips that end in this step."""
    target_ws: Floats


def courses(case: Case, settings: OutageSettings, step_s: int) -> tuple[Course, Course]:
    """With PV and without. Past its end, the period begins again. `step_s` divides an hour."""
    period, stays = case.supply.period, case.vehicles[0].stays
    edges_s = np.append(np.arange(period.start_s, period.end_s, step_s), period.end_s)
    steps = len(edges_s) - 1
    cycle = np.arange(steps + settings.longest_h * HOUR_S // step_s) % steps

    # The car comes and goes at the start of the step in which it really does.
    stay = np.searchsorted(stays["departure_s"], edges_s[1:])
    at_home = stays["arrival_s"][stay] < edges_s[1:]
    returns = stays[stays["arrival_s"] > period.start_s]
    trip_ws = np.histogram(returns["arrival_s"], edges_s - 0.5, weights=returns["trip_ws"])[0][cycle]
    if at_home[0] and not at_home[-1]:
        trip_ws[steps::steps] += stays["trip_ws"][stay[-1]]

    car = at_home[cycle], trip_ws, stays["target_ws"][stay][cycle]
    with_pv_w, without_pv_w = _demands_w(case.supply, settings, step_s)
    return Course(step_s, with_pv_w[cycle], *car), Course(step_s, without_pv_w[cycle], *car)


def _demands_w(supply: Supply, settings: OutageSettings, step_s: int) -> Floats:
    """The mean demand in each step: one row with PV, and one with the inverter switched off."""
    pieces = []
    for start_s in range(supply.period.start_s, supply.period.end_s, DAY_S):
        end_s = min(start_s + DAY_S, supply.period.end_s)
        window, _ = supply.window(start_s, end_s)
        usual_w = supply.load.seconds(start_s, end_s)
        load_w = np.minimum(usual_w * settings.load_share, settings.load_limit_w or np.inf)
        with_pv_w = (window.house_w - window.pv_w)[LEAD_S:] - (usual_w - load_w)
        firsts = np.arange(0, end_s - start_s, step_s)
        sums_ws = [np.add.reduceat(power_w, firsts) for power_w in (with_pv_w, load_w + supply.peripherals_w)]
        pieces.append(sums_ws / np.diff(firsts, append=end_s - start_s))
    return np.hstack(pieces)
