import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from v2hsim.fitting.curve import determines_curve, fit_curve
from v2hsim.scenario.schema import Scenario

LOAD = np.array([0.05, 0.1, 0.3, 0.6, 1.0])


@pytest.mark.parametrize("curve", [(223.4, 116.5, 43.4), (300.0, -100.0, 40.0), (-20.0, 200.0, 0.0)])
def test_any_valid_curve_is_found_again(curve):
    assert fit_curve(LOAD, np.polyval(curve, LOAD), np.ones(5)) == curve


@given(st.lists(st.floats(0, 1000), min_size=5, max_size=5))
def test_a_scenario_accepts_the_curve_of_any_losses(losses_w):
    curve = fit_curve(LOAD, np.array(losses_w), 1 / LOAD)
    assert Scenario().with_settings({"inverter.loss_w": curve}).inverter.loss_w == curve


def test_a_negative_idle_loss_gives_way_to_the_best_curve_without_one():
    loss_w = np.polyval([100, 300, -10], LOAD)
    a, b = np.linalg.lstsq(np.vander(LOAD, 3)[:, :2], loss_w)[0]
    assert fit_curve(LOAD, loss_w, np.ones(5)) == pytest.approx((a, b, 0), abs=0.005)


@pytest.mark.parametrize(
    ("powers_w", "expected"),
    [
        ([500, 1000, 10000], True),
        ([1000, 10000], False),
        ([1000, 1010, 990, 9950, 10000], False),
        ([9000, 9500, 10000], False),
    ],
)
def test_a_curve_takes_three_clearly_different_powers(powers_w, expected):
    assert determines_curve(np.array(powers_w, float)) is expected
