"""The wallbox: bidirectional and DC, or one-way and either AC or DC.

With DC control, a wallbox settles from its last AC power, idle loss included. If its time constant is well
above the default, it can therefore go on charging a little while it is asked to cover a small deficit.
"""

from functools import partial
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from v2hsim.core.compiling import compiled
from v2hsim.core.control import INSTANT, Response
from v2hsim.core.converter import (
    CURVES,
    MAX_POWER_W,
    NO_LOSS,
    Coefficients,
    Converter,
    ConverterSettings,
    LossCurve,
    loss_w,
    never_negative,
    with_efficiency_shift,
)
from v2hsim.core.device import LOSS, Device, Entry, Port
from v2hsim.core.language import tr
from v2hsim.core.mechanisms import ALL_LOSSES, Mechanisms
from v2hsim.core.parameters import choice_names
from v2hsim.core.prices import Amount, Investment, Prices, Share, Years

if TYPE_CHECKING:
    from v2hsim.scenario.economics import EconomicsSettings


class DcControl(NamedTuple):
    """A wallbox that measures only its DC side, and assumes a fixed efficiency to meet an AC set-point."""

    active: bool
    charge_factor: float
    discharge_factor: float
    charge_curve: LossCurve
    discharge_curve: LossCurve


class Wallbox(NamedTuple):
    converter: Converter
    dc_control: DcControl
    response: Response
    is_ac: bool = False


class Points(NamedTuple):
    """How many vehicles can be plugged in at once, and how many there are. Each uses only its own kind."""

    in_all: int
    ac: int
    dc: int
    ac_vehicles: int
    dc_vehicles: int

    @property
    def vehicles(self) -> int:
        return self.ac_vehicles + self.dc_vehicles

    def scarcest(self, is_ac: bool) -> tuple[int, int]:
        """Return the points and the vehicles of the site or of one kind, whichever has fewer for each."""
        own = (self.ac, self.ac_vehicles) if is_ac else (self.dc, self.dc_vehicles)
        return own if own[0] * self.vehicles < self.in_all * own[1] else (self.in_all, self.vehicles)


@compiled
def regulated_w(wallbox: Wallbox, settled_w: float, set_point_w: float, spare_w: float) -> float:
    """AC power when the control has settled to `settled_w` (Salehi 2024, eq. 2.19 to 2.21).

    Load management lets it exceed its set-point by no more than `spare_w`.
    """
    control, converter = wallbox.dc_control, wallbox.converter
    if not control.active:
        return settled_w
    if settled_w < 0:
        dc_w = control.discharge_factor * settled_w
        return min(max(dc_w + loss_w(control.discharge_curve, dc_w), -converter.discharge_limit_w), 0.0)
    # Without the test of the set-point, the idle loss would feed back and keep the wallbox charging.
    if settled_w > 0 and set_point_w != 0:
        dc_w = control.charge_factor * settled_w
        most_w = min(converter.charge_limit_w, max(settled_w, set_point_w + spare_w))
        return min(dc_w + loss_w(control.charge_curve, dc_w), most_w)
    return 0.0


def charging_side(wallbox: Wallbox) -> Wallbox:
    """Return the wallbox without the parameters that only discharging reads."""
    converter = wallbox.converter._replace(
        discharge_rating_w=0.0, discharge_limit_w=0.0, min_discharge_w=0.0, discharge_curve=NO_LOSS
    )
    dc_control = wallbox.dc_control._replace(discharge_factor=1.0, discharge_curve=NO_LOSS)
    return wallbox._replace(converter=converter, dc_control=dc_control)


# The measured wallbox's losses over DC power (Salehi 2024, table A.1), each with the AC rating they go with.
_MEASURED_OVER_DC = {
    "charge": LossCurve(265.6, 530.5, 151.4, CURVES["measured"].charge.rating_w),
    "discharge": LossCurve(49.7, 73.4, 129.1, CURVES["measured"].discharge.rating_w),
}


def _loss_over_dc(direction: str, keys: dict[str, Any]) -> Coefficients:
    rating_w, over_ac = keys[f"{direction}_w"], keys[f"{direction}_loss_w"]
    is_measured = over_ac == getattr(CURVES["measured"], direction).scaled_to(rating_w)
    return _MEASURED_OVER_DC[direction].scaled_to(rating_w) if is_measured else over_ac


def is_one_way(preset: str) -> bool:
    return CURVES[preset].discharge.rating_w == 0


class WallboxSettings(ConverterSettings):
    """The wallbox or charge point through which a vehicle charges and discharges."""

    preset: Literal["reference", "measured", "ac", "dc-50", "dc-150"] = Field(
        "reference",
        json_schema_extra=choice_names(
            {
                "reference": "Bidirectional, efficient (11 kW)",
                "measured": "Bidirectional, as measured (10 kW)",
                "ac": "One-way AC (11 kW)",
                "dc-50": "One-way DC (50 kW)",
                "dc-150": "One-way DC (150 kW)",
            }
        ),
    )
    """The kind of wallbox, which gives its other values their defaults. Two are bidirectional: one as
    efficient as today's battery converters (reference), and a real one that TU Dortmund measured (measured).
    The others only charge: an AC wallbox with the car's on-board charger (ac), and DC charge points of 50 and
    150 kW (dc-50, dc-150)."""
    standby_w: float = Field(
        default_factory=lambda keys: 0 if is_one_way(keys["preset"]) else 20, ge=0, le=MAX_POWER_W
    )
    """The power that the wallbox takes from the plugged-in vehicle while it neither charges nor discharges.
    If it is not set, it is 20 W, or 0 for a one-way type."""
    dc_control: bool = Field(default_factory=lambda keys: keys["preset"] == "measured")
    """Whether the wallbox regulates its power on the vehicle's DC side, and so misses the set-point on the AC
    side. If it is not set, only the measured type does."""
    dc_charge_factor: float = Field(0.92, gt=0, le=1)
    """With DC control, the wallbox multiplies the AC set-point by this factor to get its DC set-point for
    charging."""
    dc_discharge_factor: float = Field(1.05, ge=1, le=2)
    """With DC control, the wallbox multiplies the AC set-point by this factor to get its DC set-point for
    discharging."""
    dc_charge_loss_w: Coefficients = Field(
        default_factory=lambda keys: _loss_over_dc("charge", keys), title="DC charging loss curve"
    )
    """With DC control, the coefficients [a, b, c] of the charging loss as a function of the DC power. If it
    is not set, the measured type uses its measured curve, and any other its charging loss curve."""
    dc_discharge_loss_w: Coefficients = Field(
        default_factory=lambda keys: _loss_over_dc("discharge", keys), title="DC discharging loss curve"
    )
    """With DC control, the coefficients [a, b, c] of the discharging loss as a function of the DC power. If
    it is not set, the measured type uses its measured curve, and any other its discharging loss curve."""
    efficiency_shift: float = Field(0, ge=-0.2, le=0.2)
    """This is added to the wallbox's efficiency at every power and in both directions, to try a better or a
    worse device. 0.02 is two percentage points better."""

    @model_validator(mode="after")
    def _creates_no_energy(self) -> Self:
        if is_one_way(self.preset) and self.discharge_w and "discharge_loss_w" not in self.model_fields_set:
            raise ValueError(
                tr(
                    "the preset {preset} cannot discharge. Remove discharge_w, or give discharge_loss_w too",
                    preset=self.preset,
                )
            )
        converter = self.wallbox().converter
        for curve in (converter.charge_curve, converter.discharge_curve):
            try:
                never_negative(curve[:3])
            except ValueError:
                raise ValueError(tr("efficiency_shift lifts the efficiency above 100 %. Lower it")) from None
        return self

    @property
    def is_ac(self) -> bool:
        return self.preset == "ac"

    def wallbox(self, on: Mechanisms = ALL_LOSSES, response: Response = INSTANT) -> Wallbox:
        """Return the wallbox with the loss mechanisms that are `on`."""
        shifted, converter = partial(with_efficiency_shift, shift=self.efficiency_shift), self.converter(on)
        converter = converter._replace(
            charge_curve=shifted(converter.charge_curve, over_input=True),
            discharge_curve=shifted(converter.discharge_curve, over_input=False),
        )
        dc_charge_w = self.charge_w - sum(self.charge_loss_w)
        dc_discharge_w = self.discharge_w + sum(self.discharge_loss_w)
        dc_control = DcControl(
            active=self.dc_control and on.control,
            charge_factor=self.dc_charge_factor,
            discharge_factor=self.dc_discharge_factor,
            charge_curve=shifted(LossCurve.of(self.dc_charge_loss_w, dc_charge_w), over_input=False),
            discharge_curve=shifted(LossCurve.of(self.dc_discharge_loss_w, dc_discharge_w), over_input=True),
        )
        return Wallbox(converter, dc_control, response, self.is_ac)


class WallboxPrices(Prices):
    """What a wallbox that can discharge costs."""

    fixed_eur: Amount = 2000
    """The part of the price that does not depend on the size. The default is assumed, so that 11 kW cost 2100
    € (Schwarzer 2025) and 1000 € to install."""
    eur_per_kw: Amount = 100
    """The price of each kW of charging or discharging power, whichever is higher, on top of the fixed price.
    The default is an assumption."""
    life_years: Years = 10
    """The device is bought anew after this many years. The default is from Salehi (2024)."""
    upkeep_share: Share = 0
    """The yearly cost of maintenance and operation, as a share of the price. The default is from LIFT
    (2025)."""
    co2_kg_per_kw: Amount = Field(43, title="CO₂ from manufacture")
    """The CO₂ that is emitted in making the device, for each unit of its size. The default is a DC charge
    point's 6520 kg (LIFT 2025), over an assumed 150 kW."""


class OneWayWallboxPrices(WallboxPrices):
    """What a wallbox that cannot discharge costs, such as the AC wallbox."""

    fixed_eur: Amount = 1370
    """The part of the price that does not depend on the size. The default is assumed, so that 11 kW cost 700
    € (Schwarzer 2025) and 1000 € to install."""
    eur_per_kw: Amount = 30
    """The price of each kW of rated power, on top of the fixed price. The default is an assumption."""
    co2_kg_per_kw: Amount = 6
    """The CO₂ that is emitted in making the device, for each unit of its size. The default is an AC charge
    point's 65.4 kg (LIFT 2025), over an assumed 11 kW."""


class DcChargerPrices(WallboxPrices):
    """What a DC charge point that cannot discharge costs."""

    fixed_eur: Amount = 5000
    """The part of the price that does not depend on the size. The default is an assumption."""
    eur_per_kw: Amount = 350
    """The price of each kW of rated power, on top of the fixed price. The default is an assumption."""


def wallbox_purchase(wallbox: WallboxSettings, economics: "EconomicsSettings") -> Investment:
    """Return the purchase of one charge point. How many a site needs depends on its vehicles."""
    if wallbox.discharge_w:
        kind, name = "wallbox", "Bidirectional wallbox"
    elif wallbox.preset.startswith("dc"):
        kind, name = "dc_charger", "DC charge point"
    else:
        kind, name = "one_way_wallbox", "One-way wallbox"
    prices, size_kw = getattr(economics, kind), wallbox.rating_kw
    by_size_eur, co2_kg = prices.eur_per_kw * size_kw, prices.co2_kg_per_kw * size_kw
    return prices.investment(kind, f"{name}, {size_kw:g} kW", by_size_eur, co2_kg)


# A wallbox is stepped with its vehicle, in `vehicle.step_vehicle`.
WALLBOX = Device(
    name="wallbox",
    label="Car",
    colour="#0072B2",
    port=Port(rank=10, column="wallbox_w", shared=True),
    entries=(
        Entry("loss_wallbox_charging", LOSS, "Wallbox, charging"),
        Entry("loss_wallbox_discharging", LOSS, "Wallbox, discharging"),
        Entry("loss_wallbox_standby", LOSS, "Wallbox, standby"),
    ),
)
