"""Random numbers for the load and PV generators."""

from enum import IntEnum

import numpy as np

from v2hsim.core.compiling import compiled
from v2hsim.core.timeline import Floats


class Stream(IntEnum):
    """Independent random streams of one seed, so that load and clouds are not correlated."""

    HABITS = 1
    APPLIANCES = 2
    CLOUDS = 3
    LOAD_SECONDS = 4
    PV_SECONDS = 5


def stream_key(seed: int, stream: Stream) -> int:
    """Return the key of one stream of `seed`, for `uniform` or to seed a NumPy generator."""
    return int(np.random.SeedSequence([int(seed) % 2**64, stream]).generate_state(1, np.uint64)[0]) >> 1


@compiled
def uniform(key: int, time_s: int, draw: int) -> float:
    """Return random number `draw` of the time `time_s`, uniform in [0, 1).

    It is a stateless hash (the output function of SplitMix64), so any window of a series can be generated on
    its own, in any thread and on any machine.
    """
    counter = (np.uint64(time_s) << np.uint64(24)) + np.uint64(draw)
    bits = np.uint64(key) + counter * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) / 2.0**53


def correlated_noise(rng: np.random.Generator, count: int, memory_steps: float) -> Floats:
    """Return standard normal noise, interpolated between independent values `memory_steps` apart."""
    position = np.arange(count) / memory_steps + rng.random()
    knot = position.astype(np.int64)
    after = position - knot
    before = 1 - after
    levels = rng.standard_normal(knot[-1] + 2)
    return (before * levels[knot] + after * levels[knot + 1]) / np.sqrt(before**2 + after**2)
