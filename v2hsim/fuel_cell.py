"""The fuel cell. It runs in stages, which the home battery's state of charge chooses (Möller 2026).

It keeps each power for `dwell_s`, unless the tank runs empty. While it runs, the electrolyser and the raising
of the heat stores get only what an export limit would curtail.
"""

from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, Self

from pydantic import Field, model_validator

from v2hsim import heat_stores
from v2hsim.core.compiling import compiled
from v2hsim.core.converter import MAX_POWER_W
from v2hsim.core.device import COUNT, ENERGY, LOSS, Device, DeviceSetup, Entry, Port
from v2hsim.core.errors import InputError
from v2hsim.core.language import tr
from v2hsim.core.parameters import Section
from v2hsim.core.prices import Amount, Share
from v2hsim.core.records import Record
from v2hsim.core.stores import MAY_DISCHARGE, has
from v2hsim.core.timeline import HOUR_S
from v2hsim.hydrogen_tank import KWH_PER_KG, Curve, MachinePrices, check_curve, stack_life_years

if TYPE_CHECKING:
    from v2hsim.engine.account import Account
    from v2hsim.inputs.bundle import Inputs
    from v2hsim.scenario.schema import Scenario

# The stack wears by its running hours, and each start counts as some (Möller 2026, section 4.6.2).
WEAR_LIMIT_H = 69_100
WEAR_PER_START_H = 28

# A fuel cell that is wanted has the flag of one stage.
STAGE_1, STAGE_2, STAGE_3, STAGE_4 = 1, 2, 4, 8
Four = Field(min_length=4, max_length=4)


class FuelCell(NamedTuple):
    rating_w: float
    stage_1_w: float
    stage_2_w: float
    stage_3_w: float
    stage_4_w: float
    efficiency_at_0: float
    efficiency_slope: float
    heat_share: float
    dwell_s: int


class SwitchingLevels(NamedTuple):
    """Energies in the home battery."""

    start_ws: float
    stage_3_ws: float
    stage_4_ws: float
    stop_ws: float


class FuelCellState(Record):
    ac_w: float
    dwells_s: int
    """How much longer it must keep its power."""


class FuelCellRecord(Record):
    hardware: FuelCell
    thresholds: SwitchingLevels
    state: FuelCellState
    flags: int


@compiled
def hydrogen_w(machine: FuelCell, ac_w: float) -> float:
    return ac_w / (machine.efficiency_at_0 + machine.efficiency_slope * ac_w / machine.rating_w)


@compiled
def _flags(site: Any) -> int:
    levels, level_ws = site.fuel_cell.thresholds, site.battery.store.level_ws
    if level_ws >= (levels.stop_ws if site.fuel_cell.flags else levels.start_ws):
        return 0
    if level_ws < levels.stage_3_ws:
        return STAGE_1 if level_ws <= 0 else STAGE_2
    return STAGE_3 if level_ws < levels.stage_4_ws else STAGE_4


@compiled
def _aim_w(machine: FuelCell, flags: int) -> float:
    higher_w = machine.stage_1_w * (flags == STAGE_1) + machine.stage_2_w * (flags == STAGE_2)
    return higher_w + machine.stage_3_w * (flags == STAGE_3) + machine.stage_4_w * (flags == STAGE_4)


@compiled
def _step(site: Any, bus: Any, ledger: Any) -> None:
    machine, state = site.fuel_cell.hardware, site.fuel_cell.state
    has_fuel = has(site.hydrogen_tank.flags, MAY_DISCHARGE)
    aim_w = _aim_w(machine, site.fuel_cell.flags) if has_fuel else 0.0
    state.dwells_s = max(state.dwells_s - 1, 0)
    if aim_w != state.ac_w and (state.dwells_s == 0 or not has_fuel):
        ledger.fuel_cell_starts += state.ac_w == 0
        state.ac_w, state.dwells_s = aim_w, machine.dwell_s
    ac_w = state.ac_w
    if ac_w == 0:
        return
    used_w = hydrogen_w(machine, ac_w)
    heat_w = machine.heat_share * (used_w - ac_w) * bus.signals.buffer_has_room
    bus.ports.fuel_cell.out_w = ac_w
    bus.generated_w += ac_w
    bus.signals.hydrogen_w -= used_w
    bus.signals.buffer_heat_w += heat_w
    ledger.fuel_cell += ac_w
    ledger.hydrogen_used += used_w
    ledger.fuel_cell_heat += heat_w
    ledger.loss_fuel_cell += used_w - ac_w - heat_w
    ledger.fuel_cell_s += 1


class FuelCellSettings(Section):
    """The fuel cell, which makes electricity from hydrogen when the home battery runs low."""

    rating_w: float = Field(0, ge=0, le=MAX_POWER_W, title="Rated power")
    """The fuel cell's rated AC power. With 0, the site has no fuel cell. A fuel cell needs a home battery."""
    efficiency_curve: Curve = (0.575, -0.125)
    """The coefficients [a, b] of the efficiency a + b·p, where p is the power over the rated power. It refers
    to hydrogen's higher heating value. The default is fitted to Möller (2026)."""
    stage_shares: Annotated[tuple[Annotated[float, Field(gt=0, le=2)], ...], Four] = Field(
        (1.2, 1, 0.6, 0.3), title="Power stages"
    )
    """The fuel cell's four powers, as shares of its rated power. They apply with an empty battery, below the
    second switching level, below the third, and above that. The default is from Möller (2026)."""
    dwell_s: int = Field(900, ge=0, le=86_400, title="Dwell time")
    """The fuel cell keeps a power, or stays off, for at least this long. The default is from Möller
    (2026)."""
    soc_levels: Annotated[tuple[Annotated[float, Field(gt=0, le=1)], ...], Four] = Field(
        (0.07, 0.29, 0.43, 0.64), title="Switching levels"
    )
    """Four rising states of charge of the home battery. The fuel cell starts below the first, lowers its
    power at the second and the third, and stops at the last. The default is from Möller (2026)."""
    heat_share: float = Field(0.45, ge=0, le=1, title="Usable waste heat")
    """The share of the fuel cell's loss that can heat the buffer store. The default is derived from Möller
    (2026)."""

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if list(self.soc_levels) != sorted(self.soc_levels):
            raise ValueError(tr("soc_levels must rise from the start to the stop. Put them in that order"))
        check_curve(self.efficiency_curve, (*self.stage_shares, 0, 1))
        return self


class FuelCellPrices(MachinePrices):
    """What the fuel cell costs."""

    fixed_eur: Amount = 0
    """The part of the price that does not depend on the size."""
    eur_per_kw: Amount = 9400
    """The price of each kW of rated power, on top of the fixed price. The default is from Möller (2026)."""
    stack_share: Share = 0.54
    """The stack's share of the price per kW and of the CO₂. The stack is replaced on its own when it is worn
    out. The default is from Möller (2026)."""
    co2_kg_per_kw: Amount = Field(500, title="CO₂ from manufacture")
    """The CO₂ that is emitted in making the device, for each unit of its size. The default is an
    assumption."""


def _setup(scenario: "Scenario", inputs: "Inputs") -> DeviceSetup | None:
    own, battery_ws = scenario.fuel_cell, scenario.battery.levels().full_ws
    if not own.rating_w:
        return None
    if not battery_ws:
        raise InputError(
            "A fuel cell needs a home battery, whose state of charge controls it. Set battery.capacity_kwh, "
            "or set fuel_cell.rating_w to 0."
        )
    first_w, second_w, third_w, fourth_w = (share * own.rating_w for share in own.stage_shares)
    at_0, slope = own.efficiency_curve
    machine = FuelCell(
        own.rating_w, first_w, second_w, third_w, fourth_w, at_0, slope, own.heat_share, own.dwell_s
    )
    return DeviceSetup(machine, SwitchingLevels(*(share * battery_ws for share in own.soc_levels)))


def _kpis(account: "Account") -> dict[str, float | None]:
    totals = account.totals
    running_h = totals["fuel_cell_s"] / HOUR_S
    wear_h = running_h + WEAR_PER_START_H * totals["fuel_cell_starts"]
    return {
        "hydrogen_used_kg": totals["hydrogen_used_kwh"] / KWH_PER_KG,
        "fuel_cell_h": running_h,
        "fuel_cell_life_years": stack_life_years(account, WEAR_LIMIT_H, wear_h),
    }


FUEL_CELL = Device(
    name="fuel_cell",
    label="Fuel cell",
    colour="#5E3C99",
    port=Port(rank=90, column="fuel_cell_w", takes=False),
    entries=(
        Entry("fuel_cell", ENERGY, "Fuel cell"),
        Entry("fuel_cell_heat", ENERGY, "Heat from the fuel cell"),
        Entry("hydrogen_used", ENERGY),
        Entry("loss_fuel_cell", LOSS, "Fuel cell"),
        Entry("fuel_cell_starts", COUNT, "Starts of the fuel cell"),
        Entry("fuel_cell_s", COUNT),
    ),
    signals=heat_stores.SIGNALS,
    kpis=_kpis,
    purchases=lambda scenario: scenario.economics.fuel_cell.with_stack(
        "fuel_cell", "Fuel cell", scenario.fuel_cell.rating_w
    ),
    record=FuelCellRecord,
    setup=_setup,
    flags=_flags,
    before_dispatch=_step,
)
