"""The wallbox, with values worked by hand."""

import math

import pytest
from pytest import approx

from tests.systems import section
from v2hsim.core.converter import convert
from v2hsim.wallbox import regulated_w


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


@pytest.mark.parametrize("preset", ["reference", "measured"])
@pytest.mark.parametrize("ac_w", [500, 3000, 9000, -500, -3000, -9000])
def test_efficiency_shift(preset, ac_w):
    def efficiency(shift):
        _, loss_w = convert(
            section("wallbox", preset=preset, efficiency_shift=shift).wallbox().converter, ac_w
        )
        return 1 - loss_w / ac_w if ac_w > 0 else ac_w / (ac_w - loss_w)

    assert efficiency(0.02) - efficiency(0) == approx(0.02, abs=0.001)
