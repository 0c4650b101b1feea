"""The generated load, and the built-in example's likeness to a measured house and roof."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from scripts import refinement
from scripts.refinement import YEAR
from v2hsim.core.errors import InputError
from v2hsim.core.timeline import DAY_S, Period, to_times
from v2hsim.inputs.reference_year import demandlib_file
from v2hsim.inputs.synthetic.household import PROFILES, _older_profile, _standard_profile, generate_load
from v2hsim.inputs.synthetic.refine import refine_pv


def as_series(signal):
    return pd.Series(signal.values, to_times(signal.times_s, YEAR.timezone))


@pytest.mark.parametrize("profile", PROFILES)
def test_each_calendar_year_has_its_energy(profile):
    leap_year, next_year = (Period.of_year(year, YEAR.timezone) for year in (2024, 2025))
    load = generate_load(Period(leap_year.start_s, next_year.end_s, YEAR.timezone), 3500, 1, profile)
    assert (load.start_s, load.end_s) == (leap_year.start_s, next_year.end_s)
    assert load.step_s == (60 if profile == "household" else 900)
    assert load.values.min() > 0
    series = as_series(load)
    assert list(series.groupby(series.index.year).sum() * load.step_s / 3.6e6) == pytest.approx([3500, 3500])


def test_part_of_a_year_is_cut_from_the_whole_and_covers_the_period():
    start_s = YEAR.start_s + 100 * DAY_S
    part = generate_load(Period(start_s + 17, start_s + DAY_S - 5, YEAR.timezone), 5010, 1)
    assert (part.start_s, part.end_s) == (start_s, start_s + DAY_S)
    assert np.array_equal(part.values, generate_load(YEAR, 5010, 1).values[100 * 1440 : 101 * 1440])


def test_houses_differ_by_the_day_but_share_the_seasons():
    first, second = (as_series(generate_load(YEAR, 5010, seed)) for seed in (1, 2))
    np.testing.assert_allclose(first.resample("MS").mean(), second.resample("MS").mean())
    assert first["2017-01"].mean() > 1.1 * first["2017-07"].mean()
    assert (first.resample("D").mean() / second.resample("D").mean()).std() > 0.2


def test_a_business_opens_by_the_clock_before_and_after_it_changes():
    load = as_series(generate_load(YEAR, 50_000, 0, "business"))
    assert np.array_equal(load["2017-03-22"], load["2017-03-29"])


@pytest.mark.parametrize(
    ("name", "total", "checksum"),
    [
        ("H25", 3992447.7421350037, 83.07378455568602),
        ("G25", 4085572.128, 199.9679796943027),
        ("L25", 4012511.58, -33.230760049926175),
    ],
)
def test_the_standard_profiles_are_those_that_demandlib_computes(name, total, checksum):
    """The figures are from the classes of demandlib 0.2.2. The checksum tells the order of the values."""
    times = pd.date_range("2024", "2025", freq="15min", tz="Europe/Berlin", inclusive="left")
    power_kw = _standard_profile(name, times)
    assert power_kw.sum() == pytest.approx(total, rel=1e-12)
    assert power_kw @ np.sin(np.arange(len(times))) == pytest.approx(checksum, abs=1e-7)


@pytest.mark.slow
def test_the_built_in_example_uses_nothing_deprecated_and_no_code_of_demandlib():
    """In a new process, since a warning on import comes only once."""
    script = "import sys, v2hsim; v2hsim.run(); print('demandlib' in sys.modules)"
    printed = subprocess.check_output([sys.executable, "-W", "error", "-c", script], text=True)
    assert printed.strip() == "False"


def test_no_consumption_is_no_load():
    assert not generate_load(YEAR, 0, 1).values.any()


def test_an_unknown_profile_is_refused():
    with pytest.raises(InputError, match="Did you mean business"):
        generate_load(YEAR, 5010, 0, "busines")


@pytest.mark.parametrize("seed", [0, 1, 42])
def test_the_built_in_example_is_like_the_measured_house_and_roof(data, seed):
    true = refinement.figures(*refinement.read_reference(data))
    found = refinement.figures(
        generate_load(YEAR, 5010, seed), refine_pv(refinement.built_in_hourly_pv(), seed)
    )
    assert found == pytest.approx(true, rel=0.25)
    assert found["direct use at 1 min, kWh"] == pytest.approx(true["direct use at 1 min, kWh"], rel=0.05)


@pytest.mark.parametrize(
    ("time", "season"),
    [("2025-03-20 10:15", "winter"), ("2025-03-21 10:15", "transition"), ("2025-09-14 18:45", "summer")],
)
def test_the_older_profiles_follow_season_weekday_and_local_clock(time, season):
    table = pd.read_csv(demandlib_file("bdew/bdew_data/selp_series.csv"), index_col=0, parse_dates=True)
    times = pd.DatetimeIndex([time], tz="Europe/Berlin")
    day = table[(table["period"] == season) & (table["weekday"] == times[0].isoweekday())]
    assert _older_profile("g5", times) == day.at_time(times[0].time())["g5"].item()
