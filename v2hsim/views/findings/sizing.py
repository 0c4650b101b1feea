"""What `v2hsim size` found."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from v2hsim.economics.comparison import Comparison
from v2hsim.results.investment import comparison_of
from v2hsim.results.outcome import StudyResult, as_text, describe
from v2hsim.views.findings.economics import NOTABLE_EUR, caveats, worth
from v2hsim.views.findings.wording import euros

_OF_A_CANDIDATE = ["investment_eur", "net_present_cost_eur", "net_present_value_eur", "autarky"]
_SIZES = ("pv.peak_power_kwp", "battery.capacity_kwh", "wallbox.charge_w")
_SHORT_NAMES = {
    "pv.peak_power_kwp": "PV, kWp",
    "battery.capacity_kwh": "battery, kWh",
    "battery.reserve_kwh": "reserve, kWh",
    "grid.peak_limit_w": "peak limit, W",
    "wallbox.charge_w": "wallbox, W",
}
_BEST = 5
_MOST_ON_FRONT = 12


def summary(study: StudyResult) -> pd.DataFrame:
    """The means of each candidate: those that reach the least autarky first, and then by cost."""
    varied, least = study.details["varied"], study.details["min_autarky"]
    figures = [*_OF_A_CANDIDATE, "peak_import_kw", "co2_kg"]
    names = [describe({key: run.labels[key] for key in varied}) for run in study.runs]
    groups = study.table.reset_index().groupby(np.array(names), sort=False)
    table = groups[["run", *varied]].first(skipna=False).join(groups[figures].mean())
    table = table.sort_values(["net_present_cost_eur", "autarky"], ascending=[True, False])
    autarky = table["autarky"].fillna(0.0)
    table["feasible"] = least is None or autarky >= least
    table["on_front"] = autarky > autarky.cummax().shift(fill_value=-np.inf)
    return table.sort_values("feasible", ascending=False, kind="stable").reset_index(drop=True)


def front(table: pd.DataFrame) -> pd.DataFrame:
    """The candidates that no cheaper one matches in autarky, the cheapest first."""
    return table[table["on_front"]].sort_values("net_present_cost_eur")


def tables(study: StudyResult) -> Iterator[tuple[str, pd.DataFrame]]:
    table, scenario = summary(study), study.runs[0].scenario
    peak = ["peak_import_kw"] if scenario.tariff.demand_eur_per_kw else []
    columns = ["run", *study.details["chosen"], *_OF_A_CANDIDATE, *peak]
    if table["feasible"].any():
        yield "The best", table.loc[table["feasible"], columns].head(_BEST).rename(columns=_SHORT_NAMES)
    whole = front(table)
    shown = np.linspace(0, len(whole) - 1, min(len(whole), _MOST_ON_FRONT)).round().astype(int)
    count = f", {len(shown)} of {len(whole)}" if len(shown) < len(whole) else ""
    yield f"The front of cost against autarky{count}", whole.iloc[shown][columns].rename(columns=_SHORT_NAMES)


def answer(study: StudyResult) -> list[str]:
    table, least = summary(study), study.details["min_autarky"]
    best = table.iloc[0] if table["feasible"].any() else table.loc[table["autarky"].fillna(0).idxmax()]
    run = study.run(int(best["run"]))
    comparison = comparison_of(study, [each for each in study.runs if each.scenario == run.scenario])
    system = _described(comparison, best, study.details["chosen"])
    autarky = "" if pd.isna(best["autarky"]) else f", at {best['autarky'] * 100:z.1f} % autarky"
    years = comparison.system.terms.project_years
    cost = f"Its net present cost over {years} years is {euros(best['net_present_cost_eur'])}{autarky}."
    if not best["feasible"]:
        verdict = f"None of the {len(table)} candidates reaches {least * 100:g} % autarky."
        return [verdict, f"The nearest is: {system}.", cost, "Try larger sizes with --vary.", *caveats(study)]
    condition = "" if least is None else f" with at least {least * 100:g} % autarky"
    gain = [worth(comparison)] if abs(best["net_present_value_eur"]) > NOTABLE_EUR else []
    verdict = f"The cheapest system{condition} is: {system}."
    return [verdict, cost, *gain, *_edges(table, study.details["chosen"]), *caveats(study)]


def _described(comparison: Comparison, candidate: pd.Series, chosen: list[str]) -> str:
    """The devices, and whatever else was chosen that their names do not tell."""
    names = [each.name for each in comparison.system.investments] or ["no PV and no battery"]
    keys = [key for key in chosen if key not in _SIZES and pd.notna([candidate[key]]).all()]
    keys = [key for key in keys if key != "battery.reserve_kwh" or candidate[key] > 0]
    return "; ".join([*names, *(f"{key}={as_text(candidate[key])}" for key in keys)])


def _edges(table: pd.DataFrame, chosen: list[str]) -> Iterator[str]:
    """A best size at the end of its range may only be the best that was tried."""
    for key in _SIZES:
        if key in chosen and table[key].nunique() > 1:
            value = table[key].iloc[0]
            if value == table[key].max() or value == table[key].min() > 0:
                yield f"{key}={as_text(value)} is at the end of the range tried. --vary sets another."
