"""Sleep, the driver's habits, the taper and the other options, with values worked by hand."""

import math

import numpy as np
import pytest
from pytest import approx

from tests.engine.test_behaviour import DRAINING, IDEAL, WITH_BATTERY, starts
from tests.systems import kpis_of, make_case, seconds_of

SLEEPY = {"vehicle.sleep_after_s": 30, "losses.control": True, "control.offset_w": 0}
SLEEPY |= {"control.dead_time_s": 0, "control.time_constant_s": 0}


def test_a_car_sleeps_when_idle_and_wakes_only_for_a_lasting_wish():
    pv_w = [0] * 100 + [3000] * 10 + [0] + [3000] * 20
    case = make_case(DRAINING | SLEEPY | {"vehicle.sleep_w": 36}, pv_w, 0)
    assert starts(seconds_of(case).wallbox_w > 0) == [111 + 10]
    awake_s = 30 + 10
    assert kpis_of(case)["loss_vehicle_draw_kwh"] * 3.6e6 == approx(360 * awake_s + 36 * (131 - awake_s))


def test_the_battery_gets_the_whole_request_until_the_car_is_awake():
    seconds = seconds_of(make_case(WITH_BATTERY | SLEEPY, [0] * 100 + [3000] * 20, 0, [(50000, 51000, 2)]))
    assert list(seconds.battery_w[100:]) == [3000] * 10 + [0] * 10


def test_an_emergency_wakes_the_car_at_once_and_it_arrives_awake():
    seconds = seconds_of(make_case(DRAINING | SLEEPY, np.zeros(400), 0, [(300, 350, 1.2)]))
    # The 30 s awake have cost 3 Wh, so 103 Wh are missing, which take 114.4 s at 3240 W.
    assert starts(seconds.wallbox_w > 0) == [184, 350]


def test_solar_never_discharges_and_sleeps_after_a_minute():
    case = make_case(DRAINING | {"control.strategy": "solar"}, [3600] * 100 + [0] * 500, 1000)
    figures = kpis_of(case)
    assert figures["wallbox_discharge_kwh"] == 0
    assert figures["loss_vehicle_draw_kwh"] * 3.6e6 == approx(360 * 160)


@pytest.mark.parametrize(("protected", "left_kwh"), [(False, 2.1), (True, 4.1)])
def test_protected_trip_energy(protected, left_kwh):
    settings = IDEAL | {"control.protect_trip_energy": protected}
    case = make_case(settings, [3600, 0, 0], [0, 3600, 3600], [(80000, 81000, 3)], step_s=3600)
    assert kpis_of(case)["vehicle_end_kwh"] == approx(left_kwh)


def test_the_driver_plugs_in_by_chance_and_by_seed():
    trips = [(100 * n + 50, 100 * n + 60, 0) for n in range(400)]

    def plugged(seed):
        settings = IDEAL | {"vehicle.plug_in_share": 0.25, "inputs.seed": seed}
        return seconds_of(make_case(settings, np.full(40000, 100), 0, trips)).wallbox_w[::100] > 0

    assert plugged(1).mean() == approx(0.25, abs=0.06)
    assert plugged(1).equals(plugged(1))
    assert not plugged(1).equals(plugged(2))


def test_an_early_departure_begins_short():
    case = make_case(IDEAL | {"vehicle.early_departure_s": 1800}, np.zeros(12000), 0, [(10000, 11000, 5)])
    early_s, figures = (
        case.vehicles[0].stays["announced_s"][0] - case.vehicles[0].stays["departure_s"][0],
        kpis_of(case),
    )
    assert 60 < early_s < 1800
    assert figures["short_trips"] == 1
    assert figures["shortfall_kwh"] == approx(early_s / 1000, abs=0.002)


def test_the_taper_slows_the_end_of_a_charge_and_an_emergency_allows_for_it():
    settings = IDEAL | {"vehicle.taper_soc": 0.8, "vehicle.taper_end_share": 0.25}
    case = make_case(settings, np.zeros(20000), 0, [(20000, 21000, 9)])
    power_w = seconds_of(case).wallbox_w
    # 5.9 kWh at full power, then 2 kWh at a power that decays from 3600 to 900 W.
    assert (power_w > 0).sum() == approx(5900 + 2000 / 0.75 * math.log(4), abs=2)
    assert power_w[power_w > 0].min() == approx(900, abs=1)
    assert starts(power_w > 0)[0] == approx(20000 - (power_w > 0).sum(), abs=3)


def test_the_upper_limit_holds_for_surplus_and_for_targets():
    case = make_case(IDEAL | {"vehicle.max_soc": 0.8}, np.full(9000, 3600), 0, [(8000, 8500, 20)])
    assert seconds_of(case).vehicle_soc.max() == approx(0.8)
    assert kpis_of(case)["short_trips"] == 0


@pytest.mark.parametrize(("device", "trips"), [("wallbox", ()), ("battery", None)])
def test_idling_before_standby(device, trips):
    settings = IDEAL | {
        "losses.standby": True,
        "control.peripherals_w": 0,
        "battery.capacity_kwh": int(trips is None),
    }
    settings |= {f"{device}.idle_s": 30, f"{device}.idle_w": 50, f"{device}.standby_w": 7}
    figures = kpis_of(make_case(settings, [3000] * 10 + [0] * 100, 0, trips))
    assert figures[f"loss_{device}_standby_kwh"] * 3.6e6 == approx(30 * 50 + 70 * 7)


def test_each_device_may_have_its_own_lag():
    settings = WITH_BATTERY | SLEEPY | {"battery.charge_w": 1000, "battery.dead_time_s": 2}
    settings |= {"wallbox.dead_time_s": 5, "wallbox.time_constant_s": 2}
    seconds = seconds_of(make_case(settings, np.full(7, 3000), 0))
    assert list(seconds.battery_w) == [0] * 2 + [1000] * 5
    assert list(seconds.wallbox_w) == approx([0] * 5 + [2000 * (1 - math.exp(-k / 2)) for k in (1, 2)])


def test_the_ac_wallbox_needs_six_amperes_and_never_discharges():
    settings = {"wallbox.preset": "ac", "control.peripherals_w": 0}
    seconds = seconds_of(make_case(settings, [1379, 1381, 0], [0, 0, 2000], step_s=600))
    assert list(seconds.wallbox_w[300::600]) == approx([0, 1383, 0])
