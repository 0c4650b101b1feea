"""The programme's solution in the forms that a simulated run has: a ledger and series."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from v2hsim.core.device import COUNT
from v2hsim.core.timeline import WS_PER_KWH, Floats, Period
from v2hsim.devices import ENTRIES, SUPPLY_ENTRIES
from v2hsim.engine.account import Peaks, account_of, ledger_table
from v2hsim.engine.case import Case
from v2hsim.engine.control.optimum.fleet_tables import VehicleEnergies, stay_table, totals_by_vehicle
from v2hsim.engine.control.optimum.intervals import DcSide, time_grid_of
from v2hsim.engine.control.optimum.programme import solve
from v2hsim.engine.control.optimum.vehicles import by_vehicle
from v2hsim.engine.samples import Seconds, columns_of, fleet_columns, with_columns
from v2hsim.engine.window import LEAD_S, chunks
from v2hsim.vehicle import is_outside

# The grid's flows come first, so that import and export stay exactly those of the solution, and then the
# house's. What is left at the end would flow from a store into itself, and is dropped on both sides.
_ROUTES = """grid_to_house grid_to_wallbox grid_to_battery pv_to_grid wallbox_to_grid battery_to_grid
    battery_to_house wallbox_to_house pv_to_house
    pv_to_wallbox pv_to_battery battery_to_wallbox wallbox_to_battery"""


class SolvedRun:
    """The optimum of a case, as a `Replay`. Each store's losses are booked as its converter's."""

    def __init__(self, case: Case) -> None:
        self._case, self._time = case, time_grid_of(case)
        self._given_devices = [device for device in case.layout.devices if device.is_load]
        self._solution = solve(case, self._time)
        amounts, time = self._solution.amounts, self._time
        self._cars = self._vehicle_energies()
        ledgers = np.zeros(len(time.supply_sums), case.layout.ledger)
        counts = {entry.name for entry in ENTRIES if entry.kind == COUNT}
        for name, values in self._entries().items():
            factor = 1 if name in counts else WS_PER_KWH
            ledgers[name] = np.bincount(time.month, values, len(ledgers)) * factor
        if time.dc_side:
            self._book_inverter(ledgers, time.dc_side)
        ends_ws = [self._cars.stored[:, -1].sum() * WS_PER_KWH, amounts["battery"][-1] * WS_PER_KWH]
        (quarter, starts_s), peaks = time.quarters(), Peaks(case.supply.period)
        peaks.note(starts_s, np.bincount(quarter, amounts["imported"])[:, None] * WS_PER_KWH)
        monthly = ledger_table(ledgers, time.supply_sums)
        if case.given_load:
            given = case.given_load.replay.account
            own = [ENTRIES.index(entry) for device in self._given_devices for entry in device.entries]
            monthly[:, own] = given.monthly[:, own]
            ends_ws += [
                given.end_kwh[s.name] * WS_PER_KWH for each in self._given_devices for s in each.stores
            ]
        self.account = account_of(case, monthly, ends_ws, peaks)
        if case.logs_stays:
            totals, stays = totals_by_vehicle(case, time, self._cars), stay_table(case, time, self._cars)
            self.account = replace(self.account, by_vehicle=totals, stays=stays)

    def _vehicle_energies(self) -> VehicleEnergies:
        values = partial(by_vehicle, self._case, self._solution.amounts)
        efficiencies = np.array([[car.thresholds.public_efficiency] for car in self._case.vehicles])
        starts_kwh = np.array([[car.start_ws / WS_PER_KWH] for car in self._case.vehicles])
        public, stored, discharged = (
            values("public"),
            values("car"),
            values("car_to_house") + values("car_beyond"),
        )
        gained = np.diff(stored, prepend=starts_kwh) + self._time.trip_kwh - public * efficiencies
        return VehicleEnergies(values("car_in"), discharged, public, public * efficiencies, stored, gained)

    def _book_inverter(self, ledgers: np.ndarray, pv: DcSide) -> None:
        """Take what a DC-coupled battery gains of the PV from the inverter's losses: clipping first."""
        time, gained_kwh = self._time, self._solution.amounts["battery_dc"]
        gained_ws, clipped_ws, beyond_ws = (
            np.bincount(time.month, each, len(ledgers)) * WS_PER_KWH
            for each in (gained_kwh, np.minimum(gained_kwh, pv.clipped_kwh), pv.beyond_rating_kwh)
        )
        sums = dict(zip((entry.name for entry in SUPPLY_ENTRIES), time.supply_sums.T, strict=True))
        clipping_ws, conversion_ws = sums["loss_inverter_clipping"], sums["loss_inverter_conversion"]
        unclipped_ws = np.maximum(np.minimum(clipped_ws, clipping_ws - beyond_ws), gained_ws - conversion_ws)
        ledgers["pv_ac"] = sums["pv_ac"] + gained_ws
        ledgers["loss_inverter_clipping"] = np.maximum(clipping_ws - unclipped_ws, 0)
        ledgers["loss_inverter_conversion"] = np.maximum(conversion_ws - gained_ws + unclipped_ws, 0)

    def _flows(self) -> dict[str, Floats]:
        amounts, time = self._solution.amounts, self._time
        supply = {
            "pv": time.surplus_kwh - amounts["curtailed"],
            "wallbox": self._cars.discharged.sum(axis=0),
            "battery": amounts["battery_out"],
            "grid": amounts["imported"],
        }
        demand = {"house": time.deficit_kwh, "wallbox": self._cars.charged.sum(axis=0)}
        demand |= {"battery": amounts["battery_in"], "grid": amounts["exported"]}
        routes = _ROUTES.split() + ["wallbox_to_wallbox"] * (len(self._case.vehicles) > 1)
        flows = dict.fromkeys(routes, np.zeros(len(time.month)))

        def route_power(route: str, most_kwh: Any = np.inf) -> None:
            source, _, sink = route.partition("_to_")
            flow_kwh = np.minimum(np.minimum(supply[source], demand[sink]), most_kwh)
            supply[source], demand[sink] = supply[source] - flow_kwh, demand[sink] - flow_kwh
            flows[route] = flows[route] + flow_kwh

        if not self._case.controller.battery_feeds_cars:
            # The import must still find a sink.
            spare_kwh = demand["house"] + demand["wallbox"] + demand["battery"] - supply["grid"]
            route_power("battery_to_house", np.maximum(spare_kwh, 0))
            route_power("battery_to_grid")
        for route in routes:
            route_power(route)
        flows["pv_to_battery"] = flows["pv_to_battery"] + amounts.get("battery_dc", 0.0)
        flows["pv_to_house"] = flows["pv_to_house"] + time.house_kwh - time.deficit_kwh
        return flows

    def _entries(self) -> dict[str, Any]:
        case, time, (amounts, car_efficiency, battery_efficiency, _) = self._case, self._time, self._solution
        entries: dict[str, Any] = self._flows()
        cars, charged_kwh = self._cars, self._cars.charged.sum(axis=0)
        mean_efficiency = car_efficiency @ cars.charged / np.where(charged_kwh > 0, charged_kwh, 1.0)
        for store, efficiency, stored_kwh in (
            ("wallbox", mean_efficiency, cars.gained.sum(axis=0)),
            ("battery", battery_efficiency, np.diff(amounts["battery"], prepend=0)),
        ):
            charged_kwh = sum(flow for route, flow in entries.items() if route.endswith(f"_to_{store}"))
            out_kwh = sum(flow for route, flow in entries.items() if route.startswith(f"{store}_to_"))
            entries[f"loss_{store}_charging"] = charged_kwh * (1 - efficiency)
            entries[f"loss_{store}_discharging"] = charged_kwh * efficiency - out_kwh - stored_kwh
        imported, exported = case.supply.prices
        capacities_kwh = np.array([[car.thresholds.capacity_ws / WS_PER_KWH] for car in case.vehicles])
        outside = time.at_home * is_outside(cars.stored, capacities_kwh)
        return entries | {
            "loss_curtailment": amounts["curtailed"],
            "loss_public_charging": (cars.public - cars.from_public).sum(axis=0),
            "public_charge": cars.public.sum(axis=0),
            "driving": time.trip_kwh.sum(axis=0),
            "varying_import_eur": amounts["imported"] * time.import_eur_per_kwh * (imported is not None),
            "varying_export_eur": amounts["exported"] * time.export_eur_per_kwh * (exported is not None),
            "trips": time.arrivals.sum(axis=0),
            "home_s": time.at_home.sum(axis=0) * time.duration_s,
            "outside_20_80_s": outside.sum(axis=0) * time.duration_s,
        }

    def seconds(self, start_s: int, end_s: int, packed: bool = False) -> Seconds:
        """The stores' mean powers, held for each interval."""
        case, time, amounts = self._case, self._time, self._solution.amounts
        w_per_kwh = WS_PER_KWH / time.duration_s
        cars_w, cars_ws = (
            (self._cars.charged - self._cars.discharged) * w_per_kwh,
            self._cars.stored * WS_PER_KWH,
        )
        wallbox_w, parked = cars_w.sum(axis=0), time.at_home.sum(axis=0)
        battery_w = (amounts["battery_in"] - amounts["battery_out"]) * w_per_kwh
        dc_w = amounts.get("battery_dc", 0.0) * w_per_kwh
        for chunk in chunks(Period(start_s, end_s, case.supply.period.timezone)):
            window, _ = case.supply.window(chunk.start_s, chunk.end_s)
            interval = np.searchsorted(time.edges_s, np.arange(chunk.start_s, chunk.end_s), side="right") - 1
            samples = np.zeros(len(interval), case.layout.sample)
            ports = samples["ports"]
            pv_w = window.pv_w[LEAD_S:] - (amounts["curtailed"] * w_per_kwh)[interval]
            ports["house"], ports["pv"] = window.house_w[LEAD_S:], -np.maximum(pv_w, 0)
            if case.given_load:
                self._add_given_load(case.given_load.columns(chunk.start_s, chunk.end_s), samples)
            ports["wallbox"], ports["battery"] = wallbox_w[interval], battery_w[interval]
            samples["grid_w"] = ports["wallbox"] + ports["battery"] + ports["house"] - pv_w
            ports["pv"] -= dc_w[interval]
            ports["battery"] += dc_w[interval]
            samples["vehicle_ws"] = cars_ws.sum(axis=0)[interval]
            samples["at_home"] = parked[interval] / len(case.vehicles)
            samples["levels"]["battery"] = amounts["battery"][interval] * WS_PER_KWH
            columns = columns_of(case, window, samples)
            if case.logs_stays:
                plugged_in = np.minimum(time.plugged_in.sum(axis=0), case.sharing.points.in_all)
                counts = {"parked": parked, "plugged_in": plugged_in, "charging": (cars_w > 0).sum(axis=0)}
                shown = (
                    cars_w[: len(with_columns(case)), interval],
                    cars_ws[: len(with_columns(case)), interval],
                )
                columns |= fleet_columns(
                    case, {name: each[interval] * 1.0 for name, each in counts.items()}, *shown
                )
            yield chunk.start_s, columns

    def _add_given_load(self, columns: dict[str, Floats], samples: np.ndarray) -> None:
        samples["ports"]["house"] += columns["grid_w"]
        for device in self._given_devices:
            for name in device.outputs:
                samples["outputs"][name] = columns[name]
            for name in (store.name for store in device.stores):
                samples["levels"][name] = columns[f"{name}_soc"] * self._case.capacities_ws[name]
