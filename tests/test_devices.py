"""Each device's equations, with values worked by hand."""

import math

import pytest
from pytest import approx

from v2hsim import Scenario
from v2hsim.battery import operate
from v2hsim.core.cells import Cells, store
from v2hsim.core.control import Permit, set_point_w, settle, settling_gain
from v2hsim.core.converter import convert
from v2hsim.core.stores import is_full
from v2hsim.inverter import invert
from v2hsim.vehicle import supply
from v2hsim.wallbox import regulated_w

BOTH = Permit(charge=True, discharge=True)


def section(name, **keys):
    return getattr(Scenario().with_settings({name: keys}), name)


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


@pytest.mark.parametrize(
    ("request_w", "expected_w"),
    [(43.4, 0), (44, 46), (10999, 11000), (-45.6, 0), (-46, -48), (-20000, -11000)],
)
def test_set_point(request_w, expected_w):
    assert set_point_w(section("wallbox").converter(), BOTH, 2, request_w) == expected_w


def test_settling():
    gain = settling_gain(2)
    assert settle(gain, BOTH, 100, 1100) == approx(1100 - 1000 * math.exp(-0.5))
    assert settle(gain, BOTH, 1.7, 0) == approx(1.0311, abs=1e-4)
    assert settle(gain, BOTH, 1.6, 0) == 0
    assert settle(gain, Permit(charge=False, discharge=True), 1000, -100) == 0
    assert settle(settling_gain(0), BOTH, 100, -700) == -700


def test_dc_set_point_control():
    wallbox = section("wallbox", preset="measured").wallbox()
    charging, discharging = 4600 / (10300 - 856.4), 2100 / (9500 + 259.3)
    assert regulated_w(wallbox, 5000, 5000, math.inf) == approx(
        4600 + 265.6 * charging**2 + 530.5 * charging + 151.4
    )
    assert regulated_w(wallbox, -2000, -2000, math.inf) == approx(
        -2100 + 49.7 * discharging**2 + 73.4 * discharging + 129.1
    )
    assert regulated_w(wallbox, 10300, 10300, math.inf) == 10300
    assert regulated_w(wallbox, -9500, -9500, math.inf) == -9500
    assert regulated_w(wallbox, -100, -100, math.inf) == 0
    assert regulated_w(wallbox, 3000, 0, math.inf) == 0


def test_cells():
    assert store(Cells.of(0.81), 1000) == approx((900, 100))
    assert store(Cells.of(0.81), -900) == approx((-1000, 100))


def test_a_full_store_stays_full_down_to_the_recharge_level():
    assert [is_full(False, energy, 100, 98) for energy in (99.9, 100)] == [False, True]
    assert [is_full(True, energy, 100, 98) for energy in (97.9, 98)] == [False, True]


def test_the_car_feeds_its_own_draw_and_the_idle_wallbox():
    car = section("vehicle", efficiency=0.81).vehicle()
    assert supply(car, 1150, 0, False, False) == approx((900, 150, 0, 100))
    assert supply(car, 0, 30, False, False) == approx((-200, 150, 30, 20))
    assert supply(car, 0, 30, True, False) == (0, 0, 0, 0)


def test_battery_standby_comes_from_the_cells_or_when_empty_from_the_house():
    battery = section("battery", capacity_kwh=5, efficiency=0.64).battery()
    assert operate(battery, 0, False, 0) == approx((0, 0, -12.5, 0, 10, 2.5, 0))
    assert operate(battery, 0, True, 0) == (10, 0, 0, 0, 10, 0, 0)
    assert operate(battery, 11000, True, 0) == approx(
        (11000, 11000, 10616.7 * 0.8, 383.3, 0, 10616.7 * 0.2, 0)
    )


@pytest.mark.parametrize("preset", ["reference", "measured"])
@pytest.mark.parametrize("ac_w", [500, 3000, 9000, -500, -3000, -9000])
def test_efficiency_shift(preset, ac_w):
    def efficiency(shift):
        _, loss_w = convert(
            section("wallbox", preset=preset, efficiency_shift=shift).wallbox().converter, ac_w
        )
        return 1 - loss_w / ac_w if ac_w > 0 else ac_w / (ac_w - loss_w)

    assert efficiency(0.02) - efficiency(0) == approx(0.02, abs=0.001)
