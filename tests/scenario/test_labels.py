import pytest

from v2hsim import InputError
from v2hsim.core.language import in_language
from v2hsim.scenario.labels import key_label, key_unit
from v2hsim.scenario.schema import ENTRY_KEYS, KEYS

EVERY_KEY = [*KEYS, *(f"vehicles.2.{name}" for name in ENTRY_KEYS)]


@pytest.mark.parametrize(
    ("key", "english", "german"),
    [
        ("pv.peak_power_kwp", "PV peak power", "PV-Nennleistung"),
        ("battery.c_rate", "Battery C-rate", "C-Rate des Batteriespeichers"),
        ("tariff.import_eur_per_kwh", "Import price", "Strombezugspreis"),
        ("economics.pv.eur_per_kwp", "PV costs: Price per kWp", "Kosten der PV-Anlage: Preis je kWp"),
        ("existing.battery.capacity_kwh", "Battery capacity (today)", "Speicherkapazität (heute)"),
        ("vehicles.2.count", "Number of vehicles (entry 2)", "Anzahl der Fahrzeuge (Eintrag 2)"),
        ("vehicles.3.wallbox.preset", "Wallbox type (entry 3)", "Wallbox-Typ (Eintrag 3)"),
    ],
)
def test_a_key_has_a_name_in_both_languages(key, english, german):
    assert key_label(key) == english
    with in_language("de"):
        assert key_label(key) == german


@pytest.mark.parametrize("language", ["en", "de"])
def test_no_two_keys_share_a_name(language):
    with in_language(language):
        names = [key_label(key) for key in EVERY_KEY]
    assert [name for name in names if names.count(name) > 1 or "_" in name] == []


def test_the_unit_comes_from_the_suffix():
    units = {
        "pv.peak_power_kwp": "kWp",
        "pv.temperature_coefficient_per_k": "1/K",
        "tariff.demand_eur_per_kw_month": "€/kW/month",
        "economics.battery.eur_per_kwh": "€/kWh",
        "economics.hydrogen_tank.co2_kg_per_kg": "kg/kg",
        "vehicles.1.vehicle.consumption_kwh_per_100km": "kWh/100 km",
        "existing.grid.import_limit_w": "W",
        "heat.limit_c": "°C",
        "battery.c_rate": "",
        "economics.battery.life_from": "",
    }
    assert {key: key_unit(key) for key in units} == units
    with in_language("de"):
        assert key_unit("tariff.demand_eur_per_kw_month", "CHF") == "CHF/kW/Monat"
        assert key_unit("economics.project_years") == "Jahre"


def test_an_unknown_key_has_no_name():
    with pytest.raises(InputError, match="Did you mean"):
        key_label("pv.peak_power")
