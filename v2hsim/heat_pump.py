"""The heat pump with its backup heater, and the raising of its stores with surplus PV (Möller 2026).

Hot water goes first, at the pump's rating. The buffer gets 1.25 times the demand for space heat, less the
fuel cell's waste heat, within the pump's minimum and rating. A raise has the COP of the warmer flow. The pump
has no lag, and the controller knows its power at once.
"""

from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from pydantic import Field

from v2hsim.core.compiling import compiled
from v2hsim.core.converter import MAX_POWER_W
from v2hsim.core.device import COUNT, ENERGY, LOSS, SOURCE, Device, DeviceSetup, Entry, add_to_load
from v2hsim.core.parameters import Section
from v2hsim.core.prices import Amount, Investment, Prices, Share, Years
from v2hsim.core.records import Record
from v2hsim.heat_stores import BUFFER, CALLS, HOT_WATER, RAISABLE, lacking_w, store_has

if TYPE_CHECKING:
    from v2hsim.engine.account import Account
    from v2hsim.inputs.bundle import Inputs
    from v2hsim.scenario.schema import Scenario

BUFFER_OVERSUPPLY = 1.25
"""A buffer that calls is given this multiple of the demand for space heat."""
LEAST_LIFT_K, MOST_LIFT_K = 15.0, 80.0
_COP_CURVES = {"air": (6.08, -0.09, 0.0005), "ground": (10.29, -0.21, 0.0012)}
"""The COP as a polynomial in the lift (Möller 2026, eq. 48)."""
_EUR_PER_KW = {"air": 1350.0, "ground": 2000.0}


class HeatPump(NamedTuple):
    rating_w: float
    least_w: float
    backup_w: float
    standby_w: float
    min_run_s: int
    from_ground: bool
    ground_c: float
    cop_constant: float
    cop_per_k: float
    cop_per_k2: float
    hot_water_flow_c: float
    hot_water_raise_k: float
    buffer_flow_c: float
    buffer_flow_slope: float
    buffer_raise_k: float


class HeatPumpState(Record):
    running: bool
    must_run_s: int
    """What is left of the least running time."""
    serves: int
    """`HOT_WATER` or `BUFFER`: the store that it served last."""


class HeatPumpRecord(Record):
    hardware: HeatPump
    state: HeatPumpState


@compiled
def cop(pump: HeatPump, store: int, air_c: float, is_raised: bool) -> float:
    """Return the heat per electricity with which the pump charges `HOT_WATER` or `BUFFER`."""
    if store == HOT_WATER:
        flow_c = pump.hot_water_flow_c + pump.hot_water_raise_k * is_raised
    else:
        flow_c = pump.buffer_flow_c - pump.buffer_flow_slope * air_c + pump.buffer_raise_k * is_raised
    lift_k = min(max(flow_c - (pump.ground_c if pump.from_ground else air_c), LEAST_LIFT_K), MOST_LIFT_K)
    return pump.cop_constant + lift_k * (pump.cop_per_k + lift_k * pump.cop_per_k2)


@compiled
def _give(bus: Any, store: int, heat_w: float) -> None:
    if store == HOT_WATER:
        bus.signals.hot_water_heat_w += heat_w
    else:
        bus.signals.buffer_heat_w += heat_w


@compiled
def _serve_calls(site: Any, bus: Any, ledger: Any) -> None:
    """Heat the store that calls, hot water first, and let the heater supply what an empty one lacks."""
    pump, state, out = site.heat_pump.hardware, site.heat_pump.state, bus.outputs
    heat_w = pump.least_w * (state.must_run_s > 0)
    if store_has(site, HOT_WATER, CALLS):
        state.serves, heat_w = HOT_WATER, pump.rating_w
    elif store_has(site, BUFFER, CALLS):
        wanted_w = BUFFER_OVERSUPPLY * bus.inputs.space_heat_w - bus.signals.buffer_heat_w
        state.serves, heat_w = BUFFER, min(max(wanted_w, pump.least_w), pump.rating_w)
    out.heat_pump_heat_w, out.heat_pump_w = heat_w, pump.standby_w
    if heat_w > 0:
        out.heat_pump_w += heat_w / cop(pump, state.serves, bus.inputs.air_c, False)
        _give(bus, state.serves, heat_w)

    water_w, space_w = lacking_w(site, bus)
    _give(bus, HOT_WATER, water_w)
    _give(bus, BUFFER, space_w)
    out.backup_w = min(water_w + space_w, pump.backup_w)
    bus.signals.unmet_w = water_w + space_w - out.backup_w
    add_to_load(site, bus, out.heat_pump_w + out.backup_w)


@compiled
def _raise(site: Any, bus: Any) -> None:
    """Put what car and battery leave of the surplus into the first store that can be raised."""
    pump, state, out = site.heat_pump.hardware, site.heat_pump.state, bus.outputs
    store = HOT_WATER if store_has(site, HOT_WATER, RAISABLE) else BUFFER
    any_calls = store_has(site, HOT_WATER, CALLS) or store_has(site, BUFFER, CALLS)
    if any_calls or not store_has(site, store, RAISABLE):
        return
    before_w, factor = out.heat_pump_w - pump.standby_w, cop(pump, store, bus.inputs.air_c, True)
    heat_w = min((bus.left_w + before_w) * factor, pump.rating_w)
    if heat_w >= pump.least_w:
        _give(bus, state.serves, -out.heat_pump_heat_w)
        _give(bus, store, heat_w)
        more_w = heat_w / factor - before_w
        state.serves, out.heat_pump_heat_w = store, heat_w
        out.heat_pump_w += more_w
        bus.ports.house.in_w += more_w
        bus.left_w -= more_w


@compiled
def _finish(site: Any, bus: Any, ledger: Any) -> None:
    pump, state, out = site.heat_pump.hardware, site.heat_pump.state, bus.outputs
    if bus.left_w > 0:
        _raise(site, bus)
    runs = out.heat_pump_heat_w > 0
    if runs and not state.running:
        state.must_run_s = pump.min_run_s
        ledger.heat_pump_starts += 1
    state.running, state.must_run_s = runs, max(state.must_run_s - 1, 0)
    if not runs:
        # Runs that differ only in what an idle pump served last could not share blocks.
        state.serves = HOT_WATER
    ledger.heat_pump += out.heat_pump_w
    ledger.heat_pump_heat += out.heat_pump_heat_w
    ledger.ambient_heat += out.heat_pump_heat_w - (out.heat_pump_w - pump.standby_w)
    ledger.backup += out.backup_w
    ledger.loss_heat_pump_standby += pump.standby_w


class HeatPumpSettings(Section):
    """The heat pump and its backup heater, which the site has if there is a demand for heat."""

    source: Literal["air", "ground"] = Field("air", title="Heat source")
    """Whether the heat pump takes its heat from the outside air or from the ground."""
    ground_c: float = Field(5, ge=-15, le=30, title="Ground temperature")
    """The temperature of the ground as a heat source, all year round. The default is an assumption."""
    rating_w: float = Field(6000, gt=0, le=MAX_POWER_W, title="Heat output")
    """The most heat that the heat pump delivers, at any temperature. It is not its electric power."""
    min_share: float = Field(0.3, gt=0, le=1, title="Minimum load")
    """The least heat that the heat pump delivers while it runs, as a share of its heat output. The default is
    an assumption."""
    backup_w: float = Field(6000, ge=0, le=MAX_POWER_W, title="Backup heater power")
    """The power of the electric heater that steps in when a heat store is empty."""
    min_run_s: int = Field(1200, ge=0, le=86_400, title="Minimum running time")
    """Once it has started, the heat pump runs for at least this long. The default is from Möller (2026)."""
    standby_w: float = Field(15, ge=0, le=MAX_POWER_W, title="Standby power")
    """The power that the heat pump draws at all times, also when it is off. The default is the median of the
    units in hplib."""
    cop_factor: float = Field(1, ge=0.2, le=3)
    """The coefficient of performance (COP) is multiplied by this, for a better or a worse heat pump than the
    built-in one."""


class HeatPumpPrices(Prices):
    """What the heat pump with its stores and its backup heater costs."""

    fixed_eur: Amount = 21_000
    """The part of the price that does not depend on the size. The default is an assumption."""
    eur_per_kw: float | None = Field(None, ge=0, le=1e10, examples=[1350])
    """The price of each kW of heat output, on top of the fixed price. If it is not set, it is 1350 € for an
    air source and 2000 € for a ground source (Möller 2026)."""
    life_years: Years = 20
    """The device is bought anew after this many years. The default is from Möller (2026)."""
    upkeep_share: Share = 0.02
    """The yearly cost of maintenance and operation, as a share of the price. The default is an assumption."""
    co2_kg_per_kw: Amount = Field(200, title="CO₂ from manufacture")
    """The CO₂ that is emitted in making the device, for each unit of its size. The default is an
    assumption."""


def _setup(scenario: "Scenario", inputs: "Inputs") -> DeviceSetup | None:
    if not inputs.air_temperature:
        return None
    pump, water, buffer = scenario.heat_pump, scenario.hot_water, scenario.buffer
    constant, per_k, per_k2 = (pump.cop_factor * each for each in _COP_CURVES[pump.source])
    hardware = HeatPump(
        rating_w=pump.rating_w,
        least_w=pump.min_share * pump.rating_w,
        backup_w=pump.backup_w,
        standby_w=pump.standby_w * scenario.losses.standby,
        min_run_s=pump.min_run_s,
        from_ground=pump.source == "ground",
        ground_c=pump.ground_c,
        cop_constant=constant,
        cop_per_k=per_k,
        cop_per_k2=per_k2,
        hot_water_flow_c=water.flow_c,
        hot_water_raise_k=water.raise_k,
        buffer_flow_c=buffer.flow_c,
        buffer_flow_slope=buffer.flow_slope,
        buffer_raise_k=buffer.raise_k,
    )
    return DeviceSetup(hardware)


def _purchases(scenario: "Scenario") -> list[Investment]:
    if not scenario.has_heat_pump:
        return []
    prices, source, size_kw = (
        scenario.economics.heat_pump,
        scenario.heat_pump.source,
        scenario.heat_pump.rating_w / 1000,
    )
    eur_per_kw = _EUR_PER_KW[source] if prices.eur_per_kw is None else prices.eur_per_kw
    name = f"Heat pump, {source}, {size_kw:g} kW"
    return [prices.investment("heat_pump", name, eur_per_kw * size_kw, prices.co2_kg_per_kw * size_kw)]


def _kpis(account: "Account") -> dict[str, float | None]:
    """The seasonal performance factor is that of pump and heater together."""
    totals = account.totals
    heat_kwh, used_kwh = (
        totals[key] + totals["backup_kwh"] for key in ("heat_pump_heat_kwh", "heat_pump_kwh")
    )
    return {"spf": heat_kwh / used_kwh if used_kwh > 0 else None}


HEAT_PUMP = Device(
    name="heat_pump",
    label="Heat pump",
    colour="#B2182B",
    behind="house",
    entries=(
        Entry("heat_pump", ENERGY, "Heat pump"),
        Entry("backup", ENERGY, "Backup heater"),
        Entry("heat_pump_heat", ENERGY, "Heat from the heat pump"),
        Entry("ambient_heat", SOURCE, "Ambient heat"),
        Entry("loss_heat_pump_standby", LOSS, "Heat pump, standby"),
        Entry("heat_pump_starts", COUNT, "Starts of the heat pump"),
    ),
    demand=("heat_pump_kwh", "backup_kwh"),
    outputs=("heat_pump_w", "backup_w", "heat_pump_heat_w"),
    load_outputs=("heat_pump_w", "backup_w"),
    kpis=_kpis,
    purchases=_purchases,
    is_load=True,
    record=HeatPumpRecord,
    setup=_setup,
    before_dispatch=_serve_calls,
    after_dispatch=_finish,
)
