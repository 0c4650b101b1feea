"""A case: all that the engine needs for one run, and what it gives back."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from v2hsim.engine.mode import Rules
from v2hsim.engine.step import Hardware
from v2hsim.engine.stepping import Run, Team
from v2hsim.engine.supply import Supply


@dataclass(frozen=True, eq=False)
class Case:
    supply: Supply
    hardware: Hardware
    rules: Rules
    stays: np.ndarray
    vehicle_start_ws: float

    @property
    def family(self) -> tuple:
        """Equal for cases that can share the outcomes of blocks, and mostly do."""
        return self.supply, self.hardware, self.rules.on_arrival

    @property
    def identity(self) -> tuple:
        """Equal for cases that must give the same result."""
        return self.supply, self.hardware, self.rules, self.stays.tobytes(), self.vehicle_start_ws


def line_up(cases: Sequence[Case]) -> Team:
    """Cases with the same hardware as a team at the start of their period."""
    runs = Run.zeros(len(cases))
    first_stay = 0
    for run, case in zip(runs, cases, strict=True):
        run["hardware"], run["rules"] = case.hardware, case.rules
        at, stay = run["at"], case.stays[0]
        at["vehicle_ws"], at["stay"], at["target_ws"] = case.vehicle_start_ws, first_stay, stay["target_ws"]
        at["at_home"] = stay["arrival_s"] <= case.supply.period.start_s
        at["next_move_s"] = stay["departure_s" if at["at_home"] else "arrival_s"]
        first_stay += len(case.stays)
    return Team(runs, np.concatenate([case.stays for case in cases]))
