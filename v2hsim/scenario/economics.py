"""The scenario's `[economics]` section. docs/economics.md lists the sources of the defaults in full."""

from typing import Literal

from pydantic import Field

from v2hsim.battery import BatteryPrices
from v2hsim.core.parameters import Section, choice_names
from v2hsim.core.prices import Amount, Prices, Rate, Share, Years
from v2hsim.electrolyser import ElectrolyserPrices
from v2hsim.fuel_cell import FuelCellPrices
from v2hsim.heat_pump import HeatPumpPrices
from v2hsim.hydrogen_tank import TankPrices
from v2hsim.pv import PvPrices
from v2hsim.wallbox import DcChargerPrices, OneWayWallboxPrices, WallboxPrices


class VehiclePrices(Section):
    """The electric vehicle. It is counted only against the baselines combustion and existing."""

    price_eur: float | None = Field(None, ge=0, le=1e10, title="Total price")
    """The whole price. Default: by vehicle.preset."""
    life_years: int | None = Field(None, ge=1, le=100)
    """It is then bought anew. Default: by vehicle.preset."""
    upkeep_eur_per_km: float | None = Field(None, ge=0, le=1e10, title="Maintenance")
    """Maintenance. Default: by vehicle.preset."""
    toll_eur_per_km: float | None = Field(None, ge=0, le=1e10, title="Toll")
    """The mean over all its distance, on toll roads or not. Default: by vehicle.preset."""
    co2_kg: float | None = Field(None, ge=0, le=1e10, title="CO₂ from manufacture")
    """Emitted in making it. Default: by vehicle.preset."""
    replacement_price_share: float | None = Field(None, ge=0, le=10)
    """What each later purchase costs, as a share of the first. Default: 1."""
    loan_interest_rate: Rate | None = None
    """Of the loan for this vehicle. Default: economics.loan.interest_rate."""


class CombustionVehiclePrices(VehiclePrices):
    """The combustion vehicle that would drive the same distance."""

    consumption_l_per_100km: float | None = Field(None, ge=0, le=1e10, title="Fuel consumption")
    """Of fuel. Default: by vehicle.preset."""


class EntryPrices(Section):
    """What the vehicles of one `[[vehicles]]` entry cost, where that differs from `[economics]`."""

    vehicle: VehiclePrices = Field(VehiclePrices(), title="Electric vehicle costs")
    combustion: CombustionVehiclePrices = Field(CombustionVehiclePrices(), title="Combustion vehicle costs")


class CombustionPrices(CombustionVehiclePrices):
    """The combustion vehicle that would drive the same distance, and its fuel."""

    fuel_eur_per_l: Amount = 1.65
    """In the first year. Assumed."""
    fuel_co2_kg_per_l: Amount = Field(3.08, title="CO₂ of the fuel")
    """That of diesel (LIFT 2025)."""


class GridPrices(Prices):
    """The grid connection. It is counted only against today's site."""

    fixed_eur: Amount = 0
    """Whatever its size (LIFT 2025)."""
    eur_per_kw: Amount = 200
    """For grid.import_limit_w (LIFT 2025)."""
    life_years: Years = 18
    """It is then bought anew (LIFT 2025)."""
    upkeep_share: Share = 0
    """Running costs a year, as a share of the price (LIFT 2025)."""


class Loan(Section):
    """How purchases are paid for."""

    share: Share = Field(0, title="Borrowed share")
    """The part of each purchase that is borrowed."""
    interest_rate: Rate = 0.04
    """Effective, a year. Assumed."""
    term_years: int | None = Field(None, ge=1, le=100, title="Repayment term")
    """The time to repay it. Default: the device's life (Jörck 2021), in whole years."""
    payments_per_year: int = Field(4, ge=1, le=12)
    """Equal instalments, each at the end of its period."""


class EconomicsSettings(Section):
    """The terms of an investment. They do not change the simulated period's KPIs."""

    labels_stand_alone = True

    baseline: Literal["solar", "one-way", "grid", "combustion", "existing"] | None = Field(
        None,
        title="Baseline of the investment",
        json_schema_extra=choice_names(
            {
                "solar": "Solar charging with a one-way wallbox",
                "one-way": "One-way wallbox and no battery",
                "grid": "Grid only, no PV and no battery",
                "combustion": "Combustion vehicle",
                "existing": "Today's site",
            }
        ),
    )
    """solar: the same PV and battery, with solar charging from a one-way AC wallbox, or with smart if the
    scenario has that and it is cheaper. one-way: the same, but no battery. grid: no PV and no battery, and
    that wallbox charges on arrival. combustion: the same PV and battery, and a combustion vehicle.
    existing: today's site, as in [existing] and the entries' existing_count.
    Default: solar; one-way for `compare`; grid for `size` and where there is no car."""
    project_years: Years = Field(20, title="Project period")
    """The period over which costs and CO₂ are summed (Jörck 2021)."""
    discount_rate: Rate = 0.03
    """A year: 0.03 is 3 %. Assumed."""
    price_rise_rate: Rate = Field(0, title="Yearly rise of energy prices")
    """By how much bought energy, demand charges, levies and fuel get dearer each year after the first."""
    export_rise_rate: Rate = Field(0, title="Yearly rise of the export price")
    """The same for what export earns."""
    grid_co2_kg_per_kwh: float = Field(0.4, ge=0, le=5, title="CO₂ of grid electricity")
    """Of imported energy and public charging. Export earns no credit (LIFT 2025)."""
    scale_to_year: bool = Field(False, title="Scale a short period to a year")
    """Whether a period shorter than a year may be scaled up, as if the whole year were like it."""
    construction_eur: Amount = Field(0, title="Construction cost")
    """Paid once at the start, by the planned system only."""
    pv: PvPrices = PvPrices()
    battery: BatteryPrices = BatteryPrices()
    heat_pump: HeatPumpPrices = HeatPumpPrices()
    electrolyser: ElectrolyserPrices = ElectrolyserPrices()
    hydrogen_tank: TankPrices = TankPrices()
    fuel_cell: FuelCellPrices = FuelCellPrices()
    wallbox: WallboxPrices = Field(WallboxPrices(), title="Bidirectional wallbox costs")
    one_way_wallbox: OneWayWallboxPrices = Field(OneWayWallboxPrices(), title="One-way wallbox costs")
    dc_charger: DcChargerPrices = DcChargerPrices()
    grid: GridPrices = Field(GridPrices(), title="Grid connection costs")
    vehicle: VehiclePrices = Field(VehiclePrices(), title="Electric vehicle costs")
    combustion: CombustionPrices = Field(CombustionPrices(), title="Combustion vehicle costs")
    loan: Loan = Loan()
