"""The home battery, with values worked by hand."""

from pytest import approx

from tests.systems import section
from v2hsim.battery import operate


def test_battery_standby_comes_from_the_cells_or_when_empty_from_the_house():
    battery = section("battery", capacity_kwh=5, efficiency=0.64).battery()
    assert operate(battery, 0, False, 0) == approx((0, 0, -12.5, 0, 10, 2.5, 0))
    assert operate(battery, 0, True, 0) == (10, 0, 0, 0, 10, 0, 0)
    assert operate(battery, 11000, True, 0) == approx(
        (11000, 11000, 10616.7 * 0.8, 383.3, 0, 10616.7 * 0.2, 0)
    )
