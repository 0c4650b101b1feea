"""A run's powers and states over time, for any window, without storing them."""

from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np

from v2hsim.core.timeline import WS_PER_KWH, Floats
from v2hsim.engine.account import Account
from v2hsim.engine.case import Case
from v2hsim.engine.cyclic import in_passes
from v2hsim.engine.executors import make_executor
from v2hsim.engine.executors.blocks import BlockCache
from v2hsim.engine.executors.fleet.run import FleetRun
from v2hsim.engine.samples import Seconds
from v2hsim.engine.window import CHUNK_S, Chunk, chunks


class Replay(Protocol):
    """A run's account, and its seconds on demand."""

    account: Account

    def seconds(self, start_s: int, end_s: int, packed: bool = False) -> Seconds:
        """If `packed`, a chunk may have a column `DURATION`, and rows for several seconds of one minute."""


def replay_of(case: Case) -> Replay:
    solver = case.foresight and case.foresight.strategy.solver
    return solver(case) if solver else _Stepped(case)


class VehicleSeconds(NamedTuple):
    """A piece of a run: the site's series, and the vehicles', with a column for each."""

    first_s: int
    columns: dict[str, Floats]
    wallbox_w: Floats
    soc: Floats


def by_vehicle(
    case: Case, replay: Replay, start_s: int, end_s: int, places: range
) -> Iterator[VehicleSeconds]:
    """Yield the seconds of the vehicles or parking spaces at these places of `case.vehicles`, however many.

    The first piece may begin before `start_s`. A case with several vehicles must be stepped, not solved.
    """
    chosen = slice(places.start, places.stop)
    if len(case.vehicles) == 1 or not places:
        for first_s, columns in replay.seconds(start_s, end_s):
            own = (columns[name][:, None][:, chosen] for name in ("wallbox_w", "vehicle_soc"))
            yield VehicleSeconds(first_s, columns, *own)
        return
    assert isinstance(replay, _Stepped)
    capacities_ws = [vehicle.thresholds.capacity_ws for vehicle in case.vehicles[chosen]]
    for first_s, columns, samples in replay.by_vehicle(start_s, end_s, places.stop):
        each = samples[:, chosen]
        yield VehicleSeconds(first_s, columns, each["wallbox_w"], each["vehicle_ws"] / capacities_ws)


class States(NamedTuple):
    """States of charge at some moments."""

    stores: dict[str, Floats]
    """Those of the site's devices, by the store's name."""
    vehicles: Floats
    """A row for each vehicle. One that is away keeps the state with which it left."""


def states_at(case: Case, replay: Replay, times_s: np.ndarray, places: range = range(0)) -> States:
    """Return the states as these seconds begin. They ascend, and may include the end.

    `places` are those of the wanted vehicles in `case.vehicles`.
    """
    period = case.supply.period
    stores = {
        name: np.full(len(times_s), level_kwh * WS_PER_KWH / (case.capacities_ws[name] or np.inf))
        for name, level_kwh in replay.account.start_kwh.items()
        if name != "vehicle"
    }
    vehicles = np.empty((len(places), len(times_s)))
    for row, place in zip(vehicles, places, strict=True):
        row[:] = case.vehicles[place].start_ws / case.vehicles[place].thresholds.capacity_ws
    for first_s, columns, _, soc in by_vehicle(case, replay, period.start_s, period.end_s, places):
        # A replay gives the state at the end of each second.
        within = slice(*np.searchsorted(times_s, [first_s, first_s + len(soc)], side="right"))
        rows = times_s[within] - 1 - first_s
        vehicles[:, within] = soc[rows].T
        for name, values in stores.items():
            values[within] = columns[f"{name}_soc"][rows]
    return States(stores, vehicles)


def own_vehicles(case: Case) -> range:
    """Return the places in `case.vehicles` of all that are no visitors' parking spaces. They come first."""
    return range(sum(not vehicle.for_visitors for vehicle in case.vehicles))


class _Stepped:
    """Goes through the run once and keeps its state at each chunk, so that any window is quick to get."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self._chunks = list(chunks(case.supply.period))
        (self.account,) = in_passes([case], self._go_through)

    def _go_through(self, cases: list[Case]) -> list[Account]:
        case, self._executor = cases[0], make_executor(cases)
        self._states = []
        cache = BlockCache(CHUNK_S)
        for chunk in self._chunks:
            self._states.append(self._executor.state())
            cache.clear()
            window, sums = case.supply.window(chunk.start_s, chunk.end_s, by_second=False)
            self._executor.advance(window, sums, chunk.month, cache)
        return self._executor.accounts()

    def seconds(self, start_s: int, end_s: int, packed: bool = False) -> Seconds:
        for chunk, state in self._reaching(start_s, end_s):
            window, _ = self._case.supply.window(chunk.start_s, min(chunk.end_s, end_s), by_second=False)
            skipped = max(start_s - window.start_s, 0)
            columns = self._executor.columns(state, window, packed and not skipped)
            yield window.start_s + skipped, {name: values[skipped:] for name, values in columns.items()}

    def by_vehicle(
        self, start_s: int, end_s: int, count: int
    ) -> Iterator[tuple[int, dict[str, Floats], Any]]:
        """Yield the pieces of `FleetRun.by_vehicle`, from the start of the chunk that holds `start_s`."""
        assert isinstance(self._executor, FleetRun)
        for chunk, state in self._reaching(start_s, end_s):
            yield from self._executor.by_vehicle(state, chunk.start_s, min(chunk.end_s, end_s), count)

    def _reaching(self, start_s: int, end_s: int) -> Iterator[tuple[Chunk, Any]]:
        """Yield the chunks that overlap a window, each with the state at its start."""
        for chunk, state in zip(self._chunks, self._states, strict=True):
            if chunk.end_s > start_s and chunk.start_s < end_s:
                yield chunk, state
