import multiprocessing
import os
import sys
from dataclasses import replace

import pytest

from tests.results.studies import ODD_NAME, interrupted, study_of
from v2hsim import Results
from v2hsim.studies import STUDIES
from v2hsim.views.report import content, two_cores
from v2hsim.views.report.assumptions import assumptions


@pytest.fixture
def page_of(tmp_path):
    def write(study):
        Results(study).report(tmp_path / "report.html", overwrite=True)
        return tmp_path / "report.html"

    return write


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "figures"),
    [
        ("sweep of lists", 2),
        ("morris", 1),
        ("interrupted losses", 1),
        ("interrupted sobol", 0),
        ("batch of one", 4),
    ],
)
def test_each_kind_of_study_gets_its_figures_and_all_its_runs(name, figures, page_of):
    study = study_of(name)
    page = page_of(study).read_text("utf-8")
    assert page.count("<figure") == figures
    assert page.partition('id="runs"')[2].partition("</table>")[0].count("<tr>") == len(study.runs) + 1
    assert ("--resume" in page) == bool(study.unfinished)


def test_drift_synthetic_inputs_and_notes_are_told(page_of):
    study = study_of("bare house")
    run = study.runs[0]
    origins = (run.inputs.origins[0]._replace(synthetic=True, notes=("A gap was filled.",)),)
    figures = {**run.kpis, "grid_import_kwh": 1.0}
    changed = replace(run, kpis=figures, inputs=replace(run.inputs, origins=origins))
    page = page_of(replace(study, runs=[changed])).read_text("utf-8")
    assert "grid_import_kwh was 1.000" in page
    assert "Synthetic, not measured: load." in page
    assert "load: A gap was filled." in page


def test_a_long_table_is_cut_and_says_so(page_of, monkeypatch):
    monkeypatch.setattr(content, "MOST_ROWS", 3)
    assert "the first 3 of 4 rows" in page_of(study_of("sweep of lists")).read_text("utf-8")


def test_assumptions_tell_what_differs():
    keys = {each.key: each for section in assumptions(study_of("sweep")).values() for each in section}
    assert (keys["pv.peak_power_kwp"].value, keys["pv.peak_power_kwp"].is_default) == ("10; 0; 5 kWp", False)
    assert (keys["vehicle.awake_w"].value, keys["vehicle.awake_w"].is_default) == ("150 W", True)


@pytest.mark.parametrize("name", ["run", "compare"])
@pytest.mark.slow
def test_in_a_browser(name, browser, page_of):
    study = study_of(name) if name == "run" else interrupted(study_of(name), 5)
    browser.get_log("browser")
    browser.get(page_of(study).as_uri())
    ask = browser.execute_script

    assert ask("return document.querySelector('h1').textContent") == STUDIES[study.kind].answer(study)[0]
    widths = ask("return [...document.images].map(image => image.naturalWidth)")
    assert widths
    assert min(widths) > 600
    assert ask("return performance.getEntriesByType('resource').length + document.scripts.length") == 0
    assert (ODD_NAME in ask("return document.body.innerText")) == (name == "compare")
    assert browser.get_log("browser") == []

    phone = {"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    width = ask("return document.documentElement.scrollWidth")
    browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    assert width <= 360


@pytest.mark.parametrize("fate", ["delivers", "fails", "dies"])
def test_what_a_second_process_does_not_deliver_is_made_by_the_first(fate, monkeypatch):
    monkeypatch.setattr(two_cores.threading, "active_count", lambda: 1)
    own = os.getpid()

    def make(number):
        if os.getpid() != own and fate != "delivers":
            raise ValueError if fate == "fails" else os._exit(1)
        return number, os.getpid() == own

    def wait_for_the_fork():
        called.append(os.getpid())
        for child in multiprocessing.active_children():
            child.join(30)

    is_made_here, called = fate != "delivers" or sys.platform != "linux", []
    made = two_cores.map_on_two_cores(make, range(3), 2, wait_for_the_fork)
    assert made == [(number, is_made_here) for number in range(3)]
    assert called == [own]


def test_with_one_job_nothing_is_forked_and_a_fault_of_the_work_beside_is_raised():
    assert two_cores.map_on_two_cores(lambda _: os.getpid(), range(2), 1) == [os.getpid()] * 2
    with pytest.raises(ZeroDivisionError):
        two_cores.map_on_two_cores(str, range(2), 1, lambda: 1 / 0)
