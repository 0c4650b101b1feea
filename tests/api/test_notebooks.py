"""Results and progress in a notebook, and a function for every command."""

import inspect
import os
import sys
from functools import reduce
from html import escape
from pathlib import Path

import click
import pandas as pd
import pytest

import v2hsim
from tests.results.studies import ODD_NAME, study_of
from v2hsim.cli import main

ROOT = Path(__file__).parents[2]
SERVERS = {"explore", "app"}
FUNCTIONS = {
    "show": "open_results",
    "profiles generate": "generate_profiles",
    **{name: f"Results.{name}" for name in ("export", "plot", "report")},
}
"""Those that do not have the name of their command."""


def commands(group=main, prefix=""):
    for name in group.list_commands(context := click.Context(group)):
        command = group.get_command(context, name)
        yield from commands(command, f"{name} ") if isinstance(command, click.Group) else [prefix + name]


def public(name):
    return reduce(getattr, name.split("."), v2hsim)


@pytest.mark.parametrize("command", [name for name in commands() if name not in SERVERS])
def test_every_command_but_the_servers_is_a_function(command):
    assert inspect.isfunction(public(FUNCTIONS.get(command, command)))


@pytest.mark.parametrize(
    "name", [*filter(str.islower, v2hsim.__all__), "Run.series", "Run.export", "Results.export"]
)
def test_the_docstring_has_parameters_and_an_example(name):
    text = inspect.getdoc(public(name))
    assert "\nParameters\n----------\n" in text and "\nExamples\n--------\n>>> " in text


def test_init_writes_what_the_command_does(cli):
    cli("init command.toml")
    assert v2hsim.init().read_bytes() == Path("command.toml").read_bytes()
    with pytest.raises(v2hsim.InputError, match="exists"):
        v2hsim.init()


def test_generate_profiles_writes_what_the_command_does(cli):
    cli("profiles generate --duty delivery --timezone Europe/London --out command")
    tours = v2hsim.generate_profiles(duty="delivery", timezone="Europe/London", out="function")
    assert Path("function/delivery_001.csv").read_bytes() == Path("command/delivery_001.csv").read_bytes()
    assert tours["delivery_001"]["distance_km"].equals(pd.read_csv("command/delivery_001.csv")["distance_km"])


def test_results_show_their_answer_and_names_stay_text():
    results = v2hsim.Results(study_of("batch of one"))
    page = results._repr_html_()
    assert "On average the system" in page and escape(ODD_NAME, quote=False) in page and "<script" not in page
    run = v2hsim.Results(study_of("sweep"))[4]
    assert f"<td>{run.kpis['net_cost_eur']:.2f}</td>" in run._repr_html_()


def test_a_long_table_is_cut():
    page = v2hsim.Results(study_of("sweep"))[[0, 1] * 50]._repr_html_()
    assert "20 of 100 rows are shown." in page and page.count("<tr") < 25


def executed(notebook, folder, monkeypatch):
    """The outputs of each cell of code, and each display that the kernel has sent or updated."""
    from nbclient import NotebookClient

    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    monkeypatch.setenv("IPYTHONDIR", str(folder))
    displays = []

    class Client(NotebookClient):
        def process_message(self, message, cell, number):
            if message["msg_type"].endswith("display_data"):
                displays.append((number, message["content"]["data"].get("text/html")))
            return super().process_message(message, cell, number)

    Client(notebook, timeout=600, resources={"metadata": {"path": folder}}).execute()
    return [cell.outputs for cell in notebook.cells if cell.cell_type == "code"], displays


@pytest.mark.slow
def test_the_example_notebook(tmp_path, monkeypatch):
    import nbformat

    notebook = nbformat.read(ROOT / "docs" / "example.ipynb", 4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    outputs, _ = executed(notebook, tmp_path, monkeypatch)
    results = [each.data for cell in outputs for each in cell if each.output_type == "execute_result"]
    assert "Net cost" in results[0]["text/html"]
    assert sum("image/png" in each for each in results) == 2
    assert len(pd.read_excel(tmp_path / "far.xlsx", "runs", engine="openpyxl")["km_a_day"]) == 4


@pytest.mark.slow
def test_long_work_shows_a_bar_unless_progress_is_given(folder, monkeypatch):
    from nbformat.v4 import new_code_cell, new_notebook

    # Asking whether to cancel is made to take time, in the trials of a search too.
    start = (
        "import time, v2hsim, v2hsim.api.notebook as bar\n"
        "class Slow:\n    def is_set(self): time.sleep(0.1)\n"
        "given = dict(load='load.csv', pv='pv.csv', mobility='trips.csv', cancel=Slow())\n"
        "bar.SHOW_AFTER_S = 600\n"
        "v2hsim.run(**given)\n"
        "bar.SHOW_AFTER_S = bar.UPDATE_EVERY_S = 0.02"
    )
    cells = [
        start,
        "v2hsim.breakeven(vary='vehicle.awake_w', between=(0, 400), **given);",
        "v2hsim.run(progress=lambda share: None, **given);",
    ]
    _, displays = executed(new_notebook(cells=list(map(new_code_cell, cells))), folder, monkeypatch)
    assert {number for number, _ in displays} == {1}
    assert displays[0][1].startswith("<progress></progress>") and displays[-1][1] == ""
    assert any("<progress value=" in html for _, html in displays)
