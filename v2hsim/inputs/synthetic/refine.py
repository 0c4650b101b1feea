"""Add synthetic one-second detail to coarse load and PV series, preserving each interval's energy.

The first stage computes and stores values of about a minute. The second (`detail`) generates seconds on
demand. docs/explanation/validation.md compares the result with measurements.
"""

from collections.abc import Callable
from functools import partial
from typing import Literal

import numpy as np

from v2hsim.core.timeline import Floats, Signal
from v2hsim.inputs.synthetic.detail import DetailedSignal
from v2hsim.inputs.synthetic.refine_appliances import Appliances, switch_appliances
from v2hsim.inputs.synthetic.refine_clouds import Clouds, pass_clouds

MINUTE_S = 60


def refine_load(signal: Signal, seed: int, model: Appliances | None = None) -> Signal:
    """Return a gapless load in W with appliance switching added within its intervals."""
    return _refine(signal, "load", seed, partial(switch_appliances, seed=seed, model=model or Appliances()))


def refine_pv(signal: Signal, seed: int, model: Clouds | None = None) -> Signal:
    """Return gapless PV power, in any unit, with passing clouds added within its intervals."""
    return _refine(signal, "pv", seed, partial(pass_clouds, seed=seed, model=model or Clouds()))


def _refine(
    signal: Signal, kind: Literal["load", "pv"], seed: int, first_stage: Callable[[Signal, int], Floats]
) -> Signal:
    if signal.step_s == 1 or not len(signal.values):
        return signal
    if not np.isfinite(signal.values).all():
        raise ValueError("gaps must be filled before a signal is refined")
    step_s = _step_near_a_minute_s(signal.step_s)
    values = np.asarray(signal.values, np.float64)
    if step_s < signal.step_s:
        # A negative interval, such as an inverter's draw at night, is held as it is.
        held = np.repeat(np.minimum(values, 0), signal.step_s // step_s)
        values = held + first_stage(Signal(signal.start_s, signal.step_s, np.maximum(values, 0)), step_s)
    return DetailedSignal(signal.start_s, step_s, values, kind, seed)


def _step_near_a_minute_s(coarse_s: int) -> int:
    """Return the divisor of `coarse_s` nearest to a minute. A divisor keeps each interval's energy."""
    divisors = [step_s for step_s in range(1, 3 * MINUTE_S) if coarse_s % step_s == 0]
    return min(divisors, key=lambda step_s: max(step_s / MINUTE_S, MINUTE_S / step_s))
