"""What `v2hsim peak` found."""

import pandas as pd

from v2hsim.results.outcome import StudyResult
from v2hsim.views.findings.wording import span

_COLUMNS = [
    "profile",
    "peak_limit_w",
    "peak_import_kw",
    "unshaved_peak_import_kw",
    "demand_saving_eur",
    "saving_vs_unshaved_eur",
]


def summary(study: StudyResult) -> pd.DataFrame:
    return study.table[_COLUMNS]


def tiles(study: StudyResult) -> pd.DataFrame:
    return study.table[_COLUMNS[1:]].agg(["min", "max"])


def answer(study: StudyResult) -> list[str]:
    table = study.table

    def over_profiles(key: str, decimals: int = 0) -> str:
        return span(table[key].agg(["min", "max"]), decimals)

    sentences = [
        f"The lowest limit that holds is {over_profiles('peak_limit_w')} W. With no limit and no reserve, "
        f"the highest quarter of an hour is {over_profiles('unshaved_peak_import_kw', 2)} kW."
    ]
    if study.runs[0].scenario.tariff.demand_eur_per_kw:
        sentences.append(
            f"That saves {over_profiles('demand_saving_eur')} € of demand charge. The whole bill changes by "
            f"{span(-table['saving_vs_unshaved_eur'].agg(['min', 'max']), 0, '+')} €."
        )
    else:
        sentences.append("To see what that saves, set tariff.demand_eur_per_kw.")
    if len(table) == 1:
        sentences += [
            f"A limit of {found['limit_w']} W does not hold, yet its peak is only {found['peak_kw']:.2f} kW."
            for found in study.details["lower_peaks"].values()
        ]
    if table["emergency_charge_kwh"].any() and study.runs[0].scenario.grid.import_limit_w is None:
        sentences.append("The car's emergency charging ignores the limit. grid.import_limit_w throttles it.")
    return sentences
