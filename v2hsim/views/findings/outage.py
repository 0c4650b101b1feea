"""What `v2hsim outage` found."""

import pandas as pd

from v2hsim.outage.durations import LENGTHS_H, PERCENTILES, WITH_PV, WITHOUT_PV, kept_range_km
from v2hsim.results.outcome import RunResult, StudyResult
from v2hsim.views.findings.wording import percent

CASES = {"with PV": WITH_PV, "without PV": WITHOUT_PV}
_COLUMNS = [
    *(f"bridged_{length}h_share" for length in LENGTHS_H),
    *(f"bridged_p{percentile}_h" for percentile in PERCENTILES),
    "overload_share",
]


def summary(study: StudyResult) -> pd.DataFrame:
    return pd.DataFrame(
        {"supply": name, **{key: study.table[prefix + key].mean() for key in _COLUMNS}}
        for name, prefix in CASES.items()
    )


def tiles(study: StudyResult) -> pd.DataFrame:
    return summary(study).head(1).filter(like="h_share")


def answer(study: StudyResult) -> list[str]:
    run, (with_pv, without_pv) = study.runs[0], summary(study).to_dict("records")
    lengths = f"{', '.join(map(str, LENGTHS_H[:-1]))} and {LENGTHS_H[-1]} hours"
    sentences = [f"Of outages of {lengths}, the house bridges {_shares(with_pv)}."]
    if run.kpis["pv_dc_kwh"]:
        sentences.append(f"If PV cannot run without the grid, it bridges {_shares(without_pv)}.")
    if (overload := with_pv["overload_share"]) >= 0.05:
        sentences.append(
            f"{percent(overload)} of all outages end on a load above the converters' ratings "
            "(see outage.load_limit_w)."
        )
    return [*sentences, f"{assumed(run)} The keys in [outage] change that."]


def assumed(run: RunResult) -> str:
    """The load that is supplied, and what the car does."""
    settings = run.scenario.outage
    load = "the full load" if settings.load_share == 1 else f"{settings.load_share * 100:g} % of the load"
    load += f", up to {settings.load_limit_w:g} W" if settings.load_limit_w else ""
    if run.inputs.trips is None:
        return f"This is for {load}."
    if not run.scenario.wallbox.discharge_w:
        return f"This is for {load}. The wallbox cannot discharge, so the car is of no help."
    does = "stays once it is at home" if settings.car == "stays" else "makes all its trips"
    return f"This is for {load}. The car {does}, and keeps {kept_range_km(run.scenario):g} km of range."


def _shares(row: dict[str, float]) -> str:
    *first, last = (percent(row[f"bridged_{length}h_share"]) for length in LENGTHS_H)
    return f"{', '.join(first)} and {last}"
