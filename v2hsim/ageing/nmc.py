"""Capacity loss of an NMC cell, the Sanyo UR18650E, as a share of its capacity.

Schmalstieg, Käbitz, Ecker and Sauer, Journal of Power Sources 257 (2014) 325. The constants and the voltages
are as BLAST-Lite 1.1 (NREL) gives them.
"""

import numpy as np

from v2hsim.ageing.stress import Cycles, Dwell
from v2hsim.core.timeline import DAY_S, Floats

CALENDAR_EXPONENT = 0.75
CYCLE_EXPONENT = 0.5

_CAPACITY_AH = 2.15
_OPEN_CIRCUIT_V = (3.331, 3.491, 3.581, 3.627, 3.655, 3.697, 3.775, 3.869, 3.965, 4.073, 4.162)
"""From empty to full, in even steps."""


def voltage_v(soc: Floats) -> Floats:
    return np.interp(soc, np.linspace(0, 1, len(_OPEN_CIRCUIT_V)), _OPEN_CIRCUIT_V)


def calendar_loss(dwell: Dwell, temperature_k: float) -> Floats:
    """Return the loss that each interval on its own would cause in a new cell."""
    alpha = (7.543 * voltage_v(dwell.soc) - 23.75) * 1e6 * np.exp(-6976 / temperature_k)
    return alpha * (dwell.duration_s / DAY_S) ** CALENDAR_EXPONENT


def cycle_loss(cycles: Cycles) -> Floats:
    """Return the loss that each cycle on its own would cause in a new cell, at the voltage of its middle."""
    beta = 7.348e-3 * (voltage_v(cycles.mean_soc) - 3.667) ** 2 + 7.6e-4 + 4.081e-3 * cycles.depth
    throughput_ah = 2 * _CAPACITY_AH * cycles.full_cycles
    return beta * throughput_ah**CYCLE_EXPONENT
