"""Every plot as a paper needs it: at a column's width, with names and units, in German, and with its data."""

import io
import re
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import combinations

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib import dates
from matplotlib.container import BarContainer
from pytest import approx

import v2hsim
from tests.results.studies import simulated
from tests.samples import FILES, trips
from tests.views.gallery import EXAMPLES, results_of
from tests.views.test_plots import drawn_texts
from v2hsim import InputError
from v2hsim.core.converter import convert
from v2hsim.core.language import in_language
from v2hsim.studies import STUDIES
from v2hsim.views.plots.catalogue import SHARED_PLOTS
from v2hsim.views.plots.data import COLUMNS
from v2hsim.views.plots.size import size_of

COLUMN = {"width": "85mm", "font_size": 8}
RAW_KEY = re.compile(r"[a-z]{2,}[._][a-z]{2,}|_(w|kwh|eur)\b")
pytestmark = pytest.mark.xdist_group("gallery")


def test_the_gallery_has_every_plot():
    assert {name for _, name in EXAMPLES} == {*SHARED_PLOTS, *(n for s in STUDIES.values() for n in s.plots)}


def check_texts(figure, monkeypatch):
    """The texts fit, name no key, and are returned."""
    texts = drawn_texts(figure, monkeypatch)
    assert [text for text, box in texts if not all(figure.bbox.contains(*c) for c in box.corners())] == []
    assert [(a, b) for (a, one), (b, other) in combinations(texts, 2) if one.overlaps(other)] == []
    assert [text for text, _ in texts if RAW_KEY.search(text.replace("trips_1", ""))] == []
    return [text for text, _ in texts]


def drawn_numbers(axes):
    """The values of each line, set of bars or dots, and staircase of a panel."""
    for line in axes.lines:
        if line.get_transform() is axes.transData:
            yield line.get_ydata()
    for bars in axes.containers:
        if isinstance(bars, BarContainer):
            yield [bar.get_height() if bars.orientation == "vertical" else bar.get_width() for bar in bars]
    for steps in axes.findobj(matplotlib.patches.StepPatch):
        values, _, baseline = steps.get_data()
        if steps.get_label() not in ("Car away", "Auto unterwegs"):
            yield values - (0 if baseline is None else baseline)
    for dots in axes.findobj(matplotlib.collections.PathCollection):
        yield dots.get_offsets()[:, 1]


def holds(whole, part):
    """Whether `part` is a run of consecutive values of `whole`."""
    starts = np.flatnonzero(np.isclose(whole[: len(whole) - len(part) + 1], part[0]))
    return any(np.allclose(whole[start : start + len(part)], part) for start in starts)


def check_curves(figure, data, first_panel=0):
    curves = [np.array(each, float) for axes in figure.axes[first_panel:] for each in drawn_numbers(axes)]
    curves = [curve[~np.isnan(curve)] for curve in curves if not np.isnan(curve).all()]
    assert curves
    assert all(holds(data["value"].to_numpy(), curve) for curve in curves)


def check_sankey(figure, data):
    ends = [data.groupby(end)["value"].sum() for end in ("series", "category")]
    shown = [label.get_text().split("\n")[-1][:-4].replace(",", ".") for label in figure.axes[0].texts]
    assert sorted(map(float, shown)) == approx(sorted(pd.concat(ends, axis=1).max(axis=1)), abs=0.1)


def check_carpet(figure, data):
    images = [each for axes in figure.axes for each in axes.images]
    for (_, rows), image in zip(data.groupby("panel"), images, strict=True):
        assert image.get_array().T.ravel().tolist() == approx(rows["value"].tolist())
    assert data["time"].iloc[0] == pd.Timestamp("2025-05-30T00:00+02:00")


# The lanes of the timeline give lengths of time, which another test checks.
DATA_CHECKS = {
    "sankey": check_sankey,
    "carpet": check_carpet,
    "timeline": partial(check_curves, first_panel=1),
}


@pytest.mark.slow
@pytest.mark.parametrize(("study", "name"), EXAMPLES)
def test_a_german_column_fits_and_its_data_hold_what_is_drawn(study, name, monkeypatch):
    """German has the longest texts, and a column the least room."""
    results = results_of(study)
    with in_language("de"):
        figure, data = results.plot(name, **COLUMN), results.plot_data(name)
    texts = check_texts(figure, monkeypatch)
    assert figure.get_figwidth() == approx(85 / 25.4)
    assert [text for text in texts if re.fullmatch(r"−?\d+\.\d\d?|.*\bMay\b.*", text)] == []
    assert set(data) <= set(COLUMNS)
    assert data["name"].str.len().min() > 0
    assert not any(RAW_KEY.search(text) for text in {*data["name"], *data["series"], *data["unit"]})
    DATA_CHECKS.get(name, check_curves)(figure, data)


@pytest.mark.slow
def test_a_wide_sweep_has_ticks_at_its_values_and_bands_for_few_groups(monkeypatch):
    with in_language("de"):
        figure = results_of("groups").plot("sweep")
    check_texts(figure, monkeypatch)
    assert figure.get_figwidth() == approx(7.2)
    assert figure.axes[0].get_xticks().tolist() == [4, 8, 12]
    assert len(figure.axes[0].collections) == 2


@pytest.mark.slow
def test_a_sweep_names_only_what_differs_and_has_no_bands_for_many_groups():
    vary = {"pv.peak_power_kwp": [1, 1.1, 10, 20], "vehicle.awake_w": [0, 50, 100, 150], "inputs.seed": [1]}
    results = v2hsim.Results(simulated("sweep", vary=vary, mobility={"a": trips(0), "b": trips(1)}))
    many = results.plot("sweep", kpi="autarky")
    assert not many.axes[0].collections
    assert 1.1 not in many.axes[0].get_xticks()
    assert results.plot_data("sweep", kpi="autarky")["low"].notna().all()
    chosen = results[results.runs["vehicle.awake_w"] > 50]
    assert set(chosen.plot_data("sweep")["series"]) == {"100", "150"}


@pytest.mark.slow
def test_chosen_systems_are_drawn():
    results = results_of("compare")
    last = results.runs["system"].iloc[-1]
    data = results[results.runs["system"] == last].plot_data("systems", kpi="net_cost_eur")
    assert data["value"].tolist() == approx([results.summary["net_cost_eur"].iloc[-1]])


@pytest.mark.slow
def test_the_data_of_a_fleet_are_its_bars_and_bands():
    run, window = results_of("fleet")[0], ("2025-05-30", "2025-06-02")
    parked = run.plot_data("timeline", *window).query("panel == 1 and series == 'Parked'")
    lanes = run.plot("timeline", *window).axes[0].containers
    bars = [bar for each in lanes if each.get_label() == "Parked" for bar in each]
    assert dates.date2num(parked["time"].dt.tz_convert(None).to_numpy()) == approx(
        [bar.get_x() for bar in bars], abs=1e-5
    )
    assert parked["value"].tolist() == approx([24 * bar.get_width() for bar in bars])
    bands = run.plot_data("stack", *window).query("series != 'PV surplus'")
    energy_kwh = bands["value"] @ ((bands["time_end"] - bands["time"]) / pd.Timedelta(hours=1))
    assert energy_kwh == approx(run.kpis["wallbox_charge_kwh"] - run.kpis["wallbox_discharge_kwh"])


@pytest.mark.slow
def test_the_data_of_a_day_are_the_series_and_english_in_any_language():
    run = results_of("run")[0]
    with in_language("de"):
        pv = run.plot_data("day", "2025-05-31").query("series == 'PV, supply'").set_index("time")
    expected_w = run.series("2025-05-31", "2025-06-01", "2min")["pv_ac_w"].clip(lower=0)
    assert set(zip(pv["name"], pv["unit"], strict=True)) == {("Power", "kW")}
    assert list(pv.index) == list(expected_w.index)
    assert pv["value"].to_numpy() == approx(expected_w.to_numpy() / 1000)


@pytest.mark.slow
def test_the_data_of_a_sweep_have_names_units_and_the_spread():
    results = results_of("sweep")
    row = results.plot_data("sweep", kpi="autarky").iloc[-1]
    autarky = 100 * results.runs["autarky"][:3]
    assert row[["x_name", "x", "x_unit", "name", "unit"]].tolist() == [
        "PV peak power",
        10,
        "kWp",
        "Autarky",
        "%",
    ]
    assert row[["value", "low", "high"]].tolist() == approx([autarky.mean(), *autarky.quantile([0.1, 0.9])])


@pytest.mark.slow
def test_the_night_is_the_load_of_the_seconds_without_pv():
    run = results_of("run")[0]
    seconds = run.series(step="1s").query("pv_ac_w <= 0")["load_w"]
    bars = run.plot_data("night").dropna(subset="x_end")
    assert bars["value"].sum() == approx(100)
    assert bars.query("x_end <= 0.5")["value"].sum() == approx(
        100 * seconds[seconds <= 500].sum() / seconds.sum()
    )
    assert run.plot("night").axes[0].get_title("left").startswith(f"{seconds.sum() / 3.6e6:.0f} kWh")


@pytest.mark.slow
def test_each_wallbox_has_its_own_curves():
    results = results_of("wallboxes")
    losses = (
        results.plot_data("wallboxes")
        .query("name == 'Loss'")
        .groupby(["series", "category"], sort=False)
        .last()
    )
    assert list(losses.index.get_level_values("category")) == ["charging", "discharging"] * 2 + ["charging"]
    measured = results[1].scenario.wallbox
    assert losses["value"].iloc[3] == approx(convert(measured.wallbox().converter, -measured.discharge_w)[1])
    assert "wallboxes" not in results_of("sweep").plots


@pytest.mark.parametrize(
    ("width", "inches"), [("85mm", 85 / 25.4), ("8,5 cm", 85 / 25.4), ("3.5in", 3.5), ("252pt", 3.5)]
)
def test_widths(width, inches):
    assert size_of(width, 8) == approx((inches, 8))


@pytest.mark.parametrize(
    ("width", "font_size", "message"),
    [
        (85, None, "as in 85mm"),
        ("-3cm", None, "is no width"),
        ("85in", None, "too large"),
        ("50mm", 8, "74mm or more"),
        (None, float("nan"), "from 4 to 40"),
        (None, "8", "number of points"),
    ],
)
def test_sizes_that_are_refused(width, font_size, message):
    with pytest.raises(InputError, match=message):
        size_of(width, font_size)


@pytest.mark.slow
def test_the_command_writes_a_german_column_and_its_data(cli, folder):
    cli(f"run {FILES} --out r.h5")
    cli("plot r.h5 monthly --width 3.5in --font-size 7 --language de --out m.svg --data m.csv")
    svg, data = (folder / "m.svg").read_text("utf-8"), pd.read_csv("m.csv")
    assert 'width="252pt"' in svg
    assert re.search(r"\b7px[^>]*>Mai<", svg)
    pd.testing.assert_frame_equal(data, v2hsim.open_results("r.h5").plot_data("monthly"), check_dtype=False)
    assert "--width" in cli("plot r.h5 day --data d.xlsx --width 85mm").stderr
    assert "no format" in cli("plot r.h5 day --data d.doc --out d.png", 2).stderr
    assert not (folder / "d.png").exists()
    assert "--overwrite" in cli("plot r.h5 day --data m.csv", 2).stderr
    assert "Dauerlinien" in cli("plot r.h5 --language de").stdout


@pytest.mark.slow
def test_the_plots_are_listed_with_the_study_s_first():
    results = results_of("sweep")
    assert list(results.plots)[:2] == ["sweep", "sankey"]
    with in_language("de"):
        assert results.plots["carpet"] == "Leistung nach Tag und Uhrzeit"


@pytest.mark.slow
def test_threads_draw_and_save_what_one_alone_does():
    results, before = results_of("run"), dict(matplotlib.rcParams)

    def picture(job):
        with in_language(job[0]):
            figure = results.plot("step", font_size=job[1])
        figure.savefig(file := io.BytesIO(), format="svg", metadata={"Date": None})
        return file.getvalue()

    jobs = [("en", 6), ("de", 11)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(picture, jobs * 2)) == list(map(picture, jobs)) * 2
    assert dict(matplotlib.rcParams) == before
