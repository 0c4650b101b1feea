"""What `v2hsim ageing` found."""

import pandas as pd

from v2hsim.ageing.wear import MODELS
from v2hsim.results.outcome import StudyResult
from v2hsim.views.findings.wording import span

_STORES = {"vehicle": "car", "battery": "home battery"}
_COLUMNS = [
    "full_cycles",
    "mean_soc",
    *(f"{m}_{key}" for key in ("fade_share", "annual_wear_eur") for m in MODELS),
]


def summary(study: StudyResult) -> pd.DataFrame:
    """For each store: its figures, the baseline's, and the difference."""
    rows = []
    for store, own, extra in _stores(study):
        cases = {"scenario": own, "baseline": own - extra, "extra": extra}
        rows += [{"store": store, "case": case, **values} for case, values in cases.items()]
    return pd.DataFrame(rows, columns=["store", "case", *_COLUMNS])


def tiles(study: StudyResult) -> pd.DataFrame:
    return study.table.filter(regex="full_cycles").mean().to_frame().T


def answer(study: StudyResult) -> list[str]:
    settings = study.runs[0].scenario.ageing
    return _sentences(study, f"the strategy {settings.baseline}") or ["There is no car and no home battery."]


def aside(study: StudyResult) -> list[str]:
    """For the figures of an investment, if ageing was worked out with them."""
    sentences = _sentences(study, "the baseline") if "vehicle_full_cycles" in study.table else []
    return sentences and ["Ageing is not part of these sums.", *sentences]


def _sentences(study: StudyResult, baseline: str) -> list[str]:
    """Cycles and state of charge, which are certain, and then what the models make of them."""
    run, sentences = study.runs[0], []
    horizon = f"After {run.scenario.ageing.horizon_years:g} years like this period"
    for store, own, extra in _stores(study):
        cycles = f"The {store} makes {own['full_cycles']:.1f} full cycles"
        level = f"Its mean state of charge is {own['mean_soc'] * 100:.0f} %"
        lost = f"{horizon} it has lost {_over_models(own * 100, 'fade_share', 1)} % of its capacity"
        if extra.fillna(0).abs().max() < 1e-9:
            cost = _over_models(own, "annual_wear_eur", 0)
            sentences += [f"{cycles}. {level}.", f"{lost}, which is worth {cost} € a year."]
            continue
        more = "more" if extra["full_cycles"] >= 0 else "fewer"
        sentences += [
            f"{cycles}, {abs(extra['full_cycles']):.1f} {more} than with {baseline}. "
            f"{level}, against {(own - extra)['mean_soc'] * 100:.0f} %.",
            f"{lost}. The difference is {_over_models(extra * 100, 'fade_share', 1, '+')} points, "
            f"or {_over_models(extra, 'annual_wear_eur', 0, '+')} € a year.",
        ]
    return sentences and [
        *sentences,
        "The ranges span one LFP and one NMC cell model. Yours may lie outside.",
    ]


def _stores(study: StudyResult) -> list[tuple[str, pd.Series, pd.Series]]:
    """Each store that there is, with its figures and what is extra of them, as means of the profiles."""

    def means(prefix: str) -> pd.Series:
        return pd.Series({key: study.table[prefix + key].mean() for key in _COLUMNS})

    found = [(name, means(f"{store}_"), means(f"{store}_extra_")) for store, name in _STORES.items()]
    return [(name, own, extra) for name, own, extra in found if own.notna().any()]


def _over_models(figures: pd.Series, key: str, decimals: int, sign: str = "") -> str:
    return span((figures[f"{model}_{key}"] for model in MODELS), decimals, sign)
