"""The bills of the years in which the PV gives less than when it was new.

A side is simulated with its full output, with the least that it has in the project, and halfway between.
Each year's bill lies on the parabola through these three.

Net metering puts a kink into the bill where export falls below import, and the parabola rounds it off.
"""

from collections.abc import Mapping

import numpy as np

from v2hsim.core.timeline import Floats
from v2hsim.economics.inventory import BILL, Bill
from v2hsim.scenario.schema import Scenario

_HALFWAY, _END = "half_declined_", "declined_"
"""What stands before the keys of `BILL` in the KPIs of the two further simulations."""


def output_shares(side: Scenario, project_years: int) -> Floats:
    """Return the PV's output in each year of the project, as a share of a new plant's."""
    pv = side.economics.pv
    return np.power(1 - pv.decline_rate, np.arange(project_years) % pv.life_years)


def stages(side: Scenario, project_years: int) -> dict[str, float]:
    """Return the shares of the output to simulate, by the prefix of their KPIs. Empty without a decline."""
    least = float(output_shares(side, project_years).min())
    return {_HALFWAY: (1 + least) / 2, _END: least} if least < 1 and side.pv.size_kwp else {}


def yearly_bills(side: Scenario, project_years: int, kpis: Mapping[str, float], prefix: str) -> list[Bill]:
    """Return the bill of each year, or none if all are like the first. The side's KPIs have `prefix`."""
    if not stages(side, project_years):
        return []
    lost = 1 - output_shares(side, project_years)
    way = lost / lost.max()
    weights = {"": (1 - way) * (1 - 2 * way), _HALFWAY: 4 * way * (1 - way), _END: way * (2 * way - 1)}
    keys = [key for key in BILL if prefix + _END + key in kpis]
    simulated = np.array([[kpis[prefix + stage + key] for key in keys] for stage in weights])
    bills = np.column_stack(list(weights.values())) @ simulated / kpis["simulated_years"]
    return [dict(zip(keys, bill, strict=True)) for bill in bills.tolist()]
