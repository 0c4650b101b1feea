"""What must hold for any system and any inputs."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from tests.systems import random_cases, seconds_of
from v2hsim import kpis
from v2hsim.core.timeline import WS_PER_KWH
from v2hsim.engine.driver import simulate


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


@given(random_cases(count=30), st.integers(1, 4))
def test_blocks_give_the_results_of_plain_stepping(cases, jobs):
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
