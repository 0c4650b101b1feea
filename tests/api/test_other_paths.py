"""A file from someone else cannot have another file read."""

import io
import json
import os
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest

import v2hsim
from tests.samples import frames

UNTIMED = {"unit": "W", "start": "2024-01-01", "step_s": 900}


@pytest.fixture
def private(folder):
    """The same values in a raw file and in an HDF5 file, which an upload might point to."""
    np.full(8, 777.0).tofile("private.bin")
    with h5py.File("private.h5", "w") as file:
        file["values"] = np.full(8, 777.0)


def _external_storage(file):
    file.create_dataset("load", (8,), float, external=[("private.bin", 0, 64)])


def _virtual(file):
    layout = h5py.VirtualLayout((8,), float)
    layout[:] = h5py.VirtualSource("private.h5", "values", (8,))
    file.create_virtual_dataset("load", layout)


def _link(file):
    file["load"] = h5py.ExternalLink("private.h5", "values")


@pytest.mark.parametrize(
    ("write", "message"), [(_external_storage, "elsewhere"), (_virtual, "elsewhere"), (_link, "empty")]
)
def test_hdf5_datasets_in_other_files(private, write, message):
    with h5py.File("upload.h5", "w") as file:
        write(file)
    with pytest.raises(v2hsim.InputError, match=message):
        v2hsim.inspect("upload.h5", "load", **UNTIMED)


@pytest.mark.parametrize("link", [h5py.ExternalLink("private.h5", "values"), h5py.SoftLink("/load")])
def test_a_link_within_a_pandas_table(private, link):
    frames()["load"].load_w[:8].to_hdf("upload.h5", key="series")
    with h5py.File("upload.h5", "r+") as file:
        _link(file)
        del file["series/values"]
        file["series/values"] = link
    with pytest.raises(v2hsim.InputError, match="elsewhere"):
        v2hsim.inspect("upload.h5", "load")


def test_xml_entities(folder):
    Path("private.txt").write_text("private words")
    entity = f'<!DOCTYPE a [<!ENTITY x SYSTEM "{(folder / "private.txt").as_uri()}">]>'
    Path("upload.xml").write_text(f'{entity}<feed xmlns="http://naesb.org/espi">&x;</feed>')
    frames()["load"][:8].tz_localize(None).to_excel(plain := io.BytesIO(), engine="xlsxwriter")
    with zipfile.ZipFile(plain) as book, zipfile.ZipFile("upload.xlsx", "w") as upload:
        for name in book.namelist():
            part = book.read(name).replace(b"<sst", entity.encode() + b"<sst")
            upload.writestr(name, part.replace(b"load_w", b"&x;"))
    for name in ("upload.xml", "upload.xlsx"):
        with pytest.raises(v2hsim.InputError) as caught:
            v2hsim.inspect(name, "load")
        assert "private words" not in str(caught.value)


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such names")
@pytest.mark.parametrize("name", ["*.csv", "loa?.csv", "load.csv + load.csv"])
def test_the_name_of_a_file_that_exists_is_no_pattern(folder, name):
    frames()["load"][:8].to_csv(name)
    assert len(v2hsim.read_input(name, "load")) == 8


@pytest.fixture
def asked_for(monkeypatch):
    """The paths that are opened, listed or looked up. One on a server is only recorded."""
    paths = []

    def recording(function):
        def recorded(path=".", *arguments, **keywords):
            paths.append(str(path))
            if str(path).startswith("//"):
                raise FileNotFoundError(path)
            return function(path, *arguments, **keywords)

        return recorded

    for module, name in ((os, "stat"), (os, "lstat"), (os, "scandir"), (io, "open")):
        monkeypatch.setattr(module, name, recording(getattr(module, name)))
    monkeypatch.setattr("builtins.open", recording(open))
    return paths


def _results_naming(names):
    Path("private/deep").mkdir(parents=True)
    Path("load.csv").rename("private/load.csv")
    v2hsim.run(load="private/load.csv", pv="pv.csv", mobility="none", out="upload.h5")
    with h5py.File("upload.h5", "r+") as file:
        about = json.loads(file.pop("study")[()].tobytes())
        about["input_files"] += names
        file["study"] = np.frombuffer(json.dumps(about).encode(), np.uint8)


@pytest.mark.slow
def test_the_inputs_that_a_results_file_names_are_left_alone(folder, asked_for):
    _results_naming(["private/*"])
    asked_for.clear()
    results = v2hsim.open_results("upload.h5")
    assert isinstance(results[0].series(), pd.DataFrame) and results.notes is not None
    results.report("new.html")
    results.export("new.xlsx", "all")
    assert not [path for path in asked_for if "private" in path.removeprefix(str(folder))]


def test_before_replacing_a_file_no_server_is_asked_and_no_tree_searched(folder, asked_for):
    _results_naming(["//server.invalid/share/load.csv", r"\\server.invalid\share\x", "private/**/*", "*/*/*"])
    Path("old.csv").touch()
    asked_for.clear()
    results = v2hsim.open_results("upload.h5")
    results.export("old.csv", overwrite=True)
    assert not [path for path in asked_for if "server.invalid" in path]
    assert not [path for path in asked_for if path.endswith("deep")]
    with pytest.raises(v2hsim.InputError, match="being read"):
        results.export("private/load.csv", overwrite=True)
