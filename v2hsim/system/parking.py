"""Visitors, put on parking spaces. To the engine, a space is a car whose every stay is another visitor's."""

import heapq
from functools import lru_cache

import numpy as np

from v2hsim.core.timeline import WS_PER_KWH, Period
from v2hsim.mobility import NO_CAR, Stay, Visits


@lru_cache(maxsize=64)
def spaces(visits: Visits, period: Period, capacity_ws: float, guaranteed: bool) -> list[np.ndarray]:
    """The stays on each of as few spaces as will hold all visitors."""
    stays = Stay.zeros(len(visits.arrival_s))
    stays["arrival_s"], stays["plugs_in"], stays["gain_share"] = visits.arrival_s, True, 1.0
    stays["departure_s"] = stays["announced_s"] = visits.departure_s
    stays["wanted_ws"] = np.nan_to_num(np.minimum(visits.wanted_kwh * WS_PER_KWH, capacity_ws), nan=-1.0)
    stays["target_ws"] = stays["aim_ws"] = np.maximum(stays["wanted_ws"], 0) * guaranteed
    stays = stays[(visits.departure_s > period.start_s) & (visits.arrival_s < period.end_s)]

    users: list[list[int]] = []
    free_from: list[tuple[int, int]] = []
    for number, (arrival_s, departure_s) in enumerate(stays[["arrival_s", "departure_s"]].tolist()):
        if free_from and free_from[0][0] <= arrival_s:
            space = heapq.heappop(free_from)[1]
        else:
            space = len(users)
            users.append([])
        users[space].append(number)
        heapq.heappush(free_from, (departure_s, space))
    return [np.concatenate([stays[numbers], NO_CAR], dtype=Stay.dtype) for numbers in users or [[]]]
