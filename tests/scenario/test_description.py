import pickle
import tomllib

import pytest

from v2hsim import InputError, Scenario, ScenarioError, in_language
from v2hsim.scenario.schema import ENTRY_KEYS, KEYS

FLEET = Scenario().with_settings(
    {
        "battery.preset": "hybrid-5",
        "vehicle.awake_w": 120,
        "economics.vehicle.price_eur": 30_000,
        "grid.import_limit_w": 50_000,
        "existing": {"grid.import_limit_w": "none", "battery.preset": "hybrid-10"},
        "tariff.currency": "CHF",
        "vehicles": [{}, {"vehicle.preset": "van", "name": "<b>van</b>"}],
    }
)


@pytest.mark.parametrize("language", ["en", "de"])
def test_every_key_and_table_is_explained_in_whole_sentences(language):
    with in_language(language):
        keys = FLEET.describe()
    of_entries = {f"vehicles.{number}.{name}" for number in (1, 2) for name in ENTRY_KEYS}
    assert set(keys.index) == KEYS.keys() - {"vehicles"} | of_entries
    for column in ("help", "table_help"):
        assert [text for text in keys[column] if len(text.split()) < 4 or text[-1] != "."] == []
    assert not keys.duplicated(["table", "label"]).any()
    assert not keys.drop_duplicates("table")["table_label"].duplicated().any()


def test_the_help_says_what_an_unset_value_means():
    keys = Scenario().with_settings({"vehicles": [{}]}).describe()
    unset = keys[keys["value"].isna()]
    assert unset.index[~unset["help"].str.contains("not set|Only a file without")].tolist() == []


def test_types_and_bounds():
    keys = FLEET.describe()
    expected = {
        "pv.peak_power_kwp": ["number", 0, True, False],
        "economics.pv.loan_interest_rate": ["number", -0.2, True, True],
        "economics.pv.life_years": ["integer", 1, False, False],
        "existing.battery.efficiency": ["number", 0.1, True, True],
        "battery.c_rate": ["number", 0, True, False],
        "wallbox.dc_charge_factor": ["number", 0, False, False],
        "electrolyser.max_share": ["number", 0, False, True],
        "inputs.load.cumulative": ["switch", None, True, False],
        "inputs.load.column": ["text", None, True, False],
        "inverter.loss_w": ["list", None, True, False],
        "fuel_cell.soc_levels": ["list", None, False, False],
        "vehicles.2.strategy": ["choice", None, True, False],
        "vehicles.1.visitors.file": ["file", None, True, False],
    }
    assert {
        key: keys.loc[key, ["type", "minimum", "optional", "is_share"]].tolist() for key in expected
    } == expected
    assert (keys["choices"].notna() == (keys["type"] == "choice")).all()
    assert keys.loc["tariff.import_eur_per_kwh", "unit"] == "CHF/kWh"
    with in_language("de"):
        assert FLEET.describe().loc["control.strategy", "choices"]["solar"] == "PV-Überschussladen"


def test_values_are_filled_in_and_only_the_users_count_as_given():
    keys = FLEET.describe()
    expected = {
        "pv.peak_power_kwp": 10,
        "battery.capacity_kwh": 5.84,
        "inverter.output_w": 5487,
        "vehicles.2.vehicle.capacity_kwh": 81,
        "vehicles.2.vehicle.awake_w": 120,
        "vehicles.1.economics.vehicle.price_eur": 30_000,
        "vehicles.1.strategy": "v2h",
        "existing.battery.capacity_kwh": 10.77,
        "existing.grid.import_limit_w": None,
        "existing.pv.tilt_deg": 35,
    }
    assert keys["value"][list(expected)].to_dict() == expected
    assert set(keys.index[keys["given"]]) == FLEET.settings.keys() - {"vehicles"}


def test_a_form_can_hand_back_every_value_that_it_was_shown():
    scenario = Scenario().with_settings({"pv.roofs": [{"peak_power_kwp": 1 / 3}], "battery.c_rate": 1 / 7})
    keys = scenario.describe()
    shown = keys["toml"][(keys["toml"] != "") & ~keys.index.str.startswith("existing.")]
    typed = scenario.with_settings({key: tomllib.loads(f"v = {text}")["v"] for key, text in shown.items()})
    assert typed.describe()["value"].tolist() == keys["value"].tolist()
    assert typed.settings["pv.roofs"] == [{"peak_power_kwp": 1 / 3}]


@pytest.mark.parametrize(
    ("settings", "key", "english", "german"),
    [
        (
            {"pv.tilt_deg": 91},
            "pv.tilt_deg",
            "It must be less than or equal to 90.",
            "höchstens 90 betragen.",
        ),
        ({"vehicle.efficiency": 0}, "vehicle.efficiency", "equal to 0.1.", "mindestens 0,1 "),
        ({"pv.albedo": "much"}, "pv.albedo", "valid number", "eine Zahl sein"),
        ({"heat_pump.source": "sea"}, "heat_pump.source", "'air' or 'ground'", "nur 'air', 'ground'."),
        ({"inputs.load.column": 1.5}, "inputs.load.column", "valid string", "ganze Zahl"),
        ({"pv.roofs": [{}]}, "pv.roofs", "pv.roofs.1.peak_power_kwp is missing", "kwp fehlt."),
        ({"wallbox.charge_loss_w": [1, 2]}, "wallbox.charge_loss_w", "A curve is", "Eine Kennlinie"),
        ({"site.latitude_deg": 50}, "site", "Give both", "Breitengrad und Längengrad"),
        ({"site.timezone": "Europe/Berln"}, "site.timezone", "mean Europe/Berlin?", "Meinten Sie"),
        ({"tariff.windows": ["May, 1", "Tue, 2"]}, "tariff.windows", "Tuesday in May", "Dienstag im Mai"),
        ({"charging.unbroken": True}, "", "plans fair shares", "plant faire Anteile"),
        ({"pv.tilt": 3}, "pv.tilt", "Did you mean pv.tilt_deg?", "kein Schlüssel"),
        ({"vehicles.3.count": 1}, "vehicles.3.count", "from 1 to 2", "von 1 bis 2"),
        ({"vehicles.2.count": -1}, "vehicles.2.count", "It must be greater", "Der Wert muss mindestens 0"),
        ({"vehicles.2.guaranteed": True}, "vehicles.2", "is for visitors", "gilt für Besucher"),
        ({"vehicles.1.name": "<b>van</b>"}, "vehicles.2.name", "Two vehicles", "Zwei Fahrzeuge"),
        (
            {"wallbox.min_charge_w": 5000, "vehicles.2.wallbox.charge_w": 4000},
            "vehicles.2.wallbox",
            "min_charge_w is above",
            "allgemeinen Tabelle",
        ),
    ],
)
def test_an_error_names_its_field_in_both_languages(settings, key, english, german):
    for language, words in {"en": english, "de": german}.items():
        with in_language(language), pytest.raises(ScenarioError) as caught:
            FLEET.with_settings(settings)
        assert list(caught.value.faults) == [key]
        assert words in caught.value.faults[key]
        assert words[1:] in str(caught.value)


def test_an_error_lists_every_wrong_field_and_can_leave_its_process():
    with pytest.raises(InputError) as caught:
        Scenario.from_toml("pv.tilt_deg = -1\nbattery.capacity_kwh = -1")
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (str(copy), list(copy.faults)) == (str(caught.value), ["pv.tilt_deg", "battery.capacity_kwh"])


def test_a_scenario_shows_what_was_given():
    page = FLEET._repr_html_()
    assert "<td>Import limit</td><td>50000</td><td>W</td>" in page
    assert "&lt;b&gt;van" in page and "<b>" not in page and "tilt" not in page
    assert repr(Scenario()) == "<Scenario: defaults>"
    assert (
        repr(FLEET).startswith("<Scenario: 2 × [[vehicles]], vehicle.awake_w=120.0")
        and len(repr(FLEET)) < 200
    )
    with in_language("de"):
        assert "<td>50.000</td>" in FLEET._repr_html_() and "Vorgabewert" in Scenario()._repr_html_()
