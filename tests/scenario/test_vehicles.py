"""`[[vehicles]]` in a scenario: its spellings, its keys, and what an entry inherits."""

import json
import re

import pytest

from tests.samples import HOUSE
from v2hsim.core.errors import InputError
from v2hsim.scenario.schema import Scenario, is_whole_number
from v2hsim.scenario.template import full_template
from v2hsim.scenario.toml_file import read_scenario

PAIR = Scenario().with_settings({"vehicles": [{"name": "a"}, {"name": "b", "wallbox": {"preset": "ac"}}]})


@pytest.fixture
def read(tmp_path):
    def read_text(text):
        (tmp_path / "site.toml").write_text(text, "utf-8")
        return read_scenario(tmp_path / "site.toml")

    return read_text


def test_inline_nested_and_dotted_tables_mean_the_same(read):
    spellings = [
        'vehicle = { preset = "van" }',
        '[vehicles.vehicle]\npreset = "van"',
        'vehicle.preset = "van"',
    ]
    capacities = [read(f"[[vehicles]]\n{text}")["vehicles.1.vehicle.capacity_kwh"] for text in spellings]
    assert capacities == [81, 81, 81]


def test_paths_of_entries_are_relative_to_the_scenario(read, tmp_path):
    first, second = read('[[vehicles]]\ntrips = "a.csv"\n[[vehicles]]\nvisitors.file = "b.csv"').vehicles
    assert (first.trips.file, second.visitors.file) == (str(tmp_path / "a.csv"), str(tmp_path / "b.csv"))


def test_the_example_of_init_is_a_scenario(read):
    example = full_template().partition("## An example of three entries:")[2]
    members = read(re.sub(r"(?m)^# ", "", example)).vehicles
    assert [(member.count, member.is_visitors) for member in members] == [(1, False), (3, False), (1, True)]


def test_a_numbered_key_changes_its_entry_alone():
    changed = PAIR.with_settings({"vehicles.2.count": 3, "vehicles.2.wallbox.charge_w": 22_000})
    assert changed.vehicles[0] == PAIR.vehicles[0]
    assert (changed["vehicles.2.count"], changed["vehicles.2.wallbox.preset"]) == (3, "ac")
    assert changed["vehicles.2.wallbox.charge_loss_w"] == (400, 500, 200)
    assert is_whole_number("vehicles.2.count")


def test_an_entry_inherits_what_it_does_not_set():
    changed = PAIR.with_settings({"vehicle.awake_w": 100, "vehicles.2.vehicle.awake_w": 70})
    assert [member.vehicle.awake_w for member in changed.members()] == [100, 70]


def test_a_one_way_wallbox_inherits_no_discharging():
    changed = PAIR.with_settings({"wallbox.discharge_w": 5000, "wallbox.charge_w": 7400})
    assert [(m.wallbox.charge_w, m.wallbox.discharge_w) for m in changed.members()] == [
        (7400, 5000),
        (7400, 0),
    ]


def test_an_entrys_own_habits_overrule_an_inherited_routine():
    routine = ("Mon 08:00-09:00, 5 km",)
    changed = PAIR.with_settings({"mobility.routine": routine, "vehicles.2.mobility.household": "retiree"})
    assert [member.mobility.routine for member in changed.members()] == [routine, ()]


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("cuont = 2", "Did you mean vehicles.1.count?"),
        ("capacity_kwh = 50", "Did you mean vehicles.1.vehicle.capacity_kwh?"),
        ('sharing = "fair"', "Did you mean control.sharing?"),
        ('mobility = "a.csv"', 'trips = "car.csv"'),
        ("count = -1", "vehicles.1.count = -1"),
        ('count = 2\ntrips = "a.csv"', "count cannot be above 1"),
        ("count = 2\nvisitors.per_day = 3", "set visitors.per_day"),
        ('trips = "a.csv"\nvisitors.per_day = 3', "both trips and visitors"),
        ("guaranteed = true", "guaranteed is for visitors"),
        ("guaranteed = true\nvisitors.per_day = 3", "Set visitors.wanted_kwh"),
        ("visitors = 5", "{ per_day = 5 }"),
        ("[vehicles.visitors]", "Set per_day"),
        ("visitors.stay_h = [3, 8]", "Set per_day"),
        ('visitors = { file = "a.csv", per_day = 3 }', "per_day shapes generated visitors"),
        ("visitors = { per_day = 3, stay_h = [8, 3] }", "the smaller one first"),
        ("visitors = { per_day = 3, wanted_kwh = 20000 }", "Give it in kWh"),
        ('visitors = { per_day = 3, arrival = "mornings" }', '"07:00-10:00"'),
        ("wallbox.dead_time_s = 5", "one controller sees the site"),
        ('wallbox = { preset = "dc-50", discharge_w = 1000 }', "dc-50 cannot discharge"),
        ("wallbox.charge_w = 3700\n[wallbox]\nmin_charge_w = 5000", "come from the scenario's own table"),
        ('name = "a 2"\n[[vehicles]]\nname = "a"\ncount = 2', "Change vehicles.2.name"),
        ("[charging]\nunbroken = true", 'Set control.sharing = "fair"'),
        ('[inputs]\nmobility = "a.csv"', "name a file in its entry"),
    ],
)
def test_a_faulty_entry_is_refused_with_its_cure(read, entry, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(f"[[vehicles]]\n{entry}")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("run --set vehicles.0.count=2", "numbered from 1 to 2"),
        ("run --set vehicles.3.count=2", "numbered from 1 to 2"),
        ("run --set vehicles.count=2", "as in vehicles.1.count"),
        ("run --mobility trips.csv", "--mobility is for one vehicle"),
        ("batch --set vehicles.2.count=0", "nothing to repeat"),
        ("sweep --vary vehicles.1.mobility.annual_km=5000,9000", "shapes generated trips"),
        ("sweep --vary vehicle.awake_w=50,90", "every entry sets its own"),
    ],
)
def test_a_command_that_cannot_apply_is_refused(cli, folder, command, message):
    entry = "[[vehicles]]\nvehicle.awake_w = 100\n"
    (folder / "site.toml").write_text(f'{entry}trips = "trips.csv"\n{entry}')
    assert message in " ".join(cli(f"{command} site.toml {HOUSE}", status=2).output.split())


def test_a_sweep_is_not_resumed_with_other_stays(cli, folder):
    (folder / "site.toml").write_text('[[vehicles]]\nvisitors = "stays.csv"\n')
    stays = "arrival,departure,wanted_kwh\n2025-05-30 08:00,2025-05-30 16:00,{}\n"
    sweep = f"sweep site.toml {HOUSE} --vary charging.points=1 --jobs 1 --out a.h5"
    (folder / "stays.csv").write_text(stays.format(5))
    assert json.loads(cli(f"{sweep} --json").stdout)[0]["profile"] == "fleet"
    (folder / "stays.csv").write_text(stays.format(9))
    assert "--overwrite" in cli(f"{sweep} --resume", status=2).output
