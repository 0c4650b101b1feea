"""What the cells of the car and of the home battery have in common. Stored energy is in Ws."""

from typing import NamedTuple

import numpy as np

from v2hsim.core.compiling import compiled

GRAIN_WS = 2.0**-18
"""Stored energy is a whole number of these. Up to 9.5 MWh its sums are then exact in any order, so a store
meets a threshold in the same second, whether it is stepped there or gets there by blocks."""


class Cells(NamedTuple):
    """The round trip's loss, split evenly between charging and discharging."""

    stored_per_charged: float
    taken_per_discharged: float

    @classmethod
    def of(cls, round_trip_efficiency: float) -> "Cells":
        return cls(round_trip_efficiency**0.5, round_trip_efficiency**-0.5)


@compiled
def in_grains(energy_ws: float) -> float:
    """Rounded up, so that a store that is set to a level is not below it."""
    return np.ceil(energy_ws / GRAIN_WS) * GRAIN_WS


@compiled
def store(cells: Cells, dc_w: float) -> tuple[float, float]:
    """The change in stored energy per second, and the cells' loss (Salehi 2024, eq. 2.15)."""
    factor = cells.stored_per_charged if dc_w > 0 else cells.taken_per_discharged
    return in_grains(dc_w * factor), dc_w * (1.0 - factor)


@compiled
def is_full(was_full: bool, energy_ws: float, full_ws: float, recharge_ws: float) -> bool:
    """A store that has reached `full_ws` counts as full until it falls below `recharge_ws`."""
    return energy_ws >= (recharge_ws if was_full else full_ws)
