"""The report: one HTML file that needs nothing else."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from contextvars import copy_context
from dataclasses import replace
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


def write_report(view: View, path: Path) -> Path:
    """Write the report to a `reserved_page`, and return where it is."""
    view = replace(view, chosen_run=view.study.featured(view.result).number)
    with ThreadPoolExecutor(1) as pool:
        # The replay and the survey hardly need the interpreter, so importing and drawing go on beside them.
        replayed = pool.submit(
            copy_context().run, lambda: view.survey if view.study.is_single_run else view.run.replay
        )
        from jinja2 import Environment, PackageLoader, StrictUndefined

        from v2hsim.views.report.content import contents

        values = contents(view, replayed.result)

    templates = Environment(
        loader=PackageLoader(__name__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals["tr"] = tr
    page = templates.get_template("report.html").render(values)
    # A file's name need not be valid Unicode.
    return write_whole(path, lambda draft: draft.write_text(page, "utf-8", errors="replace"))
