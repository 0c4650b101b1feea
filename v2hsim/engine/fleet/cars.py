"""A car's comings and goings, and its seconds.

Most cars are doing the same as a second ago. Those rest: their second is worked out once, and booked as many
times as it has occurred whenever something changes, and at least every minute.
"""

from typing import Any

import numpy as np

from v2hsim.core.compiling import compiled, kernel
from v2hsim.engine.fleet.records import CHARGING, MINUTE_S, WAITING, Car, Site
from v2hsim.engine.ledger import Ledger, add, clear
from v2hsim.engine.mode import AT_HOME, FULL_POWER, MAY_CHARGE, TAPERING, car_mode, has, move
from v2hsim.engine.step import run_car
from v2hsim.vehicle import taper_cut

_VISITOR_RECHARGE = 0.9
"""A visitor who has what was wanted is not topped up for what the awake car then draws."""


@compiled
def catch_up(site: Site, car: Car, now_s: int, ledger: Ledger) -> None:
    """Book the seconds since the car was last looked at."""
    seconds, at, visit, clock = now_s - car.since_s, car.run.at, car.visit, site.clock
    if seconds and visit.begun:
        if car.resting:
            add(ledger, car.rest, seconds)
        at.vehicle_ws += car.gain_w * seconds
        visit.fair_ws += clock.fair_ws - car.seen.fair_ws
        if car.ac_w > 0:
            visit.charging_from_s = visit.charging_from_s if visit.charged_ws else car.since_s
            visit.charging_until_s = now_s
            visit.charged_ws += car.ac_w * seconds
            visit.solar_ws += car.ac_w * (clock.solar_s - car.seen.solar_s)
        elif has(at.mode, FULL_POWER):
            visit.waited_s += seconds
        elif has(at.mode, MAY_CHARGE) and not car.has_point and car.turn == WAITING:
            visit.waited_s += clock.sunny_s - car.seen.sunny_s
        else:
            visit.discharged_ws -= car.ac_w * seconds
    car.since_s, car.seen = now_s, clock


@kernel
def refresh(site: Site, car: Car, stays: Any, visits: Any, now_s: int, ledger: Ledger) -> None:
    """Bring the car's books, its whereabouts and its mode up to date."""
    at = car.run.at
    catch_up(site, car, now_s, ledger)
    if now_s >= at.next_move_s:
        _move(car, stays, visits, now_s, ledger)
        site.stale = True
    if at.at_home and not car.visit.begun:
        _begin_visit(car, stays[at.stay], visits[-1])
        site.stale = True

    mode = car_mode(car.run.rules, at, at.vehicle_ws, now_s)
    if mode != at.mode or (car.turn == CHARGING and car.visit.solar_ws >= car.quota_ws):
        site.stale, car.calm = True, False
    at.mode = mode
    at.orders.taper_cut = taper_cut(car.run.rules.vehicle, at.vehicle_ws) if has(mode, TAPERING) else 0.0
    car.resting = car.resting and car.calm and _mode_will_hold(car, now_s)


@compiled
def _move(car: Car, stays: Any, visits: Any, now_s: int, ledger: Ledger) -> None:
    at = car.run.at
    if car.visit.begun:
        wanted_ws = stays[at.stay].wanted_ws if car.for_visitors else at.target_ws
        car.visit.lacking_ws = max(wanted_ws - at.vehicle_ws, 0.0)
        visits[at.stay] = car.visit
        car.visit.begun = False
    taken_ws = at.vehicle_ws
    move(car.run.rules, stays, at, now_s, ledger)
    if car.for_visitors:
        ledger.driving += taken_ws
        at.vehicle_ws, at.mode = 0.0, 0
    # Unplugging puts the wallbox back to rest.
    car.ac_w, car.gain_w = run_car(car.run.hardware, 0, car.run.lag, 0.0, 0.0, ledger)
    car.resting = car.calm = car.has_point = False


@compiled
def _begin_visit(car: Car, stay: Any, blank: Any) -> None:
    car.visit, car.turn, car.rank = blank, WAITING, np.nan
    car.visit.begun = True
    if car.for_visitors:
        levels: Any = car.run.rules.vehicle
        levels.full_ws = levels.recharge_ws = stay.wanted_ws if stay.wanted_ws >= 0 else levels.capacity_ws
        levels.recharge_ws *= _VISITOR_RECHARGE


@compiled
def _mode_will_hold(car: Car, now_s: int) -> bool:
    """Until the next full minute, if the car goes on as it is."""
    at, seconds = car.run.at, MINUTE_S - now_s % MINUTE_S
    return car_mode(car.run.rules, at, at.vehicle_ws + car.gain_w * seconds, now_s + seconds) == at.mode


@kernel
def act(site: Site, car: Car, now_s: int, ledger: Ledger) -> None:
    """Let a car that does not rest, or must stop resting, act on its set-point."""
    run, lag = car.run, car.run.lag
    catch_up(site, car, now_s, ledger)
    mode = run.at.mode if car.has_point else AT_HOME
    may_rest = car.calm and car.set_w == car.acted_on_w and car.turn != CHARGING and not has(mode, TAPERING)
    car.resting, car.acted_on_w = may_rest and _mode_will_hold(car, now_s), car.set_w
    if car.resting:
        clear(car.rest)
    before = lag.wallbox_w, lag.wallbox_idles_s, lag.asleep, lag.restless_s
    books = car.rest if car.resting else ledger
    car.ac_w, car.gain_w = run_car(run.hardware, mode, lag, car.set_w, car.spare_w, books)
    car.calm = before == (lag.wallbox_w, lag.wallbox_idles_s, lag.asleep, lag.restless_s)
