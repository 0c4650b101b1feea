"""Set-points and the lag, with values worked by hand."""

import math

import pytest
from pytest import approx

from tests.systems import section
from v2hsim.core.control import Permit, Response, set_point_w, settle, settling_gain

BOTH = Permit(charge=True, discharge=True)


@pytest.mark.parametrize(
    ("request_w", "expected_w"),
    [(43.4, 0), (44, 46), (10999, 11000), (-45.6, 0), (-46, -48), (-20000, -11000)],
)
def test_set_point(request_w, expected_w):
    assert set_point_w(section("wallbox").converter(), BOTH, 2, request_w) == expected_w


def test_settling():
    gain = settling_gain(2)
    assert settle(Response(0, gain), BOTH, 100, 1100) == approx([1100 - 1000 * math.exp(-0.5)] * 2)
    assert settle(Response(0, gain), BOTH, 1.7, 0) == approx([1.0311] * 2, abs=1e-4)
    assert settle(Response(0, gain), BOTH, 1.6, 0) == (0, 0)
    assert settle(Response(0, gain), Permit(charge=False, discharge=True), 1000, -100) == (0, 0)
    assert settle(Response(0, settling_gain(0)), BOTH, 100.1, -700.3) == (-700.3, -700.3)


@pytest.mark.parametrize("time_constant_s", [0.2, 1, 3, 60])
@pytest.mark.parametrize("start_w", [0, 9000])
def test_a_lag_ends_early_but_with_the_energy_of_an_endless_one(time_constant_s, start_w):
    response, lag_w, gaps_w = Response(0, settling_gain(time_constant_s)), start_w, []
    while lag_w != 3000:
        power_w, lag_w = settle(response, BOTH, lag_w, 3000)
        gaps_w.append(power_w - 3000)
    assert len(gaps_w) < 18 * time_constant_s + 1
    assert sum(gaps_w) == approx((start_w - 3000) / math.expm1(1 / time_constant_s), abs=1e-7)
    exact_w = [(start_w - 3000) * math.exp(-(second + 1) / time_constant_s) for second in range(len(gaps_w))]
    assert gaps_w == approx(exact_w, abs=0.01)
