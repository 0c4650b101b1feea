"""The house's demand for heat, and the two stores that meet it: one for hot water, and the buffer."""

from typing import TYPE_CHECKING, Any, NamedTuple

from pydantic import Field

from v2hsim.core import stores
from v2hsim.core.cells import in_grains
from v2hsim.core.compiling import compiled
from v2hsim.core.device import ENERGY, LOSS, USE, Device, DeviceSetup, Entry, StoreKind
from v2hsim.core.parameters import Section
from v2hsim.core.records import Record
from v2hsim.core.stores import Store, has
from v2hsim.core.timeline import HOUR_S

if TYPE_CHECKING:
    from v2hsim.inputs.bundle import Inputs
    from v2hsim.scenario.schema import Scenario

WATER_WH_PER_L_K = 1.163
CALLS_BELOW, CALLS_UNTIL, REFILLS_BELOW = 0.2, 0.95, 0.98
"""Shares of a store's capacity."""

# The flags of one store. The device's flags hold those of both.
CALLS, RAISABLE, HAS_ROOM, EMPTY = 1, 2, 4, 8
HOT_WATER, BUFFER = 0, 4
"""By how many bits each store's flags are shifted."""
SIGNALS = ("hot_water_has_room", "buffer_has_room", "hot_water_heat_w", "buffer_heat_w", "unmet_w")
"""Whether each store takes waste heat, as 1 or 0, and the heat that it has been given in this second.
What an empty store lacks does not leave it, so it counts as given, and `unmet_w` is the part that was not."""


class StoreLosses(NamedTuple):
    hot_water_w: float
    buffer_w: float


class HeatLevels(NamedTuple):
    """The stored heat with which a store is full, and raised. Both are 0 for a store that is missing."""

    full_ws: float
    raised_ws: float


class Thresholds(NamedTuple):
    hot_water: HeatLevels
    buffer: HeatLevels


class HeatStoresRecord(Record):
    hardware: StoreLosses
    thresholds: Thresholds
    hot_water: Store
    buffer: Store
    flags: int


@compiled
def store_has(site: Any, store: int, flag: int) -> bool:
    """Return whether `HOT_WATER` or `BUFFER` has a flag."""
    return has(site.heat_stores.flags >> store, flag)


@compiled
def _flags_of_store(before: int, level_ws: float, levels: HeatLevels) -> int:
    full_ws = levels.full_ws
    if full_ws == 0:
        return 0
    calls = level_ws < full_ws * (CALLS_UNTIL if has(before, CALLS) else CALLS_BELOW)
    raisable = levels.raised_ws > full_ws and level_ws < (
        levels.raised_ws if has(before, RAISABLE) else full_ws
    )
    is_full = stores.is_full(not has(before, HAS_ROOM), level_ws, full_ws, REFILLS_BELOW * full_ws)
    return CALLS * calls | RAISABLE * raisable | HAS_ROOM * (not is_full) | EMPTY * (level_ws <= 0)


@compiled
def _flags(site: Any) -> int:
    own, levels = site.heat_stores, site.heat_stores.thresholds
    hot_water = _flags_of_store(own.flags >> HOT_WATER, own.hot_water.level_ws, levels.hot_water)
    buffer = _flags_of_store(own.flags >> BUFFER, own.buffer.level_ws, levels.buffer)
    return hot_water << HOT_WATER | buffer << BUFFER


@compiled
def _signal_room(site: Any, bus: Any, ledger: Any) -> None:
    bus.signals.hot_water_has_room = store_has(site, HOT_WATER, HAS_ROOM)
    bus.signals.buffer_has_room = store_has(site, BUFFER, HAS_ROOM)


@compiled
def lacking_w(site: Any, bus: Any) -> tuple[float, float]:
    """Return the heat that the hot-water store and the buffer lack, beyond what they have been given."""
    losses, given = site.heat_stores.hardware, bus.signals
    hot_water_w = max(bus.inputs.hot_water_w + losses.hot_water_w - given.hot_water_heat_w, 0.0)
    buffer_w = max(bus.inputs.space_heat_w + losses.buffer_w - given.buffer_heat_w, 0.0)
    return hot_water_w * store_has(site, HOT_WATER, EMPTY), buffer_w * store_has(site, BUFFER, EMPTY)


@compiled
def _balance(site: Any, bus: Any, ledger: Any) -> None:
    own, losses, given, wanted = site.heat_stores, site.heat_stores.hardware, bus.signals, bus.inputs
    own.hot_water.gain_w = in_grains(given.hot_water_heat_w - wanted.hot_water_w - losses.hot_water_w)
    own.buffer.gain_w = in_grains(given.buffer_heat_w - wanted.space_heat_w - losses.buffer_w)
    bus.outputs.heat_demand_w = wanted.hot_water_w + wanted.space_heat_w
    ledger.heat_demand += bus.outputs.heat_demand_w
    ledger.heat_used += bus.outputs.heat_demand_w - given.unmet_w
    ledger.unmet_heat += given.unmet_w
    ledger.loss_hot_water_store += losses.hot_water_w
    ledger.loss_buffer_store += losses.buffer_w


class HeatSettings(Section):
    """The building's demand for heat, which gives the site a heat pump if it is above 0."""

    labels_stand_alone = True

    space_kwh: float = Field(0, ge=0, le=1e8, title="Annual space heat")
    """The heat that the rooms need in a year, and not the electricity for it. It is spread over the days by
    their air temperature. A space heat file is scaled to it, unless it is 0."""
    hot_water_kwh: float = Field(0, ge=0, le=1e8, title="Annual heat for hot water")
    """The heat that is needed for hot water in a year. It is drawn each day at 7, 12, 19 and 20 o'clock. A
    hot water file is scaled to it, unless it is 0."""
    limit_c: float = Field(15, ge=-10, le=30, title="Heating limit")
    """The building is heated on days whose mean air temperature is below this."""


class HeatStoreSettings(Section):
    """What the hot-water store and the buffer have in common."""

    volume_l: float = Field(300, ge=1, le=1e7)
    """The volume of water in the store."""
    flow_c: float = Field(55, ge=15, le=95, title="Flow temperature")
    """The temperature at which the heat pump heats the store. A higher one lowers its COP. The default is
    from Möller (2026)."""
    loss_w: float = Field(100, ge=0, le=1e6, title="Heat loss")
    """The heat that the store loses at all times."""
    spread_k: float = Field(10, ge=1, le=80, title="Temperature spread")
    """The difference in temperature between the empty and the full store. With the volume, it gives the heat
    that the store holds."""
    raise_k: float = Field(0, ge=0, le=50, title="Temperature raise by PV")
    """Surplus PV power heats the store by this much beyond its usual temperature, as with SG Ready. With 0,
    it does not."""

    def levels(self) -> HeatLevels:
        full_ws = WATER_WH_PER_L_K * self.volume_l * self.spread_k * HOUR_S
        return HeatLevels(full_ws, full_ws * (1 + self.raise_k / self.spread_k))


class HotWaterSettings(HeatStoreSettings):
    """The hot-water store, which the site has if there is a demand for hot water."""


class BufferSettings(HeatStoreSettings):
    """The heating's buffer store, which the site has if there is a demand for space heat."""

    volume_l: float = Field(1000, ge=1, le=1e7)
    """The volume of water in the buffer store. Add the water in the pipes, and an equivalent for a heated
    floor."""
    flow_c: float = Field(40, ge=15, le=95)
    """The heating's flow temperature when the outside air is at 0 °C. The default is that for radiators in
    the When2Heat data set."""
    flow_slope: float = Field(1, ge=0, le=5, title="Heating curve slope")
    """By how many kelvin the flow gets warmer for each kelvin that the outside air gets colder."""
    loss_w: float = Field(0, ge=0, le=1e6)
    """The heat that the buffer store loses at all times, without what reaches the heated rooms."""


def _setup(scenario: "Scenario", inputs: "Inputs") -> DeviceSetup | None:
    if not (air_c := inputs.air_temperature):
        return None
    both = (scenario.hot_water, inputs.hot_water), (scenario.buffer, inputs.space_heat)
    levels = [store.levels() if demand else HeatLevels(0.0, 0.0) for store, demand in both]
    return DeviceSetup(
        StoreLosses(*(store.loss_w if demand else 0.0 for store, demand in both)),
        Thresholds(*levels),
        capacities_ws=tuple(each.full_ws for each in levels),
        start_levels_ws=tuple(each.full_ws / 2 for each in levels),
        series=(inputs.hot_water, inputs.space_heat, air_c),
    )


HEAT_STORES = Device(
    name="heat_stores",
    label="Heat stores",
    colour="#B2182B",
    behind="heat_pump",
    stores=(StoreKind("hot_water", "Hot-water store"), StoreKind("buffer", "Buffer")),
    entries=(
        Entry("heat_demand", ENERGY, "Heat demand"),
        Entry("heat_used", USE, "Heat"),
        Entry("unmet_heat", ENERGY, "Unmet heat"),
        Entry("loss_hot_water_store", LOSS, "Hot-water store"),
        Entry("loss_buffer_store", LOSS, "Buffer"),
    ),
    demand=(),
    outputs=("heat_demand_w",),
    inputs=("hot_water_w", "space_heat_w", "air_c"),
    signals=SIGNALS,
    is_load=True,
    record=HeatStoresRecord,
    setup=_setup,
    flags=_flags,
    before_dispatch=_signal_room,
    balance=_balance,
)
