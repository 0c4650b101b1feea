import json
from pathlib import Path

from tests.samples import FILES, HOUSE
from v2hsim import __version__


def test_it_names_the_file_and_repeats_the_summary(cli):
    printed = cli(f"compare {FILES} --out r.h5").stdout
    first, rest = cli("show r.h5").stdout.split("\n", 1)
    assert first == f"r.h5: compare, written by V2Hsim {__version__} in format 2. Complete."
    assert rest == printed
    assert cli("show r.h5 --json --summary").stdout == cli(f"compare {FILES} --json --summary").stdout


def test_one_run_is_shown_in_full(cli):
    rows = json.loads(cli(f"batch {HOUSE} --mobility cars --out r.h5 --json").stdout)
    assert json.loads(cli("show r.h5 --run 2 --json").stdout) == rows[2]
    shown = cli("show r.h5 --run 2").stdout
    assert "Run 2: car_2" in shown
    assert "Energy from" in shown
    assert "from 0 to 3" in cli("show r.h5 --run 4", 2).stderr


def test_a_study_with_failures_is_incomplete(cli):
    Path("cars/car_1.csv").write_text("nonsense")
    cli(f"batch {HOUSE} --mobility cars --out r.h5", 2)
    result = cli("show r.h5")
    assert "Incomplete: 3 done, 1 failed." in result.stdout
    assert "Failed: car_1" in result.stderr
