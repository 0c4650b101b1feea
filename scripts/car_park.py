"""A car park like that of Weber (2022) over many seeds, and one in real weather.

Weber's curves exist only as pictures, so the day is rebuilt from the text: the surplus is a sine arch, and
arrivals are even. Weber reports a deviation of 22.4 %, 98.4 % of the cars charged and 17.3 % of the surplus
unused, although the published 59.7 of 276.47 kWh would be 21.6 %. docs/explanation/validation.md has our
results.
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq

import v2hsim
from v2hsim.core.mechanisms import switched_off
from v2hsim.core.timeline import HOUR_S, Period, Signal
from v2hsim.engine.driver import simulate
from v2hsim.inputs.bundle import Inputs, VehicleInput
from v2hsim.mobility import Visits
from v2hsim.results.vehicle_kpis import site_kpis, vehicle_kpis
from v2hsim.scenario.schema import Scenario
from v2hsim.system import build_case

CARS, PEAK_W, SURPLUS_KWH, SUNNY_H = 55, 55_000, 276, 8
START_S = int(pd.Timestamp("2025-06-02 08:00", tz="Europe/Berlin").timestamp())
SETTINGS = {
    "vehicles": [{"name": "visitors", "strategy": "solar"}],
    "control.sharing": "fair",
    "charging": {"points": 5, "unbroken": True, "forecast": "perfect"},
    **switched_off(["conversion", "control", "standby", "vehicle_draw"]),
}
FIGURES = ["fair_deviation_share", "unused_surplus_share", "charged_stays_share"]


def surplus() -> Signal:
    """A sine arch from 08:00 to 16:00, raised to the power that gives it the published peak and energy."""
    arch = np.sin(np.pi * (np.arange(SUNNY_H * 60) + 0.5) / (SUNNY_H * 60))
    power = brentq(lambda power: PEAK_W * np.mean(arch**power) * SUNNY_H / 1000 - SURPLUS_KWH, 0.1, 10)
    return Signal(START_S, 60, PEAK_W * arch**power)


def visitors(seed: int, arrivals_h: float) -> Visits:
    rng = np.random.default_rng(seed)
    arrival_s = START_S + np.sort(rng.integers(0, round(arrivals_h * 60), CARS)) * 60
    return Visits(arrival_s, arrival_s + rng.integers(3 * 60, 8 * 60 + 1, CARS) * 60, np.full(CARS, np.nan))


def day(seed: int, arrivals_h: float) -> dict[str, float]:
    """The cars arrive evenly over the first `arrivals_h` hours."""
    pv = surplus()
    period = Period(START_S, START_S + SUNNY_H * HOUR_S, "Europe/Berlin")
    nothing, guests = (
        Signal(START_S, 60, 0 * pv.values),
        VehicleInput("visitors", 0, visitors(seed, arrivals_h)),
    )
    case = build_case(
        Scenario().with_settings(SETTINGS), Inputs(period, nothing, pv, "pv_ac_w", None, (guests,), ())
    )
    (account,) = simulate([case], jobs=1)
    kpis = site_kpis(case, account, vehicle_kpis(case, account))
    return {key: kpis[key] for key in FIGURES}


def means(seeds: range, arrivals_h: float) -> pd.Series:
    return pd.DataFrame([day(seed, arrivals_h) for seed in seeds]).mean()


def in_real_weather(settings: dict[str, Any]) -> dict[str, float]:
    """A year of profiles/car-park.toml, and its deviation by the size of a stay's fair share."""
    run = v2hsim.run(Path(__file__).parents[1] / "profiles/car-park.toml", settings=settings)
    stays = run.stays[run.stays["fair_share_kwh"] > 0]
    deviation = (stays["solar_charge_kwh"] / stays["fair_share_kwh"] - 1).abs()
    sizes = pd.cut(
        stays["fair_share_kwh"], [0, 1, 5, np.inf], labels=["under 1 kWh", "1 to 5 kWh", "over 5 kWh"]
    )
    by_size = deviation.groupby(sizes, observed=False).mean().to_dict()
    return {**run.kpis[FIGURES], **by_size, "share under 1 kWh": (stays["fair_share_kwh"] <= 1).mean()}


if __name__ == "__main__":
    seeds = range(int(sys.argv[1]) if sys.argv[1:] else 100)
    smooth = {f"arrivals over {hours} h": means(seeds, hours) for hours in (2, 5, 7)}
    controls = {
        "past": {},
        "perfect": {"charging.forecast": "perfect"},
        "not unbroken": {"charging.unbroken": False},
    }
    real = {name: in_real_weather(settings) for name, settings in controls.items()}
    print(*((100 * pd.DataFrame(table)).round(2) for table in (smooth, real)), sep="\n\n")
