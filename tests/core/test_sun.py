import numpy as np
import pandas as pd
import pytest
from pvlib import clearsky, solarposition, spa

from v2hsim.core import sun

MIDSUMMER_S = 1_498_003_200  # 2017-06-21 00:00 UTC


def clear_day_w_m2():
    return sun.clear_sky_w_m2(
        sun.position(MIDSUMMER_S + 60 * (np.arange(1440) + 0.5), 52.38, 13.06).zenith_deg
    )


@pytest.mark.parametrize(
    ("latitude_deg", "longitude_deg"), [(52.38, 13.06), (-33.9, 151.2), (1.3, -78), (78, 15)]
)
def test_position_agrees_with_nrels_algorithm(latitude_deg, longitude_deg):
    times_s = MIDSUMMER_S + 15_013.0 * np.arange(2200)
    apparent, _, _, _, azimuth, _ = spa.solar_position(
        times_s, latitude_deg, longitude_deg, 0, 1013.25, 12, 67, 0.5667
    )
    ours = sun.position(times_s, latitude_deg, longitude_deg)
    up = apparent < 90
    sideways_deg = ((ours.azimuth_deg - azimuth + 180) % 360 - 180) * np.sin(np.radians(apparent))
    assert np.hypot(ours.zenith_deg - apparent, sideways_deg)[up].max() < 0.01


def test_clear_sky_by_haurwitz():
    # 1098 · cos 60° · exp(−0.059 / cos 60°)
    assert sun.clear_sky_w_m2(np.array([60.0, 95.0])) == pytest.approx([487.894, 0], abs=1e-3)


def test_spreading_restores_an_evenly_dimmed_day():
    day_w_m2 = 0.6 * clear_day_w_m2()
    spread = sun.spread(day_w_m2.reshape(24, 60).mean(axis=1), clear_day_w_m2())
    np.testing.assert_allclose(spread, day_w_m2, atol=1e-6)


def test_spreading_keeps_the_energy_of_every_interval_even_at_night():
    means_w_m2 = np.random.default_rng(0).uniform(0, 900, 24) * (np.arange(24) % 5 > 0)
    spread = sun.spread(means_w_m2, clear_day_w_m2())
    np.testing.assert_allclose(spread.reshape(24, 60).mean(axis=1), means_w_m2, atol=1e-9)
    assert spread.min() >= 0


def test_twilight_is_not_squeezed_into_the_first_minutes_of_sun():
    clear_w_m2 = np.append(np.zeros(57), [1.0, 2.0, 3.0])
    assert sun.spread(np.array([10.0]), clear_w_m2).max() < 14


def test_clear_sky_and_equation_of_time_are_pvlibs():
    zenith_deg, days = np.linspace(0, 180, 721), np.arange(1, 367)
    clear_w_m2 = clearsky.haurwitz(pd.Series(zenith_deg))["ghi"]
    np.testing.assert_allclose(sun.clear_sky_w_m2(zenith_deg), clear_w_m2, atol=1e-9)
    early_min = solarposition.equation_of_time_spencer71(days)
    np.testing.assert_allclose(sun.equation_of_time_min(days), early_min, atol=1e-9)
