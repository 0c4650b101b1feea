"""The state of one fleet's run. To the driver and to replays it is what a squad is."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from v2hsim.core.records import Record
from v2hsim.core.timeline import WS_PER_KWH, Floats
from v2hsim.engine.account import COLUMNS, SUPPLY_ENTRIES, Account, in_kwh
from v2hsim.engine.case import Case, line_up
from v2hsim.engine.fleet.loop import Headcount, step_site
from v2hsim.engine.fleet.records import Car, Park, Site, Visit
from v2hsim.engine.fleet.unbroken import forecast_of
from v2hsim.engine.ledger import Ledger
from v2hsim.engine.samples import columns_of
from v2hsim.engine.smart import Planner, brief
from v2hsim.engine.state import Window
from v2hsim.engine.stepping import Sample
from v2hsim.grid import QUARTER_S

MOST_COLUMNS = 12
"""In a fleet of at most this many vehicles, each gets its own columns in the series."""


class _Own(Record):
    wallbox_w: float
    vehicle_ws: float


class Convoy:
    def __init__(self, case: Case) -> None:
        assert case.fleet
        self.cases, self._case, self._fleet = [case], case, case.fleet
        cars, period = case.fleet.cars, case.supply.period
        runs, stays = line_up(cars)
        self._site, self._cars = Site.zeros(1), Car.zeros(len(cars))
        self._site["sharing"], self._site["run"] = case.fleet.sharing, line_up([case]).runs
        self._cars["run"], self._cars["since_s"] = runs, period.start_s
        self._cars["for_visitors"] = [case.fleet.parties[party].visitors for party in case.fleet.party_of]
        # The last visit stays blank, to begin the others from.
        self._order, self._stays, self._visits = (
            np.zeros(len(cars), np.int64),
            stays,
            Visit.zeros(len(stays) + 1),
        )
        sharing = case.fleet.sharing
        self._forecast_ws = (
            forecast_of(case, stays, sharing.perfect_forecast) if sharing.unbroken else np.empty(0)
        )
        self._planners = {n: Planner.of(car, 1 / len(cars)) for n, car in enumerate(cars) if car.foresight}
        months = len(period.month_edges_s) - 1
        self._supply_sums = np.zeros((months, len(SUPPLY_ENTRIES)))
        self._ledgers = Ledger.zeros(months, len(cars) + 1)

    def advance(self, window: Window, supply_sums: Floats, month: int, memo: Any) -> None:
        self._supply_sums[month] += supply_sums
        self._step((self._site, self._cars, self._order), window, self._visits, self._ledgers[month], 0, 0)

    def state(self) -> tuple:
        return self._site.copy(), self._cars.copy(), self._order.copy()

    def columns(self, state: tuple, window: Window) -> dict[str, Floats]:
        """Each second of the window, from the state at its start."""
        fleet = self._fleet
        own = [] if len(fleet.parties) > MOST_COLUMNS else [p for p in fleet.parties if not p.visitors]
        ledgers, copies = Ledger.zeros(len(fleet.cars) + 1), tuple(part.copy() for part in state)
        seconds = window.end_s - window.start_s
        samples, heads, each = self._step(copies, window, self._visits.copy(), ledgers, seconds, len(own))
        capacities_ws = [car.rules.vehicle.capacity_ws for car in fleet.cars]
        columns = columns_of(self._case, window, samples) | {
            "vehicle_soc": samples["vehicle_ws"] / sum(capacities_ws)
        }
        columns |= {f"vehicles_{name}": heads[name] for name in heads.dtype.names}
        for number, party in enumerate(own):
            columns[f"{party.name}.wallbox_w"] = each[:, number]["wallbox_w"]
            columns[f"{party.name}.vehicle_soc"] = each[:, number]["vehicle_ws"] / capacities_ws[number]
        return columns

    def _step(self, state: tuple, window: Window, visits: Any, ledgers: Any, rows: int, own: int) -> tuple:
        site, cars, order = state
        park = Park(
            cars, order, self._stays, visits, ledgers, self._forecast_ws, self._case.supply.period.start_s
        )
        outputs = Sample.zeros(rows), Headcount.zeros(rows), _Own.zeros(rows, own)
        first_quarter_s = (window.start_s // QUARTER_S + 1) * QUARTER_S
        briefings_s = range(first_quarter_s, window.end_s, QUARTER_S) if self._planners else ()
        planned_in = dict.fromkeys(self._planners, -1)
        for start_s, end_s in pairwise([window.start_s, *briefings_s, window.end_s]):
            for number, planner in self._planners.items():
                planned_in[number] = brief(
                    cars["run"][number], planner, window, start_s, planned_in[number], False
                )
                cars["resting"][number], site["stale"] = False, True
            step_site(site[0], park, window, start_s, end_s, ledgers[-1], *outputs)
        return outputs

    def accounts(self) -> list[Account]:
        site, cars, fleet = self._site[0]["run"], self._cars, self._fleet
        months = len(self._ledgers)
        by_car = self._ledgers.view(float).reshape(months, len(cars) + 1, -1)
        monthly = in_kwh(self._supply_sums, by_car.sum(axis=1))
        end_ws = cars["run"]["at"]["vehicle_ws"].sum()
        account = self._case.account(monthly, end_ws, site["at"]["battery_ws"], site["meter"]["peak_ws"])
        totals = in_kwh(np.zeros((len(cars), len(SUPPLY_ENTRIES))), by_car.sum(axis=0)[:-1])
        names = [fleet.parties[party].name for party in fleet.party_of]
        parties = pd.DataFrame(totals, names, list(COLUMNS)).groupby(level=0, sort=False).sum()
        return [replace(account, parties=parties, stays=self._stay_table(names))]

    def _stay_table(self, names: list[str]) -> pd.DataFrame:
        """A row for each stay that began in the period, cut to it."""
        period, visits, cars = self._case.supply.period, self._visits[:-1].copy(), self._cars
        still_there = cars[cars["visit"]["begun"]]
        visits[still_there["run"]["at"]["stay"]] = still_there["visit"]
        table = pd.DataFrame(
            {
                "vehicle": np.repeat(names, [len(car.stays) for car in self._fleet.cars]),
                "arrival_s": self._stays["arrival_s"].clip(period.start_s),
                "departure_s": self._stays["departure_s"].clip(max=period.end_s),
                **{name: visits[name] for name in visits.dtype.names if name.endswith("_s")},
                **{f"{n[:-3]}_kwh": visits[n] / WS_PER_KWH for n in visits.dtype.names if n.endswith("_ws")},
            }
        )
        return table[visits["begun"]].reset_index(drop=True)
