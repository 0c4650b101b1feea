"""The loss curve and the two-way converter, with values worked by hand."""

import pytest
from pytest import approx

from tests.systems import section
from v2hsim.core.converter import convert


@pytest.mark.parametrize(
    ("preset", "ac_w", "loss_w"),
    [
        ("reference", 11000, 223.4 + 116.5 + 43.4),
        ("reference", 1100, 2.234 + 11.65 + 43.4),
        ("reference", -11000, 199.6 + 170 + 45.6),
        ("reference", -5500, 49.9 + 85 + 45.6),
        ("measured", 10300, 195 + 505.3 + 156.1),
        ("measured", 2060, 7.8 + 101.06 + 156.1),
        ("measured", -9500, 50.2 + 74.9 + 134.2),
        ("measured", -950, 0.502 + 7.49 + 134.2),
    ],
)
def test_wallbox_curves(preset, ac_w, loss_w):
    assert convert(section("wallbox", preset=preset).converter(), ac_w) == approx((ac_w, loss_w))


def test_charging_that_would_give_no_dc_power_does_not_happen():
    converter = section("wallbox").converter()
    assert convert(converter, 43.8) == (0, 0)
    assert convert(converter, 43.9)[0] == 43.9


def test_a_curve_scales_with_its_rating_unless_it_is_given():
    half = section("wallbox", charge_w=5500)
    assert half.charge_loss_w == approx((111.7, 58.25, 21.7))
    assert (half.min_charge_w, half.standby_w, half.discharge_w) == approx((21.7, 20, 11000))
    given = section("wallbox", charge_w=5500, charge_loss_w=[100, 50, 30])
    assert convert(given.converter(), 5500) == (5500, 180)
