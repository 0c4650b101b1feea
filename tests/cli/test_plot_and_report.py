import json

import pytest

from tests.samples import FILES, HOUSE
from v2hsim.studies import runner

BARE = f"{HOUSE} --mobility none"


def test_plot_lists_what_suits(cli):
    cli(f"run {BARE} --out house.h5")
    listed = cli("plot house.h5").stdout
    assert "sankey" in listed
    assert "efficiency" not in listed
    assert listed in cli("plot house.h5 efficiency --out x.png", 2).stderr
    assert listed in cli("plot house.h5 --out x.png", 2).stderr
    assert "--out sankey.png" in cli("plot house.h5 sankey", 2).stderr


def test_plot_writes_each_format_and_keeps_what_exists(cli, folder):
    cli(f"run {FILES} --out run.h5")
    for suffix, magic in (("PNG", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")):
        cli(f"plot run.h5 sankey --out figure.{suffix}")
        assert (folder / f"figure.{suffix}").read_bytes().startswith(magic)
    assert "--overwrite" in cli("plot run.h5 day --out figure.svg", 2).stderr
    cli("plot run.h5 day --from 2025-05-31 --out figure.svg --overwrite")
    assert "2025-05-31 00:00 to" in (folder / "figure.svg").read_text("utf-8")
    assert ".png, .svg or .pdf" in cli("plot run.h5 day --out run.h5 --overwrite", 2).stderr


def test_a_report_in_one_go_is_that_of_the_file(cli, folder):
    result = cli(f"sweep {FILES} --vary vehicle.awake_w=0,150 --out sweep.h5 --report now.html --json")
    assert len(json.loads(result.stdout)) == 2
    assert str(folder / "now.html") in result.stderr
    cli("report sweep.h5 --out later.html")
    assert (folder / "later.html").read_text("utf-8") == (folder / "now.html").read_text("utf-8")
    assert "--overwrite" in cli("report sweep.h5 --out later.html", 2).stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--report there.html", "exists"),
        ("--report nowhere/report.html", "cannot be written"),
        ("--report load.csv --overwrite", "End it in .html"),
        ("--report both.html --out both.html", "--out writes HDF5"),
    ],
)
def test_a_report_that_cannot_be_written_is_refused_before_simulating(
    options, message, cli, folder, monkeypatch
):
    (folder / "there.html").touch()
    monkeypatch.delattr(runner, "simulate")
    assert message in cli(f"run {FILES} {options}", 2).stderr
