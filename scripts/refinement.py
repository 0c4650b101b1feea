"""Compare the synthetic refinement with measured data: see docs/explanation/validation.md.

The calibration sees the even weeks of the year only, counted from 0. The odd weeks are held out.

Four constants each for load and PV are fitted. The size of the PV's ramps within a minute is set by one short
sample of irradiance at one second, so that row is a setting and not a check. The irradiance of Würzburg
(Deutscher Wetterdienst, CC BY 4.0) had no part in the fit.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import click
import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.optimize import least_squares

from v2hsim.core.timeline import DAY_S, HOUR_S, WS_PER_KWH, Floats, Period, Signal
from v2hsim.inputs.reference_year import reference_weather
from v2hsim.inputs.synthetic.household import generate_load
from v2hsim.inputs.synthetic.refine import refine_load, refine_pv
from v2hsim.inputs.synthetic.refine_appliances import Appliances
from v2hsim.inputs.synthetic.refine_clouds import Clouds
from v2hsim.pv import PvSettings, dc_w_per_kwp

Minutes = NDArray[np.bool_] | slice
Kpis = dict[str, float]

YEAR = Period.of_year(2017, "Europe/Berlin")
PEAK_KWP = 10
ALL = slice(None)
EVEN_WEEKS = np.arange(365 * 1440) // (7 * 1440) % 2 == 0
COARSE_STEPS_S = {"15 min": 900, "1 h": 3600}


@cache
def read_reference(folder: Path) -> tuple[Signal, Signal]:
    """The measured load and PV, in W at one minute."""
    load_w = pd.read_csv(folder / "reference/load.csv.gz", usecols=["load_w"])["load_w"]
    pv_w_per_kwp = pd.read_csv(folder / "reference/pv.csv.gz", usecols=["pv_dc_w_per_kwp"])["pv_dc_w_per_kwp"]
    return (
        Signal(YEAR.start_s, 60, load_w.to_numpy(float)),
        Signal(YEAR.start_s, 60, PEAK_KWP * pv_w_per_kwp.to_numpy(float)),
    )


def averaged(signal: Signal, step_s: int) -> Signal:
    return Signal(signal.start_s, step_s, signal.values.reshape(-1, step_s // signal.step_s).mean(axis=1))


def load_figures(load_w: Floats, pv_w: Floats, chosen: Minutes = ALL) -> Kpis:
    """Statistics of the chosen minutes of a load. Night is when there is no PV."""
    change_w = np.abs(np.diff(load_w, prepend=load_w[0]))[chosen]
    load_w = load_w[chosen]
    night_w = load_w[pv_w[chosen] == 0]
    return {
        "load: median, W": float(np.median(load_w)),
        "load: 99th percentile, W": float(np.percentile(load_w, 99)),
        "load: mean change per minute, W": change_w.mean(),
        "load: energy above 2 kW, %": 100 * load_w[load_w > 2000].sum() / load_w.sum(),
        "load: night energy up to 500 W, %": 100 * night_w[night_w <= 500].sum() / night_w.sum(),
    }


def pv_figures(pv_w: Floats, chosen: Minutes = ALL) -> Kpis:
    """Statistics of the chosen minutes of PV, in daylight."""
    change_w = np.abs(np.diff(pv_w, prepend=pv_w[0]))[chosen][pv_w[chosen] > 0]
    return {
        "PV: mean change per minute, W": change_w.mean(),
        "PV: changes above 1 kW, %": 100 * np.mean(change_w > 1000),
    }


def direct_use_kwh(load_w: Floats, pv_w: Floats, chosen: Minutes = ALL) -> float:
    return float(np.minimum(load_w, pv_w)[chosen].sum()) * 60 / WS_PER_KWH


def figures(load: Signal, pv: Signal, chosen: Minutes = ALL) -> Kpis:
    """All statistics of two signals at one minute."""
    return {
        "direct use at 1 min, kWh": direct_use_kwh(load.values, pv.values, chosen),
        **load_figures(load.values, pv.values, chosen),
        **pv_figures(pv.values, chosen),
    }


def second_figures(load: Signal, pv: Signal) -> Kpis:
    """The statistics that need every second."""
    direct_ws = change_w = 0.0
    for start_s in range(load.start_s, load.end_s, 5 * DAY_S):
        window = start_s, min(start_s + 5 * DAY_S, load.end_s)
        pv_w = pv.seconds(*window)
        direct_ws += np.minimum(load.seconds(*window), pv_w).sum()
        change_w += np.abs(np.diff(pv_w)).sum()
    per_second = change_w / 60 / np.abs(np.diff(pv.values)).sum()
    return {
        "direct use at 1 s, kWh": direct_ws / WS_PER_KWH,
        "PV: change per second, % of that per minute": 100 * per_second,
    }


@cache
def built_in_hourly_pv() -> Signal:
    """Potsdam's test reference year through the default PV generator, in W."""
    site = 52.38, 13.06
    weather, _, _ = reference_weather(*site)
    hourly = averaged(dc_w_per_kwp(PvSettings(), weather, *site), HOUR_S)
    return Signal(YEAR.start_s, HOUR_S, PEAK_KWP * hourly.values)


def calibrate(
    model: Any, refine: Callable[..., Signal], true: Signal, measure: Callable[[Floats], list[float]]
) -> Any:
    """The model with its constants fitted, from their present values, to both coarse steps at once.

    `measure` gives the direct use, of which 1 % weighs as much as 25 % of each statistic that follows.
    """
    target = np.array(measure(true.values))
    tolerance = np.array([0.01] + [0.25] * (len(target) - 1))
    coarse = [averaged(true, step_s) for step_s in COARSE_STEPS_S.values()]

    def misfit(factors: Floats) -> Floats:
        trial = model._make(factors * model)
        found = [
            np.mean([measure(refine(signal, seed, trial).values) for seed in (1, 2)], axis=0)
            for signal in coarse
        ]
        # The last term holds a constant that the data say little about near its present value.
        return np.append((np.array(found) / target - 1) / tolerance, 0.1 * np.log(factors))

    # Wide differences, because a small change to a constant only reshuffles the random events.
    fit = least_squares(misfit, np.ones(len(model)), bounds=(0.2, 5), diff_step=0.1, max_nfev=8)
    return model._make(float(f"{value:.3g}") for value in fit.x * model)


def print_calibration(load: Signal, pv: Signal) -> None:
    def of_load(load_w: Floats) -> list[float]:
        return [
            direct_use_kwh(load_w, pv.values, EVEN_WEEKS),
            *load_figures(load_w, pv.values, EVEN_WEEKS).values(),
        ]

    def of_pv(pv_w: Floats) -> list[float]:
        return [direct_use_kwh(load.values, pv_w, EVEN_WEEKS), *pv_figures(pv_w, EVEN_WEEKS).values()]

    print(calibrate(Appliances(), refine_load, load, of_load))
    print(calibrate(Clouds(), refine_pv, pv, of_pv))


def print_table(title: str, measured: Kpis, columns: dict[str, list[Kpis]]) -> None:
    """A Markdown table with the lowest and highest figure among the seeds."""
    print(f"\n### {title}\n\n| | measured | {' | '.join(columns)} |\n|---|---|{'---|' * len(columns)}")
    for name in next(iter(columns.values()))[0]:
        cells = [_number(measured[name]) if name in measured else "–"]
        for runs in columns.values():
            values = [run[name] for run in runs]
            cells.append(f"{_number(min(values))} to {_number(max(values))}")
        print(f"| {name} | {' | '.join(cells)} |")


def _number(value: float) -> str:
    return f"{value:.0f}" if value >= 50 else f"{value:.1f}"


def print_tables(load: Signal, pv: Signal, seeds: range) -> None:
    held_out: dict[str, list[Kpis]] = defaultdict(list)
    whole_year: dict[str, list[Kpis]] = defaultdict(list)
    for seed in seeds:
        for name, step_s in COARSE_STEPS_S.items():
            pair = refine_load(averaged(load, step_s), seed), refine_pv(averaged(pv, step_s), seed)
            held_out[f"from {name}"].append(figures(*pair, ~EVEN_WEEKS))
            whole_year[f"from {name}"].append(figures(*pair) | second_figures(*pair))
        pair = generate_load(YEAR, 5010, seed), refine_pv(built_in_hourly_pv(), seed)
        whole_year["built-in example"].append(figures(*pair) | second_figures(*pair))
    print_table("Held-out weeks", figures(load, pv, ~EVEN_WEEKS), held_out)
    print_table("Whole year", figures(load, pv), whole_year)


def print_other_site(folder: Path, seeds: range) -> None:
    """A check on data that had no part in the model: another site, year and plane."""
    j_per_cm2 = pd.read_csv(folder / "formats/dwd_10min_solar.txt", sep=";")["GS_10"].clip(lower=0)
    true = Signal(0, 600, j_per_cm2.to_numpy()[: len(j_per_cm2) // 6 * 6] * 1e4 / 600)

    def change(signal: Signal) -> Kpis:
        change_w_m2 = np.abs(np.diff(averaged(signal, 600).values))[true.values[1:] > 0]
        return {"irradiance: mean change per 10 min, W/m²": change_w_m2.mean()}

    runs = [change(refine_pv(averaged(true, HOUR_S), seed)) for seed in seeds]
    print_table("Another site", change(true), {"from 1 h": runs})


@click.command(help=__doc__)
@click.option(
    "--data",
    envvar="V2HSIM_VALIDATION_DATA",
    show_envvar=True,
    required=True,
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="The folder of validation data.",
)
@click.option(
    "--seeds", default=20, show_default=True, type=click.IntRange(min=1), help="How many seeds to try."
)
@click.option("--calibrate", "refit", is_flag=True, help="Print fitted constants instead of the tables.")
def main(data: Path, seeds: int, refit: bool) -> None:
    load, pv = read_reference(data)
    if refit:
        print_calibration(load, pv)
    else:
        print_tables(load, pv, range(seeds))
        print_other_site(data, range(seeds))


if __name__ == "__main__":
    main()
