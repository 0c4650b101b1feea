import pandas as pd
import pytest
from click.testing import CliRunner

from v2hsim.cli import main


def generate(folder, *options):
    return CliRunner().invoke(main, ["profiles", "generate", "--out", str(folder), *options])


def test_files_say_what_they_are(tmp_path):
    result = generate(
        tmp_path, "--household", "retiree", "--count", "2", "--annual-km", "8000", "--year", "2024"
    )
    assert result.exit_code == 0
    assert "synthetic" in result.stdout
    assert sorted(path.name for path in tmp_path.iterdir()) == ["retiree_001.csv", "retiree_002.csv"]
    table = pd.read_csv(tmp_path / "retiree_002.csv")
    assert ",".join(table) == "departure,arrival,energy_kwh,distance_km,vehicle,household,source"
    assert table.iloc[:, 4:].drop_duplicates().to_numpy().tolist() == [["midsize", "retiree", "synthetic"]]
    assert table.departure.str.fullmatch(r"2024-\d\d-\d\dT\d\d:\d\d:00\+0[12]:00").all()
    assert table.distance_km.sum() == pytest.approx(8000, abs=1)


def test_a_profile_does_not_depend_on_the_count(tmp_path):
    generate(tmp_path / "few", "--count", "2", "--seed", "5")
    generate(tmp_path / "more", "--count", "3", "--seed", "5")
    assert (tmp_path / "few/family_002.csv").read_text() == (tmp_path / "more/family_002.csv").read_text()


def test_nothing_is_overwritten_unasked(tmp_path):
    mine = tmp_path / "family_002.csv"
    mine.write_text("mine")
    refused = generate(tmp_path, "--count", "2")
    assert refused.exit_code == 2
    assert "--overwrite" in refused.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    assert generate(tmp_path, "--count", "2", "--overwrite").exit_code == 0
    assert mine.read_text().startswith("departure")


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("--count", "0"),
        ("--seed", "-1"),
        ("--annual-km", "15"),
        ("--annual-km", "nan"),
        ("--timezone", "Berlin"),
    ],
)
def test_bad_options_are_named(tmp_path, option, value):
    result = generate(tmp_path, option, value)
    assert result.exit_code == 2
    assert option in result.stderr


def test_a_folder_that_cannot_be_made_is_named(tmp_path):
    (tmp_path / "file").touch()
    result = generate(tmp_path / "file" / "trips")
    assert result.exit_code == 2
    assert "Cannot write to" in result.stderr
