"""The functions that look at files or make them, without simulating."""

from pathlib import Path
from typing import Any

import pandas as pd

from v2hsim.api.results import Results
from v2hsim.core.timeline import Period
from v2hsim.inputs import readers
from v2hsim.inputs.profiles import generated_profiles
from v2hsim.inputs.synthetic.trips import generate_trips, trips_frame
from v2hsim.scenario.schema import Scenario, check_key


def open_results(path: str | Path) -> Results:
    """The runs in a results file."""
    from v2hsim.results.file_reader import read_study

    return Results(read_study(path))


def inspect(source: readers.Source, kind: readers.Kind, **settings: Any) -> dict[str, Any]:
    """What is understood of an input. `settings` are the keys of `[inputs.load]`, such as `unit="kW"`."""
    scenario = Scenario().with_settings({f"inputs.{kind}.{name}": value for name, value in settings.items()})
    check_key(f"inputs.{kind}.file")
    return readers.inspect_file(source, kind, getattr(scenario.inputs, kind), scenario.site.timezone)


def generate_profiles(
    household: str = "family",
    count: int = 1,
    *,
    seed: int = 0,
    year: int = 2025,
    annual_km: float | None = None,
) -> dict[str, pd.DataFrame]:
    """Synthetic trips by name, as `v2hsim profiles generate` writes them and `batch` takes them."""
    mobility = {"household": household, "annual_km": annual_km}
    scenario = Scenario().with_settings({"mobility": mobility, "inputs.seed": seed})
    period = Period.of_year(year, scenario.site.timezone)
    return {
        profile.name: trips_frame(
            generate_trips(scenario.mobility, period, seed=seed, index=profile.number), period.timezone
        )
        for profile in generated_profiles([household], count)
    }
