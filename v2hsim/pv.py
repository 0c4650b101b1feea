"""The PV generator: from weather to DC power (Salehi 2024, section 2.2.1)."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import exp, gcd
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from v2hsim.core import sun
from v2hsim.core.device import ENERGY, SOURCE, Device, Entry, Port
from v2hsim.core.language import tr
from v2hsim.core.parameters import Section
from v2hsim.core.prices import Amount, Investment, Prices, Share, Years
from v2hsim.core.timeline import Floats, Signal, Weather

if TYPE_CHECKING:
    from v2hsim.scenario.schema import Scenario

STANDARD_IRRADIANCE_W_M2 = 1000.0
STANDARD_TEMPERATURE_C = 25.0

MAX_PEAK_POWER_KWP = 50_000
_DEFAULT_SIZE_KWP = 10.0
_COARSEST_STEP_S = 60
# Steps worked on at a time, so that memory does not grow with the period or the resolution.
_PIECE_STEPS = 2**18


class Roof(Section):
    """One roof, or another plane of modules."""

    tilt_deg: float = Field(35, ge=0, le=90)
    """Angle to the horizontal."""
    azimuth_deg: float = Field(180, ge=0, le=360)
    """The direction that the modules face: 90 is east, 180 south, 270 west. Unless set, the equator."""
    peak_power_kwp: float = Field(gt=0, le=MAX_PEAK_POWER_KWP)
    """Rated DC power of the modules on this roof."""


class PvSettings(Section):
    """The size, the orientation and the modules of the PV plant."""

    peak_power_kwp: float | None = Field(None, ge=0, le=MAX_PEAK_POWER_KWP)
    """The rated DC power of all PV modules. With 0, the site has no PV. Several roofs are scaled to this
    size. If it is not set, it is the sum of the roofs, or else 10 kWp."""
    source_peak_power_kwp: float | None = Field(
        None, gt=0, title="Peak power of the measured plant", examples=[8]
    )
    """The size of the plant at which a PV file in W was measured. With it, the file is scaled to the peak
    power. If it is not set, such a file is used as it is."""
    tilt_deg: float = Field(35, ge=0, le=90)
    """The angle of the modules to the horizontal: 0 is flat, and 90 is upright."""
    azimuth_deg: float = Field(180, ge=0, le=360)
    """The direction that the modules face: 90 is east, 180 south and 270 west. If it is not set, they face
    the equator."""
    roofs: tuple[Roof, ...] = ()
    """A list of roofs that face different ways, such as [{ azimuth_deg = 90, tilt_deg = 30, peak_power_kwp =
    6 }]. If the list is empty, there is one roof with the plant's tilt and azimuth."""
    albedo: float = Field(0.2, ge=0, le=1, title="Ground albedo")
    """The share of the sunlight that the ground in front of the modules reflects."""
    heating_k: float = Field(29, ge=0, le=80, title="Module warming")
    """How much warmer than the air the modules get at an irradiance of 1000 W/m²."""
    thermal_time_constant_s: float = Field(600, ge=0, le=7200)
    """How slowly the modules' temperature follows the sun and the air. With 0, it follows at once."""
    efficiency_curve: tuple[float, float, float] = (0.1034076, -0.81444e-5, 0.015756)
    """The coefficients [a, b, c] of the modules' efficiency at 25 °C, which is a + b·G + c·ln G at the
    irradiance G in W/m². Change them together with the rated efficiency."""
    rated_efficiency: float = Field(0.204, gt=0, le=0.5)
    """The modules' efficiency at 1000 W/m² and 25 °C. It must match the efficiency curve, and does not set
    the plant's size."""
    temperature_coefficient_per_k: float = Field(-0.003, ge=-0.01, le=0)
    """The relative change of the modules' power for each kelvin that they get warmer: -0.003 is a loss of 0.3
    % per K."""
    generator_efficiency: float = Field(0.9, gt=0, le=1)
    """The share of the modules' power that is left after reflection, soiling, mismatch and the DC cables."""

    @property
    def size_kwp(self) -> float:
        """Rated DC power of the whole generator."""
        if self.peak_power_kwp is not None:
            return self.peak_power_kwp
        return sum(roof.peak_power_kwp for roof in self.roofs) or _DEFAULT_SIZE_KWP

    @model_validator(mode="after")
    def _orientation_is_stated_once(self) -> Self:
        for key in ("tilt_deg", "azimuth_deg"):
            if self.roofs and getattr(self, key) != type(self).model_fields[key].default:
                raise ValueError(
                    tr("pv.{key} has no effect beside pv.roofs. Give each roof its own {key}", key=key)
                )
        return self

    @model_validator(mode="after")
    def _curve_meets_the_rating(self) -> Self:
        light_w_m2, module_c = np.array([STANDARD_IRRADIANCE_W_M2]), np.array([STANDARD_TEMPERATURE_C])
        standard = module_efficiency(self, light_w_m2, module_c)[0]
        if abs(standard / self.rated_efficiency - 1) > 0.05:
            raise ValueError(
                tr(
                    "pv.efficiency_curve gives {standard:.3f} at 1000 W/m², but pv.rated_efficiency is "
                    "{rated}. Change both together; the size is set by pv.peak_power_kwp",
                    standard=standard,
                    rated=self.rated_efficiency,
                )
            )
        return self


@dataclass(frozen=True, eq=False)
class Sky:
    """The light on a horizontal plane, and where its beam comes from."""

    beam_w_m2: Floats
    diffuse_w_m2: Floats
    zenith_deg: Floats
    azimuth_deg: Floats


def plane_irradiance_w_m2(sky: Sky, roof: Roof, albedo: float) -> Floats:
    """Beam, sky-diffuse (Klucher 1979) and ground-reflected irradiance on the modules."""
    plane_w_m2 = sky.beam_w_m2 + sky.diffuse_w_m2
    lit = plane_w_m2 > 0
    global_w_m2, beam_w_m2, diffuse_w_m2 = plane_w_m2[lit], sky.beam_w_m2[lit], sky.diffuse_w_m2[lit]
    zenith, tilt = np.radians(sky.zenith_deg[lit]), np.radians(roof.tilt_deg)
    sine, cosine = np.sin(zenith), np.cos(zenith)
    sideways = np.cos(np.radians(sky.azimuth_deg[lit] - roof.azimuth_deg))
    incidence = np.clip(np.cos(tilt) * cosine + np.sin(tilt) * sine * sideways, 0, 1)

    clearness = 1 - (diffuse_w_m2 / global_w_m2) ** 2
    horizon, around_sun = 1 + clearness * np.sin(tilt / 2) ** 3, 1 + clearness * incidence**2 * sine**3
    from_sky_w_m2 = diffuse_w_m2 * (1 + np.cos(tilt)) / 2 * horizon * around_sun
    from_ground_w_m2 = global_w_m2 * albedo * (1 - np.cos(tilt)) / 2
    plane_w_m2[lit] = np.maximum(beam_w_m2 / cosine * incidence, 0) + from_sky_w_m2 + from_ground_w_m2
    return plane_w_m2


def steady_temperature_c(pv: PvSettings, plane_w_m2: Floats, temp_air_c: Floats) -> Floats:
    """The temperature that the modules would reach if the weather stayed as it is."""
    return temp_air_c + pv.heating_k * plane_w_m2 / STANDARD_IRRADIANCE_W_M2


def lagged_temperature_c(pv: PvSettings, steady_c: Floats, before_c: float, step_s: int) -> Floats:
    """Module temperature behind a first-order lag, from `before_c` in the step before."""
    kept = exp(-step_s / pv.thermal_time_constant_s) if pv.thermal_time_constant_s else 0.0
    return pd.Series(np.append(before_c, steady_c)).ewm(alpha=1 - kept, adjust=False).mean().to_numpy()[1:]


def module_efficiency(pv: PvSettings, plane_w_m2: Floats, module_c: Floats) -> Floats:
    """Efficiency at the maximum power point (Salehi 2024, eq. 2.17)."""
    constant, linear, logarithmic = pv.efficiency_curve
    at_25_c = constant + linear * plane_w_m2 + logarithmic * np.log(np.maximum(plane_w_m2, 1e-9))
    warmth = 1 + pv.temperature_coefficient_per_k * (module_c - STANDARD_TEMPERATURE_C)
    # The fitted curve turns negative in near darkness.
    return np.maximum(at_25_c * warmth, 0)


def power_w_per_kwp(pv: PvSettings, plane_w_m2: Floats, efficiency: Floats) -> Floats:
    """DC power of one kWp (Salehi 2024, eq. 2.18)."""
    relative_efficiency = efficiency / pv.rated_efficiency * pv.generator_efficiency
    return 1000 * plane_w_m2 / STANDARD_IRRADIANCE_W_M2 * relative_efficiency


def dc_w_per_kwp(pv: PvSettings, weather: Weather, latitude_deg: float, longitude_deg: float) -> Signal:
    """DC power per kWp of the whole generator, at the weather's step but at least every minute."""
    source = weather.ghi_w_m2
    step_s = source.step_s if source.step_s <= _COARSEST_STEP_S else gcd(source.step_s, _COARSEST_STEP_S)
    roofs = pv.roofs or (Roof(tilt_deg=pv.tilt_deg, azimuth_deg=pv.azimuth_deg, peak_power_kwp=1),)
    total_kwp = sum(roof.peak_power_kwp for roof in roofs)

    dc = np.zeros((source.end_s - source.start_s) // step_s)
    last_module_c = [float(weather.temp_air_c.values[0])] * len(roofs)
    for piece, sky, temp_air_c in _pieces(weather, step_s, latitude_deg, longitude_deg):
        for number, roof in enumerate(roofs):
            plane_w_m2 = plane_irradiance_w_m2(sky, roof, pv.albedo)
            steady_c = steady_temperature_c(pv, plane_w_m2, temp_air_c)
            module_c = lagged_temperature_c(pv, steady_c, last_module_c[number], step_s)
            last_module_c[number] = module_c[-1]
            efficiency = module_efficiency(pv, plane_w_m2, module_c)
            dc[piece] += roof.peak_power_kwp / total_kwp * power_w_per_kwp(pv, plane_w_m2, efficiency)
    return Signal(source.start_s, step_s, dc)


def _pieces(
    weather: Weather, step_s: int, latitude_deg: float, longitude_deg: float
) -> Iterator[tuple[slice, Sky, Floats]]:
    """The weather at `step_s`, piece by piece: where the piece belongs, its sky and its air temperature."""
    source = weather.ghi_w_m2
    parts = source.step_s // step_s
    count = len(source.values)
    length = max(_PIECE_STEPS // parts, 1)
    for first in range(0, count, length):
        last = min(first + length, count)
        # With the neighbouring intervals in view, the interpolation shows no seam between pieces.
        seen = slice(max(first - sun.REACH, 0), min(last + sun.REACH, count))
        kept = slice((first - seen.start) * parts, (last - seen.start) * parts)
        centres = (np.arange(seen.start * parts, seen.stop * parts) + 0.5) / parts
        position = sun.position(source.start_s + centres * source.step_s, latitude_deg, longitude_deg)
        ghi_w_m2, dhi_w_m2 = source.values[seen], weather.dhi_w_m2.values[seen]
        beam_w_m2, diffuse_w_m2 = _beam_and_diffuse_w_m2(ghi_w_m2, dhi_w_m2, position)
        sky = Sky(beam_w_m2[kept], diffuse_w_m2[kept], position.zenith_deg[kept], position.azimuth_deg[kept])
        source_centres = np.arange(seen.start, seen.stop) + 0.5
        temp_air_c = np.interp(centres[kept], source_centres, weather.temp_air_c.values[seen])
        yield slice(first * parts, last * parts), sky, temp_air_c


def _beam_and_diffuse_w_m2(ghi_w_m2: Floats, dhi_w_m2: Floats, position: sun.Sun) -> tuple[Floats, Floats]:
    """The two parts of horizontal irradiance, at the times of `position`."""
    clear_w_m2 = sun.clear_sky_w_m2(position.zenith_deg)
    # Pyranometers read slightly below zero at night, and two of them never quite agree.
    total = np.maximum(ghi_w_m2, 0)
    diffuse = np.clip(dhi_w_m2, 0, total)
    beam = total - diffuse
    if len(clear_w_m2) > len(total):
        beam, diffuse = sun.spread(beam, clear_w_m2), sun.spread(diffuse, clear_w_m2)
    # A tilted plane magnifies the beam of a low sun, errors included. What no beam can be is diffuse.
    possible = np.minimum(beam, sun.CLEAR_SKY_MARGIN * clear_w_m2)
    return possible, diffuse + (beam - possible)


class PvPrices(Prices):
    """What the PV plant with its inverter costs."""

    fixed_eur: Amount = 4000
    """The part of the price that does not depend on the size. The default is assumed, so that 10 kWp cost
    1300 €/kWp (Jörck 2021, table 5.1)."""
    eur_per_kwp: Amount = 900
    """The price of each kWp of peak power, on top of the fixed price. The default is from LIFT (2025)."""
    life_years: Years = 20
    """The device is bought anew after this many years. The default is from Jörck (2021)."""
    decline_rate: float = Field(0, ge=0, le=0.05, title="Yearly decline")
    """The share of its output that the PV plant loses in each year after its first: 0.005 is 0.5 %."""
    upkeep_share: Share = 0.01
    """The yearly cost of maintenance and operation, as a share of the price. The default is from Jörck
    (2021)."""
    co2_kg_per_kwp: Amount = Field(798, title="CO₂ from manufacture")
    """The CO₂ that is emitted in making the device, for each unit of its size. The default is from LIFT
    (2025)."""


def _purchases(scenario: "Scenario") -> list[Investment]:
    prices, size_kwp = scenario.economics.pv, scenario.pv.size_kwp
    by_size_eur, co2_kg = prices.eur_per_kwp * size_kwp, prices.co2_kg_per_kwp * size_kwp
    return [prices.investment("pv", f"PV, {size_kwp:g} kWp", by_size_eur, co2_kg)] if size_kwp else []


PV_AC = Entry("pv_ac", ENERGY, "PV")
PV = Device(
    name="pv",
    label="PV",
    colour="#E69F00",
    port=Port(rank=100, column="pv_ac_w", takes=False),
    supply_entries=(Entry("pv_dc", SOURCE, "PV generator"), PV_AC),
    purchases=_purchases,
)
