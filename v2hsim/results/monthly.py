"""The ledgers of all runs of a study as one table."""

import numpy as np
import pandas as pd

from v2hsim.engine.account import COLUMNS
from v2hsim.results.outcome import StudyResult


def monthly_table(study: StudyResult) -> pd.DataFrame:
    """A row for each run and calendar month, with its flows and losses."""
    periods = [run.inputs.period for run in study.runs]
    months = {period: period.months.strftime("%Y-%m") for period in set(periods)}
    table = pd.DataFrame(np.vstack([run.account.monthly for run in study.runs]), columns=list(COLUMNS))
    table.insert(0, "month", np.concatenate([months[period] for period in periods]))
    table.insert(0, "run", np.repeat(range(len(periods)), [len(months[period]) for period in periods]))
    return table
