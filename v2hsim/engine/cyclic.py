"""The start of a seasonal store: the level at which it also ends the period.

A first pass has a tank without limits, and gives the balance, the swing and a first start. The year is then
repeated from each end level until start and end agree. A tank that only just gets full may not settle, as it
takes no more until it is down to 98 %. There is only one pass if `start_share` is set, if the period is under
a year, or if electrolyser or fuel cell is missing.
"""

from collections.abc import Callable, Generator, Sequence
from dataclasses import replace

from v2hsim.core.device import Device
from v2hsim.core.timeline import WS_PER_KWH
from v2hsim.engine.account import Account, Swing
from v2hsim.engine.case import Case

MOST_RUNS = 5
"""After the one without limits."""
USUAL_PASSES = 3
Search = Generator[Case, Account, Account]
"""Yields each case to simulate, is sent its account, and returns the account that counts."""


def cyclic_device(case: Case) -> Device | None:
    """Return the device whose store is to start as full as it ends, if the case has one."""
    names = [name for name, setup in case.devices.items() if setup.unlimited]
    return next((device for device in case.layout.devices if device.name in names), None)


def first_start_kwh(swing: Swing, capacity_kwh: float) -> float:
    """A store that gains in a year starts so as to be just full once, and one that loses, just empty."""
    change, lowest, highest = swing
    return capacity_kwh - (highest - change) if change >= 0 else change - lowest


def _search(case: Case) -> Search:
    if not (device := cyclic_device(case)):
        return (yield case)
    setup, (store,) = case.devices[device.name], device.stores
    capacity_kwh = setup.capacities_ws[0] / WS_PER_KWH

    def starting_at(level_kwh: float, thresholds: tuple) -> Case:
        levels_ws = (min(max(level_kwh, 0.0), capacity_kwh) * WS_PER_KWH,)
        fixed = setup._replace(thresholds=thresholds, start_levels_ws=levels_ws, unlimited=None)
        return replace(case, devices=case.devices | {device.name: fixed})

    swings_kwh = (yield starting_at(0.0, setup.unlimited)).swings_kwh
    start_kwh = first_start_kwh(swings_kwh[store.name], capacity_kwh)
    for _ in range(MOST_RUNS):
        account = yield starting_at(start_kwh, setup.thresholds)
        start_kwh = account.end_kwh[store.name]
        if abs(start_kwh - account.start_kwh[store.name]) < store.cyclic_within * store.kwh_per_unit:
            break
    return replace(account, swings_kwh=swings_kwh)


def in_passes(cases: Sequence[Case], simulate: Callable[[list[Case]], Sequence[Account]]) -> list[Account]:
    """Return the account of each case. One with a cyclic store is simulated until its start is found."""
    searches = list(map(_search, cases))
    waiting, accounts = dict(enumerate(map(next, searches))), {}
    while waiting:
        for place, account in zip(list(waiting), simulate(list(waiting.values())), strict=True):
            try:
                waiting[place] = searches[place].send(account)
            except StopIteration as finished:
                accounts[place] = finished.value
                del waiting[place]
    return [accounts[place] for place in range(len(cases))]
