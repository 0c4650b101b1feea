import os
import shlex
import shutil
from gettext import NullTranslations
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from tests.chromium import browser  # noqa: F401
from tests.samples import write_inputs
from v2hsim.cli import main
from v2hsim.core.language import catalogue

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of other people's data, which is not part of the project."""
    folder = os.environ.get("V2HSIM_VALIDATION_DATA")
    if not folder:
        pytest.skip("V2HSIM_VALIDATION_DATA is not set")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def sample_files(tmp_path_factory):
    write_inputs(path := tmp_path_factory.mktemp("samples"))
    return path


@pytest.fixture
def folder(tmp_path, monkeypatch, sample_files):
    """An empty working folder, but for three synthetic days around the end of May as plain input files."""
    monkeypatch.chdir(tmp_path)
    shutil.copytree(sample_files, tmp_path, dirs_exist_ok=True)
    return tmp_path


@pytest.fixture
def cli(folder):
    """Runs `v2hsim` with the words of a line, and checks its exit status."""

    def invoke(line, status=0):
        result = CliRunner().invoke(main, shlex.split(line, comments=True), catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return invoke


class _NoEnglish(NullTranslations):
    """Fails a test that shows a text for which the catalogue has no translation."""

    def gettext(self, text, *_):
        pytest.fail(f"The catalogue lacks {text!r}. Mark it, and run python -m scripts.translations.")

    ngettext = gettext

    def pgettext(self, context, text):
        self.gettext(f"{context}: {text}")


@pytest.fixture(autouse=True, scope="session")
def no_text_stays_english():
    catalogue("de").add_fallback(_NoEnglish())
