"""The script that repeats the study of Salehi (2024), on three days."""

import pytest

from scripts import thesis_study
from tests.samples import frames


@pytest.mark.slow
def test_it_draws_each_figure_and_prints_our_findings_beside_the_published_ones(
    tmp_path, monkeypatch, capsys
):
    (tmp_path / "reference").mkdir()
    for kind in ("pv", "load"):
        frames()[kind].to_csv(tmp_path / "reference" / f"{kind}.csv.gz")
    monkeypatch.setenv("V2HSIM_VALIDATION_DATA", str(tmp_path))

    thesis_study.main([str(tmp_path / "out"), "--profiles", "2"])

    numbers = {path.name.split("_")[0] for path in (tmp_path / "out").glob("*.png")}
    assert numbers == {"A.10", *(f"3.{number}" for number in range(1, 12))}
    rows = [line.strip("| ").split(" | ") for line in capsys.readouterr().out.splitlines()]
    ours = {finding: value for finding, _, value in rows}
    assert [value for value in ours.values() if "nan" in value] == []
    on_arrival_h, v2h_h = map(float, ours["car awake, on-arrival → v2h, h"].split(" → "))
    assert 0 < on_arrival_h < v2h_h <= 72


def test_one_profile_is_refused(capsys):
    with pytest.raises(SystemExit):
        thesis_study.main(["--profiles", "1"])
    assert "2 or more" in capsys.readouterr().err
