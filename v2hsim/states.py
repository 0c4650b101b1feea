"""What the stores of a run held at chosen moments."""

from typing import NamedTuple

import numpy as np

from v2hsim.core.timeline import Floats, Seconds
from v2hsim.engine.case import Case
from v2hsim.engine.replay import Replay


class States(NamedTuple):
    vehicle_soc: Floats
    """While the car is away, that with which it left."""
    battery_soc: Floats


def states_at(case: Case, replay: Replay, times_s: Seconds) -> States:
    """The states of charge as each of these seconds begins. The times ascend, and may include the end."""
    period = case.supply.period
    vehicle_soc = np.full(len(times_s), case.vehicle_start_ws / case.rules.vehicle.capacity_ws)
    states = States(vehicle_soc, np.zeros(len(times_s)))
    for first_s, columns in replay.seconds(period.start_s, period.end_s):
        # A replay gives the state at the end of each second.
        within = slice(*np.searchsorted(times_s, [first_s, first_s + len(columns["at_home"])], side="right"))
        for name, values in states._asdict().items():
            values[within] = columns[name][times_s[within] - 1 - first_s]
    return states
