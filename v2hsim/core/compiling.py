"""Compilation with numba: the two decorators and their cache."""

import hashlib
import os
import pickle
import re
import tempfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps
from numba.extending import overload, register_jitable

from v2hsim.core.errors import log
from v2hsim.core.inlining import LinkOnlyCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

_CONFIG: Any = numba.config
# Without numba's runtime, passing an array costs no atomic reference count, which would double the time
# of a step. In return, compiled code cannot allocate: its callers hand in the arrays.
_OPTIONS: Any = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_INNER: Any = _OPTIONS | {"pipeline_class": LinkOnlyCompiler}
_UNWRITABLE = "The compiled code cannot be saved. To compile only once, set NUMBA_CACHE_DIR to a folder."
_PACKAGE = str(Path(__file__).parents[1])
_is_file = cache(os.path.isfile)
_IMPORT = re.compile(r"^(?:from v2hsim([\w.]*) import (\([^)]*\)|.*)|import v2hsim([\w.]*))", re.MULTILINE)


def compiled(function: Function) -> Function:
    """Mark a function that kernels inline, at no cost per call. Python can still call it as it is."""
    return register_jitable(forceinline=True, **_INNER)(function)


def subroutine(function: Function) -> Function:
    """Mark a large function that only kernels call. It is not copied into each place that calls it."""
    return register_jitable(**_INNER)(function)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk and lets other threads run meanwhile."""
    dispatcher: Any = numba.njit(function, nogil=True, **_OPTIONS)
    if folder := _cache_folder(Path(function.__code__.co_filename)):
        users_choice, _CONFIG.CACHE_DIR = _CONFIG.CACHE_DIR, str(folder)
        try:
            dispatcher._cache = _CheckedCache(function)
        except (OSError, RuntimeError):
            _say_once(_UNWRITABLE)
        finally:
            _CONFIG.CACHE_DIR = users_choice
    return cast(Function, dispatcher)


class _CheckedCache(FunctionCache):
    """numba's cache, but what is damaged is compiled anew, and what cannot be saved is left."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _CheckedFiles(self._cache_file)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """numba would first import all that it needs in order to compile, which takes a tenth of a run."""
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except OSError:
            _say_once(_UNWRITABLE)


class _CheckedFiles:
    """A kernel's files, with a checksum: damaged machine code could crash the process, or change a result."""

    def __init__(self, files: Any) -> None:
        self._files, self.flush = files, files.flush

    def load(self, key: Any) -> Any:
        try:
            if (stored := self._files.load(key)) is None:
                return None
            checksum, packed = stored
            # Two processes that save at once can leave one's code under the other's key.
            if zlib.crc32(packed) == checksum and (pair := pickle.loads(packed))[0] == key:
                return pair[1]
        except Exception:  # a damaged pickle may raise anything
            with suppress(OSError):
                self.flush()
        return None

    def save(self, key: Any, data: Any) -> None:
        packed = dumps((key, data))
        self._files.save(key, (zlib.crc32(packed), packed))


@cache
def _say_once(message: str) -> None:
    log().info(message)


def compiled_by_type(choose: Callable[..., Callable[..., Any]]) -> Callable[[Function], Function]:
    """Let kernels call, in place of the decorated function, the one that `choose` picks by argument types."""

    def register(function: Function) -> Function:
        overload(function, jit_options=_INNER, strict=False)(choose)
        return function

    return register


def with_device(name: str, variant: Callable[..., Any]) -> Callable[[Function], Function]:
    """Compile the decorated function for sites that lack a device, and `variant` for those that have it.

    The first argument of both is the site.
    """

    def register(function: Function) -> Function:
        choose = lambda site, *_: variant if name in site.fields else function  # noqa: E731
        overload(function, jit_options=_INNER | {"forceinline": True}, strict=False)(choose)
        return function

    return register


def call_in_kernel(typing_context: Any, function: Any, argument_types: tuple) -> tuple[Any, Any]:
    """For intrinsics: return the result type of a `compiled` function, and what generates a call to it."""
    function_type = typing_context.resolve_value_type(function)
    signature = function_type.get_call_type(typing_context, argument_types, {})

    def generate(context: Any, builder: Any, arguments: Any) -> Any:
        return context.get_function(function_type, signature)(builder, arguments)

    return signature.return_type, generate


# numba names compiled symbols after the order in which a process has met its record types. Kernels that two
# processes cached for different sets of devices could then share a name, so name them by the fields.
cast(Any, numba.types.Record).mangling_args = property(
    lambda record: ("Record", (zlib.crc32(record.name.encode()),))
)


@cache
def _cache_folder(source: Path) -> Path | None:
    """A writable folder that is named after the contents of `source` and of all that it imports.

    numba alone would miss an edit to a function in another file, and would write into the package.
    """
    digest = hashlib.sha256(numba.__version__.encode())
    for path in sorted(_with_imports(str(source), set())):
        digest.update(_content(path))
    root = Path(_CONFIG.CACHE_DIR or platformdirs.user_cache_dir("v2hsim", appauthor=False))
    folder = root / digest.hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


def _with_imports(source: str, found: set[str]) -> set[str]:
    found.add(source)
    for imported in _imports(source) - found:
        _with_imports(imported, found)
    return found


@cache
def _content(source: str) -> bytes:
    return Path(source).read_bytes()


@cache
def _imports(source: str) -> set[str]:
    """Return each file of the package that an import in `source` may mean."""
    found = set()
    for module, names, plain in _IMPORT.findall(_content(source).decode()):
        base = _PACKAGE + (module or plain).replace(".", os.sep)
        stems = [base]
        if _is_file(f"{base}{os.sep}__init__.py"):
            stems += [f"{base}{os.sep}{name}" for name in re.findall(r"\w+", names)]
        found |= {
            stem + end for stem in stems for end in (".py", f"{os.sep}__init__.py") if _is_file(stem + end)
        }
    return found


class _Announcer(event.Listener):
    """Tells the user, once, why the first run is slow."""

    said = False

    def on_start(self, compilation: event.Event) -> None:
        function = compilation.data["dispatcher"].py_func
        if not self.said and function.__module__.startswith("v2hsim"):
            self.said = True
            prospect = (
                "Later runs start at once."
                if _cache_folder(Path(function.__code__.co_filename))
                else "Its cache cannot be written. To compile only once, set NUMBA_CACHE_DIR to a folder."
            )
            log().info("Compiling the simulator. %s", prospect)

    def on_end(self, compilation: event.Event) -> None:
        """numba requires this method."""


event.register("numba:compile", _Announcer())
