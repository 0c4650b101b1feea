"""Prints the comparison with SAM's bills (Utilityrate5) for the manual. It needs the extra `sam`.

Each tariff is written twice: in scenario keys, and in SAM's own tables. SAM gets the run's grid power.

The year is 2018 in UTC, because SAM's begins on a Monday and has no leap day and no daylight saving time. SAM
sees one net power for each step, while V2Hsim meters import and export by the second.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import v2hsim
from scripts.validation import print_table

# SAM's year begins on a Monday, and has neither a leap day nor daylight saving time.
QUARTERS = pd.date_range("2018-01-01", periods=365 * 96, freq="15min", tz="UTC")
HOUSE = {"inputs.mobility": "none", "site.timezone": "UTC", "losses.standby": False}
_KWH_CARRIED_FORWARD, _MONEY_CARRIED_FORWARD, _NET_BILLING = 0, 1, 2
_NO_LIMIT = 1e38


def synthetic_year(sunniest_day: int) -> pd.DataFrame:
    """Return load, PV and day-ahead prices, some of them negative. RandomState's numbers never change."""
    random, count = np.random.RandomState(0), len(QUARTERS)
    day, hour = np.arange(count) / 96, np.arange(count) % 96 / 4
    season = 0.6 + 0.4 * np.cos(2 * np.pi * (day - sunniest_day) / 365)
    sun = np.maximum(np.sin(np.pi * (hour - 6) / 12), 0) * season * random.uniform(0.2, 1, count)
    columns = {
        "load_w": 200 + random.exponential(600, count),
        "pv_ac_w": 6500 * sun,
        "price_eur_per_kwh": 0.1 - 0.2 * sun + random.normal(0, 0.04, count),
    }
    return pd.DataFrame(columns, QUARTERS)


class Bill(NamedTuple):
    keys: dict[str, Any]
    """Of `[tariff]`."""
    rates: dict[str, Any]
    """SAM's ElectricityRates."""
    has_price_file: bool = False
    sunniest_day: int = 172


def _energy_rates(*prices: tuple[float, float], weekday: Any = 1, weekend: Any = 1) -> dict[str, Any]:
    """Return SAM's periods, each with a price to buy and to sell, and their numbers by month and hour."""
    return {
        "ur_metering_option": _NET_BILLING,
        "ur_ec_tou_mat": [[number, 1, _NO_LIMIT, 0, *pair] for number, pair in enumerate(prices, 1)],
        "ur_ec_sched_weekday": np.broadcast_to(weekday, (12, 24)).tolist(),
        "ur_ec_sched_weekend": np.broadcast_to(weekend, (12, 24)).tolist(),
    }


def _series_rates(buy: Any, sell: Any) -> dict[str, Any]:
    series = {"ur_ts_buy_rate": list(buy), "ur_ts_sell_rate": list(sell)}
    return _energy_rates((0, 0)) | series | {"ur_en_ts_buy_rate": 1, "ur_en_ts_sell_rate": 1}


def bills() -> dict[str, Bill]:
    flat = _energy_rates((0.35, 0.07))
    weekend = np.ones((12, 24), int)
    weekend[[10, 11, 0, 1], :6] = weekend[[10, 11, 0, 1], 22:] = 3
    weekend[3] = 4
    weekday = weekend.copy()
    weekday[5:9, 16:21] = 2
    seasons = _energy_rates(
        (0.35, 0.07), (0.45, 0.07), (-0.02, 0.07), (0.2, 0.07), weekday=weekday, weekend=weekend
    )
    windows = {"windows": ["Jun-Sep Mon-Fri 16:00-21:00, 0.45", "Nov-Feb 22:00-06:00, -0.02", "Apr, 0.2"]}
    noons = np.ones((12, 24), int)
    noons[3:9, 10:14] = 2
    evenings = noons.copy()
    evenings[:, 16:19] = 3
    exports = _energy_rates((0.35, 0.07), (0.35, -0.01), (0.35, 0.25), weekday=evenings, weekend=noons)
    export_windows = {"export_windows": ["Apr-Sep 10:00-14:00, -0.01", "Mon-Fri 16:00-19:00, 0.25"]}
    spot = synthetic_year(172)["price_eur_per_kwh"].to_numpy()
    surcharge = np.where(QUARTERS.quarter.isin([1, 4]) & QUARTERS.hour.isin([17, 18, 19]), 0.27, 0.215)
    demand = {
        "ur_dc_enable": 1,
        "ur_dc_flat_mat": [[month, 1, _NO_LIMIT, 12] for month in range(12)],
        "ur_dc_tou_mat": [[1, 1, _NO_LIMIT, 0]],
        "ur_dc_sched_weekday": flat["ur_ec_sched_weekday"],
        "ur_dc_sched_weekend": flat["ur_ec_sched_weekend"],
    }
    by_month = {"ur_metering_option": _MONEY_CARRIED_FORWARD}
    by_year = {"ur_metering_option": _KWH_CARRIED_FORWARD, "ur_nm_yearend_sell_rate": 0.07}
    monthly, yearly = {"net_metering": "monthly"}, {"net_metering": "yearly"}
    return {
        "flat": Bill({}, flat),
        "windows by month and weekday": Bill(windows, seasons),
        "export windows": Bill(export_windows, exports),
        "day-ahead prices, surcharge windows, export at spot": Bill(
            {"export": "spot", "surcharge_windows": ["Oct-Mar 17:00-20:00, 0.27"]},
            _series_rates((spot + surcharge) * 1.19, spot),
            has_price_file=True,
        ),
        "retail prices": Bill(
            {"prices": "retail"}, _series_rates(spot, np.full_like(spot, 0.07)), has_price_file=True
        ),
        "monthly demand charge": Bill({"demand_eur_per_kw_month": 12}, flat | demand),
        "monthly net metering": Bill(monthly, flat | by_month),
        "yearly net metering, surplus first": Bill(yearly, flat | by_year, sunniest_day=80),
        "yearly net metering, winter first": Bill(yearly, flat | by_year),
        "monthly net metering, surplus in December": Bill(monthly, flat | by_month, sunniest_day=355),
        "monthly net metering with windows": Bill(monthly | windows, seasons | by_month),
    }


def simulated(bill: Bill) -> v2hsim.Run:
    year = synthetic_year(bill.sunniest_day)
    prices = year[["price_eur_per_kwh"]] if bill.has_price_file else None
    settings = HOUSE | {f"tariff.{key}": value for key, value in bill.keys.items()}
    return v2hsim.run(load=year[["load_w"]], pv=year[["pv_ac_w"]], prices=prices, settings=settings)


def sam_eur(bill: Bill, grid_kw: pd.Series) -> float:
    """Return SAM's bill for the first year."""
    from PySAM import Utilityrate5

    model = Utilityrate5.new()
    model.Lifetime.assign({"analysis_period": 1, "inflation_rate": 0, "system_use_lifetime_output": 0})
    model.SystemOutput.assign({"gen": (-grid_kw).clip(lower=0).tolist(), "degradation": [0]})
    model.Load.load = grid_kw.clip(lower=0).tolist()
    model.ElectricityRates.assign({"en_electricity_rates": 1, "rate_escalation": [0], **bill.rates})
    model.execute()
    return model.Outputs.utility_bill_w_sys[1]


def main() -> None:
    rows = []
    for name, bill in bills().items():
        run = simulated(bill)
        ours, theirs = run.kpis["net_cost_eur"], sam_eur(bill, run.series(step="15min")["grid_w"] / 1000)
        rows.append([name, f"{ours:.4f}", f"{theirs:.4f}", f"{ours - theirs:.2g}"])
    print_table(["tariff", "V2Hsim, €", "SAM, €", "difference"], rows)


if __name__ == "__main__":
    main()
