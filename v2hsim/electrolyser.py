"""The electrolyser with its compressor. It turns the last of the surplus into hydrogen (Möller 2026)."""

import math
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from pydantic import Field, model_validator

from v2hsim import heat_stores
from v2hsim.core.compiling import compiled
from v2hsim.core.converter import MAX_POWER_W
from v2hsim.core.device import COUNT, ENERGY, LOSS, Device, DeviceSetup, Entry, Port, add_to_load
from v2hsim.core.language import tr
from v2hsim.core.parameters import Section
from v2hsim.core.prices import Amount, Share
from v2hsim.core.records import Record
from v2hsim.core.stores import MAY_CHARGE, has
from v2hsim.core.timeline import HOUR_S
from v2hsim.hydrogen_tank import KWH_PER_KG, Curve, MachinePrices, check_curve, stack_life_years

if TYPE_CHECKING:
    from v2hsim.engine.account import Account
    from v2hsim.inputs.bundle import Inputs
    from v2hsim.scenario.schema import Scenario

# The stack wears by the rise of its cells' voltage (Möller 2026, section 4.6.3).
WEAR_LIMIT_UV = 381_000
WEAR_PER_START_UV = 4.66
RATED_A_PER_CM2 = 2.5


class Electrolyser(NamedTuple):
    rating_w: float
    least_w: float
    most_w: float
    efficiency_at_0: float
    efficiency_slope: float
    compressor_share: float
    heat_share: float
    standby_w: float
    start_up_s: int
    idle_s: int


class ElectrolyserState(Record):
    warm_for_s: int
    """How much longer it stays warm if it is not fed. 0: it is cold."""
    starting_for_s: int


class ElectrolyserRecord(Record):
    hardware: Electrolyser
    state: ElectrolyserState


@compiled
def hydrogen_w(machine: Electrolyser, ac_w: float) -> float:
    return ac_w * (machine.efficiency_at_0 + machine.efficiency_slope * ac_w / machine.rating_w)


@compiled
def wear_uv_per_h(machine: Electrolyser, made_w: float) -> float:
    current_a_per_cm2 = RATED_A_PER_CM2 * made_w / hydrogen_w(machine, machine.rating_w)
    return 10.01 + 5.736 * current_a_per_cm2 + math.exp(6.228 * current_a_per_cm2 - 19.42)


@compiled
def _draw_standby(site: Any, bus: Any, ledger: Any) -> None:
    standby_w = site.electrolyser.hardware.standby_w
    add_to_load(site, bus, standby_w)
    ledger.electrolyser += standby_w
    ledger.loss_electrolyser_standby += standby_w


@compiled
def _step(site: Any, bus: Any, ledger: Any) -> None:
    machine, state = site.electrolyser.hardware, site.electrolyser.state
    offered_w = bus.left_w / (1 + machine.compressor_share)
    if offered_w < machine.least_w or not has(site.hydrogen_tank.flags, MAY_CHARGE):
        state.warm_for_s = max(state.warm_for_s - 1, 0)
        state.starting_for_s *= state.warm_for_s > 0
        return
    if state.warm_for_s == 0:
        state.starting_for_s = machine.start_up_s
        ledger.electrolyser_starts += 1
    state.warm_for_s = machine.idle_s
    if state.starting_for_s > 0:
        state.starting_for_s -= 1
        ac_w, compressor_w = machine.least_w, 0.0
        ledger.loss_electrolyser_start_up += ac_w
    else:
        ac_w = min(offered_w, machine.most_w)
        compressor_w = machine.compressor_share * ac_w
        _make_hydrogen(machine, ac_w, bus, ledger)
    bus.ports.electrolyser.in_w = ac_w + compressor_w
    bus.left_w -= ac_w + compressor_w
    ledger.electrolyser += ac_w
    ledger.loss_compressor += compressor_w


@compiled
def _make_hydrogen(machine: Electrolyser, ac_w: float, bus: Any, ledger: Any) -> None:
    made_w = hydrogen_w(machine, ac_w)
    heat_w = machine.heat_share * (ac_w - made_w) * bus.signals.hot_water_has_room
    bus.signals.hydrogen_w += made_w
    bus.signals.hot_water_heat_w += heat_w
    ledger.hydrogen_made += made_w
    ledger.electrolyser_heat += heat_w
    ledger.loss_electrolyser += ac_w - made_w - heat_w
    ledger.electrolyser_s += 1
    ledger.electrolyser_wear_uv += wear_uv_per_h(machine, made_w) / HOUR_S


class ElectrolyserSettings(Section):
    """The electrolyser and its compressor, which make hydrogen from surplus PV power."""

    rating_w: float = Field(0, ge=0, le=MAX_POWER_W, title="Rated power")
    """The electrolyser's rated AC power, without the compressor's. With 0, the site has no electrolyser."""
    min_share: float = Field(0.15, gt=0, le=1, title="Minimum load")
    """The least power at which the electrolyser runs, as a share of its rated power. The default is from
    Möller (2026)."""
    max_share: float = Field(1, gt=0, le=2, title="Maximum load")
    """The most power that the electrolyser takes, as a share of its rated power. Above 100 % it runs in
    overload, which wears its stack fast."""
    efficiency_curve: Curve = (0.87, -0.11)
    """The coefficients [a, b] of the efficiency a + b·p, where p is the power over the rated power. It refers
    to hydrogen's higher heating value. The default is fitted to Möller (2026)."""
    start_up_s: int = Field(600, ge=0, le=86_400, title="Start-up time")
    """After a cold start, the electrolyser draws its least power for this long and makes no hydrogen. The
    default is from Möller (2026)."""
    idle_s: int = Field(3600, ge=0, le=10**8, title="Cooling time")
    """After this long without power, the electrolyser is cold and must start up again. The default is an
    assumption."""
    standby_w: float = Field(10, ge=0, le=MAX_POWER_W, title="Standby power")
    """The power that the electrolyser draws at all times, also when it is off. The default is an
    assumption."""
    compressor_share: float = Field(0.11, ge=0, le=1)
    """The power that the compressor draws on top, as a share of the electrolyser's power. The default is
    derived from Möller (2026)."""
    heat_share: float = Field(0.25, ge=0, le=1, title="Usable waste heat")
    """The share of the electrolyser's loss that can heat the hot-water store. The default is derived from
    Möller (2026)."""

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.min_share > self.max_share:
            raise ValueError(tr("min_share is above max_share, so it would never run. Lower min_share"))
        check_curve(self.efficiency_curve, (self.min_share, self.max_share, 1))
        return self


class ElectrolyserPrices(MachinePrices):
    """What the electrolyser with its compressor costs."""

    fixed_eur: Amount = 10_000
    """The part of the price that does not depend on the size. The default is an assumption for the
    compressor."""
    eur_per_kw: Amount = 4611
    """The price of each kW of rated power, on top of the fixed price. The default is from Möller (2026)."""
    stack_share: Share = 0.6
    """The stack's share of the price per kW and of the CO₂. The stack is replaced on its own when it is worn
    out. The default is from Möller (2026)."""
    co2_kg_per_kw: Amount = Field(300, title="CO₂ from manufacture")
    """The CO₂ that is emitted in making the device, for each unit of its size. The default is an
    assumption."""


def _setup(scenario: "Scenario", inputs: "Inputs") -> DeviceSetup | None:
    own = scenario.electrolyser
    machine = Electrolyser(
        rating_w=own.rating_w,
        least_w=own.min_share * own.rating_w,
        most_w=own.max_share * own.rating_w,
        efficiency_at_0=own.efficiency_curve[0],
        efficiency_slope=own.efficiency_curve[1],
        compressor_share=own.compressor_share,
        heat_share=own.heat_share,
        standby_w=own.standby_w * scenario.losses.standby,
        start_up_s=own.start_up_s,
        idle_s=max(own.idle_s, 1),
    )
    return DeviceSetup(machine) if own.rating_w else None


def _kpis(account: "Account") -> dict[str, float | None]:
    totals = account.totals
    wear_uv = totals["electrolyser_wear_uv"] + WEAR_PER_START_UV * totals["electrolyser_starts"]
    return {
        "compressor_kwh": totals["loss_compressor_kwh"],
        "hydrogen_made_kg": totals["hydrogen_made_kwh"] / KWH_PER_KG,
        "electrolyser_h": totals["electrolyser_s"] / HOUR_S,
        "electrolyser_life_years": stack_life_years(account, WEAR_LIMIT_UV, wear_uv),
    }


ELECTROLYSER = Device(
    name="electrolyser",
    label="Electrolyser",
    colour="#9970AB",
    port=Port(rank=25, column="electrolyser_w", gives=False),
    entries=(
        Entry("electrolyser", ENERGY, "Electrolyser"),
        Entry("electrolyser_heat", ENERGY, "Heat from the electrolyser"),
        Entry("hydrogen_made", ENERGY),
        Entry("loss_electrolyser", LOSS, "Electrolyser"),
        Entry("loss_electrolyser_start_up", LOSS, "Electrolyser, start-up"),
        Entry("loss_electrolyser_standby", LOSS, "Electrolyser, standby"),
        Entry("loss_compressor", LOSS, "Compressor"),
        Entry("electrolyser_starts", COUNT, "Starts of the electrolyser"),
        Entry("electrolyser_s", COUNT),
        Entry("electrolyser_wear_uv", COUNT),
    ),
    signals=heat_stores.SIGNALS,
    kpis=_kpis,
    purchases=lambda scenario: scenario.economics.electrolyser.with_stack(
        "electrolyser", "Electrolyser", scenario.electrolyser.rating_w
    ),
    record=ElectrolyserRecord,
    setup=_setup,
    before_dispatch=_draw_standby,
    after_dispatch=_step,
)
