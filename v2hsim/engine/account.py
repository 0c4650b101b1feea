"""What a run leaves behind. KPIs, costs and figures read this and never the engine."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from v2hsim.core.timeline import WS_PER_KWH, Floats
from v2hsim.engine.ledger import COUNTS, Ledger, SupplyLedger

SUPPLY_ENTRIES = SupplyLedger.dtype.names or ()
_ENTRIES = (*SUPPLY_ENTRIES, *(Ledger.dtype.names or ()))
COLUMNS = tuple(name if name in COUNTS or name.endswith("_eur") else f"{name}_kwh" for name in _ENTRIES)
_UNITS = np.array([1.0 if name in COUNTS else WS_PER_KWH for name in _ENTRIES])


@dataclass(frozen=True, eq=False)
class Account:
    """A run's ledger by month, and its stored energies at the start and the end."""

    monthly: Floats
    """A row for each calendar month that the period touches, and a column for each of `COLUMNS`."""
    vehicle_start_kwh: float
    vehicle_end_kwh: float
    battery_start_kwh: float
    battery_end_kwh: float
    peak_import_kw: float = 0.0
    years: float = 1.0
    """The length of the period."""
    varying: tuple[bool, bool] = (False, False)
    """Whether the ledger has priced the import, and the export."""
    parties: Any = None
    """For a fleet: a DataFrame with each party's own totals."""
    stays: Any = None
    """For a fleet: a DataFrame with a row for each stay."""

    @cached_property
    def totals(self) -> dict[str, float]:
        return dict(zip(COLUMNS, self.monthly.sum(axis=0).tolist(), strict=True))


def in_kwh(supply_sums: Floats, ledgers: np.ndarray) -> Floats:
    """The engine's monthly records as `Account.monthly`."""
    sums = np.ascontiguousarray(ledgers).view(float).reshape(len(ledgers), -1)
    monthly = np.hstack([supply_sums, sums]) / _UNITS
    # The supply knows what the inverter could deliver, and only the run knows what it did.
    monthly[:, COLUMNS.index("pv_ac_kwh")] -= monthly[:, COLUMNS.index("loss_curtailment_kwh")]
    return monthly
