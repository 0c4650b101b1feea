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
def in_grains(energy_ws: float, grain_ws: float = GRAIN_WS) -> float:
    """Round an energy up to whole grains, so that a store that is set to a level is not below it.

    A store that holds more than 9.5 MWh passes a larger power of two as its grain.
    """
    return np.ceil(energy_ws / grain_ws) * grain_ws


@compiled
def store(cells: Cells, dc_w: float) -> tuple[float, float]:
    """The change in stored energy per second, and the cells' loss (Salehi 2024, eq. 2.15)."""
    # The lesser gain is that of the right direction, and is found sooner than by the sign.
    charged, discharged = cells.stored_per_charged, cells.taken_per_discharged
    loss_w = max(dc_w * (1.0 - charged), dc_w * (1.0 - discharged))
    return in_grains(min(dc_w * charged, dc_w * discharged)), loss_w
