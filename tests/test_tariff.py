from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from tests.engine.test_foresight import figures, priced
from tests.systems import LOSSLESS, make_inputs
from v2hsim import InputError, Scenario

# From midnight on a Saturday: 1 and 2 kWh bought, then 3 and 4 kWh sold.
HOUSE = make_inputs([0, 0, 3000, 4000], [1000, 2000, 0, 0], None, 3600)
SPOT = priced(HOUSE, [0.1, -0.3, 0.05, -0.02])


@pytest.mark.parametrize(
    ("export", "revenue_eur"), [("fixed", 0.49), ("spot", 0.15 - 0.08), ("fixed-unless-negative", 0.21)]
)
def test_costs_are_summed_at_the_price_of_each_interval(export, revenue_eur):
    bill = figures(LOSSLESS | {"tariff.export": export}, SPOT)
    assert bill["import_cost_eur"] == approx((0.315 + 2 * -0.085) * 1.19)
    assert bill["export_revenue_eur"] == approx(revenue_eur)


@pytest.mark.parametrize(
    ("inputs", "windows", "cost_eur"),
    [
        (HOUSE, ["Fri 22:00-01:30, 0.2"], 0.2 + 0.2 + 0.35),
        (HOUSE, ["Sat 22:00-01:30, 0.2"], 3 * 0.35),
        (HOUSE, "00:00-01:00, 0.1; weekend 01:00-24:00, 0.5", 0.1 + 1),
        (SPOT, ["01:00-02:00 0.2"], 0.315 * 1.19 + 0.4),
    ],
)
def test_windows(inputs, windows, cost_eur):
    assert figures(LOSSLESS | {"tariff.windows": windows}, inputs)["import_cost_eur"] == approx(cost_eur)


def test_quarter_hourly_prices():
    quarters = replace(SPOT.prices, step_s=900, values=np.arange(16) / 100)
    keys = LOSSLESS | {"tariff.vat": 0, "tariff.surcharge_eur_per_kwh": 0}
    assert figures(keys, replace(HOUSE, prices=quarters))["import_cost_eur"] == approx(0.015 + 2 * 0.055)


@pytest.mark.parametrize(
    ("windows", "message"),
    [
        (["22:00-06:00, 25"], "€/kWh"),
        (["nights, 0.2"], "write days"),
        (["22:00-06:00, 0.2", "Mon 05:00-07:00, 0.3"], "overlaps"),
    ],
)
def test_bad_windows(windows, message):
    with pytest.raises(InputError, match=message):
        Scenario().with_settings({"tariff.windows": windows})


def test_a_spot_price_for_export_needs_prices():
    with pytest.raises(InputError, match="--prices"):
        figures({"tariff.export": "spot"}, HOUSE)
