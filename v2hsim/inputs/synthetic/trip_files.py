"""Write synthetic trip profiles as CSV files."""

from pathlib import Path

import pandas as pd

from v2hsim.core.errors import InputError
from v2hsim.core.timeline import Period
from v2hsim.inputs.synthetic.trips import generate_trips, trips_frame
from v2hsim.scenario.mobility import Mobility


def write_profiles(
    settings: Mobility, period: Period, folder: Path, *, count: int, seed: int, overwrite: bool = False
) -> list[Path]:
    """Write `count` files named like family_001.csv. Without `overwrite`, write none if one exists."""
    paths = [folder / f"{settings.duty or settings.household}_{index + 1:03}.csv" for index in range(count)]
    try:
        if not overwrite and (taken := next(filter(Path.exists, paths), None)):
            raise InputError(f"{taken} exists. Choose another folder, or replace it with --overwrite.")
        folder.mkdir(parents=True, exist_ok=True)
        for index, path in enumerate(paths):
            frame = trips_frame(generate_trips(settings, period, seed=seed, index=index), period.timezone)
            for column in ("departure", "arrival"):
                frame[column] = frame[column].map(pd.Timestamp.isoformat)
            frame.to_csv(path, index=False, lineterminator="\n")
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}. Choose another folder.") from None
    return paths
