"""The form's fields without a browser: what is typed counts as it is shown, and nothing else does."""

from types import SimpleNamespace

import pandas as pd
import pytest

import v2hsim
from v2hsim.app.comparison import comparison
from v2hsim.app.draft import TRIPS_FILE, Draft
from v2hsim.app.form import Form
from v2hsim.app.parts import Fixed, field_for
from v2hsim.app.questions import COUNT, FIRST, LAST, QUESTIONS, SPREAD, VARIED, TodayAndAdded
from v2hsim.app.results import OutcomeView
from v2hsim.app.work import Outcome
from v2hsim.app.workspace import Workspace
from v2hsim.economics.inventory import _COSTS


@pytest.fixture
def draft_of(session):
    session.language = "en"
    session.in_background = lambda work, on_done: None
    return lambda question: Draft(QUESTIONS[question], session.uploads)


def boxes(part):
    return part.view.select(lambda each: hasattr(each, "placeholder"))


def text(part):
    return " ".join(each.object for each in part.view.select(lambda each: hasattr(each, "object")))


def test_an_empty_limit_is_no_limit(session, draft_of):
    draft, keys = draft_of("depot"), TodayAndAdded("existing.charging.limit_w", "charging.limit_w")
    field = field_for(session, draft, keys)
    draft.on_change = field.refresh
    today, added = boxes(field)
    added.value = "30000"
    assert ([*map(draft.values.get, keys)], today.value, draft.faults) == (["none", 30_000], "", {})
    today.value = "22000"
    assert [*map(draft.values.get, keys)] == [22_000, 52_000]
    added.value = ""
    assert [*map(draft.values.get, keys)] == [22_000, None]
    assert "Plan: no limit" in text(field)


def test_a_depot_without_classes_has_no_car(session, draft_of):
    draft = draft_of("depot")
    draft.remove_entry(1)
    draft.remove_entry(1)
    assert draft.scenario(with_paths=True)[TRIPS_FILE] == "none"
    assert Form(session, draft).view.select(lambda each: getattr(each, "label", "") == "Trips come from")
    draft.add_entry({"count": 1})
    assert (TRIPS_FILE in draft.values, draft.faults) == (False, {})


def test_a_sweep_asks_for_the_range_of_a_new_parameter(draft_of):
    draft = draft_of("spread")
    draft.change({VARIED: "economics.project_years"})
    assert [draft.faults_for(study) for study in SPREAD.studies] == [set(), {FIRST, LAST}]
    for last, faults in ((10, {LAST}), (20, {COUNT}), (25, set())):
        draft.change({FIRST: 10, LAST: last})
        assert set(draft.faults) == faults


def test_a_sweep_stays_with_its_class_of_vehicle(draft_of):
    draft = draft_of("spread")
    for count in (1, 2):
        draft.add_entry({"count": count})
    draft.change({VARIED: "vehicles.2.count", FIRST: 1, LAST: 4})
    draft.remove_entry(1)
    assert (draft.values[VARIED], draft.faults) == ("vehicles.1.count", {})
    draft.remove_entry(1)
    assert set(draft.faults) == {VARIED}


@pytest.mark.parametrize(
    ("key", "typed"),
    [("wallbox.charge_loss_w", "[1.5, 2]"), ("pv.roofs", "[{ tilt_deg = 300, peak_power_kwp = 6 }]")],
)
def test_a_wrong_list_is_shown_as_it_was_typed(session, draft_of, key, typed):
    draft = draft_of("household")
    boxes(field_for(session, draft, key))[0].value = typed
    assert draft.faults
    assert boxes(field_for(session, draft, key))[0].value == typed


@pytest.mark.parametrize(
    ("values", "key", "files", "notice"),
    [
        ({"inputs.annual_load_kwh": 3000}, "inputs.load.file", 1, "annual consumption of 3000 kWh"),
        ({}, "inputs.load.file", 1, ""),
        ({}, "inputs.prices.file", 1, "place of the fixed import price"),
        ({"site.latitude_deg": 51, "site.longitude_deg": 0}, "inputs.load.file", 1, "both agree"),
        ({"inputs.weather.file": "a.epw", "site.timezone": "UTC"}, "inputs.load.file", 1, ""),
        ({}, TRIPS_FILE, 0, "trips are synthetic"),
        ({}, TRIPS_FILE, 2, "The first is shown"),
    ],
)
def test_a_file_says_what_one_would_not_expect(session, draft_of, values, key, files, notice):
    draft = draft_of("household")
    draft.change(values)
    draft.change({key: [session.uploads.add(f"{number}.csv", b"") for number in range(files)] or None})
    shown = text(field_for(session, draft, key))
    assert notice in shown
    assert ('class="notice"' in shown) == bool(notice)


def test_an_old_answer_stays_marked_after_a_cancel(session, draft_of, tmp_path):
    workspace = Workspace(session, SPREAD)
    page = Fixed(workspace.view())
    workspace._shown = Outcome(None, tmp_path, SPREAD.studies[0])
    page.view.select(lambda each: getattr(each, "label", "") == "Vary the parameter")[0].clicks += 1
    workspace.cancel()
    assert "was cancelled" in text(page)
    assert "The inputs have changed" in text(page)


def test_compared_sweeps_keep_their_units(draft_of, tmp_path):
    draft, results = draft_of("spread"), SimpleNamespace(answer=[], headline=pd.DataFrame())
    first = Outcome(results, tmp_path, values=dict(draft.values))
    draft.change({VARIED: "battery.efficiency", FIRST: 0.9, LAST: 1})
    table = comparison([first, Outcome(results, tmp_path, values=draft.values)], draft.keys)
    assert ["From", "4 kWp", "90 %"] in table.to_numpy().tolist()


@pytest.mark.slow
def test_runs_that_failed_say_why_in_sight(session, draft_of, folder):
    vary = {"battery.reserve_kwh": [0, 2]}
    results = v2hsim.sweep(load="load.csv", settings={"battery.capacity_kwh": 5}, vary=vary)
    shown = text(OutcomeView(session, draft_of("spread"), Outcome(results, folder), []))
    assert '<p class="fault" role="alert">A reserve_kwh is kept for peaks' in shown


def test_a_cure_for_the_command_line_names_its_field(draft_of):
    worded = draft_of("household").in_words("Too short. Go on with --set economics.scale_to_year=true.")
    assert worded == "Too short. Go on with “Scale a short period to a year” = yes."


def test_prices_that_are_not_set_are_shown(session, draft_of):
    draft = draft_of("household")
    (box,) = boxes(field_for(session, draft, "economics.battery.price_eur"))
    assert box.placeholder == "500 € + 450 €/kWh + 50 €/kW"
    for preset, (electric, combustion) in _COSTS.items():
        name = "car" if preset in ("large", "midsize") else preset.replace("-", " ")
        prices = f"{name} {electric.price_eur / 1000:g} and {combustion.price_eur / 1000:g}"
        assert prices in draft.keys["economics.vehicle.price_eur"].help
