"""The hydrogen tank, and what the stacks of electrolyser and fuel cell have in common."""

import math
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from pydantic import Field

from v2hsim.core import stores
from v2hsim.core.cells import in_grains
from v2hsim.core.compiling import compiled
from v2hsim.core.device import Device, DeviceSetup, StoreKind
from v2hsim.core.language import tr
from v2hsim.core.parameters import Section
from v2hsim.core.prices import Amount, Investment, Prices, Share, Years
from v2hsim.core.records import Record
from v2hsim.core.stores import WatchedStore, has
from v2hsim.core.timeline import WS_PER_KWH, Period

if TYPE_CHECKING:
    from v2hsim.engine.account import Account
    from v2hsim.inputs.bundle import Inputs
    from v2hsim.scenario.schema import Scenario

KWH_PER_KG = 39.44
"""The higher heating value."""
REFILLS_BELOW = 0.98
USUAL_START_SHARE = 0.45
"""Where no cyclic start can be found (Möller 2026, table 5.6)."""
_GRAIN_WS = 2.0**-14
"""Keeps the sums of a tank exact up to 3.8 t."""

Curve = Annotated[tuple[float, ...], Field(min_length=2, max_length=2)]
"""[a, b] for the efficiency a + b·P/rating, with P the AC power."""


class Tank(NamedTuple):
    grain_ws: float = _GRAIN_WS


class TankLevels(NamedTuple):
    empty_ws: float
    full_ws: float


class TankRecord(Record):
    hardware: Tank
    thresholds: TankLevels
    content: WatchedStore
    flags: int


@compiled
def _flags(site: Any) -> int:
    tank, levels = site.hydrogen_tank, site.hydrogen_tank.thresholds
    was_full, level_ws = has(tank.flags, stores.FULL), tank.content.store.level_ws
    full = stores.is_full(was_full, level_ws, levels.full_ws, REFILLS_BELOW * levels.full_ws)
    return (stores.FULL if full else stores.MAY_CHARGE) | stores.MAY_DISCHARGE * (level_ws > levels.empty_ws)


@compiled
def _balance(site: Any, bus: Any, ledger: Any) -> None:
    tank = site.hydrogen_tank
    tank.content.store.gain_w = in_grains(bus.signals.hydrogen_w, tank.hardware.grain_ws)


class TankSettings(Section):
    """The hydrogen tank, which the site has if it has an electrolyser or a fuel cell."""

    capacity_kg: float = Field(100, ge=0.01, le=1e5)
    """The usable mass of hydrogen in the full tank. A kilogram holds 39.44 kWh."""
    start_share: float | None = Field(None, ge=0, le=1, title="Starting level", examples=[0.5])
    """How full the tank is at the start. If it is not set, it starts as full as it ends, or at 45 % if the
    period is under a year or the site lacks the electrolyser or the fuel cell."""


class TankPrices(Prices):
    """What the hydrogen tank costs."""

    fixed_eur: Amount = 0
    """The part of the price that does not depend on the size."""
    eur_per_kg: Amount = 600
    """The price of each kg of capacity, on top of the fixed price. The default is derived from Möller
    (2026)."""
    life_years: Years = 20
    """The device is bought anew after this many years. The default is from Möller (2026)."""
    upkeep_share: Share = 0.02
    """The yearly cost of maintenance and operation, as a share of the price. The default is an assumption."""
    co2_kg_per_kg: Amount = Field(200, title="CO₂ from manufacture")
    """The CO₂ that is emitted in making the device, for each unit of its size. The default is an
    assumption."""


class MachinePrices(Prices):
    """What the prices of electrolyser and fuel cell have in common. A subclass adds those by size."""

    life_years: Years = 20
    """The device is bought anew after this many years. Its stack lasts as long as is simulated, and at most
    this long. The default is from Möller (2026)."""
    upkeep_share: Share = 0.02
    """The yearly cost of maintenance and operation, as a share of the price. The default is an assumption."""

    def with_stack(self, kind: str, label: str, rating_w: float) -> list[Investment]:
        """Return the purchases of a machine without its stack, and of the stack."""
        keys, size_kw = dict(self), rating_w / 1000
        name, share = f"{label}, {size_kw:g} kW", keys["stack_share"]
        whole = self.investment(kind, name, keys["eur_per_kw"] * size_kw, keys["co2_kg_per_kw"] * size_kw)
        stack_eur, stack_kg = max(whole.price_eur - keys["fixed_eur"], 0) * share, whole.co2_kg * share
        stack = whole._replace(name=f"{label} stack, {size_kw:g} kW", life_kpi=f"{kind}_life_years")
        rest = whole._replace(price_eur=whole.price_eur - stack_eur, co2_kg=whole.co2_kg - stack_kg)
        return [rest, stack._replace(price_eur=stack_eur, co2_kg=stack_kg)] if rating_w else []


def check_curve(curve: tuple[float, ...], shares: tuple[float, ...]) -> None:
    """Refuse an efficiency curve that is impossible at one of these shares of the rating."""
    for share in shares:
        if not 0.01 <= (efficiency := curve[0] + curve[1] * share) <= 1:
            raise ValueError(
                tr(
                    "efficiency_curve gives {efficiency:.3g} at {share:g} times the rating. Choose [a, b] so "
                    "that a + b·share stays between 0.01 and 1",
                    efficiency=efficiency,
                    share=share,
                )
            )


def stack_life_years(account: "Account", limit: float, wear: float) -> float | None:
    """Return when a stack that took this wear in the run reaches its limit. None if it never ran."""
    return limit / wear * account.days / 365 if wear > 0 else None


def has_cyclic_start(scenario: "Scenario", period: Period) -> bool:
    """Return whether the level is searched at which the tank both starts and ends."""
    has_both = bool(scenario.electrolyser.rating_w and scenario.fuel_cell.rating_w)
    return has_both and scenario.hydrogen_tank.start_share is None and period.years >= 1


def _setup(scenario: "Scenario", inputs: "Inputs") -> DeviceSetup | None:
    if not scenario.has_hydrogen:
        return None
    tank = scenario.hydrogen_tank
    full_ws = tank.capacity_kg * KWH_PER_KG * WS_PER_KWH
    start_ws = full_ws * (USUAL_START_SHARE if tank.start_share is None else tank.start_share)
    unlimited = TankLevels(-math.inf, math.inf) if has_cyclic_start(scenario, inputs.period) else None
    return DeviceSetup(Tank(), TankLevels(0.0, full_ws), (full_ws,), (start_ws,), unlimited=unlimited)


def _purchases(scenario: "Scenario") -> list[Investment]:
    prices, size_kg = scenario.economics.hydrogen_tank, scenario.hydrogen_tank.capacity_kg
    name, by_size_eur = f"Hydrogen tank, {size_kg:g} kg", prices.eur_per_kg * size_kg
    tank = prices.investment("hydrogen_tank", name, by_size_eur, prices.co2_kg_per_kg * size_kg)
    return [tank] if scenario.has_hydrogen else []


def _kpis(account: "Account") -> dict[str, float | None]:
    change_kwh, lowest_kwh, highest_kwh = account.swings_kwh.get("hydrogen", (0.0, 0.0, 0.0))
    return {
        "hydrogen_balance_kg": change_kwh / KWH_PER_KG,
        "hydrogen_swing_kg": (highest_kwh - lowest_kwh) / KWH_PER_KG,
    }


HYDROGEN = StoreKind("hydrogen", "Hydrogen tank", "kg", KWH_PER_KG, grain_ws=_GRAIN_WS, cyclic_within=0.1)
HYDROGEN_TANK = Device(
    name="hydrogen_tank",
    label="Hydrogen tank",
    colour="#5E3C99",
    stores=(HYDROGEN,),
    signals=("hydrogen_w",),
    kpis=_kpis,
    purchases=_purchases,
    record=TankRecord,
    setup=_setup,
    flags=_flags,
    balance=_balance,
)
