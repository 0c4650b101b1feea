"""Prints the comparisons in docs/explanation/validation.md.

V2HSIM_VALIDATION_DATA names the folder with the inputs.
"""

import os
import sys
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from v2hsim.inputs.profiles import find_profiles
from v2hsim.results.outcome import Kpis
from v2hsim.studies import LossCascade, SingleRun
from v2hsim.studies.plan import Setup
from v2hsim.studies.runner import execute

Comparison = Mapping[str, tuple[dict[str, Any], dict[str, float]]]


def _row(keys: str, *values: float) -> dict[str, float]:
    return dict(zip(keys.split(), values, strict=True))


_CAR = "grid_import_kwh grid_export_kwh wallbox_charge_kwh wallbox_discharge_kwh net_cost_eur"
_BILL = "grid_import_kwh grid_export_kwh net_cost_eur"
_BATTERY = "grid_import_kwh grid_export_kwh battery_charge_kwh battery_discharge_kwh"
_ON_ARRIVAL = {"control.strategy": "on-arrival"}
_TEN_KWH = {"battery.capacity_kwh": 10}

# A second implementation of the same model, on the same inputs.
REFERENCE: Comparison = {
    "on-arrival, no PV": (_ON_ARRIVAL | {"pv.peak_power_kwp": 0}, _row(_CAR, 8320.6, 0, 3266.7, 0, 2912.2)),
    "on-arrival": (_ON_ARRIVAL, _row(_CAR, 6243.7, 7707.9, 3266.7, 0, 1645.7)),
    "v2h": ({}, _row(_CAR, 5124.9, 5322.6, 5468.7, 935.5, 1421.1)),
    "v2h, 10 kWh battery": (_TEN_KWH, _row(_CAR, 3845.7, 3758.0, 4542.4, 124.7, 1082.9)),
    "v2h, 10 kWh battery, vehicle first": (
        _TEN_KWH | {"control.discharge_first": "vehicle"},
        _row(_CAR, 4057.2, 3971.8, 5238.9, 732.5, 1142.0),
    ),
    "v2h, measured wallbox": (
        {"wallbox.preset": "measured"},
        _row(_CAR, 5640.4, 5340.8, 5706.0, 675.3, 1600.3),
    ),
    "v2h, protected trip energy": (
        {"control.protect_trip_energy": True},
        _row(_CAR, 5102.3, 5325.3, 5265.7, 757.7, 1413.0),
    ),
    "v2h, sleep after 300 s": (
        {"vehicle.sleep_after_s": 300},
        _row(_CAR, 4551.2, 5330.0, 4903.5, 951.3, 1219.8),
    ),
    "solar": ({"control.strategy": "solar"}, _row(_CAR, 4511.4, 5816.2, 3426.2, 0, 1171.9)),
}

# Salehi (2024), section 3.3: the same household, but another PV year and another car.
THESIS: Comparison = {
    system: (REFERENCE[system][0], _row(_BILL, *values))
    for system, values in {
        "on-arrival, no PV": (8379, 0, 2938),
        "on-arrival": (6500, 7812, 1734),
        "v2h": (4913, 5002, 1372),
        "v2h, 10 kWh battery": (3875, 3648, 1104),
        "v2h, measured wallbox": (5479, 5035, 1568),
    }.items()
}

# openBatLib on the same PV and load, without a car.
OPENBATLIB: Comparison = {
    "10 kWh, dead time 1 s, lag 1 s": (_TEN_KWH, _row(_BATTERY, 1463.0, 5777.4, 2291.1, 1874.5)),
    "5 kWh, dead time 4 s, lag 3 s": (
        {"battery.capacity_kwh": 5, "control.dead_time_s": 4, "control.time_constant_s": 3},
        _row(_BATTERY, 2011.6, 6420.1, 1672.1, 1349.7),
    ),
}

# The second implementation's loss cascade: export and import, absolute at first and then as changes.
CASCADE = {
    "reference": [(5669, 3684), (0, 0), (-253, 382), (11, 9), (-17, 113), (-88, 937)],
    "measured": [(5669, 3683), (1, 1), (-321, 810), (126, 89), (-22, 120), (-111, 938)],
}


def data_folder() -> Path:
    if not (folder := os.environ.get("V2HSIM_VALIDATION_DATA")):
        sys.exit("Set V2HSIM_VALIDATION_DATA to the folder that docs/explanation/validation.md describes.")
    return Path(folder)


def reference_setup(data: Path) -> Setup:
    folder = data / "reference"
    return Setup.of(mobility=folder / "trips.csv", pv=folder / "pv.csv.gz", load=folder / "load.csv.gz")


def run_system(setup: Setup, settings: Mapping[str, Any], car: bool = True) -> Kpis:
    profiles = setup.profiles if car else find_profiles("none")
    setup = replace(setup, scenario=setup.scenario.with_settings(settings), profiles=profiles)
    return execute(SingleRun().plan(setup)).runs[0].kpis


def cascade(setup: Setup, wallbox: str) -> dict[str, tuple[float, float]]:
    """Our figures for a column of `CASCADE`, by step."""
    setup = replace(setup, scenario=setup.scenario.with_settings({"wallbox.preset": wallbox}))
    first, *later = execute(LossCascade().plan(setup)).runs
    changes = {r.labels["step"]: (r.kpis["export_change_kwh"], r.kpis["import_change_kwh"]) for r in later}
    return {"lossless": (first.kpis["grid_export_kwh"], first.kpis["grid_import_kwh"]), **changes}


def print_cascades(setup: Setup) -> None:
    columns = []
    for wallbox, theirs in CASCADE.items():
        ours = cascade(setup, wallbox)
        columns.append(
            [f"{a:z.0f} / {b:z.0f} ({c} / {d})" for (a, b), (c, d) in zip(ours.values(), theirs, strict=True)]
        )
    print_table(["step", *(f"{wallbox} wallbox" for wallbox in CASCADE)], zip(ours, *columns, strict=True))


def print_table(header: Iterable[str], rows: Iterable[Iterable[str]]) -> None:
    header = list(header)
    for cells in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(cells)} |")
    print()


def print_comparison(setup: Setup, comparison: Comparison, decimals: int, car: bool = True) -> None:
    rows = []
    for system, (settings, theirs) in comparison.items():
        ours = run_system(setup, settings, car)
        rows.append([system, *(f"{ours[k]:.{decimals}f} ({v:.{decimals}f})" for k, v in theirs.items())])
    print_table(["system", *(f"`{key}`" for key in theirs)], rows)


def main() -> None:
    setup = reference_setup(data_folder())
    print_comparison(setup, REFERENCE, 1)
    print_comparison(setup, OPENBATLIB, 1, car=False)
    print_comparison(setup, THESIS, 0)
    print_cascades(setup)


if __name__ == "__main__":
    main()
