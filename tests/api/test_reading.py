"""What a program needs to let its user settle an ambiguous file, and to show what was read."""

import csv
import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import v2hsim
from tests.samples import frames, trips

CASES = Path(__file__).parents[1] / "cases"
TIMES = pd.date_range("2024-05-21 10:00", periods=4, freq="15min", name="time")


def table(times=TIMES, **columns):
    return pd.DataFrame(columns, times).to_csv()


def named(columns):
    return table(**columns)


_SPRING = pd.date_range("2024-03-09", "2024-03-12", freq="h", tz="America/New_York").tz_localize(None)
AMBIGUOUS = {
    "columns": ("load", named({"Flat 1 [W]": 100, "Flat 2 [W]": 200}), {"column": "Flat 1 [W]"}),
    "columns of one name": ("load", table(a=1, b=2).replace("a,b", "load_w,load_w"), {"column": 2}),
    "phases": (
        "load",
        named({f"{house} L{phase} [W]": 100 for house in ("North", "South") for phase in (1, 2, 3)}),
        {"column": "North L1 [W] + North L2 [W] + North L3 [W]"},
    ),
    "column and unit": ("load", table(a=[400, 700] * 2, b=[3, 9] * 2), {"column": "a", "unit": "W"}),
    "kWh": ("load", table(value=[0.11, 0.16, 0.09, 0.12]), {"unit": "kWh"}),
    "meter readings": ("load", table(value=[8000.1, 8000.2, 8000.4, 8000.5]), {"unit": "kWh"}),
    "price": ("prices", table(price=[85, 90, 120, 70]), {"unit": "EUR/MWh"}),
    "negative": ("load", named({"load_w": [5, -900, 5, 5], "other [W]": 300}), {"column": "other [W]"}),
    "dates": ("load", table(load_w=100).replace("2024-05-21", "01/02/2024"), {"date_order": "dmy"}),
    "decimals": ("load", table(load_w=["1.234", "987", "1.100", "850"]).replace(",", ";"), {"decimal": "."}),
    "no times": ("load", "load_w\n100\n200\n300\n", {"start": "2024-01-01", "step_s": 900}),
    "zone": ("load", table(_SPRING.rename("time"), load_w=100), {"timezone": "America/New_York"}),
    "set-points": ("schedule", table(wallbox=[1000, 0, 0, 0]), {"unit": "W"}),
    "rival set-points": (
        "schedule",
        table(wallbox_w=900, wallbox_kw=2, battery_w=300),
        {"column": "wallbox_w + battery_w"},
    ),
    "miles": (
        "mobility",
        "departure,arrival,mileage\n2024-05-21 08:00,2024-05-21 09:00,12\n",
        {"unit": "mi"},
    ),
    "heat": ("hot_water", named({"A [kW]": 1, "B [kW]": 2}), {"column": "A [kW]"}),
}


def refusal(source, kind, **settings):
    with pytest.raises(v2hsim.InputError) as caught:
        v2hsim.inspect(source, kind, **settings)
    return caught.value


@pytest.mark.parametrize(("kind", "text", "expected"), AMBIGUOUS.values(), ids=AMBIGUOUS)
def test_answering_with_the_first_candidate_leads_to_a_reading(tmp_path, kind, text, expected):
    (path := tmp_path / "input.csv").write_text(text)
    settings = {}
    for _ in expected:
        error = refusal(path, kind, **settings)
        settings[error.setting] = error.candidates[0] if error.setting != "start" else "2024-01-01"
    assert settings == expected
    assert v2hsim.inspect(path, kind, **settings)["kind"] == kind


def test_the_sheets_of_a_workbook_are_candidates_and_then_choices(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "flats.xlsx") as book:
        for name in ("Upstairs", "Downstairs"):
            pd.DataFrame({"load_w": 100}, TIMES).to_excel(book, sheet_name=name)
    error = refusal(path, "load")
    assert (error.setting, error.candidates) == ("sheet", ("Upstairs", "Downstairs"))
    assert refusal(path, "load", sheet="Downstair").candidates == ("Downstairs", "Upstairs")
    assert v2hsim.inspect(path, "load", sheet="Downstairs")["choices"]["sheet"] == ["Downstairs", "Upstairs"]


@pytest.mark.parametrize("text", ["", table(load_w=[5, -900, 5, 5]), table(load_w=[1, "x", 3, 4])])
def test_what_no_setting_cures_names_none(tmp_path, text):
    (path := tmp_path / "input.csv").write_text(text)
    error = refusal(path, "load")
    assert (error.setting, error.candidates) == (None, ())


def test_the_candidates_survive_a_simulation_and_pickling():
    with pytest.raises(v2hsim.InputError) as caught:
        v2hsim.run(load=pd.DataFrame({"A [W]": 100, "B [W]": 200}, TIMES), mobility="none")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.setting, error.candidates, str(error)) == ("column", ("A [W]", "B [W]"), str(caught.value))


def test_a_file_that_is_read_offers_its_other_columns_and_says_what_was_assumed():
    source = pd.DataFrame({"PV [W]": 900, "Verbrauch [W]": 100, "Spannung [V]": 230}, TIMES)
    found = v2hsim.inspect(source, "load", site_timezone="Europe/London")
    assert found["assumed"] == ["label", "timezone"]
    assert found["choices"]["column"] == ["Verbrauch [W]", "PV [W]"]
    assert found["choices"]["timezone"] == ["Europe/London", "UTC"]
    assert v2hsim.inspect(source, "load", timezone="UTC", label="end")["assumed"] == []
    assert v2hsim.inspect(frames()["load"], "load")["assumed"] == []


def _known_sources():
    with (CASES / "sources" / "expected.tsv").open(encoding="utf-8") as file:
        return [(row["file"], row["kind"]) for row in csv.DictReader(file, delimiter="\t")]


@pytest.mark.slow
@pytest.mark.parametrize(("name", "kind"), _known_sources())
def test_the_first_choices_and_the_table_give_the_same_reading(name, kind):
    frame = v2hsim.read_input(path := CASES / "sources" / name, kind)
    in_use = {setting: values[0] for setting, values in frame.attrs["choices"].items()}
    totals = [key for key in ("energy_kwh", "ghi_kwh_m2", "mean_eur_per_kwh") if key in frame.attrs]
    again = v2hsim.inspect(path, kind, **in_use)
    assert [again[key] for key in ("start", *totals)] == [frame.attrs[key] for key in ("start", *totals)]
    if len(frame) > 1:  # a single row tells no step
        pd.testing.assert_frame_equal(v2hsim.read_input(frame, kind), frame, check_freq=False)


_VISITS = trips().rename(columns={"departure": "arrival", "arrival": "departure", "energy_kwh": "wanted_kwh"})
_ZONED = TIMES.tz_localize("Europe/Berlin")
PLAIN = {
    "load": pd.DataFrame({"load_w": [100, np.nan, 300, 400]}, _ZONED),
    "pv": pd.DataFrame({"pv_dc_w_per_kwp": 500.0}, _ZONED),
    "weather": pd.DataFrame({"ghi_w_m2": 500.0, "dhi_w_m2": 100.0, "temp_air_c": 15.0}, _ZONED),
    "prices": pd.DataFrame({"price_eur_per_kwh": -0.02}, _ZONED),
    "schedule": pd.DataFrame({"wallbox_w": [np.nan, 0, 2000, -900], "battery_w": 100.0}, _ZONED),
    "space_heat": pd.DataFrame({"space_heat_w": 2000.0}, _ZONED),
    "hot_water": pd.DataFrame({"hot_water_w": 200.0}, _ZONED),
    "mobility": trips()[["departure", "arrival", "energy_kwh"]],
    "visitors": _VISITS[["arrival", "departure", "wanted_kwh"]],
}


@pytest.mark.parametrize("kind", PLAIN)
def test_a_plain_file_of_any_kind_comes_back_as_it_is(cli, kind):
    PLAIN[kind].to_csv("plain.csv", index=PLAIN[kind].index.name == "time")
    frame = v2hsim.read_input("plain.csv", kind)
    pd.testing.assert_frame_equal(
        frame, PLAIN[kind], check_dtype=False, check_index_type=False, check_freq=False
    )
    assert frame.attrs == v2hsim.inspect("plain.csv", kind)
    assert frame.attrs == json.loads(cli(f"inspect plain.csv --kind {kind} --json").stdout)


def test_a_table_of_weather_keeps_its_place():
    frame = v2hsim.read_input(CASES / "sources" / "nasa_power_in_utc.csv", "weather")
    assert frame.attrs["latitude_deg"] is not None
    assert v2hsim.inspect(frame, "weather")["latitude_deg"] == pytest.approx(frame.attrs["latitude_deg"])


def test_an_unknown_kind():
    assert "Did you mean prices?" in str(refusal("prices.csv", "price"))
