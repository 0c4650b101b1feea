"""The car, with values worked by hand."""

from pytest import approx

from tests.systems import section
from v2hsim.vehicle import supply


def test_the_car_feeds_its_own_draw_and_the_idle_wallbox():
    car = section("vehicle", efficiency=0.81).vehicle()
    assert supply(car, 1150, 0, False, False) == approx((900, 150, 0, 100))
    assert supply(car, 0, 30, False, False) == approx((-200, 150, 30, 20))
    assert supply(car, 0, 30, True, False) == (0, 0, 0, 0)
