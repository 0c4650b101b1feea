"""The grid connection on small systems, with values worked by hand."""

import numpy as np
import pytest
from pytest import approx

from tests.systems import LOSSLESS, kpis_of, make_case, seconds_of
from v2hsim import InputError, Scenario, kpis
from v2hsim.engine.driver import simulate

# A car of 10 kWh that starts at its safety energy of 2 kWh plus a band of 0.1 kWh.
CAR = LOSSLESS | {
    "vehicle.capacity_kwh": 10,
    "vehicle.consumption_kwh_per_100km": 10,
    "vehicle.safety_range_km": 20,
    "vehicle.return_range_km": 10,
    "wallbox.charge_w": 3600,
}
# Stores of 4 kWh and 4 kW that start empty, each with a reserve of 2 kWh.
BATTERY_4KWH = {
    "battery.capacity_kwh": 4,
    "battery.charge_w": 4000,
    "battery.discharge_w": 4000,
    "battery.reserve_kwh": 2,
}
CAR_4KWH = {
    "vehicle.capacity_kwh": 4,
    "vehicle.safety_range_km": 0,
    "vehicle.return_range_km": 0,
    "vehicle.band": 0,
    "wallbox.charge_w": 4000,
    "wallbox.discharge_w": 4000,
    "vehicle.reserve_kwh": 2,
}
STORES = pytest.mark.parametrize(
    ("store", "trips"), [(BATTERY_4KWH, None), (CAR_4KWH, ())], ids=["battery", "car"]
)


def hourly_case(settings, demand_kw, trips=None):
    demand_w = 1000 * np.array(demand_kw)
    return make_case(settings, np.maximum(-demand_w, 0), np.maximum(demand_w, 0), trips, step_s=3600)


def hourly_grid_kw(case):
    return list(seconds_of(case).grid_w.to_numpy().reshape(-1, 3600).mean(axis=1) / 1000)


@STORES
def test_peak_shaving_beside_self_consumption(store, trips):
    case = hourly_case(LOSSLESS | store | {"grid.peak_limit_w": 5000}, [2, -6, -6, 3, 3, 7, 1], trips)
    # A store may pass a level by one second's energy, which is 4 kW for 1 s in 3600.
    assert hourly_grid_kw(case) == approx([4, -4, -6, 1, 3, 5, 3], abs=4 / 3600)
    assert kpis_of(case)["peak_import_kw"] == approx(5)


@STORES
def test_a_spent_reserve_lets_the_peak_through(store, trips):
    case = hourly_case(LOSSLESS | store | {"grid.peak_limit_w": 5000}, [1, 9], trips)
    # 2 kWh cover the 4 kW above the limit for half an hour.
    assert hourly_grid_kw(case) == approx([3, 7], abs=4 / 3600)
    assert kpis_of(case)["peak_import_kw"] == approx(9)


def test_a_reserve_needs_a_limit():
    with pytest.raises(InputError, match=r"Set grid\.peak_limit_w"):
        hourly_case(BATTERY_4KWH, [1])


def test_the_import_limit_throttles_charging_on_arrival():
    settings = CAR | {"control.strategy": "on-arrival", "grid.import_limit_w": 3000}
    case = make_case(settings, 0, [1000] * 100 + [2500] * 100 + [3500] * 50, [(0, 50, 5)])
    assert list(seconds_of(case).wallbox_w) == [0] * 50 + [2000] * 50 + [500] * 100 + [0] * 50
    assert kpis_of(case)["over_limit_s"] == 50


def test_pv_adds_to_the_room_under_the_import_limit():
    settings = CAR | {"control.strategy": "on-arrival", "grid.import_limit_w": 3000}
    case = make_case(settings, [0, 0, 1000, 5000], 1000, [(0, 1, 5)])
    assert list(seconds_of(case).wallbox_w) == [0, 2000, 3000, 3600]


def test_an_emergency_charge_begins_earlier_under_an_import_limit():
    case = make_case(CAR | {"grid.import_limit_w": 2800}, 0, np.full(10001, 1000), [(10000, 11000, 5)])
    seconds, figures = seconds_of(case), kpis_of(case)
    # From 2.1 to 6 kWh takes 7800 s at the 1800 W that the house leaves.
    assert np.argmax(seconds.wallbox_w > 0) == 10000 - 7800 - 1
    assert seconds.grid_w.max() == 2800
    assert (figures["short_trips"], figures["over_limit_s"]) == (0, 0)


def test_a_trip_begins_short_if_the_house_takes_more_than_expected():
    keys = {"grid.import_limit_w": 2800, "grid.expected_load_w": 1000}
    case = make_case(CAR | keys, 0, np.full(10001, 1900), [(10000, 11000, 5)])
    figures = kpis_of(case)
    assert figures["short_trips"] == 1
    assert figures["shortfall_kwh"] == approx(3.9 - 0.9 * 7801 / 3600)


def test_by_default_an_emergency_charge_expects_the_load_of_past_days():
    load_w = ([400] * 5 + [2000] * 3 + [400] * 16) * 3
    case = make_case(CAR | {"grid.import_limit_w": 2800}, 0, load_w, [(56 * 3600, 60 * 3600, 5)], 3600)
    assert kpis_of(case)["short_trips"] == 0


@pytest.mark.slow
@pytest.mark.parametrize(("strategy", "days", "last_year"), [("v2h", 730, 1), ("optimum", 370, 5 / 365.25)])
def test_a_demand_charge_is_billed_year_by_year(strategy, days, last_year):
    load_w = np.full(days, 1000.0)
    load_w[[100, -1]] = 11_000, 3000
    keys = LOSSLESS | {"control.strategy": strategy, "pv.peak_power_kwp": 0}
    (account,) = simulate([make_case(keys, 0, load_w, None, 86_400)])
    assert (account.peak_import_kw, account.billed_kw_years) == approx((11, 11 + 3 * last_year))


def test_the_export_limit_curtails_pv_as_a_named_loss():
    case = make_case(LOSSLESS | {"grid.export_limit_w": 6000}, [9000, 5000], 1000, None, step_s=3600)
    figures = kpis_of(case)
    assert hourly_grid_kw(case) == [-6, -4]
    assert seconds_of(case).pv_ac_w[0] == 7000
    assert (figures["loss_curtailment_kwh"], figures["losses_kwh"]) == approx((2, 2))
    assert (figures["pv_ac_kwh"], figures["grid_export_kwh"]) == approx((12, 10))
    assert figures["balance_error_kwh"] == approx(0, abs=1e-9)


def test_only_what_the_stores_leave_is_curtailed():
    settings = LOSSLESS | {"grid.export_limit_w": 0, "battery.capacity_kwh": 3, "battery.charge_w": 2000}
    figures = kpis_of(hourly_case(settings, [-5, -5]))
    assert (figures["battery_charge_kwh"], figures["loss_curtailment_kwh"]) == approx((3, 7))
    assert figures["grid_export_kwh"] == 0


@pytest.mark.parametrize("by_blocks", [True, False])
@pytest.mark.parametrize(
    ("minutes", "peak_kw"), [(slice(15, 30), 9), (slice(20, 35), 6), (slice(44, 46), 0.6)]
)
def test_the_peak_is_the_highest_quarter_of_the_clock(minutes, peak_kw, by_blocks):
    load_w = np.zeros(60)
    load_w[minutes] = 9000
    case = make_case(LOSSLESS, 0, load_w, None, step_s=60)
    assert kpis_of(case, by_blocks=by_blocks)["peak_import_kw"] == approx(peak_kw)


def test_export_does_not_offset_import_within_a_quarter():
    case = make_case(LOSSLESS, [0, 9000, 9000], [3000, 0, 0], None, step_s=300)
    assert kpis_of(case)["peak_import_kw"] == approx(1)


def test_a_day_pays_its_share_of_the_demand_charge():
    tariff = Scenario().with_settings({"tariff.demand_eur_per_kw": 365.25}).tariff
    costs = kpis.costs_eur(simulate([hourly_case(LOSSLESS, [1] * 23 + [7])])[0], tariff)
    assert costs["demand_cost_eur"] == approx(7)
    assert costs["net_cost_eur"] == approx(7 + 30 * 0.35)


def test_charging_leaves_room_for_the_standby_of_an_empty_battery():
    settings = {"vehicle.return_range_km": 300, "battery.capacity_kwh": 5, "grid.import_limit_w": 6000}
    seconds = seconds_of(make_case(settings, 0, np.full(600, 495), [(600, 700, 1)]))
    assert seconds.iloc[-1][["wallbox_w", "battery_w", "grid_w"]].tolist() == approx([5490, 10, 6000])


def test_dc_control_overshoots_its_set_point_but_not_the_limit():
    settings = {"wallbox.preset": "measured", "vehicle.reserve_kwh": 20, "grid.import_limit_w": 2000}
    assert seconds_of(make_case(settings, 0, np.full(600, 495))).grid_w.iloc[-1] == approx(2002)


@pytest.mark.parametrize(
    ("keys", "expected_w"), [({"charging.points": 0}, 0), ({"charging.limit_w": 3000}, 3000)]
)
def test_the_limits_of_the_charge_points_hold_for_one_car(keys, expected_w):
    assert seconds_of(make_case(keys, np.full(60, 9000), 0)).wallbox_w.max() == approx(expected_w)
