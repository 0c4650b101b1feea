import json
import os
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from v2hsim import InputError, Scenario, ScenarioError, in_language, read_scenario
from v2hsim.scenario.schema import ENTRY_KEYS, KEYS
from v2hsim.scenario.template import COMMON_KEYS, full_template, short_template

PROFILES = sorted((Path(__file__).parents[2] / "profiles").glob("*.toml"))
AWKWARD = st.text(
    st.sampled_from("\"'\\#=[]{}.,$ä𝄞 \t\n\r\0\x7f\x85\u2028\ufeffnoe") | st.characters(codec="utf-8")
)
NAMES = AWKWARD.map(lambda text: "".join(filter(str.isprintable, text))[:50])
POWERS = st.floats(0, 1e8)


def some_of(keys):
    return st.fixed_dictionaries({}, optional=keys)


ENTRIES = some_of(
    {
        "vehicle.sleep_after_s": st.none() | POWERS,
        "mobility.duty": st.sampled_from([None, "urban"]),
        "visitors": st.sampled_from([{"per_day": 0}, {"per_day": None}, {"per_day": 3, "stay_h": 2}]),
    }
)
SETTINGS = some_of(
    {
        "inputs.load.column": AWKWARD | st.integers(1, 9),
        "inputs.pv.sheet": AWKWARD | st.just("none"),
        "inputs.load.file": NAMES | st.lists(NAMES, min_size=1, max_size=2),
        "battery.preset": st.just("hybrid-5"),
        "battery.dead_time_s": st.none(),
        "vehicle.sleep_after_s": POWERS,
        "mobility.duty": st.just("delivery"),
        "existing.grid.import_limit_w": st.just("none") | POWERS,
        "tariff.net_metering": st.just("none"),
        "pv.roofs": st.lists(st.fixed_dictionaries({"peak_power_kwp": st.floats(1e-9, 99)}), max_size=2),
    }
)


def assert_same(copy, scenario):
    assert copy == scenario
    assert copy.settings == scenario.settings
    assert copy.members() == scenario.members()


@pytest.mark.slow
@given(SETTINGS, st.lists(st.tuples(ENTRIES, st.none() | NAMES), max_size=3))
def test_a_scenario_comes_back_from_its_text_and_from_its_settings(settings, entries):
    named = [keys | ({"name": f"{name}{n}"} if name else {}) for n, (keys, name) in enumerate(entries)]
    scenario = Scenario().with_settings(settings | {"vehicles": named})
    assert_same(Scenario.from_toml(scenario.to_toml()), scenario)
    assert_same(Scenario().with_settings(json.loads(json.dumps(scenario.settings))), scenario)


@pytest.mark.parametrize("path", PROFILES, ids=lambda path: path.stem)
def test_the_profiles_come_back_from_their_text(path, tmp_path):
    scenario = read_scenario(path)
    (tmp_path / "copy.toml").write_text(scenario.to_toml(), "utf-8")
    assert_same(read_scenario(tmp_path / "copy.toml"), scenario)


def test_a_file_that_was_taken_away_leaves_a_text_that_reads():
    scenario = Scenario().with_settings({"vehicles": [{"trips": {"file": None, "timezone": "UTC"}}]})
    assert Scenario.from_toml(scenario.to_toml()).settings == {"vehicles": [{}]}


def test_entries_are_added_and_removed_whole():
    two = Scenario().with_settings({"vehicles": [{"count": 2}, {"visitors.per_day": 3}]})
    three = two.with_settings({"vehicles": [*two.vehicles, {}]})
    rest = three.with_settings({"vehicles": three.vehicles[1:]})
    assert rest.settings == {"vehicles": [{}, {}], "vehicles.1.visitors.per_day": 3}


@pytest.mark.parametrize("encoding", [None, "utf-8-sig", "utf-16"])
def test_text_is_read_without_a_look_at_its_paths(encoding, monkeypatch):
    text = "[inputs]\nload = '~/ä.csv'\n[[vehicles]]\ntrips = 'C:\\trips.csv'"
    with monkeypatch.context() as patch:
        for name in ("stat", "lstat", "scandir"):
            patch.setattr(os, name, lambda path, **_: pytest.fail(f"{path} was looked up"))
        scenario = Scenario.from_toml(text.encode(encoding) if encoding else text)
    assert (scenario["inputs.load.file"], scenario["vehicles.1.trips.file"]) == ("~/ä.csv", "C:\\trips.csv")


@pytest.mark.parametrize(("text", "words"), [("a = ", "kein gültiges TOML"), (b"", "leer"), ("pv = 3", "pv")])
def test_text_that_is_no_scenario_is_refused(text, words):
    with in_language("de"), pytest.raises(ScenarioError, match=words):
        Scenario.from_toml(text)


def one_line_scenarios(template):
    """Yield each key of a template, and its table with the # taken from that key's line."""
    header = ""
    for line in template.partition("## An example of three")[0].splitlines():
        if line.startswith(("[", "# [[")):
            header = line.removeprefix("# ")
        elif found := re.match(r"# ([\w.]+) = ", line):
            yield f"{header.strip('[]')}.{found[1]}", f"{header}\n{line[2:]}"


def test_init_is_short_and_each_of_its_lines_reads(cli, folder):
    cli("init")
    text = (folder / "scenario.toml").read_text("utf-8")
    assert text == short_template() and len(text.splitlines()) < 80
    assert read_scenario("scenario.toml") == Scenario()
    assert [key for _, toml in one_line_scenarios(text) for key in Scenario.from_toml(toml).settings] == [
        *COMMON_KEYS
    ]


def test_init_all_has_every_key_once():
    keys = [key for key, _ in one_line_scenarios(full_template())]
    assert sorted(keys) == sorted([*KEYS.keys() - {"vehicles"}, *(f"vehicles.{name}" for name in ENTRY_KEYS)])


@pytest.mark.slow
def test_each_line_of_init_all_reads_unless_it_needs_another():
    needs_another = {
        r"site\.l.*itude_deg": "give both",
        r"vehicles\.trips\.(?!file).*": "Set file",
        r"vehicles\.visitors\.(?!file|per_day).*": "Set per_day",
        r"vehicles\.wallbox\.dead_time_s": "for all",
    }
    for key, toml in one_line_scenarios(full_template()):
        if cure := next((cure for keys, cure in needs_another.items() if re.fullmatch(keys, key)), None):
            with pytest.raises(InputError, match=cure):
                Scenario.from_toml(toml)
        else:
            assert Scenario.from_toml(toml).settings, key
