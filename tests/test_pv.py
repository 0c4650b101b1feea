from math import exp

import numpy as np
import pandas as pd
import pytest
from pvlib.irradiance import get_total_irradiance
from pydantic import ValidationError

from v2hsim import pv as model
from v2hsim.core.timeline import Signal, Weather
from v2hsim.inputs.reference_year import POTSDAM, reference_weather
from v2hsim.pv import PvSettings, Roof, Sky, dc_w_per_kwp


def one(value):
    return np.array([float(value)])


def weather_of(start_s, step_s, *series):
    return Weather(*(Signal(start_s, step_s, np.asarray(values, float)) for values in series))


@pytest.fixture(scope="module")
def june():
    year = reference_weather(*POTSDAM)[0]
    hours = slice(160 * 24, 167 * 24)
    series = (signal.values[hours] for signal in (year.ghi_w_m2, year.dhi_w_m2, year.temp_air_c))
    return weather_of(int(year.ghi_w_m2.times_s[hours.start]), 3600, *series)


def test_plane_irradiance_by_klucher():
    # The sun, 60° from the zenith, shines square on a 60° roof: 300 / cos 60° = 600 of beam.
    # F = 1 − (100/400)² = 0.9375; sky: 100 · 0.75 · (1 + F · sin³ 30°) · (1 + F · sin³ 60°) = 134.81.
    # Ground: 400 · 0.2 · 0.25 = 20.
    sky = Sky(beam_w_m2=one(300), diffuse_w_m2=one(100), zenith_deg=one(60), azimuth_deg=one(180))
    roof = Roof(tilt_deg=60, azimuth_deg=180, peak_power_kwp=1)
    assert model.plane_irradiance_w_m2(sky, roof, albedo=0.2) == pytest.approx([754.81], abs=0.01)


def test_modules_warm_by_29_k_per_1000_w_m2():
    assert model.steady_temperature_c(PvSettings(), one(500), one(10)) == pytest.approx([24.5])


@pytest.mark.parametrize("step_s", [1, 60])
def test_temperature_follows_a_step_with_its_time_constant(step_s):
    module_c = model.lagged_temperature_c(PvSettings(), np.full(600 // step_s, 40.0), 10.0, step_s)
    assert module_c[-1] == pytest.approx(40 - 30 * exp(-1))


def test_a_time_constant_of_zero_means_no_lag():
    assert model.lagged_temperature_c(PvSettings(thermal_time_constant_s=0), one(40), 10.0, 60) == [40]


@pytest.mark.parametrize(
    ("plane_w_m2", "module_c", "expected"),
    [
        (1000, 25, 0.1034076 - 0.0081444 + 0.015756 * 6.907755),
        (100, 45, (0.1034076 - 0.00081444 + 0.015756 * 4.605170) * 0.94),
        (0, 25, 0),
    ],
)
def test_efficiency_equation_2_17(plane_w_m2, module_c, expected):
    assert model.module_efficiency(PvSettings(), one(plane_w_m2), one(module_c)) == pytest.approx([expected])


def test_power_equation_2_18():
    assert model.power_w_per_kwp(PvSettings(), one(500), one(0.153)) == pytest.approx([500 * 0.75 * 0.9])


def test_potsdam_2017_yields_1013_kwh_per_kwp(data):
    table = pd.read_csv(data / "reference" / "weather.csv")
    start_s = int(pd.Timestamp(table.time[0]).timestamp())
    weather = weather_of(start_s, 3600, table.ghi_w_m2, table.dhi_w_m2, table.temp_air_c)
    assert dc_w_per_kwp(PvSettings(), weather, *POTSDAM).energy_kwh == pytest.approx(1013, rel=0.02)


@pytest.mark.parametrize(("step_s", "expected_s"), [(1, 1), (60, 60), (90, 30), (600, 60), (3600, 60)])
def test_power_comes_at_least_every_minute(step_s, expected_s):
    noon_s = 1_498_042_800
    dc = dc_w_per_kwp(PvSettings(), weather_of(noon_s, step_s, [500], [200], [20]), *POTSDAM)
    assert (dc.start_s, dc.step_s, dc.end_s) == (noon_s, expected_s, noon_s + step_s)
    assert dc.values == pytest.approx(480, rel=0.1)


def test_the_size_of_the_pieces_changes_nothing(june, monkeypatch):
    whole = dc_w_per_kwp(PvSettings(), june, *POTSDAM)
    monkeypatch.setattr(model, "_PIECE_STEPS", 17 * 60)
    np.testing.assert_allclose(dc_w_per_kwp(PvSettings(), june, *POTSDAM).values, whole.values, atol=1e-6)


def test_roofs_count_by_their_size(june):
    east, west = (
        dc_w_per_kwp(PvSettings(azimuth_deg=azimuth), june, *POTSDAM).values for azimuth in (90, 270)
    )
    roofs = (Roof(azimuth_deg=90, peak_power_kwp=3), Roof(azimuth_deg=270, peak_power_kwp=1))
    both = dc_w_per_kwp(PvSettings(roofs=roofs, peak_power_kwp=20), june, *POTSDAM)
    np.testing.assert_allclose(both.values, 0.75 * east + 0.25 * west)
    assert east.reshape(7, -1).sum(axis=0).argmax() < west.reshape(7, -1).sum(axis=0).argmax()


def test_light_at_the_wrong_time_makes_no_spike_on_a_wall(june):
    early = weather_of(
        june.ghi_w_m2.start_s - 7200, 3600, june.ghi_w_m2.values, june.dhi_w_m2.values, june.temp_air_c.values
    )
    dc = dc_w_per_kwp(PvSettings(tilt_deg=90, azimuth_deg=60), early, *POTSDAM)
    assert 0 <= dc.values.min() < dc.values.max() < 1400


def test_sensor_offsets_at_night_give_no_power():
    dc = dc_w_per_kwp(PvSettings(), weather_of(1_498_003_200, 60, [-2, 0], [1, -1], [10, 10]), *POTSDAM)
    assert list(dc.values) == [0, 0]


def test_size_is_given_or_the_sum_of_the_roofs_or_ten():
    roofs = (Roof(peak_power_kwp=3), Roof(peak_power_kwp=4))
    sizes = [
        PvSettings(),
        PvSettings(peak_power_kwp=0),
        PvSettings(roofs=roofs),
        PvSettings(roofs=roofs, peak_power_kwp=14),
    ]
    assert [pv.size_kwp for pv in sizes] == [10, 0, 7, 14]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"roofs": [{"peak_power_kwp": 3}], "tilt_deg": 20}, "no effect beside pv.roofs"),
        ({"rated_efficiency": 0.15}, "Change both together"),
        ({"temperature_coefficient_per_k": 0.003}, "less than or equal to 0"),
    ],
)
def test_contradictions_are_refused(keys, message):
    with pytest.raises(ValidationError, match=message):
        PvSettings(**keys)


@pytest.mark.parametrize(("tilt_deg", "azimuth_deg"), [(0, 180), (35, 180), (90, 0), (60, 100)])
def test_the_light_on_the_modules_is_pvlibs(tilt_deg, azimuth_deg):
    beam, diffuse, zenith, azimuth = np.random.default_rng(0).random((4, 500)) * [[800], [300], [100], [360]]
    beam *= zenith < 90
    roof = Roof(tilt_deg=tilt_deg, azimuth_deg=azimuth_deg, peak_power_kwp=1)
    light = {"dni": beam / np.cos(np.radians(zenith)), "ghi": beam + diffuse, "dhi": diffuse, "albedo": 0.3}
    theirs = get_total_irradiance(tilt_deg, azimuth_deg, zenith, azimuth, **light, model="klucher")
    ours = model.plane_irradiance_w_m2(Sky(beam, diffuse, zenith, azimuth), roof, 0.3)
    np.testing.assert_allclose(ours, theirs["poa_global"], rtol=1e-9)
