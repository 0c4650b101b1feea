"""The functions that look at files or make them, without simulating."""

from pathlib import Path
from typing import Any

import pandas as pd

from v2hsim.api.notebook import progress_in_notebook
from v2hsim.api.results import Results
from v2hsim.core.errors import InputError, suggestion
from v2hsim.core.files import reserved, write_whole
from v2hsim.core.timeline import Period
from v2hsim.inputs import readers
from v2hsim.inputs.profiles import generated_profiles
from v2hsim.inputs.synthetic.trips import generate_trips, trips_frame, write_profiles
from v2hsim.scenario.schema import Scenario
from v2hsim.scenario.template import full_template, short_template


def open_results(path: str | Path) -> Results:
    """Read a results file.

    Parameters
    ----------
    path : str or Path
        A file that `out` or `--out` wrote.

    Returns
    -------
    Results
        What `v2hsim show` prints is its `summary`.

    Examples
    --------
    >>> v2hsim.open_results("sizes.h5").runs
    """
    from v2hsim.results.stored import read_study

    return Results(read_study(path))


def init(path: str | Path = "scenario.toml", *, all_keys: bool = False, overwrite: bool = False) -> Path:
    """Write a commented scenario to start from, as `v2hsim init` does.

    Parameters
    ----------
    path : str or Path
    all_keys : bool
        Whether to list every key, and not only the common ones.
    overwrite : bool
        Whether to replace a file that exists.

    Returns
    -------
    Path
        Where the file is.

    Examples
    --------
    >>> v2hsim.read_scenario(v2hsim.init("house.toml"))
    """
    text = full_template() if all_keys else short_template()
    with reserved(path, overwrite) as path:
        return write_whole(path, lambda draft: draft.write_text(text, encoding="utf-8"))


def inspect(
    source: readers.Source,
    kind: str,
    *,
    column: str | int | None = None,
    unit: str | None = None,
    timezone: str | None = None,
    label: str | None = None,
    cumulative: bool | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    start: str | None = None,
    step_s: int | None = None,
    max_gap_share: float | None = None,
    site_timezone: str | None = None,
) -> dict[str, Any]:
    """Tell what an input holds and how it is understood, as `v2hsim inspect --json` does.

    Parameters
    ----------
    source : str, Path, list of them, Series or DataFrame
        The files of a list, or of a pattern with * or ?, are joined.
    kind : {"load", "pv", "weather", "mobility", "prices", "schedule", "space_heat", "hot_water", "visitors"}
    column, unit, timezone, label, cumulative, date_order, decimal, encoding, sheet, start, step_s : optional
        What cannot be told from the contents. Each is the scenario key of that name in `[inputs.load]`.
    max_gap_share : float, optional
        The largest share of the period that may be missing.
    site_timezone : str, optional
        As the scenario key `site.timezone`. Default: Europe/Berlin.

    Returns
    -------
    dict
        The period, the totals, and the column, unit and time zone that were read. `assumed` lists the
        settings that the file leaves open. `choices` has other values by setting, after the one in use.

    Raises
    ------
    InputError
        If the file is damaged or ambiguous. Its `setting` and `candidates` say what would help.

    Examples
    --------
    >>> v2hsim.inspect("load.csv", "load", unit="W")["energy_kwh"]
    """
    with progress_in_notebook():
        return _examine(**locals()).report


def read_input(
    source: readers.Source,
    kind: str,
    *,
    column: str | int | None = None,
    unit: str | None = None,
    timezone: str | None = None,
    label: str | None = None,
    cumulative: bool | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    start: str | None = None,
    step_s: int | None = None,
    max_gap_share: float | None = None,
    site_timezone: str | None = None,
) -> pd.DataFrame:
    """Read an input file into a table in the plain format, which is accepted wherever files are.

    Parameters
    ----------
    source, kind
        The file, and what it holds. These and the keywords are those of `inspect`.

    Returns
    -------
    DataFrame
        A series has the index `time`, the start of each interval, and columns such as `load_w`. Its gaps are
        NaN. Trips and visitors have a row each. `attrs` holds what `inspect` returns.

    Examples
    --------
    >>> load = v2hsim.read_input("load.csv", "load")
    >>> load.resample("1h").mean(), load.attrs["energy_kwh"]
    """
    with progress_in_notebook():
        found = _examine(**locals())
        frame = found.frame()
    frame.attrs = found.report
    return frame


def _examine(
    source: readers.Source, kind: str, site_timezone: str | None, **given: Any
) -> readers.Inspection:
    if kind not in readers.INSPECTED_KINDS:
        raise InputError(
            f"There is no kind of input {kind!r}. {suggestion(str(kind), readers.INSPECTED_KINDS)}"
        )
    table = "mobility" if kind == "visitors" else kind
    keys = {f"inputs.{table}.{name}": value for name, value in given.items()} | {
        "site.timezone": site_timezone
    }
    scenario = Scenario().with_settings({key: value for key, value in keys.items() if value is not None})
    return readers.examine(source, kind, getattr(scenario.inputs, table), scenario.site.timezone)


def generate_profiles(
    household: str = "family",
    count: int = 1,
    *,
    seed: int = 0,
    year: int = 2025,
    annual_km: float | None = None,
    duty: str | None = None,
    timezone: str | None = None,
    out: str | Path | None = None,
    overwrite: bool = False,
) -> dict[str, pd.DataFrame]:
    """Generate a year of synthetic trips for each of `count` households, by name, as `mobility` takes them.

    Parameters
    ----------
    household : {"family", "retiree"}
    count, seed, year : int
        The same seed gives the same profiles, whatever their number.
    annual_km : float, optional
        The distance of every profile. By default it varies by household.
    duty : {"delivery", "urban", "regional", "long-haul"}, optional
        A van's or lorry's tours, in place of a household's trips.
    timezone : str, optional
        The zone whose clock the households live by. Default: Europe/Berlin.
    out : str or Path, optional
        A folder that also gets a file for each, as from `v2hsim profiles generate`.
    overwrite : bool
        Whether to replace files of the same names there.

    Returns
    -------
    dict of DataFrame

    Examples
    --------
    >>> v2hsim.generate_profiles("retiree", count=2, seed=1)["retiree_001"]
    """
    mobility = {"household": household, "annual_km": annual_km, "duty": duty}
    site = {"site.timezone": timezone} if timezone else {}
    scenario = Scenario().with_settings({"mobility": mobility, "inputs.seed": seed, **site})
    period = Period.of_year(year, scenario.site.timezone)
    if out is not None:
        write_profiles(scenario.mobility, period, Path(out), count=count, seed=seed, overwrite=overwrite)
    frames = {}
    for profile in generated_profiles([duty or household], count):
        trips = generate_trips(scenario.mobility, period, seed=seed, index=profile.number)
        frames[profile.name] = trips_frame(trips, period.timezone)
    return frames
