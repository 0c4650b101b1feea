import json
from xml.etree import ElementTree

import pandas as pd
import pytest
from pytest import approx

import v2hsim
from tests.samples import FILES, HOUSE
from v2hsim.studies import runner

SCALED = "--set economics.scale_to_year=true"
SOLAR = "--set wallbox.preset=ac --set control.strategy=solar"
YEARS = 3 / 365.25


@pytest.fixture
def figures(cli):
    return lambda line: json.loads(cli(f"{line} {SCALED} --json").stdout)


@pytest.mark.parametrize(
    ("name", "same", "investment_eur"),
    [
        ("solar", f"{FILES} {SOLAR} --set battery.capacity_kwh=5", 13_000 + 3300 + 1700),
        (
            "grid",
            f"{FILES} --set wallbox.preset=ac --set control.strategy=on-arrival --set pv.peak_power_kwp=0",
            1700,
        ),
        ("combustion", f"{HOUSE} --mobility none --set battery.capacity_kwh=5", 13_000 + 3300 + 35_000),
    ],
)
def test_each_baseline_is_the_system_that_the_manual_says(figures, name, same, investment_eur):
    found = figures(f"economics {FILES} --set battery.capacity_kwh=5 --set economics.baseline={name}")
    assert found["baseline_net_cost_eur"] == approx(figures(f"run {same}")["net_cost_eur"])
    assert found["baseline_investment_eur"] == approx(investment_eur)
    assert found["investment_eur"] == approx(13_000 + 3300 + 3100 + 40_000 * (name == "combustion"))


def test_cost_and_co2_by_hand(figures):
    found = figures(f"economics {FILES} --set economics.discount_rate=0")
    cost_eur = 13_000 + 2 * 3100 + 20 * (130 + found["net_cost_eur"] / YEARS)
    bought_kwh = 20 * (found["grid_import_kwh"] + found["public_charge_kwh"]) / YEARS
    assert found["net_present_cost_eur"] == approx(cost_eur)
    assert found["co2_kg"] == approx(7980 + 2 * 43 * 11 + 0.4 * bought_kwh)
    assert found["simulated_years"] == approx(YEARS)


def test_a_short_period_is_refused_or_said_to_be_scaled(cli):
    for command in ("economics", "size", "batch --economics"):
        assert "economics.scale_to_year=true" in cli(f"{command} {FILES}", status=2).stderr
    result = cli(f"economics {FILES} {SCALED}")
    assert result.stdout.startswith("Buying the bidirectional wallbox ")
    assert "scaled up from 3 days" in result.stdout
    assert "scaled up from 3 days" in result.stderr


def test_several_years_are_averaged():
    time = pd.date_range("2022", "2024", freq="h", tz="UTC", inclusive="left")
    load = pd.Series([500.0] * 8760 + [1500.0] * 8760, time, name="load_w")
    settings = {"pv.peak_power_kwp": 0, "control.peripherals_w": 0}
    results = v2hsim.economics(load=load, mobility="none", settings=settings)
    assert results[0].kpis["annuity_eur"] == approx(8760 * 0.35)
    assert results[0].kpis["levelised_cost_eur_per_kwh"] == approx(0.35)
    assert any("mean of 2 years" in note for note in results.notes)


def test_what_is_undefined_is_null_and_explained(cli, figures):
    line = f"economics {FILES} --set economics.wallbox.price_eur=1e6 --set economics.wallbox.upkeep_share=0.1"
    assert [figures(line)[key] for key in ("payback_years", "simple_payback_years", "irr")] == [None] * 3
    text = cli(f"{line} {SCALED}").stdout
    assert "does not pay back" in text
    assert "no internal rate of return, as it gains nothing" in text
    assert "costs the same" in cli(f"economics {FILES} {SOLAR} {SCALED}").stdout


def test_without_a_car_the_baseline_is_the_grid(cli, figures):
    found = figures(f"economics {HOUSE} --mobility none")
    assert (found["investment_eur"], found["baseline_investment_eur"]) == (13_000, 0)
    assert found["max_wallbox_premium_eur"] is None
    refused = cli(f"economics {HOUSE} --mobility none {SCALED} --set economics.baseline=solar", status=2)
    assert "needs a car" in refused.stderr


def test_own_baseline_has_its_own_devices_and_the_scenarios_circumstances(cli, figures, folder):
    (folder / "old.toml").write_text("pv.peak_power_kwp = 5\nsite.timezone = 'UTC'")
    shared = f"{FILES} --set tariff.import_eur_per_kwh=0.5"
    own = "--set battery.capacity_kwh=5 --set economics.pv.price_eur=9999"
    line = f"economics {shared} {own} --baseline old.toml"
    found, old = figures(f"{line} --out a.h5"), figures(f"run {shared} --set pv.peak_power_kwp=5")
    assert found["baseline_net_cost_eur"] == approx(old["net_cost_eur"])
    assert found["baseline_investment_eur"] == approx(4000 + 5 * 900 + 3100)
    again = cli(f"{line} {SCALED}")
    assert "[site] is not used" in again.stderr
    assert cli("show a.h5").stdout.endswith(again.stdout)


@pytest.mark.slow
def test_a_file_gives_the_cash_flows_figures_and_report(cli, folder):
    loan = "--set economics.loan.share=0.5"
    cli(f"economics {HOUSE} --mobility cars {SCALED} {loan} --out a.h5 --report a.html")
    run = v2hsim.open_results("a.h5")[2]
    flows = run.cash_flows
    worth = flows.div(1.03**flows.index, axis="index").sum()
    assert worth["total_eur"] == approx(run.kpis["net_present_cost_eur"])
    assert worth["baseline_total_eur"] == approx(run.kpis["baseline_net_present_cost_eur"])
    assert "Cumulative cost" in (folder / "a.html").read_text("utf-8")
    cli("plot a.h5 cash-flows --out a.svg")
    assert "Loan" in "".join(ElementTree.parse("a.svg").getroot().itertext())


def test_batch_adds_the_figures_only_if_asked(cli, figures):
    line = f"{HOUSE} --mobility cars"
    assert "irr" not in figures(f"batch {line}")[0]
    assert figures(f"batch {line} --economics") == figures(f"economics {line}")
    assert " of 4 runs" in cli(f"batch {line} --economics {SCALED}").stdout


def test_sweeping_prices_simulates_once(cli, figures, monkeypatch):
    simulate, cases = runner.simulate, []
    monkeypatch.setattr(
        runner, "simulate", lambda wave, *a, **k: cases.extend(wave) or simulate(wave, *a, **k)
    )
    line = f"sweep {FILES} --economics --vary economics.wallbox.price_eur=2000:6000:500"
    rows = figures(line)
    assert (len(rows), len(cases)) == (9, 4)
    assert [row["max_wallbox_premium_eur"] for row in rows] == approx(
        [rows[0]["max_wallbox_premium_eur"]] * 9
    )
    assert "with economics.wallbox.price_eur=2000" in cli(f"{line} {SCALED}").stdout
