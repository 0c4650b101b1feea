"""Answers, tables and reports in German, and the meaning of every column."""

import re
from functools import cache
from html import unescape
from pathlib import Path

import pytest
import tables

import v2hsim
from scripts import kpi_reference
from tests import samples
from tests.results.studies import BATTERY, ODD_NAME, STUDIES, simulated, study_of
from tests.views import gallery
from v2hsim import studies
from v2hsim.kpis import KPIS
from v2hsim.results import stored_texts
from v2hsim.views.presentation import meaning_of, title_of

pytestmark = pytest.mark.xdist_group("gallery")

DEPOT = Path(__file__).parents[2] / "profiles" / "depot-expansion.toml"
YEAR = {"economics.scale_to_year": True}
SHAVING = {**BATTERY, "battery.reserve_kwh": 2, "tariff.demand_eur_per_kw": 100}
SIZES = {"battery.capacity_kwh": [0, 2.5]}
FURTHER = {
    "usual systems": lambda: simulated("compare"),
    "choices to buy": lambda: simulated("compare", economics=True, settings=YEAR),
    "breakeven": lambda: simulated("breakeven", vary="vehicle.awake_w"),
    "ageing": lambda: simulated("ageing", settings=BATTERY),
    "outage": lambda: simulated("outage", settings={"outage.load_share": 0.505}),
    "peak": lambda: simulated("peak", settings=SHAVING),
    "peak of sizes": lambda: simulated("peak", settings=SHAVING, vary={"battery.reserve_kwh": [1.5, 2]}),
    "economics": lambda: simulated("economics", settings=YEAR | {"economics.pv.decline_rate": 0.005}),
    "size": lambda: simulated("size", settings=YEAR, vary=SIZES),
    "size out of reach": lambda: simulated("size", settings=YEAR, vary=SIZES, min_autarky=0.995),
    "fleet": lambda: simulated("run", DEPOT, mobility=None),
    "existing site": lambda: simulated("economics", DEPOT, mobility=None, settings=YEAR),
    "smallest site": lambda: simulated("size", DEPOT, mobility=None, settings=YEAR, smallest="points"),
    "hydrogen as an investment": lambda: simulated("economics", settings=YEAR | gallery.MACHINES),
}
OF_THE_GALLERY = {"ageing of sizes": "ageing", "outage of sizes": "outage", "hydrogen": "machines"}
# The systems of "compare" have English names of the user's.
CASES = [*(name for name in STUDIES if name != "compare"), *FURTHER, *OF_THE_GALLERY]
# A report adds its own texts to answers, tables and plots, which are checked for every study.
REPORTS = ["hydrogen", "batch", "sweep", "sensitivity", "choices to buy", "size", "existing site"]
ENGLISH = re.compile(
    r"\b(the|and|of|to|with|without|is|are|it|its|not|no|for|than|against|from|by|years?|days?|runs|costs?|saving|"
    r"battery|car|fleet|grid|import|mean|baseline|vehicles?|heat|charging|load|today|total|all|peak)\b"
)
TYPED = re.compile(
    r"""`[^`]*`|"[^"]*"|\[+\w+\]+|--[a-z-]+( vehicles)?|\b[a-z_]+([._][a-z_0-9]+)+|\b\w+(-\w+)+"""
)
DECIMAL_POINT = re.compile(r"(?<![\d.])\d+\.(\d{1,2}|\d{4,})(?![\d.])|(?<![\d.])0\.\d")


@cache
def results_of(name):
    if name in OF_THE_GALLERY:
        return gallery.results_of(OF_THE_GALLERY[name])
    return v2hsim.Results(FURTHER[name]() if name in FURTHER else study_of(name))


def english_in(texts):
    """The texts with an English word or a decimal point, outside of keys, flags and the user's names."""
    plain = [TYPED.sub("", text.replace(ODD_NAME, "")) for text in texts]
    return [text for text in plain if ENGLISH.search(text.lower()) or DECIMAL_POINT.search(text)]


def test_the_check_finds_english_and_decimal_points():
    assert (
        len(
            english_in(
                ["Saves 5 € against x", "1.5 kW", "0.257 €", "12.345 €", "30.05.2025", "grid.peak_limit_w"]
            )
        )
        == 3
    )


@pytest.mark.slow
def test_the_cases_cover_every_study():
    assert {results_of(name)._study.kind for name in CASES} == set(studies.STUDIES)


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_answer_headline_and_tables_are_german(name):
    results = results_of(name)
    with v2hsim.in_language("de"):
        texts = [results.heading, *results.answer, *results[0].answer, *results.notes]
        texts += results.headline.drop(columns="value").to_numpy().ravel().tolist()
        for title, cells in results.tables.items():
            texts += [title, *cells, *cells.to_numpy().ravel()]
    assert english_in(texts) == []


@pytest.mark.slow
@pytest.mark.parametrize("name", REPORTS)
def test_the_report_is_german(name, tmp_path):
    page = results_of(name).report(tmp_path / "r.html", language="de").read_text("utf-8")
    assert '<html lang="de">' in page
    # The assumptions' explanations quote values as they are typed, and tests/scenario checks them.
    page = re.sub(r'(?s)<style>.*?</style>|<code>.*?</code>|<td class="aside">.*?</td>|<footer.*', "", page)
    results, assumptions = (
        [unescape(text) for text in re.split(r"<[^>]*>", part)]
        for part in page.split('<section id="assumptions">')
    )
    assert english_in([*results, *(text for text in assumptions if " " in text.strip())]) == []


@pytest.mark.slow
@pytest.mark.parametrize("name", [*CASES, "compare"])
def test_every_column_has_a_name_and_a_meaning(name):
    results = results_of(name)
    study = studies.STUDIES[results._study.kind]
    with v2hsim.in_language("de"):
        keys = [*results.runs, *results.summary, *results.headline.index]
        assert [key for key in keys if not meaning_of(key, study)] == []
        assert all(title_of(key, "€", study.labels) for key in keys)


def test_a_made_up_key_has_no_meaning():
    assert meaning_of("nonsense_kwh") == meaning_of("baseline_nonsense_kwh") == ""
    assert meaning_of("baseline_autarky") == f"For the baseline: {meaning_of('autarky')}"


def test_the_reference_lists_every_kpi_with_its_meaning():
    rows = {row.split(" | ")[0]: row for row in kpi_reference.page().splitlines()}
    for key in (*KPIS, "net_present_value_eur", "stays"):
        assert meaning_of(key) in rows[f"| `{key}`"]
    assert "no limit and no reserve" in rows["| `demand_saving_eur`"]
    assert "{" not in kpi_reference.page()


@pytest.mark.slow
def test_headline_holds_the_stored_means_beside_their_texts():
    results = results_of("batch")
    autarky = results.headline.loc["autarky"]
    assert list(results.headline) == ["name", "value", "text", "unit", "spread", "meaning"]
    assert autarky["value"] == pytest.approx(results.runs["autarky"].mean())
    assert (autarky["name"], autarky["text"], autarky["unit"]) == (
        "mean autarky",
        f"{autarky['value'] * 100:.1f}",
        "%",
    )
    assert autarky["spread"].startswith(f"all: {results.runs['autarky'].min() * 100:.1f} to ")


@pytest.mark.slow
def test_a_single_run_has_its_listings_as_tables():
    results = results_of("run")
    costs = results.tables["Costs"]
    assert costs.iloc[-1].tolist() == ["Net cost", f"{results[0].kpis['net_cost_eur']:.2f}"]
    assert costs.attrs["numeric"] == {"€"}
    assert results[0].answer == results.answer


@pytest.mark.slow
def test_keys_have_names_in_tables_and_answers():
    results = results_of("sweep")
    assert "with PV peak power 10 kWp." in results.answer[0]
    assert results.tables["Summary"].columns[0] == "PV peak power, kWp"


@pytest.mark.slow
def test_the_terminal_keeps_keys_and_takes_a_language(cli):
    line = f"sweep {samples.FILES} --vary pv.peak_power_kwp=5,10.5"
    assert "pv.peak_power_kwp=10.5" in cli(line).stdout
    assert "PV-Nennleistung 10,5 kWp" in cli(f"{line} --language de --out r.h5 --report a.html").stdout
    cli("report r.h5 --out b.html --language de")
    cli("report r.h5 --out c.html")
    languages = [re.findall(r'lang="(\w+)"', Path(f"{name}.html").read_text("utf-8"))[0] for name in "abc"]
    assert languages == ["de", "de", "en"]


@pytest.mark.slow
def test_an_unknown_language_is_refused_before_anything_is_done(tmp_path):
    with pytest.raises(v2hsim.InputError, match="en, de"):
        v2hsim.run(language="fr")
    with pytest.raises(v2hsim.InputError, match="en, de"):
        results_of("run").report(tmp_path / "r.html", language="fr")
    assert list(tmp_path.iterdir()) == []


def test_a_refusal_is_german():
    with pytest.raises(v2hsim.InputError, match="Kein Speicher hält eine Reserve"):
        simulated("peak", language="de")


def test_only_the_packages_own_texts_are_retold():
    with v2hsim.in_language("de"):
        assert (
            stored_texts.retold("Battery, 7.5 kWh, 3 kW", stored_texts.PURCHASES)
            == "Batteriespeicher, 7,5 kWh, 3 kW"
        )
        for name in ("my {own} system 1.5", "cheap and good", "mine, 2.5 kWh battery"):
            assert stored_texts.retold(name, stored_texts.SYSTEMS) == name


def stored(path):
    with tables.open_file(path) as file:
        return {leaf._v_pathname: _as_bytes(leaf.read()) for leaf in file.walk_nodes("/", "Leaf")}


def _as_bytes(data):
    return (
        data.tobytes()
        if hasattr(data, "tobytes")
        else [_as_bytes(row) for row in data]
        if isinstance(data, list)
        else data
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "options"),
    [
        ("compare", {"economics": True, "settings": YEAR}),
        ("peak", {"settings": SHAVING, "vary": {"battery.reserve_kwh": [1.5, 2]}}),
        ("size", {"settings": YEAR, "vary": SIZES}),
        ("sensitivity", {"vary": {"vehicle.awake_w": [0.5]}}),
        # One of the two fails, with a reason that has a translation.
        ("sweep", {"economics": True, "vary": {"economics.scale_to_year": [True, False]}}),
    ],
)
def test_a_study_stores_the_same_in_any_language(command, options, tmp_path):
    simulated(command, out=tmp_path / "en.h5", **options)
    with v2hsim.in_language("de"):
        result = simulated(command, out=tmp_path / "de.h5", **options)
    assert len(result.failures) == (command == "sweep")
    assert stored(tmp_path / "de.h5") == stored(tmp_path / "en.h5")
