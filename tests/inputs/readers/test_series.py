"""Clocks, meters, gaps and warnings."""

import numpy as np
import pandas as pd
import pytest

from v2hsim.core.errors import InputError


def csv(name, values, start="2024-05-21", step="15min", time="time"):
    times = pd.date_range(start, periods=len(values), freq=step)
    return pd.Series(values, times.rename(time), name=name).to_csv()


def noted(reading, words):
    return any(words in note for note in reading.notes)


def at(time):
    return pd.Timestamp(time).timestamp()


def sunny_days(count=2):
    hours = np.arange(96 * count) / 4 % 24
    return np.where((hours > 6) & (hours < 20), 5000 * np.sin((hours - 6) / 14 * np.pi), 0).round()


def test_a_plain_file_is_labelled_by_starts_and_needs_no_note(read):
    reading = read(csv("load_w", [500] * 96, start="2024-05-21 00:15"))
    assert (reading.signal.start_s, reading.notes) == (at("2024-05-21 00:15+02:00"), ())


def test_settings_decide_label_and_zone(read):
    signal = read(csv("load_w", [500, 600]), label="end", timezone="UTC").signal
    assert signal.start_s == at("2024-05-20 23:45Z")


@pytest.mark.parametrize(
    ("day", "ends"),
    [
        ("26.03.2023", "01:00 01:30 02:00 03:30 04:00"),
        ("26.03.2023", "01:00 01:30 03:00 03:30 04:00"),
        ("29.10.2023", "01:30 02:00 02:30 03:00 02:30 03:00 03:30"),
        ("29.10.2023", "01:30 02:00 02:30 02:00 02:30 03:00 03:30"),
    ],
)
def test_both_ways_to_label_ends_at_a_clock_change(read, day, ends):
    values = [100 * (n + 1) for n in range(len(ends.split()))]
    rows = "".join(f"{day} {end};{value}\n" for end, value in zip(ends.split(), values, strict=True))
    assert read("bis;W\n" + rows).signal.values.tolist() == values


@pytest.mark.parametrize("midnight", ["21.05.2024;24:00", "21.05.2024;00:00", "22.05.2024;00:00"])
def test_a_whole_day_that_is_labelled_by_ends(read, midnight):
    rows = "".join(f"21.05.2024;{hour}:00;{hour}00\n" for hour in range(1, 24))
    signal = read(f"Datum;Zeit;W\n{rows}{midnight};2400").signal
    assert (signal.start_s, signal.values.tolist()) == (
        at("2024-05-21 00:00+02:00"),
        [*range(100, 2500, 100)],
    )


def test_blanks_are_zero_if_the_meter_stood_still(read):
    reading = read(
        """
        Ablesezeitpunkt;Zählerstand [kWh];Verbrauch [kWh]
        21.05.2024 01:00;70,5;0,5
        21.05.2024 02:00;70,5;
        21.05.2024 03:00;71,5;1,0
        """,
        column="Verbrauch",
    )
    assert reading.signal.values.tolist() == [500, 0, 1000]


def test_the_repeated_hour_in_a_sorted_file(read):
    times = ["01:30", "02:00", "02:00", "02:30", "02:30", "03:00"]
    rows = "".join(f"2023-10-29 {time},{w}00\n" for time, w in zip(times, (1, 2, 4, 3, 5, 6), strict=True))
    assert read("time,load_w\n" + rows).signal.values.tolist() == [100, 200, 300, 400, 500, 600]


def test_a_clock_without_summer_time_is_read_as_such_and_said_to_be(read):
    reading = read(csv("load_w", [500] * 48, start="2023-03-26", step="h"))
    assert (reading.signal.start_s, len(reading.signal.values)) == (at("2023-03-26 00:00+01:00"), 48)
    assert noted(reading, "UTC+1, without summer time")


def test_empty_rows_for_the_skipped_hour_are_dropped(read):
    signal = read(csv("load_w", [100, 200, np.nan, 300], start="2023-03-26", step="h")).signal
    assert signal.values.tolist() == [100, 200, 300]


def test_days_that_follow_each_other_tell_the_date_order(read):
    rows = "".join(f"0{day}/02/2024 {hour}:00,500\n" for day in (1, 2, 3) for hour in range(24))
    reading = read("time,load_w\n" + rows)
    assert reading.signal.start_s == at("2024-02-01 00:00+01:00")
    assert noted(reading, "day first")


@pytest.mark.parametrize(
    ("readings", "power_w", "words"),
    [
        ([900, 901, 903, 1, 2, 3, 4], [1, 2, 1, 1, 1, 1], "reset"),
        ([900, 901, 902, 500, 501, 502, 503], [1, 1, 1, 1, 1, 1], "replaced"),
        ([900, 901, 0, 905, 906, 907, 908], [1, 2, 2, 1, 1, 1], "below the one before"),
        ([900, 901, 902, 70_000, 70_001, 70_002], [1, 1, 1, 1, 1], "leaps"),
    ],
)
def test_a_meter_that_falters(read, readings, power_w, words):
    reading = read(csv("energy_kwh", readings, step="h"), max_gap_share=0.5)
    np.testing.assert_allclose(reading.signal.values, np.multiply(power_w, 1000))
    assert noted(reading, words)


def test_a_yield_that_starts_again_each_day(read):
    power_w = sunny_days()
    daily_kwh = (power_w / 4000).reshape(2, 96).cumsum(axis=1).ravel()
    signal = read(csv("Tagesertrag [kWh]", daily_kwh), "pv").signal
    np.testing.assert_allclose(signal.values, power_w[1:], atol=1e-6)


def test_a_few_rising_energies_are_no_meter_unless_set(read):
    content = csv("load_kwh", [0.1, 0.2, 0.3, 0.4])
    assert read(content).signal.energy_kwh == pytest.approx(1)
    assert noted(read(content), "inputs.load.cumulative")
    assert read(content, cumulative=True).signal.energy_kwh == pytest.approx(0.3)


def test_a_change_of_step_is_no_gap(read):
    times = [
        *pd.date_range("2024-05-21", periods=8, freq="10min"),
        *pd.date_range("2024-05-21 01:20", periods=20, freq="min"),
    ]
    signal = read(pd.Series(10.0, times, name="Wh")).signal
    assert (signal.step_s, signal.values.round(9).tolist()) == (60, [60] * 80 + [600] * 20)


def test_a_short_gap_is_bridged_and_a_long_one_taken_from_the_day_before(read, inspect):
    values = 100.0 + np.arange(96 * 3)
    values[10:12] = values[120:140] = np.nan
    content = "".join(line for line in csv("load_w", values).splitlines(True) if not line.endswith(",\n"))
    reading = read(content)
    assert reading.signal.values[9:13].tolist() == [109, 110, 111, 112]
    assert reading.signal.values[120:130].tolist() == values[24:34].tolist()
    assert reading.signal.values[130:140].tolist() == values[226:236].tolist()
    assert noted(
        reading, "2 gaps, 7.6 % of the period: 30 min by interpolation and 5 h from neighbouring days"
    )
    assert inspect(content)["energy_kwh"] == pytest.approx(np.nansum(values) / 4000)


def test_too_many_gaps_are_refused_unless_allowed(read, inspect):
    content = csv("load_w", [500, 500, "n/a", "--", "-999", 500])
    with pytest.raises(InputError, match=r"50\.0 %.*inputs\.load\.max_gap_share"):
        read(content)
    assert inspect(content)["gap_share"] == 0.5
    assert read(content, max_gap_share=0.5).signal.values.tolist() == [500] * 6


def test_an_inverter_that_logs_nothing_at_night_has_no_gaps(read):
    power_w = sunny_days(3)
    reading = read(csv("pv_ac_w", np.where(power_w > 0, power_w, np.nan)), "pv")
    np.testing.assert_array_equal(reading.signal.values, power_w)
    assert not noted(reading, "Filled")


def test_noise_below_zero_is_cut(read):
    reading = read(csv("load_w", [500, -2, 500]))
    assert reading.signal.values.tolist() == [500, 0, 500]
    assert noted(reading, "1 slightly negative value")


@pytest.mark.parametrize(
    ("name", "unit", "quantity"),
    [
        ("pv_dc_w_per_kwp", None, "pv_dc_w_per_kwp"),
        ("pv_dc_w", None, "pv_dc_w"),
        ("pv_ac_w", None, "pv_ac_w"),
        ("Erzeugung [W]", None, "pv_ac_w"),
        ("Erzeugung", "W DC", "pv_dc_w"),
        ("Erzeugung", "W/kWp", "pv_dc_w_per_kwp"),
    ],
)
def test_what_a_pv_series_is(read, name, unit, quantity):
    assert read(csv(name, sunny_days() / 10), "pv", unit=unit).quantity == quantity


@pytest.mark.parametrize(
    ("name", "value"), [("price_eur_per_kwh", -0.25), ("ct/kWh", -25), ("Prijs (€/MWh)", -250)]
)
def test_prices_may_be_negative(read, name, value):
    assert read(csv(name, [value, value]), "prices").signal.values.tolist() == [-0.25, -0.25]


@pytest.mark.parametrize(
    ("content", "kind", "words"),
    [
        (csv("load_w", [0.4, 0.6]), "load", "implausible"),
        (csv("load_kw", [400, 600]), "load", "implausible"),
        (csv("pv_ac_w", sunny_days() / 1000), "pv", "implausible"),
        (csv("price_eur_per_kwh", [80, 90]), "prices", "implausible"),
        (csv("pv_ac_w", np.roll(sunny_days(), -16)), "pv", "at night"),
        (csv("Netzbezug [W]", [400, 600]), "load", "exchange with the grid"),
        ("Richtung,Einspeisung\n\n" + csv("W", [400, 600]), "load", "feed-in"),
    ],
    ids=range(7),
)
def test_warnings(read, content, kind, words):
    assert noted(read(content, kind), words)
