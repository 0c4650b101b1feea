"""The app in Chromium, from upload to downloaded report."""

import json
import shlex
import socket
import urllib.error
import urllib.request
from urllib.parse import urlsplit

import numpy as np
import pandas as pd
import pytest
from selenium.webdriver import ActionChains, Keys
from tornado.httpclient import HTTPClientError, HTTPRequest
from tornado.ioloop import IOLoop
from tornado.websocket import websocket_connect

import v2hsim
from tests.app.driver import User, served, until
from tests.samples import frames

pytestmark = pytest.mark.slow
MARKUP = "<img src=x onerror=window.ran=1>"
COMPILING_S = 180


@pytest.fixture(scope="module")
def temporary(tmp_path_factory):
    return tmp_path_factory.mktemp("temporary")


@pytest.fixture(scope="module")
def address(temporary):
    with served(temporary) as address:
        yield address
    assert list(temporary.glob("v2hsim-*")) == []


@pytest.fixture
def user(browser, address, folder):
    browser.get("about:blank")
    browser.get_log("browser"), browser.get_log("performance")
    user = User(browser, address, folder)
    yield user
    assert user.errors() == []
    requests, own = user.requests(), (address, address.replace("http", "ws"), "data:", "blob:")
    assert address in requests
    assert [url for url in requests if not url.startswith(own)] == []
    assert user.script("window.ran") is None
    browser.get("about:blank")


def write_meter(path, annual_kwh):
    """A synthetic year as a German portal exports it. Its header does not state the unit."""
    time = pd.date_range("2025-01-01", "2026-01-01", freq="h", tz="Etc/GMT-1", inclusive="left")
    shape = 1 + 0.6 * np.cos((time.hour.to_numpy() - 19) / 12 * np.pi)
    table = pd.DataFrame({"Zeit": time.map(pd.Timestamp.isoformat), "Wert": shape * annual_kwh / 8760})
    table.to_csv(path, sep=";", decimal=",", index=False)
    return path


def test_the_household_from_upload_to_report(user, folder, cli):
    user.click("bidirectional wallbox")
    (folder / "photo.csv").write_bytes(b"\x89PNG\r\n\x1a\n" + bytes(500))
    user.upload("Meter export", folder / "photo.csv")
    user.see("This file cannot be read")
    user.upload("Meter export", write_meter(folder / "meter.csv", 3900))
    user.see("Please choose")
    user.choose("Unit", "kWh")
    user.see("3900.0 kWh in all")
    assert user.script("shown('.preview svg path').length") == 1
    assert user.field("Annual consumption").get_property("value") == ""

    user.type("Battery capacity", "6")
    user.type("PV peak power", "-3")
    user.see("Enter 0 kWp or more.")
    user.click("Calculate")
    assert user.field("PV peak power").get_property("value") == "-3"
    assert user.script("shown('.wrong').length") == 1
    user.type("PV peak power", "8.5")
    user.choose("Trips come from", "weekly routine")
    until(lambda: "Please correct" not in user.text)

    user.click("Calculate")
    user.click("Cancel")
    user.see("was cancelled")
    user.click("Calculate")
    user.see("Over 20 years it costs", COMPILING_S)
    until(lambda: user.script("shown('img').length"))
    user.click("Zoom")
    until(lambda: user.script("shown('canvas').length"), COMPILING_S)

    user.click("Download")
    answer = user.script("shown('.answer h2')[0].textContent").replace("\xa0", " ")
    assert answer in user.download("Report", "report.html").read_text("utf-8")
    runs = pd.read_excel(user.download("Excel", "tables.xlsx"), "runs", engine="calamine")
    stored = v2hsim.open_results(user.download("Results file", "results.h5")).runs
    user.download("Scenario", "scenario.toml")
    command = shlex.split(user.script("shown('pre')[0].textContent"))
    repeated = pd.DataFrame(json.loads(cli(shlex.join([*command[1:], "--json"])).stdout))
    assert list(repeated.load_kwh) == pytest.approx([3900] * 4)
    assert list(repeated.system) == list(stored.system)
    assert "6 kWh battery" in repeated.system[3]
    for table in (runs, stored):
        assert list(table.net_present_cost_eur) == pytest.approx(
            list(repeated.net_present_cost_eur), rel=1e-12
        )

    user.type("Import price", "0.5")
    user.see("The inputs have changed")
    user.click("Calculate")
    user.click("Compare")
    user.see("Import price, €/kWh\nDefault\n0.5")


def test_the_depot_in_german_from_upload_to_report(user, folder):
    user.click("depot")
    user.type("Added", "90.5")
    user.see("Plan: 150.5 kWp")
    user.click("Deutsch")
    user.see("Planung: 150,5 kWp")
    assert user.script("document.documentElement.lang") == "de"
    user.type("Bestand", "1.5")
    user.see("Geben Sie eine Zahl ein, etwa 12,5.")
    user.type("Bestand", "50")
    user.see("Planung: 140,5 kWp")

    frames()["load"].to_csv(folder / "days.csv")
    user.upload("Zählerdaten", folder / "days.csv")
    user.see("30.05.2025, 00:00")
    user.click("Berechnen")
    user.see("Das ließ sich nicht berechnen", COMPILING_S)
    user.upload("Zählerdaten", write_meter(folder / "depot.csv", 90_000))
    user.see("Bitte wählen Sie")
    user.choose("Einheit", "kWh")
    user.see("Insgesamt 90.000,0 kWh")

    user.click("Klasse 1 entfernen")
    until(lambda: "Klasse 2" not in user.text)
    user.click("Fahrzeugklasse hinzufügen")
    user.click("Preise der Klasse 2")
    user.type("Name", MARKUP)
    user.click("Berechnen")
    user.see("lohnt sich", COMPILING_S)
    user.click("Download")
    report = user.download("Bericht", "report.html").read_text("utf-8")
    assert '<html lang="de"' in report
    assert "&lt;img src=x" in report
    scenario = v2hsim.Scenario.from_toml(user.download("Szenario", "scenario.toml").read_bytes())
    assert (scenario["existing.pv.peak_power_kwp"], scenario["pv.peak_power_kwp"]) == (50, 140.5)
    assert [entry.vehicle.preset for entry in scenario.vehicles] == ["urban-lorry", "van"]
    assert (scenario["inputs.load.file"], scenario["inputs.annual_load_kwh"]) == ("depot.csv", None)


def test_loading_a_scenario_and_results(user, folder, cli):
    (folder / "own.toml").write_text(f"inputs.load = '{folder / 'load.csv'}'\nbattery.capacity_kwh = 3")
    user.click("many drivers")
    user.upload("Load a scenario", folder / "own.toml")
    user.see("load.csv. Upload it here.")
    user.click("Vary the parameter")
    assert user.field("Battery capacity").get_property("value") == "3"
    assert not user.script("shown('.preview, progress').length")
    user.upload("Meter export", folder / "load.csv")
    user.see("A value every 1 min")
    user.click("Vary the parameter")
    user.see("Sweep: 4 runs", COMPILING_S)

    user.upload("Load a scenario", folder / "trips.csv")
    user.see("trips.csv cannot be loaded")
    (folder / "cut.h5").write_bytes(b"\x89HDF\r\n\x1a\n" + bytes(100))
    user.upload("Load a scenario", folder / "cut.h5")
    user.see("cut.h5 cannot be loaded")
    v2hsim.batch(
        load="load.csv", pv="pv.csv", mobility={MARKUP: "trips.csv", "b": "cars/car_1.csv"}, out="b.h5"
    )
    user.upload("Load a scenario", folder / "b.h5")
    user.see("Batch: 2 runs")
    user.choose("Plot", "Where the energy")
    user.choose("Of the run", MARKUP)
    until(lambda: user.script("shown('img').length"))


def test_a_file_past_the_limit_is_refused_before_it_is_sent(user, folder):
    with (folder / "huge.csv").open("wb") as file:
        file.truncate(101 * 10**6)
    user.click("bidirectional wallbox")
    user.upload("Meter export", folder / "huge.csv")
    assert "100 MB" in user.field("Meter export").get_property("validationMessage")
    user.type("PV peak power", "x")
    user.see("Enter a number")


def test_tabs_share_nothing_and_take_their_files_with_them(user, folder, temporary):
    user.click("bidirectional wallbox")
    user.upload("Meter export", folder / "load.csv")
    user.type("PV peak power", "7")
    user.see("kWh in all")
    first = user.browser.current_window_handle
    user.browser.switch_to.new_window("tab")
    other = User(user.browser, user.address, folder)
    other.click("bidirectional wallbox")
    assert other.field("PV peak power").get_property("value") == ""
    other.upload("Meter export", folder / "pv.csv")
    until(lambda: list(temporary.rglob("pv.csv")))
    user.browser.close()
    user.browser.switch_to.window(first)
    until(lambda: not list(temporary.rglob("pv.csv")))
    assert list(temporary.rglob("load.csv"))


def test_by_keyboard_alone(user):
    def tab_to(text):
        name = "all(':focus').map(each => (each.labels?.[0] ?? each).textContent).join()"
        for _ in range(80):
            ActionChains(user.browser).send_keys(Keys.TAB).perform()
            if text in user.script(name):
                return ActionChains(user.browser)
        pytest.fail(f"The keyboard does not reach {text!r}.")

    tab_to("demand charge").send_keys(Keys.ENTER).perform()
    user.see("Your battery")
    tab_to("Meter export")
    tab_to("Battery capacity").send_keys("50", Keys.ENTER).perform()
    tab_to("Calculate outages").send_keys(Keys.ENTER).perform()
    user.see("Download", COMPILING_S)
    tab_to("Download").send_keys(Keys.ENTER).perform()
    user.see("Scenario (TOML)")
    tab_to("Scenario (TOML)").send_keys(Keys.ENTER).perform()
    until(lambda: (user.downloads / "scenario.toml").exists())
    assert v2hsim.read_scenario(user.downloads / "scenario.toml")["battery.capacity_kwh"] == 50


def test_only_its_own_origin_is_served(address):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(address) as page:
        assert "default-src 'self'" in page.headers["Content-Security-Policy"]
        token = page.read().decode().split('"token":"')[1].split('"')[0]
    with pytest.raises(urllib.error.HTTPError, match="404") as refusal:
        direct.open(urllib.request.Request(address, headers={"Host": "example.org"}))
    refusal.value.close()

    async def connect(origin):
        request = HTTPRequest(f"{address.replace('http', 'ws')}ws", headers={"Origin": origin})
        connection = await websocket_connect(request, subprotocols=["bokeh", token])
        connection.close()
        while await connection.read_message() is not None:
            pass

    loop = IOLoop(make_current=False)
    loop.run_sync(lambda: connect(address.rstrip("/")))
    with pytest.raises(HTTPClientError, match="403"):
        loop.run_sync(lambda: connect("http://example.org"))
    loop.close(all_fds=True)
    with socket.socket() as other_address:
        assert other_address.connect_ex(("127.0.0.2", urlsplit(address).port)) != 0
