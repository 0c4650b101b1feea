"""Tables of many makes. Unless a test says otherwise, each holds 400, 800, 1200 and 600 W from 10:00."""

import numpy as np
import pandas as pd
import pytest

from v2hsim.core.errors import InputError
from v2hsim.inputs.readers import text

TEN_S = pd.Timestamp("2024-05-21 10:00", tz="Europe/Berlin").timestamp()
POWER_W = [400, 800, 1200, 600]


def table(header, row, footer=""):
    """`row` is formatted for each quarter of an hour."""
    starts = pd.date_range("2024-05-21 10:00", periods=4, freq="15min", tz="Europe/Berlin")
    lines = [
        row.format(
            t=start,
            e=start + pd.Timedelta("15min"),
            u=start.tz_convert("UTC"),
            n=n,
            w=w,
            kwh=w / 4000,
            de=str(w / 4000).replace(".", ","),
            half=w // 2,
            quarter=w // 4,
        )
        for n, (start, w) in enumerate(zip(starts, POWER_W, strict=True))
    ]
    return "\n".join([*filter(None, [header]), *lines, footer])


LAYOUTS = {
    "ends named": ("Ende Ablesezeitraum;Messintervall;Verbrauch [kWh]", "{e:%d.%m.%Y %H:%M};QH;{de}"),
    "range in a cell": ("Zeitraum;Bezug kWh", "{t:%d.%m.%Y %H:%M} - {e:%d.%m.%Y %H:%M};{de}"),
    "range of hours": ("Datum;Zeit;Bezug kWh", "{t:%d.%m.%Y};{t:%H:%M}-{e:%H:%M};{de}"),
    "unit after a slash": ("Zeit;Energie / k Wh", "{t:%d.%m.%Y %H:%M};{de}"),
    "time of export": ("Exportiert;Zeitpunkt;Last [W]", "01.06.2024 09:12;{t:%d.%m.%Y %H:%M};{w}"),
    "own use apart": ("Zeit;Direkt verbraucht [W];Verbrauch [W]", "{t};{half};{w}"),
    "weekday": ("Datum;Leistung in W", "Di., {t:%d.%m.%Y %H:%M} Uhr;{w}"),
    "month name": ("Tijdstip;Vermogen (W)", "21 mei 2024 {t:%H:%M};{w}"),
    "fields": ("Year,Month,Day,Hour,Minute,Demand (W)", "2024,5,21,10,{t.minute},{w}"),
    "digits": ("Zeitstempel;Last [W]", "{t:%Y%m%d%H%M};{w}"),
    "spaces": ("time load_w", "{t:%Y-%m-%d %H:%M}   {w}"),
    "comments": ("# logger 7\n# time,load_w", "{t:%Y-%m-%dT%H:%M},{w}"),
    "row numbers": (",timestamp,powerW", "{n},{t},{w}"),
    "value first": ("load_w,time", "{w},{t}"),
    "unit row": ("Zeit;Verbrauch;Spannung\n;kWh;V", "{t:%d.%m.%Y %H:%M};{de};230,1"),
    "unit column": ("Zählpunkt;Zeit;Wert;Einheit", "123456;{t:%d.%m.%Y %H:%M};{de};KWH"),
    "unit in cells": ("time,load", "{t},{w} W"),
    "unit in title": ("Einheit;kWh\nVon;01.05.2024\nBis;31.05.2024\nZeit;Wert", "{t:%d.%m.%Y %H:%M};{de}"),
    "zone in title": ("Time zone: UTC\n\ntime,load_w", "{u:%Y-%m-%d %H:%M},{w}"),
    "zone in cells": ("time,load_w", "{t:%Y-%m-%d %H:%M} CEST,{w}"),
    "local and UTC": ("Local time,UTC time,Load W", "{t:%Y-%m-%d %H:%M},{u:%Y-%m-%d %H:%M},{w}"),
    "phases": ("time,P L1 [W],P L2 [W],P L3 [W]", "{t},{half},{quarter},{quarter}"),
    "phases and total": ("time,L1 [W],L2 [W],L3 [W],Total [W]", "{t},1,2,3,{w}"),
    "tariffs": ("Datum;Levering normaal (W);Levering dal (W);Teruglevering (W)", "{t};{half};{half};0"),
    "energy and power": ("Datum von;Energie in kWh;Leistung in W", "{t:%d.%m.%Y %H:%M};{de};{w}"),
    "rows by direction": (
        "Van (datum);Van (tijdstip);Tot (datum);Tot (tijdstip);EAN-code;Register;Volume;Eenheid",
        "{t:%d-%m-%Y;%H:%M};{e:%d-%m-%Y;%H:%M};541449;Afname Dag;{de};kWh\n"
        "{t:%d-%m-%Y;%H:%M};{e:%d-%m-%Y;%H:%M};541449;Injectie Dag;0,01;kWh",
    ),
    "rows by OBIS": ("Zeit;OBIS;Wert (kWh)", "{t};1-1:2.8.0;0,01\n{t};1-1:1.8.0;{de}"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layout(read, layout):
    signal = read(table(*LAYOUTS[layout])).signal
    assert (signal.start_s, signal.step_s) == (TEN_S, 900)
    np.testing.assert_allclose(signal.values, POWER_W)


@pytest.mark.parametrize("last", ["14:59", "14:00"])
def test_an_end_may_be_the_last_second_or_minute(read, last):
    rows = "".join(
        f"21.05.2024 1{h}:{m:02};21.05.2024 1{h}:{m + 14}{last[2:]};0,1\n"
        for h in "01"
        for m in (0, 15, 30, 45)
    )
    assert read("von;bis;kWh\n" + rows).signal.values.tolist() == [400] * 8


def test_a_row_for_each_day(read):
    header = "Datum;" + ";".join(f"{hour:02}:00" for hour in range(1, 25))
    days = "".join(
        f"{day}.05.2024;" + ";".join(str(100 * day + hour) for hour in range(24)) + "\n" for day in (21, 22)
    )
    signal = read(f"Verbrauch in Wh\n{header}\n{days}").signal
    assert signal.start_s == TEN_S - 10 * 3600
    assert signal.values.tolist() == [*range(2100, 2124), *range(2200, 2224)]


@pytest.mark.parametrize(("header", "row"), [("", "{kwh}"), ("", "{de}"), ("Verbrauch", "{de}")])
def test_a_bare_column(read, header, row):
    with pytest.raises(InputError, match=r"inputs\.load\.start.*inputs\.load\.step_s"):
        read(table(header, row), unit="kWh")
    signal = read(table(header, row), unit="kWh", start="2024-05-21 10:00", step_s=900).signal
    assert (signal.start_s, signal.values.tolist()) == (TEN_S, POWER_W)


def test_an_empty_line_in_a_bare_column_is_a_gap(read):
    assert read("100\n200\n\n400\n500\n", unit="W", start="2024-05-21", step_s=60).signal.values[2] == 300


def test_three_files_of_phases_with_a_column_for_each_household(read, tmp_path):
    for phase in (1, 2, 3):
        (tmp_path / f"PL{phase}.csv").write_text(f"1,{phase}00,7\n1,{phase}10,7\n")
    settings = {"start": "2010-01-01 00:00+01:00", "step_s": 60, "column": 2}
    assert read(tmp_path / "PL1.csv + PL2.csv + PL3.csv", **settings).signal.values.tolist() == [600, 630]
    assert "one phase" in read(tmp_path / "PL1.csv", **settings).notes[-1]


HISTORY = """
    entity_id,state,last_changed
    sensor.house_load,300,2024-05-21T08:00:00.000Z
    sensor.house_load,900,2024-05-21T08:01:00.000Z
    sensor.house_load,600,2024-05-21T08:02:00.000Z
    sensor.house_load,unavailable,2024-05-21T11:02:00.000Z
    sensor.house_load,300,2024-05-21T11:10:00.000Z
    sensor.house_load,unknown,2024-05-21T11:11:00.000Z
    sensor.pv_power,5000,2024-05-21T08:00:00.000Z
    switch.pump,on,2024-05-21T08:00:00.000Z
"""


def test_a_log_of_changes_holds_each_value(inspect):
    report = inspect(HISTORY, unit="W")
    assert report["column"] == "sensor.house_load"
    assert report["energy_kwh"] == pytest.approx((300 + 900 + 180 * 600 + 300) / 60_000)
    assert report["gaps"] == [{"start": "2024-05-21T13:02:00+02:00", "end": "2024-05-21T13:10:00+02:00"}]


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1.234,5", "987,0"], [1234.5, 987]),
        (["1,234.5", "987"], [1234.5, 987]),
        (["1 234,5", "1'000"], [1234.5, 1000]),
        (["1,234", "0,987"], [1.234, 0.987]),
        (["1,234", "2,345"], [1.234, 2.345]),
        (["1,5E+03", "+2"], [1500, 2]),
    ],
)
def test_spellings_of_numbers(read, cells, values):
    rows = "".join(f"2024-05-21 10:0{minute};{cell}\n" for minute, cell in enumerate(cells))
    assert read("time;load_w\n" + rows).signal.values.tolist() == values


@pytest.mark.parametrize("encoding", ["cp1252", "cp850", "mac_roman", "utf-32"])
def test_umlauts_survive_the_encoding(inspect, encoding):
    assert inspect(table("Zeit;Küche [W]", "{t};{w}").encode(encoding))["column"] == "Küche [W]"


def test_a_file_of_many_blocks_keeps_its_values_and_line_numbers(read, monkeypatch):
    monkeypatch.setattr(text, "BLOCK_CHARS", 10_000)
    monkeypatch.setattr(text, "HEAD_BLOCKS", 1)
    times = pd.date_range("2023-10-28", periods=9000, freq="min", tz="Europe/Berlin")
    lines = [f"{time};{n},5" for n, time in enumerate(times.strftime("%d.%m.%Y;%H:%M"))]
    content = "\n".join(["Titel", "", "Datum;Zeit;Last [W]", *lines, "Summe;;12"])
    np.testing.assert_array_equal(read(content).signal.values, np.arange(9000) + 0.5)
    with pytest.raises(InputError, match='line 7004: "oops"'):
        read(content.replace("7000,5", "oops"))
