"""The table of runs that users get, and may add columns to."""

import pandas as pd

from v2hsim.results.outcome import StudyResult


class RunTable:
    """Keeps the columns that the user adds to a copy of the study's table. Other edits are not kept."""

    def __init__(self, study: StudyResult, added: pd.DataFrame | None = None) -> None:
        self._study, self._added = study, added
        self._copy: pd.DataFrame | None = None

    def frame(self) -> pd.DataFrame:
        """Return the table with the added columns: the same object as before, unless that was edited."""
        own, added = self._study.table, self.added()
        if self._copy is None or not self._copy.drop(columns=added.columns, errors="ignore").equals(own):
            self._copy = pd.concat([own, added], axis=1).copy()
        return self._copy

    def added(self) -> pd.DataFrame:
        """Return the added columns, with a row for each run."""
        own = self._study.table
        # Under any other index, it is no longer known which run a row is.
        if self._copy is not None and self._copy.index.name == "run" and self._copy.index.is_unique:
            self._added = self._copy.drop(columns=own.columns, errors="ignore").reindex(own.index)
        elif self._copy is not None:
            self._copy = None
        return own[[]] if self._added is None else self._added

    def of(self, chosen: StudyResult, numbers: list[int]) -> "RunTable":
        """Return the table of `chosen`, which holds the runs with these numbers."""
        return RunTable(chosen, self.added().iloc[numbers].set_axis(chosen.table.index))
