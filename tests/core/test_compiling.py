from pathlib import Path
from types import SimpleNamespace

import pytest

from v2hsim.core import compiling, converter
from v2hsim.engine.executors import blocks


def test_a_kernels_cache_depends_on_the_files_that_it_calls_into():
    sources = {Path(path).name for path in compiling._with_imports(blocks.__file__, set())}
    assert {Path(converter.__file__).name, "planner.py", "battery.py", "step.py", "vehicle.py"} <= sources
    assert "printing.py" not in sources


@pytest.mark.parametrize(
    "line", ["from v2hsim.outer import step", "from v2hsim import outer", "import v2hsim.outer"]
)
def test_the_cache_depends_on_files_that_are_reached_through_an_init(line, tmp_path, monkeypatch):
    monkeypatch.setattr(compiling, "_PACKAGE", str(tmp_path))
    (tmp_path / "outer").mkdir()
    (tmp_path / "__init__.py").touch()
    (tmp_path / "outer/__init__.py").write_text("from v2hsim.outer.inner import step")
    (tmp_path / "outer/inner.py").write_text("step = 1")
    (tmp_path / "kernel.py").write_text(line)
    assert str(tmp_path / "outer/inner.py") in compiling._with_imports(str(tmp_path / "kernel.py"), set())


def test_an_edit_changes_the_cache_and_an_unwritable_one_is_done_without(tmp_path, monkeypatch):
    monkeypatch.setattr(compiling._CONFIG, "CACHE_DIR", str(tmp_path))
    source, folder_for = tmp_path / "source.py", compiling._cache_folder.__wrapped__
    source.write_text("a = 1")
    before = folder_for(source)
    source.write_text("a = 2")
    compiling._content.cache_clear()
    assert folder_for(source) not in (before, None)
    monkeypatch.setattr(compiling._CONFIG, "CACHE_DIR", str(source))
    assert folder_for(source) is None


@pytest.mark.parametrize(("folder", "outlook"), [(Path(), "start at once"), (None, "NUMBA_CACHE_DIR")])
def test_the_user_is_told_whether_compiling_will_recur(monkeypatch, caplog, folder, outlook):
    monkeypatch.setattr(compiling, "_cache_folder", lambda source: folder)
    compilation = SimpleNamespace(data={"dispatcher": SimpleNamespace(py_func=converter.loss_w)})
    with caplog.at_level("INFO", "v2hsim"):
        compiling._Announcer().on_start(compilation)
    assert outlook in caplog.text


def doubled(number):
    return 2 * number


@pytest.mark.parametrize(
    ("pattern", "damage"),
    [
        ("*.nbi", lambda content: b""),
        ("*.nbc", lambda content: content[:1000]),
        ("*.nbc", lambda content: content[:1000] + bytes(200) + content[1200:]),
    ],
)
def test_a_damaged_cache_is_compiled_anew_and_mended(tmp_path, monkeypatch, pattern, damage):
    monkeypatch.setattr(compiling, "_cache_folder", lambda source: tmp_path)
    compiling.kernel(doubled)(1)
    (path,) = tmp_path.rglob(pattern)
    path.write_bytes(damage(path.read_bytes()))
    for hits in (0, 1):
        kernel = compiling.kernel(doubled)
        assert (kernel(2), kernel.stats.cache_hits.total()) == (4, hits)


def test_a_cache_that_cannot_be_saved_is_done_without(tmp_path, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(compiling, "_cache_folder", lambda source: tmp_path)
    monkeypatch.setattr(compiling._CheckedFiles, "save", fail)
    assert compiling.kernel(doubled)(2) == 4
