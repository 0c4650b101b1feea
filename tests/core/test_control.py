"""Set-points and the lag, with values worked by hand."""

import math

import pytest
from pytest import approx

from tests.systems import section
from v2hsim.core.control import Permit, set_point_w, settle, settling_gain

BOTH = Permit(charge=True, discharge=True)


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
