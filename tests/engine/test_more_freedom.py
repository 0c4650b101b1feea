"""More freedom must never cost more: seeded properties over random houses, tariffs, limits and fleets.

What the stores hold at the end is priced at 20 ct, or at 35 ct where no sun or cheap night refills them.
 `smart` acts on forecasts,
so it may miss by `ALLOWANCE` of the money that passes the meter.
"""

import os
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from tests.engine.test_fleet import fleet_case
from tests.systems import START_S, make_inputs, make_trips, seconds_of
from v2hsim import Scenario, kpis
from v2hsim.core.timeline import Signal
from v2hsim.engine.driver import simulate
from v2hsim.system import build_case

HOUR, DAY, DAYS = 3600, 86400, 9
ALLOWANCE = 0.03
SMART = {"control.strategy": "smart"}
seeds = pytest.mark.parametrize("seed", range(int(os.environ.get("V2HSIM_SEEDS", "4"))))


class Site:
    """A random house with its tariff and devices, and vehicles that go out on most days."""

    def __init__(self, seed, vehicles=(0, 1, 1, 3)):
        self.rng = rng = np.random.default_rng(seed)
        self.count = vehicles[seed % len(vehicles)]
        hour = np.arange(DAYS * 96) / 4 % 24
        sun = np.maximum(np.cos((hour - 13) / 13 * np.pi), 0) * np.repeat(rng.uniform(0.1, 1, DAYS), 96)
        pv_w = sun * rng.choice([0, 4000, 9000]) * max(self.count, 1)
        load_w = rng.uniform(200, 900) * (1 + (hour > 17)) + rng.exponential(250, len(hour))
        self.inputs = make_inputs(pv_w, load_w, None, 900)
        self.trips = [self._commutes() for _ in range(self.count)]
        self.keys = {
            "battery.capacity_kwh": rng.choice([0, 6] if self.count else [4, 12]),
            "wallbox.preset": rng.choice(["reference", "reference", "measured", "ac"]),
            "vehicle.capacity_kwh": rng.uniform(45, 80),
            "vehicle.sleep_after_s": 60,
            "control.sharing": rng.choice(["priority", "equal", "least-slack", "fair"]),
            "tariff.export_eur_per_kwh": rng.choice([0.07, 0.07, 0.2]),
        }
        self.tariff = rng.choice(["flat", "night", "day-ahead"])
        if self.tariff == "night":
            self.keys["tariff.windows"] = [f"00:00-05:00, {rng.uniform(0.08, 0.3):.2f}"]
        if self.tariff == "day-ahead":
            spot = 0.09 + 0.06 * np.cos((hour[::4] - 19) / 6 * np.pi) + rng.normal(0, 0.03, DAYS * 24)
            self.inputs = replace(self.inputs, prices=Signal(START_S, HOUR, spot))
            self.keys["tariff.export"] = rng.choice(["fixed", "spot"])

    def _commutes(self):
        """The first day is free, since only `on-arrival` starts with a full battery."""
        rng = self.rng
        days = [day for day in range(1, DAYS) if rng.random() < 0.8]
        hours = [(24 * day + rng.uniform(5, 9), 24 * day + rng.uniform(11, 23)) for day in days]
        return make_trips([(out * HOUR, back * HOUR, rng.uniform(3, 28)) for out, back in hours])

    def limits(self):
        options = [{}, {"grid.export_limit_w": self.rng.uniform(0, 4000)}, self.shared_limit()]
        return options[self.rng.integers(3)]

    def shared_limit(self):
        power_w = self.rng.uniform(2500, 6000) * max(self.count, 1)
        options = [{"grid.import_limit_w": power_w + 2000}, {"charging.limit_w": power_w}]
        return [*options, {"charging.points": max(self.count // 2, 1)}][self.rng.integers(3)]

    def account(self, *keys, inputs=None):
        keys = {key: np.asarray(value).tolist() for each in (self.keys, *keys) for key, value in each.items()}
        inputs, self.scenario = inputs or self.inputs, Scenario().with_settings(keys)
        case = fleet_case(keys, inputs, self.trips) if self.count else build_case(self.scenario, inputs)
        return simulate([case], jobs=1)[0]

    def bill(self, *keys, inputs=None):
        """Return the net cost with the stores priced, and the money that passes the meter."""
        account = self.account(*keys, inputs=inputs)
        costs = kpis.costs_eur(account, self.scenario.tariff)
        turnover_eur = costs["import_cost_eur"] + abs(costs["export_revenue_eur"])
        left_eur_per_kwh = 0.2 if account.totals["pv_ac_kwh"] or self.tariff == "night" else 0.35
        return costs["net_cost_eur"] - left_eur_per_kwh * kpis.stored_kwh(account), turnover_eur


def assert_no_dearer(free, bound):
    assert free[0] <= bound[0] + ALLOWANCE * bound[1]


@seeds
def test_smart_is_no_dearer_than_the_plain_rule_and_selling_no_dearer_than_not(seed):
    site = Site(seed)
    limits = site.limits()
    smart = site.bill(SMART, limits)
    assert_no_dearer(smart, site.bill(limits))
    assert_no_dearer(site.bill(SMART, limits, {"control.discharge_to_grid": True}), smart)


@seeds
@pytest.mark.parametrize("strategy", ["on-arrival", "v2h", "smart", "optimum"])
def test_a_limit_out_of_reach_changes_nothing(seed, strategy):
    site = Site(seed, (0, 1) if strategy == "optimum" else (3, 1, 0, 1))
    keys = {"control.strategy": strategy, "control.discharge_to_grid": True}
    limits = dict.fromkeys(["grid.import_limit_w", "grid.export_limit_w", "charging.limit_w"], 300_000)
    assert site.account(keys, limits).totals == approx(site.account(keys).totals, rel=1e-9, abs=1e-9)


@seeds
def test_the_optimum_is_below_everything(seed):
    site = Site(seed, (1, 0, 1))
    limits = site.limits() | {"control.discharge_to_grid": True, "tariff.demand_eur_per_kw": seed % 2 * 90}

    def cost_eur(strategy):
        account = site.account({"control.strategy": strategy}, limits)
        return kpis.costs_eur(account, site.scenario.tariff)["net_cost_eur"]

    assert cost_eur("optimum") <= min(map(cost_eur, ["solar", "v2h", "smart"])) + 1e-6


@seeds
def test_finer_prices_cost_no_more_than_their_quarter_hour_means(seed):
    site = Site(seed)
    means = site.rng.normal(0.1, 0.06, DAYS * 96)
    swings = site.rng.normal(0, 0.1, (len(means), 3))
    finer = means[:, None] + swings - swings.mean(axis=1, keepdims=True)
    coarse, fine = Signal(START_S, 900, means), Signal(START_S, 300, finer.ravel())
    assert_no_dearer(*(site.bill(SMART, inputs=replace(site.inputs, prices=each)) for each in (fine, coarse)))


@seeds
def test_a_shared_limit_is_no_worse_than_an_even_split(seed):
    site = Site(seed, (2, 3, 4))
    each_w = site.rng.uniform(3000, 6000)
    limit = [{"charging.limit_w": each_w * site.count}, {"grid.import_limit_w": each_w * site.count + 1000}]
    keys = SMART | limit[seed % 2]
    assert_no_dearer(site.bill(keys), site.bill(keys, {"wallbox.charge_w": each_w}))


@seeds
@pytest.mark.parametrize("strategy", ["v2h", "solar", "smart"])
def test_no_vehicle_leaves_short_that_charging_on_arrival_supplies(seed, strategy):
    site = Site(seed, (4, 2, 5, 1))
    limit = site.shared_limit()
    lacking_kwh, on_arrival_kwh = (
        site.account(limit, {"control.strategy": name}).stays["lacking_kwh"]
        for name in (strategy, "on-arrival")
    )
    assert lacking_kwh[on_arrival_kwh <= 0.01].max() <= 0.01


@seeds
def test_a_battery_adds_its_power_to_what_charging_may_use(seed):
    rng = np.random.default_rng(seed)
    battery_w, count = rng.uniform(3000, 9000), rng.integers(2, 5)
    keys = {"control.strategy": "on-arrival", "grid.import_limit_w": 6000}
    keys["battery"] = {"capacity_kwh": 60, "reserve_kwh": 60, "discharge_w": battery_w}
    trips = [make_trips([(HOUR, 20 * HOUR, 60)])] * count
    seconds = seconds_of(fleet_case(keys, make_inputs([0] * 24, 1000, None, HOUR), trips))
    assert seconds["wallbox_w"][21 * HOUR] == approx(5000 + battery_w, abs=50)
    assert (seconds["grid_w"] > 6010).sum() < 20
