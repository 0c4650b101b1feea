"""What must hold for any system and any inputs."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.systems import (
    make_inputs,
    make_trips,
    random_cases,
    random_series,
    random_trips,
    seconds_of,
    with_trips,
)
from v2hsim import Scenario, kpis
from v2hsim.core.timeline import WS_PER_KWH
from v2hsim.engine.driver import simulate
from v2hsim.engine.replay import replay_of
from v2hsim.results.series import averaged, edges_s
from v2hsim.system import build_case


def largest_step_ws(converter, cells, other_w):
    out_w = converter.discharge_limit_w + sum(converter.discharge_curve[:3]) + other_w
    out_w += converter.standby_w + converter.idle_w
    return max(converter.charge_limit_w, out_w * cells.taken_per_discharged)


def assert_same(account, other):
    tolerance_kwh = 1e-6 * kpis.throughput_kwh(account.totals)
    np.testing.assert_allclose(account.monthly, other.monthly, rtol=0, atol=tolerance_kwh)
    assert abs(account.peak_import_kw - other.peak_import_kw) <= tolerance_kwh
    # To the last bit: over a year, any rounding would move some threshold by a second, and that spreads.
    assert account.end_kwh == other.end_kwh


@given(random_cases())
def test_the_ledger_closes_and_no_entry_is_negative(cases):
    (account,) = simulate(cases)
    assert abs(kpis.balance_error_kwh(account)) <= 1e-6 * kpis.throughput_kwh(account.totals)
    assert account.monthly.min() >= 0


@given(random_cases())
def test_no_device_exceeds_its_rating_and_no_store_its_range(cases):
    (case,) = cases
    seconds, (car,), battery = seconds_of(case), case.vehicles, case.devices["battery"].hardware
    wallbox, vehicle = car.wallbox, car.hardware
    assert seconds.pv_ac_w.max() <= (
        case.supply.inverter.output_limit_w + 1e-9 if case.supply.inverter else 0
    )
    car_step_ws = largest_step_ws(wallbox.converter, vehicle.cells, vehicle.awake_w)
    battery_step_ws = largest_step_ws(battery.converter, battery.cells, 0)
    for power_w, soc, converter, full_ws, step_ws in [
        (
            seconds.wallbox_w,
            seconds.vehicle_soc,
            wallbox.converter,
            car.thresholds.capacity_ws,
            car_step_ws,
        ),
        (
            seconds.battery_w,
            seconds.battery_soc,
            battery.converter,
            case.capacities_ws["battery"],
            battery_step_ws,
        ),
    ]:
        assert power_w.between(-converter.discharge_limit_w - 1e-9, converter.charge_limit_w + 1e-9).all()
        assert (soc * full_ws).between(-step_ws, full_ws + step_ws).all()


@given(random_cases(hindered=False))
def test_a_reachable_target_is_met(cases):
    (case,) = cases
    period, levels = case.supply.period, case.vehicles[0].thresholds
    energy_ws = seconds_of(case).vehicle_soc.to_numpy() * levels.capacity_ws
    for arrival_s, departure_s, target_ws in case.vehicles[0].stays[
        ["arrival_s", "departure_s", "target_ws"]
    ]:
        first, last = max(arrival_s - period.start_s, 0), departure_s - 1 - period.start_s
        if first < last < len(energy_ws):
            reachable_ws = energy_ws[first] + levels.fastest_gain_w * (last - first)
            assert (
                energy_ws[last]
                >= min(target_ws, reachable_ws) - 2 * case.vehicles[0].wallbox.converter.charge_rating_w
            )


@given(random_cases(), st.integers(500, 90_000), st.booleans())
def test_other_chunks_change_nothing(cases, chunk_s, by_blocks):
    assert_same(simulate(cases, by_blocks=False)[0], simulate(cases, by_blocks=by_blocks, chunk_s=chunk_s)[0])


@pytest.mark.parametrize("count", [3, pytest.param(30, marks=pytest.mark.slow)])
@given(drawn=st.data(), jobs=st.integers(1, 4))
def test_blocks_give_the_results_of_plain_stepping(count, drawn, jobs):
    cases = drawn.draw(random_cases(count))
    plain, fast = simulate(cases, by_blocks=False), simulate(cases, jobs, chunk_s=30_000)
    for one, other in zip(plain, fast, strict=True):
        assert_same(one, other)


@given(random_cases())
def test_the_seconds_add_up_to_the_ledger(cases):
    totals, grid_w = simulate(cases)[0].totals, seconds_of(cases[0]).grid_w
    np.testing.assert_allclose(
        [grid_w.clip(lower=0).sum() / WS_PER_KWH, -grid_w.clip(upper=0).sum() / WS_PER_KWH],
        [kpis.outflow_kwh(totals, "grid"), kpis.inflow_kwh(totals, "grid")],
        atol=1e-9,
    )


@pytest.mark.parametrize("strategy", ["v2h", "smart"])
def test_a_run_is_the_same_alone_and_beside_other_makes_plans_and_tapers(strategy):
    rng, duration_s = np.random.default_rng(1), 4 * 86_400
    inputs = make_inputs(*random_series(rng, duration_s, 60), (), 60, "pv_dc_w_per_kwp")
    keys = {"control.strategy": strategy, "tariff.windows": ["00:00-05:00, 0.1"], "battery.capacity_kwh": 3}
    keys |= {"vehicle.taper_soc": 0.6, "grid.import_limit_w": 9000 if strategy == "smart" else None}
    cases = []
    for number in range(13):
        scenario = Scenario().with_settings(
            keys | {"vehicle": {"awake_w": 50 * (number % 3), "capacity_kwh": 20 + 5 * number}}
        )
        trips = with_trips(inputs, make_trips(random_trips(rng, duration_s)))
        cases.append(build_case(scenario, trips if number else replace(inputs, vehicles=())))
    for case, together in zip(cases, simulate(cases, 2), strict=True):
        np.testing.assert_array_equal(together.monthly, simulate([case], 1)[0].monthly)
        assert_same(together, simulate([case], by_blocks=False)[0])


@settings(max_examples=20)
@given(random_cases())
def test_means_of_packed_samples_are_those_of_the_seconds(cases):
    replay, period = replay_of(cases[0]), cases[0].supply.period
    packed, plain = (
        pd.concat(
            averaged(replay.seconds(period.start_s, period.end_s, packs), edges_s(period, "5min"), "UTC")
        )
        for packs in (True, False)
    )
    pd.testing.assert_frame_equal(packed, plain, atol=1e-7)


@pytest.mark.parametrize("keys", [{}, {"battery.capacity_kwh": 50}], ids=["car", "battery"])
def test_ending_lags_early_lets_no_store_drift(keys):
    """A load that rises in many steps and falls in one would add up whatever the end of each lag dropped."""
    inputs = make_inputs(9000, np.tile(np.arange(1000, 7000, 100), 3), (), 60)
    case = build_case(Scenario().with_settings(keys), inputs)
    rounded, exact = simulate([case, case.unrounded()])
    assert rounded.end_kwh == pytest.approx(exact.end_kwh, abs=0.005 / 3.6e6)
    assert rounded.end_kwh != pytest.approx(rounded.start_kwh, abs=10)


@settings(max_examples=20)
@given(random_cases())
def test_ending_lags_and_stepping_tapers_changes_the_energies_by_less_than_a_ten_thousandth(cases):
    rounded, exact = simulate([cases[0], cases[0].unrounded()])
    gaps_kwh = [abs(rounded.totals[flow] - exact.totals[flow]) for flow in kpis.FLOWS]
    assert max(gaps_kwh) <= 1e-4 * kpis.throughput_kwh(exact.totals)
