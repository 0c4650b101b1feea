"""Measures the figures in docs/explanation/performance.md. Name parts to run only those.

With V2HSIM_VALIDATION_DATA it uses the measured PV and load and the 100 trip files there, and otherwise
the built-in synthetic inputs. Every ratio is of two times from this one run. For single rows of the part
`release`, name them to `python -m scripts.against_release`.
"""

import shutil
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from scripts.against_release import release
from scripts.timing import ALL_CARS, DATA, HOUSE, HOUSE_OPTIONS, ONE_CAR, measure
from v2hsim import kpis
from v2hsim.core.schedule import PythonController
from v2hsim.core.timeline import DAY_S, Period, Signal
from v2hsim.engine.case import Case
from v2hsim.engine.driver import all_cores, simulate
from v2hsim.engine.window import chunks
from v2hsim.inputs.alignment import align_signal
from v2hsim.inputs.bundle import VehicleInput
from v2hsim.inputs.profiles import GENERATED
from v2hsim.inputs.trip_alignment import align_trips
from v2hsim.results.file_writer import Writer
from v2hsim.results.outcome import StudyResult
from v2hsim.studies import Batch, SingleRun
from v2hsim.studies.plan import Setup
from v2hsim.studies.runner import execute
from v2hsim.studies.tasks import prepare
from v2hsim.system import build_case

BSLIB_DAYS = 3
STORED_RUNS = 36_000


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The shortest time that `work` takes, and its result."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - began)
    return min(times), result


def command(name: str, *words: Any, repeats: int = 1, program: str = "v2hsim", **environment: str) -> float:
    """Time a whole `v2hsim` command, and print that with its peak memory."""
    line = [Path(sys.executable).with_name(program), *words]
    best = min((measure(line, None, **environment) for _ in range(repeats)), key=lambda each: each.seconds)
    print(f"{name}: {best.seconds:.2f} s, {best.memory}", flush=True)
    return best.seconds


def commands() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        command("first run, compiling", "run", NUMBA_CACHE_DIR=scratch)
        command("--help", "--help", repeats=5)
        command("run, built-in example", "run", repeats=4)
        command("run", "run", *HOUSE_OPTIONS, *ONE_CAR, repeats=3)
        command("batch of 100", "batch", *HOUSE_OPTIONS, *ALL_CARS, repeats=3)
        out, day = Path(scratch, "batch.h5"), Path(scratch, "day.csv")
        command("batch of 100 with --out", "batch", *HOUSE_OPTIONS, *ALL_CARS, "--out", out)
        print(f"its file: {out.stat().st_size / 1e6:.1f} MB")
        year = pd.read_hdf(out, "runs")["start"][0][:4]
        window = ["--from", f"{year}-12-30", "--to", f"{year}-12-31", "--step", "1s", "--overwrite"]
        command("export of a day at 1 s", "export", out, "--run", "99", *window, "--out", day, repeats=3)


def large() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        thousand, hundred = Path(scratch, "1000"), Path(scratch, "100")
        options = ["--household", "family", "--count", "1000", "--seed", "0", "--year", "2017"]
        command("generating 1000 profiles", "profiles", "generate", *options, "--out", thousand)
        hundred.mkdir()
        for path in sorted(thousand.iterdir())[:100]:
            shutil.copy(path, hundred)
        few, many = (
            command(f"batch of {f.name}", "batch", *HOUSE_OPTIONS, "--mobility", f)
            for f in (hundred, thousand)
        )
        print(f"1000 profiles take {many / few:.1f} times as long as 100")
    sizes = [*HOUSE_OPTIONS, *ALL_CARS, "--vary", "pv.peak_power_kwp=6:16:2"]
    stores = ["--vary", "battery.capacity_kwh=0,5,10", "--vary", "control.discharge_first=battery,vehicle"]
    command(
        "run, 50 vehicles with both baselines",
        "run",
        "--set",
        "vehicles=[{count=50}]",
        "--set",
        "pv.peak_power_kwp=300",
    )
    command("6 PV sizes × 5 storage set-ups × the profiles, with baselines", "sweep", *sizes, *stores)


def large_file() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        small, big = Path(scratch, "small.h5"), Path(scratch, "big.h5")
        for path, runs in ((small, 2), (big, STORED_RUNS)):
            # In a process of its own, so that its memory does not count for the commands.
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                pool.submit(_write_sweep, path, runs).result()
        print(f"a file of {STORED_RUNS} runs, each with its own scenario: {big.stat().st_size / 1e6:.0f} MB")
        day = ["--run", "1", "--from", "2025-06-01", "--to", "2025-06-02", "--overwrite"]
        table = "import sys, v2hsim; v2hsim.open_results(sys.argv[1]).runs"
        for name, words, program in (
            ("show", ["show", "{}"], "v2hsim"),
            ("open_results().runs", ["-c", table, "{}"], "python"),
            ("export of a day", ["export", "{}", *day, "--out", str(Path(scratch, "day.csv"))], "v2hsim"),
        ):
            few_s, many_s = (
                command(f"{name}, {path.stem}", *(w.format(path) for w in words), repeats=3, program=program)
                for path in (small, big)
            )
            print(f"{name} takes {many_s / few_s:.1f} times as long as for 2 runs")


def _write_sweep(path: Path, count: int) -> None:
    """Store one simulated year as a sweep over a key that does not change it."""
    key, setup = "economics.discount_rate", Setup.of()
    (run,) = execute(SingleRun().plan(setup)).runs
    noise, runs = np.random.default_rng(0), []
    for rate in np.linspace(0, 0.1, count).tolist():
        # The last digits vary, as between real runs, since equal ledgers would compress to nothing.
        account = replace(run.account, monthly=run.account.monthly * noise.uniform(1, 1 + 1e-7))
        kpis = {name: value and value * noise.uniform(1, 1 + 1e-9) for name, value in run.kpis.items()}
        labels, scenario = {**run.labels, key: rate}, run.scenario.with_settings({key: rate})
        runs.append(replace(run, labels=labels, scenario=scenario, account=account, kpis=kpis))
    Writer(path, [run.inputs], {}, None).save(StudyResult("sweep", runs, details={"varied": [key]}))


def one_year() -> None:
    from bslib.bslib import ACBatMod

    setup = Setup.of(mobility=ONE_CAR[1] if DATA else None, **HOUSE)
    scenario, inputs = setup.sources.gather(setup.scenario, (setup.profiles or [GENERATED])[0])
    case, period = build_case(scenario, inputs), inputs.period
    own_s, _ = timed(lambda: simulate([case], jobs=1), 4)
    plain_s, _ = timed(lambda: simulate([case], jobs=1, by_blocks=False), 3)

    pass_s, _ = timed(lambda: [case.supply.window(*chunk[:2])[1] for chunk in chunks(period)], 4)
    print(f"one pass over the inputs, second by second: {pass_s:.3f} s")

    window, _ = case.supply.window(period.start_s + 120 * DAY_S, period.start_s + (120 + BSLIB_DAYS) * DAY_S)
    battery, residual_w = ACBatMod("S2"), (window.pv_w - window.house_w)[-BSLIB_DAYS * DAY_S :].tolist()

    def run_bslib() -> None:
        soc = 0.0
        for power_w in residual_w:
            soc = battery.simulate(p_load=power_w, soc=soc, dt=1).soc

    bslib_s = timed(run_bslib, 2)[0] * period.days / BSLIB_DAYS
    print(f"a year on one core: {own_s:.2f} s, by plain stepping {plain_s:.2f} s, bslib {bslib_s:.0f} s")
    print(f"that is {bslib_s / own_s:.0f} times as fast as bslib")

    assert inputs.pv and inputs.trips
    decade = Period(period.start_s, period.start_s + 3650 * DAY_S, period.timezone)
    load, pv = (align_signal(signal, decade, "")[0] for signal in (inputs.load, inputs.pv))
    trips, _ = align_trips(inputs.trips, decade, "")
    long_case = build_case(
        scenario, replace(inputs, period=decade, load=load, pv=pv, vehicles=(VehicleInput("car", 0, trips),))
    )
    # In turns, and for as long as each other: a short time finds a quiet moment more easily than a long one.
    turns = [
        (
            timed(lambda: [simulate([case], jobs=1) for _ in range(10)])[0] / 10,
            timed(lambda: simulate([long_case], jobs=1))[0],
        )
        for _ in range(4)
    ]
    short_s, long_s = np.min(turns, axis=0)
    print(f"ten years take {long_s / short_s:.1f} times as long as one")
    for name, each in (("one year", case), ("ten years", long_case)):
        tracemalloc.start()
        simulate([each], jobs=1)
        print(f"the engine's memory for {name}: {tracemalloc.get_traced_memory()[1] / 1e6:.1f} MB")
        tracemalloc.stop()


def blocks() -> None:
    for name, settings in (("no battery", {}), ("10 kWh battery", {"battery.capacity_kwh": 10})):
        setup = Setup.of(None, settings, ALL_CARS[1] if DATA else None, **HOUSE)
        cases = [task.own for task in prepare(Batch().plan(setup))[0]]
        _compare_with_plain(name, cases)
        _compare_with_plain(f"{name}, inputs that change every second", _with_noise(cases))


def _with_noise(cases: Sequence[Case]) -> list[Case]:
    rng, supply = np.random.default_rng(0), cases[0].supply

    def noisy(signal: Any) -> Signal:
        values = signal.seconds(signal.start_s, signal.end_s)
        return Signal(signal.start_s, 1, values * rng.uniform(0.8, 1.2, len(values)))

    supply = replace(supply, load=noisy(supply.load), pv=noisy(supply.pv))
    return [replace(case, supply=supply) for case in cases]


def _compare_with_plain(name: str, cases: Sequence[Case]) -> None:
    fast_s, fast = timed(lambda: simulate(cases), 2)
    plain_s, plain = timed(lambda: simulate(cases, by_blocks=False))
    gap = max(
        np.abs((one.monthly - other.monthly).sum(axis=0)).max() / kpis.throughput_kwh(other.totals)
        for one, other in zip(fast, plain, strict=True)
    )
    print(
        f"{name}: {fast_s:.1f} s against {plain_s:.1f} s, {plain_s / fast_s:.1f} times; gap {gap:.0e}",
        flush=True,
    )


def strategies() -> None:
    setup = Setup.of(mobility=ONE_CAR[1] if DATA else None, **HOUSE)
    times_s = {}
    for name, repeats in (("v2h", 2), ("smart", 2), ("optimum", 1)):
        scenario = setup.scenario.with_settings({"control.strategy": name, "battery.capacity_kwh": 10})
        case = build_case(*setup.sources.gather(scenario, (setup.profiles or [GENERATED])[0]))
        times_s[name], _ = timed(partial(simulate, [case], jobs=1, by_blocks=False), repeats)
    smart_s, ratio = times_s["smart"], times_s["smart"] / times_s["v2h"]
    print(f"with a battery, smart: {smart_s:.1f} s, {ratio:.1f} times as long as plain stepping")
    controller = PythonController(lambda state: {"wallbox_w": 0 if state.load_w < 200 else None}, 900)
    scenario, inputs = setup.sources.gather(
        scenario.with_settings({"control.strategy": "v2h"}), setup.profiles[0]
    )
    own_s, _ = timed(partial(simulate, [build_case(scenario, replace(inputs, controller=controller))], 1), 2)
    print(f"with a battery, a Python controller: {own_s:.1f} s, {own_s / smart_s:.1f} times as long as smart")
    print(f"with a battery, optimum: {times_s['optimum']:.0f} s")


def fleets() -> None:
    """Bidirectional family cars, which are never asleep, on a site that grows with their number."""
    times_s = {}
    for count in (5, 50):
        site = {
            "pv.peak_power_kwp": 6 * count,
            "inputs.annual_load_kwh": 3000 * count,
            "grid.import_limit_w": 5000 * count,
        }
        setup = Setup.of(None, {"vehicles": [{"count": count}], "charging.points": count * 4 // 5, **site})
        case = prepare(SingleRun().plan(setup))[0][0].own
        times_s[count], _ = timed(partial(simulate, [case], jobs=1), 2 if count == 5 else 1)
        print(f"a year of {count} vehicles on one core: {times_s[count]:.1f} s", flush=True)
    print(f"50 take {times_s[50] / times_s[5]:.1f} times as long as 5")


def heat() -> None:
    """One pass of a year with heat pump and hydrogen, and 100 cars with a heat pump, each against none."""
    battery = {"pv.peak_power_kwp": 16, "battery.capacity_kwh": 20}
    heating = {"heat.space_kwh": 8000, "heat.hot_water_kwh": 1500}
    hydrogen = {"electrolyser.rating_w": 6000, "fuel_cell.rating_w": 1400, "hydrogen_tank.start_share": 0.45}
    raised = {"hot_water.raise_k": 5, "buffer.raise_k": 5}
    all_cars = ALL_CARS[1] if DATA else None
    for name, study, cars, plain, more, jobs in (
        ("a year with heat pump and hydrogen", SingleRun, "none", battery, heating | hydrogen, 1),
        ("100 cars with a heat pump", Batch, all_cars, {}, heating, None),
        ("100 cars with a heat pump that raises", Batch, all_cars, {}, heating | raised, None),
    ):
        setups = (Setup.of(None, settings, cars, **HOUSE) for settings in (plain, plain | more))
        both = [[task.own for task in prepare(study().plan(setup))[0]] for setup in setups]
        turns = [[timed(partial(simulate, cases, jobs))[0] for cases in both] for _ in range(4)]
        plain_s, more_s = np.min(turns, axis=0)
        print(f"{name}: {more_s:.2f} s against {plain_s:.2f} s, {more_s / plain_s:.1f} times", flush=True)


_PARTS = (release, commands, large, large_file, one_year, blocks, strategies, fleets, heat)
PARTS = {part.__name__: part for part in _PARTS}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"There is no part {unknown.pop()}. Choose from: {', '.join(PARTS)}.")
    print(f"{all_cores()} cores, {'measured' if DATA else 'synthetic'} PV and load")
    for name, part in PARTS.items():
        if name in sys.argv[1:] or not sys.argv[1:]:
            part()
