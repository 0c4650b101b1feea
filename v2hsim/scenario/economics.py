"""The scenario's `[economics]` section. docs/economics.md lists the sources of the defaults in full."""

from typing import Annotated, Literal

from pydantic import Field

from v2hsim.core.parameters import Section

Amount = Annotated[float, Field(ge=0, le=1e10)]
Share = Annotated[float, Field(ge=0, le=1)]
Rate = Annotated[float, Field(ge=-0.2, le=0.5)]
Years = Annotated[int, Field(ge=1, le=100)]


class Prices(Section):
    """The key that all devices have in common."""

    price_eur: float | None = Field(None, ge=0, le=1e10)
    """The whole price, installed, as in a quote. Default: fixed_eur plus what the size adds."""


class PvPrices(Prices):
    """The PV generator with its inverter."""

    fixed_eur: Amount = 4000
    """Whatever its size. Assumed, so that 10 kWp cost 1300 €/kWp (Jörck 2021, table 5.1)."""
    eur_per_kwp: Amount = 900
    """For its peak power (LIFT 2025)."""
    life_years: Years = 20
    """It is then bought anew (Jörck 2021)."""
    upkeep_share: Share = 0.01
    """Running costs a year, as a share of the price (Jörck 2021)."""
    co2_kg_per_kwp: Amount = 798
    """Emitted in making it (LIFT 2025)."""


class BatteryPrices(Prices):
    """The home battery with its converter."""

    fixed_eur: Amount = 500
    """Whatever its size. Assumed."""
    eur_per_kwh: Amount = 450
    """For its capacity (LIFT 2025)."""
    eur_per_kw: Amount = 50
    """For the higher of its two ratings. Assumed."""
    life_years: Years = 10
    """It is then bought anew (Jörck 2021)."""
    upkeep_share: Share = 0.02
    """Running costs a year, as a share of the price (Jörck 2021)."""
    co2_kg_per_kwh: Amount = 69
    """Emitted in making it (LIFT 2025)."""


class WallboxPrices(Prices):
    """A wallbox that can discharge."""

    fixed_eur: Amount = 2000
    """Whatever its size. Assumed, so that 11 kW cost 2100 € (Schwarzer 2025) and 1000 € to install."""
    eur_per_kw: Amount = 100
    """For the higher of its two ratings. Assumed."""
    life_years: Years = 10
    """It is then bought anew (Salehi 2024)."""
    upkeep_share: Share = 0
    """Running costs a year, as a share of the price (LIFT 2025)."""
    co2_kg_per_kw: Amount = 43
    """Emitted in making it: a DC charge point's 6520 kg (LIFT 2025), over an assumed 150 kW."""


class OneWayWallboxPrices(WallboxPrices):
    """A wallbox that cannot discharge, such as the preset ac."""

    fixed_eur: Amount = 1370
    """Whatever its size. Assumed, so that 11 kW cost 700 € (Schwarzer 2025) and 1000 € to install."""
    eur_per_kw: Amount = 30
    """For its rating. Assumed."""
    co2_kg_per_kw: Amount = 6
    """Emitted in making it: an AC charge point's 65.4 kg (LIFT 2025), over an assumed 11 kW."""


class DcChargerPrices(WallboxPrices):
    """A DC charge point that cannot discharge: the presets that begin with dc."""

    fixed_eur: Amount = 5000
    """Whatever its size. Assumed."""
    eur_per_kw: Amount = 350
    """For its rating. Assumed."""


class VehiclePrices(Section):
    """The electric vehicle. It is counted only against a combustion one."""

    price_eur: float | None = Field(None, ge=0, le=1e10)
    """The whole price. Default: by vehicle.preset."""
    life_years: int | None = Field(None, ge=1, le=100)
    """It is then bought anew. Default: by vehicle.preset."""
    upkeep_eur_per_km: float | None = Field(None, ge=0, le=1e10)
    """Maintenance. Default: by vehicle.preset."""
    toll_eur_per_km: float | None = Field(None, ge=0, le=1e10)
    """The mean over all its distance, on toll roads or not. Default: by vehicle.preset."""
    co2_kg: float | None = Field(None, ge=0, le=1e10)
    """Emitted in making it. Default: by vehicle.preset."""


class CombustionVehiclePrices(VehiclePrices):
    """The combustion vehicle that would drive the same distance."""

    consumption_l_per_100km: float | None = Field(None, ge=0, le=1e10)
    """Of fuel. Default: by vehicle.preset."""


class EntryPrices(Section):
    """What the vehicles of one `[[vehicles]]` entry cost, where that differs from `[economics]`."""

    vehicle: VehiclePrices = VehiclePrices()
    combustion: CombustionVehiclePrices = CombustionVehiclePrices()


class CombustionPrices(CombustionVehiclePrices):
    """The combustion vehicle that would drive the same distance, and its fuel."""

    fuel_eur_per_l: Amount = 1.65
    """In the first year. Assumed."""
    fuel_co2_kg_per_l: Amount = 3.08
    """That of diesel (LIFT 2025)."""


class Loan(Section):
    """How purchases are paid for."""

    share: Share = 0
    """The part of each purchase that is borrowed."""
    interest_rate: Rate = 0.04
    """Effective, a year. Assumed."""
    term_years: int | None = Field(None, ge=1, le=100)
    """The time to repay it. Default: the device's life (Jörck 2021)."""
    payments_per_year: int = Field(4, ge=1, le=12)
    """Equal instalments, each at the end of its period."""


class EconomicsSettings(Section):
    """The terms of an investment. They change no simulation."""

    baseline: Literal["solar", "grid", "combustion"] | None = None
    """solar: the same PV and battery, with solar charging from a one-way AC wallbox. grid: no PV and no
    battery, and that wallbox charges on arrival. combustion: the same PV and battery, and a combustion
    vehicle. Default: solar, or grid for `size` and where there is no car."""
    project_years: Years = 20
    """The period over which costs and CO₂ are summed (Jörck 2021)."""
    discount_rate: Rate = 0.03
    """A year: 0.03 is 3 %. Assumed."""
    price_rise_rate: Rate = 0
    """By how much bought energy, the demand charge and fuel get dearer each year after the first."""
    export_rise_rate: Rate = 0
    """The same for what export earns."""
    grid_co2_kg_per_kwh: float = Field(0.4, ge=0, le=5)
    """Of imported energy and public charging. Export earns no credit (LIFT 2025)."""
    scale_to_year: bool = False
    """Whether a period shorter than a year may be scaled up, as if the whole year were like it."""
    pv: PvPrices = PvPrices()
    battery: BatteryPrices = BatteryPrices()
    wallbox: WallboxPrices = WallboxPrices()
    one_way_wallbox: OneWayWallboxPrices = OneWayWallboxPrices()
    dc_charger: DcChargerPrices = DcChargerPrices()
    vehicle: VehiclePrices = VehiclePrices()
    combustion: CombustionPrices = CombustionPrices()
    loan: Loan = Loan()
