"""Synthetic files in the layouts of known sources, as exported and as saved again."""

import csv
import io
import re
import shlex
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from v2hsim.core.errors import InputError
from v2hsim.inputs.readers.known import KNOWN_SOURCES

CASES = Path(__file__).parents[2] / "cases" / "reading"
with (CASES / "expected.tsv").open(encoding="utf-8") as file:
    EXPECTED = {row["file"]: row for row in csv.DictReader(file, delimiter="\t")}
REFUSED = {"pvgis_tilted.csv": "tilted plane", "unit_w_per_mwh.csv": "unit"}
# Both rows at the edges of spring's skipped hour hold the same interval, which counts once.
EXPECTED["ebner_blank_spring_hour.csv"]["value"] = "32.66"


def cells(path):
    text = path.read_bytes().decode("utf-8-sig", "ignore")
    lines = text.splitlines()
    return list(csv.reader(lines, delimiter=";" if ";" in lines[len(lines) // 2] else ","))


def as_text(rows, encoding="utf-8", **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue().encode(encoding, "replace")


def as_workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        is_number = [re.fullmatch(r"-?(0|[1-9]\d{0,8})([.,]\d+)?", cell) for cell in row]
        book.active.append(
            [float(c.replace(",", ".")) if n else c.lstrip("=") for c, n in zip(row, is_number, strict=True)]
        )
    book.save(content := io.BytesIO())
    return content.getvalue()


def padded(rows):
    return [row + [""] * (max(map(len, rows)) - len(row)) for row in rows]


SAVINGS = {
    "as exported": None,
    "UTF-16 with tabs": lambda rows: as_text(rows, "utf-16", delimiter="\t"),
    "Windows, padded": lambda rows: as_text(padded(rows), "cp1252", delimiter=";"),
    "all quoted": lambda rows: as_text(rows, "utf-8-sig", quoting=csv.QUOTE_ALL),
    "workbook": as_workbook,
}


@pytest.mark.parametrize(
    ("name", "saving"),
    [(name, way) for name in EXPECTED for way in SAVINGS if name.endswith(".csv") or not SAVINGS[way]],
)
def test_case(inspect, name, saving):
    case, words = EXPECTED[name], shlex.split(EXPECTED[name]["options"])
    options = {
        flag[2:].removesuffix("-timezone"): value for flag, value in zip(words[::2], words[1::2], strict=True)
    }
    source = SAVINGS[saving](cells(CASES / name)) if SAVINGS[saving] else CASES / name
    if name in REFUSED:
        with pytest.raises(InputError, match=REFUSED[name]):
            inspect(source, case["kind"], **options)
        return
    report = inspect(source, case["kind"], **options)
    assert report[case["key"]] == pytest.approx(float(case["value"]), rel=1e-3 if "pvwatts" in name else 1e-9)
    assert [pd.Timestamp(report[key]) for key in ("start", "end")] == [
        pd.Timestamp(case[key]) for key in ("start", "end")
    ]
    assert report["source"]
    assert not report.get("gap_count")
    assert not any("feed-in" in note for note in report["notes"])


# Each of these synthetic files holds 0.3 kWh, 0.3 kWh/m² or a mean of 0.3 EUR/kWh.
SAMPLES = CASES.parent / "sources"
with (SAMPLES / "expected.tsv").open(encoding="utf-8") as file:
    LAYOUTS = {
        row["source"]: (row["kind"], row["start"], (SAMPLES / row["file"]).read_text("utf-8"))
        for row in csv.DictReader(file, delimiter="\t")
    }


@pytest.mark.parametrize("name", LAYOUTS)
def test_layout(inspect, name):
    kind, start, content = LAYOUTS[name]
    report = inspect(content, kind)
    total = report[{"weather": "ghi_kwh_m2", "prices": "mean_eur_per_kwh"}.get(kind, "energy_kwh")]
    assert (report["source"], pd.Timestamp(report["start"])) == (name, pd.Timestamp(start))
    assert total == pytest.approx(0.3)


def test_every_source_has_a_sample(inspect):
    cases = (row for name, row in EXPECTED.items() if name not in REFUSED)
    sampled = {inspect(CASES / case["file"], case["kind"])["source"] for case in cases} | set(LAYOUTS)
    elsewhere = {
        "EPW",
        "TMY3",
        "PVGIS, typical year",
        "PVGIS, typical year as EPW",
        "HTW Berlin's 74 households",
    }
    assert {source.name for sources in KNOWN_SOURCES.values() for source in sources} - sampled == elsewhere


def test_settings_win_over_the_table(inspect):
    report = inspect(LAYOUTS["KWG"][2], timezone="UTC", label="start", unit="Wh")
    assert (report["start"], report["energy_kwh"]) == ("2024-05-13T03:00:00+02:00", pytest.approx(0.0003))


def test_the_site_chooses_among_a_sources_zones(inspect):
    assert (
        inspect(CASES / "spain_hora_1_24.csv", site="Atlantic/Canary")["start"] == "2024-02-18T00:00:00+00:00"
    )
    assert inspect(LAYOUTS["SMARD"][2], "prices", site="Europe/Paris")["mean_eur_per_kwh"] == 0.005


def test_two_meters_in_one_file_are_not_added(inspect):
    with pytest.raises(InputError, match=r"ambiguous.*NMI1.*NMI2"):
        inspect(LAYOUTS["NEM12"][2].replace("NMI1,E1E2,E2,E2", "NMI2,E1,E1,E1"))


def test_the_days_of_the_sunny_portal_are_dated_by_their_names(inspect, tmp_path):
    rows = "".join(f'="{n // 4 % 24:02}:{n % 4 * 15:02}";1.000\n' for n in range(1, 97))
    for name in ("Energiebilanz_2024_05_13.csv", "Energiebilanz_2024_05_14.csv", "day.txt"):
        (tmp_path / name).write_text(f" ;Gesamtverbrauch / Mittelwerte [W]\n{rows}")
    report = inspect(tmp_path / "*.csv")
    assert (report["start"], report["energy_kwh"]) == ("2024-05-13T00:00:00+02:00", 48)
    with pytest.raises(InputError, match="file's name"):
        inspect(tmp_path / "day.txt")


def feed(*entries, prologue=""):
    spaces = 'xmlns="http://www.w3.org/2005/Atom" xmlns:e="http://naesb.org/espi"'
    return f"{prologue}<feed {spaces}>{''.join(entries)}</feed>"


def green_series(number, value, kind):
    period = "<e:timePeriod><e:duration>3600</e:duration><e:start>1715551200</e:start></e:timePeriod>"
    links = f'<link rel="related" href="type/{number}"/><link rel="related" href="blocks/{number}"/>'
    reading = f"<e:IntervalReading>{period}<e:value>{value}</e:value></e:IntervalReading>"
    return [
        f'<entry><link rel="self" href="type/{number}"/><e:ReadingType>{kind}</e:ReadingType></entry>',
        f"<entry>{links}<e:MeterReading/></entry>",
        f'<entry><link rel="up" href="blocks/{number}"/>{reading}</entry>',
    ]


def test_green_button_follows_its_links_to_unit_and_direction(inspect):
    gas = green_series(1, 9, "<e:uom>169</e:uom>")
    drawn = green_series(2, 300_000, "<e:uom>72</e:uom><e:powerOfTenMultiplier>-3</e:powerOfTenMultiplier>")
    fed = green_series(3, 50, "<e:uom>72</e:uom><e:flowDirection>19</e:flowDirection>")
    content = feed(*(entry for entries in zip(gas, drawn, fed, strict=True) for entry in entries))
    assert [inspect(content, kind)["energy_kwh"] for kind in ("load", "pv")] == pytest.approx([0.3, 0.05])
    assert "Left out 1 reading of gas" in " ".join(inspect(content)["notes"])


def test_xml_entities_are_not_expanded(inspect):
    content = feed(*green_series(1, "&x;", "<e:uom>72</e:uom>"), prologue='<!DOCTYPE feed [<!ENTITY x "5">]>')
    with pytest.raises(InputError, match="DTD"):
        inspect(content)


SESSIONS = """
    Created,Finished,Charging point,Identifier,Vehicle,Mileage (km),Meter start (kWh),Energy (kWh)
    2024-05-16 18:00:00,,Carport,,Blue,1090,5,9
    2024-05-15 12:00:00,2024-05-15 13:00:00,Carport,,Red,,5,30
    2024-05-14 18:00:00,2024-05-15 07:00:00,Carport,,Blue,1040,5,8
    2024-05-13 18:00:00,2024-05-14 07:00:00,Carport,,Blue,1000,5,7
"""


def test_trips_lie_between_the_sessions_of_one_vehicle(inspect):
    with pytest.raises(InputError, match=r'"Blue", "Red".*--sheet'):
        inspect(SESSIONS, "mobility")
    report = inspect(SESSIONS, "mobility", sheet="Blue")
    assert (report["trips"], report["distance_km"], report["end"]) == (2, 90, "2024-05-16T18:00:00+02:00")
    assert inspect(SESSIONS.replace(",1040,", ",,"), "mobility", sheet="Blue")["energy_kwh"] == 17
