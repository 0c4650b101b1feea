"""Which candidate of `v2hsim size` its answer names, and the runs behind it."""

from v2hsim.results.hints import DataFrame, RunResult, Series, StudyResult

SIZES = ("pv.peak_power_kwp", "battery.capacity_kwh", "wallbox.charge_w")
MACHINES = ("electrolyser.rating_w", "fuel_cell.rating_w")
TANK, BALANCE = "hydrogen_tank.capacity_kg", "hydrogen_balance_kg"
FLEET_FAULTS = ["unsupplied_trips", "overload_kw"]


def fails_fleet(candidate: Series) -> bool:
    return any(candidate.get(key) for key in FLEET_FAULTS)


def named(table: DataFrame) -> Series:
    """The candidate that the answer names: the best, or else the nearest in supply, hydrogen and autarky."""
    if table["feasible"].any():
        return table.iloc[0]
    for key in table.filter(FLEET_FAULTS):
        table = table[table[key] == table[key].min()]
    if fails_fleet(table.iloc[0]):
        return table.iloc[0]
    balanced = table[table[BALANCE] >= 0] if BALANCE in table else table
    return table.loc[(balanced if len(balanced) else table)["autarky"].fillna(0).idxmax()]


def runs_of(result: StudyResult, candidate: Series) -> list[RunResult]:
    first, varied = result.run(int(candidate["run"])), result.details["varied"]
    return [run for run in result.runs if all(run.labels[key] == first.labels[key] for key in varied)]
