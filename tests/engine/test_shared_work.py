"""The work that the engine shares among runs, or leaves out, changes no result."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.engine.test_fleet import random_fleets
from tests.engine.test_properties import assert_same
from tests.systems import (
    START_S,
    make_inputs,
    make_trips,
    random_cases,
    random_series,
    random_settings,
    random_trips,
    seconds_of,
    with_trips,
)
from v2hsim import Scenario
from v2hsim.core.timeline import Signal
from v2hsim.engine.driver import simulate
from v2hsim.engine.window import LEAD_S
from v2hsim.system import build_case
from v2hsim.vehicle import gain_bounds_w

DC_SIDE = {
    "vehicle.awake_w": 333,
    "vehicle.efficiency": 0.77,
    "vehicle.sleep_w": 21,
    "wallbox.standby_w": 55,
    "wallbox.idle_w": 66,
}
AC_SIDE = {
    "control.dead_time_s": 17,
    "control.time_constant_s": 2.5,
    "control.offset_w": 45,
    "wallbox.charge_w": 1800,
    "wallbox.idle_s": 444,
    "vehicle.sleep_after_s": 5,
}


@settings(max_examples=25)
@given(random_settings(), st.integers(0, 10**6), st.sampled_from([1, 60]))
def test_a_run_is_the_same_alone_and_in_a_sweep(keys, seed, step_s):
    rng, duration_s = np.random.default_rng(seed), 54_000
    inputs = make_inputs(*random_series(rng, duration_s, step_s), (), step_s, "pv_dc_w_per_kwp")
    inputs = with_trips(inputs, make_trips(random_trips(rng, duration_s)))
    changes = [{}, *({key: value} for key, value in (AC_SIDE | DC_SIDE).items()), DC_SIDE]
    cases = [build_case(Scenario().with_settings(keys | change), inputs) for change in changes]
    for case, together in zip(cases, simulate(cases, 2), strict=True):
        (alone,) = simulate([case], 1)
        np.testing.assert_array_equal(together.monthly, alone.monthly)
        assert together.end_kwh == alone.end_kwh
    assert_same(together, simulate([case], by_blocks=False)[0])


@settings(max_examples=25)
@given(random_settings(), st.integers(0, 10**6), st.sampled_from(["on-arrival", "solar"]))
def test_runs_that_never_discharge_are_one_case_with_any_discharging_hardware(keys, seed, strategy):
    rng, duration_s = np.random.default_rng(seed), 54_000
    inputs = make_inputs(*random_series(rng, duration_s, 60), (), 60, "pv_dc_w_per_kwp")
    inputs = with_trips(inputs, make_trips(random_trips(rng, duration_s)))

    def cases(strategy):
        scenario = Scenario().with_settings(
            keys | {"control.strategy": strategy, "wallbox.preset": "measured"}
        )
        return [build_case(scenario.with_settings({"wallbox.discharge_w": w}), inputs) for w in (1500, 9000)]

    small, large = cases(strategy)
    assert small.identity == large.identity
    np.testing.assert_array_equal(*(account.monthly for account in simulate([small, large])))
    assert len({case.identity for case in cases("v2h")}) == 2


@pytest.mark.parametrize("key", DC_SIDE | AC_SIDE)
def test_which_keys_leave_runs_in_one_group_and_in_one_family(key):
    inputs = make_inputs([0, 1000], 500)
    usual, other = (
        build_case(Scenario().with_settings(change), inputs)
        for change in ({}, {key: (DC_SIDE | AC_SIDE)[key]})
    )
    assert usual.make != other.make
    assert usual.family == other.family
    assert (usual.group == other.group) == (key in DC_SIDE)


@pytest.mark.parametrize(
    ("pv_step_s", "pv_early_s", "start_s", "step_s"),
    [
        (60, 0, 0, 60),
        (900, 0, 3600, 60),
        (900, 30, 3600, 30),
        (60, 0, 420, 60),
        (60, 0, 425, 5),
        (7, 0, 0, 1),
    ],
)
def test_a_window_by_its_longest_step_holds_the_same_as_one_by_the_second(
    pv_step_s, pv_early_s, start_s, step_s
):
    rng = np.random.default_rng(0)
    pv = Signal(START_S - pv_early_s, pv_step_s, rng.choice([0.0, 3000.0], 15_000 // pv_step_s + 1))
    inputs = replace(make_inputs(0, rng.choice([200, 900], 240), (), 60), pv=pv)
    supply = build_case(Scenario().with_settings({"tariff.windows": ["01:00-02:00, 0.1"]}), inputs).supply
    span_s = START_S + start_s, START_S + 10_800
    (coarse, sums), (fine, fine_sums) = supply.window(*span_s, by_second=False), supply.window(*span_s)

    assert (coarse.step_s, fine.step_s) == (step_s, 1)
    np.testing.assert_array_equal(sums, fine_sums)
    np.testing.assert_array_equal(fine.pv_w[LEAD_S:], pv.seconds(*span_s))
    assert set(fine.import_eur_per_kwh.round(9)) > {0.1}
    for name in ("pv_w", "house_w", "import_eur_per_kwh", "next_change_s"):
        np.testing.assert_array_equal(getattr(coarse, name).repeat(step_s), getattr(fine, name))


@settings(max_examples=25)
@given(random_cases())
def test_no_second_gains_or_loses_more_than_the_bounds_by_which_a_fleet_looks_ahead(cases):
    (car,), seconds = cases[0].vehicles, seconds_of(cases[0])
    gains_w = (seconds.vehicle_soc * car.thresholds.capacity_ws).diff()
    stayed = (seconds.at_home * seconds.at_home.shift()) == 1
    lowest_w, highest_w = gain_bounds_w(car.wallbox, car.hardware)
    assert gains_w[stayed].between(lowest_w - 1e-6, highest_w + 1e-6).all()


@settings(max_examples=25)
@given(random_fleets())
def test_no_vehicle_of_a_fleet_charges_on_when_full_or_discharges_into_its_safety_range(case):
    seconds = seconds_of(case)
    for car in (each for each in case.vehicles if not each.for_visitors):
        before_ws = seconds[f"{car.name}.vehicle_soc"].shift() * car.thresholds.capacity_ws
        power_w = seconds[f"{car.name}.wallbox_w"].where(seconds.vehicles_parked.diff() == 0)
        assert (before_ws[power_w > 0] < car.thresholds.full_ws + 1e-6).all()
        assert (before_ws[power_w < 0] > car.thresholds.safety_ws + car.thresholds.band_ws - 1e-6).all()
