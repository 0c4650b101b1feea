"""The list of all control strategies."""

from typing import Any

from v2hsim.core.compiling import compiled, compiled_by_type
from v2hsim.engine.control.optimum import OPTIMUM
from v2hsim.engine.control.smart.planner import SMART
from v2hsim.engine.control.strategy import Strategy
from v2hsim.grid import QUARTER_S

V2H = Strategy("v2h", "the car charges from the PV surplus, and supplies the house when PV is short.")
ON_ARRIVAL = Strategy(
    "on-arrival",
    "the car charges at full power as soon as it is home.",
    charges_on_arrival=True,
    discharges=False,
)
SOLAR = Strategy(
    "solar", "the car charges from the PV surplus and never discharges.", discharges=False, sleep_after_s=60.0
)

STRATEGIES = {strategy.name: strategy for strategy in (V2H, ON_ARRIVAL, SOLAR, SMART, OPTIMUM)}


@compiled_by_type(lambda planner, *_: planner.instance_class.update)
def update_plan(planner: Any, site: Any, vehicles: Any, window: Any, now_s: int) -> None:
    """Let a strategy's planner write the `plan` and the trading flags of the battery and of its vehicles.

    Executors call this at the start of each window, at each `next_update_s`, and when a vehicle has moved.
    A planner's own arrays are not part of a run's state, so it must be able to begin anew in any window.
    """
    planner.update(site, vehicles, window, now_s)


@compiled_by_type(lambda planner, _: getattr(planner.instance_class, "next_update_s", _next_quarter_s))
def _next_own_update_s(planner: Any, now_s: int) -> int:
    return planner.next_update_s(now_s)


def _next_quarter_s(planner: Any, now_s: int) -> int:
    return (now_s // QUARTER_S + 1) * QUARTER_S


@compiled
def next_update_s(planner: Any, now_s: int) -> int:
    """Return the next quarter of an hour, or an earlier time if the planner's `next_update_s` names one."""
    return min(_next_own_update_s(planner, now_s), (now_s // QUARTER_S + 1) * QUARTER_S)
