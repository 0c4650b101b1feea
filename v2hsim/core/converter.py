"""The quadratic loss curve, and the two-way converter that wallbox and home battery share.

Throughout the package, powers are in W, and positive means charging.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from v2hsim.core.compiling import compiled
from v2hsim.core.language import tr
from v2hsim.core.mechanisms import ALL_LOSSES, Mechanisms
from v2hsim.core.parameters import Section

MAX_POWER_W = 1e8
MAX_DEAD_TIME_S = 900


def critical_loads(a: float, b: float) -> tuple[float, float, float]:
    """Return the loads from 0 to 1 among which a·p² + b·p has its lowest and its highest value."""
    return 0.0, min(max(-b / (2 * a), 0.0), 1.0) if a else 0.0, 1.0


def never_negative(coefficients: tuple[float, float, float]) -> tuple[float, float, float]:
    a, b, c = coefficients
    for load in critical_loads(a, b):
        if (loss := (a * load + b) * load + c) < -1e-9:
            raise ValueError(
                tr(
                    "this curve would create energy: its loss is {loss:.4g} W at {load:.0%} of the rating. "
                    "Give [a, b, c] so that a·p² + b·p + c is not negative for p from 0 to 1",
                    loss=loss,
                    load=load,
                )
            )
    return coefficients


Coefficients = Annotated[tuple[float, float, float], AfterValidator(never_negative)]


class LossCurve(NamedTuple):
    """A loss that is quadratic in the power over `rating_w`."""

    quadratic_w: float
    linear_w: float
    idle_w: float
    rating_w: float

    @classmethod
    def of(cls, coefficients: Coefficients, rating_w: float) -> "LossCurve":
        """The curve `[a, b, c]` of a device. One that is rated 0 never runs and loses nothing."""
        return cls(*coefficients, rating_w) if rating_w > 0 else NO_LOSS

    def scaled_to(self, rating_w: float) -> Coefficients:
        """The coefficients of a device of another size with the same efficiency over relative power."""
        scale = rating_w / self.rating_w if self.rating_w else 0.0
        return self.quadratic_w * scale, self.linear_w * scale, self.idle_w * scale


NO_LOSS = LossCurve(0.0, 0.0, 0.0, 1.0)
NO_CURVE = LossCurve(0.0, 0.0, 0.0, 0.0)


class Converter(NamedTuple):
    """A two-way converter. Its powers are on the AC side, but for a hybrid inverter's charging path."""

    charge_rating_w: float
    """The power at which it charges when told to, even where its limits are switched off."""
    discharge_rating_w: float
    charge_limit_w: float
    discharge_limit_w: float
    min_charge_w: float
    min_discharge_w: float
    charge_curve: LossCurve
    discharge_curve: LossCurve
    standby_w: float
    idle_w: float
    idle_s: int


@compiled
def loss_w(curve: LossCurve, power_w: float) -> float:
    """Conversion loss at `power_w` (Salehi 2024, eq. 2.1). A curve never gains, even past its rating."""
    load = abs(power_w) / curve.rating_w
    return max((curve.quadratic_w * load + curve.linear_w) * load + curve.idle_w, 0.0)


@compiled
def input_w(curve: LossCurve, output_w: float) -> float:
    """Return the input that leaves `output_w`, for a curve over the input power."""
    needed_w, kept = output_w + curve.idle_w, 1.0 - curve.linear_w / curve.rating_w
    root = math.sqrt(max(kept**2 - 4 * curve.quadratic_w * needed_w / curve.rating_w**2, 0.0))
    return max(2 * needed_w / (kept + root), output_w)


@compiled
def convert(converter: Converter, ac_w: float) -> tuple[float, float]:
    """The AC power that really flows, and its loss. DC power is their difference (eq. 2.9, 2.14, 2.16)."""
    if ac_w < 0:
        return ac_w, loss_w(converter.discharge_curve, ac_w)
    if ac_w > 0:
        loss = loss_w(converter.charge_curve, ac_w)
        if ac_w > loss:
            return ac_w, loss
    return 0.0, 0.0


@compiled
def resting(converter: Converter, ac_w: float, idles_s: int) -> tuple[float, int]:
    """What a converter draws while no power flows, and for how much longer it idles before standby."""
    if ac_w != 0:
        return 0.0, converter.idle_s
    return (converter.idle_w, idles_s - 1) if idles_s > 0 else (converter.standby_w, 0)


@lru_cache
def with_efficiency_shift(curve: LossCurve, shift: float, over_input: bool) -> LossCurve:
    """The curve of a device whose efficiency is higher by `shift` at every power.

    For a curve over the input power that is exact. One over the output power is fitted anew.
    """
    if shift == 0 or curve == NO_LOSS:
        return curve
    if over_input:
        return curve._replace(linear_w=curve.linear_w - shift * curve.rating_w)
    load = np.linspace(0.02, 1, 50)
    output_w = load * curve.rating_w
    efficiency = output_w / (output_w + np.polyval(curve[:3], load)) + shift
    a, b, c = np.polyfit(load, output_w / efficiency - output_w, 2, w=efficiency**2 / load).tolist()
    return LossCurve(a, b, c, curve.rating_w)


def check_passes_power(key: str, coefficients: Coefficients, rating_w: float) -> None:
    """Refuse a curve that loses all that goes in at full load."""
    if 0 < rating_w <= sum(coefficients):
        raise ValueError(
            tr(
                "{key} loses {loss:g} W at the rating of {rating:g} W, so nothing would pass. Give both in W",
                key=key,
                loss=sum(coefficients),
                rating=rating_w,
            )
        )


class CurvePair(NamedTuple):
    """A make of converter: its curves, each with its AC rating."""

    charge: LossCurve
    discharge: LossCurve
    least_charge_w: float | None = None


# The first two are from Salehi (2024), tables 2.1 and A.1. The third is a car's on-board charger, which
# needs 6 A at 230 V; docs/explanation/model.md gives the reasons for its curve. The one-way DC charge points
# are assumptions: 95 % efficient at full power. The hybrid inverters' paths are measured: see `battery.py`.
CURVES = {
    "reference": CurvePair(LossCurve(223.4, 116.5, 43.4, 11000.0), LossCurve(199.6, 170.0, 45.6, 11000.0)),
    "measured": CurvePair(LossCurve(195.0, 505.3, 156.1, 10300.0), LossCurve(50.2, 74.9, 134.2, 9500.0)),
    "ac": CurvePair(LossCurve(200.0, 250.0, 100.0, 11000.0), NO_CURVE, 6 * 230.0),
    "dc-50": CurvePair(LossCurve(1200.0, 1000.0, 300.0, 50_000.0), NO_CURVE),
    "dc-150": CurvePair(LossCurve(3600.0, 3000.0, 900.0, 150_000.0), NO_CURVE),
    "hybrid-5": CurvePair(LossCurve(-10.52, 116.36, 34.57, 3586.0), LossCurve(33.33, 98.49, 31.52, 3157.0)),
    "hybrid-10": CurvePair(LossCurve(35.9, 86.18, 45.16, 6382.5), LossCurve(87.3, 109.73, 34.77, 5776.0)),
}


def _from_preset(value: Callable[[CurvePair, dict[str, Any]], Any], **options: Any) -> Any:
    return Field(default_factory=lambda keys: value(CURVES[keys["preset"]], keys), **options)


class ConverterSettings(Section):
    """The keys that `[wallbox]` and `[battery]` have in common."""

    preset: str = Field("reference", title="Type")
    charge_w: float = _from_preset(
        lambda make, _: make.charge.rating_w, ge=0, le=MAX_POWER_W, title="Charging power"
    )
    """The highest AC power with which the wallbox charges. If it is not set, the type gives it."""
    discharge_w: float = _from_preset(
        lambda make, _: make.discharge.rating_w, ge=0, le=MAX_POWER_W, title="Discharging power"
    )
    """The highest AC power that the wallbox delivers from the vehicle. With 0, it only charges. If it is not
    set, the type gives it."""
    charge_loss_w: Coefficients = _from_preset(
        lambda make, keys: make.charge.scaled_to(keys["charge_w"]), title="Charging loss curve"
    )
    """The coefficients [a, b, c] of the charging loss a·p² + b·p + c, where p is the power over the highest
    charging power. If it is not set, the type's curve is scaled to that power."""
    discharge_loss_w: Coefficients = _from_preset(
        lambda make, keys: make.discharge.scaled_to(keys["discharge_w"]), title="Discharging loss curve"
    )
    """The coefficients [a, b, c] of the discharging loss a·p² + b·p + c, where p is the power over the
    highest discharging power. If it is not set, the type's curve is scaled to that power."""
    min_charge_w: float = _from_preset(
        lambda make, keys: make.least_charge_w or keys["charge_loss_w"][2],
        ge=0,
        title="Minimum charging power",
    )
    """The least power with which the wallbox charges. A smaller surplus is left to the grid. If it is not
    set, it is the charging curve's constant loss c, or 1380 W for the AC wallbox."""
    min_discharge_w: float = Field(
        default_factory=lambda keys: keys["discharge_loss_w"][2], ge=0, title="Minimum discharging power"
    )
    """The least power with which the wallbox discharges. A smaller demand is left to the grid. If it is not
    set, it is the discharging curve's constant loss c."""
    standby_w: float = Field(0, title="Standby power")
    idle_s: int = Field(0, ge=0, le=86_400, title="Idle time")
    """How long the converter idles after power has stopped flowing, before it goes to standby."""
    idle_w: float = Field(
        default_factory=lambda keys: keys["charge_loss_w"][2], ge=0, le=MAX_POWER_W, title="Idle power"
    )
    """The power that the converter draws while it idles, in place of its standby power. If it is not set, it
    is the charging curve's constant loss c."""
    dead_time_s: int | None = Field(None, ge=0, le=MAX_DEAD_TIME_S, examples=[2])
    """The delay before the wallbox reacts to a change in the house's power. If it is not set, the energy
    management's dead time applies."""
    time_constant_s: float | None = Field(None, ge=0, le=3600, examples=[2])
    """How slowly the wallbox settles at a new set-point. If it is not set, the energy management's time
    constant applies."""

    @model_validator(mode="after")
    def _passes_power(self) -> Self:
        check_passes_power("charge_loss_w", self.charge_loss_w, self.charge_w)
        for direction in ("charge", "discharge"):
            if 0 < getattr(self, f"{direction}_w") < getattr(self, f"min_{direction}_w"):
                raise ValueError(
                    tr("min_{direction}_w is above the rating {direction}_w. Lower it", direction=direction)
                )
        return self

    @property
    def rating_kw(self) -> float:
        """The higher of the two ratings, by which a converter is priced."""
        return max(self.charge_w, self.discharge_w) / 1000

    def converter(self, on: Mechanisms = ALL_LOSSES) -> Converter:
        """Return the converter with the loss mechanisms that are `on`."""
        return Converter(
            charge_rating_w=self.charge_w,
            discharge_rating_w=self.discharge_w,
            # A rating of 0 says that the device cannot work in that direction at all.
            charge_limit_w=self.charge_w if on.sizing else self.charge_w and math.inf,
            discharge_limit_w=self.discharge_w if on.sizing else self.discharge_w and math.inf,
            min_charge_w=self.min_charge_w * on.control,
            min_discharge_w=self.min_discharge_w * on.control,
            charge_curve=LossCurve.of(self.charge_loss_w, self.charge_w * on.conversion),
            discharge_curve=LossCurve.of(self.discharge_loss_w, self.discharge_w * on.conversion),
            standby_w=self.standby_w * on.standby,
            idle_w=self.idle_w * on.standby,
            idle_s=self.idle_s,
        )
