"""The strategies that look ahead: `smart` with what it can know, and `optimum` with everything."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.engine.test_behaviour import IDEAL
from tests.systems import (
    START_S,
    make_inputs,
    make_trips,
    random_series,
    random_settings,
    random_trips,
    seconds_of,
    with_trips,
)
from v2hsim import Scenario, kpis
from v2hsim.core.timeline import Signal
from v2hsim.engine.driver import simulate
from v2hsim.system import build_case

HOUR, DAY = 3600, 86400
SMART = {"control.strategy": "smart"}
NET_PRICES = {"tariff.surcharge_eur_per_kwh": 0, "tariff.vat": 0}


def priced(inputs, hourly):
    return replace(inputs, prices=Signal(START_S, HOUR, np.array(hourly, float)))


def figures(keys, inputs, **options):
    scenario = Scenario().with_settings(keys)
    return kpis.run_kpis(simulate([build_case(scenario, inputs)], **options)[0], scenario.tariff, {})


def seconds(keys, inputs):
    return seconds_of(build_case(Scenario().with_settings(keys), inputs))


def commuter_week(seed, days=8):
    rng = np.random.default_rng(seed)
    hour = np.arange(days * 1440) / 60 % 24
    pv_w = np.maximum(np.cos((hour - 13) / 14 * np.pi), 0) * np.repeat(rng.uniform(500, 9000, days), 1440)
    trips = [
        (day * DAY + 8 * HOUR, day * DAY + rng.integers(10, 18) * HOUR, rng.uniform(3, 25))
        for day in range(days)
    ]
    inputs = make_inputs(pv_w, rng.exponential(600, len(hour)), trips, 60)
    return priced(inputs, rng.normal(0.08, 0.08, days * 24))


@pytest.mark.parametrize(
    ("changed", "from_s", "known_from_s"),
    [
        ("pv", 5 * DAY + 11 * HOUR + 60, 5 * DAY + 11 * HOUR + 60),
        ("load", 5 * DAY + 19 * HOUR, 5 * DAY + 19 * HOUR),
        ("prices", 6 * DAY, 5 * DAY + 13 * HOUR),
        ("trips", 6 * DAY + 8 * HOUR, 4 * DAY + 8 * HOUR),
    ],
)
def test_smart_cannot_see_the_future(changed, from_s, known_from_s):
    keys = SMART | {"battery.capacity_kwh": 5, "control.discharge_to_grid": True, "tariff.export": "spot"}
    one = commuter_week(1)
    if changed == "trips":
        later = one.trips.departure_s >= START_S + from_s
        other = with_trips(one, replace(one.trips, energy_kwh=np.where(later, 70, one.trips.energy_kwh)))
    else:
        signal = getattr(one, changed)
        values = np.where(signal.times_s >= START_S + from_s, signal.values * 4, signal.values)
        other = replace(one, **{changed: replace(signal, values=values)})
    before, after = seconds(keys, one), seconds(keys, other)
    pd.testing.assert_frame_equal(before[:known_from_s], after[:known_from_s], check_exact=True)
    assert not before.wallbox_w[known_from_s:].equals(after.wallbox_w[known_from_s:])


def test_smart_does_not_depend_on_the_chunks():
    keys, inputs = SMART | {"battery.capacity_kwh": 5}, commuter_week(2, days=4)
    assert figures(keys, inputs, chunk_s=10_007) == approx(figures(keys, inputs), abs=1e-8)


def test_smart_buys_the_trip_in_the_cheap_hour():
    prices = [0.4] * 2 + [0.1] + [0.4] * 21
    inputs = priced(make_inputs(np.zeros(24), 0, [(8 * HOUR, 23 * HOUR, 4)], HOUR), prices)
    bought_kwh = (
        seconds(IDEAL | SMART | NET_PRICES, inputs)
        .wallbox_w[: 8 * HOUR]
        .to_numpy()
        .reshape(8, -1)
        .mean(axis=1)
    )
    assert list(bought_kwh) == approx([0, 0, 3600, 0, 0, 0, 0, 0], abs=2)


@pytest.mark.parametrize(("pv_w", "discharges"), [(8000, True), (900, False)])
def test_smart_keeps_solar_energy_for_driving_unless_the_sun_will_refill_the_car(pv_w, discharges):
    day_pv_w, load_w = [0] * 9 + [pv_w] * 8 + [0] * 7, [40] * 19 + [1500] * 2 + [40] * 3
    trips = [(day * DAY + 6 * HOUR, day * DAY + 8 * HOUR, 8) for day in range(12)]
    power_w = seconds(SMART, make_inputs(day_pv_w * 12, load_w * 12, trips, HOUR)).wallbox_w[-DAY:].to_numpy()
    assert (power_w[20 * HOUR] < -1400) == discharges
    assert power_w[3 * HOUR] >= 0, "40 W are not worth waking up for"


def test_the_battery_trades_and_sells_only_when_allowed():
    inputs = priced(make_inputs(np.zeros(72), 300, None, HOUR), ([0.05] * 12 + [0.6] * 12) * 3)
    keys = NET_PRICES | {"battery.capacity_kwh": 8, "tariff.export": "spot"}
    plain, smart = figures(keys, inputs), figures(keys | SMART, inputs)
    selling = figures(keys | SMART | {"control.discharge_to_grid": True}, inputs)
    assert selling["net_cost_eur"] < smart["net_cost_eur"] < plain["net_cost_eur"] - 3
    assert smart["battery_to_grid_kwh"] < 0.2 < 8 < selling["battery_to_grid_kwh"]


def test_the_optimum_of_a_lossless_battery():
    inputs = priced(make_inputs([0, 5000, 0, 0], [1000, 0, 3000, 3000], None, HOUR), [0.2, 0.3, 0.3, 0.5])
    keys = IDEAL | NET_PRICES | {"control.strategy": "optimum", "battery.capacity_kwh": 4}
    # 4 of the 5 kWh of sun serve the dearest hours. One second's overshoot at either end is allowed for.
    stored_kwh = 4 + 2 * 11000 / 3.6e6
    expected_eur = (1 - 11000 / 3.6e6) * 0.2 + (6 - stored_kwh) * 0.3 - (5 - stored_kwh) * 0.07
    assert figures(keys, inputs)["net_cost_eur"] == approx(expected_eur)


@settings(max_examples=40)
@given(
    random_settings(), st.integers(0, 10**6), st.sampled_from(["fixed", "spot"]), st.sampled_from([0, 200])
)
def test_no_strategy_beats_the_optimum(keys, seed, export, demand_eur_per_kw):
    rng = np.random.default_rng(seed)
    inputs = make_inputs(*random_series(rng, 126_000, 60), (), 60, "pv_dc_w_per_kwp")
    # Prices so wild that import is often cheaper than export, and below 0.
    inputs = priced(with_trips(inputs, make_trips(random_trips(rng, 126_000))), rng.normal(0, 0.3, 35))
    keys |= {
        "tariff.export": export,
        "tariff.demand_eur_per_kw": demand_eur_per_kw,
        "control.discharge_to_grid": True,
    }
    optimum = figures(keys | {"control.strategy": "optimum"}, inputs)
    assert abs(optimum["balance_error_kwh"]) < 1e-5
    for strategy in ("v2h", "solar", "smart"):
        run = figures(keys | {"control.strategy": strategy}, inputs)
        assert abs(run["balance_error_kwh"]) < 1e-6
        assert optimum["net_cost_eur"] <= run["net_cost_eur"] + 1e-6
