"""The whole step on small systems, with values worked by hand."""

import math

import numpy as np
import pytest
from pytest import approx

from tests.systems import LOSSLESS, kpis_of, make_case, seconds_of

# A car of 10 kWh with a safety energy of 2 kWh, a return energy of 1 kWh and a band of 0.1 kWh.
CAR = {
    "vehicle.capacity_kwh": 10,
    "vehicle.consumption_kwh_per_100km": 10,
    "vehicle.safety_range_km": 20,
    "vehicle.return_range_km": 10,
    "wallbox.charge_w": 3600,
}
IDEAL = CAR | LOSSLESS
DRAINING = IDEAL | {"losses.vehicle_draw": True, "vehicle.awake_w": 360}
WITH_BATTERY = IDEAL | {"battery.capacity_kwh": 1}


def starts(active):
    return list(np.flatnonzero(np.diff(active.astype(int), prepend=0) == 1))


def test_step_response_through_dead_time_and_settling():
    settings = {"control.dead_time_s": 3, "control.time_constant_s": 2, "vehicle.awake_w": 0}
    power_w = seconds_of(make_case(settings, [0] * 5 + [2005] * 10, 0)).wallbox_w
    assert list(power_w) == approx([0] * 8 + [2002 * (1 - math.exp(-k / 2)) for k in range(1, 8)])


def test_the_safety_threshold_and_its_band():
    seconds = seconds_of(make_case(DRAINING, np.zeros(2500), 0))
    # 0.1 kWh drains in 1000 s at 360 W, and comes back in 111 s at 3240 W.
    assert starts(seconds.wallbox_w > 0) == [1001, 2121]
    assert (seconds.wallbox_w[:2000] == 3600).sum() == 112
    assert set(seconds.wallbox_w) == {0, 3600}


def test_the_car_discharges_only_above_safety_energy_plus_band():
    seconds = seconds_of(make_case(IDEAL, [3600] * 10 + [0] * 50, [0] * 10 + [1800] * 50))
    assert list(seconds.wallbox_w) == [3600] * 10 + [-1800] * 20 + [0] * 30


def test_a_full_car_charges_again_below_98_percent():
    seconds = seconds_of(make_case(DRAINING, np.full(12000, 3600), 0))
    full_at = math.ceil(7.9 * 3.6e6 / 3240)
    assert starts(seconds.wallbox_w > 0) == [0, full_at + 2003]
    assert 1 <= seconds.vehicle_soc.max() < 1 + 3240 / 36e6


def test_a_full_battery_charges_again_below_98_percent():
    settings = WITH_BATTERY | {"losses.standby": True, "control.peripherals_w": 0}
    seconds = seconds_of(make_case(settings, np.full(9000, 3600), 0, None))
    assert starts(seconds.battery_w > 0) == [0, 1000 + 7201]


def test_an_emergency_charge_starts_as_late_as_it_can():
    case = make_case(IDEAL, np.zeros(12000), 0, [(10000, 11000, 5)])
    # From 2.1 to 6 kWh takes 3900 s at 3600 W. One of the two steps in hand goes to noticing.
    assert starts(seconds_of(case).wallbox_w > 0)[0] == 10000 - 3900 - 1
    assert seconds_of(case).vehicle_soc[9999] == approx(0.6)
    assert kpis_of(case)["short_trips"] == 0


def test_the_latest_start_allows_for_every_loss():
    settings = CAR | {"vehicle.safety_range_km": 0, "vehicle.efficiency": 0.81, "wallbox.charge_w": 11000}
    seconds = seconds_of(make_case(settings, np.zeros(10000), 0, [(10000, 11000, 5)]))
    # The car has run empty and been topped up to its band several times by then.
    start = starts(seconds.wallbox_w > 0)[-1]
    needed_s = (0.6 - seconds.vehicle_soc[start - 1]) * 36e6 / ((11000 - 383.3 - 150) * 0.9)
    assert 1 <= 10000 - start - needed_s <= 2
    assert seconds.vehicle_soc[9999] == approx(0.6, abs=1e-3)


def test_a_trip_that_comes_too_soon_begins_short():
    figures = kpis_of(make_case(IDEAL, np.zeros(3000), 0, [(1000, 2000, 5)]))
    assert (figures["trips"], figures["short_trips"]) == (1, 1)


def test_a_trip_longer_than_the_battery_is_finished_in_public():
    settings = CAR | {"control.strategy": "on-arrival", "vehicle.public_efficiency": 0.8}
    case = make_case(settings, np.zeros(101), 0, [(10, 100, 25)])
    figures = kpis_of(case)
    assert figures["public_charge_kwh"] == approx((25 - 10 + 1) / 0.8)
    assert figures["loss_public_charging_kwh"] == approx(4)
    assert figures["vehicle_end_kwh"] == approx(1, abs=0.001)
    assert figures["net_cost_eur"] == approx(20 * 0.59, abs=0.001)


def test_on_arrival_charges_until_full_and_then_draws_nothing():
    settings = DRAINING | {"control.strategy": "on-arrival"}
    figures = kpis_of(make_case(settings, np.zeros(5000), 0, [(10, 100, 0.9)]))
    assert figures["wallbox_charge_kwh"] == approx(1)
    assert figures["loss_vehicle_draw_kwh"] == approx(0.1)
    assert (figures["emergency_charge_kwh"], figures["vehicle_end_kwh"]) == (0, 10)


def test_surplus_goes_to_the_car_until_a_band_above_its_target_and_then_to_the_battery():
    seconds = seconds_of(make_case(WITH_BATTERY, np.full(3000, 3600), 0, [(50000, 51000, 2)]))
    assert list(seconds.wallbox_w) == [3600] * 1000 + [0] * 1000 + [3600] * 1000
    assert list(seconds.battery_w) == [0] * 1000 + [3600] * 1000 + [0] * 1000


@pytest.mark.parametrize(
    ("first", "wallbox_w", "battery_w"), [("battery", -500, -1000), ("vehicle", -1200, -300)]
)
def test_discharge_order(first, wallbox_w, battery_w):
    settings = WITH_BATTERY | {
        "control.discharge_first": first,
        "battery.discharge_w": 1000,
        "wallbox.discharge_w": 1200,
    }
    last = seconds_of(make_case(settings, [3600] * 1500 + [0], [0] * 1500 + [1500])).iloc[-1]
    assert (last.wallbox_w, last.battery_w, last.grid_w) == (wallbox_w, battery_w, 0)


def test_flows_when_the_battery_feeds_an_emergency():
    settings = WITH_BATTERY | {"battery.discharge_w": 2000}
    pv_w, load_w = [3600] * 100 + [1000] * 36, [0] * 100 + [400] * 36
    figures = kpis_of(make_case(settings, pv_w, load_w, [(0, 100, 1)]))
    flows_wh = {name[:-4]: 1000 * kwh for name, kwh in figures.items() if "_to_" in name and kwh}
    assert flows_wh == approx(
        {
            "pv_to_battery": 100,
            "pv_to_house": 4,
            "pv_to_wallbox": 6,
            "battery_to_wallbox": 20,
            "grid_to_wallbox": 10,
        }
    )


def test_kpis():
    case = make_case(IDEAL, [3000, 0], [1000, 1000], [(0, 7199, 0.093)], step_s=3600)
    figures = kpis_of(case)
    assert figures["self_consumption"] == approx(1 / 3)
    assert figures["autarky"] == approx(1 - 1 / 2.1)
    assert figures["net_cost_eur"] == approx(0.35 - 2 * 0.07)


def test_shares_are_undefined_without_pv_and_demand():
    figures = kpis_of(make_case({}, np.zeros(10), 0, None))
    assert (figures["self_consumption"], figures["autarky"]) == (None, None)
