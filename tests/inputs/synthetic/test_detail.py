"""The seconds inside each minute."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from v2hsim.inputs.synthetic.detail import DetailedSignal

START_S = 1_500_000_000
both_kinds = pytest.mark.parametrize("kind", ["load", "pv"])


def rough(kind):
    return DetailedSignal(START_S, 60, np.random.default_rng(0).uniform(100, 4000, 50), kind, 5)


def minutes(kind, *values):
    signal = DetailedSignal(START_S, 60, np.array(values, float), kind, 5)
    return signal.seconds(signal.start_s, signal.end_s).reshape(-1, 60)


@both_kinds
@given(cuts_s=st.lists(st.integers(START_S, START_S + 3000), max_size=8))
def test_windows_can_be_cut_anywhere(kind, cuts_s):
    signal = rough(kind)
    windows = pairwise([signal.start_s, *sorted(cuts_s), signal.end_s])
    pieces = [signal.seconds(*window) for window in windows]
    assert np.array_equal(np.concatenate(pieces), signal.seconds(signal.start_s, signal.end_s))


@both_kinds
def test_a_copy_made_from_the_fields_gives_the_same_seconds_in_any_thread(kind):
    signal = rough(kind)
    copy = DetailedSignal(**asdict(signal))
    with ThreadPoolExecutor(4) as pool:
        pieces = list(pool.map(lambda at_s: copy.seconds(at_s, at_s + 100), range(START_S, copy.end_s, 100)))
    assert np.array_equal(np.concatenate(pieces), signal.seconds(START_S, signal.end_s))


@pytest.mark.parametrize("window_s", [(-1, 60), (0, 3001), (60, 0)])
def test_a_window_outside_the_signal_is_refused(window_s):
    with pytest.raises(ValueError, match="not inside"):
        rough("load").seconds(START_S + window_s[0], START_S + window_s[1])


def test_a_minute_between_two_levels_tells_when_the_kettle_came_on():
    # 500 W of the kettle's 2000 W in the third minute: it ran for the last 15 s.
    seconds = minutes("load", 200, 200, 700, 2200, 2200).ravel()
    np.testing.assert_allclose(seconds, [200] * 165 + [2200] * 135)


def test_a_single_high_minute_is_a_shorter_and_higher_pulse():
    rows = minutes("load", 200, 200, 700, 200, 200)
    np.testing.assert_allclose(rows[[0, 1, 3, 4]], 200)
    assert rows[2].mean() == pytest.approx(700)
    assert rows[2].min() == pytest.approx(200)
    assert rows[2].max() > 700
    assert len(np.unique(rows[2].round(6))) <= 4  # Off, on, and the two seconds in which it switches.


def test_pv_ramps_instead_of_stepping():
    seconds = minutes("pv", 8000, 8000, 7000, 5000, 3000, 2000, 2000).ravel()
    assert np.abs(np.diff(seconds)).max() < 500


def test_pv_is_dark_at_night_and_starts_from_zero():
    rows = minutes("pv", 0, 0, 10, 30, 50, 70)
    assert not rows[:2].any()
    assert rows[2, 0] < 2
