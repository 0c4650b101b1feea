"""The PV inverter, with values worked by hand."""

import pytest
from pytest import approx

from tests.systems import section
from v2hsim.inverter import invert


@pytest.mark.parametrize(
    ("dc_w", "expected"),
    [
        (0, (0, 5, 0, 0)),
        (20, (0, 5, 0, 20)),
        (5107.25, (5021.25, 0, 0, 35.15 + 21.95 + 28.9)),
        (11000, (10000, 0, 785.5 + 1.1, 213.4)),
    ],
)
def test_inverter(dc_w, expected):
    assert invert(section("inverter").inverter(10), dc_w) == approx(expected)


def test_inverter_follows_the_generator_but_its_standby_does_not():
    inverter = section("inverter").inverter(5)
    assert invert(inverter, 2553.625) == approx((2510.625, 0, 0, 43))
    assert (inverter.output_limit_w, inverter.standby_w) == (5000, 5)
