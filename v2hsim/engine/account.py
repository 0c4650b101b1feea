"""The ledger of a finished run. KPIs, costs and plots read this, and never the engine."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from v2hsim.core.device import COUNT
from v2hsim.core.records import parts_of
from v2hsim.core.schedule import Schedule
from v2hsim.core.stores import WatchedStore
from v2hsim.core.timeline import WS_PER_KWH, Floats, Period
from v2hsim.devices import ENTRIES, SUPPLY_ENTRIES
from v2hsim.engine.case import Case
from v2hsim.grid import QUARTER_S

COLUMNS = tuple(entry.column for entry in ENTRIES)
_PLACES = {entry.name: place for place, entry in enumerate(ENTRIES)}
_UNITS = np.array([1.0 if entry.kind == COUNT else WS_PER_KWH for entry in ENTRIES])


class Swing(NamedTuple):
    """A store's net change over the period and its extremes, all relative to its start."""

    change: float
    lowest: float
    highest: float


@dataclass(frozen=True, eq=False)
class Account:
    """A run's ledger by month, and its stored energies at the start and the end."""

    monthly: Floats
    """A row for each calendar month that the period touches, and a column for each of `COLUMNS`."""
    start_kwh: Mapping[str, float]
    """By the name of each store that the site has."""
    end_kwh: Mapping[str, float]
    monthly_peaks_kw: Floats
    """The highest mean import of a quarter of an hour, in each row of `monthly`."""
    billed_kw_years: float
    """The sum over the billing years of each one's peak, times its length in years."""
    varying: tuple[bool, bool]
    """Whether the ledger has priced the import, and the export."""
    period: Period
    swings_kwh: Mapping[str, Swing] = field(default_factory=dict)
    """Of each watched store. For one with a cyclic start, it is that of the run without limits."""
    by_vehicle: Any = None
    """If stays were logged: a DataFrame with the totals of each vehicle, by its name."""
    stays: Any = None
    """If stays were logged: a DataFrame with a row for each."""
    decisions: Schedule | None = None
    """Those of the user's controller."""

    @cached_property
    def totals(self) -> dict[str, float]:
        return dict(zip(COLUMNS, self.monthly.sum(axis=0).tolist(), strict=True))

    @property
    def peak_import_kw(self) -> float:
        return float(self.monthly_peaks_kw.max())

    @property
    def days(self) -> float:
        return self.period.days


class Peaks:
    """The most energy that each of some runs imported in a quarter of an hour, by month and billing year."""

    def __init__(self, period: Period, runs: int = 1) -> None:
        self._period = period
        self.by_month_ws = np.zeros((len(period.month_edges_s) - 1, runs))
        self.by_year_ws = np.zeros((len(period.billing_years), runs))

    def note(self, times_s: Any, imported_ws: np.ndarray) -> None:
        """Count the import of the quarters at one or several times. The last axis is that of the runs."""
        np.maximum.at(self.by_month_ws, self._period.month_at(times_s), imported_ws)
        np.maximum.at(self.by_year_ws, self._period.year_at(times_s), imported_ws)

    def read(self, meters: np.ndarray, now_s: int) -> None:
        """If a month or a billing year ends at `now_s`, count the peaks of the meters and reset them."""
        if now_s in self._period.billing_edges_s:
            self.note(now_s - 1, meters["peak_ws"])
            meters["peak_ws"] = 0.0


def account_of(
    case: Case,
    monthly: Floats,
    end_levels_ws: Sequence[float],
    peaks: Peaks,
    site: np.ndarray | None = None,
    run: int = 0,
) -> Account:
    """Return a case's account. Levels are ordered as `case.start_levels_ws`, and `run` indexes `peaks`."""
    peaks_kw, years = peaks.by_year_ws[:, run] / QUARTER_S / 1000, case.supply.period.billing_years
    starts_ws, (imported, exported) = case.start_levels_ws, case.supply.prices
    return Account(
        monthly,
        start_kwh={name: level_ws / WS_PER_KWH for name, level_ws in starts_ws.items()},
        end_kwh={name: float(ws) / WS_PER_KWH for name, ws in zip(starts_ws, end_levels_ws, strict=True)},
        monthly_peaks_kw=peaks.by_month_ws[:, run] / QUARTER_S / 1000,
        billed_kw_years=float(peaks_kw @ [year.years for year in years]),
        varying=(imported is not None, exported is not None),
        period=case.supply.period,
        swings_kwh={} if site is None else _swings_kwh(case, site),
    )


def _swings_kwh(case: Case, site: np.ndarray) -> dict[str, Swing]:
    """Return the swing of each watched store in kWh. `site` is an array of one record, at the end."""
    swings = {}
    for device in (device for device in case.layout.devices if device.record):
        for kind, watched in zip(device.stores, parts_of(site[device.name], WatchedStore), strict=False):
            levels_ws = watched["store"]["level_ws"], watched["lowest_ws"], watched["highest_ws"]
            start_ws = case.start_levels_ws[kind.name]
            swings[kind.name] = Swing(*((each.item() - start_ws) / WS_PER_KWH for each in levels_ws))
    return swings


def ledger_table(ledgers: np.ndarray, supply_sums: Any = 0.0) -> Floats:
    """Return the sums of ledger records, a row for each along the first axis, in the units of `COLUMNS`."""
    names = ledgers.dtype.names or ()
    sums = np.ascontiguousarray(ledgers).view(float).reshape(len(ledgers), -1, len(names)).sum(axis=1)
    table = np.zeros((len(ledgers), len(ENTRIES)))
    table[:, : len(SUPPLY_ENTRIES)] = supply_sums
    table[:, [_PLACES[name] for name in names]] = sums
    table /= _UNITS
    # The supply knows what the inverter could deliver, and only the run knows what it did.
    table[:, _PLACES["pv_ac"]] -= table[:, _PLACES["loss_curtailment"]]
    return table
