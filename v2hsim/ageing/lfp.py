"""Capacity loss of an LFP cell, the Sony US26650FTC1, as a share of its capacity.

Calendar ageing: Naumann et al., Journal of Energy Storage 17 (2018) 153. Cycles: Naumann, Spingler and
Jossen, Journal of Power Sources 451 (2020) 227666. The constants are as SimSES 1.3 (TU München) gives them.
"""

import numpy as np

from v2hsim.ageing.stress import Cycles, Dwell
from v2hsim.core.timeline import Floats

CALENDAR_EXPONENT = 0.5
CYCLE_EXPONENT = 0.5

_GAS_CONSTANT_J_PER_MOL_K = 8.3144598
_ACTIVATION_J_PER_MOL = 17126.0
_REFERENCE_K = 298.15


def calendar_loss(dwell: Dwell, temperature_k: float) -> Floats:
    """Return the loss that each interval on its own would cause in a new cell."""
    activation_k = _ACTIVATION_J_PER_MOL / _GAS_CONSTANT_J_PER_MOL_K
    arrhenius = np.exp(activation_k * (1 / _REFERENCE_K - 1 / temperature_k))
    by_soc = 2.8575 * (dwell.soc - 0.5) ** 3 + 0.60225
    return 1.2571e-5 * arrhenius * by_soc * dwell.duration_s**CALENDAR_EXPONENT


def cycle_loss(cycles: Cycles) -> Floats:
    """Return the loss that each cycle on its own would cause in a new cell."""
    by_rate = 0.0630 * cycles.c_rate + 0.0971
    by_depth = 4.0253 * (cycles.depth - 0.6) ** 3 + 1.0923
    return by_rate * by_depth * cycles.full_cycles**CYCLE_EXPONENT / 100
