"""The strategy `optimum`: a lower bound on the cost, with perfect foresight.

intervals    the period in quarters of an hour, cut at trips and changes of price
linear       variables and constraints by name
bill         the grid connection and the tariff as such
stores       best efficiencies and power limits
vehicles     the vehicles and their charge points as such
programme    the linear programme over them, and what it relaxes
solved_run   its solution as a ledger and as series
fleet_tables and as a fleet's tables
"""

from collections.abc import Iterator
from typing import Any

from v2hsim.engine.control.strategy import Strategy
from v2hsim.tariff import TariffSettings


def _solve(case: Any) -> Any:
    # SciPy takes long to import.
    from v2hsim.engine.control.optimum.solved_run import SolvedRun

    return SolvedRun(case)


def _tariff_caveats(tariff: TariffSettings, prices_vary: bool) -> Iterator[str]:
    if tariff.net_metering != "none" and (
        prices_vary or tariff.export_eur_per_kwh > tariff.import_eur_per_kwh
    ):
        yield "With net metering at these prices the bill is not linear, so optimum is no strict bound."


OPTIMUM = Strategy(
    "optimum",
    "the whole future is known, which gives a bound on the cost that no real control reaches.",
    solver=_solve,
    caveat="optimum is a bound, with perfect foresight and fewer losses. No real control reaches it.",
    tariff_caveats=_tariff_caveats,
)
