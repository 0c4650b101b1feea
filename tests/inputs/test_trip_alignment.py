import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from v2hsim.core.errors import InputError
from v2hsim.core.timeline import Period, to_seconds, to_times
from v2hsim.inputs.trip_alignment import align_trips, align_visits
from v2hsim.mobility import Trips, Visits

BERLIN = "Europe/Berlin"


def period(start, end):
    return Period(*(int(pd.Timestamp(time, tz=BERLIN).timestamp()) for time in (start, end)), BERLIN)


def numbered(departure_s, arrival_s):
    """Trips whose energy is their row, so that a laid trip tells where it came from."""
    return Trips(departure_s, arrival_s, np.arange(len(departure_s), dtype=float), vehicle="midsize")


def daily(first, last):
    days = pd.date_range(first, last)
    return numbered(*(to_seconds((days + pd.Timedelta(hours=h)).tz_localize(BERLIN)) for h in (8, 17)))


def listed(*times):
    """Trips from departures and arrivals in turn, in UTC."""
    seconds = to_seconds(pd.to_datetime(list(times), utc=True))
    return numbered(seconds[::2], seconds[1::2])


def clock(seconds, form="%a %H:%M"):
    return list(to_times(seconds, BERLIN).strftime(form))


@pytest.mark.parametrize(
    ("first", "last", "start", "end"),
    [
        ("2017-01-03", "2017-12-31", "2017", "2018"),
        ("2024-01-01", "2024-12-12", "2024", "2025"),
        ("2023-07-04", "2024-06-30", "2023-07", "2024-07"),
        ("2022-01-03", "2024-12-31", "2022", "2025"),
        ("2022-02-10", "2024-11-05", "2022", "2025"),
    ],
)
def test_a_log_on_its_own_dates_comes_back_unchanged(first, last, start, end):
    trips = daily(first, last)
    assert align_trips(trips, period(start, end), "Trips") == (trips, [])


@pytest.mark.parametrize("year", range(2018, 2030))
def test_another_year_keeps_weekday_and_clock_and_nearly_every_trip(year):
    trips = daily("2017-01-01", "2017-12-31")
    target = Period.of_year(year, BERLIN)
    laid, notes = align_trips(trips, target, "Trips")
    rows = laid.energy_kwh.astype(int)
    assert len(laid) == round(target.days)
    assert clock(laid.departure_s) == clock(trips.departure_s[rows])
    assert clock(laid.arrival_s) == clock(trips.arrival_s[rows])
    assert len(set(rows)) >= 364
    assert abs(rows[180] - 180) <= 4
    assert laid.vehicle == "midsize"
    assert notes == ["Trips (2017-01-01 to 2017-12-31) was laid on the period by weekday and clock time."]


@pytest.mark.parametrize("year", range(2018, 2025))
def test_a_period_across_new_year_loses_at_most_a_day(year):
    laid, _ = align_trips(daily("2017-01-01", "2017-12-31"), period(f"{year}-07", f"{year + 1}-07"), "Trips")
    assert len(set(laid.energy_kwh)) >= 364


def test_ten_years_have_a_trip_every_day_and_the_own_year_as_it_is():
    trips = daily("2017-01-01", "2017-12-31")
    laid, notes = align_trips(trips, period("2016", "2026"), "Trips")
    assert len(laid) == 3653
    np.testing.assert_array_equal(laid.energy_kwh[366 : 366 + 365], trips.energy_kwh)
    assert "3288 trips were repeated" in notes[0]


@pytest.mark.parametrize(("last", "is_repeated"), [("2024-06-01", False), ("2024-03-05", True)])
def test_a_log_of_the_periods_years_is_not_repeated_but_one_of_a_year_is(last, is_repeated):
    trips = daily("2023-03-01", last)
    laid, notes = align_trips(trips, period("2023", "2025"), "Trips")
    assert (laid is not trips) == is_repeated
    assert ("repeated" if is_repeated else "uncovered") in notes[0]


def test_a_short_log_leaves_the_car_at_home_and_says_so():
    laid, notes = align_trips(daily("2017-03-01", "2017-03-31"), Period.of_year(2025, BERLIN), "Trips")
    assert len(laid) == 31
    assert clock(laid.departure_s[:1], "%a %d %b") == ["Wed 26 Feb"]
    assert "92 % of the period uncovered" in notes[1]


def test_trips_under_way_at_the_edges_are_kept():
    laid, notes = align_trips(
        daily("2017-01-01", "2017-12-31"), period("2017-05-01 12:00", "2017-05-03 09:00"), ""
    )
    assert clock(laid.departure_s, "%d %H") == ["01 08", "02 08", "03 08"]
    assert notes == []


def with_holiday(departure, arrival, others):
    """Return the trips of `others`, and one that displaces those that it overlaps, with its row."""
    holiday = listed(pd.Timestamp(departure), pd.Timestamp(arrival))
    free = (others.arrival_s < holiday.departure_s) | (others.departure_s > holiday.arrival_s)
    ends = ("departure_s", "arrival_s")
    trips = numbered(*(np.sort([*getattr(others, end)[free], *getattr(holiday, end)]) for end in ends))
    return trips, np.searchsorted(trips.departure_s, holiday.departure_s[0])


@pytest.mark.parametrize("years", [1, 2, 4])
@pytest.mark.parametrize("departure", ["2024-12-31", "2024-12-27", "2024-10-01"])
def test_a_log_that_opens_under_way_is_still_the_periods_own(departure, years):
    trips, _ = with_holiday(departure, "2025-01-01 17:00", daily("2025-01-06", f"{2024 + years}-12-15"))
    target = period("2025", f"{2025 + years}")
    assert align_trips(trips, target, "Trips") == (trips, [])
    visits, notes = align_visits(Visits(trips.departure_s, trips.arrival_s, trips.energy_kwh), target, "")
    assert (list(visits.arrival_s), notes) == (list(trips.departure_s), [])


@given(
    first=st.integers(-20, 5), left=st.integers(0, 8), days=st.integers(1, 20), year=st.integers(2025, 2031)
)
def test_a_trip_that_the_period_cuts_arrives_once_even_where_the_log_wraps_round(first, left, days, year):
    start = pd.Timestamp("2025") + pd.Timedelta(days=first)
    departure = start + pd.Timedelta(days=left, hours=6)
    others = daily(start, start + pd.Timedelta(days=360))
    trips, row = with_holiday(departure, departure + pd.Timedelta(days=days), others)
    target = Period.of_year(year, BERLIN)
    laid, _ = align_trips(trips, target, "Trips")
    departure_s, arrival_s = (times[laid.energy_kwh == row] for times in (laid.departure_s, laid.arrival_s))
    assert arrival_s - departure_s == pytest.approx(days * 86_400)
    assert (arrival_s <= target.end_s).sum() <= 1
    assert (departure_s >= target.start_s).sum() <= 1


def test_quiet_days_within_the_log_are_no_error():
    laid, notes = align_trips(daily("2017-01-10", "2017-12-31"), period("2017-01-02", "2017-01-04"), "Trips")
    assert (len(laid), notes) == (0, [])


def test_a_holiday_over_new_year_displaces_the_next_copy():
    year = daily("2017-01-01", "2017-12-23")
    year.arrival_s[-1] += 14 * 86_400
    laid, _ = align_trips(year, period("2017-12-20", "2018-01-10"), "Trips")
    assert clock(laid.departure_s, "%d") == ["20", "21", "22", "23", "07", "08", "09"]


def test_trips_in_the_skipped_hour_survive_in_order():
    trips = listed("2017-04-02 00:05", "2017-04-02 00:20", "2017-04-02 00:30", "2017-04-02 00:50")
    assert clock(trips.departure_s) == ["Sun 02:05", "Sun 02:30"]
    laid, _ = align_trips(trips, period("2025-03-29", "2025-04-01"), "Trips")
    assert clock(laid.departure_s, "%d %H:%M") == ["30 03:00", "30 03:00"]
    assert laid.departure_s[0] < laid.arrival_s[0] <= laid.departure_s[1] < laid.arrival_s[1]


def test_trips_in_the_repeated_hour_survive_in_order():
    trips = listed("2017-10-29 00:50", "2017-10-29 01:05", "2017-10-29 01:10", "2017-10-29 01:40")
    laid, _ = align_trips(trips, period("2020-10-20", "2020-11-05"), "Trips")
    assert list(laid.energy_kwh) == [0, 1]
    assert laid.departure_s[0] < laid.arrival_s[0] <= laid.departure_s[1] < laid.arrival_s[1]


def test_no_common_date_is_refused():
    with pytest.raises(InputError, match=r"car.csv \(2017-06-01.*2025-01-01.*same weeks of the year"):
        align_trips(daily("2017-06-01", "2017-06-30"), period("2025-01", "2025-02"), "car.csv")


@given(
    seed=st.integers(0, 2**32),
    count=st.integers(50, 2000),
    starts=st.tuples(*[st.integers(1_400_000_000, 1_800_000_000)] * 2),
    log_days=st.integers(366, 800),
    days=st.integers(1, 1500),
)
def test_laid_trips_are_ordered_and_touch_the_period(seed, count, starts, log_days, days):
    times_s = np.sort(np.random.default_rng(seed).choice(log_days * 86_400, 2 * count, replace=False))
    trips = numbered(starts[0] + times_s[::2], starts[0] + times_s[1::2])
    target = Period(starts[1], starts[1] + days * 86_400, BERLIN)
    laid, _ = align_trips(trips, target, "Trips")
    assert (laid.departure_s < laid.arrival_s).all()
    assert (laid.arrival_s[:-1] <= laid.departure_s[1:]).all()
    assert ((laid.arrival_s > target.start_s) & (laid.departure_s < target.end_s)).all()
    weeks = (laid.departure_s - trips.departure_s[laid.energy_kwh.astype(int)]) / (7 * 86_400)
    assert (np.abs(weeks - weeks.round()) * 7 * 24 <= 2).all()
