"""What the stores of a run held at chosen moments."""

import numpy as np

from v2hsim.core.timeline import Floats, Seconds
from v2hsim.engine.case import Case
from v2hsim.engine.replay import Replay


def states_at(case: Case, replay: Replay, times_s: Seconds) -> dict[str, Floats]:
    """Return each store's state of charge as these seconds begin. They ascend, and may include the end.

    A vehicle that is away keeps the state with which it left.
    """
    period = case.supply.period
    states = {
        name: np.full(len(times_s), level_ws / (case.capacities_ws[name] or np.inf))
        for name, level_ws in case.start_levels_ws.items()
    }
    for first_s, columns in replay.seconds(period.start_s, period.end_s):
        # A replay gives the state at the end of each second.
        within = slice(*np.searchsorted(times_s, [first_s, first_s + len(columns["at_home"])], side="right"))
        for name, values in states.items():
            values[within] = columns[f"{name}_soc"][times_s[within] - 1 - first_s]
    return states
