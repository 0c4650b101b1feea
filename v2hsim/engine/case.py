"""A case: all that the engine needs for one run."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np
from numpy.lib.recfunctions import repack_fields

from v2hsim.core.cells import in_grains
from v2hsim.core.device import DeviceSetup
from v2hsim.core.records import parts_of
from v2hsim.core.schedule import PythonController, Schedule
from v2hsim.core.stores import Store, WatchedStore
from v2hsim.engine.control.strategy import Strategy
from v2hsim.engine.site import Layout, Sharing, layout_of
from v2hsim.engine.supply import Supply
from v2hsim.engine.window import Controller
from v2hsim.grid import Grid
from v2hsim.mobility import NEVER
from v2hsim.tariff import TariffSettings
from v2hsim.vehicle import ChargingRules, Vehicle, VehicleLevels, ac_side
from v2hsim.wallbox import Wallbox, charging_side

if TYPE_CHECKING:
    from v2hsim.engine.given_load import GivenLoad
    from v2hsim.scenario.control import ControlSettings


class Foresight(NamedTuple):
    """What a strategy with a planner or a solver needs beside the supply."""

    strategy: Strategy
    control: "ControlSettings"
    tariff: TariffSettings
    day_ahead: bool
    """Whether varying prices are published only the day before."""
    expected_load_w: float


class Controlled(NamedTuple):
    """The user's controller, and what it may know."""

    controller: PythonController
    tariff: TariffSettings
    day_ahead: bool
    notice_s: float


class VehicleCase(NamedTuple):
    """A vehicle, or a parking space that visitors use one after the other."""

    name: str
    """The visitors of one entry share a name."""
    wallbox: Wallbox
    hardware: Vehicle
    thresholds: VehicleLevels
    rules: ChargingRules
    start_ws: float
    for_visitors: bool
    kwh_per_km: float
    stays: np.ndarray
    wear_eur_per_kwh: float

    @property
    def make(self) -> tuple[Wallbox, Vehicle]:
        return self.wallbox, self.hardware


@dataclass(frozen=True, eq=False)
class Case:
    """The parameters and inputs of one run, in the engine's terms."""

    supply: Supply
    grid: Grid
    controller: Controller
    sharing: Sharing
    devices: dict[str, DeviceSetup]
    """By the name of each device that has a record."""
    vehicles: tuple[VehicleCase, ...]
    """Never empty: a site without vehicles has one that never arrives."""
    foresight: Foresight | None = None
    logs_stays: bool = False
    """Whether each stay is logged, and each vehicle has a ledger of its own."""
    given_load: "GivenLoad | None" = None
    """Those of `devices` that are part of the house's load, if there are any."""
    battery_wear_eur_per_kwh: float = 0.0
    schedule: Schedule | None = None
    controlled: Controlled | None = None

    @property
    def layout(self) -> Layout:
        return layout_of(frozenset(self.devices))

    @property
    def is_solved(self) -> bool:
        """Whether the case's strategy solves the whole period at once, instead of stepping through it."""
        return self.foresight is not None and self.foresight.strategy.solver is not None

    @property
    def shares_blocks(self) -> bool:
        """A planner must see what a heat pump draws in each quarter of an hour, which blocks do not keep."""
        return not (
            self.logs_stays or self.schedule or self.controlled or (self.foresight and self.given_load)
        )

    @property
    def controls_only_vehicles(self) -> bool:
        """Whether the site has no battery or other device that responds to a surplus or a deficit."""
        return len(self.devices) == 1 and not self.devices["battery"].hardware.present

    @cached_property
    def make(self) -> tuple:
        """What matters to the step only while the first vehicle is plugged in."""
        return self.vehicles[0].make, self.sharing, self.controller

    @cached_property
    def ac_make(self) -> tuple:
        """The part of `make` that decides the AC powers."""
        return ac_side(*self.vehicles[0].make), self.sharing, self.controller

    @cached_property
    def family(self) -> Any:
        """Equal for cases that can share the outcomes of blocks, if only while no vehicle is plugged in."""
        if not self.shares_blocks:
            return self
        hardware = [(name, setup.hardware) for name, setup in self.devices.items()]
        site = self.supply, self.grid, None if self.controls_only_vehicles else (self.controller, *hardware)
        (car,) = self.vehicles
        if not self.foresight:
            return *site, car.rules.on_arrival
        # Planners also share their forecasts and choices, which depend on the stores.
        of_car = self.make, car.wear_eur_per_kwh, car.stays["arrival_s"][0] < NEVER
        return *site, self.foresight, *of_car, self.devices["battery"], self.battery_wear_eur_per_kwh

    @property
    def group(self) -> tuple:
        """Equal for the cases of a family that can share the AC side of all blocks, and mostly do."""
        return self.family, self.ac_make

    @property
    def identity(self) -> tuple:
        """Equal for cases that must give the same result."""
        # The padding between a stay's fields holds anything.
        vehicles = [
            each._replace(stays=cast(Any, repack_fields(each.stays).tobytes())) for each in self.vehicles
        ]
        if not (self.foresight or self.schedule or self.controlled):
            vehicles = [
                each if each.rules.discharges else each._replace(wallbox=charging_side(each.wallbox))
                for each in vehicles
            ]
        site = self.supply, self.grid, self.controller, self.sharing, *self.devices.items()
        plans = self.foresight, self.battery_wear_eur_per_kwh, self.schedule, self.controlled
        return *site, *vehicles, *plans, self.logs_stays

    @cached_property
    def capacities_ws(self) -> dict[str, float]:
        """The capacity of each store, by its name. The vehicles count as one."""
        return self._by_store("capacities_ws", sum(each.thresholds.capacity_ws for each in self.vehicles))

    @cached_property
    def start_levels_ws(self) -> dict[str, float]:
        return self._by_store("start_levels_ws", sum(each.start_ws for each in self.vehicles))

    def _by_store(self, field: str, of_vehicles: float) -> dict[str, float]:
        values = [value for setup in self.devices.values() for value in getattr(setup, field)]
        names = self.layout.sample["levels"].names or ()
        return {"vehicle": of_vehicles} | dict(zip(names, values, strict=True))

    def unrounded(self) -> "Case":
        """Return the case as version 0.1.0 stepped it: lags to the last bit, and a taper by the second."""

        def exact(device: Any) -> Any:
            return device._replace(response=device.response._replace(last_ws=0.0))

        battery = self.devices["battery"]
        vehicles = tuple(
            car._replace(wallbox=exact(car.wallbox), thresholds=car.thresholds._replace(taper_step_s=1))
            for car in self.vehicles
        )
        devices = self.devices | {"battery": battery._replace(hardware=exact(battery.hardware))}
        return replace(self, vehicles=vehicles, devices=devices)

    def new_planner(self) -> Any:
        """Return a planner for one simulation of the case, or None if its strategies do not plan."""
        planner = self.foresight and self.foresight.strategy.planner
        return planner and planner(self)

    def fill_site(self, site: np.ndarray) -> None:
        """Set an array of one site record, all zero, to the start of the period."""
        site["grid"], site["controller"], site["sharing"] = self.grid, self.controller, self.sharing
        for device in (device for device in self.layout.devices if device.record):
            own, setup = site[device.name], self.devices[device.name]
            if setup.hardware is not None:
                own["hardware"] = setup.hardware
            if setup.thresholds:
                own["thresholds"] = setup.thresholds
            stores = zip(parts_of(own, Store), setup.start_levels_ws, device.stores, strict=True)
            for store, level_ws, kind in stores:
                store["level_ws"] = in_grains(level_ws, kind.grain_ws)
            for watched in parts_of(own, WatchedStore):
                watched["lowest_ws"] = watched["highest_ws"] = watched["store"]["level_ws"]


def fill_vehicles(records: np.ndarray, vehicles: Sequence[VehicleCase], start_s: int) -> np.ndarray:
    """Set vehicle records, all zero, to the start of the period. Return the stays that they index."""
    first_stay = 0
    for record, vehicle in zip(records, vehicles, strict=True):
        for field in ("wallbox", "hardware", "thresholds", "rules"):
            record[field] = getattr(vehicle, field)
        stay, record["accepted_w"] = vehicle.stays[0], np.inf
        for field in ("target_ws", "aim_ws", "gain_share", "margin_s", "announced_s", "plugs_in"):
            record[field] = stay[field]
        record["store"]["level_ws"], record["stay"] = in_grains(vehicle.start_ws), first_stay
        record["at_home"] = stay["arrival_s"] <= start_s
        record["next_move_s"] = stay["departure_s" if record["at_home"] else "arrival_s"]
        first_stay += len(vehicle.stays)
    return np.concatenate([vehicle.stays for vehicle in vehicles])
