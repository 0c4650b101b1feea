"""What a stretch of seconds does to any run whose mode holds throughout."""

from v2hsim.core.compiling import compiled, kernel
from v2hsim.core.records import Record
from v2hsim.engine.ledger import Ledger, add, clear
from v2hsim.engine.mode import ACTING, next_mode
from v2hsim.engine.state import Lag, Window, same_lag, second_at
from v2hsim.engine.step import step
from v2hsim.engine.stepping import Run
from v2hsim.grid import count_import


class Change(Record):
    """Of a stored energy: in all, and at its extremes."""

    total_ws: float
    lowest_ws: float
    highest_ws: float


class Outcome(Record):
    """Of a stretch, for one way of entering it."""

    mode: int
    entry: Lag
    exit: Lag
    vehicle: Change
    battery: Change
    imported_ws: float
    ledger: Ledger


@compiled
def fits(outcome: Outcome, run: Run) -> bool:
    return outcome.mode == run.at.mode & ACTING and same_lag(outcome.entry, run.lag)


@kernel
def work_out(run: Run, window: Window, start_s: int, end_s: int, outcome: Outcome, spare: Outcome) -> None:
    """Step through a stretch as if the run's mode held. The run itself stays as it is.

    Coarse inputs are held for many seconds. Once the devices have come to rest on them, each further
    second is the same as the last, so it is stepped once, into `spare`, and counted as often as it occurs.
    """
    hardware, orders, lag = run.hardware, run.at.orders, outcome.exit
    mode = outcome.mode = run.at.mode & ACTING
    outcome.entry = outcome.exit = run.lag
    clear(outcome.ledger)
    vehicle = battery = (0.0, 0.0, 0.0)
    imported_ws, now_s, at_rest = 0.0, start_s, False
    second = second_at(window, hardware.controller, now_s)
    while now_s < end_s:
        alike = 0
        while (
            at_rest
            and now_s + alike < end_s
            and second_at(window, hardware.controller, now_s + alike) == second
        ):
            alike += 1
        if alike > 1:
            clear(spare.ledger)
        else:
            alike, second = 1, second_at(window, hardware.controller, now_s)
        spare.entry = lag
        powers = step(hardware, mode, orders, lag, second, spare.ledger if alike > 1 else outcome.ledger)
        if alike > 1:
            add(outcome.ledger, spare.ledger, alike)
        at_rest = same_lag(spare.entry, lag)
        imported_ws += max(powers.grid_w, 0.0) * alike
        vehicle = _track(vehicle, powers.vehicle_stored_w * alike)
        battery = _track(battery, powers.battery_stored_w * alike)
        now_s += alike
    outcome.vehicle.total_ws, outcome.vehicle.lowest_ws, outcome.vehicle.highest_ws = vehicle
    outcome.battery.total_ws, outcome.battery.lowest_ws, outcome.battery.highest_ws = battery
    outcome.imported_ws = imported_ws


@compiled
def _track(change: tuple[float, float, float], stored_ws: float) -> tuple[float, float, float]:
    total_ws = change[0] + stored_ws
    return total_ws, min(change[1], total_ws), max(change[2], total_ws)


@compiled
def take_over(run: Run, outcome: Outcome, start_s: int, end_s: int, ledger: Ledger) -> bool:
    """Move the run to the end of the stretch, unless its mode might change on the way or at the end."""
    at, vehicle, battery = run.at, outcome.vehicle, outcome.battery
    lowest = next_mode(
        run.rules, at, at.vehicle_ws + vehicle.lowest_ws, at.battery_ws + battery.lowest_ws, end_s
    )
    highest = next_mode(
        run.rules, at, at.vehicle_ws + vehicle.highest_ws, at.battery_ws + battery.highest_ws, end_s
    )
    if lowest != at.mode or highest != at.mode:
        return False
    at.vehicle_ws += vehicle.total_ws
    at.battery_ws += battery.total_ws
    run.lag = outcome.exit
    count_import(run.meter, start_s, outcome.imported_ws)
    add(ledger, outcome.ledger, 1)
    return True
