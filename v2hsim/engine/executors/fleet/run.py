"""The state of one fleet simulation."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from v2hsim.core.records import parts_of
from v2hsim.core.stores import Store
from v2hsim.core.timeline import HOUR_S, WS_PER_KWH, Floats
from v2hsim.devices import SUPPLY_ENTRIES
from v2hsim.engine.account import COLUMNS, Account, Peaks, account_of, ledger_table
from v2hsim.engine.case import Case, fill_vehicles
from v2hsim.engine.executors.fleet import loop
from v2hsim.engine.executors.fleet.records import Fleet, FleetStatus, FleetVehicle, StayLog
from v2hsim.engine.executors.fleet.unbroken import forecast_of
from v2hsim.engine.executors.planning import Planning
from v2hsim.engine.samples import columns_of, fleet_columns, with_columns
from v2hsim.engine.window import Window

_MOST_SAMPLES = 2**22
"""Seconds times vehicles that `by_vehicle` holds at once: 64 MB."""


class FleetRun:
    """The state of one fleet simulation. Implements `Executor`."""

    def __init__(self, case: Case) -> None:
        self.cases: Sequence[Case] = [case]
        self._case = case
        count, period, layout = len(case.vehicles), case.supply.period, case.layout
        site, self._vehicles = np.zeros(1, layout.site), FleetVehicle.zeros(count)
        case.fill_site(site)
        self._stays = fill_vehicles(self._vehicles, case.vehicles, period.start_s)
        self._vehicles["booked_s"] = period.start_s
        self._vehicles["for_visitors"] = [vehicle.for_visitors for vehicle in case.vehicles]
        order, repeats = np.zeros(count, np.int64), np.zeros(count + 1, layout.ledger)
        self._state = site, FleetStatus.zeros(1), self._vehicles, order, repeats

        self._logs, self._planning = (
            StayLog.zeros(len(self._stays) + 1),
            Planning([case], site, self._vehicles),
        )
        unbroken, perfect = case.sharing.unbroken, case.sharing.perfect_forecast
        self._forecast_ws = forecast_of(case, self._stays, perfect) if unbroken else np.empty(0)
        months = len(period.month_edges_s) - 1
        self._supply_sums = np.zeros((months, len(SUPPLY_ENTRIES)))
        self._ledgers = np.zeros((months, count + 1), layout.ledger)
        self._peaks = Peaks(period)

    def advance(self, window: Window, supply_sums: Floats, month: int, cache: Any) -> None:
        self._supply_sums[month] += supply_sums
        step = self._stepper(self._state, window, self._logs, self._ledgers[month], self._samples(0, 0))
        self._planning.go_through(window, step)
        self._peaks.read(self._state[0]["meter"], window.end_s)

    def state(self) -> tuple:
        return tuple(part.copy() for part in self._state)

    def columns(self, state: tuple, window: Window, packed: bool) -> dict[str, Floats]:
        own, copies = with_columns(self._case), tuple(part.copy() for part in state)
        ledgers, seconds = np.zeros_like(self._ledgers[0]), window.end_s - window.start_s
        samples, counts, each = sampled = self._samples(seconds, len(own))
        self._stepper(copies, window, self._logs.copy(), ledgers, sampled)(window.start_s, window.end_s)
        by_name = {name: counts[name] for name in counts.dtype.names}
        of_fleet = fleet_columns(self._case, by_name, each["wallbox_w"].T, each["vehicle_ws"].T)
        return columns_of(self._case, window, samples) | of_fleet

    def by_vehicle(
        self, state: tuple, start_s: int, end_s: int, count: int
    ) -> Iterator[tuple[int, dict[str, Floats], np.ndarray]]:
        """Go on from the state at `start_s` in pieces, which are the shorter the more vehicles are sampled.

        Yield each piece's start, the site's series, and a `VehicleSample` by second and vehicle.
        """
        copies, logs = tuple(part.copy() for part in state), self._logs.copy()
        ledgers = np.zeros_like(self._ledgers[0])
        length_s = max(_MOST_SAMPLES // max(count, 1) // HOUR_S, 1) * HOUR_S
        for first_s in range(start_s, end_s, length_s):
            window, _ = self._case.supply.window(first_s, min(first_s + length_s, end_s), by_second=False)
            sampled = self._samples(window.end_s - first_s, count)
            self._stepper(copies, window, logs, ledgers, sampled)(first_s, window.end_s)
            yield first_s, columns_of(self._case, window, sampled.of_site), sampled.of_vehicles

    def _samples(self, rows: int, own: int) -> loop.FleetSamples:
        of_site, counts = np.zeros(rows, self._case.layout.sample), loop.VehicleCounts.zeros(rows)
        return loop.FleetSamples(of_site, counts, loop.VehicleSample.zeros(rows, own))

    def _stepper(
        self, state: tuple, window: Window, logs: Any, ledgers: Any, samples: loop.FleetSamples
    ) -> Callable[[int, int], None]:
        """Return a function that steps the state from one second of the window to another."""
        (site,), (status,), vehicles, order, repeats = state
        start_s, forecast_ws = self._case.supply.period.start_s, self._forecast_ws
        fleet = Fleet(status, vehicles, order, repeats, ledgers, self._stays, logs, forecast_ws, start_s)
        if planner := self._planning.planners[0]:
            return partial(loop.step_fleet_by_plan, site, fleet, planner, window, samples)
        return partial(loop.step_fleet, site, fleet, window, samples)

    def accounts(self) -> list[Account]:
        site, names = self._state[0], [vehicle.name for vehicle in self._case.vehicles]
        stores = [*parts_of(self._vehicles, Store), *parts_of(site, Store)]
        monthly, ends_ws = (
            ledger_table(self._ledgers, self._supply_sums),
            [s["level_ws"].sum() for s in stores],
        )
        account = account_of(self._case, monthly, ends_ws, self._peaks, site)
        totals = pd.DataFrame(ledger_table(self._ledgers.T[:-1]), names, list(COLUMNS))
        by_vehicle = totals.groupby(level=0, sort=False).sum()
        stays, decisions = self._stay_table(names), self._planning.decisions()
        return [replace(account, by_vehicle=by_vehicle, stays=stays, decisions=decisions)]

    def _stay_table(self, names: list[str]) -> pd.DataFrame:
        """Return a row for each stay that began in the period, cut to it."""
        period, logs, vehicles = self._case.supply.period, self._logs[:-1].copy(), self._vehicles
        still_there = vehicles[vehicles["log"]["begun"]]
        logs[still_there["stay"]] = still_there["log"]
        columns = {
            "vehicle": np.repeat(names, [len(each.stays) for each in self._case.vehicles]),
            "arrival_s": self._stays["arrival_s"].clip(period.start_s),
            "departure_s": self._stays["departure_s"].clip(max=period.end_s),
            **{name: logs[name] for name in logs.dtype.names if name.endswith("_s")},
            **{f"{n[:-3]}_kwh": logs[n] / WS_PER_KWH for n in logs.dtype.names if n.endswith("_ws")},
        }
        return pd.DataFrame(columns)[logs["begun"]].reset_index(drop=True)
