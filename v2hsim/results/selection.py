"""Some of a study's runs, as a result of their own."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from v2hsim.core.errors import InputError
from v2hsim.results.outcome import StudyResult


class Selection(StudyResult):
    """The runs of `whole` that have these numbers, counted from 0 again."""

    def __init__(self, whole: StudyResult, numbers: Sequence[int]) -> None:
        self.whole, self.numbers = whole, list(numbers)
        runs = [whole.runs[number] for number in numbers]
        super().__init__(whole.kind, runs, details=whole.details, request=whole.request)

    __setattr__ = object.__setattr__
    is_selection = True

    def input_files(self) -> Iterator[Path]:
        return self.whole.input_files()

    def interpreting(self) -> AbstractContextManager[None]:
        return self.whole.interpreting()

    @property
    def currency(self) -> str:
        return self.whole.currency

    @cached_property
    def table(self) -> pd.DataFrame:
        return self.whole.table.iloc[self.numbers].reset_index(drop=True).rename_axis("run")

    def monthly(self) -> pd.DataFrame:
        chosen = pd.DataFrame({"run": range(len(self.numbers)), "in_whole": self.numbers}, dtype=np.int64)
        months = self.whole.monthly().rename(columns={"run": "in_whole"})
        return chosen.merge(months, how="left", on="in_whole").drop(columns="in_whole")


def select(study: StudyResult, numbers: Sequence[int]) -> StudyResult:
    """Return the result of the runs with these numbers. All of them, in their order, are the study itself."""
    if isinstance(study, Selection):
        return select(study.whole, [study.numbers[number] for number in numbers])
    return study if list(numbers) == list(range(len(study.runs))) else Selection(study, numbers)


def place_of(study: StudyResult, number: int) -> tuple[StudyResult, int]:
    """Return the whole study that a run is from, and its number there."""
    return (study.whole, study.numbers[number]) if isinstance(study, Selection) else (study, number)


def chosen_numbers(choice: Any, count: int) -> list[int]:
    """Return the numbers that a slice, a mask or a list of numbers picks from `count` runs."""
    if isinstance(choice, slice):
        return list(range(count)[choice])
    if (
        isinstance(choice, tuple)
        or not pd.api.types.is_list_like(choice, allow_sets=False)
        or np.ndim(choice) != 1
    ):
        raise TypeError(
            "Runs are chosen by a number, a slice, a list of numbers or a mask, not by a "
            f"{type(choice).__name__}. The columns are in results.runs."
        )
    values = pd.Series(choice) if len(choice) else pd.Series([], dtype=int)
    content = pd.api.types.infer_dtype(values, skipna=True)
    if content == "boolean":
        if len(values) != count or set(values.index) != set(range(count)):
            raise InputError(
                f"The mask must have one value for each of the runs 0 to {count - 1}. Make it from the "
                "`runs` of the same results."
            )
        # A Series counts by its index, as it does in pandas, so that the table may have been sorted.
        return np.flatnonzero(values.sort_index().astype("boolean").fillna(False)).tolist()
    if content != "integer" or values.isna().any():
        raise TypeError("A list that chooses runs holds either whole numbers, or True and False.")
    if len(outside := values[(values < -count) | (values >= count)]):
        raise IndexError(f"There is no run {outside.iloc[0]}. Choose from 0 to {count - 1}.")
    return [int(number) % count for number in values]
