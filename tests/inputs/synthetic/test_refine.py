"""What refinement promises for any input, and how close it comes to the measured year."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scripts import refinement
from scripts.refinement import EVEN_WEEKS, averaged
from v2hsim.core.timeline import DAY_S, HOUR_S, Signal
from v2hsim.inputs.synthetic.refine import refine_load, refine_pv

START_S = refinement.YEAR.start_s
both_kinds = pytest.mark.parametrize("refine", [refine_load, refine_pv])


def clear_days(days, peak_w=8000.0):
    """Minutes of a sun that shines from 5 to 19 o'clock."""
    hour = (np.arange(days * 1440) + 0.5) / 60 % 24
    return Signal(START_S, 60, peak_w * np.maximum(np.cos((hour - 12) * np.pi / 14), 0) ** 1.5)


def broken_days(days, step_s=900):
    clear = averaged(clear_days(days), step_s)
    return Signal(START_S, step_s, clear.values * np.random.default_rng(0).uniform(0.3, 1, len(clear.values)))


def all_seconds(signal):
    return signal.seconds(signal.start_s, signal.end_s)


def mean_change(values):
    return np.abs(np.diff(values)).mean()


@both_kinds
@given(
    values=st.lists(st.just(0.0) | st.floats(1e-6, 1e6) | st.floats(100, 3000), min_size=1, max_size=30),
    step_s=st.sampled_from([2, 10, 60, 61, 90, 300, 900, 1000, 3593, 3600]) | st.integers(1, 3600),
    start_s=st.integers(-(10**9), 4 * 10**9),
    seed=st.integers(-(2**70), 2**70),
)
def test_each_interval_keeps_its_energy_and_nothing_is_negative(refine, values, step_s, start_s, seed):
    coarse = Signal(start_s, step_s, np.array(values))
    fine = refine(coarse, seed)
    seconds = all_seconds(fine)
    assert (fine.start_s, fine.end_s) == (coarse.start_s, coarse.end_s)
    assert seconds.min() >= 0
    means = seconds.reshape(-1, step_s).mean(axis=1)
    # An interval is computed with its neighbours, so it shares the rounding error of the largest.
    np.testing.assert_allclose(means, values, rtol=0, atol=1e-12 * max(values))
    assert not means[coarse.values == 0].any()


@both_kinds
def test_seconds_come_back_as_they_are(refine):
    signal = Signal(START_S, 1, np.array([1.0, 5.0, 2.0]))
    assert refine(signal, 0) is signal


@both_kinds
def test_the_seed_decides(refine):
    first, again, other = (all_seconds(refine(broken_days(1), seed)) for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@both_kinds
def test_a_negative_interval_is_held(refine):
    seconds = all_seconds(refine(Signal(START_S, 900, np.array([500.0, -3.0, 800.0])), 0)).reshape(3, 900)
    assert (seconds[1] == -3).all()
    assert seconds[[0, 2]].min() >= 0


@both_kinds
def test_gaps_are_refused(refine):
    with pytest.raises(ValueError, match="gaps"):
        refine(Signal(START_S, 900, np.array([1.0, np.nan])), 0)


@pytest.mark.parametrize("factor", [1e-3, 0.1, 250])
def test_pv_is_proportional_to_its_scale(factor):
    coarse = broken_days(3)
    scaled = Signal(START_S, coarse.step_s, factor * coarse.values)
    np.testing.assert_allclose(
        all_seconds(refine_pv(scaled, 1)) / factor, all_seconds(refine_pv(coarse, 1)), atol=1e-3
    )


@pytest.mark.parametrize("days", [1, 30])
@pytest.mark.parametrize("step_s", [300, 900, 3600])
def test_clear_days_stay_smooth(days, step_s):
    true = clear_days(days)
    fine = refine_pv(averaged(true, step_s), 1)
    assert np.abs(fine.values - true.values).max() < 0.02 * true.values.max()
    assert 60 * mean_change(all_seconds(fine)) < 1.25 * mean_change(true.values)


@pytest.mark.parametrize("days", [1, 30])
def test_broken_clouds_ramp_but_stay_near_the_clear_sky(days):
    coarse = broken_days(days, HOUR_S)
    fine = refine_pv(coarse, 1)
    assert mean_change(fine.values) > 5 * mean_change(clear_days(days).values)
    assert all_seconds(fine).max() < 1.25 * 8000


def test_pv_stays_under_an_inverters_limit():
    clipped = Signal(START_S, 900, np.minimum(broken_days(10).values, 5000))
    assert all_seconds(refine_pv(clipped, 1)).max() == pytest.approx(5000)


def test_appliances_do_not_grow_with_the_building():
    def spread_w(mean_w):
        return refine_load(Signal(START_S, 900, np.full(DAY_S // 900, mean_w)), 1).values.std()

    assert 0 < spread_w(50_000.0) / 50_000 < spread_w(500.0) / 500
    assert spread_w(500_000.0) == pytest.approx(spread_w(50_000.0))


@pytest.fixture(scope="module")
def measured(data):
    return refinement.read_reference(data)


def test_the_statistics_are_those_that_come_with_the_data(measured):
    published = [1798, 377, 3650, 90, 24, 33, 176, 4.5]
    assert list(refinement.figures(*measured).values()) == pytest.approx(published, rel=0.005)


@pytest.mark.parametrize("seed", [0, 7, 2024])
@pytest.mark.parametrize("step_s", [900, 3600])
def test_the_measured_year_comes_back_from_its_means(measured, step_s, seed):
    load, pv = measured
    refined = refine_load(averaged(load, step_s), seed), refine_pv(averaged(pv, step_s), seed)
    for minutes in (~EVEN_WEEKS, refinement.ALL):
        true, found = refinement.figures(load, pv, minutes), refinement.figures(*refined, minutes)
        assert found == pytest.approx(true, rel=0.25)
        assert found["direct use at 1 min, kWh"] == pytest.approx(true["direct use at 1 min, kWh"], rel=0.02)


@pytest.mark.parametrize("step_s", [900, 3600])
def test_the_seconds_of_the_measured_year(measured, step_s):
    load, pv = (averaged(signal, step_s) for signal in measured)
    found = refinement.second_figures(refine_load(load, 3), refine_pv(pv, 3))
    assert found["direct use at 1 s, kWh"] == pytest.approx(1798, rel=0.02)
    assert found["PV: change per second, % of that per minute"] == pytest.approx(100 * 7 / 80, rel=0.25)
