"""smart and optimum see the tariff by which they are billed, and the switches that go with it."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import v2hsim
from tests.systems import START_S, make_inputs, seconds_of
from v2hsim import kpis
from v2hsim.core.timeline import Signal
from v2hsim.engine.driver import simulate
from v2hsim.scenario.schema import Scenario
from v2hsim.system import build_case

HOURS = np.arange(6 * 96) / 4
BATTERY = {"battery.capacity_kwh": 8}
NIGHT = {"tariff.windows": ["00:00-05:00, 0.10"]}
SPOT = {"tariff.export": "spot"}


def days(keys, strategy="v2h", seed=0, sun=1.0, car=False):
    """Six synthetic days around the end of May. Day-ahead prices are negative around noon."""
    rng, daylight = np.random.default_rng(seed), np.maximum(-np.cos(HOURS / 12 * np.pi), 0)
    trips = [(86_400 * day + 28_800, 86_400 * day + 39_000, 9) for day in range(6)] if car else None
    pv, load_w = sun * daylight * rng.uniform(500, 900, len(HOURS)), rng.exponential(400, len(HOURS)) + 300
    inputs = make_inputs(pv, load_w, trips, 900, "pv_dc_w_per_kwp")
    if keys.get("tariff.export") == "spot":
        inputs = replace(inputs, prices=Signal(START_S, 900, 0.12 - 0.2 * daylight))
    scenario = Scenario().with_settings(keys | {"control.strategy": strategy})
    return build_case(scenario, inputs), scenario


def billed(*arguments, **options):
    case, scenario = days(*arguments, **options)
    found = kpis.run_kpis(simulate([case])[0], scenario.tariff, {})
    wear_eur = scenario.battery.wear_eur_per_kwh * found["battery_discharge_kwh"]
    wear_eur += scenario.vehicle.wear_eur_per_kwh * found["wallbox_discharge_kwh"]
    return found | {"with_wear_eur": found["net_cost_eur"] + wear_eur}


@pytest.mark.parametrize("strategy", ["smart", "optimum"])
@pytest.mark.parametrize(
    "part",
    [
        {"battery.wear_eur_per_kwh": 0.4},
        {"tariff.net_metering": "monthly"},
        {"tariff.self_consumption_eur_per_kwh": 0.3},
    ],
)
def test_a_battery_rests_where_the_tariff_or_its_wear_takes_the_gain_away(strategy, part):
    assert billed(BATTERY, strategy)["battery_discharge_kwh"] > 25
    assert billed(BATTERY | part, strategy)["battery_discharge_kwh"] < 1


@pytest.mark.parametrize("strategy", ["smart", "optimum"])
def test_a_car_weighs_its_wear(strategy):
    found = [billed(NIGHT | {"vehicle.wear_eur_per_kwh": wear}, strategy, car=True) for wear in (0, 0.4)]
    assert found[0]["wallbox_discharge_kwh"] > 10 and found[1]["wallbox_discharge_kwh"] < 0.1


def test_the_optimum_shaves_each_months_peak_on_its_own():
    plain, charged = (
        simulate([days(BATTERY | {"tariff.demand_eur_per_kw_month": price}, "optimum", sun=0)[0]])[0]
        for price in (0, 20)
    )
    # May has only the first day, on which the battery starts empty.
    assert charged.monthly_peaks_kw[1] < 0.5 * min(charged.monthly_peaks_kw[0], plain.monthly_peaks_kw[1])


PARTS = [
    NIGHT | {"tariff.demand_eur_per_kw_month": 15, "tariff.demand_eur_per_kw": 50},
    {"tariff.net_metering": "monthly", "tariff.self_consumption_eur_per_kwh": 0.05},
    {"tariff.net_metering": "yearly", "pv.peak_power_kwp": 2},
    SPOT | {"grid.curtail_at_negative_price": True, "control.discharge_to_grid": True},
    NIGHT
    | {
        "battery.wear_eur_per_kwh": 0.05,
        "vehicle.wear_eur_per_kwh": 0.08,
        "control.battery_feeds_car": False,
    },
]


@pytest.mark.parametrize("coupling", ["ac", pytest.param("dc", marks=pytest.mark.slow)])
@pytest.mark.parametrize("seed", range(len(PARTS)))
def test_no_strategy_beats_the_optimum(seed, coupling):
    keys = BATTERY | PARTS[seed] | {"battery.coupling": coupling, "inverter.output_w": 5000}
    found = {name: billed(keys, name, seed, car=True) for name in ("optimum", "smart", "v2h", "solar")}
    assert min(found, key=lambda name: found[name]["with_wear_eur"]) == "optimum"
    for each in found.values():
        assert abs(each["balance_error_kwh"]) < 1e-6
        assert min(each[name] for name in kpis.FLOWS + kpis.LOSSES) > -1e-6


@pytest.mark.parametrize("sun", [0, 0.2, 1])
def test_the_optimum_does_not_overshoot_where_net_metering_meets_varying_prices(sun):
    windows = ["11:00-14:00, -0.10", "17:00-21:00, 0.60"]
    keys = BATTERY | {"tariff.windows": windows, "tariff.net_metering": "monthly"}
    found = {name: billed(keys, name, sun=sun, car=True) for name in ("optimum", "smart", "v2h")}
    assert min(found, key=lambda name: found[name]["net_cost_eur"]) == "optimum"
    assert abs(found["optimum"]["balance_error_kwh"]) < 1e-6


@pytest.mark.parametrize("strategy", ["v2h", "smart", "optimum"])
def test_nothing_is_exported_at_negative_prices(strategy):
    keys = BATTERY | SPOT | {"grid.curtail_at_negative_price": True}
    case, _ = days(keys, strategy)
    is_negative = case.supply.prices.exported.seconds(START_S, START_S + 6 * 86_400) < 0
    export_w = -seconds_of(case).grid_w.clip(upper=0)
    assert export_w[is_negative].sum() / 3.6e6 < 0.01 < 1 < export_w[~is_negative].sum() / 3.6e6
    # A battery would let the optimum waste the surplus instead.
    with_it, without = (
        billed(SPOT | {"grid.curtail_at_negative_price": on}, strategy) for on in (True, False)
    )
    assert with_it["net_cost_eur"] < without["net_cost_eur"] - 1


def test_a_flat_negative_price_curtails_all_the_time():
    assert billed({"tariff.export_eur_per_kwh": -0.01, "grid.curtail_at_negative_price": True})[
        "grid_export_kwh"
    ] == approx(0)


@pytest.mark.parametrize("strategy", ["on-arrival", "smart", "optimum"])
def test_the_battery_can_be_kept_from_feeding_the_car(strategy):
    keys = BATTERY | SPOT | {"control.battery_feeds_car": False, "control.discharge_to_grid": True}
    found = billed(keys, strategy, sun=0.3, car=True)
    assert found["battery_to_wallbox_kwh"] < 0.02 and found["battery_to_house_kwh"] > 5


def test_the_case_of_a_battery_that_empties_into_the_car(cli):
    line = f"run {Path(__file__).parents[1].as_posix()}/cases/battery_into_car/s.toml --json"
    assert json.loads(cli(line).stdout)["battery_to_wallbox_kwh"] > 40
    held = json.loads(cli(f"{line} --set control.battery_feeds_car=false").stdout)
    assert held["battery_to_wallbox_kwh"] < 0.02 and held["battery_to_house_kwh"] > 20


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"tariff.demand_eur_per_kw_month": 10}, "does not plan for the demand charge"),
        (NIGHT | {"tariff.net_metering": "yearly"}, "cannot tell how much"),
    ],
)
def test_smart_says_what_it_cannot_plan_for(folder, keys, said):
    v2hsim.run(load="load.csv", pv="pv.csv", settings=keys | {"control.strategy": "smart"}, report="r.html")
    assert said in (folder / "r.html").read_text(encoding="utf-8")
