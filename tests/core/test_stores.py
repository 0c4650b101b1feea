"""Cells and thresholds, with values worked by hand."""

from pytest import approx

from v2hsim.core.cells import Cells, store
from v2hsim.core.stores import is_full


def test_cells():
    assert store(Cells.of(0.81), 1000) == approx((900, 100))
    assert store(Cells.of(0.81), -900) == approx((-1000, 100))


def test_a_full_store_stays_full_down_to_the_recharge_level():
    assert [is_full(False, energy, 100, 98) for energy in (99.9, 100)] == [False, True]
    assert [is_full(True, energy, 100, 98) for energy in (97.9, 98)] == [False, True]
