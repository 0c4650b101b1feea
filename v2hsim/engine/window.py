"""The inputs of the step: the period in chunks, a chunk's window of seconds, and one second of that."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from v2hsim.core.compiling import compiled, with_device
from v2hsim.core.converter import MAX_DEAD_TIME_S
from v2hsim.core.timeline import DAY_S, Floats, Period

LEAD_S = MAX_DEAD_TIME_S
CHUNK_S = 2 * DAY_S


class Chunk(NamedTuple):
    start_s: int
    end_s: int
    month: int


def chunks(period: Period, chunk_s: int = CHUNK_S) -> Iterator[Chunk]:
    """Return the period in pieces of at most `chunk_s`, none of which spans two months or billing years."""
    for first_s, last_s in pairwise(period.billing_edges_s):
        month = bisect_right(period.month_edges_s, first_s) - 1
        for start_s in range(first_s, last_s, chunk_s):
            yield Chunk(start_s, min(start_s + chunk_s, last_s), month)


class Window(NamedTuple):
    """Values for each step from `start_s` on. The three powers begin `LEAD_S` seconds earlier."""

    start_s: int
    end_s: int
    step_s: int
    pv_w: Floats
    """What the inverter delivers if no battery shares it."""
    house_w: Floats
    pv_dc_w: Floats
    """Empty without a DC-coupled battery."""
    import_eur_per_kwh: Floats
    """Empty if the price is flat, as is the next."""
    export_eur_per_kwh: Floats
    device_inputs: Floats
    """The devices' own input series: a column for each, and a row for each `device_step_s` of the window."""
    device_step_s: int
    next_change_s: Any
    """For each row of the powers: how long after `start_s` an input changes next."""


class Second(NamedTuple):
    """A request is PV power less the house's, a device's dead time ago (Salehi 2024, eq. 2.4 and 2.5)."""

    pv_w: float
    house_w: float
    wallbox_request_w: float
    battery_request_w: float
    import_eur_per_kwh: float
    export_eur_per_kwh: float
    pv_dc_w: float
    seen_pv_dc_w: float
    """The battery's dead time ago. Both are 0 without a DC-coupled battery."""


class Controller(NamedTuple):
    """The parameters of the site's energy manager."""

    wallbox_dead_time_s: int
    battery_dead_time_s: int
    offset_w: float
    vehicles_discharge_first: bool
    battery_feeds_cars: bool


@compiled
def row_at(window: Window, time_s: int) -> Any:
    """Return the row of the powers that holds a time, unsigned: allowing for negative indices takes time."""
    return _in_steps(window, time_s - window.start_s + LEAD_S)


@compiled
def _in_steps(window: Window, seconds: int) -> Any:
    if window.step_s == 1:
        return np.uint64(seconds)
    return np.uint64(np.uint32(seconds) // np.uint32(window.step_s))


@compiled
def residual_w(window: Window, row: Any) -> float:
    """Return the PV's power less the house's."""
    return window.pv_w[row] - window.house_w[row]


def _hybrid_dc_w(site: Any, window: Window, row: Any) -> float:
    return window.pv_dc_w[row]


@with_device("hybrid_battery", _hybrid_dc_w)
def _dc_w(site: Any, window: Window, row: Any) -> float:
    return 0.0


@compiled
def _price(window: Window, prices: Floats, now_s: int) -> float:
    return prices[_in_steps(window, now_s - window.start_s)] if len(prices) else 0.0


@compiled
def second_at(window: Window, site: Any, now_s: int) -> Second:
    now, for_wallbox = row_at(window, now_s), row_at(window, now_s - site.controller.wallbox_dead_time_s)
    for_battery = row_at(window, now_s - site.controller.battery_dead_time_s)
    return Second(
        window.pv_w[now],
        window.house_w[now],
        residual_w(window, for_wallbox),
        residual_w(window, for_battery),
        _price(window, window.import_eur_per_kwh, now_s),
        _price(window, window.export_eur_per_kwh, now_s),
        _dc_w(site, window, now),
        _dc_w(site, window, for_battery),
    )


@compiled
def changes_at_s(window: Window, now_s: int) -> int:
    """Return the first second after `now_s` in which an input may be different."""
    return window.start_s + window.next_change_s[row_at(window, now_s)]


@compiled
def held_until_s(window: Window, site: Any, now_s: int) -> int:
    """The same for the whole `Second`, whose requests follow the inputs by a dead time."""
    wallbox_s, battery_s = site.controller.wallbox_dead_time_s, site.controller.battery_dead_time_s
    for_wallbox_s = changes_at_s(window, now_s - wallbox_s) + wallbox_s
    for_battery_s = changes_at_s(window, now_s - battery_s) + battery_s
    return min(changes_at_s(window, now_s), for_wallbox_s, for_battery_s)
