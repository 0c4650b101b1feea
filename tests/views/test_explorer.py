import re
import socket
import subprocess
import sys

import h5py
import numpy as np
import pandas as pd
import pytest

import v2hsim
from tests.samples import FILES, frames, trips
from v2hsim.core.language import in_language
from v2hsim.core.timeline import DAY_S, HOUR_S
from v2hsim.results.stored import read_study
from v2hsim.scenario.labels import key_label
from v2hsim.studies import view_of
from v2hsim.views.explorer import clock, envelopes

MARKUP = "<img src=x onerror='window.ran=1'>"
NOON_S = int(pd.Timestamp("2025-05-31T12:00+02:00").timestamp())

# Bokeh keeps its elements in shadow roots.
HELPERS = """
const models = () => [...(window.Bokeh?.documents[0]?.roots()[0]?.references() ?? [])];
const model = name => models().find(each => each.name == name);
const all = (query, root = document) => [
    ...root.querySelectorAll(query),
    ...[...root.querySelectorAll("*")].flatMap(each => each.shadowRoot ? all(query, each.shadowRoot) : []),
];
const labelled = (query, text) => all(query).find(each => each.textContent == text);
const shown = () => [model("view").data.time_s[0], model("view").data.time_s.at(-1)];
"""


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    """Three runs that start at an odd second. The last one's stored import is not what a replay gives."""
    path, given = tmp_path_factory.mktemp("explorer") / "r.h5", frames()
    load, pv = (given[kind].shift(7, "s") for kind in ("load", "pv"))
    cars = {MARKUP: trips(), "zoe": trips(1), "eve": trips(2)}
    v2hsim.batch(load=load, pv=pv, mobility=cars, settings={"battery.capacity_kwh": 5}, out=path)
    with h5py.File(path, "r+") as file:
        file["runs"][2, "grid_import_kwh"] = 999
    return path


@pytest.mark.parametrize(
    ("length_s", "most"), [(30, 1500), (HOUR_S, 100), (DAY_S, 1500), (DAY_S, 100), (4 * DAY_S, 3)]
)
def test_a_view_keeps_every_peak_and_the_energy(path, monkeypatch, length_s, most):
    monkeypatch.setattr(envelopes, "MOST_INTERVALS", most)
    run = read_study(path).run(0)
    period = run.inputs.period
    start_s, end_s = NOON_S + 0.5 - length_s / 2, NOON_S + 0.5 + length_s / 2
    view = envelopes.Zoom(run.replay, period).view(start_s, end_s)
    assert view.edges_s[0] <= max(start_s, period.start_s)
    assert view.edges_s[-1] >= min(end_s, period.end_s)
    assert len(view.edges_s) <= most + 2

    chunks = run.replay.seconds(view.edges_s[0], view.edges_s[-1])
    seconds = pd.concat([pd.DataFrame(columns) for _, columns in chunks], ignore_index=True)[view.names]
    intervals = seconds.groupby(seconds.index // view.step_s)
    for found, expected in [(view.low, "min"), (view.mean, "mean"), (view.high, "max")]:
        np.testing.assert_allclose(found.T, intervals.agg(expected), rtol=1e-6, atol=1e-3)


def test_ticks_follow_the_local_clock_through_a_change_of_time():
    start_s = int(pd.Timestamp("2025-03-27T00:00+01:00").timestamp())
    ticks = clock.ticks(start_s, start_s + 7 * DAY_S, "Europe/Berlin")
    assert ticks[start_s + 3 * DAY_S] == "30 Mar"
    assert ticks[start_s + 4 * DAY_S - HOUR_S] == "31 Mar"


def test_any_window_has_a_few_ticks():
    for length_s in np.geomspace(10, 4e8, 100).round():
        ticks = clock.ticks(NOON_S + 0.3, NOON_S + 0.3 + length_s, "Asia/Kolkata")
        assert 3 <= sum(NOON_S <= tick <= NOON_S + length_s for tick in ticks) <= 16


def test_only_the_devices_that_are_there_get_a_chart(cli):
    models = pytest.importorskip("bokeh.models")
    from v2hsim.views.explorer.charts import Charts

    cli("run --load load.csv --mobility none --set pv.peak_power_kwp=0 --out r.h5")
    run = read_study("r.h5").run(0)
    period = run.inputs.period
    charts = Charts(envelopes.Zoom(run.replay, period).view(period.start_s, period.end_s), period)
    legend = charts.layout.select({"type": models.LegendItem})
    assert {item.label.value for item in legend} == {"load", "grid"}


def test_the_table_of_a_sensitivity_study_names_the_one_change(cli):
    pytest.importorskip("bokeh")
    from v2hsim.views.explorer.page import runs_table

    cli(f"sensitivity {FILES} --vary wallbox.preset=measured --vary pv.peak_power_kwp=5 --out r.h5")
    data = runs_table(view_of(read_study("r.h5"))).source.data
    changes = dict(zip(data["parameter"], data["value"], strict=True))
    assert changes == {"base": "–", key_label("wallbox.preset"): "measured", "PV peak power, kWp": "5"}


def test_without_bokeh_the_message_names_the_extra(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "bokeh", None)
    assert "[explore]" in cli("explore r.h5", 2).stderr


def test_a_port_in_use(cli):
    pytest.importorskip("bokeh")
    cli(f"run {FILES} --out r.h5")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"Port {port} is taken" in cli(f"explore r.h5 --no-browser --port {port}", 2).stderr


@pytest.fixture(scope="module")
def server(path):
    """The command's process and the address that it prints."""
    pytest.importorskip("bokeh")
    command = [sys.executable, "-m", "v2hsim", "explore", path, "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process, re.search(r"http://\S+", process.stdout.readline())[0]
        finally:
            process.kill()


@pytest.fixture
def until(browser, server):
    """Opens the page. Gives a function that waits for a JavaScript expression to be true, and returns it."""
    from selenium.webdriver.support.wait import WebDriverWait

    def wait(expression):
        script = f"{HELPERS} return {expression};"
        return WebDriverWait(browser, 60, 0.05).until(lambda _: browser.execute_script(script), expression)

    browser.get_log("browser")
    browser.get(server[1])
    wait("model('view') && all('.bk-events').length >= 5")
    yield wait
    assert [entry for entry in browser.get_log("browser") if entry["level"] == "SEVERE"] == []
    browser.get("about:blank")


@pytest.mark.slow
def test_it_listens_on_loopback_only(server):
    process = pytest.importorskip("psutil").Process(server[0].pid)
    assert {connection.laddr.ip for connection in process.net_connections()} == {"127.0.0.1"}


@pytest.mark.slow
def test_sorting_and_picking_a_run(until, browser, server):
    assert until(f"all('b').some(each => each.textContent == `Run 0: {MARKUP}.`)")
    assert until(f"labelled('.slick-cell', `{MARKUP}`) && !window.ran && !all('img').length")
    assert until("!model('warning').visible")

    until("labelled('.slick-column-name', 'profile')").click()
    until("all('.slick-cell.l1')[1].textContent == 'eve' && all('.slick-cell.l1')[1]").click()
    assert until("model('about').text.includes('Run 2: eve')")
    assert until("all('b').find(each => each.textContent.includes('no longer gives'))").is_displayed()

    fetched = browser.execute_script("return performance.getEntriesByType('resource').map(each => each.name)")
    assert {url.startswith(server[1]) for url in fetched} == {True}


@pytest.mark.slow
def test_zooming_from_the_period_to_the_second(until, browser, path):
    from selenium.webdriver import ActionChains, Keys
    from selenium.webdriver.common.actions.wheel_input import ScrollOrigin

    chart = ScrollOrigin.from_element(until("all('.bk-events')[0]"))
    ActionChains(browser).scroll_from_origin(chart, 0, -150).perform()
    assert until(f"shown()[1] - shown()[0] < {2.9 * DAY_S}")

    until("all('input[type=text]')[0]").send_keys("2025-05-31 12:00", Keys.ENTER)
    until(f"model('window').start == {NOON_S - HOUR_S / 2}")
    until("labelled('button', 'Minute')").click()
    until(f"shown()[0] == {NOON_S - 30} && shown()[1] == {NOON_S + 30}")
    seconds = v2hsim.open_results(path)[0].series("2025-05-31 11:59:30", "2025-05-31 12:00:30", "1s")
    drawn_kw = until("[...model('view').data.grid_w]")[::2]
    np.testing.assert_allclose(drawn_kw, seconds.grid_w / 1000, atol=1e-5)

    until("labelled('button', 'All')").click()
    assert until(f"shown()[1] - shown()[0] == {3 * DAY_S}")


@pytest.mark.slow
def test_the_layout_answers_in_the_language_that_it_was_made_in(path):
    pytest.importorskip("bokeh")
    with in_language("de"):
        layout = v2hsim.open_results(path).explorer()
    assert layout.select_one({"name": "Week"}).label == "Woche"
    layout.select_one({"name": "go"}).value = "2025-05-31"
    assert "bis So. 01.06.2025 00:00</b>" in layout.select_one({"name": "caption"}).text
    layout.select_one({"name": "runs"}).source.selected.indices = [1]
    assert layout.select_one({"name": "about"}).text.startswith("<b>Lauf 1: zoe.</b>")


@pytest.mark.slow
def test_the_page_fits_a_phone(until, browser):
    metrics = {"width": 390, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    try:
        until("all('.bk-events')[0].getBoundingClientRect().width < 390")
        assert until(
            "all('button, input[type=text]').every(each => each.getBoundingClientRect().right <= 390)"
        )
        assert until("document.documentElement.scrollWidth <= 390")
    finally:
        browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
