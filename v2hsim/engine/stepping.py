"""Plain stepping: every second in turn. This defines the results; `blocks` only gets them sooner."""

from typing import Any, NamedTuple

from v2hsim.core.compiling import compiled, kernel
from v2hsim.core.records import Record
from v2hsim.engine.ledger import Ledger
from v2hsim.engine.mode import TAPERING, Position, Rules, has, move, next_mode
from v2hsim.engine.state import Hardware, Lag, Window, second_at
from v2hsim.engine.step import step
from v2hsim.grid import Meter, count_import
from v2hsim.vehicle import taper_cut


class Run(Record):
    """A run's parameters and its state."""

    hardware: Hardware
    rules: Rules
    at: Position
    lag: Lag
    meter: Meter


class Team(NamedTuple):
    """Runs with the same hardware, and the stays of all of them, one run after the other."""

    runs: Any
    stays: Any


class Sample(Record):
    """One second of a run. Stored energies are those at its end."""

    wallbox_w: float
    battery_w: float
    grid_w: float
    vehicle_ws: float
    battery_ws: float
    at_home: float


@compiled
def update_mode(run: Run, stays: Any, now_s: int, ledger: Ledger) -> None:
    at = run.at
    if now_s >= at.next_move_s:
        move(run.rules, stays, at, now_s, ledger)
    at.mode = next_mode(run.rules, at, at.vehicle_ws, at.battery_ws, now_s)
    at.orders.taper_cut = taper_cut(run.rules.vehicle, at.vehicle_ws) if has(at.mode, TAPERING) else 0.0


@kernel
def step_through(
    run: Run, stays: Any, window: Window, start_s: int, end_s: int, ledger: Ledger, samples: Any
) -> None:
    """Step from `start_s` to `end_s`. Unless `samples` is empty, it has one per second of the window."""
    at = run.at
    for now_s in range(start_s, end_s):
        update_mode(run, stays, now_s, ledger)
        second = second_at(window, run.hardware.controller, now_s)
        powers = step(run.hardware, at.mode, at.orders, run.lag, second, ledger)
        at.vehicle_ws += powers.vehicle_stored_w
        at.battery_ws += powers.battery_stored_w
        count_import(run.meter, now_s, max(powers.grid_w, 0.0))
        if len(samples):
            sample = samples[now_s - window.start_s]
            sample.wallbox_w, sample.battery_w, sample.grid_w = powers[:3]
            sample.vehicle_ws, sample.battery_ws, sample.at_home = at.vehicle_ws, at.battery_ws, at.at_home
