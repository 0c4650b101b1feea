"""What a sweep found for each group of profiles."""

import pandas as pd

from v2hsim.core.language import tr
from v2hsim.results import groups
from v2hsim.results.outcome import StudyResult
from v2hsim.results.summary import describe
from v2hsim.views.wording import money, percent


def by_group(result: StudyResult, summary: pd.DataFrame, by: str) -> list[str]:
    """Say which group saves the most, and for each group how far the varied keys move its means."""
    if result.days.max() > 1.01 * result.days.min():
        return [tr("The runs cover periods of different lengths, so their costs cannot be compared.")]
    keys = groups.other_keys(result, by)
    parts = {groups.name_of(by, str(name)): rows for name, rows in summary.groupby(by, sort=False)}
    return [_ranking(result, parts), *(_of_group(result, *part, keys) for part in parts.items())]


def _ranking(result: StudyResult, parts: dict[str, pd.DataFrame]) -> str:
    if len(parts) == 1:
        return tr("All profiles are in one group: {group}.", group=next(iter(parts)))
    savings = pd.Series({name: rows["saving_eur"].mean() for name, rows in parts.items()}).sort_values()
    least, most = (money(amount, result.currency) for amount in savings.iloc[[0, -1]])
    if least == most:
        return tr("The mean saving is the same in all groups: {amount}.", amount=most)
    return tr(
        "The mean saving is highest in the group “{first}”, {most}, and lowest in “{last}”, {least}.",
        first=savings.index[-1],
        most=most,
        last=savings.index[0],
        least=least,
    )


def _of_group(result: StudyResult, name: str, rows: pd.DataFrame, keys: list[str]) -> str:
    low, high = (rows.loc[row] for row in (rows["saving_eur"].idxmin(), rows["saving_eur"].idxmax()))
    least, most = (money(row["saving_eur"], result.currency) for row in (low, high))
    if least == most:
        saving = tr("{group}: the mean saving is {amount}.", group=name, amount=most)
    else:
        first, last = (describe({key: row[key] for key in keys}, result.currency) for row in (low, high))
        saving = tr(
            "{group}: the mean saving goes from {least} with {first} to {most} with {last}.",
            group=name,
            least=least,
            first=first,
            most=most,
            last=last,
        )
    if (autarky := rows["autarky"].dropna()).empty:
        return saving
    lowest, highest = percent(autarky.min()), percent(autarky.max())
    if lowest == highest:
        return saving + " " + tr("Its autarky is {share}.", share=lowest)
    return saving + " " + tr("Its autarky lies between {low} and {high}.", low=lowest, high=highest)
