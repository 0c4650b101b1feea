"""What holds for every study in the registry."""

import inspect
import re
import threading
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pytest

import v2hsim
from tests.samples import FILES
from v2hsim.cli import main
from v2hsim.studies import STUDIES, runner, view_of

INPUTS = {"load": "load.csv", "pv": "pv.csv", "mobility": "trips.csv"}
SETTINGS = {"economics.scale_to_year": True, "battery.capacity_kwh": 5}
LINE = f"{FILES} " + " ".join(f"--set {key}={value}" for key, value in SETTINGS.items())
REQUIRED = {
    "sweep": ("--vary vehicle.awake_w=0,300", {"vary": {"vehicle.awake_w": [0, 300]}}),
    "breakeven": ("--vary vehicle.awake_w", {"vary": "vehicle.awake_w"}),
    "peak": ("--set battery.reserve_kwh=2", {"settings": {"battery.reserve_kwh": 2}}),
}
RELEASED_KEYWORDS = (
    "settings load pv weather mobility prices out series report overwrite resume jobs scheduler"
)
RELEASED_OWN = {
    "batch": "economics",
    "sweep": "vary economics",
    "sensitivity": "vary method samples",
    "economics": "baseline",
    "size": "vary min_autarky",
    "breakeven": "vary between",
}

every_study = pytest.mark.parametrize("name", STUDIES)


def call(name, /, *arguments, **keywords):
    """The study's function on the sample files."""
    given = INPUTS | REQUIRED.get(name, ("", {}))[1] | keywords
    return getattr(v2hsim, name)(*arguments, **given | {"settings": SETTINGS | given.get("settings", {})})


@every_study
def test_function_docstring_and_command_have_the_declared_options(name):
    options, function = STUDIES[name].options(), getattr(v2hsim, name)
    parameters = inspect.signature(function).parameters
    assert list(parameters) == [each.name for each in options]
    assert re.findall(r"^(\w+) : ", function.__doc__, re.MULTILINE) == list(parameters)
    flags = {each.name for each in options if each.metadata["spec"].flag is not None}
    assert {each.name for each in main.get_command(None, name).params} == flags | {"as_json", "summary"}


@every_study
def test_the_released_keywords_remain(name):
    first, *others = inspect.signature(getattr(v2hsim, name)).parameters.values()
    assert (first.name, first.default) == ("scenarios" if name == "compare" else "scenario", None)
    assert first.kind == first.POSITIONAL_OR_KEYWORD
    keywords = {each.name for each in others if each.kind == each.KEYWORD_ONLY}
    assert keywords >= {*RELEASED_KEYWORDS.split(), *RELEASED_OWN.get(name, "").split()}


@every_study
def test_the_docstrings_example_works(name, folder):
    (example,) = re.findall(r">>> (.*)", getattr(v2hsim, name).__doc__)
    on_samples = SimpleNamespace(generate_profiles=v2hsim.generate_profiles, **{name: partial(call, name)})
    assert eval(example, {"v2hsim": on_samples}) is not None


@every_study
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--out taken.h5", "taken.h5 exists"),
        ("--out taken.h5 --resume", "not a V2Hsim results file"),
        ("--out taken.h5 --overwrite --prices taken.h5", "files that are being read"),
        ("--out nowhere/r.h5", "cannot be written"),
        ("--out r.csv", "End the name in .h5"),
        ("--out r.h5 --series often", "not a step"),
        ("--report taken.html", "taken.html exists"),
        ("--report r.txt", "End it in .html"),
    ],
)
def test_output_files_are_checked_before_anything_is_simulated(name, options, message, cli, monkeypatch):
    Path("taken.h5").write_text("mine")
    Path("taken.html").write_text("mine")
    monkeypatch.delattr(runner, "simulate")
    assert message in cli(f"{name} {LINE} {REQUIRED.get(name, [''])[0]} {options}", 2).stderr


@every_study
def test_the_function_checks_out_before_anything_is_simulated(name, folder, monkeypatch):
    monkeypatch.delattr(runner, "simulate")
    with pytest.raises(v2hsim.InputError, match="cannot be written"):
        call(name, out="nowhere/r.h5")


@every_study
def test_progress_rises_to_one(name, folder):
    shares = []
    call(name, progress=shares.append)
    assert shares == sorted(shares)
    assert shares[0] >= 0
    assert shares[-1] == pytest.approx(1)


@every_study
def test_a_study_stops_at_the_first_report_after_it_is_cancelled(name, folder):
    cancel, reports = threading.Event(), []
    with pytest.raises(v2hsim.Cancelled):
        call(name, cancel=cancel, progress=lambda done: (reports.append(done), cancel.set()))
    assert len(reports) == 1


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name, study in STUDIES.items() if study.plots])
def test_its_plots_are_drawn_from_its_file(name, folder):
    call(
        name,
        out="r.h5",
        **{"vary": {"battery.c_rate": [0.5, 1]}} if name in ("peak", "outage", "ageing") else {},
    )
    for plot in STUDIES[name].plots:
        assert v2hsim.open_results("r.h5").plot(plot).axes[0].has_data()


def test_results_of_an_unknown_study_get_the_default_table(folder):
    result = replace(call("losses")._study, kind="of a later release")
    assert list(view_of(result).summary)[:2] == ["profile", "step"]
    v2hsim.Results(result).report("r.html")
    assert "Of a later release: 6 runs" in Path("r.html").read_text("utf-8")
