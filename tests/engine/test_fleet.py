"""Several vehicles on one connection: values worked by hand, and what holds for any fleet."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from scripts import car_park
from tests.engine.test_behaviour import IDEAL, starts
from tests.systems import (
    START_S,
    make_inputs,
    make_trips,
    random_series,
    random_settings,
    random_trips,
    seconds_of,
)
from v2hsim import InputError, Scenario, kpis
from v2hsim.engine.control.strategies import STRATEGIES
from v2hsim.engine.driver import simulate
from v2hsim.inputs.bundle import VehicleInput
from v2hsim.mobility import Visits
from v2hsim.results.vehicle_kpis import vehicle_kpis
from v2hsim.scenario.vehicles import VehicleEntry
from v2hsim.system import build_case

HOUR = 3600
BIG = IDEAL | {"vehicle.capacity_kwh": 100, "wallbox.charge_w": 11000}
PARKED = make_trips([])


def fleet_case(keys, inputs, journeys, members=None):
    """Each of `journeys` is a party with the scenario's devices, and its own keys in `members`."""
    scenario = Scenario().with_settings(keys)
    tables = [{"visitors": {"file": "guests.csv"}} if isinstance(each, Visits) else {} for each in journeys]
    vehicles = tuple(
        VehicleEntry(**table, **own)
        for table, own in zip(tables, members or [{}] * len(journeys), strict=True)
    )
    parties = tuple(VehicleInput("abcdefgh"[number], number, each) for number, each in enumerate(journeys))
    return build_case(scenario.model_copy(update={"vehicles": vehicles}), replace(inputs, vehicles=parties))


def by_vehicle(case):
    return pd.DataFrame(vehicle_kpis(case, simulate([case])[0])).set_index("vehicle")


def powers(case, second):
    return list(seconds_of(case).filter(like=".wallbox_w").iloc[second])


def visits(*rows):
    arrival_h, departure_h, wanted_kwh = np.array(rows, float).T
    return Visits(
        *((START_S + HOUR * hours).astype(np.int64) for hours in (arrival_h, departure_h)), wanted_kwh
    )


def leaving(hours, kwh):
    return make_trips([(hours * HOUR, 23 * HOUR, kwh)])


def test_fair_shares_and_that_fair_sharing_meets_them():
    keys = BIG | {"control.sharing": "fair", "wallbox.charge_w": 22000, "charging.turn_s": 60}
    stays = visits((0, 4, np.nan), (1, 3, np.nan), (2, 4, np.nan))
    table = simulate([fleet_case(keys, make_inputs([12000] * 4, 0, step_s=HOUR), [stays])])[0].stays
    table = table.sort_values("arrival_s")
    assert list(table.fair_kwh) == approx([28, 10, 10])
    assert list(table.solar_kwh) == approx([28, 10, 10], abs=0.2)


@pytest.mark.parametrize(
    ("sharing", "surplus_w", "expected_w"),
    [
        ("priority", 15000, [11000, 4000, 0]),
        ("least-slack", 15000, [0, 11000, 4000]),
        ("equal", 15000, [5000, 5000, 5000]),
        ("equal", 7000, [3500, 3500, 0]),
        ("equal", 2000, [2000, 0, 0]),
    ],
)
def test_who_gets_the_surplus(sharing, surplus_w, expected_w):
    # The second car leaves after the third, but needs so much more that it has less time to spare.
    cars = [leaving(20, 1), leaving(12, 56), leaving(10, 2)]
    case = fleet_case(BIG | {"control.sharing": sharing}, make_inputs(np.full(10, surplus_w), 0), cars)
    assert powers(case, 5) == expected_w


def test_what_a_small_wallbox_leaves_of_its_equal_share_goes_to_the_others():
    small = {"wallbox": Scenario().with_settings({"wallbox.charge_w": 3000}).wallbox}
    inputs = make_inputs(np.full(10, 12000), 0)
    assert powers(fleet_case(BIG | {"control.sharing": "equal"}, inputs, [PARKED] * 2, [{}, small]), 5) == [
        9000,
        3000,
    ]


@pytest.mark.parametrize(("sharing", "expected_w"), [("priority", [-800, 0]), ("least-slack", [0, -800])])
def test_one_car_covers_a_small_deficit(sharing, expected_w):
    inputs = make_inputs([22000] * 100 + [0] * 10, [0] * 100 + [800] * 10)
    assert (
        powers(fleet_case(BIG | {"control.sharing": sharing}, inputs, [leaving(9, 1), leaving(20, 1)]), 105)
        == expected_w
    )


@pytest.mark.parametrize(("allowed", "expected_w"), [(False, [-500, 11000]), (True, [-11000, 11000])])
def test_no_car_discharges_into_another_unless_allowed(allowed, expected_w):
    inputs = make_inputs([11000] * 1000 + [0] * 20, [0] * 1000 + [500] * 20)
    case = fleet_case(BIG | {"charging.car_to_car": allowed}, inputs, [PARKED, make_trips([(0, 1000, 1.5)])])
    assert powers(case, 1010) == expected_w
    assert simulate([case])[0].totals["wallbox_to_wallbox_kwh"] * 3.6e6 == approx(10500 * 20 * allowed)


@pytest.mark.parametrize(
    ("keys", "expected_w"),
    [
        ({"charging.limit_w": 15000}, [11000, 4000, 0]),
        ({"grid.import_limit_w": 15000}, [11000, 1000, 0]),
        ({"grid.import_limit_w": 15000, "control.sharing": "equal"}, [4000, 4000, 4000]),
        ({"charging.points": 2}, [11000, 11000, 0]),
    ],
)
def test_load_management_and_points(keys, expected_w):
    keys = BIG | {"control.strategy": "on-arrival", "control.sharing": "priority"} | keys
    case = fleet_case(keys, make_inputs(np.zeros(20), 3000), [make_trips([(0, 10, 30)])] * 3)
    assert powers(case, 15) == expected_w


def test_cars_wait_for_a_point():
    keys = BIG | {"control.strategy": "on-arrival", "control.sharing": "priority", "charging.points": 1}
    case = fleet_case(keys, make_inputs([0] * 4, 0, step_s=HOUR), [make_trips([(0, 60, 11)])] * 3)
    assert list(by_vehicle(case).waiting_h) == approx([0, 1, 2], abs=0.001)


def test_emergency_charges_start_early_enough_for_all():
    keys = BIG | {"grid.import_limit_w": 12000}
    assert (
        list(
            by_vehicle(
                fleet_case(keys, make_inputs([0] * 12, 500, step_s=HOUR), [leaving(10, 31)] * 3)
            ).short_trips
        )
        == [0] * 3
    )


def test_a_fleet_that_cannot_be_supplied_is_a_result():
    keys = BIG | {"charging.limit_w": 11000, "control.sharing": "priority"}
    table = by_vehicle(fleet_case(keys, make_inputs([0] * 5, 0, step_s=HOUR), [leaving(4, 32)] * 3))
    # Each car has 3 kWh and needs 33, and there are 44 kWh to be had.
    assert list(table.shortfall_kwh) == approx([0, 16, 30], abs=0.01)
    assert list(table.short_trips) == [0, 1, 1]


@pytest.mark.parametrize(("guaranteed", "charged_kwh"), [(False, 2 + 5), (True, 2 + 9)])
def test_visitors_get_what_they_want_as_far_as_the_sun_or_a_guarantee_goes(guaranteed, charged_kwh):
    inputs = make_inputs([5000, 5000, 0, 0], 0, step_s=HOUR)
    row = by_vehicle(
        fleet_case(BIG, inputs, [visits((0, 1, 2), (1, 3, 9))], [{"guaranteed": guaranteed}])
    ).loc["a"]
    assert [row.wallbox_charge_kwh, row.shortfall_kwh] == approx([charged_kwh, 11 - charged_kwh], abs=0.005)
    assert (row.stays, row.driving_kwh) == (2, approx(row.wallbox_charge_kwh))


def test_an_unbroken_charge_is_one_stretch_of_the_fair_share():
    keys = BIG | {"control.sharing": "fair", "charging.unbroken": True, "charging.points": 1}
    case = fleet_case(
        keys, make_inputs([9000] * 4, 0, step_s=HOUR), [leaving(4, 0), leaving(2, 0), leaving(4, 0)]
    )
    seconds = seconds_of(case)
    assert [len(starts(seconds[f"{name}.wallbox_w"] > 0)) for name in "abc"] == [1, 1, 1]
    assert list(by_vehicle(case).wallbox_charge_kwh) == approx([15, 6, 15], abs=0.01)


@pytest.mark.slow
def test_a_car_park_like_webers():
    deviation, unused, charged = car_park.means(range(100), arrivals_h=5)
    assert deviation <= 0.05
    assert unused <= 0.05
    assert charged >= 0.99


_LIMITS_AND_PRICES = {
    "grid.import_limit_w": st.floats(1000, 12000),
    "charging.limit_w": st.floats(1000, 12000),
    "charging.car_to_car": st.just(True),
    "control.sharing": st.sampled_from(["priority", "equal", "fair"]),
    "vehicle.plug_in_share": st.floats(0, 1),
    "vehicle.early_departure_s": st.integers(0, 3600),
    "tariff.windows": st.just(["01:00-09:00, 0.01", "17:00-20:00, 0.9"]),
    "tariff.export_eur_per_kwh": st.just(0.3),
    "control.discharge_to_grid": st.just(True),
}


@pytest.mark.parametrize("strategy", STRATEGIES)
@settings(max_examples=20)
@given(random_settings(), st.fixed_dictionaries({}, optional=_LIMITS_AND_PRICES), st.integers(0, 10**6))
def test_a_list_of_one_is_the_single_car(strategy, keys, more, seed):
    rng, duration_s = np.random.default_rng(seed), 216_000
    keys |= more | {"control.strategy": strategy}
    if rng.random() < 0.5:
        keys["grid.peak_limit_w"] = rng.uniform(0, 6000)
        keys |= {f"{store}.reserve_kwh": rng.choice([0, 1.5]) for store in ("vehicle", "battery")}
    inputs = make_inputs(
        *random_series(rng, duration_s, 60), random_trips(rng, duration_s), 60, "pv_dc_w_per_kwp"
    )
    single, listed = simulate(
        [build_case(Scenario().with_settings(keys), inputs), fleet_case(keys, inputs, [inputs.trips])]
    )
    np.testing.assert_allclose(listed.monthly, single.monthly, rtol=1e-9, atol=1e-9)
    assert listed.end_kwh == single.end_kwh
    assert listed.peak_import_kw == approx(single.peak_import_kw, rel=1e-9)


@pytest.mark.parametrize("count", [1, 3])
def test_the_battery_trades_beside_any_number_of_vehicles(count):
    keys = {"control.strategy": "smart", "battery.capacity_kwh": 10, "tariff.windows": ["01:00-05:00, 0.01"]}
    away = make_trips([(-HOUR, 100 * HOUR, 1)])
    (account,) = simulate([fleet_case(keys, make_inputs([0] * 96, 600, (), HOUR), [away] * count)])
    assert account.totals["grid_to_battery_kwh"] > 25
    assert account.totals["battery_to_house_kwh"] > 20


@st.composite
def random_fleets(draw, step_s=60, **fixed):
    rng, duration_s = np.random.default_rng(draw(st.integers(0, 10**6))), 72_000
    keys = draw(random_settings()) | {
        "control.sharing": draw(st.sampled_from(["priority", "equal", "least-slack", "fair"])),
        "control.time_constant_s": draw(st.sampled_from([0, 1, 2])),
        "charging.points": draw(st.integers(1, 6)),
        "charging.limit_w": draw(st.none() | st.floats(3000, 30000)),
        "charging.car_to_car": draw(st.booleans()),
        "grid.import_limit_w": draw(st.floats(5000, 25000)),
        "tariff.windows": draw(st.sampled_from([[], ["01:00-09:00, 0.01"]])),
        "vehicle.reserve_kwh": draw(st.sampled_from([0, 2])),
        "battery.reserve_kwh": draw(st.sampled_from([0, 2])),
    }
    keys["charging.unbroken"] = keys["control.sharing"] == "fair" and draw(st.booleans())
    keys |= fixed
    pv, load_w = random_series(rng, duration_s, step_s)
    inputs = make_inputs(pv, load_w, (), step_s, "pv_dc_w_per_kwp")
    strategies = draw(
        st.lists(st.sampled_from(["v2h", "solar", "on-arrival", "smart"]), min_size=1, max_size=5)
    )
    guests = visits(
        *((start, start + rng.uniform(0, 6), rng.uniform(0, 9)) for start in np.sort(rng.uniform(-1, 20, 6)))
    )
    journeys = [*(make_trips(random_trips(rng, duration_s)) for _ in strategies), guests]
    members = [*({"strategy": strategy} for strategy in strategies), {"guaranteed": draw(st.booleans())}]
    return fleet_case(keys, inputs, journeys, members)


@given(random_fleets())
def test_the_ledger_closes_and_charging_keeps_the_limits(case):
    (account,), seconds = simulate([case]), seconds_of(case)
    assert abs(kpis.balance_error_kwh(account)) <= 1e-6 * kpis.throughput_kwh(account.totals)
    assert account.monthly.min() >= -1e-9
    assert account.stays.charged_kwh.sum() == approx(kpis.inflow_kwh(account.totals, "wallbox"))
    assert seconds.vehicles_plugged_in.max() <= case.sharing.points.in_all

    controller = case.controller
    inexact_w = 5 + controller.offset_w
    over = (seconds.grid_w > case.grid.import_limit_w + inexact_w) & (seconds.wallbox_w > inexact_w)
    over |= seconds.wallbox_w > case.sharing.limit_w + 5
    longest_s = over.groupby((~over).cumsum()).sum().max()
    # The dead time, and ten time constants of at most 2 s.
    assert longest_s <= max(controller.wallbox_dead_time_s, controller.battery_dead_time_s) + 20


@settings(max_examples=30)
@given(random_fleets(1, **{"battery.capacity_kwh": 0, "battery.reserve_kwh": 0, "pv.peak_power_kwp": 60}))
def test_skipping_the_dispatch_while_set_points_hold_changes_nothing(case):
    (account,), seconds = simulate([case]), seconds_of(case)  # a replay dispatches in every second
    for device, power_w in (("wallbox", seconds.wallbox_w), ("grid", -seconds.grid_w)):
        assert kpis.inflow_kwh(account.totals, device) - kpis.outflow_kwh(account.totals, device) == approx(
            power_w.sum() / 3.6e6, abs=1e-7
        )
    assert kpis.outflow_kwh(account.totals, "grid") == approx(seconds.grid_w.clip(0).sum() / 3.6e6, abs=1e-7)


def test_a_cap_leaves_no_car_below_its_least_power():
    keys = {"wallbox.preset": "ac", "control.strategy": "smart", "charging.limit_w": 1000}
    keys["tariff.windows"] = ["00:00-02:00, 0.01"]
    trips = make_trips([(8 * HOUR, 9 * HOUR, 30)])
    assert seconds_of(fleet_case(keys, make_inputs([0] * 10, 500, (), HOUR), [trips])).wallbox_w.max() == 0


def test_drivers_who_keep_the_same_hours_do_not_forget_together():
    trips = make_trips([(hour * HOUR, hour * HOUR + 60, 1) for hour in range(1, 40)])
    case = fleet_case({"vehicle.plug_in_share": 0.5}, make_inputs([0] * 40, 500, (), HOUR), [trips, trips])
    assert 0.2 < np.mean(case.vehicles[0].stays["plugs_in"] == case.vehicles[1].stays["plugs_in"]) < 0.8


def test_a_slow_wallbox_with_dc_control_does_not_linger_above_the_cap():
    keys = {"wallbox.preset": "measured", "control.time_constant_s": 3, "charging.limit_w": 7000}
    keys |= {"vehicle.capacity_kwh": 100, "control.sharing": "priority"}
    # The first car charges from the sun, and is then asked for 200 W. The second needs all of the cap.
    inputs = make_inputs([5000, 0, 0, 0], 200, step_s=HOUR)
    late = make_trips([(-HOUR, 1.5 * HOUR, 50)])
    seconds = seconds_of(fleet_case(keys, inputs, [PARKED, late]))[2 * HOUR - 900 : 2 * HOUR]
    assert seconds["b.wallbox_w"].min() == 7000
    assert seconds["a.wallbox_w"].max() <= 0


def test_an_emergency_does_not_count_on_the_reserve_of_another_car():
    keys = BIG | {"grid.import_limit_w": 5000, "charging.car_to_car": True, "vehicle.reserve_kwh": 2}
    late = make_trips([(-HOUR, HOUR, 50), (3 * HOUR, 4 * HOUR, 50)])
    inputs = make_inputs([9000, 0, 0], 1000, step_s=HOUR)
    seconds = seconds_of(fleet_case(keys, inputs, [PARKED, late]))
    # The first car fills its reserve at 11 kW, and then takes the surplus of 8 kW. It lends only the latter.
    assert seconds["b.wallbox_w"].max() == 11000
    assert seconds["a.wallbox_w"][HOUR:].sum() / HOUR == approx(-8000 * (1 - 2 / 11), abs=10)
    assert seconds["b.wallbox_w"][2 * HOUR :].to_numpy() == approx(4000)


AC = {"wallbox": Scenario().with_settings({"wallbox.preset": "ac"}).wallbox}


@pytest.mark.parametrize(
    ("points", "charging"),
    [
        ({"ac_points": 1}, [1, 0, 1, 1]),
        ({"ac_points": 2, "dc_points": 0}, [1, 1, 0, 0]),
        ({"ac_points": 1, "dc_points": 2, "points": 2}, [1, 0, 1, 0]),
    ],
)
def test_a_vehicle_uses_only_its_own_kind_of_point(points, charging):
    keys = BIG | {"control.sharing": "priority", "charging": points}
    case = fleet_case(keys, make_inputs(np.full(10, 90_000), 0), [PARKED] * 4, [AC, AC, {}, {}])
    assert [power_w > 0 for power_w in powers(case, 5)] == charging


def test_emergency_charges_begin_early_enough_for_the_scarcer_kind_of_point():
    keys = BIG | {"charging": {"ac_points": 1}, "control.strategy": "solar"}
    inputs = make_inputs(np.zeros(24), 0, step_s=HOUR)
    table = by_vehicle(fleet_case(keys, inputs, [leaving(12, 30)] * 3 + [PARKED] * 3, [AC] * 3 + [{}] * 3))
    assert table.short_trips.sum() == 0 and table.wallbox_charge_kwh.sum() > 80


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_no_strategy_beats_the_optimum_of_a_fleet(seed):
    rng = np.random.default_rng(seed)
    inputs = make_inputs(*random_series(rng, 3 * 86_400, 900), (), 900, "pv_dc_w_per_kwp")
    trips = [make_trips(random_trips(rng, 3 * 86_400)) for _ in range(3)]
    keys = {
        "tariff.windows": ["00:00-02:00, 0.1"],
        "battery.capacity_kwh": 3 * seed,
        "vehicle.capacity_kwh": 30,
    }
    keys |= [
        {},
        {"charging.points": 1},
        {"charging.limit_w": 5000, "charging.dc_points": 1},
    ][seed]
    cases = {
        name: fleet_case(keys | {"control.strategy": name}, inputs, trips, [AC, {}, {}])
        for name in ("optimum", "v2h", "solar")
    }
    accounts = dict(zip(cases, simulate(list(cases.values())), strict=True))
    best, table = accounts["optimum"], by_vehicle(cases["optimum"])
    assert kpis.cheapest(list(accounts.values()), Scenario().with_settings(keys).tariff) is best
    assert abs(kpis.balance_error_kwh(best)) < 1e-6 and best.monthly.min() > -1e-6
    assert table.wallbox_charge_kwh.sum() == approx(kpis.inflow_kwh(best.totals, "wallbox"))
    assert table.wallbox_discharge_kwh["a"] == 0
    assert table.driving_kwh.tolist() == approx(by_vehicle(cases["v2h"]).driving_kwh.tolist())
    seconds = seconds_of(cases["optimum"])
    assert seconds.filter(like=".wallbox_w").sum(axis=1).to_numpy() == approx(
        seconds.wallbox_w.to_numpy(), abs=1e-6
    )
    charging_w = seconds.filter(like=".wallbox_w").clip(lower=0).sum(axis=1)
    assert charging_w.max() <= [33_000, 11_000, 5000][seed] + 1e-3


@pytest.mark.parametrize(
    ("journeys", "days", "cure"),
    [
        ([PARKED, visits((0, 4, 5))], 1, "give visitors nothing"),
        ([PARKED] * 5, 365, "at most 292 days"),
    ],
)
def test_a_fleet_that_the_optimum_cannot_take_is_refused(journeys, days, cure):
    inputs = make_inputs(np.zeros(24 * days), 0, step_s=HOUR)
    with pytest.raises(InputError, match=cure):
        fleet_case({"control.strategy": "optimum"}, inputs, journeys)


def test_the_optimum_of_a_fleet_keeps_the_import_limit():
    keys = BIG | {"control.strategy": "optimum", "tariff.windows": ["00:00-01:00, 0.1"]}
    inputs, trips = make_inputs(np.zeros(24), 500, step_s=HOUR), [leaving(12, 30)] * 2
    cases = [fleet_case(keys | {"grid.import_limit_w": limit_w}, inputs, trips) for limit_w in (None, 9000)]
    assert [account.peak_import_kw for account in simulate(cases)] == approx([22.5, 9])
