"""The list of all control strategies."""

from typing import Any

from v2hsim.core.compiling import compiled_by_type
from v2hsim.engine.control.optimum import OPTIMUM
from v2hsim.engine.control.smart.planner import SMART
from v2hsim.engine.control.strategy import Strategy

V2H = Strategy("v2h", "the car takes surplus and covers deficits.")
ON_ARRIVAL = Strategy(
    "on-arrival", "it charges at full power until full.", charges_on_arrival=True, discharges=False
)
SOLAR = Strategy("solar", "it only takes surplus.", discharges=False, sleep_after_s=60.0)

STRATEGIES = {strategy.name: strategy for strategy in (V2H, ON_ARRIVAL, SOLAR, SMART, OPTIMUM)}


@compiled_by_type(lambda planner, *_: planner.instance_class.update)
def update_plan(planner: Any, site: Any, vehicles: Any, window: Any, now_s: int) -> None:
    """Let a strategy's planner write the `plan` and the trading flags of the battery and of its vehicles.

    Executors call this at the start of each window, at each quarter of an hour, and when a vehicle has moved.
    A planner's own arrays are not part of a run's state, so it must be able to begin anew in any window.
    """
    planner.update(site, vehicles, window, now_s)
