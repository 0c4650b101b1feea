"""The report: one HTML file that needs nothing else."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from v2hsim.core.errors import InputError
from v2hsim.core.files import reserved, write_whole
from v2hsim.core.language import tr
from v2hsim.views.view import View


def reserved_page(
    path: str | Path, overwrite: bool, inputs: Iterable[Path] = ()
) -> AbstractContextManager[Path]:
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"A report is a web page, and {path} is not named as one. End it in .html.")
    return reserved(path, overwrite, inputs=inputs)


@contextmanager
def importing_meanwhile() -> Iterator[None]:
    """Import what a report needs beside a simulation, which hardly needs the interpreter."""
    with ThreadPoolExecutor(1) as pool:
        pool.map(
            import_module, ("matplotlib.figure", "matplotlib.backends.backend_svg", "babel.dates", "jinja2")
        )
        yield


def write_report(view: View, path: Path) -> Path:
    """Write the report to a `reserved_page`, and return where it is."""
    view = replace(view, chosen_run=view.study.featured(view.result).number)
    from jinja2 import Environment, PackageLoader, StrictUndefined

    from v2hsim.views.report.content import contents

    templates = Environment(
        loader=PackageLoader(__name__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals["tr"] = tr
    page = templates.get_template("report.html").render(contents(view))
    # A file's name need not be valid Unicode.
    return write_whole(path, lambda draft: draft.write_text(page, "utf-8", errors="replace"))
