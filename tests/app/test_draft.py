"""The app's state and its fields, without a browser."""

import pytest

from v2hsim import InputError, Scenario, in_language
from v2hsim.app import uploads
from v2hsim.app.draft import Draft
from v2hsim.app.keys import Key
from v2hsim.app.questions import QUESTIONS
from v2hsim.app.workspace import Workspace


@pytest.mark.parametrize(
    ("language", "text", "value"),
    [
        ("en", "0.35", 0.35),
        ("en", "120,000", 120_000),
        ("en", "0,35", None),
        ("de", "0,35", 0.35),
        ("de", " 120.000 kWh", 120_000),
        ("de", "120 000", 120_000),
        ("de", "0.35", None),
        ("de", "0.350", None),
        ("en", "nan", None),
        ("en", "1e999", None),
    ],
)
def test_a_number_is_read_in_the_pages_language_or_refused(language, text, value):
    key = Key("Energy", "", unit="kWh")
    with in_language(language):
        if value is None:
            with pytest.raises(ValueError, match=r"12[.,]5"):
                key.parse(text)
        else:
            assert key.parse(text) == value


@pytest.mark.parametrize("language", ["en", "de"])
def test_every_default_survives_being_shown_and_typed(session, language):
    with in_language(language):
        for name, key in Draft(QUESTIONS["depot"], session.uploads).keys.items():
            if key.type in ("number", "integer", "list") and key.value is not None:
                assert key.parse(key.text(key.value)) == pytest.approx(key.value, rel=1e-11), name


@pytest.mark.parametrize("question", QUESTIONS.values(), ids=QUESTIONS)
def test_every_example_is_right_and_its_form_is_in_german(session, question):
    with in_language("de"):
        draft = Draft(question, session.uploads)
        for values in question.examples.values():
            draft.start_from(values)
            assert draft.faults == {}
        named = [key for group in question.groups for key in group.keys if "." in key]
        assert all(draft.keys[key].help for key in named)
        assert len(Workspace(session, question).view().select()) > 50


def test_wrong_values_are_kept_and_all_marked(session):
    draft = Draft(QUESTIONS["household"], session.uploads)
    draft.change({"vehicle.preset": "van", "site.latitude_deg": 50, "mobility.routine": ["never"]})
    assert set(draft.faults) == {"site", "mobility.routine"}
    assert draft.keys["vehicle.capacity_kwh"].value == 81
    draft.change({"site.longitude_deg": 9, "mobility.routine": ["Di,Do 08:00-12:00, 30 km"]})
    assert draft.faults == {}
    assert draft.scenario(with_paths=True)["site.latitude_deg"] == 50


@pytest.mark.parametrize(
    "text",
    [
        "inputs.load = 'FILE'",
        "inputs.weather.file = ['FILE']",
        "inputs.mobility = 'FILE'",
        "[[vehicles]]\ntrips = 'FILE'",
        "[[vehicles]]\nvisitors = 'FILE'",
    ],
)
def test_a_path_in_a_scenario_counts_only_as_the_name_of_an_upload(session, folder, text):
    draft = Draft(QUESTIONS["household"], session.uploads)
    scenario = Scenario.from_toml(text.replace("FILE", str(folder / "load.csv")))
    draft.load(scenario)
    assert ["Upload it here" in fault for fault in draft.faults.values()] == [True]
    with pytest.raises(KeyError):
        draft.scenario(with_paths=True)
    session.uploads.add("load.csv", b"uploaded")
    draft.load(scenario)
    assert session.uploads.path("load.csv") in draft.scenario(with_paths=True).settings.values()


def test_uploads_stay_in_their_folder_and_replace_nothing(session, monkeypatch):
    add = session.uploads.add
    assert [add("../../a.csv.gz", b"1"), add("C:\\x\\a.csv.gz", b"2"), add("a.csv.gz", b"1")] == [
        "a.csv.gz",
        "a (2).csv.gz",
        "a.csv.gz",
    ]
    assert [add(name, b"") for name in ("*.csv", "..", "None")] == ["_.csv", "_", "_None"]
    monkeypatch.setattr(uploads, "MOST_MB", 1)
    with pytest.raises(InputError, match="1 MB"):
        add("large.csv", bytes(10**6 + 1))


def test_messages_name_fields_and_leave_out_the_command_line(session):
    message = "Set pv.peak_power_kwp (--set in run) or [grid] for a.csv. --vary sets another. That is all."
    worded = Draft(QUESTIONS["size"], session.uploads).in_words(message)
    assert worded == "Set “PV peak power” or “Grid connection” for a.csv. That is all."
