import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from v2hsim.core.errors import InputError
from v2hsim.core.timeline import Period, Signal, Weather, to_times
from v2hsim.inputs.alignment import align_signal, align_weather

BERLIN = "Europe/Berlin"


def period(start, end, timezone=BERLIN):
    return Period(*(int(pd.Timestamp(time, tz=timezone).timestamp()) for time in (start, end)), timezone)


def dated(start, end, step_s=3600, timezone=BERLIN):
    """A signal whose values are their own times, so that a laid value tells where it came from."""
    span = period(start, end, timezone)
    return Signal(span.start_s, step_s, np.arange(span.start_s, span.end_s, step_s, dtype=float))


def origins(laid, timezone=BERLIN):
    return pd.Series(to_times(laid.values.astype(np.int64), timezone), to_times(laid.times_s, timezone))


def origin(laid, time):
    return f"{origins(laid)[pd.Timestamp(time, tz=BERLIN)]:%Y-%m-%d %H:%M}"


def test_a_signal_that_covers_the_period_is_not_copied():
    signal = dated("2017", "2018")
    assert align_signal(signal, period("2017-03", "2017-04"), "PV") == (signal, [])


def test_another_year_is_laid_by_date():
    signal = dated("2017", "2018", 60)
    laid, notes = align_signal(signal, Period.of_year(2025, BERLIN), "PV")
    assert laid.start_s == Period.of_year(2025, BERLIN).start_s
    np.testing.assert_array_equal(laid.values, signal.values)
    assert notes == [
        "PV from 2017-01-01 00:00 to 2018-01-01 00:00 was laid on "
        "2025-01-01 00:00 to 2026-01-01 00:00 by date."
    ]


def test_a_missing_leap_day_repeats_the_day_before():
    laid, _ = align_signal(dated("2017", "2018"), Period.of_year(2024, BERLIN), "PV")
    assert len(laid.values) == 366 * 24
    assert origin(laid, "2024-02-29 12:00") == "2017-02-28 12:00"
    assert origin(laid, "2024-03-01 12:00") == "2017-03-01 12:00"


def test_a_spare_leap_day_is_left_out():
    laid, _ = align_signal(dated("2024", "2025"), Period.of_year(2017, BERLIN), "PV")
    assert origin(laid, "2017-02-28 23:00") == "2024-02-28 23:00"
    assert origin(laid, "2017-03-01 00:00") == "2024-03-01 00:00"


def test_365_days_with_a_leap_day_borrow_their_missing_date():
    laid, _ = align_signal(dated("2023-06-22", "2024-06-21"), Period.of_year(2025, BERLIN), "PV")
    assert len(laid.values) == 365 * 24
    assert origin(laid, "2025-06-21 12:00") == "2024-06-20 12:00"
    assert origin(laid, "2025-06-22 12:00") == "2023-06-22 12:00"


def test_own_dates_are_kept_and_the_rest_is_filled():
    laid, notes = align_signal(dated("2023", "2024"), period("2023-07", "2024-07"), "PV")
    assert origin(laid, "2023-12-31 23:00") == "2023-12-31 23:00"
    assert origin(laid, "2024-01-01 00:00") == "2023-01-01 00:00"
    assert "remaining 182 days" in notes[0]


def test_a_year_cut_at_utc_midnight_wraps_round():
    laid, notes = align_signal(dated("2017", "2018", timezone="UTC"), Period.of_year(2017, BERLIN), "PV")
    assert len(laid.values) == 8760
    assert origin(laid, "2017-01-01 00:00") == "2018-01-01 00:00"
    assert "remaining 1 h" in notes[0]


def test_the_sun_keeps_utc_and_prices_keep_the_clock():
    # 28 March is in summer time in 2017, but not yet in 2025.
    signal, year = dated("2017", "2018"), Period.of_year(2025, BERLIN)
    assert origin(align_signal(signal, year, "PV")[0], "2025-03-28 12:00") == "2017-03-28 13:00"
    prices = origins(align_signal(signal, year, "Prices", by_clock=True)[0])
    differs = prices.dt.strftime("%m-%d %H") != prices.index.strftime("%m-%d %H")
    assert list(prices.index[differs].strftime("%m-%d %H")) == ["03-26 02"]  # skipped in 2017


def test_ten_years_repeat_one():
    laid, notes = align_signal(dated("2017", "2018"), period("2021", "2031"), "PV")
    assert len(laid.values) == 3652 * 24
    assert origin(laid, "2030-08-15 13:00") == "2017-08-15 13:00"
    assert notes[0].endswith("and repeats.")


def test_the_longest_stretch_is_kept():
    laid, _ = align_signal(dated("2016-12", "2017-03"), Period.of_year(2025, BERLIN), "PV")
    assert str(Period(laid.start_s, laid.end_s, BERLIN)) == "2025-01-01 00:00 to 2025-03-01 00:00"


def test_no_common_date_is_refused():
    with pytest.raises(InputError, match=r"roof.csv \(2017-06-01.*2025-01-01.*same days of the year"):
        align_signal(dated("2017-06", "2017-07"), period("2025-01", "2025-02"), "roof.csv")


def test_the_series_of_the_weather_stay_together():
    ghi = dated("2017", "2018")
    weather = Weather(*(Signal(ghi.start_s, 3600, ghi.values + offset) for offset in range(3)))
    laid, notes = align_weather(weather, period("2024-02", "2024-04"), "Weather")
    np.testing.assert_array_equal(laid.dhi_w_m2.values, laid.ghi_w_m2.values + 1)
    np.testing.assert_array_equal(laid.temp_air_c.values, laid.ghi_w_m2.values + 2)
    assert len(notes) == 1


@given(
    starts=st.tuples(*[st.integers(1_400_000_000, 1_800_000_000)] * 2),
    length_s=st.integers(1, 400 * 86_400),
    step_s=st.sampled_from([900, 1000, 3600]),
    timezone=st.sampled_from([BERLIN, "UTC", "Asia/Kolkata", "America/Santiago"]),
)
def test_any_year_covers_any_period_with_values_of_its_season_and_hour(starts, length_s, step_s, timezone):
    signal = Signal(starts[0], step_s, np.arange(starts[0], starts[0] + 365 * 86_400, step_s, dtype=float))
    target = Period(starts[1], starts[1] + length_s, timezone)
    laid, _ = align_signal(signal, target, "PV")
    assert laid.start_s <= target.start_s
    assert laid.end_s >= target.end_s
    days = (laid.times_s - laid.values) / 86_400
    assert np.abs(days - days.round()).max() <= step_s / 2 / 86_400 + 1e-9
    assert np.abs(days - (days / 365.25).round() * 365.25).max() < 2.1
