"""The home battery: with a converter of its own (AC-coupled), or behind a hybrid inverter (DC-coupled)."""

import math
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from pydantic import Field

from v2hsim.core import stores
from v2hsim.core.cells import Cells, store
from v2hsim.core.compiling import compiled
from v2hsim.core.control import INSTANT, Response, Settling, next_lag_w, settle
from v2hsim.core.converter import (
    CURVES,
    MAX_DEAD_TIME_S,
    MAX_POWER_W,
    NO_LOSS,
    Converter,
    ConverterSettings,
    LossCurve,
    convert,
    resting,
)
from v2hsim.core.device import LOSS, Device, DeviceSetup, Entry, Port, StoreKind, set_power
from v2hsim.core.mechanisms import ALL_LOSSES, Mechanisms
from v2hsim.core.parameters import Section, choice_names
from v2hsim.core.prices import Amount, Investment, Prices, Share, Years
from v2hsim.core.records import Record
from v2hsim.core.stores import ControlPlan, Store, has
from v2hsim.core.timeline import WS_PER_KWH
from v2hsim.hybrid_inverter import HybridPower, ac_equivalent_w, into_cells_w, path_power_w, share_bridge
from v2hsim.inverter import Inverter

if TYPE_CHECKING:
    from v2hsim.inputs.bundle import Inputs
    from v2hsim.scenario.schema import Scenario

RESERVE_BAND = 0.01
"""The share of its reserve that a battery may lose before it refills it."""
LIFE_KPI = "battery_life_years"
"""The life that an ageing model gives the battery, where `economics.battery.life_from` names one."""


class Battery(NamedTuple):
    """What decides the battery's powers."""

    present: bool
    converter: Converter
    cells: Cells
    response: Response
    dc_coupled: bool = False
    bridge: Inverter = Inverter(0.0, 0.0, NO_LOSS, 0.0)
    """With DC coupling: the inverter that it shares with the PV. `converter` then holds its two paths."""


class BatteryLevels(NamedTuple):
    """The stored energies at which the battery's behaviour changes."""

    full_ws: float
    recharge_ws: float
    reserve_ws: float
    band_ws: float


class BatteryPower(NamedTuple):
    ac_w: float
    """At the terminals: the converter's power, or the standby of an empty battery."""
    converter_w: float
    stored_w: float
    conversion_loss_w: float
    standby_w: float
    cell_loss_w: float
    idles_s: int


class BatteryState(Record):
    lag_w: float
    """The converter's power from which the control goes on."""
    idles_s: int
    """How much longer the converter idles before it goes to standby."""


class BatteryRecord(Record):
    hardware: Battery
    thresholds: BatteryLevels
    state: BatteryState
    store: Store
    flags: int
    converter_w: float
    plan: ControlPlan


@compiled
def operate(battery: Battery, settled_w: float, empty: bool, idles_s: int) -> BatteryPower:
    """What the battery does when its control has settled to `settled_w` (Salehi 2024, eq. 2.16)."""
    ac_w, conversion_loss_w = convert(battery.converter, settled_w)
    standby_w, idles_s = resting(battery.converter, ac_w, idles_s)
    if empty and ac_w == 0:
        return BatteryPower(standby_w, 0.0, 0.0, 0.0, standby_w, 0.0, idles_s)
    stored_w, cell_loss_w = store(battery.cells, ac_w - conversion_loss_w - standby_w)
    return BatteryPower(ac_w, ac_w, stored_w, conversion_loss_w, standby_w, cell_loss_w, idles_s)


@compiled
def operate_hybrid(
    battery: Battery, pv_dc_w: float, path_w: float, empty: bool, idles_s: int
) -> tuple[HybridPower, BatteryPower]:
    """The same with DC coupling. An empty battery draws nothing itself."""
    bridge = share_bridge(battery.bridge, battery.converter, pv_dc_w, path_w)
    standby_w, idles_s = resting(battery.converter, bridge.path_w, idles_s)
    standby_w, path_w = 0.0 if empty else standby_w, bridge.path_w
    stored_w, cell_loss_w = store(battery.cells, into_cells_w(bridge) - standby_w)
    return bridge, BatteryPower(path_w, path_w, stored_w, bridge.path_loss_w, standby_w, cell_loss_w, idles_s)


@compiled
def battery_gain_w(battery: Battery, ac_w: float, pv_dc_w: float = 0.0) -> float:
    """Return what the stored energy gains per second at a steady AC power. PV matters with DC coupling."""
    if not battery.dc_coupled:
        return operate(battery, ac_w, False, 0).stored_w
    path_w = min(path_power_w(battery.bridge, pv_dc_w, ac_w), battery.converter.charge_limit_w)
    return operate_hybrid(battery, pv_dc_w, path_w, False, 0)[1].stored_w


@compiled
def ac_limits_w(battery: Battery, pv_dc_w: float) -> tuple[float, float]:
    """Return the most that the battery can take from the AC side, and the most that it can give."""
    paths, bridge = battery.converter, battery.bridge
    if not battery.dc_coupled or bridge.output_limit_w == math.inf:
        return paths.charge_limit_w, paths.discharge_limit_w
    most_w = min(path_power_w(bridge, pv_dc_w, math.inf), paths.charge_limit_w)
    taken_w = ac_equivalent_w(bridge, paths, pv_dc_w, most_w)
    return taken_w, -ac_equivalent_w(bridge, paths, pv_dc_w, -paths.discharge_limit_w)


@compiled
def battery_flags(site: Any) -> int:
    battery = site.battery
    levels, before, level_ws = battery.thresholds, battery.flags, battery.store.level_ws
    full = stores.is_full(has(before, stores.FULL), level_ws, levels.full_ws, levels.recharge_ws)
    flags = (stores.FULL if full else stores.MAY_CHARGE) | stores.MAY_DISCHARGE * (level_ws > 0)
    if levels.reserve_ws > 0:
        flags |= stores.reserve_flags(before, level_ws, levels.reserve_ws, levels.band_ws)
    return stores.planned_flags(flags, before, level_ws, battery.plan)


@compiled
def _step(site: Any, bus: Any, ledger: Any) -> None:
    battery = site.battery
    hardware, state, allowed = battery.hardware, battery.state, stores.permit(battery.flags)
    if hardware.dc_coupled or not hardware.present:
        return
    settling = settle(hardware.response, allowed, state.lag_w, bus.battery_set_w)
    power = operate(hardware, settling.power_w, not allowed.discharge, state.idles_s)
    set_power(bus.ports.battery, power.ac_w)
    book(battery, settling, power, ledger)


@compiled
def book(battery: BatteryRecord, settling: Settling, power: BatteryPower, ledger: Any) -> None:
    """Keep the battery's state for the next second, and enter its losses."""
    battery.state.lag_w, battery.state.idles_s = next_lag_w(settling, power.converter_w), power.idles_s
    battery.converter_w, battery.store.gain_w = power.converter_w, power.stored_w
    if power.converter_w > 0:
        ledger.loss_battery_charging += power.conversion_loss_w
    else:
        ledger.loss_battery_discharging += power.conversion_loss_w
    ledger.loss_battery_standby += power.standby_w
    ledger.loss_battery_cells += power.cell_loss_w


class BatteryPreset(NamedTuple):
    """The defaults that a preset gives, beside the ratings and curves in `CURVES`."""

    capacity_kwh: float = 0
    efficiency: float = 0.96
    standby_w: float = 10
    dead_time_s: int | None = None
    time_constant_s: float | None = None
    inverter: Inverter | None = None


# The hybrid systems were measured for HTW Berlin's Stromspeicher-Inspektion, and are listed in bslib 0.7:
# KOSTAL PLENTICORE plus 5.5 and plus 10, with BYD Battery-Box H6.4 and H11.5.
PRESETS = {
    "reference": BatteryPreset(),
    "hybrid-5": BatteryPreset(
        5.84, 0.9482, 0.15, 1, 0.6, Inverter(5686.0, 5487.0, LossCurve(73.44, 94.6, 31.12, 5686.0), 9.03)
    ),
    "hybrid-10": BatteryPreset(
        10.77,
        0.9528,
        0.15,
        1,
        0.58,
        Inverter(10380.0, 9921.0, LossCurve(309.63, 108.56, 41.38, 10380.0), 9.18),
    ),
}


def _from_preset(name: str, **options: Any) -> Any:
    return Field(default_factory=lambda keys: getattr(PRESETS[keys["preset"]], name), **options)


def _rating_w(direction: str) -> Any:
    def default(keys: dict[str, Any]) -> float:
        by_size_w = (keys["c_rate"] or 0) * keys["capacity_kwh"] * 1000
        return by_size_w or getattr(CURVES[keys["preset"]], direction).rating_w

    return Field(default_factory=default, ge=0, le=MAX_POWER_W)


def _least_w(direction: str) -> Any:
    def default(keys: dict[str, Any]) -> float:
        return keys[f"{direction}_loss_w"][2] if keys["coupling"] == "ac" else 0.0

    return Field(default_factory=default, ge=0)


class _BatterySize(Section):
    """The keys that the converter's defaults follow, and that must therefore come before those."""

    preset: str = "reference"
    coupling: Literal["ac", "dc"] = Field(
        default_factory=lambda keys: "dc" if PRESETS[keys["preset"]].inverter else "ac",
        json_schema_extra=choice_names({"ac": "AC-coupled", "dc": "DC-coupled"}),
    )
    """Whether the battery has a converter of its own (ac) or shares the PV inverter (dc). If it is not set,
    only the hybrid types are DC-coupled."""
    capacity_kwh: float = _from_preset("capacity_kwh", ge=0, le=1e5)
    """The usable capacity of the battery. With 0, the site has no battery. If it is not set, it is 0, or that
    of a hybrid type."""
    c_rate: float | None = Field(None, gt=0, le=20, title="C-rate", examples=[0.5])
    """The charging and discharging power in kW for each kWh of capacity, so that both grow with the battery.
    If it is not set, the type gives the powers."""


class BatterySettings(ConverterSettings, _BatterySize):
    """The stationary battery, which the site has if its capacity is above 0."""

    preset: Literal["reference", "hybrid-5", "hybrid-10"] = Field(
        "reference",
        json_schema_extra=choice_names(
            {
                "reference": "Own converter, any capacity",
                "hybrid-5": "Hybrid system (5.84 kWh)",
                "hybrid-10": "Hybrid system (10.77 kWh)",
            }
        ),
    )
    """The kind of battery, which gives its other values their defaults. One has a converter like that of the
    efficient wallbox (reference). Two are measured DC-coupled systems of 5.84 and 10.77 kWh, with their
    inverters of 5.5 and 10 kW (hybrid-5, hybrid-10)."""
    charge_w: float = _rating_w("charge")
    """The highest power with which the battery charges, on the AC side or, with DC coupling, on the DC side.
    If it is not set, it follows from the C-rate, or else from the type."""
    discharge_w: float = _rating_w("discharge")
    """The highest AC power that the battery delivers. If it is not set, it follows from the C-rate, or else
    from the type."""
    min_charge_w: float = _least_w("charge")
    """The least power with which the battery charges. A smaller surplus is left to the grid. If it is not
    set, it is the charging curve's constant loss c, or 0 with DC coupling."""
    min_discharge_w: float = _least_w("discharge")
    """The least power with which the battery discharges. A smaller demand is left to the grid. If it is not
    set, it is the discharging curve's constant loss c, or 0 with DC coupling."""
    standby_w: float = _from_preset("standby_w", ge=0, le=MAX_POWER_W)
    """The power that the battery takes from its cells while it neither charges nor discharges. An empty
    AC-coupled battery takes it from the house. If it is not set, it is 10 W, or 0.15 W for a hybrid type."""
    dead_time_s: int | None = _from_preset("dead_time_s", ge=0, le=MAX_DEAD_TIME_S, examples=[2])
    """The delay before the battery reacts to a change in the house's power. If it is not set, a hybrid type's
    applies, or else the energy management's."""
    time_constant_s: float | None = _from_preset("time_constant_s", ge=0, le=3600, examples=[2])
    """How slowly the battery settles at a new set-point. If it is not set, a hybrid type's time constant
    applies, or else the energy management's."""
    efficiency: float = _from_preset("efficiency", ge=0.1, le=1, title="Cell efficiency")
    """The round-trip efficiency of the battery's cells, without the converter's losses. If it is not set, it
    is 96 %, or that of a hybrid type."""
    recharge_soc: float = Field(0.98, gt=0, le=1, title="Recharge threshold")
    """Once it has been full, the battery charges again only below this state of charge."""
    reserve_share: float = Field(0, ge=0, le=1)
    """The share of the capacity that is kept to shave load peaks. It counts unless the reserve is given in
    kWh."""
    reserve_kwh: float = Field(
        default_factory=lambda keys: keys["reserve_share"] * keys["capacity_kwh"],
        ge=0,
        title="Peak-shaving reserve",
    )
    """The energy that the battery keeps to shave load peaks, at most its capacity. It is spent on import
    above the peak-shaving limit, and refilled from the grid below that limit. If it is not set, it follows
    from the reserve share."""
    wear_eur_per_kwh: float = Field(0, ge=0, le=1e5, title="Wear cost")
    """The cost of wear that the strategies smart and optimum count for each kWh that the battery delivers. It
    makes them discharge less, and is not part of the bill."""

    @property
    def is_dc_coupled(self) -> bool:
        return self.coupling == "dc" and self.capacity_kwh > 0

    @property
    def is_left_at_default_rating(self) -> bool:
        """Whether a rating is that of the reference converter, only because nothing says otherwise."""
        is_given = self.c_rate or self.model_fields_set >= {"charge_w", "discharge_w"}
        return self.preset == "reference" and not is_given

    def battery(self, on: Mechanisms = ALL_LOSSES, response: Response = INSTANT) -> Battery:
        """Return the battery with the loss mechanisms that are `on`."""
        cells = Cells.of(self.efficiency if on.conversion else 1.0)
        return Battery(self.capacity_kwh > 0, self.converter(on), cells, response)

    def levels(self) -> BatteryLevels:
        full_ws = self.capacity_kwh * WS_PER_KWH
        reserve_ws = min(self.reserve_kwh * WS_PER_KWH, full_ws)
        return BatteryLevels(full_ws, full_ws * self.recharge_soc, reserve_ws, reserve_ws * RESERVE_BAND)


NO_BATTERY = BatterySettings()


class BatteryPrices(Prices):
    """What the home battery with its converter costs."""

    fixed_eur: Amount = 500
    """The part of the price that does not depend on the size. The default is an assumption."""
    eur_per_kwh: Amount = 450
    """The price of each kWh of capacity, on top of the fixed price. The default is from LIFT (2025)."""
    eur_per_kw: Amount = 50
    """The price of each kW of charging or discharging power, whichever is higher, on top of the fixed price.
    The default is an assumption."""
    life_years: Years = 10
    """The device is bought anew after this many years. The default is from Jörck (2021)."""
    life_from: Literal["life_years", "lfp", "nmc"] = Field(
        "life_years",
        title="Source of the life",
        json_schema_extra=choice_names(
            {"life_years": "The stated life", "lfp": "Ageing of LFP cells", "nmc": "Ageing of NMC cells"}
        ),
    )
    """Whether the battery lasts for its stated life, or until simulated LFP or NMC cells are down to their
    capacity at the end of life, which is set under ageing."""
    upkeep_share: Share = 0.02
    """The yearly cost of maintenance and operation, as a share of the price. The default is from Jörck
    (2021)."""
    co2_kg_per_kwh: Amount = Field(69, title="CO₂ from manufacture")
    """The CO₂ that is emitted in making the device, for each unit of its size. The default is from LIFT
    (2025)."""


def battery_of(scenario: "Scenario") -> Battery:
    """Return a scenario's battery. Absent ones are all equal, so that their runs can be simulated as one."""
    settings = scenario.battery if scenario.battery.capacity_kwh else NO_BATTERY
    battery = settings.battery(scenario.losses, scenario.control.response(settings, scenario.losses))
    if not settings.is_dc_coupled:
        return battery
    return battery._replace(dc_coupled=True, bridge=scenario.pv_inverter()._replace(standby_w=0.0))


def _setup(scenario: "Scenario", inputs: "Inputs") -> DeviceSetup:
    """The dispatch refers to the battery, so it is part of every site, if only with no capacity."""
    levels = scenario.battery.levels()
    return DeviceSetup(battery_of(scenario), levels, (levels.full_ws,), (0.0,))


def _purchases(scenario: "Scenario") -> list[Investment]:
    prices, battery = scenario.economics.battery, scenario.battery
    size_kwh, size_kw = battery.capacity_kwh, battery.rating_kw
    by_size_eur = prices.eur_per_kwh * size_kwh + prices.eur_per_kw * size_kw
    name = f"Battery, {size_kwh:g} kWh, {size_kw:g} kW"
    co2_kg = prices.co2_kg_per_kwh * size_kwh
    purchase = prices.investment("battery", name, by_size_eur, co2_kg)
    if prices.life_from != "life_years":
        purchase = purchase._replace(life_years=math.inf, life_kpi=LIFE_KPI)
    return [purchase] if size_kwh else []


BATTERY = Device(
    name="battery",
    label="Battery",
    colour="#009E73",
    port=Port(rank=20, column="battery_w"),
    stores=(StoreKind("battery", "Battery"),),
    entries=(
        Entry("loss_battery_charging", LOSS, "Battery, charging"),
        Entry("loss_battery_discharging", LOSS, "Battery, discharging"),
        Entry("loss_battery_standby", LOSS, "Battery, standby"),
        Entry("loss_battery_cells", LOSS, "Battery's cells"),
    ),
    purchases=_purchases,
    record=BatteryRecord,
    setup=_setup,
    flags=battery_flags,
    after_dispatch=_step,
)
