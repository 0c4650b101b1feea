"""Reads a results file that may come from anyone.

It uses h5py because PyTables unpickles attributes, and it checks the inputs because the engine does not.
"""

import json
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from pydantic import ValidationError

from v2hsim.core.errors import InputError
from v2hsim.core.timeline import HOUR_S, Period, Signal
from v2hsim.devices import STORES
from v2hsim.engine.account import COLUMNS, Account
from v2hsim.inputs.bundle import Inputs, Origin, VehicleInput
from v2hsim.inputs.synthetic.detail import DetailedSignal
from v2hsim.mobility import Trips, Visits
from v2hsim.results.file_format import FORMAT_VERSION, PROGRAM
from v2hsim.results.outcome import Failure, Kpis, RunResult, StudyResult
from v2hsim.scenario.given import restored
from v2hsim.scenario.inputs import SERIES
from v2hsim.scenario.schema import Scenario

MAX_DATASET_BYTES = 2**33
_SIGNS_OF_DAMAGE = (OSError, LookupError, ValueError, TypeError, AttributeError, RuntimeError, OverflowError)


def read_study(path: str | Path) -> StudyResult:
    with _opened(path) as file:
        about = _about(file)
        failures = [Failure(dict(labels), str(reason)) for labels, reason in about["failures"]]
        runs = list(_runs(file))
        _require(bool(runs), "it holds no runs")
        kind = _text(file.attrs["kind"])
        return StudyResult(kind, runs, failures, about["details"], int(file.attrs["unfinished"]))


def read_plan(path: str | Path) -> dict[str, str]:
    """The fingerprint of each run that the study set out to do."""
    with _opened(path) as file:
        return dict(_about(file)["planned"])


def read_series_step(path: str | Path) -> str | None:
    """The step at which the study was asked to store series."""
    with _opened(path) as file:
        return _about(file).get("series_step")


def read_versions(path: str | Path) -> tuple[int, str]:
    """The file's format, and the release of the program that wrote it."""
    with _opened(path) as file:
        return int(file.attrs["format_version"]), _text(file.attrs["program_version"])


@contextmanager
def _opened(path: str | Path) -> Iterator[h5py.File]:
    if not Path(path).is_file():
        raise InputError(f"There is no file {path}. Check the path; --out writes a results file.")
    foreign = InputError(f"{path} is not a V2Hsim results file. Write one with --out.")
    try:
        if not h5py.is_hdf5(path):
            raise foreign
        with h5py.File(path, "r") as file:
            if _text(file.attrs.get("program", "")) != PROGRAM:
                raise foreign
            if (version := int(file.attrs["format_version"])) > FORMAT_VERSION:
                mismatch = f"{path} has format {version}, and this V2Hsim reads up to {FORMAT_VERSION}."
                raise InputError(f"{mismatch} Upgrade V2Hsim.")
            yield file
    except InputError:
        raise
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(
            f"{path} holds a scenario that this V2Hsim does not accept ({'.'.join(map(str, fault['loc']))}: "
            f"{fault['msg']}). If a later release wrote the file, upgrade V2Hsim. Otherwise it is damaged."
        ) from None
    except PermissionError:
        raise InputError(f"{path} may not be read. Check its permissions.") from None
    except _SIGNS_OF_DAMAGE as error:
        cure = "Copy it again, or rerun the study."
        raise InputError(f"{path} is truncated or damaged ({error}). {cure}") from None


def _require(condition: Any, fault: str) -> None:
    if not condition:
        raise ValueError(fault)


def _text(value: Any) -> str:
    return value.decode() if isinstance(value, bytes) else str(value)


def _dataset(file: h5py.File, path: str) -> h5py.Dataset:
    """A dataset that lies in the file itself: HDF5 could also point at any other file on the machine."""
    node = file
    for name in path.split("/"):
        _require(isinstance(node.get(name, getlink=True), h5py.HardLink), f"{path} is missing")
        node = node[name]
    _require(not node.external and not node.is_virtual, f"{path} refers to another file")
    _require(node.nbytes <= MAX_DATASET_BYTES, f"{path} is too large")
    return node


def _about(file: h5py.File) -> dict[str, Any]:
    return json.loads(_dataset(file, "study")[()].tobytes())


def _runs(file: h5py.File) -> Iterator[RunResult]:
    table, monthly = _dataset(file, "runs")[()], _dataset(file, "monthly")[()]
    scenarios, all_sources = _dataset(file, "scenarios")[()], _dataset(file, "sources")[()]
    numeric = [name for name in table.dtype.names if table.dtype[name].kind in "if"]
    # A column that the ledger gained after the file was written had nothing to record.
    absent = np.zeros(len(monthly))
    ledger = np.column_stack([monthly[name] if name in monthly.dtype.names else absent for name in COLUMNS])
    first_rows = np.searchsorted(monthly["run"], np.arange(len(table) + 1))
    signal_of, scenario_of, period_of = cache(partial(_signal, file)), cache(restored), cache(Period)
    trips_of = cache(partial(_trips, _optional(file, "inputs/trips")))
    visits_of = cache(partial(_visits, _optional(file, "inputs/visits")))
    vehicle_rows = _optional(file, "vehicles")
    # Format 1 does not say which keys were given.
    all_given = _dataset(file, "given")[()] if file.attrs["format_version"] > 1 else ["[]"] * len(table)

    stored_runs = zip(table, scenarios, all_given, all_sources, strict=True)
    for number, (row, values_text, given_text, sources_text) in enumerate(stored_runs):
        scenario = scenario_of(bytes(values_text), frozenset(json.loads(given_text)))
        sources = json.loads(sources_text)
        period = period_of(int(sources["start_s"]), int(sources["end_s"]), scenario.site.timezone)
        signals = {kind: sources.get(kind) and signal_of(sources[kind]) for kind in SERIES}
        for signal in (signals["load"], *filter(None, signals.values())):
            _require(signal.start_s <= period.start_s < period.end_s <= signal.end_s, "an input is too short")
        origins = tuple(
            Origin(str(o["kind"]), str(o["name"]), bool(o["synthetic"]), tuple(map(str, o["notes"])))
            for o in sources["origins"]
        )
        listed = [_listed(each, scenario, trips_of, visits_of) for each in sources.get("fleet", ())]
        own_rows = () if vehicle_rows is None else _rows(vehicle_rows, "run", number)
        vehicles = [_vehicle(each) for each in own_rows]
        is_fleet = sorted(each["vehicle"] for each in vehicles) == sorted({each.name for each in listed})
        _require(scenario.strategies()[0].solver or is_fleet, "the vehicles are not the fleet's")
        if sources["trips"] is not None:
            listed = [VehicleInput("car", 0, trips_of(sources["trips"], sources["household"]))]
        quantity = sources["pv_quantity"]
        inputs = Inputs(period, **signals, pv_quantity=quantity, vehicles=tuple(listed), origins=origins)

        values = {name: row[name].item() for name in numeric if name not in sources["labels"]}
        kpis = {name: None if math.isnan(value) else value for name, value in values.items()}
        account = _account(ledger[first_rows[number] : first_rows[number + 1]], values, scenario, inputs)
        _require(len(account.monthly) == len(period.month_edges_s) - 1, "months are missing")
        yield RunResult(dict(sources["labels"]), scenario, inputs, kpis, account, vehicles)


def _account(monthly: Any, kpis: dict[str, float], scenario: Scenario, inputs: Inputs) -> Account:
    """Return a stored run's account. A store that the file does not know was empty."""
    start_kwh, end_kwh = {}, {}
    for store in STORES:
        start_kwh[store.name] = kpis.get(f"{store.name}_start_{store.unit}", 0.0) * store.kwh_per_unit
        end_kwh[store.name] = kpis.get(f"{store.name}_end_{store.unit}", 0.0) * store.kwh_per_unit
    varying = scenario.tariff.varies(inputs.prices is not None)
    billed_kw_years = kpis.get("demand_cost_eur", 0.0) / (scenario.tariff.demand_eur_per_kw or 1.0)
    return Account(monthly, start_kwh, end_kwh, kpis.get("peak_import_kw", 0.0), billed_kw_years, varying)


def _optional(file: h5py.File, path: str) -> Any:
    """A table that only some files have."""
    group, _, name = path.rpartition("/")
    return _dataset(file, path)[()] if name in (file[group] if group else file) else None


def _rows(table: Any, key: str, number: int) -> Any:
    return table[slice(*np.searchsorted(table[key], [number, number + 1]))]


def _vehicle(row: np.void) -> Kpis:
    values = {name: row[name].item() for name in row.dtype.names or () if name not in ("run", "vehicle")}
    kpis = {name: None if math.isnan(value) else value for name, value in values.items()}
    return {"vehicle": _text(row["vehicle"]), **kpis}


def _listed(
    stored: dict[str, Any],
    scenario: Scenario,
    trips_of: Callable[[int, None], Trips],
    visits_of: Callable[[int], Visits],
) -> VehicleInput:
    member = int(stored["member"])
    _require(0 <= member < len(scenario.vehicles), "a vehicle has no entry in its scenario")
    journeys = trips_of(stored["trips"], None) if "trips" in stored else visits_of(stored["visits"])
    return VehicleInput(str(stored["name"]), member, journeys)


def _signal(file: h5py.File, name: str) -> Signal:
    node = _dataset(file, f"inputs/{name}")
    start_s, step_s = int(node.attrs["start_s"]), int(node.attrs["step_s"])
    values = np.asarray(node[()], float)
    _require(1 <= step_s <= HOUR_S and values.ndim == 1 and np.isfinite(values).all(), f"{name} is invalid")
    if "detail" not in node.attrs:
        return Signal(start_s, step_s, values)
    is_load, seed = _text(node.attrs["detail"]) == "load", int(node.attrs["seed"])
    return DetailedSignal(start_s, step_s, values, "load" if is_load else "pv", seed)


def _trips(table: Any, number: int, household: str | None) -> Trips:
    rows = _rows(table, "trips", number)
    departure_s, arrival_s = (rows[name].astype(np.int64) for name in ("departure_s", "arrival_s"))
    times = np.column_stack([departure_s, arrival_s]).ravel()
    _require((np.diff(times) >= 0).all() and (abs(times) < 2**40).all(), "trips are out of order")
    amounts = rows["energy_kwh"], rows["distance_km"]
    energy_kwh, distance_km = (each.astype(float) if np.isfinite(each).all() else None for each in amounts)
    _require(energy_kwh is not None or distance_km is not None, "trips have no energy")
    return Trips(departure_s, arrival_s, energy_kwh, distance_km, household=household)


def _visits(table: Any, number: int) -> Visits:
    rows = _rows(table, "visits", number)
    arrival_s, departure_s = (rows[name].astype(np.int64) for name in ("arrival_s", "departure_s"))
    in_order = (np.diff(arrival_s) >= 0).all() and (arrival_s <= departure_s).all()
    _require(in_order and (abs(np.append(arrival_s, departure_s)) < 2**40).all(), "visits are out of order")
    wanted_kwh = rows["wanted_kwh"].astype(float)
    _require(not (np.isinf(wanted_kwh) | (wanted_kwh < 0)).any(), "a visitor's energy is invalid")
    return Visits(arrival_s, departure_s, wanted_kwh)
