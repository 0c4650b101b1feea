"""An assumed time zone or label is checked against the clock's changes and the sun's noon."""

import datetime
import io

import numpy as np
import openpyxl
import pandas as pd
import pvlib
import pytest

from v2hsim.core.errors import InputError
from v2hsim.inputs.readers import read_pv, read_weather
from v2hsim.pv import PvSettings, dc_w_per_kwp
from v2hsim.scenario.input_file import FileSettings

PLACE = 52.4, 13.1


def sky(times, place=PLACE):
    """A synthetic sky with the sun's position, and clouds that change from day to day."""
    sun = pvlib.solarposition.get_solarposition(times, *place)
    cosine = np.cos(np.radians(sun["apparent_zenith"])).clip(0)
    clear = np.random.default_rng(0).uniform(0, 1, 367)[times.day_of_year]
    dni, dhi = 900 * clear * cosine**0.3, (220 - 120 * clear) * cosine**0.7
    return sun.assign(dni=dni, dhi=dhi, ghi=dni * cosine + dhi)


def on_roof(light, azimuth_deg):
    angles = light["apparent_zenith"], light["azimuth"]
    planes = pvlib.irradiance.get_total_irradiance(
        35, azimuth_deg, *angles, light.dni, light.ghi, light.dhi, albedo=0.2, model="klucher"
    )
    return planes["poa_global"].fillna(0)


def roof_means(first, last, step, azimuth_deg=180, place=PLACE):
    times = pd.date_range(first, last, freq="5min", inclusive="left", tz="UTC")
    power = on_roof(sky(times + pd.Timedelta("150s"), place), azimuth_deg)
    return power.set_axis(times).resample(step).mean().round(1)


def text(series, zone, name="PV [W]", title=""):
    return title + series.tz_convert(zone).tz_localize(None).rename(name).to_csv(index_label="Date").replace(
        "\r", ""
    )


@pytest.mark.parametrize("azimuth_deg", [90, 180, 270])
@pytest.mark.parametrize("zone", ["Europe/Berlin", "Etc/GMT-1", "UTC"])
@pytest.mark.parametrize("period", [("2023-06-01", "2023-06-11", "15min"), ("2023-02-10", "2023-05-10", "h")])
def test_the_sun_tells_the_zone_whichever_way_the_roof_faces(inspect, period, zone, azimuth_deg):
    power = roof_means(*period, azimuth_deg)
    report = inspect(text(power, zone), "pv", label="start")
    assert (pd.Timestamp(report["start"]), report["gap_count"]) == (power.index[0], 0)
    assert any("sun's noon" in note for note in report["notes"]) == (zone != "Europe/Berlin")


@pytest.mark.parametrize("longitude_deg", [6.1, 21])
def test_a_site_at_the_edge_of_its_zone_keeps_its_clock(inspect, longitude_deg):
    power = roof_means("2023-06-01", "2023-06-11", "h", place=(50, longitude_deg))
    assert pd.Timestamp(inspect(text(power, "Europe/Berlin"), "pv")["start"]) == power.index[0]


def test_the_sun_tells_the_label(inspect):
    power = roof_means("2023-06-01 02:00", "2023-07-11", "h")
    content = power.shift(freq="h").rename("PV [W]").to_csv(index_label="Date")
    assert pd.Timestamp(inspect(content, "pv")["start"]) == power.index[0]
    assert pd.Timestamp(inspect(content, "pv", label="start")["start"]) == power.index[1]


def test_the_files_location_tells_its_zone(inspect):
    power = roof_means("2023-06-01", "2023-06-11", "h", place=(39.7, -105.2))
    content = text(power, "Etc/GMT+7", "GHI [W/m2]", "Latitude: 39.7\nLongitude: -105.2\n")
    assert pd.Timestamp(inspect(content, "weather")["start"]) == power.index[0]


def test_a_set_zone_is_kept_against_the_sun(inspect):
    power = roof_means("2023-06-01", "2023-06-11", "15min")
    report = inspect(text(power, "UTC"), "pv", timezone="Europe/Berlin")
    assert report["start"] == "2023-06-01T00:00:00+02:00"
    assert any(note.startswith("Warning") and "noon" in note for note in report["notes"])


def test_a_beam_beyond_what_reaches_the_ground_is_direct_normal(inspect):
    light = sky(pd.date_range("2023-01-10 00:30", periods=240, freq="h", tz="UTC"))
    table = light[["dni", "dhi"]].shift(freq="-30min").set_axis(["Direct [W/m2]", "Diffuse [W/m2]"], axis=1)
    report = inspect(
        f"Latitude: {PLACE[0]}\nLongitude: {PLACE[1]}\n" + table.to_csv(index_label="Start"), "weather"
    )
    assert report["ghi_kwh_m2"] == pytest.approx(light.ghi.sum() / 1000, rel=0.02)


def pvgis(light, form):
    head = "Latitude (decimal degrees): {}\nLongitude (decimal degrees): {}\n".format(*PLACE)
    head += "Elevation (m): 50\n"
    rows = list(zip(light.index, light.ghi.round(2), light.dni.round(2), light.dhi.round(2), strict=True))
    if form == "hourly":
        head += "Radiation database: PVGIS-SARAH3\n\nSlope: 0 deg.\ntime,Gb(i),Gd(i),H_sun,T2m,Int\n"
        return head + "".join(f"{t:%Y%m%d:%H%M},{g - d:.2f},{d},0,10,0\n" for t, g, _, d in rows)
    if "csv" in form:
        head += "Irradiance Time Offset (h): 0.1667\n" * ("new" in form)
        head += (
            "month,year\n"
            + "".join(f"{month},2010\n" for month in range(1, 13))
            + "time(UTC),T2m,G(h),Gb(n),Gd(h)\n"
        )
        return head + "".join(f"{t:%Y%m%d:%H}00,10,{g},{n},{d}\n" for t, g, n, d in rows)
    remark = ",Irradiance Time Offset (h):-0.8333" * ("new" in form)
    head = f"LOCATION,unknown,-,unknown,ECMWF/ERA,unknown,{PLACE[0]},{PLACE[1]},1,50\n" + "COMMENTS 1\n" * 5
    head += f"COMMENTS 2{remark}\nDATA PERIODS,1,1,Data,Thursday, 1/ 1,12/31\n"
    return head + "".join(
        f"2010,{t.month},{t.day},{t.hour + 1},0,?,10{',0' * 6},{g},{n},{d}{',0' * 19}\n"
        for t, g, n, d in rows
    )


@pytest.fixture(scope="module")
def moments():
    return sky(pd.date_range("2010-01-01 00:10", periods=8760, freq="h", tz="UTC"))


@pytest.mark.slow
@pytest.mark.parametrize("form", ["hourly", "new csv", "old csv", "new epw", "old epw"])
def test_pvgis_treats_east_and_west_roofs_alike(as_source, moments, form):
    weather = read_weather(as_source(pvgis(moments, form)), FileSettings(), "Europe/Berlin").weather
    roofs = [PvSettings(azimuth_deg=azimuth_deg) for azimuth_deg in (90, 270)]
    east, west = (dc_w_per_kwp(roof, weather, *PLACE).energy_kwh for roof in roofs)
    # Taking the moments for the means of their hours would put the ratio 15 % off.
    assert east / west == pytest.approx(on_roof(moments, 90).sum() / on_roof(moments, 270).sum(), rel=0.015)


def test_pv_of_moments_is_centred_on_them_and_covers_its_period(as_source):
    reading = read_pv(
        as_source("time,P,H_sun\n20240513:1010,100,40\n20240513:1110,200,40"), FileSettings(), "UTC"
    )
    ten_s = pd.Timestamp("2024-05-13 10:00Z").timestamp()
    assert (reading.span_s, reading.signal.start_s) == ((ten_s, ten_s + 7200), ten_s - 1200)
    assert reading.signal.values.tolist() == [100, 200, 200]


def load(first, last, zone, step="15min"):
    times = pd.date_range(first, last, freq=step, inclusive="left", tz=zone)
    return pd.Series(100.0 + np.arange(len(times)) % 7, times)


def test_a_clock_that_neither_skips_nor_repeats_is_no_local_clock(inspect):
    series = load("2023-03-20", "2023-10-31", "Etc/GMT-1", "h")
    report = inspect(text(series.where(series.index.hour > 4, 0), "Etc/GMT-1", "Load [W]"))
    assert (report["timezone"], report["gap_count"]) == ("UTC+1", 0)
    assert "without summer time" in " ".join(report["notes"])


def test_an_autumn_without_its_repeat_gets_a_warning_whose_advice_works(inspect):
    content = text(load("2023-10-27", "2023-10-31", "Etc/GMT-1"), "Etc/GMT-1", "Load [W]")
    assert "inspect) to Etc/GMT-1" in " ".join(inspect(content)["notes"])
    assert [inspect(content, timezone=zone)["gap_count"] for zone in (None, "Etc/GMT-1")] == [1, 0]


@pytest.mark.parametrize("filler", ["", "0"])
@pytest.mark.parametrize("step", ["15min", "h"])
@pytest.mark.parametrize(("label", "side"), [("start", "left"), ("end", "left"), ("end", "right")])
def test_filler_in_the_skipped_hour_leaves_summer_time(inspect, filler, step, label, side):
    series = load("2023-03-25", "2023-03-28", "Europe/Berlin", step)
    stamps = series.shift(int(label == "end"), freq=step).tz_localize(None)
    if side == "right":
        stamps = stamps.rename({pd.Timestamp("2023-03-26 03:00"): pd.Timestamp("2023-03-26 02:00")})
    every = pd.date_range(stamps.index[0], stamps.index[-1], freq=step)
    content = stamps.reindex(every).rename("Load [W]").to_csv(index_label="Date", na_rep=filler)
    report = inspect(content, label=label)
    assert (report["end"], report["gap_count"]) == ("2023-03-28T00:00:00+02:00", 0)
    assert report["energy_kwh"] == pytest.approx(series.sum() * report["step_s"] / 3.6e6)


@pytest.mark.parametrize(("day", "hours"), [("26/03/2023", 23), ("29/10/2023", 25)])
@pytest.mark.parametrize("form", ["{}", "{:02}:00"])
def test_hours_may_be_numbered_through_a_short_or_long_day(read, day, hours, form):
    rows = "".join(f"ES1;{day};{form.format(hour)};{hour}\n" for hour in range(1, hours + 1))
    assert read(f"CUPS;Fecha;Hora;Consumo Wh\n{rows}").signal.values.tolist() == list(range(1, hours + 1))


def test_autumns_long_day_may_have_two_rows(read):
    clocks = ";".join(f"{hour:02}:00" for hour in range(24))
    content = (
        f"Date;{clocks}\n29.10.2023;1;2;3{';0' * 21}\n29.10.2023;0;0;{';'.join(map(str, range(4, 26)))}\n"
    )
    assert read(content, unit="W").signal.values.tolist() == list(range(1, 26))


@pytest.mark.parametrize("midnight", [1, "24:00", datetime.timedelta(1), datetime.datetime(1900, 1, 1)])
def test_excels_24_00_is_midnight(inspect, midnight):
    book = openpyxl.Workbook()
    book.active.append(["Date", "Time to", "Load [kWh]"])
    for hour in range(1, 49):
        book.active.append(
            [datetime.date(2024, 5, 13 + (hour > 24)), datetime.time(hour % 24) if hour % 24 else midnight, 1]
        )
        book.active.cell(hour + 1, 2).number_format = "hh:mm"
    book.save(content := io.BytesIO())
    report = inspect(content.getvalue())
    assert (report["end"], report["energy_kwh"], report["gap_count"]) == ("2024-05-15T00:00:00+02:00", 48, 0)


@pytest.mark.parametrize("cell", ["2024-05-13 0{}:00:00 CEST+0200", "13.05.2024 0{0}:00-0{0}:59"])
def test_what_follows_a_time_is_no_second_offset(inspect, cell):
    assert (
        inspect(f"time;load_w\n{cell.format(0)};100\n{cell.format(1)};100")["end"]
        == "2024-05-13T02:00:00+02:00"
    )


@pytest.mark.parametrize("zone", ["Europe/London", "America/New_York", "Australia/Sydney"])
@pytest.mark.parametrize("period", [("2023-03-01", "2023-04-10"), ("2023-09-25", "2023-11-10")])
def test_the_clock_of_another_zone_is_refused_with_that_zone(inspect, zone, period):
    series = load(*period, zone, "30min")
    with pytest.raises(InputError, match=r"--timezone in inspect\) to (\S+),") as refusal:
        inspect(content := text(series, zone, "Load [W]"))
    advised = str(refusal.value).split("inspect) to ")[1].split(",")[0]
    report = inspect(content, timezone=advised)
    assert (pd.Timestamp(report["start"]), report["gap_count"]) == (series.index[0], 0)
