from textwrap import dedent

import pytest

from v2hsim.inputs import reading
from v2hsim.inputs.file_settings import FileSettings

_READERS = {
    "load": reading.read_load,
    "pv": reading.read_pv,
    "prices": reading.read_prices,
    "weather": reading.read_weather,
    "mobility": reading.read_trips,
}


@pytest.fixture
def as_source(tmp_path):
    """Text and bytes become the file input.csv. Paths and pandas objects stay as they are."""

    def convert(content):
        if not isinstance(content, str | bytes):
            return content
        path = tmp_path / "input.csv"
        path.write_bytes(dedent(content).lstrip("\n").encode() if isinstance(content, str) else content)
        return path

    return convert


@pytest.fixture
def read(as_source):
    """Reads something as a simulation in Berlin would."""

    def run(content, kind="load", **settings):
        return _READERS[kind](as_source(content), FileSettings(**settings), "Europe/Berlin")

    return run


@pytest.fixture
def inspect(as_source):
    def run(content, kind="load", **settings):
        return reading.inspect_file(as_source(content), kind, FileSettings(**settings), "Europe/Berlin")

    return run
