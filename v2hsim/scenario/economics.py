"""The scenario's `[economics]` section. docs/explanation/economics.md has the defaults' sources."""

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
    """What an electric vehicle costs, which counts only against combustion vehicles or today's site."""

    price_eur: float | None = Field(None, ge=0, le=1e10, title="Total price", examples=[40000])
    """The purchase price of one vehicle. If it is not set, the type gives it, in thousands of euros for an
    electric and a combustion vehicle: car 40 and 35, van 55 and 40, urban lorry 160 and 85, regional lorry
    250 and 115, heavy lorry 280 and 125."""
    life_years: int | None = Field(None, ge=1, le=100, examples=[12])
    """The vehicle is bought anew after this many years. If it is not set, the vehicle's type gives it."""
    upkeep_eur_per_km: float | None = Field(None, ge=0, le=1e10, title="Maintenance", examples=[0.03])
    """The cost of maintenance for each kilometre driven. If it is not set, the vehicle's type gives it."""
    toll_eur_per_km: float | None = Field(None, ge=0, le=1e10, title="Toll", examples=[0.05])
    """The toll as a mean over all kilometres driven, on toll roads or not. If it is not set, the vehicle's
    type gives it."""
    co2_kg: float | None = Field(None, ge=0, le=1e10, title="CO₂ from manufacture", examples=[12000])
    """The CO₂ that is emitted in making one vehicle. If it is not set, the vehicle's type gives it."""
    replacement_price_share: float | None = Field(None, ge=0, le=10, examples=[0.9])
    """What each replacement costs, as a share of the first purchase. If it is not set, it costs the same."""
    loan_interest_rate: Rate | None = Field(None, examples=[0.03])
    """The yearly interest rate of the loan for this purchase. If it is not set, the loan's general rate
    applies."""


class CombustionVehiclePrices(VehiclePrices):
    """The combustion vehicle that would drive the same distance."""

    consumption_l_per_100km: float | None = Field(None, ge=0, le=1e10, title="Fuel consumption", examples=[6])
    """The combustion vehicle's mean consumption of fuel. If it is not set, the vehicle's type gives it."""


class EntryPrices(Section):
    """What the vehicles of this entry cost, where that differs from the scenario's prices."""

    vehicle: VehiclePrices = Field(VehiclePrices(), title="Electric vehicle costs")
    """What this entry's electric vehicles cost, where that differs from the scenario's prices."""
    combustion: CombustionVehiclePrices = Field(CombustionVehiclePrices(), title="Combustion vehicle costs")
    """What this entry's combustion vehicles cost, where that differs from the scenario's prices."""


class CombustionPrices(CombustionVehiclePrices):
    """What a combustion vehicle that drives the same distance costs, and its fuel."""

    fuel_eur_per_l: Amount = 1.65
    """The price of fuel in the first year. The default is an assumption."""
    fuel_co2_kg_per_l: Amount = Field(3.08, title="CO₂ of the fuel")
    """The CO₂ that is emitted for each litre of fuel. The default is that of diesel (LIFT 2025)."""


class GridPrices(Prices):
    """What the grid connection costs, which counts only in a comparison with today's site."""

    fixed_eur: Amount = 0
    """The part of the price that does not depend on the size. The default is from LIFT (2025)."""
    eur_per_kw: Amount = 200
    """The price of each kW of the import limit, on top of the fixed price. The default is from LIFT
    (2025)."""
    life_years: Years = 18
    """The device is bought anew after this many years. The default is from LIFT (2025)."""
    upkeep_share: Share = 0
    """The yearly cost of maintenance and operation, as a share of the price. The default is from LIFT
    (2025)."""


class Loan(Section):
    """The loan with which a part of each purchase is paid."""

    share: Share = Field(0, title="Borrowed share")
    """The share of each purchase that is borrowed. With 0, there is no loan."""
    interest_rate: Rate = 0.04
    """The loan's effective interest rate for a year. The default is an assumption."""
    term_years: int | None = Field(None, ge=1, le=100, title="Repayment term", examples=[10])
    """The time in which a loan is repaid. If it is not set, it is the life of the device in whole years
    (Jörck 2021)."""
    payments_per_year: int = Field(4, ge=1, le=12)
    """The number of equal instalments in a year, each paid at the end of its period."""


class EconomicsSettings(Section):
    """The terms on which an investment is judged, which change no energy flow."""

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
    """The system that the investment is compared with. It may have the same PV and battery and a one-way AC
    wallbox (solar), which charges from surplus, or as smart does if the scenario has that and it is cheaper.
    It may be that system without the battery (one-way), or have no PV and no battery and charge on arrival
    (grid). It may have the same PV and battery and a combustion vehicle (combustion), or be today's site
    (existing). If it is not set, it is solar, but one-way for `compare`, and grid for `size` and where there
    is no car."""
    project_years: Years = Field(20, title="Project period")
    """The number of years over which costs and CO₂ are summed. The default is from Jörck (2021)."""
    discount_rate: Rate = 0.03
    """The yearly interest rate at which future payments are discounted to today: 0.03 is 3 %. The default is
    an assumption."""
    price_rise_rate: Rate = Field(0, title="Yearly rise of energy prices")
    """By how much bought energy, demand charges, levies and fuel get dearer in each year after the first."""
    export_rise_rate: Rate = Field(0, title="Yearly rise of the export price")
    """By how much the price that export earns rises in each year after the first."""
    grid_co2_kg_per_kwh: float = Field(0.4, ge=0, le=5, title="CO₂ of grid electricity")
    """The CO₂ that is emitted for energy from the grid and from public charging. Export earns no credit. The
    default is from LIFT (2025)."""
    scale_to_year: bool = Field(False, title="Scale a short period to a year")
    """Whether a simulated period of less than a year is scaled up, as if the whole year were like it. If not,
    such a period is refused."""
    construction_eur: Amount = Field(0, title="Construction cost")
    """The cost of building work, which only the planned system pays, once at the start."""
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
