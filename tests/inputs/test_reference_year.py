import numpy as np
import pytest
from scipy.interpolate import PchipInterpolator

from v2hsim.core import sun
from v2hsim.inputs import reference_year
from v2hsim.inputs.reference_year import POTSDAM, monotone_spline, reference_weather


def test_potsdam_keeps_the_files_energy():
    weather, station, distance_km = reference_weather(*POTSDAM)
    table = reference_year._read("Potsdam")
    assert (station, distance_km) == ("Potsdam", 0)
    assert len(weather.temp_air_c.values) == len(weather.ghi_w_m2.values) == 8760
    diffuse, beam = table["diffuse_w_m2"].sum(), table["beam_w_m2"].sum()
    assert weather.dhi_w_m2.values.sum() == pytest.approx(diffuse)
    assert weather.ghi_w_m2.values.sum() == pytest.approx(diffuse + beam)
    assert (weather.dhi_w_m2.values <= weather.ghi_w_m2.values).all()


def test_the_nearest_station_is_chosen():
    # One degree of latitude is 111.2 km.
    _, station, distance_km = reference_weather(55.18, 12.08)
    assert (station, distance_km) == ("Rostock", pytest.approx(111.2, abs=0.1))


@pytest.mark.parametrize("station", reference_year._STATIONS)
def test_the_light_is_centred_on_the_suns_noon(station):
    """Taken at their labels, the files are 12 to 31 minutes early."""
    place = reference_year._STATIONS[station]
    ghi = reference_weather(*place)[0].ghi_w_m2
    clear_w_m2 = sun.clear_sky_w_m2(sun.position(ghi.times_s + 1800.0, *place).zenith_deg)
    hours = np.arange(8760) % 24
    lead_h = np.average(hours, weights=clear_w_m2) - np.average(hours, weights=ghi.values)
    assert abs(lead_h) < 8 / 60


def test_the_spline_is_scipys():
    rng = np.random.default_rng(0)
    x, gains = np.cumsum(rng.uniform(0.4, 1.6, 200)), rng.uniform(-300, 800, 200).clip(0)
    gains[:2] = gains[-2:] = 0
    at, y = np.linspace(x[0], x[-1], 999), np.cumsum(gains)
    np.testing.assert_allclose(monotone_spline(at, x, y), PchipInterpolator(x, y)(at), atol=1e-8)
