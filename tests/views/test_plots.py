import io
import math
from collections import Counter
from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

import v2hsim
from tests.results.studies import ODD_NAME, STUDIES, study_of
from v2hsim import InputError, Results, Scenario
from v2hsim.studies import view_of
from v2hsim.views.plots import efficiency, sankey, step, suitable


def draw(result, name, **options):
    return Results(result).plot(name, **options)


def drawn_texts(figure, monkeypatch):
    """Each text that really gets drawn, and its box."""
    boxes, draw_text = {}, Text.draw

    def record(text, renderer):
        draw_text(text, renderer)
        if text.get_visible() and text.get_text().strip():
            boxes[text] = text.get_window_extent(renderer).padded(-1)

    figure.get_layout_engine().execute(figure)
    with monkeypatch.context() as patch:
        patch.setattr(Text, "draw", record)
        figure.draw_without_rendering()
    return [(text.get_text(), box) for text, box in boxes.items()]


@pytest.mark.parametrize("name", STUDIES)
@pytest.mark.slow
def test_no_label_is_clipped_or_overlaps_another(name, monkeypatch):
    study = study_of(name)
    for figure_name, entry in suitable(view_of(study)).items():
        if entry.one_run and study.kind != "run":
            continue
        figure = draw(study, figure_name)
        texts = drawn_texts(figure, monkeypatch)
        assert len(texts) > 2
        assert [text for text, box in texts if not all(figure.bbox.contains(*c) for c in box.corners())] == []
        assert [(a, b) for (a, one), (b, other) in combinations(texts, 2) if one.overlaps(other)] == []


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("run", "sankey monthly day carpet duration efficiency night step"),
        ("bare house", "sankey monthly day carpet duration"),
        ("battery alone", "sankey monthly day carpet duration step"),
        ("sobol", "tornado sankey monthly day carpet duration efficiency night step"),
        ("interrupted sobol", "sankey monthly day carpet duration efficiency night step"),
    ],
)
def test_which_figures_suit(name, expected):
    assert list(suitable(view_of(study_of(name)))) == expected.split()


@pytest.mark.parametrize("name", ["run", "bare house", "battery alone", "one-way"])
def test_the_sankey_diagram_adds_up_to_the_figures(name):
    run = study_of(name).runs[0]
    given, taken = Counter(), Counter()
    for (source, target), kwh in sankey.balance(run).items():
        given[source] += kwh
        taken[target] += kwh
    found = [given["pv"], given["grid"], taken["export"], taken["house"], taken["driving"], taken["losses"]]
    keys = ["pv_dc", "grid_import", "grid_export", "load", "driving", "losses"]
    assert found == pytest.approx([run.kpis[f"{key}_kwh"] for key in keys], abs=1e-4)


def test_monthly_supply_mirrors_use():
    bars = draw(study_of("run"), "monthly").axes[0].containers
    heights_kwh = np.array([container.datavalues for container in bars])
    assert heights_kwh.sum(axis=0) == pytest.approx([0, 0], abs=1e-6)
    assert heights_kwh[0].sum() == pytest.approx(study_of("run").runs[0].kpis["pv_ac_kwh"])


def test_the_histogram_holds_what_the_wallbox_charged_even_beyond_its_rating():
    view = view_of(study_of("one-way"))
    hours, bin_w = view.survey.hours, view.survey.bin_w
    upper_kw = np.arange(1, len(hours[1]) + 1) * bin_w / 1000
    charged_kwh = view.run.kpis["wallbox_charge_kwh"]
    assert hours[1] @ (upper_kw - bin_w / 1000) < charged_kwh <= hours[1] @ upper_kw
    assert not hours[-1].any()


@pytest.mark.slow
@pytest.mark.parametrize("strategy", ["v2h", "smart"])
def test_a_survey_in_parts_on_threads_equals_the_series(strategy):
    result = v2hsim.run(settings={"control.strategy": strategy})._study
    # No month begins on a step of this window.
    start, end = "2025-01-29T00:07", "2025-04-02T00:00"
    survey = replace(view_of(result), start=start, end=end, jobs=3).survey
    whole = pd.concat(result.runs[0].series(start, end, "15min"))
    pd.testing.assert_frame_equal(
        survey.means.filter(like="_w"), whole[survey.means.filter(like="_w").columns]
    )
    seconds = result.runs[0].series(start, end, "1s")
    assert survey.hours[1].sum() * 3600 == pytest.approx(
        sum((each["wallbox_w"] > 0).sum() for each in seconds)
    )


def test_efficiency_is_output_over_input():
    hardware = Scenario().wallbox.wallbox(), Scenario().vehicle.vehicle()
    assert efficiency.efficiencies(*hardware, 11000.0)[0] == pytest.approx(1 - 383.3 / 11000)
    assert efficiency.efficiencies(*hardware, -11000.0)[0] == pytest.approx(11000 / (11000 + 415.2))


@pytest.mark.parametrize("device", ["wallbox", "battery"])
def test_the_step_response_shows_dead_time_and_settling(device):
    lag = {"dead_time_s": 4, "time_constant_s": 5}
    scenario = Scenario().with_settings({device: lag, "control.offset_w": 0, "battery.capacity_kwh": 5})
    seconds = step.response(scenario, device)
    power_w, surplus_w = seconds[f"{device}_w"], seconds["pv_ac_w"] - seconds["load_w"]
    begins = surplus_w.argmax() + 4
    assert power_w[begins - 1] < 50 < power_w[begins]
    assert power_w[begins + 4] == pytest.approx(surplus_w.max() * (1 - math.exp(-1)))
    assert power_w.min() == pytest.approx(surplus_w.min(), rel=0.01)


def test_a_car_that_only_takes_surplus_does_not_answer_a_deficit():
    power_w = step.response(Scenario().with_settings({"control.strategy": "solar"}), "wallbox")["wallbox_w"]
    assert power_w.min() == 0 < power_w.max()


def test_the_waterfall_ends_at_the_real_system():
    study = study_of("losses")
    ends, steps = draw(study, "waterfall", kpi="grid_import_kwh").axes[0].containers
    assert ends.datavalues[1] == study.runs[-1].kpis["grid_import_kwh"]
    assert steps.datavalues == pytest.approx(study.table["import_change_kwh"][1:].to_numpy())


def test_a_sweep_is_drawn_in_order_as_means_in_per_cent():
    study = study_of("sweep")
    (line,) = draw(study, "sweep", kpi="autarky").axes[0].lines
    assert list(line.get_xdata()) == [0, 5, 10]
    assert line.get_ydata()[2] == pytest.approx(100 * study.table["autarky"][:3].mean())


@pytest.mark.parametrize(
    ("window", "title"),
    [
        ({"start": "2025-05-31"}, "2025-05-31 00:00 to 2025-06-01 00:00, means over 2 min"),
        ({"end": "2025-05-30T12:00"}, "2025-05-30 00:00 to 2025-05-30 12:00, means over 1 min"),
        ({"start": "2025-05-31T12:00", "end": "2025-05-31T12:05"}, "12:05, means over 1 s"),
    ],
)
def test_the_window_of_a_day(window, title):
    assert Results(study_of("run"))[0].plot("day", **window).axes[0].get_title("left").endswith(title)


def test_names_stay_text_and_a_figure_says_what_is_synthetic_or_missing():
    study = study_of("batch of one")
    run = study.runs[0]
    origins = tuple(origin._replace(synthetic=origin.kind == "load") for origin in run.inputs.origins)
    study = replace(study, runs=[replace(run, inputs=replace(run.inputs, origins=origins))])
    svg = io.BytesIO()
    draw(study, "monthly").savefig(svg, format="svg")
    text = " ".join("".join(ElementTree.fromstring(svg.getvalue()).itertext()).split())
    assert ODD_NAME in text
    assert "Synthetic: load." in text
    assert "Runs missing: 6." in draw(study_of("interrupted sweep"), "sweep").get_suptitle()


def test_a_figure_shows_in_a_notebook_and_leaves_the_settings_alone():
    with matplotlib.rc_context({"font.size": 30}):
        assert Results(study_of("run"))[0].plot("sankey")._repr_png_().startswith(b"\x89PNG")
        assert matplotlib.rcParams["font.size"] == 30


@pytest.mark.parametrize(
    ("figure", "options", "message"),
    [
        ("sanky", {}, "Did you mean sankey"),
        ("tornado", {}, "(?s)needs .*sensitivity.*distribution"),
        ("distribution", {"kpi": "autarchy"}, "Did you mean autarky"),
        ("distribution", {"run": 1}, "takes no --run"),
        ("sankey", {"start": "2025-05-31"}, "takes no --from"),
        ("day", {"kpi": "autarky"}, "takes no --kpi"),
        ("day", {"run": 3}, "no run 3"),
        ("carpet", {"start": "2030-01-01"}, "outside the run"),
    ],
)
def test_refusals(figure, options, message):
    with pytest.raises(InputError, match=message):
        Results(study_of("batch")).plot(figure, **options)
