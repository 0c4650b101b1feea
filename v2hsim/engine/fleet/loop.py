"""The seconds of the whole site."""

from typing import Any

from v2hsim.core.compiling import compiled, kernel
from v2hsim.core.records import Record
from v2hsim.engine.fleet.cars import act, catch_up, refresh
from v2hsim.engine.fleet.ranking import rank
from v2hsim.engine.fleet.records import MINUTE_S, Park, Site
from v2hsim.engine.fleet.sharing import lends, share, spare_for_each_w
from v2hsim.engine.ledger import Ledger
from v2hsim.engine.mode import battery_mode
from v2hsim.engine.state import Window, second_at
from v2hsim.engine.step import run_battery, run_grid
from v2hsim.grid import count_import


class Headcount(Record):
    """One second of the car park."""

    parked: float
    plugged_in: float
    charging: float


@kernel
def step_site(
    site: Site,
    park: Park,
    window: Window,
    start_s: int,
    end_s: int,
    ledger: Ledger,
    samples: Any,
    heads: Any,
    each: Any,
) -> None:
    """Step from `start_s` to `end_s`. The last three are empty, or have a row per second of the window."""
    run, cars, order = site.run, park.cars, park.order
    for now_s in range(start_s, end_s):
        second = second_at(window, run.hardware.controller, now_s)
        _look_around(site, park, now_s, second.wallbox_request_w)
        run.at.mode = battery_mode(run.rules.battery, run.at, run.at.battery_ws)
        battery_set_w = share(site, cars, order, second)
        spare_w = spare_for_each_w(site, second, battery_set_w)

        charging_w = discharging_w = site.lent_w = 0.0
        for index in order[: site.parked]:
            car = cars[index]
            may_overshoot = max(car.set_w, car.ac_w) > 0 and car.run.hardware.wallbox.dc_control.active
            if may_overshoot and car.spare_w != spare_w:
                car.spare_w, car.calm = spare_w, False
            if not (car.resting and car.calm) or car.set_w != car.acted_on_w:
                act(site, car, now_s, park.ledgers[index])
            if lends(car):
                site.lent_w -= car.ac_w
            car.set_w = 0.0
            charging_w, discharging_w = charging_w + max(car.ac_w, 0.0), discharging_w - min(car.ac_w, 0.0)
        battery_w, stored_w = run_battery(run.hardware, run.at.mode, run.lag, battery_set_w, ledger)
        grid_w = run_grid(run.hardware.grid, second, charging_w, discharging_w, battery_w, ledger)
        run.at.battery_ws += stored_w
        count_import(run.meter, now_s, max(grid_w, 0.0))

        site.discharging_w, surplus_w = discharging_w, second.pv_w - second.house_w
        if surplus_w > 0 and site.parked:
            site.clock.fair_ws += surplus_w / site.parked
            site.clock.solar_s += surplus_w / max(charging_w, surplus_w)
            site.clock.sunny_s += 1
        if len(samples):
            row = now_s - window.start_s
            sample = samples[row]
            sample.wallbox_w, sample.battery_w, sample.grid_w = charging_w - discharging_w, battery_w, grid_w
            sample.battery_ws = run.at.battery_ws
            _sample_cars(site, cars, now_s, sample, heads[row], each[row])
    for index in range(len(cars)):
        catch_up(site, cars[index], end_s, park.ledgers[index])


@compiled
def _look_around(site: Site, park: Park, now_s: int, surplus_w: float) -> None:
    """Update the cars that do not rest, and all of them every minute or when anything has changed."""
    cars, sharing, on_the_minute = park.cars, site.sharing, now_s % MINUTE_S == 0
    if not (on_the_minute or now_s >= site.next_move_s):
        for index in park.order[: site.parked]:
            if not cars[index].resting:
                refresh(site, cars[index], park.stays, park.visits, now_s, park.ledgers[index])
        if not site.stale:
            return
    for index in range(len(cars)):
        refresh(site, cars[index], park.stays, park.visits, now_s, park.ledgers[index])
    if site.stale or sharing.unbroken or now_s % sharing.turn_s == 0:
        rank(site, park, now_s, surplus_w)


@compiled
def _sample_cars(site: Site, cars: Any, now_s: int, sample: Any, heads: Headcount, each: Any) -> None:
    heads.parked, heads.plugged_in = site.parked, site.plugged_in
    sample.at_home = site.parked / len(cars)
    for index in range(len(cars)):
        car = cars[index]
        stored_ws = car.run.at.vehicle_ws + car.gain_w * (now_s + 1 - car.since_s)
        sample.vehicle_ws += stored_ws
        heads.charging += car.ac_w > 0
        if index < len(each):
            each[index].wallbox_w, each[index].vehicle_ws = car.ac_w, stored_ws
